package mvcc

import (
	"slices"
	"strings"

	"ankerdb/types"
	"ankerdb/wal"
)

// tableWrites is what one transaction has done to one table, so far in private.
type tableWrites struct {
	table   *Table
	changes []rowChange
	cells   []cellChange
	// cellBytes is the length of the strings that cells has held.
	cellBytes int
	// places finds a row in changes once there are too many to search.
	places   map[uint32]int32
	stage    *stage
	searched []*ownRows
	// reused and appended are the slots for the staged rows, which commit chooses.
	reused   []uint32
	appended int
	// image locates the staged rows in a segment file, if they are many. file is set until a log record refers to it.
	image *wal.TableImage
	file  *wal.SegmentWriter
}

// searchedChanges is the most changes that are found by looking at each.
const searchedChanges = 16

// rowChange is an update or a deletion of one of the table's rows.
type rowChange struct {
	row            uint32
	firstCell      int32 // in tableWrites.cells, or noCell
	deleted, moved bool
}

type cellChange struct {
	value   types.Value
	ordinal int32
	next    int32
}

const noCell = -1

// writesTo returns the transaction's writes to a table, or nil.
func (txn *Txn) writesTo(t *Table) *tableWrites {
	for _, w := range txn.writes {
		if w.table == t {
			return w
		}
	}
	return nil
}

func (txn *Txn) startWriting(t *Table) *tableWrites {
	w := txn.writesTo(t)
	if w == nil {
		if n := len(txn.spareWrites); n > 0 {
			w, txn.spareWrites = txn.spareWrites[n-1], txn.spareWrites[:n-1]
		} else {
			w = new(tableWrites)
		}
		if w.table, txn.writes = t, append(txn.writes, w); txn.saving {
			txn.undo = append(txn.undo, func() {
				txn.stopWriting(w)
				w.reset()
			})
		}
	}
	return w
}

func (txn *Txn) stopWriting(w *tableWrites) {
	txn.writes = slices.DeleteFunc(txn.writes, func(o *tableWrites) bool { return o == w })
}

// change returns the entry for a row that is about to be updated or deleted.
func (txn *Txn) change(w *tableWrites, row uint32) *rowChange {
	if !txn.saving {
		return w.change(row)
	}
	changes, cells := len(w.changes), len(w.cells)
	c := w.change(row)
	before := *c
	var values []types.Value
	for i := c.firstCell; i != noCell; i = w.cells[i].next {
		values = append(values, w.cells[i].value)
	}
	txn.undo = append(txn.undo, func() {
		*w.changeOf(row) = before
		for i, n := before.firstCell, 0; i != noCell; i, n = w.cells[i].next, n+1 {
			w.cells[i].value = values[n]
		}
		if len(w.changes) > changes {
			delete(w.places, row)
		}
		w.changes, w.cells = w.changes[:changes], w.cells[:cells]
	})
	return c
}

func (w *tableWrites) reset() {
	if w.file != nil {
		w.file.Discard()
	}
	if w.stage != nil {
		w.table.releaseStage(w.stage)
	}
	*w = tableWrites{changes: recycled(w.changes), cells: recycled(w.cells), reused: recycled(w.reused)}
}

// changeOf returns the change to a row, or nil. w may be nil.
func (w *tableWrites) changeOf(row uint32) *rowChange {
	if w == nil {
		return nil
	}
	if w.places != nil {
		if place, ok := w.places[row]; ok {
			return &w.changes[place]
		}
		return nil
	}
	for i := range w.changes {
		if w.changes[i].row == row {
			return &w.changes[i]
		}
	}
	return nil
}

func (w *tableWrites) change(row uint32) *rowChange {
	if c := w.changeOf(row); c != nil {
		return c
	}
	w.changes = append(w.changes, rowChange{row: row, firstCell: noCell})
	if w.places == nil && len(w.changes) > searchedChanges {
		w.places = map[uint32]int32{}
	}
	for i := len(w.places); w.places != nil && i < len(w.changes); i++ {
		w.places[w.changes[i].row] = int32(i)
	}
	return &w.changes[len(w.changes)-1]
}

