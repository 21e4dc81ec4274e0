package system

import (
	"runtime"
	"sync"
	"weak"

	"ankerdb/catalog"
	"ankerdb/types"
)

// Well-known OIDs.
const (
	catalogSchemaOID = 11
	heapOID          = 2
	btreeOID         = 403
	defaultCollation = 100
	cCollation       = 950

	pgType       = 1247
	pgClass      = 1259
	pgAttrdef    = 2604
	pgConstraint = 2606
	pgNamespace  = 2615
	pgRewrite    = 2618
)

// Objects that the catalog does not number take their OIDs from bands far above its counter.
// The first three add their relation's ID, and the others count.
const (
	rowTypeBand uint32 = (iota + 1) << 28
	rowArrayBand
	ruleBand
	defaultBand
	labelBand
)

// class is a row of pg_class: a relation, or one of its indexes.
type class struct {
	table *catalog.Relation
	index *catalog.Index
}

// constraint is a row of pg_constraint. One of index, check and foreign is set.
type constraint struct {
	oid     uint32
	name    string
	table   *catalog.Relation
	index   *catalog.Index
	check   *catalog.Check
	foreign *catalog.ForeignKey
}

// directory finds a catalog's objects by OID. It must not refer to the catalog, whose end frees it.
type directory struct {
	// relations holds the system's and then the users'.
	relations, users []*catalog.Relation
	classes          map[uint32]class
	constraints      []*constraint
	constraintByID   map[uint32]*constraint
	types            []*typeEntry
	typeByID         map[uint32]*typeEntry
	schemaIDs        map[string]uint32
	schemaNames      map[uint32]string
	comments         map[columnKey]string
	// ownedSequences is keyed by ordinal, and comments by attribute number.
	ownedSequences map[columnKey]*catalog.Relation
}

// columnKey names an object, or one of its columns.
type columnKey struct {
	object uint32
	column int
}

// directories maps a weak.Pointer to a catalog to its *directory.
var directories sync.Map

func (c *Context) objects() *directory {
	if c.directory == nil {
		key := weak.Make(c.Catalog)
		d, found := directories.Load(key)
		if !found {
			if d, found = directories.LoadOrStore(key, newDirectory(c.Catalog)); !found {
				runtime.AddCleanup(c.Catalog, func(key weak.Pointer[catalog.Catalog]) { directories.Delete(key) }, key)
			}
		}
		c.directory = d.(*directory)
	}
	return c.directory
}

func newDirectory(c *catalog.Catalog) *directory {
	d := &directory{
		users: c.Relations(), classes: map[uint32]class{}, constraintByID: map[uint32]*constraint{}, typeByID: map[uint32]*typeEntry{},
		schemaIDs: map[string]uint32{}, schemaNames: map[uint32]string{}, comments: map[columnKey]string{}, ownedSequences: map[columnKey]*catalog.Relation{},
	}
	for _, s := range c.Schemas() {
		d.schemaIDs[s.Name], d.schemaNames[s.ID] = s.ID, s.Name
	}
	for _, comment := range c.Comments() {
		d.comments[columnKey{comment.Object, comment.Column}] = comment.Text
	}
	for _, s := range systemRelations {
		d.relations = append(d.relations, s.relation)
	}
	d.relations = append(d.relations, d.users...)
	d.addTypes(builtinTypes()...)
	for _, e := range c.Enums() {
		d.addTypes(withArray(&typeEntry{oid: e.Type.OID(), array: types.ArrayOf(e.Type).OID(), schema: e.Schema, name: e.Name, kind: "e", of: e.Type})...)
	}
	for _, r := range d.relations {
		d.addRelation(r)
	}
	return d
}

func (d *directory) addTypes(entries ...*typeEntry) {
	for _, e := range entries {
		d.types, d.typeByID[e.oid] = append(d.types, e), e
	}
}

func (d *directory) addRelation(r *catalog.Relation) {
	d.classes[r.ID] = class{table: r}
	if r.Sequence == nil {
		d.addTypes(withArray(&typeEntry{
			oid: rowTypeBand + r.ID, array: rowArrayBand + r.ID, relation: r.ID, schema: r.Schema, name: r.Name, kind: "c", of: types.Of(types.Record),
		})...)
	} else {
		d.ownedSequences[columnKey{r.Sequence.Owner, r.Sequence.OwnerColumn}] = r
	}
	add := func(k *constraint) { d.constraints, d.constraintByID[k.oid] = append(d.constraints, k), k }
	for i := range r.Checks {
		add(&constraint{oid: r.Checks[i].ID, name: r.Checks[i].Name, table: r, check: &r.Checks[i]})
	}
	for i := range r.Indexes {
		x := &r.Indexes[i]
		if d.classes[x.ID] = (class{r, x}); x.Constraint != 0 {
			add(&constraint{oid: x.Constraint, name: x.Name, table: r, index: x})
		}
	}
	for i := range r.ForeignKeys {
		add(&constraint{oid: r.ForeignKeys[i].ID, name: r.ForeignKeys[i].Name, table: r, foreign: &r.ForeignKeys[i]})
	}
}

// eachIndex visits the indexes of all tables.
func (d *directory) eachIndex(visit func(r *catalog.Relation, x *catalog.Index)) {
	for _, r := range d.users {
		for i := range r.Indexes {
			visit(r, &r.Indexes[i])
		}
	}
}

// eachDefault visits the columns that have a row in pg_attrdef.
func (d *directory) eachDefault(visit func(oid uint32, r *catalog.Relation, ordinal int)) {
	oid := defaultBand
	for _, r := range d.users {
		for ordinal := range r.Columns {
			if hasDefault(&r.Columns[ordinal]) {
				oid++
				visit(oid, r, ordinal)
			}
		}
	}
}

func hasDefault(c *catalog.Column) bool {
	return !c.Hidden && c.Identity == "" && (c.Default != "" || c.Generated != "")
}

func (k class) name() string {
	if k.index != nil {
		return k.index.Name
	}
	return k.table.Name
}

// kindOf returns a relation's relkind.
func kindOf(r *catalog.Relation) string {
	switch s := systemByID[r.ID]; {
	case r.Sequence != nil:
		return "S"
	case r.View != nil || s != nil && s.isView:
		return "v"
	}
	return "r"
}

// attributes returns the columns that pg_attribute shows.
func attributes(r *catalog.Relation) []catalog.Column { return r.Columns[:r.Attributes()] }

func attributeNumbers(ordinals []int) []int {
	var numbers []int
	for _, ordinal := range ordinals {
		numbers = append(numbers, ordinal+1)
	}
	return numbers
}
