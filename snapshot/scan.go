package snapshot

import (
	"slices"
	"time"

	"ankerdb/column"
	"ankerdb/metrics"
	"ankerdb/mvcc"
)

// Scan is a column.Source over views.
type Scan struct {
	owner *tableViews
	rows  int
	// views holds the scanned columns, then the visibility column.
	views []*view
}

// Open returns a scan of some of a table's columns. It returns nil if a budget
// or the kernel denies a view, and the caller then reads through versions.
func (s *Snapshot) Open(t *mvcc.Table, ordinals []int) *Scan {
	m := s.manager
	defer m.options.Metrics.Latency.Snapshot.Since(metrics.Now())
	scan := s.open(t, ordinals)
	// Idle views of other columns may be what holds the budget.
	if scan == nil && int(m.mappings.Load()) > m.options.Mappings/2 {
		m.DropIdleViews()
		scan = s.open(t, ordinals)
	}
	switch {
	case scan == nil:
		m.options.Metrics.SnapshotFallbacks.Inc()
	case scan.rows == 0:
	case scan.views[0].mirror.IsRewired():
		m.options.Metrics.Scans.Rewired.Inc()
	case scan.views[0].mirror.IsCopyOnWrite():
		m.options.Metrics.Scans.CopyOnWrite.Inc()
	default:
		m.options.Metrics.Scans.Copied.Inc()
	}
	return scan
}

func (s *Snapshot) open(t *mvcc.Table, ordinals []int) *Scan {
	scan := &Scan{owner: s.manager.viewsOf(t), rows: t.RowsAt(s.at)}
	if scan.rows == 0 {
		return scan
	}
	scan.owner.mu.Lock()
	defer scan.owner.mu.Unlock()
	for _, ordinal := range append(slices.Clone(ordinals), t.Visibility()) {
		v, _ := s.manager.acquire(scan.owner, ordinal, s.at, scan.rows)
		if v == nil {
			scan.releaseViews()
			return nil
		}
		scan.views = append(scan.views, v)
	}
	return scan
}

// Column is one column of a snapshot, for a reader that passes over it once.
type Column struct {
	manager *Manager
	owner   *tableViews
	view    *view
}

// OpenColumn is Open for one column of a table that has rows. The ordinal may be that of row visibility.
func (s *Snapshot) OpenColumn(t *mvcc.Table, ordinal int) *Column {
	c := &Column{manager: s.manager, owner: s.manager.viewsOf(t)}
	c.owner.mu.Lock()
	defer c.owner.mu.Unlock()
	if c.view, _ = s.manager.acquire(c.owner, ordinal, s.at, t.RowsAt(s.at)); c.view == nil {
		return nil
	}
	return c
}

// Segment returns one of the column's segments.
func (c *Column) Segment(index int) *column.Segment { return c.view.mirror.Segment(index) }

// Close drops the view if no query has wanted it, so that writers stop copying for it.
func (c *Column) Close() {
	c.owner.mu.Lock()
	defer c.owner.mu.Unlock()
	if c.view.readers--; c.view.readers == 0 && c.view.lastUsed.IsZero() {
		c.manager.drop(c.owner, c.view)
	}
}

// Close lets the scan's views be recycled.
func (s *Scan) Close() {
	s.owner.mu.Lock()
	defer s.owner.mu.Unlock()
	s.releaseViews()
}

func (s *Scan) releaseViews() {
	now := time.Now()
	for _, v := range s.views {
		v.readers, v.lastUsed = v.readers-1, now
	}
	s.views = nil
}

// Morsels implements column.Source.
func (s *Scan) Morsels() int { return column.MorselsFor(s.rows) }

// Read implements column.Source. It copies nothing.
func (s *Scan) Read(morsel int, into *column.Morsel) {
	first, columns := morsel*column.MorselRows, len(s.views)-1
	into.Begin(min(column.MorselRows, s.rows-first), columns)
	for i, v := range s.views[:columns] {
		into.Columns[i] = into.Cut(v.mirror.Segment(first/column.SegmentRows), first)
	}
	into.SetVisibility(into.Cut(s.views[columns].mirror.Segment(first/column.SegmentRows), first))
}
