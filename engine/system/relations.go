package system

import (
	"fmt"

	"ankerdb/access"
	"ankerdb/catalog"
	"ankerdb/sql/parse"
)

const pageBytes = 8192

func relationTables() []table {
	return []table{
		{name: "pg_namespace", oid: pgNamespace, rows: namespaceRows, columns: `oid:oid nspname nspowner:oid nspacl:_aclitem`},
		{name: "pg_class", oid: pgClass, rows: classRows, columns: `oid:oid relname relnamespace:oid reltype:oid reloftype:oid=0 relowner:oid
			relam:oid relfilenode:oid reltablespace:oid=0 relpages:int4 reltuples:float4 relallvisible:int4=0 reltoastrelid:oid=0 relhasindex:bool
			relisshared:bool=f relpersistence:char relkind:char relnatts:int2 relchecks:int2 relhasrules:bool relhastriggers:bool relhassubclass:bool=f
			relrowsecurity:bool=f relforcerowsecurity:bool=f relispopulated:bool=t relreplident:char relispartition:bool=f relrewrite:oid=0
			relfrozenxid:xid=0 relminmxid:xid=0 relacl:_aclitem reloptions:_text= relpartbound:pg_node_tree=`},
		{name: "pg_attribute", oid: 1249, rows: attributeRows, columns: `attrelid:oid attname atttypid:oid attstattarget:int4=-1 attlen:int2
			attnum:int2 attndims:int4 attcacheoff:int4=-1 atttypmod:int4 attbyval:bool attalign:char attstorage:char attcompression:char=''
			attnotnull:bool atthasdef:bool atthasmissing:bool=f attidentity:char attgenerated:char attisdropped:bool attislocal:bool=t
			attinhcount:int4=0 attcollation:oid attacl:_aclitem= attoptions:_text= attfdwoptions:_text= attmissingval:_text=`},
		{name: "pg_attrdef", oid: pgAttrdef, rows: defaultRows, columns: `oid:oid adrelid:oid adnum:int2 adbin:pg_node_tree`},
		{name: "pg_sequence", oid: 2224, rows: sequenceRows, columns: `seqrelid:oid seqtypid:oid seqstart:int8 seqincrement:int8 seqmax:int8
			seqmin:int8 seqcache:int8 seqcycle:bool`},
		{name: "pg_rewrite", oid: pgRewrite, rows: ruleRows, columns: `oid:oid rulename=_RETURN ev_class:oid ev_type:char=1 ev_enabled:char=O
			is_instead:bool=t ev_qual:pg_node_tree=<> ev_action:pg_node_tree`},
		{name: "pg_description", oid: 2609, rows: descriptionRows, columns: `objoid:oid classoid:oid objsubid:int4 description:text`},
		{name: "pg_tables", rows: tableRows, columns: `schemaname tablename tableowner tablespace= hasindexes:bool hasrules:bool=f
			hastriggers:bool rowsecurity:bool=f`},
		{name: "pg_views", rows: viewRows, columns: `schemaname viewname viewowner definition:text`},
		{name: "pg_sequences", rows: sequenceStateRows, columns: `schemaname sequencename sequenceowner data_type:regtype start_value:int8
			min_value:int8 max_value:int8 increment_by:int8 cycle:bool cache_size:int8 last_value:int8`},
	}
}

func namespaceRows(c *Context, emit emitter) {
	for _, s := range c.Catalog.Schemas() {
		emit(s.ID, s.Name, uint32(s.Owner()), c.aclItems(s.Control))
	}
}

// hasTriggers is set where PostgreSQL has them for foreign keys, since tools look for those only then.
func (c *Context) hasTriggers(r *catalog.Relation) bool {
	return len(r.ForeignKeys) > 0 || len(c.Catalog.Referencing(r.ID)) > 0
}

func classRows(c *Context, emit emitter) {
	d := c.objects()
	for _, r := range d.relations {
		kind, schema, persistence := kindOf(r), d.schemaIDs[r.Schema], either(r.IsTemporary(), "t", "p")
		rows, pages := -1.0, 0
		if stored, ok := r.Data.(*catalog.Stored); ok {
			rows, pages = stored.Rows(), (tableBytes(r)+pageBytes-1)/pageBytes
		}
		emit(r.ID, r.Name, schema, either(kind == "S", 0, rowTypeBand+r.ID), uint32(r.Owner()), either(kind == "r", heapOID, 0), either(kind == "v", 0, r.ID), pages, rows,
			len(r.Indexes) > 0, persistence, kind, len(attributes(r)), len(r.Checks), kind == "v", c.hasTriggers(r), either(kind == "r", "d", "n"), c.aclItems(r.Control))
		for _, x := range r.Indexes {
			emit(x.ID, x.Name, schema, 0, uint32(r.Owner()), btreeOID, x.ID, 0, rows, false, persistence, "i", len(shownOrdinals(&x)), 0, false, false, "n", nil)
		}
	}
}

