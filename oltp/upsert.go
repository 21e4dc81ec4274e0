package oltp

import (
	"slices"

	"ankerdb/mvcc"
	"ankerdb/sql/plan"
	"ankerdb/types"
)

// upsert inserts a row, or deals with the one that has its key in the newest state.
func (x *Executor) upsert(proposed, rootRow []types.Value) error {
	t, conflict := x.statement.target, x.statement.Query.Write.OnConflict
	for {
		id, taken, err := x.findConflict(proposed)
		switch {
		case err != nil:
			return err
		case !taken:
			if conflict.Inserted != nil {
				x.show(conflict.Excluded, proposed)
				if _, err := x.eval.Eval(conflict.Inserted); err != nil {
					return err
				}
			}
			return x.addNew(proposed, rootRow)
		case conflict.Replace:
			if taken, err = x.txn.Claim(t.table, id); taken && err == nil {
				x.remove(t, id, false)
			}
			taken = false
		case !conflict.Update:
			taken, err = x.txn.Rely(t.table, id, true)
		case !conflict.Repeats && (id >= x.firstNew || x.touched[id] || x.rewritten[tableRow{t.table, id}]):
			return affectedTwice("ON CONFLICT DO UPDATE")
		default:
			if taken, err = x.txn.Claim(t.table, id); taken && err == nil {
				return x.updateExisting(id, proposed, rootRow)
			}
		}
		if taken || err != nil {
			return err
		}
	}
}

// findConflict locks the keys that it finds free, so that they stay so.
func (x *Executor) findConflict(row []types.Value) (mvcc.RowID, bool, error) {
	t := x.statement.target
	for _, k := range x.statement.Query.Write.OnConflict.Keys {
		index := t.indexes[k]
		x.linkKey = pick(x.linkKey[:0], row, index.Columns)
		id, taken := x.txn.FindNewest(t.table, index, x.linkKey)
		if !taken {
			if err := x.txn.LockKey(t.table, index, x.linkKey, mvcc.Exclusive); err != nil {
				return 0, false, err
			}
			id, taken = x.txn.FindNewest(t.table, index, x.linkKey)
		}
		if taken {
			return id, true, nil
		}
	}
	return 0, false, nil
}

func (x *Executor) updateExisting(id mvcc.RowID, proposed, rootRow []types.Value) (err error) {
	t, conflict := x.statement.target, x.statement.Query.Write.OnConflict
	x.show(conflict.Existing, x.read(t, id))
	x.show(conflict.Excluded, proposed)
	x.showCarried(rootRow)
	if conflict.Where != nil {
		if v, err := x.eval.Eval(conflict.Where); err != nil || !v.IsTrue() {
			return err
		}
	}
	if x.returned, err = x.evaluate(x.returned, conflict.Exprs); err != nil {
		return err
	}
	row, err := x.change(t, id, conflict.Ordinals, x.returned)
	if err == nil {
		err = x.insertMoved()
	}
	if err != nil {
		return err
	}
	if x.touched == nil {
		x.touched = map[mvcc.RowID]bool{}
	}
	if x.touched[id] = true; x.IsInParts() {
		x.rewrite(t.table, id)
	}
	return x.wrote(row, rootRow)
}

// merge applies to each pending row the clause that was chosen for it.
func (x *Executor) merge() error {
	t, w, width := x.statement.target, x.statement.Query.Write, len(x.statement.root)
	seen, restart := map[int64]bool{}, false
	for row := range slices.Chunk(x.pending, width) {
		if id := row[width-1]; !id.Null {
			if seen[id.Word] || x.rewritten[tableRow{t.table, mvcc.RowID(id.Word)}] {
				return affectedTwice("MERGE")
			}
			state, err := x.txn.LockRow(t.table, mvcc.RowID(id.Word))
			if err != nil {
				return err
			}
			seen[id.Word], restart = true, restart || state != mvcc.Unchanged
		}
	}
	if restart {
		return x.txn.Restart()
	}
	for row := range slices.Chunk(x.pending, width) {
		clause, id := w.Clauses[row[len(w.Values)-1].Word], mvcc.RowID(row[width-1].Word)
		values, err := row[clause.First:clause.First+len(clause.Ordinals)], x.host.Interrupted()
		switch {
		case err != nil:
		case clause.Kind == plan.Delete:
			x.remove(t, id, false)
		case clause.Kind == plan.Update:
			_, err = x.change(t, id, clause.Ordinals, values)
		default:
			if err = x.complete(t, values); err == nil {
				err = x.add(t, values)
			}
		}
		if err != nil {
			return err
		}
		x.count++
	}
	return x.insertMoved()
}
