package oltp

import (
	"slices"

	"ankerdb/catalog"
	"ankerdb/mvcc"
	"ankerdb/sql/builtin"
	"ankerdb/types"
	"ankerdb/vmem"
)

// A foreign key is checked on the newest state, at the end of the statement or of the transaction. Whoever refers
// to a key shares its lock, and whoever takes it away has it alone, so the answer holds until the commit.

// obligation is a key that a child row has come to refer to, or, if lost is set, that a parent row no longer has.
type obligation struct {
	link *link
	key  []types.Value
	lost bool
	// successor is the parent row's new key, or nil if it was deleted.
	successor []types.Value
}

func (o *obligation) action() string {
	if o.successor == nil {
		return o.link.OnDelete
	}
	return o.link.OnUpdate
}

func (x *Executor) needParent(l *link, row []types.Value) error {
	x.linkKey = pick(x.linkKey[:0], row, l.columns)
	if slices.ContainsFunc(x.linkKey, isNull) {
		if l.MatchFull && slices.ContainsFunc(x.linkKey, func(v types.Value) bool { return !v.Null }) {
			return missingParent(l).WithDetail("MATCH FULL does not allow mixing of null and nonnull key values.")
		}
		return nil
	}
	// Rows that are loaded together often share their parents.
	for _, o := range x.obligations[max(0, len(x.obligations)-len(l.child.parents)):] {
		if o.link == l && !o.lost && slices.Equal(o.key, x.linkKey) {
			return nil
		}
	}
	var err error
	x.obligations, err = vmem.Append(x.obligations, obligation{link: l, key: kept(x.linkKey)})
	return err
}

func (x *Executor) loseKey(l *link, old, row []types.Value) {
	o := obligation{link: l, key: kept(pick(nil, old, l.key.Columns)), lost: true}
	if row != nil {
		o.successor = kept(pick(nil, row, l.key.Columns))
	}
	if !slices.ContainsFunc(o.key, isNull) {
		x.obligations = append(x.obligations, o)
	}
}

// settle meets the statement's obligations, and those that its cascades add, or puts them off.
func (x *Executor) settle() error {
	for len(x.obligations) > 0 {
		round := x.obligations
		x.obligations = nil
		for _, o := range round {
			if (!o.lost || o.action() == "no action") && x.isDeferred(o.link) {
				var err error
				if x.deferred, err = vmem.Append(x.deferred, o); err != nil {
					return err
				}
			} else if err := x.meet(o); err != nil {
				return err
			}
		}
	}
	return nil
}

func (x *Executor) meet(o obligation) error {
	if err := x.host.Interrupted(); err != nil {
		return err
	}
	l, mode := o.link, mvcc.Shared
	if o.lost {
		mode = mvcc.Exclusive
	}
	if err := x.txn.LockKey(l.parent.table, l.key, o.key, mode); err != nil {
		return err
	}
	if id, found := x.txn.FindNewest(l.parent.table, l.key, o.key); found && (!o.lost || o.action() == "no action") {
		if exists, err := x.txn.Rely(l.parent.table, id, false); exists || err != nil {
			return err
		}
	}
	if !o.lost {
		return x.unlessChildIsGone(o)
	}
	if err := x.eachChild(l, o.key, func(id mvcc.RowID) error { return x.react(o, id) }); err != nil {
		return err
	}
	if o.action() == "set default" {
		// The default may be the very key that is lost.
		x.obligations = append(x.obligations, obligation{link: l, key: o.key})
	}
	return x.insertMoved()
}

// unlessChildIsGone reports a missing parent, provided that a row still refers to it.
func (x *Executor) unlessChildIsGone(o obligation) error {
	l := o.link
	return x.eachChild(l, o.key, func(mvcc.RowID) error {
		return missingParent(l).WithDetail(`Key %s is not present in table "%s".`, describeKey(l.child.Relation, l.columns, o.key, x.rules.Env.Zone), l.parent.Name)
	})
}

// eachChild locks and visits the rows that refer to a key.
func (x *Executor) eachChild(l *link, key []types.Value, visit func(mvcc.RowID) error) error {
	refers := func(values []types.Value) bool {
		for i, v := range values {
			if v.Null || types.Compare(l.child.Columns[l.columns[i]].Type.ID, v, key[i]) != 0 {
				return false
			}
		}
		return true
	}
	var found []mvcc.RowID
	walk := mvcc.Walk{Order: l.order, Prefix: pick(nil, key, l.prefix), Low: types.Null, High: types.Null, Newest: true, Ordinals: l.columns}
	walk.Visit = func(id mvcc.RowID, values []types.Value, _ bool) bool {
		if refers(values) {
			found = append(found, id)
		}
		return true
	}
	if _, err := x.txn.Walk(l.child.table, &walk); err != nil {
		return err
	}
	values := make([]types.Value, len(key))
	for _, id := range found {
		exists, err := x.txn.Claim(l.child.table, id)
		if exists && err == nil {
			if x.txn.ReadLocked(l.child.table, id, l.columns, values); refers(values) {
				err = visit(id)
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// react applies the foreign key's action to a row whose parent's key is lost.
func (x *Executor) react(o obligation, id mvcc.RowID) (err error) {
	l, action := o.link, o.action()
	switch {
	case forbids(action):
		return stillReferenced(l, describeKey(l.parent.Relation, l.key.Columns, o.key, x.rules.Env.Zone))
	case action == "cascade" && o.successor == nil:
		x.remove(l.child, id, false)
		return nil
	}
	values := make([]types.Value, len(l.columns))
	for i, ordinal := range l.columns {
		switch action {
		case "set null":
			values[i] = types.Null
		case "set default":
			values[i], err = x.rules.Eval(l.child.rules.Defaults[ordinal])
		default:
			values[i] = o.successor[i]
			if cast, _ := builtin.FindCast(l.parent.Columns[l.key.Columns[i]].Type, l.child.Columns[ordinal].Type, builtin.Assignment); cast != nil && !values[i].Null {
				values[i], err = cast.Eval(x.rules.Env, o.successor[i:i+1])
			}
		}
		if err != nil {
			return err
		}
	}
	_, err = x.change(l.child, id, l.columns, values)
	return err
}

// Validator returns the check of a new foreign key for a row of its table. Both tables must be locked exclusively.
func (x *Executor) Validator(child *catalog.Relation, f *catalog.ForeignKey, parent *catalog.Relation) func(row []types.Value) error {
	var ts targets
	l := newLink(ts.bare(child), f, ts.bare(parent))
	return func(row []types.Value) error {
		x.linkKey = pick(x.linkKey[:0], row, l.columns)
		if slices.ContainsFunc(x.linkKey, isNull) {
			return x.needParent(l, row)
		}
		if _, found := x.txn.FindNewest(l.parent.table, l.key, x.linkKey); !found {
			return missingParent(l).WithDetail(`Key %s is not present in table "%s".`, describeKey(child, l.columns, x.linkKey, x.rules.Env.Zone), parent.Name)
		}
		return nil
	}
}
