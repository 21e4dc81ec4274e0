package oltp

import (
	"math"
	"slices"

	"ankerdb/mvcc"
	"ankerdb/sql/plan"
	"ankerdb/types"
)

// insert adds one row of an INSERT.
func (x *Executor) insert(row []types.Value) error {
	w := x.statement.Query.Write
	values := row[:len(w.Values)]
	if err := InsertRow(x.txn, w.Table, values); err != nil {
		return err
	}
	x.count++
	return x.returning(values, row)
}

// writePending applies a write whose rows were all read first.
func (x *Executor) writePending() error {
	w, width, rows := x.statement.Query.Write, len(x.statement.root), int(x.count)
	x.count = 0
	apply := x.insertRow
	var moved []types.Value
	if w.Kind != plan.Insert {
		var err error
		if rows, err = x.lockPending(); err != nil {
			return err
		}
		apply = func(row []types.Value) error { return x.modify(row, &moved) }
	}
	for i := range rows {
		if err := x.host.Interrupted(); err != nil {
			return err
		}
		if err := apply(x.pending[i*width : (i+1)*width]); err != nil {
			return err
		}
	}
	// New keys come last, so that rows may pass keys to each other within a statement.
	for ; len(moved) > 0; moved = moved[len(w.Table.Columns):] {
		if err := InsertRow(x.txn, w.Table, moved[:len(w.Table.Columns)]); err != nil {
			return err
		}
	}
	return nil
}

// lockPending locks the rows to update or delete, and deals with those that others changed meanwhile.
// It moves the rows that remain to the front and returns their number.
func (x *Executor) lockPending() (int, error) {
	s := x.statement
	table, width := s.Query.Write.Table.Stored().Table, len(s.root)
	var seen map[mvcc.RowID]bool
	if s.leaf == nil {
		seen = map[mvcc.RowID]bool{} // a join may bring a row twice
	}
	kept, restart := 0, false
	for row := range slices.Chunk(x.pending, width) {
		id := mvcc.RowID(row[width-1].Word)
		if seen != nil {
			if seen[id] {
				continue
			}
			seen[id] = true
		}
		if err := x.host.Interrupted(); err != nil {
			return 0, err
		}
		state, err := x.txn.LockRow(table, id)
		switch {
		case err != nil:
			return 0, err
		case state == mvcc.Unchanged:
		case x.txn.Isolation != mvcc.ReadCommitted || s.leaf == nil || state == mvcc.Moved:
			// Locking the rest first means that the next attempt finds them as it left them.
			restart = true
		case state == mvcc.Deleted:
			row = nil
		default:
			if row, err = x.reevaluate(table, id); err != nil {
				return 0, err
			}
		}
		if row != nil {
			copy(x.pending[kept*width:], row)
			kept++
		}
	}
	if restart {
		return 0, x.txn.Restart()
	}
	return kept, nil
}

// reevaluate runs the statement's condition and new values on the newest state of a row, as READ COMMITTED asks.
func (x *Executor) reevaluate(table *mvcc.Table, id mvcc.RowID) ([]types.Value, error) {
	scan := x.statement.leaf.(*plan.Scan)
	x.fetched, x.keep = resized(x.fetched, len(scan.Ordinals)), math.MaxInt64
	x.txn.ReadLocked(table, id, scan.Ordinals, x.fetched)
	if passes, err := x.load(scan, x.fetched); !passes {
		return nil, err
	}
	return x.climb()
}

// modify updates or deletes one locked row. A row whose key changes is deleted here and added to moved.
func (x *Executor) modify(row []types.Value, moved *[]types.Value) error {
	s := x.statement
	w := s.Query.Write
	table, id, values := w.Table.Stored().Table, mvcc.RowID(row[len(row)-1].Word), row[:len(w.Values)]
	for i, ordinal := range w.Ordinals {
		if values[i].Null && w.Table.Columns[ordinal].NotNull {
			return notNullViolation(w.Table, ordinal)
		}
	}
	keyChanges := false
	if len(w.Returning) > 0 || slices.Contains(s.keyed, true) {
		x.full = resized(x.full, len(s.everyOrdinal))
		x.txn.ReadLocked(table, id, s.everyOrdinal, x.full)
		for i, ordinal := range w.Ordinals {
			keyChanges = keyChanges || s.keyed[i] && x.full[ordinal] != values[i]
			x.full[ordinal] = values[i]
		}
	}
	if w.Kind == plan.Update && !keyChanges {
		x.txn.Update(table, id, w.Ordinals, values)
	} else {
		x.txn.Delete(table, id, keyChanges)
	}
	if keyChanges {
		*moved = append(*moved, x.full...)
	}
	x.count++
	return x.returning(x.full, row)
}

// returning emits the RETURNING list for a written row.
func (x *Executor) returning(written, rootRow []types.Value) (err error) {
	w := x.statement.Query.Write
	if len(w.Returning) == 0 {
		return nil
	}
	for ordinal, id := range w.Written {
		x.eval.Row[id] = written[ordinal]
	}
	for i, id := range w.Carried {
		x.eval.Row[id] = rootRow[len(w.Values)+i]
	}
	x.returned = resized(x.returned, len(w.Returning))
	for i, e := range w.Returning {
		if x.returned[i], err = x.eval.Eval(e); err != nil {
			return err
		}
	}
	return x.result(x.returned)
}
