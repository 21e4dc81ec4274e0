package snapshot

import (
	"maps"
	"slices"
	"sync"
	"time"

	"ankerdb/column"
	"ankerdb/mvcc"
)

const (
	// copiesLifetime is how long an unused view keeps pages of its own.
	copiesLifetime = 30 * time.Second
	// sharedLifetime is how long one that costs only page tables is kept. Faulting those in again is ten scans' work.
	sharedLifetime = 30 * time.Minute
)

// view is a mirror of one column that shows one timestamp.
type view struct {
	mirror   *column.Mirror
	ordinal  int
	mappings int
	at       mvcc.Timestamp
	readers  int
	lastUsed time.Time
}

// tableViews is all the views of one table's columns.
type tableViews struct {
	table *mvcc.Table
	mu    sync.Mutex
	views []*view
}

func (m *Manager) viewsOf(t *mvcc.Table) *tableViews {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.tables[t] == nil {
		m.tables[t] = &tableViews{table: t}
	}
	return m.tables[t]
}

// acquire returns a view of a column at a pinned timestamp, or nil past a budget. It needs tv.mu.
func (m *Manager) acquire(tv *tableViews, ordinal int, at mvcc.Timestamp, rows int) (*view, error) {
	lastChange := tv.table.LastChange(ordinal)
	var idle *view
	count := 0
	for _, v := range tv.views {
		if v.ordinal != ordinal {
			continue
		}
		if v.at == at || lastChange <= min(v.at, at) {
			v.readers++
			return v, nil
		}
		// Preferring the view used last lets spare ones expire.
		if count++; v.readers == 0 && (idle == nil || v.lastUsed.After(idle.lastUsed)) {
			idle = v
		}
	}
	if idle != nil && idle.mirror.Capacity() < rows {
		m.drop(tv, idle)
		idle, count = nil, count-1
	}
	v, outcome := idle, m.options.Metrics.SnapshotsRecycled
	if v == nil {
		if count >= m.options.ViewsPerColumn {
			return nil, nil
		}
		mirror, mappings, err := tv.table.NewMirror(ordinal, m.options.Mappings-int(m.mappings.Load()))
		if mirror == nil {
			return nil, err
		}
		v, outcome = &view{mirror: mirror, ordinal: ordinal, mappings: mappings}, m.options.Metrics.SnapshotsMade
		tv.views = append(tv.views, v)
		m.mappings.Add(int64(mappings))
		m.options.Metrics.Views.Inc()
	}
	if err := tv.table.Roll(v.mirror, ordinal, at); err != nil {
		m.drop(tv, v)
		return nil, err
	}
	outcome.Inc()
	v.at, v.readers = at, 1
	return v, nil
}

// drop frees a view without readers. It needs tv.mu.
func (m *Manager) drop(tv *tableViews, v *view) {
	tv.views = slices.DeleteFunc(tv.views, func(o *view) bool { return o == v })
	tv.table.ReleaseMirror(v.mirror)
	m.mappings.Add(-int64(v.mappings))
	m.options.Metrics.Views.Dec()
	m.options.Metrics.SnapshotsDropped.Inc()
}

// Sweep drops the snapshots that are no longer shared and the views that have long been idle.
func (m *Manager) Sweep() {
	m.dropIdle(func(t *mvcc.Table, v *view) bool {
		idle := time.Since(v.lastUsed)
		return t.IsRetired() || idle > sharedLifetime || idle > copiesLifetime && t.MirrorHoldsCopies(v.mirror)
	})
}

// DropIdleViews gives every view without a reader back to the pool.
func (m *Manager) DropIdleViews() { m.dropIdle(func(*mvcc.Table, *view) bool { return true }) }

func (m *Manager) dropIdle(expired func(*mvcc.Table, *view) bool) {
	m.mu.Lock()
	m.dropObsolete()
	tables := slices.Collect(maps.Values(m.tables))
	m.mu.Unlock()
	for _, tv := range tables {
		// Asked first: once no reader can reach the table, no view can follow those dropped here.
		gone := tv.table.IsGone()
		tv.mu.Lock()
		for _, v := range slices.Clone(tv.views) {
			if v.readers == 0 && expired(tv.table, v) {
				m.drop(tv, v)
			}
		}
		if gone && len(tv.views) == 0 {
			m.mu.Lock()
			delete(m.tables, tv.table)
			m.mu.Unlock()
		}
		tv.mu.Unlock()
	}
}
