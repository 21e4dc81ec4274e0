// Package plan is the typed form of a statement: relational operators over scalar expressions.
// The binder builds it, the optimizer rewrites it in place, and after that it is read-only,
// so many executions may share it.
package plan

import (
	"ankerdb/access"
	"ankerdb/catalog"
	"ankerdb/types"
)

// ColumnID names a column throughout one Query. IDs are dense and start at 0.
type ColumnID int32

// ColumnInfo describes a column.
type ColumnInfo struct {
	// Name is for EXPLAIN, as in "orders.o_custkey".
	Name string
	Type types.Type
}

// Field is one column of a statement's result.
type Field struct {
	Name   string
	Column ColumnID
	Type   types.Type
	// Table and Attribute are the OID and the column number of a field that comes straight from a table, or 0.
	Table     uint32
	Attribute int16
}

// Query is a SELECT, INSERT, UPDATE or DELETE.
type Query struct {
	Root Node
	// Fields are the result's columns: Root's for a SELECT, and RETURNING's for a write.
	Fields []Field
	// Write is nil for a SELECT.
	Write *Write
	// Columns is indexed by ColumnID.
	Columns []ColumnInfo
	// Params gives the types of the client's parameters.
	Params []types.Type
	// Computed[i] gives the value of parameter len(Params)+i. Each may use those before it.
	Computed []ComputedParam
	// Uses lists the relations that the statement names, views included.
	Uses []*catalog.Relation
	// Needs lists the privileges that the statement takes, those of Before included.
	Needs []*Need
	// Before holds the writes in WITH, in order. Each is a plan of its own with the same Params.
	Before []*Query
}

// Need is the privileges that one mention of a relation takes.
type Need struct {
	Relation *catalog.Relation
	All      access.Privilege
	// View, unless nil, holds the mention, and then its owner needs the privileges.
	View *catalog.Relation
}

// ComputedParam is a subquery without outer references, taken out of its expression by the optimizer.
// Its value is Column of Root's row: NULL if there is none, and an error if there are two.
type ComputedParam struct {
	Root   Node
	Column ColumnID
}

// WriteKind tells the writes apart.
type WriteKind uint8

// The writes.
const (
	Insert WriteKind = iota
	Update
	Delete
	Merge
)

// Write is what a statement does with each row of its Query's Root.
type Write struct {
	Kind  WriteKind
	Table *catalog.Relation
	// RowID is Root's column that locates the row to update or delete. A row may come more than once.
	RowID ColumnID
	// Values[i] is Root's column with the new value for the table's column Ordinals[i], in that column's
	// exact type. An insert lists every column in order, with defaults filled in. The executor computes generated
	// columns: an insert gives NULL for them, and an update leaves them out.
	Ordinals []int
	Values   []ColumnID
	// Returning[i] computes Fields[i]. It holds no subquery, and sees Carried and Written.
	Returning []*Expr
	// Written names the table's columns, by ordinal, as they are after an insert or update or before a delete.
	Written []ColumnID
	// Carried lists Root's columns that Returning uses, from UPDATE's FROM or DELETE's USING.
	Carried []ColumnID
	// OnConflict may be set for an insert.
	OnConflict *OnConflict
	// Clauses is set for a merge, which has no Ordinals. The last of its Values is an integer: the index
	// of the clause that applies to the row, or NULL for none. RowID is NULL for a row without a match.
	Clauses []MergeClause
}

// NewColumn adds a column to the query.
func (q *Query) NewColumn(name string, t types.Type) ColumnID {
	q.Columns = append(q.Columns, ColumnInfo{name, t})
	return ColumnID(len(q.Columns) - 1)
}

// Ref makes a reference to one of the query's columns.
func (q *Query) Ref(id ColumnID) *Expr { return NewColumnRef(id, q.Columns[id].Type) }

// RootColumns lists the columns that the statement takes from Root, in the order that executors deliver them:
// a SELECT's fields, or a write's Values, then Carried, then RowID unless it is an insert. IDs may repeat.
func (q *Query) RootColumns() []ColumnID {
	var columns []ColumnID
	if w := q.Write; w != nil {
		columns = append(append(columns, w.Values...), w.Carried...)
		if w.Kind != Insert {
			columns = append(columns, w.RowID)
		}
		return columns
	}
	for _, field := range q.Fields {
		columns = append(columns, field.Column)
	}
	return columns
}

// Actual is what EXPLAIN ANALYZE measured at one node.
type Actual struct {
	Rows int64
	// Milliseconds runs from the node's start to its last row.
	Milliseconds float64
}
