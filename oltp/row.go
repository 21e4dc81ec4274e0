package oltp

import (
	"slices"
	"strings"

	"ankerdb/mvcc"
	"ankerdb/types"
)

// complete computes a row's generated columns, and checks the constraints that concern it alone.
func (x *Executor) complete(t *target, row []types.Value) (err error) {
	x.rules.Row = row
	for _, ordinal := range t.generated {
		if row[ordinal], err = x.rules.Eval(t.rules.Generated[ordinal]); err != nil {
			return err
		}
	}
	for ordinal, v := range row {
		if v.Null && t.Columns[ordinal].NotNull {
			return notNullViolation(t.Relation, ordinal)
		}
	}
	for i, check := range t.rules.Checks {
		if v, err := x.rules.Eval(check); err != nil {
			return err
		} else if !v.Null && v.Word == 0 {
			return checkViolation(t.Relation, t.Checks[i].Name, row, x.rules.Env.Zone)
		}
	}
	return nil
}

// add inserts a row that is complete.
func (x *Executor) add(t *target, row []types.Value) error {
	for _, l := range t.parents {
		if err := x.needParent(l, row); err != nil {
			return err
		}
	}
	return x.txn.Insert(t.table, t.indexes, row)
}

// change updates a locked row, and returns its new values, which last until the next change.
// A row whose key changes is deleted, and waits in x.moved.
func (x *Executor) change(t *target, id mvcc.RowID, ordinals []int, values []types.Value) ([]types.Value, error) {
	old := x.read(t, id)
	row := append(x.changed[:0], old...)
	x.changed = row
	for i, ordinal := range ordinals {
		row[ordinal] = values[i]
	}
	if err := x.complete(t, row); err != nil {
		return nil, err
	}
	for _, l := range t.parents {
		if differ(t, l.columns, old, row) {
			if err := x.needParent(l, row); err != nil {
				return nil, err
			}
		}
	}
	for _, l := range t.children {
		if differ(t, l.key.Columns, old, row) {
			x.loseKey(l, old, row)
		}
	}
	for ordinal, keyed := range t.keyed {
		if keyed && old[ordinal] != row[ordinal] {
			x.txn.Delete(t.table, id, true)
			x.moved = append(x.moved, movedRow{t, kept(row)})
			return row, nil
		}
	}
	x.txn.Update(t.table, id, ordinals, values)
	for i, ordinal := range t.generated {
		if old[ordinal] != row[ordinal] {
			x.txn.Update(t.table, id, t.generated[i:i+1], row[ordinal:ordinal+1])
		}
	}
	return row, nil
}

// read returns the newest values of a locked row, which last until the next read.
func (x *Executor) read(t *target, id mvcc.RowID) []types.Value {
	x.full = resized(x.full, len(t.every))
	x.txn.ReadLocked(t.table, id, t.every, x.full)
	return x.full
}

// remove deletes a locked row. It returns its values, as read does, if they are wanted.
func (x *Executor) remove(t *target, id mvcc.RowID, wanted bool) (old []types.Value) {
	if wanted || len(t.children) > 0 {
		old = x.read(t, id)
	}
	for _, l := range t.children {
		x.loseKey(l, old, nil)
	}
	x.txn.Delete(t.table, id, false)
	return old
}

type movedRow struct {
	target *target
	values []types.Value
}

// insertMoved gives rows their new keys. That comes last, so that rows may pass keys to each other within a statement.
func (x *Executor) insertMoved() error {
	moved := x.moved
	x.moved = nil
	for _, row := range moved {
		if err := x.txn.Insert(row.target.table, row.target.indexes, row.values); err != nil {
			return err
		}
	}
	return nil
}

func differ(t *target, ordinals []int, a, b []types.Value) bool {
	return slices.ContainsFunc(ordinals, func(o int) bool {
		return a[o].Null != b[o].Null || !a[o].Null && types.Compare(t.Columns[o].Type.ID, a[o], b[o]) != 0
	})
}

// kept copies values that have to outlast the buffers that they came in.
func kept(values []types.Value) []types.Value {
	values = slices.Clone(values)
	for i := range values {
		values[i].Bytes = strings.Clone(values[i].Bytes)
	}
	return values
}

func pick(dst, row []types.Value, ordinals []int) []types.Value {
	for _, ordinal := range ordinals {
		dst = append(dst, row[ordinal])
	}
	return dst
}

func isNull(v types.Value) bool { return v.Null }
