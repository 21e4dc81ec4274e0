package ast

// Select is a query: a set operation if Set is not nil, VALUES if Values is not nil, and otherwise a SELECT.
// With, OrderBy, Limit and Offset apply to all three.
type Select struct {
	With []CTE

	Distinct      bool
	DistinctOn    []Expr
	Targets       []Target
	From          []FromItem
	Where         Expr
	GroupBy       []Expr
	GroupDistinct bool
	Having        Expr
	Windows       []*Window
	Locks         []LockClause

	Values [][]Expr
	Set    *SetOperation

	OrderBy       []SortKey
	Limit, Offset Expr
	WithTies      bool
}

// Window is an entry of WINDOW, or follows OVER.
type Window struct {
	Pos
	// Name is the one that WINDOW defines. Base is the window that this one extends, or is if Bare is set.
	Name, Base string
	Bare       bool
	Partition  []Expr
	OrderBy    []SortKey
	// Frame is nil for the default one.
	Frame *Frame
}

// Frame is a window's frame clause.
type Frame struct {
	// Unit is "range", "rows" or "groups". Exclude is "current row", "group", "ties" or empty.
	Unit, Exclude string
	Start, End    FrameBound
}

// FrameBound is the current row unless it has a direction, in which case it is unbounded unless it has an Offset.
type FrameBound struct {
	Preceding, Following bool
	Offset               Expr
}

// LockClause is FOR UPDATE or one of its relatives. No Tables means all.
type LockClause struct {
	Tables                    []*Table
	Share, NoWait, SkipLocked bool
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
	Name    string
	Columns []string
	// Write is set instead of Query for an INSERT, UPDATE or DELETE.
	Query                                    *Select
	Write                                    Statement
	Recursive, Materialized, NotMaterialized bool
	// Search and Cycle may be nil.
	Search *Search
	Cycle  *Cycle
}

// Search adds a column to a recursive query, by which its rows sort depth first or breadth first.
type Search struct {
	Pos
	BreadthFirst bool
	By           []string
	Order        string
}

// Cycle adds two columns to a recursive query: the Path to each row, and a Mark that is Closed if the row repeats one on it.
type Cycle struct {
	Pos
	By           []string
	Mark, Path   string
	Closed, Open Expr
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
	Schema, Name string
	Alias        Alias
	// Sample may be nil.
	Sample *Sample
}

// Sample is TABLESAMPLE. Seed may be nil.
type Sample struct {
	Pos
	Method string
	Args   []Expr
	Seed   Expr
}

// DerivedTable is a subquery in FROM.
type DerivedTable struct {
	Query   *Select
	Lateral bool
	Alias   Alias
}

// FunctionTable is a function in FROM, or several side by side.
type FunctionTable struct {
	Functions  []TableFunction
	Ordinality bool
	Alias      Alias
}

// TableFunction is a call, or an expression that is written like one. Columns declares the fields of a record.
type TableFunction struct {
	Name    string
	Expr    Expr
	Columns []ColumnDef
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