var identityCodes = map[string]string{"always": "a", "default": "d"}

func attributeRows(c *Context, emit emitter) {
	d := c.objects()
	attribute := func(relation uint32, ordinal int, column *catalog.Column) {
		if column.Hidden {
			emit(relation, fmt.Sprintf("........pg.dropped.%d........", ordinal+1), 0, -1, ordinal+1, 0, -1, false, "i", "p", false, false, "", "", true, 0)
			return
		}
		t := column.Type
		l := layoutOf(t)
		emit(relation, column.Name, t.OID(), l.length, ordinal+1, either(l.isArray, 1, 0), int(t.Modifier()), l.byValue, l.align, l.storage,
			column.NotNull, hasDefault(column), identityCodes[column.Identity], either(column.Generated != "", "s", ""), false, l.collation)
	}
	for _, r := range d.relations {
		for ordinal := range attributes(r) {
			attribute(r.ID, ordinal, &r.Columns[ordinal])
		}
	}
	d.eachIndex(func(r *catalog.Relation, x *catalog.Index) {
		for i, ordinal := range shownOrdinals(x) {
			attribute(x.ID, i, &catalog.Column{Name: indexColumnName(&r.Columns[ordinal]), Type: r.Columns[ordinal].Type})
		}
	})
}

// indexColumnName names an expression as a select list would.
func indexColumnName(column *catalog.Column) string {
	if !column.Hidden {
		return column.Name
	}
	if query, err := parse.Query("SELECT " + column.Generated); err == nil && query.Targets[0].Name != "?column?" {
		return query.Targets[0].Name
	}
	return "expr"
}

func defaultRows(c *Context, emit emitter) {
	c.objects().eachDefault(func(oid uint32, r *catalog.Relation, ordinal int) {
		emit(oid, r.ID, ordinal+1, nodeTree(columnNode, r.ID, ordinal))
	})
}

func sequenceRows(c *Context, emit emitter) {
	for _, r := range c.objects().users {
		if s := r.Sequence; s != nil {
			emit(r.ID, s.Type.OID(), s.Start, s.Increment, s.Max, s.Min, s.Cache, s.Cycle)
		}
	}
}

func sequenceStateRows(c *Context, emit emitter) {
	for _, r := range c.objects().users {
		if s := r.Sequence; s != nil {
			last, called := c.Server.SequenceState(r)
			emit(r.Schema, r.Name, c.roleName(r.Owner()), c.regType(s.Type), s.Start, s.Min, s.Max, s.Increment, s.Cycle, s.Cache,
				when(called && c.holds(access.Select|access.Usage, r), last))
		}
	}
}

func ruleRows(c *Context, emit emitter) {
	for _, r := range c.objects().users {
		if r.View != nil {
			emit(ruleBand+r.ID, r.ID, r.View.Query)
		}
	}
}

// classOf returns the OID of the catalog that lists an object, or 0.
func (d *directory) classOf(oid uint32) uint32 {
	switch {
	case d.classes[oid].table != nil:
		return pgClass
	case d.constraintByID[oid] != nil:
		return pgConstraint
	case d.typeByID[oid] != nil:
		return pgType
	case d.schemaNames[oid] != "":
		return pgNamespace
	}
	return 0
}

func descriptionRows(c *Context, emit emitter) {
	d := c.objects()
	for key, text := range d.comments {
		if class := d.classOf(key.object); class != 0 {
			emit(key.object, class, key.column, text)
		}
	}
}

func tableRows(c *Context, emit emitter) {
	for _, r := range c.objects().relations {
		if kindOf(r) == "r" {
			emit(r.Schema, r.Name, c.roleName(r.Owner()), len(r.Indexes) > 0, c.hasTriggers(r))
		}
	}
}

func viewRows(c *Context, emit emitter) {
	for _, r := range c.objects().relations {
		if kindOf(r) == "v" {
			emit(r.Schema, r.Name, c.roleName(r.Owner()), c.viewDefinition(r, false))
		}
	}
}