// cellOf returns the new value of one of a changed row's cells, or nil. c may be nil.
func (w *tableWrites) cellOf(c *rowChange, ordinal int) *cellChange {
	if c == nil {
		return nil
	}
	for i := c.firstCell; i != noCell; i = w.cells[i].next {
		if int(w.cells[i].ordinal) == ordinal {
			return &w.cells[i]
		}
	}
	return nil
}

// RowState tells what others have done to a row since the transaction's timestamp.
type RowState uint8

// The states of a row.
const (
	Unchanged RowState = iota
	Updated
	Deleted
	Moved // deleted here, and inserted again under another key
	Busy
)

// LockRow waits until the transaction alone may write the row. At REPEATABLE READ a row that
// has changed is an error. At the other levels the caller restarts or works on the newest state.
func (txn *Txn) LockRow(t *Table, id RowID) (RowState, error) {
	return txn.LockRowAs(t, id, Exclusive, true)
}

// LockRowAs is LockRow in either mode. Unless wait is set, a row that another holds is Busy, and not locked.
func (txn *Txn) LockRowAs(t *Table, id RowID, mode LockMode, wait bool) (RowState, error) {
	if id >= firstStaged {
		return Unchanged, nil
	}
	if granted, _, err := txn.acquire(t.id, uint64(id), mode, wait); !granted {
		return Busy, err
	}
	state := t.stateSince(int(id), txn.at)
	if state == Unchanged {
		return state, nil
	}
	if txn.seen = txn.manager.newest(); txn.Isolation == RepeatableRead {
		return state, concurrentUpdate()
	}
	return state, nil
}

func (t *Table) stateSince(row int, at Timestamp) RowState {
	t.latch.RLock()
	defer t.latch.RUnlock()
	boundary := t.log.boundary(at)
	head := t.headSince(row, boundary)
	if head < boundary {
		return Unchanged
	}
	switch _, v := t.log.get(head); {
	case v.moved:
		return Moved
	case int(v.column) == t.Visibility():
		return Deleted
	}
	return Updated
}

// Update sets columns of a locked row. None may be part of a key.
func (txn *Txn) Update(t *Table, id RowID, ordinals []int, values []types.Value) {
	w := txn.startWriting(t)
	for _, o := range w.searched {
		o.updated = append(o.updated, id)
	}
	if id >= firstStaged {
		for i, ordinal := range ordinals {
			c, row := w.stage.store.Columns[ordinal], int(id-firstStaged)
			if txn.saving {
				before := c.Value(row)
				txn.undo = append(txn.undo, func() { c.Set(row, before) })
			}
			c.Set(row, values[i])
			w.stage.bytes += len(values[i].Bytes)
		}
		return
	}
	c := txn.change(w, uint32(id))
	for i, ordinal := range ordinals {
		v := values[i]
		v.Bytes = strings.Clone(v.Bytes) // it may point into a client's buffer
		w.cellBytes += len(v.Bytes)
		if cell := w.cellOf(c, ordinal); cell != nil {
			cell.value = v
			continue
		}
		w.cells = append(w.cells, cellChange{v, int32(ordinal), c.firstCell})
		c.firstCell = int32(len(w.cells) - 1)
	}
}

// Delete removes a locked row. moved tells those who wait for it that the caller inserts it again.
func (txn *Txn) Delete(t *Table, id RowID, moved bool) {
	w := txn.startWriting(t)
	if id >= firstStaged {
		row := int(id - firstStaged)
		if w.stage.delete(t, row, &txn.scratch); txn.saving {
			txn.undo = append(txn.undo, func() { w.stage.undelete(t, row, &txn.scratch) })
		}
		return
	}
	c := txn.change(w, uint32(id))
	c.deleted, c.moved, c.firstCell = true, moved, noCell
}
