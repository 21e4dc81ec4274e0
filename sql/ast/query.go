package ast

// Select is a query: a set operation if Set is not nil, VALUES if Values is not nil, and otherwise a SELECT.
// With, OrderBy, Limit and Offset apply to all three.
type Select struct {
	With []CTE

	Distinct bool
	Targets  []Target
	From     []FromItem
	Where    Expr
	GroupBy  []Expr
	Having   Expr

	Values [][]Expr
	Set    *SetOperation

	OrderBy       []SortKey
	Limit, Offset Expr
}

// Target is one entry of a select list or of RETURNING.
type Target struct {
	// Name is empty where the columns keep their own names: for a star, and for a subquery that selects one.
	Name string
	Expr Expr
}

// SortKey is one entry of ORDER BY.
type SortKey struct {
	Expr                   Expr
	Descending, NullsFirst bool
}

// SetKind is a set operator.
type SetKind uint8

// The set operators.
const (
	Union SetKind = iota
	Intersect
	Except
)

// SetOperation combines two queries.
type SetOperation struct {
	Kind        SetKind
	All         bool
	Left, Right *Select
}

// CTE is one query of a WITH clause.
type CTE struct {
	Pos
	Name                          string
	Columns                       []string
	Query                         *Select
	Materialized, NotMaterialized bool
}

// FromItem is a *Table, *DerivedTable, *FunctionTable or *Join.
type FromItem interface{ fromItem() }

// Alias renames a FromItem and its first columns. The zero value renames nothing.
type Alias struct {
	Name    string
	Columns []string
}

// Table names a table, a view or a CTE.
type Table struct {
	Pos
	Name string
	// Qualified tells that a schema was given, so the name is not a CTE's.
	Qualified bool
	Alias     Alias
}

// DerivedTable is a subquery in FROM.
type DerivedTable struct {
	Query   *Select
	Lateral bool
	Alias   Alias
}

// FunctionTable is a function in FROM.
type FunctionTable struct {
	Call  *Call
	Alias Alias
}

// JoinKind tells which rows without a match a join keeps.
type JoinKind uint8

// The kinds of join.
const (
	InnerJoin JoinKind = iota
	LeftJoin
	RightJoin
	FullJoin
)

// Join is an explicit join. At most one of On, Using and Natural is set.
type Join struct {
	Kind        JoinKind
	Left, Right FromItem
	On          Expr
	Using       []string
	Natural     bool
	// UsingAlias names the columns of Using alone.
	UsingAlias string
	Alias      Alias
}

func (*Table) fromItem()         {}
func (*DerivedTable) fromItem()  {}
func (*FunctionTable) fromItem() {}
func (*Join) fromItem()          {}

// ColumnName is a column that a statement writes.
type ColumnName struct {
	Pos
	Name string
}

// Insert is INSERT.
type Insert struct {
	With    []CTE
	Table   *Table
	Columns []ColumnName
	// Source is nil for DEFAULT VALUES.
	Source    *Select
	Returning []Target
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
}

// Delete is DELETE.
type Delete struct {
	With      []CTE
	Table     *Table
	Using     []FromItem
	Where     Expr
	Returning []Target
}
