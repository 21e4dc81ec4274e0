package catalog

import (
	"slices"

	"ankerdb/types"
)

// Relation is a table or a view. It never changes once it is in a catalog: DDL makes a new one.
type Relation struct {
	// ID stays the same through ALTER and TRUNCATE.
	ID      uint32
	Name    string
	Columns []Column
	Keys    []Key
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
}

// Key is a primary key or a unique constraint, with a hash index behind it.
type Key struct {
	Name    string `json:"name"`
	Columns []int  `json:"columns"`
	Primary bool   `json:"primary,omitempty"`
}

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
