package catalog

import (
	"slices"
	"strings"

	"ankerdb/access"
	"ankerdb/mvcc"
	"ankerdb/types"
)

// Relation is a table, a view or a sequence. It never changes once it is in a catalog: DDL makes a new one.
// Its JSON form is the one on disk, to which later versions may add fields.
type Relation struct {
	// ID stays the same through ALTER and TRUNCATE.
	ID      uint32   `json:"id"`
	Schema  string   `json:"schema"`
	Name    string   `json:"name"`
	Columns []Column `json:"columns"`
	// Keys, Indexes, Checks and ForeignKeys are for tables.
	Keys        []Key        `json:"keys,omitempty"`
	Indexes     []Index      `json:"indexes,omitempty"`
	Checks      []Check      `json:"checks,omitempty"`
	ForeignKeys []ForeignKey `json:"foreign_keys,omitempty"`
	// Sequence and View are nil unless the relation is one.
	Sequence *Sequence `json:"sequence,omitempty"`
	View     *View     `json:"view,omitempty"`
	access.Control
	// Comments are those on the relation and its parts.
	Comments []Comment `json:"comments,omitempty"`
	// OnCommit is "drop", "delete rows" or empty. It is for temporary tables.
	OnCommit string `json:"on_commit,omitempty"`
	// Data is nil for a view.
	Data Data `json:"-"`
}

// Comment describes an object, or, if Column is not 0, its column with that ordinal plus 1.
type Comment struct {
	Object uint32 `json:"object"`
	Column int    `json:"column,omitempty"`
	Text   string `json:"text"`
}

// Column describes one column. Its ordinal is its place in Relation.Columns.
type Column struct {
	Name    string     `json:"name"`
	Type    types.Type `json:"type"`
	NotNull bool       `json:"not_null,omitempty"`
	// Default is the SQL text of an expression, or empty.
	Default string `json:"default,omitempty"`
	// Generated is the SQL text of a stored expression over the other columns, or empty.
	Generated string `json:"generated,omitempty"`
	// Identity is "always", "default" or empty. Default then calls the column's sequence.
	Identity string `json:"identity,omitempty"`
	// Hidden marks a column that SQL cannot name: one that was dropped, or that holds an index's expression or predicate.
	Hidden bool `json:"hidden,omitempty"`
}

// A partial index's predicate is kept as a value that is true or NULL.
const conditionPrefix, conditionSuffix = "CASE WHEN ", " THEN true END"

// TrueWhere returns the generating expression of the column for an index's predicate.
func TrueWhere(condition string) string { return conditionPrefix + condition + conditionSuffix }

// Condition undoes TrueWhere for a column that holds a predicate.
func (c *Column) Condition() (string, bool) {
	return strings.TrimSuffix(strings.TrimPrefix(c.Generated, conditionPrefix), conditionSuffix), c.Hidden && c.Name == PredicateName
}

// PredicateName is that of each column that holds a predicate.
const PredicateName = "(predicate)"

// Key enforces one of the table's unique Indexes, which has the same name, with a hash index.
// A partial index's Key ends with its predicate's column.
type Key struct {
	Name    string `json:"name"`
	Columns []int  `json:"columns"`
	Primary bool   `json:"primary,omitempty"`
	// EqualNulls counts the first columns, in which two NULLs are the same value.
	EqualNulls int `json:"equal_nulls,omitempty"`
}

// Index is an index as users know it: made by CREATE INDEX, or by a primary key or unique constraint. It has a B+tree.
type Index struct {
	ID      uint32        `json:"id"`
	Name    string        `json:"name"`
	Columns []IndexColumn `json:"columns"`
	// Include lists the columns of INCLUDE. Any column is at hand from any index, so they are only shown.
	Include []int `json:"include,omitempty"`
	// Predicate, if Partial is set, is the ordinal of a hidden column that is true for the indexed rows and NULL for others.
	Partial          bool `json:"partial,omitempty"`
	Predicate        int  `json:"predicate,omitempty"`
	Unique           bool `json:"unique,omitempty"`
	Primary          bool `json:"primary,omitempty"`
	NullsNotDistinct bool `json:"nulls_not_distinct,omitempty"`
	// A Deferrable unique constraint has no Key.
	Deferrable        bool `json:"deferrable,omitempty"`
	InitiallyDeferred bool `json:"initially_deferred,omitempty"`
	// Constraint is the ID of the constraint that made the index, or 0.
	Constraint uint32 `json:"constraint,omitempty"`
}

// IndexColumn is one column of an index. An expression is a hidden generated column.
type IndexColumn = mvcc.OrderColumn

// Check is a CHECK constraint.
type Check struct {
	ID   uint32 `json:"id"`
	Name string `json:"name"`
	// Expr is SQL text.
	Expr     string `json:"expr"`
	NotValid bool   `json:"not_valid,omitempty"`
}

// ForeignKey says that Columns, unless one is NULL, equal ParentColumns in a row of the relation Parent.
// Those are the columns of one of the parent's Keys, in any order.
type ForeignKey struct {
	ID            uint32 `json:"id"`
	Name          string `json:"name"`
	Columns       []int  `json:"columns"`
	Parent        uint32 `json:"parent"`
	ParentColumns []int  `json:"parent_columns"`
	// OnDelete and OnUpdate are "no action", "restrict", "cascade", "set null" or "set default".
	OnDelete          string `json:"on_delete"`
	OnUpdate          string `json:"on_update"`
	MatchFull         bool   `json:"match_full,omitempty"`
	Deferrable        bool   `json:"deferrable,omitempty"`
	InitiallyDeferred bool   `json:"initially_deferred,omitempty"`
	NotValid          bool   `json:"not_valid,omitempty"`
	// SetOnDelete, unless nil, limits the columns that OnDelete sets.
	SetOnDelete []int `json:"set_on_delete,omitempty"`
}

