package ast

// ColumnName is a column that a statement writes.
type ColumnName struct {
	Pos
	Name string
	// Indexes is set if only an element is written.
	Indexes []Index
}

// Insert is INSERT.
type Insert struct {
	With    []CTE
	Table   *Table
	Columns []ColumnName
	// Source is nil for DEFAULT VALUES.
	Source     *Select
	Overriding Overriding
	OnConflict *OnConflict
	Returning  []Target
	// MySQL is nil in PostgreSQL's dialect, here and in the other writes.
	MySQL *MySQLWrite
}

// Overriding tells what becomes of a value that is given for an identity column.
type Overriding uint8

// The forms of OVERRIDING.
const (
	OverrideNothing Overriding = iota
	OverrideSystemValue
	OverrideUserValue
)

// OnConflict is ON CONFLICT. It names its key by Constraint, by Key and KeyWhere, or not at all.
type OnConflict struct {
	Pos
	Constraint string
	Key        []Expr
	KeyWhere   Expr
	// Set is nil for DO NOTHING.
	Set   []Assignment
	Where Expr
	// Replace, which is for MySQL, deletes the rows that are in the way.
	Replace bool
}

// Merge is MERGE.
type Merge struct {
	With    []CTE
	Table   *Table
	Source  FromItem
	On      Expr
	Clauses []MergeClause
}

// MergeClause is one WHEN. It does nothing unless Set, Delete or Insert is set. Insert has no Table.
type MergeClause struct {
	Matched   bool
	Condition Expr
	Set       []Assignment
	Delete    bool
	Insert    *Insert
}

// Assignment is one entry of SET: one column and its Value, or any number of columns and a Query for them.
type Assignment struct {
	Columns []ColumnName
	Value   Expr
	Query   *Subquery
}

// Update is UPDATE.
type Update struct {
	With      []CTE
	Table     *Table
	Set       []Assignment
	From      []FromItem
	Where     Expr
	Returning []Target
	MySQL     *MySQLWrite
}

// Delete is DELETE.
type Delete struct {
	With      []CTE
	Table     *Table
	Using     []FromItem
	Where     Expr
	Returning []Target
	MySQL     *MySQLWrite
}
