package mvcc

import (
	"errors"
	"maps"
	"slices"
	"unsafe"

	"ankerdb/column"
	"ankerdb/vmem"
)

const (
	// versionCost is a version with its chain's head, its part of the log record and its entry among the free slots.
	versionCost = int(unsafe.Sizeof(version{})) + 24
	// cellCost and keyCost are what a new row is taken to need in each column and each key's index.
	cellCost, keyCost = 6, 16
	// loggedCopies counts those of a string in the growing record and in the log's buffer.
	loggedCopies = 2
	// placeCost is an entry of tableWrites.places.
	placeCost = 16
)

// commitWithinLimit commits, and if memory is short, frees some while it holds no lock and tries once more.
func (txn *Txn) commitWithinLimit() error {
	err := txn.commitInTurn()
	if cause, short := errors.AsType[vmem.NoRoom](err); short {
		vmem.MakeRoom(cause.Purpose, cause.Bytes)
		err = txn.commitInTurn()
	}
	if cause, short := errors.AsType[vmem.NoRoom](err); short {
		return vmem.Refuse(cause.Purpose)
	}
	return err
}

// claimRoom makes sure that installing the prepared writes stays within the memory limit. It needs the latches.
func (txn *Txn) claimRoom() error {
	if len(txn.writes) == 0 {
		return nil
	}
	purpose, lasting, passing := vmem.Removal, 0, 0
	for _, w := range txn.writes {
		p, l, t := w.cost()
		purpose, lasting, passing = min(purpose, p), lasting+l, passing+t
	}
	// A rewrite that replaces a table frees the old one.
	if len(txn.schema.retired) > 0 {
		purpose = vmem.Removal
	}
	if !vmem.Fits(purpose, lasting) {
		return vmem.NoRoom{Purpose: purpose, Bytes: lasting}
	}
	if purpose = max(purpose, vmem.Work); passing >= vmem.Small && !vmem.Fits(purpose, lasting+passing) {
		return vmem.NoRoom{Purpose: purpose, Bytes: lasting + passing}
	}
	return nil
}

// cost estimates the memory that installing adds to the table, and that which it needs only for a while.
func (w *tableWrites) cost() (purpose vmem.Purpose, lasting, passing int) {
	t, regrowth := w.table, 0
	purpose, passing = vmem.Removal, max(len(w.changes), len(w.cells))*versionCost
	for i := 0; len(w.cells) > 0 && i < len(w.changes); i++ {
		row := int(w.changes[i].row)
		for cell := w.changes[i].firstCell; cell != noCell; cell = w.cells[cell].next {
			c, bytes := t.store.Columns[w.cells[cell].ordinal], len(w.cells[cell].value.Bytes)
			old := c.HeapBytesAt(row)
			if purpose = min(purpose, vmem.Work); bytes > old {
				purpose, lasting = vmem.ChangedRows, lasting+bytes-old
			}
			passing += old + min(old, bytes) + t.manager.logged(bytes)
			if bytes > 0 {
				regrowth = max(regrowth, c.HeapGrowth(row, w.cellBytes)-w.cellBytes)
			}
		}
	}
	rows := w.stage.liveRows()
	if rows == 0 {
		return purpose, lasting, passing + regrowth
	}
	if purpose = vmem.ChangedRows; w.appended > 0 {
		purpose = vmem.NewRows
	}
	bytes, cells := w.stage.bytes, len(t.types)*cellCost
	if w.image == nil {
		passing += t.manager.logged(bytes + rows*cells)
	}
	if w.adopts() {
		return purpose, lasting, passing
	}
	// With a cache, each segment that fills up can make way for the next.
	held := w.appended
	if t.manager.cache != nil && len(w.reused) == 0 && rows > column.SegmentRows {
		bytes, held = bytes/rows*column.SegmentRows, column.SegmentRows
	}
	first := t.store.Rows()
	if len(w.reused) > 0 {
		first = int(w.reused[0])
	}
	for _, c := range t.store.Columns {
		regrowth = max(regrowth, c.HeapGrowth(first, bytes), c.HeapGrowth(t.store.Rows(), bytes))
	}
	if t.manager.cache != nil {
		rows = min(rows, column.SegmentRows) // so can the buckets
	}
	lasting += bytes + held*cells + rows*len(t.indexes)*keyCost
	return purpose, lasting, passing + regrowth + len(w.reused)*versionCost
}

// logged returns the memory that logging that many bytes takes.
func (m *Manager) logged(bytes int) int {
	if m.log == nil {
		return 0
	}
	return loggedCopies * bytes
}

// MakeRoom prepares the transaction for changes to that many rows and cells of a table, if the memory limit allows it.
func (txn *Txn) MakeRoom(t *Table, rows, cells int) (err error) {
	if rows <= keptCapacity {
		return nil
	}
	w := txn.startWriting(t)
	if w.changes, err = vmem.Grow(w.changes, rows); err != nil {
		return err
	}
	if w.cells, err = vmem.Grow(w.cells, cells); err != nil {
		return err
	}
	return vmem.Admit(rows * placeCost)
}

// Vacate frees the strings of deleted rows, which otherwise stay until their slots are used again.
func (m *Manager) Vacate() {
	m.reclaimMu.Lock()
	defer m.reclaimMu.Unlock()
	m.tablesMu.Lock()
	tables := slices.Collect(maps.Keys(m.tables))
	m.tablesMu.Unlock()
	for _, t := range tables {
		t.vacate()
	}
}

func (t *Table) vacate() {
	if !t.unlatchedReaders.TryLock() {
		return
	}
	defer t.unlatchedReaders.Unlock()
	t.latch.Lock()
	defer t.latch.Unlock()
	if !t.vacated && len(t.free) > 0 {
		for _, c := range t.store.Columns {
			c.Vacate(t.free)
		}
		t.vacated = true
	}
}
