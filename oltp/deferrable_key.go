package oltp

import (
	"ankerdb/catalog"
	"ankerdb/mvcc"
	"ankerdb/types"
)

// A deferrable unique constraint has no hash index, since that admits no duplicate even for a while.
// It is checked like a foreign key from the table to itself, which at most one row may have for each value.

func newUniqueLink(t *target, x *catalog.Index) *link {
	l := &link{
		ForeignKey: &catalog.ForeignKey{ID: x.Constraint, Name: x.Name, Deferrable: true, InitiallyDeferred: x.InitiallyDeferred},
		child:      t, parent: t, key: &mvcc.Index{Columns: x.Ordinals()}, columns: x.Ordinals(), order: x.Order(), unique: true,
	}
	l.prefix = t.every[:len(l.columns)]
	return l
}

// checkUnique locks the value until the transaction ends, so that whoever checks it next sees this one's rows.
func (x *Executor) checkUnique(l *link, key []types.Value) error {
	hash := types.Hash(types.Int8, types.NewWord(int64(l.ID)), 0)
	for i, v := range key {
		hash = types.Hash(l.child.Columns[l.columns[i]].Type.ID, v, hash)
	}
	if err := x.txn.LockName(hash, mvcc.Exclusive); err != nil {
		return err
	}
	rows, err := x.lockChildren(l, key)
	if err != nil || len(rows) < 2 {
		return err
	}
	return uniqueViolation(l.child.Relation, l.Name, describeKey(l.child.Relation, l.columns, key, x.rules.Env.Zone))
}
