package oltp

import (
	"math"
	"slices"

	"ankerdb/mvcc"
	"ankerdb/sql/plan"
	"ankerdb/types"
	"ankerdb/vmem"
)

// insert handles one row of an INSERT.
func (x *Executor) insert(rootRow []types.Value) error {
	w := x.statement.Query.Write
	values := rootRow[:len(w.Values)]
	if err := x.complete(x.statement.target, values); err != nil {
		return err
	}
	if w.OnConflict != nil {
		return x.upsert(values, rootRow)
	}
	return x.addNew(values, rootRow)
}

func (x *Executor) addNew(values, rootRow []types.Value) error {
	if err := x.add(x.statement.target, values); err != nil {
		return err
	}
	return x.wrote(values, rootRow)
}

// writePending applies a write whose rows were all read first.
func (x *Executor) writePending() (err error) {
	kind, width, rows := x.statement.Query.Write.Kind, len(x.statement.root), int(x.count)
	x.count = 0
	apply := x.insertRow
	switch kind {
	case plan.Merge:
		return x.merge()
	case plan.Update, plan.Delete:
		if rows, err = x.lockPending(); err != nil {
			return err
		}
		w := x.statement.Query.Write
		if err := x.txn.MakeRoom(x.statement.target.table, rows, rows*len(w.Ordinals)); err != nil {
			return err
		}
		apply = x.modifyRow
	}
	for i := range rows {
		if err := x.host.Interrupted(); err != nil {
			return err
		}
		if err := apply(x.pending[i*width : (i+1)*width]); err != nil {
			return err
		}
	}
	return x.insertMoved()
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
		// Another part of the statement may have written the row, and then that write alone counts.
		if x.rewritten != nil && !x.rewrite(table, id) {
			continue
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

type tableRow struct {
	table *mvcc.Table
	id    mvcc.RowID
}

// rewrite reports whether the statement comes to a row for the first time.
func (x *Executor) rewrite(table *mvcc.Table, id mvcc.RowID) bool {
	again := x.rewritten[tableRow{table, id}]
	x.rewritten[tableRow{table, id}] = true
	return !again
}

// modify updates or deletes one locked row.
func (x *Executor) modify(rootRow []types.Value) error {
	s := x.statement
	t, w := s.target, s.Query.Write
	id, values := mvcc.RowID(rootRow[len(rootRow)-1].Word), rootRow[:len(w.Values)]
	if err := x.admitChange(values); err != nil {
		return err
	}
	switch {
	case w.Kind == plan.Delete:
		return x.wrote(x.remove(t, id, len(w.Returning) > 0), rootRow)
	case !s.simpleUpdate:
		row, err := x.change(t, id, w.Ordinals, values)
		if err != nil {
			return err
		}
		return x.wrote(row, rootRow)
	}
	for i, ordinal := range w.Ordinals {
		if values[i].Null && t.Columns[ordinal].NotNull {
			return notNullViolation(t.Relation, ordinal)
		}
	}
	if x.txn.Update(t.table, id, w.Ordinals, values); len(s.returnedOrdinals) > 0 {
		x.full, x.fetched = resized(x.full, len(t.every)), resized(x.fetched, len(s.returnedOrdinals))
		x.txn.ReadLocked(t.table, id, s.returnedOrdinals, x.fetched)
		for i, ordinal := range s.returnedOrdinals {
			x.full[ordinal] = x.fetched[i]
		}
	}
	return x.wrote(x.full, rootRow)
}

// admitChange asks for the memory that changing a row takes, since the lists grow where nothing can fail.
func (x *Executor) admitChange(values []types.Value) (err error) {
	const spare = 8
	if len(x.obligations) > keptValues {
		if x.obligations, err = vmem.Grow(x.obligations, spare); err != nil {
			return err
		}
	}
	if len(x.moved) > keptValues {
		if x.moved, err = vmem.Grow(x.moved, 1); err != nil {
			return err
		}
	}
	return vmem.Admit(types.BytesIn(values))
}

// show puts values where expressions find them.
func (x *Executor) show(ids []plan.ColumnID, values []types.Value) {
	for i, id := range ids {
		x.eval.Row[id] = values[i]
	}
}

func (x *Executor) showCarried(rootRow []types.Value) {
	w := x.statement.Query.Write
	x.show(w.Carried, rootRow[len(w.Values):])
}

func (x *Executor) evaluate(buffer []types.Value, exprs []*plan.Expr) (values []types.Value, err error) {
	values = resized(buffer, len(exprs))
	for i := 0; i < len(exprs) && err == nil; i++ {
		values[i], err = x.eval.Eval(exprs[i])
	}
	return values, err
}

// wrote counts a written row, and emits its RETURNING list.
func (x *Executor) wrote(written, rootRow []types.Value) (err error) {
	w := x.statement.Query.Write
	if x.count++; len(w.Returning) == 0 {
		return nil
	}
	for _, ordinal := range x.statement.returnedOrdinals {
		x.eval.Row[w.Written[ordinal]] = written[ordinal]
	}
	x.showCarried(rootRow)
	if x.returned, err = x.evaluate(x.returned, w.Returning); err != nil {
		return err
	}
	return x.result(x.returned)
}
