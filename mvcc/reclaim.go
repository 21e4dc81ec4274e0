package mvcc

import (
	"maps"
	"slices"
	"time"
)

// headLifetime is how long a table that nobody writes keeps the memory for its chains' heads.
const headLifetime = 10 * time.Second

// orderLifetime is how long an ordered index that nobody reads is kept up. That is how dropped ones go.
const orderLifetime = 6 * time.Hour

// Reclaim ends the current interval and frees what no reader can see any more:
// arenas of versions, the slots of deleted rows, and dropped tables.
func (m *Manager) Reclaim() {
	m.reclaimMu.Lock()
	defer m.reclaimMu.Unlock()
	m.EndInterval()
	horizon := m.Horizon()
	m.tablesMu.Lock()
	tables := slices.Collect(maps.Keys(m.tables))
	m.tablesMu.Unlock()
	var scratch keyScratch
	for _, t := range tables {
		if t.IsGone() {
			m.destroy(t)
			continue
		}
		for t.freeOldestArena(horizon, &scratch) {
		}
		if m.options.Homogeneous {
			for first := 0; t.collect(first); first += collectedBlocks {
			}
		}
		if t.tidy(horizon) {
			t.pruneOrders(horizon, int(orderLifetime/m.ReclaimPeriod()))
		}
	}
}

// Close frees every table. No transaction may be running.
func (m *Manager) Close() {
	m.closing.Store(true)
	m.builders.Wait()
	m.reclaimMu.Lock()
	defer m.reclaimMu.Unlock()
	for t := range m.tables {
		m.destroy(t)
	}
}

func (m *Manager) destroy(t *Table) {
	m.tablesMu.Lock()
	delete(m.tables, t)
	m.tablesMu.Unlock()
	t.latch.Lock()
	defer t.latch.Unlock()
	t.store.Clear()
	// Cached plans may keep the table itself alive for long.
	for _, x := range t.indexes {
		x.hash.Clear()
	}
	t.releaseDropped(t.lastKeyDrop)
	t.log.arenas, t.blocks, t.free, t.growth, t.ordered, t.headBytes = nil, nil, nil, nil, nil, 0
	t.reportVersionBytes()
}

// freeOldestArena drops an arena whole. Links into it stay as they are.
func (t *Table) freeOldestArena(horizon Timestamp, scratch *keyScratch) bool {
	t.latch.Lock()
	defer t.latch.Unlock()
	a := t.log.takeExpired(horizon)
	if a == nil {
		return false
	}
	for _, row := range a.deleted {
		for _, x := range t.indexes {
			if hash, ok := scratch.hashRow(t, x, t.store, int(row)); ok {
				x.hash.Remove(short(hash), row)
			}
		}
	}
	t.free, t.idlePasses = append(t.free, a.deleted...), 0
	t.vacated = t.vacated && len(a.deleted) == 0
	a.recycle()
	return true
}

// collectedBlocks is how many blocks the collector visits in one hold of the latch.
const collectedBlocks = 16

// collect is the homogeneous mode's pass: it cuts off chains that are wholly outdated and narrows
// each block to the rows that still have versions. It reports whether more blocks follow.
func (t *Table) collect(first int) bool {
	t.latch.Lock()
	defer t.latch.Unlock()
	floor := t.log.floor()
	for i := first; i < min(first+collectedBlocks, len(t.blocks)); i++ {
		b := &t.blocks[i]
		if b.newest == 0 {
			continue
		}
		from, to := b.first, b.last
		b.first, b.last = blockRows, 0
		for offset := from; offset <= to; offset++ {
			if b.heads[offset] < floor {
				b.heads[offset] = 0
			} else {
				b.first, b.last = min(b.first, offset), offset
			}
		}
		if b.newest < floor {
			b.newest = 0
		}
	}
	return first+collectedBlocks < len(t.blocks)
}

func (t *Table) tidy(horizon Timestamp) (hasOrders bool) {
	t.latch.Lock()
	defer t.latch.Unlock()
	t.releaseDropped(horizon)
	t.growth = slices.DeleteFunc(t.growth, func(g growth) bool { return g.at <= horizon })
	if len(t.log.arenas) == 0 {
		if t.idlePasses++; time.Duration(t.idlePasses)*t.manager.ReclaimPeriod() > headLifetime {
			t.blocks, t.headBytes = nil, 0
		}
	}
	t.reportVersionBytes()
	return len(t.ordered) > 0
}

func (t *Table) reportVersionBytes() {
	bytes := t.headBytes
	for _, a := range t.log.arenas {
		bytes += a.size()
	}
	t.manager.versionBytes.Add(int64(bytes - t.reportedBytes))
	t.manager.options.Metrics.VersionBytes.Add(float64(bytes - t.reportedBytes))
	t.reportedBytes = bytes
}
