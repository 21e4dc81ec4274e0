package oltp

import (
	"slices"

	"ankerdb/catalog"
	"ankerdb/mvcc"
	"ankerdb/sql/bind"
	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/types"
)

// target is a table with all that a write to it has to keep true.
type target struct {
	*catalog.Relation
	table   *mvcc.Table
	indexes []*mvcc.Index
	rules   *plan.Rules
	// every counts through the columns, and generated lists those that are computed.
	every, generated []int
	// keyed tells, by ordinal, whether a column is part of a key.
	keyed []bool
	// parents are the table's foreign keys, and children those that refer to it.
	parents, children []*link
}

// link is a foreign key. Its lists of columns are in the order of the parent's key.
type link struct {
	*catalog.ForeignKey
	child, parent *target
	key           *mvcc.Index
	columns       []int
	// order finds the children of a row. Its first columns are those of the key, at the places in prefix.
	order  *mvcc.Order
	prefix []int
	// casts, unless nil, takes each column to its parent's type, if it needs that. Children are then found by a pass over all.
	casts []*builtin.Function
	// unique marks a link that stands for a deferrable unique constraint.
	unique bool
}

// targets prepares each table that a statement may reach once.
type targets struct {
	catalog *catalog.Catalog
	list    []*target
	err     error
}

// of returns a table that is ready for inserts.
func (ts *targets) of(r *catalog.Relation) *target {
	t := ts.bare(r)
	if t.rules != nil {
		return t
	}
	rules, err := bind.Rules(r, ts.catalog)
	if err != nil {
		ts.err, rules = err, &plan.Rules{}
	}
	t.rules = rules
	for ordinal, e := range rules.Generated {
		if e != nil {
			t.generated = append(t.generated, ordinal)
		}
	}
	for i := range r.Indexes {
		if r.Indexes[i].Deferrable {
			t.parents = append(t.parents, newUniqueLink(t, &r.Indexes[i]))
		}
	}
	for i := range r.ForeignKeys {
		t.parents = append(t.parents, newLink(t, &r.ForeignKeys[i], ts.bare(ts.catalog.ByID(r.ForeignKeys[i].Parent))))
	}
	return t
}

// bare returns a table that can only be searched.
func (ts *targets) bare(r *catalog.Relation) *target {
	if i := slices.IndexFunc(ts.list, func(t *target) bool { return t.ID == r.ID }); i >= 0 {
		return ts.list[i]
	}
	t := &target{Relation: r, table: r.Stored().Table, indexes: r.Stored().Indexes, every: make([]int, len(r.Columns)), keyed: make([]bool, len(r.Columns))}
	for ordinal := range r.Columns {
		t.every[ordinal] = ordinal
	}
	for _, key := range r.Keys {
		for _, ordinal := range key.Columns {
			t.keyed[ordinal] = true
		}
	}
	ts.list = append(ts.list, t)
	return t
}

// changeable returns a table that is also ready to lose keys, with all that this may cascade to.
func (ts *targets) changeable(r *catalog.Relation) *target {
	t := ts.of(r)
	if t.children != nil {
		return t
	}
	t.children = []*link{}
	for _, child := range ts.catalog.Referencing(r.ID) {
		for i := range child.ForeignKeys {
			f := &child.ForeignKeys[i]
			if f.Parent != r.ID {
				continue
			}
			if !forbids(f.OnDelete) || !forbids(f.OnUpdate) {
				ts.changeable(child)
			}
			t.children = append(t.children, newLink(ts.bare(child), f, t))
		}
	}
	return t
}

func forbids(action string) bool { return action == "no action" || action == "restrict" }

func (ts *targets) relations() []*catalog.Relation {
	list := make([]*catalog.Relation, len(ts.list))
	for i, t := range ts.list {
		list[i] = t.Relation
	}
	return list
}

func newLink(child *target, f *catalog.ForeignKey, parent *target) *link {
	l := &link{ForeignKey: f, child: child, parent: parent, key: parent.indexes[parent.KeyOn(f.ParentColumns)], order: &mvcc.Order{}}
	for _, ordinal := range l.key.Columns {
		column := f.Columns[slices.Index(f.ParentColumns, ordinal)]
		l.columns, l.order.Columns = append(l.columns, column), append(l.order.Columns, mvcc.OrderColumn{Ordinal: column})
	}
	for i, ordinal := range l.columns {
		if cast, _ := KeyCast(child.Columns[ordinal].Type, parent.Columns[l.key.Columns[i]].Type); cast != nil {
			if l.casts == nil {
				l.casts = make([]*builtin.Function, len(l.columns))
			}
			l.casts[i] = cast
		}
	}
	// An index that starts with the columns spares a tree of the link's own.
	for _, x := range child.Indexes {
		if n := len(l.columns); !x.Partial && len(x.Columns) >= n && slices.Equal(slices.Sorted(slices.Values(x.Ordinals()[:n])), slices.Sorted(slices.Values(l.columns))) {
			l.order = x.Order()
			break
		}
	}
	for _, c := range l.order.Columns[:len(l.columns)] {
		if l.casts == nil {
			l.prefix = append(l.prefix, slices.Index(l.columns, c.Ordinal))
		}
	}
	return l
}

// KeyCast reports whether a column of one type can refer to a key of another, and returns the cast that this takes, if any.
func KeyCast(own, key types.Type) (cast *builtin.Function, ok bool) {
	isText := func(t types.Type) bool { return t.ID == types.Text || t.ID == types.Varchar }
	if own, key = own.Unmodified(), key.Unmodified(); own == key || own.IsInteger() && key.IsInteger() || isText(own) && isText(key) {
		return nil, true
	}
	return builtin.FindCast(own, key, builtin.Implicit)
}

// convert takes a child's values to the types of the parent's key.
func (l *link) convert(env *builtin.Env, values []types.Value) (err error) {
	for i, cast := range l.casts {
		if cast != nil && !values[i].Null && err == nil {
			values[i], err = cast.Eval(env, values[i:i+1])
		}
	}
	return err
}

// isSimple reports whether setting some columns needs no look at the others.
func (t *target) isSimple(ordinals []int) bool {
	isLinked := func(ordinal int) bool {
		return t.keyed[ordinal] || slices.ContainsFunc(t.parents, func(l *link) bool { return slices.Contains(l.columns, ordinal) })
	}
	return len(t.generated)+len(t.Checks) == 0 && !slices.ContainsFunc(ordinals, isLinked)
}
