package oltp

import (
	"maps"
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
	if err := l.convert(x.rules.Env, x.linkKey); err != nil {
		return err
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
		for i, o := range round {
			var err error
			switch {
			case o.link == nil: // met along with an earlier one
			case (!o.lost || o.action() == "no action") && x.isDeferred(o.link):
				x.deferred, err = vmem.Append(x.deferred, o)
			case o.isFollowed():
				err = x.follow(o.link, round[i:])
			default:
				err = x.meet(o)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func (o *obligation) isFollowed() bool { return o.successor != nil && o.link.OnUpdate == "cascade" }

// follow cascades all of a round's changed keys along one link, and clears their obligations.
// It finds all children before it changes any, since one parent's new key may be another's old one.
func (x *Executor) follow(l *link, round []obligation) (err error) {
	children := map[int][]mvcc.RowID{}
	for i, o := range round {
		if o.link != l || !o.isFollowed() {
			continue
		}
		if err := x.txn.LockKey(l.parent.table, l.key, o.key, mvcc.Exclusive); err != nil {
			return err
		}
		if children[i], err = x.lockChildren(l, o.key); err != nil {
			return err
		}
	}
	for _, i := range slices.Sorted(maps.Keys(children)) {
		if err := x.reactAll(round[i], children[i]); err != nil {
			return err
		}
		round[i].link = nil
	}
	return x.insertMoved()
}

func (x *Executor) meet(o obligation) error {
	if err := x.host.Interrupted(); err != nil {
		return err
	}
	l, mode := o.link, mvcc.Shared
	if l.unique {
		return x.checkUnique(l, o.key)
	} else if o.lost {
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
	children, err := x.lockChildren(l, o.key)
	switch {
	case err != nil || len(children) == 0:
		return err
	case !o.lost:
		return x.keyNotPresent(l, o.key)
	}
	if err := x.reactAll(o, children); err != nil {
		return err
	}
	if o.action() == "set default" {
		// The default may be the very key that is lost.
		x.obligations = append(x.obligations, obligation{link: l, key: o.key})
	}
	return x.insertMoved()
}

func (x *Executor) keyNotPresent(l *link, key []types.Value) error {
	named := l.child.Clone()
	for i, ordinal := range l.columns {
		named.Columns[ordinal].Type = l.parent.Columns[l.key.Columns[i]].Type
	}
	shown := describeKey(named, l.columns, key, x.rules.Env.Zone)
	return missingParent(l).WithDetail(`Key %s is not present in table "%s".`, shown, l.parent.Name)
}

// lockChildren locks and returns the rows that refer to a key.
func (x *Executor) lockChildren(l *link, key []types.Value) (found []mvcc.RowID, err error) {
	refers := func(values []types.Value) bool {
		if l.convert(x.rules.Env, values) != nil {
			return false // then no key can be equal
		}
		for i, v := range values {
			if v.Null || types.Compare(l.parent.Columns[l.key.Columns[i]].Type.ID, v, key[i]) != 0 {
				return false
			}
		}
		return true
	}
	walk := mvcc.Walk{Order: l.order, Prefix: pick(nil, key, l.prefix), Low: types.Null, High: types.Null, Newest: true, Ordinals: l.columns}
	walk.Visit = func(id mvcc.RowID, values []types.Value, _ bool) bool {
		if refers(values) {
			found = append(found, id)
		}
		return true
	}
	values := make([]types.Value, len(key))
	// A row that has gone by the time that it is locked may live on under a new key of its own, so the search starts over.
	for settled := false; !settled; {
		found, settled = found[:0], true
		if _, err := x.txn.Walk(l.child.table, &walk); err != nil {
			return nil, err
		}
		for _, id := range found {
			exists, err := x.txn.Claim(l.child.table, id)
			if err != nil {
				return nil, err
			}
			if exists {
				x.txn.ReadLocked(l.child.table, id, l.columns, values)
			}
			settled = settled && exists && refers(values)
		}
	}
	return found, nil
}

func (x *Executor) reactAll(o obligation, children []mvcc.RowID) error {
	for _, id := range children {
		if err := x.react(o, id); err != nil {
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
		switch {
		case o.successor == nil && l.SetOnDelete != nil && !slices.Contains(l.SetOnDelete, ordinal):
			values[i] = x.read(l.child, id)[ordinal]
		case action == "set null":
			values[i] = types.Null
		case action == "set default":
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
		if err := l.convert(x.rules.Env, x.linkKey); err != nil {
			return err
		}
		if _, found := x.txn.FindNewest(l.parent.table, l.key, x.linkKey); !found {
			return x.keyNotPresent(l, x.linkKey)
		}
		return nil
	}
}