// Sequence is a sequence's definition.
type Sequence struct {
	Type      types.Type `json:"type"`
	Start     int64      `json:"start"`
	Increment int64      `json:"increment"`
	Min       int64      `json:"min"`
	Max       int64      `json:"max"`
	Cache     int64      `json:"cache"`
	Cycle     bool       `json:"cycle,omitempty"`
	// Owner is the ID of the table whose column OwnerColumn owns the sequence, or 0.
	Owner       uint32 `json:"owner,omitempty"`
	OwnerColumn int    `json:"owner_column,omitempty"`
	// Counter is shared by all definitions of the sequence since it was last restarted.
	Counter *Counter `json:"counter"`
}

// Virtual is the Data of a relation whose rows the engine computes when it is scanned.
type Virtual struct{ Estimate float64 }

// Rows implements Data.
func (v *Virtual) Rows() float64 { return v.Estimate }

// Statistics implements Data.
func (v *Virtual) Statistics(int) *Statistics { return &Statistics{Distinct: v.Estimate, Min: 1} }

// View is a stored query.
type View struct {
	// Query is the SQL text of a SELECT.
	Query string `json:"query"`
	// Fields are the names that the query gives its columns.
	Fields []string `json:"fields"`
	// Bindings fixes what the query's names stood for when the view was made.
	Bindings []Binding `json:"bindings,omitempty"`
}

// BindingKind tells how a text names an object.
type BindingKind string

// The kinds of binding.
const (
	InFrom    BindingKind = "from"
	AsType    BindingKind = "type"
	AsLiteral BindingKind = "regclass"
	AsColumn  BindingKind = "column"
)

// Binding ties a name in stored SQL to an object.
type Binding struct {
	Kind BindingKind `json:"kind"`
	// Position counts characters from 1.
	Position int32  `json:"position"`
	ID       uint32 `json:"id"`
	// Name is the one that the text uses, if the relation has no alias there.
	Name string `json:"name,omitempty"`
	// Columns has, by ordinal, the names that the relation's columns had. That of a hidden one is empty.
	Columns []string `json:"columns,omitempty"`
	// Used lists the ordinals that the text refers to.
	Used []int `json:"used,omitempty"`
}

// Data is a table's contents, as far as planning needs to know them.
type Data interface {
	// Rows estimates the number of live rows.
	Rows() float64
	// Statistics describes a column, sampling it first if it has changed much. It never returns nil.
	Statistics(column int) *Statistics
}

// Statistics describes a column's values. They guide the planner and are never relied on for an answer.
type Statistics struct {
	// Distinct estimates the number of different values other than NULL.
	Distinct float64
	// Sample holds values from up to SampleRows rows, NULLs included. All of a table's columns
	// are sampled at the same rows, so evaluating a filter on the samples also captures correlation.
	Sample []types.Value
	// Min and Max bound the words of an ordered word type. Min > Max if they are not known.
	Min, Max int64
}

// SampleRows is the size of a table's sample.
const SampleRows = 1024

// ColumnNamed returns a column's ordinal, or -1.
func (r *Relation) ColumnNamed(name string) int {
	return slices.IndexFunc(r.Columns, func(c Column) bool { return c.Name == name && !c.Hidden })
}

// Attributes counts the columns that users know of, dropped ones included. Those that serve indexes follow them.
func (r *Relation) Attributes() int {
	n := len(r.Columns)
	for n > 0 && r.Columns[n-1].Hidden && r.Columns[n-1].Generated != "" {
		n--
	}
	return n
}

// IndexNamed returns the place in Indexes of the one with that name, or -1.
func (r *Relation) IndexNamed(name string) int {
	return slices.IndexFunc(r.Indexes, func(x Index) bool { return x.Name == name })
}

// KeyOn returns the place in Keys of one that has just these columns, in any order, or -1.
func (r *Relation) KeyOn(ordinals []int) int {
	sorted := slices.Sorted(slices.Values(ordinals))
	return slices.IndexFunc(r.Keys, func(k Key) bool { return slices.Equal(sorted, slices.Sorted(slices.Values(k.Columns))) })
}

// Order describes the index's B+tree.
func (x *Index) Order() *mvcc.Order {
	return &mvcc.Order{Columns: x.Columns, Partial: x.Partial, Predicate: x.Predicate}
}

// Ordinals returns the columns that the index is made of: its own, and then its predicate's.
func (x *Index) Ordinals() (ordinals []int) {
	for _, c := range x.Columns {
		ordinals = append(ordinals, c.Ordinal)
	}
	if x.Partial {
		ordinals = append(ordinals, x.Predicate)
	}
	return ordinals
}

// IsTable reports whether the relation has rows in the column store.
func (r *Relation) IsTable() bool {
	_, stored := r.Data.(*Stored)
	return stored
}

// IsTemporary reports whether the relation ends with its connection.
func (r *Relation) IsTemporary() bool { return IsTemporarySchema(r.Schema) }

// IsSystem reports whether the relation is one of those that describe the others.
func (r *Relation) IsSystem() bool { return r.ID < FirstID }

// PrimaryKey returns the primary key, or nil.
func (r *Relation) PrimaryKey() *Key {
	if i := slices.IndexFunc(r.Keys, func(k Key) bool { return k.Primary }); i >= 0 {
		return &r.Keys[i]
	}
	return nil
}
