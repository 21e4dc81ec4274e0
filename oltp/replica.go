package oltp

import (
	"cmp"
	"slices"

	"ankerdb/catalog"
	"ankerdb/mvcc"
	"ankerdb/types"
	"ankerdb/vmem"
)

// Replica repeats changes that another database has made to a table, row by row, on its newest state.
// That database has checked the foreign keys and deferrable keys, and sends what they cascade to, so neither counts here.
//
// Each row that it takes has a place for every column of the table.
type Replica struct {
	executor *Executor
	target   *target
	// identity lists the columns by which rows are found: through key if that is not nil, and else by walk.
	identity []int
	key      *mvcc.Index
	walk     mvcc.Walk

	sought, values []types.Value
	changed        []int
	changes        int
}

const (
	// orderedIdentity is the most columns that the tree for a table without a key is sorted by.
	orderedIdentity = 8
	// roomRows is the number of changes for which memory is claimed at a time.
	roomRows = 2048
)

// Unlinked returns a table without the constraints that a replica leaves to its source.
func Unlinked(table *catalog.Relation) *catalog.Relation {
	unlinked := *table
	unlinked.ForeignKeys = nil
	unlinked.Indexes = slices.DeleteFunc(slices.Clone(table.Indexes), func(x catalog.Index) bool { return x.Deferrable })
	return &unlinked
}

// NewReplica prepares changes to a table, which the caller locks against DDL.
func (x *Executor) NewReplica(table *catalog.Relation, c *catalog.Catalog, identity []int) (*Replica, error) {
	ts := targets{catalog: c}
	r := &Replica{executor: x, target: ts.of(Unlinked(table)), identity: identity}
	isUnfit := func(ordinal int) bool { return !slices.Contains(identity, ordinal) }
	for i, key := range table.Keys {
		// A key that cannot be NULL is the better one, since a NULL needs the tree.
		if !slices.ContainsFunc(key.Columns, isUnfit) && (r.key == nil || key.Primary) {
			r.key = r.target.indexes[i]
		}
	}
	// Words go first, as the tree keeps only the start of a long key.
	rank := func(ordinal int) int { return map[bool]int{false: 1}[table.Columns[ordinal].Type.IsWord()] }
	r.walk = mvcc.Walk{Order: &mvcc.Order{}, Low: types.Null, High: types.Null, Newest: true, Ordinals: identity}
	for _, ordinal := range slices.SortedStableFunc(slices.Values(identity), func(a, b int) int { return cmp.Compare(rank(a), rank(b)) }) {
		if len(r.walk.Order.Columns) < orderedIdentity {
			r.walk.Order.Columns = append(r.walk.Order.Columns, mvcc.OrderColumn{Ordinal: ordinal})
		}
	}
	return r, ts.err
}

// Insert adds a row. The columns that are not given get their defaults.
func (r *Replica) Insert(row []types.Value, given []int) (err error) {
	x, t := r.executor, r.target
	for ordinal := 0; ordinal < len(row) && len(given) < len(row); ordinal++ {
		if !slices.Contains(given, ordinal) {
			if row[ordinal], err = x.rules.Eval(t.rules.Defaults[ordinal]); err != nil {
				return err
			}
		}
	}
	if err := x.complete(t, row); err != nil {
		return err
	}
	return x.add(t, row)
}

// Update sets the given columns in one row that has the identity of old, and reports whether there was any.
// It writes only the cells that differ, so the other columns stay shared with snapshots and checkpoints.
func (r *Replica) Update(old, row []types.Value, given []int) (bool, error) {
	x, t := r.executor, r.target
	id, found, err := r.lock(old)
	if !found || err != nil {
		return false, err
	}
	current := x.read(t, id)
	r.changed = r.changed[:0]
	for _, ordinal := range given {
		if !identical(current[ordinal], row[ordinal]) {
			r.changed = append(r.changed, ordinal)
		}
	}
	if len(r.changed) == 0 {
		return true, nil
	}
	r.values = pick(r.values[:0], row, r.changed)
	if err := vmem.Admit(types.BytesIn(r.values)); err != nil {
		return true, err
	}
	if _, err := x.change(t, id, r.changed, r.values); err != nil {
		return true, err
	}
	return true, x.insertMoved()
}

// Delete removes one row that has the identity of old, if there is any.
func (r *Replica) Delete(old []types.Value) error {
	id, found, err := r.lock(old)
	if found && err == nil {
		r.executor.remove(r.target, id, false)
	}
	return err
}

// identical is stricter than equality: of two rows with 1.0 and 1.00, the source has changed a certain one.
func identical(a, b types.Value) bool { return a.Null && b.Null || a == b }

func (r *Replica) lock(old []types.Value) (mvcc.RowID, bool, error) {
	txn := r.executor.txn
	if r.changes++; r.changes%roomRows == 0 {
		if err := txn.MakeRoom(r.target.table, roomRows, roomRows*len(old)); err != nil {
			return 0, false, err
		}
	}
	for {
		id, found, err := r.find(old)
		if !found || err != nil {
			return 0, false, err
		}
		// A local transaction may delete the row, or give it another key, before the lock is granted.
		if found, err = txn.Claim(r.target.table, id); found || err != nil {
			return id, found, err
		}
	}
}

func (r *Replica) find(old []types.Value) (id mvcc.RowID, found bool, err error) {
	txn := r.executor.txn
	if r.key != nil {
		if r.sought = pick(r.sought[:0], old, r.key.Columns); !slices.ContainsFunc(r.sought, isNull) {
			id, found = txn.FindNewest(r.target.table, r.key, r.sought)
			return id, found, nil
		}
	}
	return r.search(old)
}

func (r *Replica) search(old []types.Value) (id mvcc.RowID, found bool, err error) {
	r.walk.Prefix = r.walk.Prefix[:0]
	for _, c := range r.walk.Order.Columns {
		r.walk.Prefix = append(r.walk.Prefix, old[c.Ordinal])
	}
	r.sought = pick(r.sought[:0], old, r.identity)
	r.walk.Visit = func(candidate mvcc.RowID, values []types.Value, _ bool) bool {
		if !found && slices.EqualFunc(values, r.sought, identical) {
			id, found = candidate, true
		}
		return !found
	}
	_, err = r.executor.txn.Walk(r.target.table, &r.walk)
	return id, found, err
}
