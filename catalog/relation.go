package catalog

import (
	"slices"

	"ankerdb/mvcc"
	"ankerdb/types"
)

// Relation is a table or a view. It never changes once it is in a catalog: DDL makes a new one.
type Relation struct {
	// ID stays the same through ALTER and TRUNCATE.
	ID      uint32
	Name    string
	Columns []Column
	Keys    []Key
	Schema  string
	// Indexes, Checks and ForeignKeys are for tables.
	Indexes     []Index
	Checks      []Check
	ForeignKeys []ForeignKey
	// Sequence is nil unless the relation is one.
	Sequence *Sequence
	// View is nil for a table.
	View *View
	// Data is nil for a view.
	Data Data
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

// Key enforces one of the table's unique Indexes, which has the same name, with a hash index.
// A partial index's Key ends with its predicate's column.
type Key struct {
	Name    string `json:"name"`
	Columns []int  `json:"columns"`
	Primary bool   `json:"primary,omitempty"`
}

// Index is an index as users know it: made by CREATE INDEX, or by a primary key or unique constraint. It has a B+tree.
type Index struct {
	ID      uint32        `json:"id"`
	Name    string        `json:"name"`
	Columns []IndexColumn `json:"columns"`
	// Predicate, if Partial is set, is the ordinal of a hidden column that is true for the indexed rows and NULL for others.
	Partial   bool `json:"partial,omitempty"`
	Predicate int  `json:"predicate,omitempty"`
	Unique    bool `json:"unique,omitempty"`
	Primary   bool `json:"primary,omitempty"`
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
}

// Sequence is a sequence's definition. Its current value is not transactional, and so is not here.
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
	// Uses lists the IDs of the relations that the query names.
	Uses []uint32 `json:"uses,omitempty"`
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
	return slices.IndexFunc(r.Columns, func(c Column) bool { return c.Name == name })
}

// PrimaryKey returns the primary key, or nil.
func (r *Relation) PrimaryKey() *Key {
	if i := slices.IndexFunc(r.Keys, func(k Key) bool { return k.Primary }); i >= 0 {
		return &r.Keys[i]
	}
	return nil
}
