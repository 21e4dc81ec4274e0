package system

import (
	"slices"

	"ankerdb/catalog"
)

func constraintTables() []table {
	return []table{
		{name: "pg_index", oid: 2610, rows: indexRows, columns: `indexrelid:oid indrelid:oid indnatts:int2 indnkeyatts:int2 indisunique:bool
			indnullsnotdistinct:bool indisprimary:bool indisexclusion:bool=f indimmediate:bool indisclustered:bool=f indisvalid:bool=t
			indcheckxmin:bool=f indisready:bool=t indislive:bool=t indisreplident:bool=f indkey:int2vector indcollation:oidvector indclass:oidvector
			indoption:int2vector indexprs:pg_node_tree indpred:pg_node_tree`},
		{name: "pg_indexes", rows: indexDefinitionRows, columns: `schemaname tablename indexname tablespace= indexdef:text`},
		{name: "pg_constraint", oid: pgConstraint, rows: constraintRows, columns: `oid:oid conname connamespace:oid contype:char condeferrable:bool
			condeferred:bool convalidated:bool conrelid:oid contypid:oid=0 conindid:oid conparentid:oid=0 confrelid:oid confupdtype:char confdeltype:char
			confmatchtype:char conislocal:bool=t coninhcount:int4=0 connoinherit:bool conkey:_int2 confkey:_int2 conpfeqop:_oid= conppeqop:_oid=
			conffeqop:_oid= confdelsetcols:_int2 conexclop:_oid= conbin:pg_node_tree`},
		{name: "pg_depend", oid: 2608, rows: dependencyRows, columns: `classid:oid objid:oid objsubid:int4 refclassid:oid refobjid:oid
			refobjsubid:int4 deptype:char`},
	}
}

// The bits of indoption.
const (
	descendingOption = 1
	nullsFirstOption = 2
)

func indexRows(c *Context, emit emitter) {
	c.objects().eachIndex(func(r *catalog.Relation, x *catalog.Index) {
		var keys, options []int
		var collations, classes []uint32
		for _, key := range x.Columns {
			column := &r.Columns[key.Ordinal]
			keys = append(keys, either(column.Hidden, 0, key.Ordinal+1))
			options = append(options, either(key.Descending, descendingOption, 0)|either(key.NullsFirst, nullsFirstOption, 0))
			collations, classes = append(collations, layoutOf(column.Type).collation), append(classes, operatorClassOf(column.Type))
		}
		keys = append(keys, attributeNumbers(x.Include)...)
		emit(x.ID, r.ID, len(keys), len(x.Columns), x.Unique, x.NullsNotDistinct, x.Primary, !x.Deferrable, keys, collations, classes, options,
			when(slices.Contains(keys, 0), nodeTree(indexNode, x.ID, 0)), when(x.Partial, nodeTree(columnNode, r.ID, x.Predicate)))
	})
}

func indexDefinitionRows(c *Context, emit emitter) {
	c.objects().eachIndex(func(r *catalog.Relation, x *catalog.Index) {
		emit(r.Schema, r.Name, x.Name, c.indexDefinition(r, x, false))
	})
}

var actionCodes = map[string]string{"no action": "a", "restrict": "r", "cascade": "c", "set null": "n", "set default": "d"}

func constraintRows(c *Context, emit emitter) {
	d := c.objects()
	for _, k := range d.constraints {
		r, schema, columns := k.table, d.schemaIDs[k.table.Schema], attributeNumbers(c.constrained(k))
		switch f := k.foreign; {
		case f != nil:
			emit(k.oid, k.name, schema, "f", f.Deferrable, f.InitiallyDeferred, !f.NotValid, r.ID, d.referencedIndex(f).ID, f.Parent,
				actionCodes[f.OnUpdate], actionCodes[f.OnDelete], either(f.MatchFull, "f", "s"), true, columns, attributeNumbers(f.ParentColumns),
				attributeNumbers(f.SetOnDelete), nil)
		case k.index != nil:
			emit(k.oid, k.name, schema, either(k.index.Primary, "p", "u"), k.index.Deferrable, k.index.InitiallyDeferred, true, r.ID, k.index.ID, 0,
				" ", " ", " ", true, columns, nil, nil, nil)
		default:
			emit(k.oid, k.name, schema, "c", false, false, !k.check.NotValid, r.ID, 0, 0, " ", " ", " ", false, columns, nil, nil, nodeTree(checkNode, k.oid, 0))
		}
	}
}

func (k *constraint) timing() (deferrable, initiallyDeferred bool) {
	switch {
	case k.foreign != nil:
		return k.foreign.Deferrable, k.foreign.InitiallyDeferred
	case k.index != nil:
		return k.index.Deferrable, k.index.InitiallyDeferred
	}
	return false, false
}

// constrained returns the ordinals of a constraint's columns.
func (c *Context) constrained(k *constraint) []int {
	switch {
	case k.foreign != nil:
		return k.foreign.Columns
	case k.index != nil:
		return indexOrdinals(k.index)
	}
	return c.mentioned(k.table, k.check.Expr)
}

func indexOrdinals(x *catalog.Index) []int {
	ordinals := make([]int, len(x.Columns))
	for i, key := range x.Columns {
		ordinals[i] = key.Ordinal
	}
	return ordinals
}

// shownOrdinals returns an index's keys and then the columns of INCLUDE.
func shownOrdinals(x *catalog.Index) []int { return append(indexOrdinals(x), x.Include...) }

// referencedIndex returns the unique index that a foreign key relies on.
func (d *directory) referencedIndex(f *catalog.ForeignKey) catalog.Index {
	wanted := slices.Sorted(slices.Values(f.ParentColumns))
	for _, x := range d.classes[f.Parent].table.Indexes {
		if x.Unique && !x.Partial && !x.Deferrable && slices.Equal(wanted, slices.Sorted(slices.Values(indexOrdinals(&x)))) {
			return x
		}
	}
	return catalog.Index{}
}
