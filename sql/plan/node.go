package plan

import (
	"ankerdb/catalog"
	"ankerdb/sql/builtin"
)

// Node is a relational operator. Nodes form a tree: none has two parents.
type Node interface {
	// Inputs returns the places that hold the node's children, so that a pass can replace them.
	Inputs() []*Node
	// Output lists the columns that the node can produce. An executor produces only those that are used.
	Output() []ColumnID
	Info() *NodeInfo
}

// NodeInfo is what the optimizer found out about a node.
type NodeInfo struct {
	// Estimate is the expected number of rows.
	Estimate float64
}

// Info implements Node.
func (i *NodeInfo) Info() *NodeInfo { return i }

// RowID is the ordinal of a table's hidden bigint column that locates a row.
const RowID = -1

// Scan reads a table.
type Scan struct {
	NodeInfo
	Table *catalog.Relation
	Alias string
	// Columns[i] names the table's column Ordinals[i].
	Columns  []ColumnID
	Ordinals []int
	// Filters must all be true. They use only this scan's columns, and become the scan's precision lock.
	Filters []*Expr
	// Lookup, if set, narrows the scan to a few keys. Filters still hold the whole condition.
	Lookup *Lookup
	// Range may be set instead of Lookup.
	Range *Range
	// Rules is nil unless the table has generated columns. It lets filters be matched with indexes on expressions.
	Rules *Rules
}

// Lookup finds rows through a hash index.
type Lookup struct {
	// Key indexes Table.Keys.
	Key int
	// Tuples are the keys to find, perhaps with repeats. Each holds one fixed expression for each
	// key column, of a type that a Compare could set beside that column without a cast.
	Tuples [][]*Expr
	// Array, unless it is nil, has a place in the only tuple, where it stands for each of its elements.
	Array *Expr
}

// MaxLookupTuples is the number of keys beyond which a scan is left to its filters.
const MaxLookupTuples = 512

// ExtendTuples returns each tuple followed by each value.
func ExtendTuples(tuples [][]*Expr, values []*Expr) [][]*Expr {
	longer := make([][]*Expr, 0, len(tuples)*len(values))
	for _, tuple := range tuples {
		for _, value := range values {
			longer = append(longer, append(tuple[:len(tuple):len(tuple)], value))
		}
	}
	return longer
}

// Values produces literal rows. One row without columns stands in for a missing FROM.
type Values struct {
	NodeInfo
	Columns []ColumnID
	Rows    [][]*Expr
}

// Series is generate_series over integers. Its bounds use no columns.
type Series struct {
	NodeInfo
	Column            ColumnID
	Start, Stop, Step *Expr
}

// Filter keeps the rows for which every predicate is true.
type Filter struct {
	NodeInfo
	Input      Node
	Predicates []*Expr
}

// Project produces exactly Columns, with Exprs[i] for Columns[i]. A column passes through
// under its own ID when its expression is a reference to itself. It keeps its input's order.
type Project struct {
	NodeInfo
	Input   Node
	Columns []ColumnID
	Exprs   []*Expr
}

// JoinKind tells what a join does with matches and with rows that have none.
type JoinKind uint8

// The kinds of join.
const (
	Inner  JoinKind = iota
	Left            // also left rows without a match
	Full            // also the rows of both sides without a match
	Semi            // left rows with a match
	Anti            // left rows without one
	Single          // as Left, but a second match is an error
	Mark            // every left row once, with the Mark column
)

// Join pairs the rows for which all Keys and Conditions are true.
type Join struct {
	NodeInfo
	Kind        JoinKind
	Left, Right Node
	// Keys are set by the optimizer. Each is an Equal or NotDistinct comparison whose
	// first argument uses only Left and whose second uses only Right.
	Keys       []*Expr
	Conditions []*Expr
	// Mark is true if the row has a match for which MarkTest is true. Otherwise it is NULL if it has
	// one for which MarkTest is NULL, and else false. A nil MarkTest is true. An Equal whose
	// arguments are split between the sides as in Keys is run by hashing too.
	Mark     ColumnID
	MarkTest *Expr
	// BuildLeft makes Left the side that is held in memory, for any kind but Mark. The default is Right.
	BuildLeft bool
	// Lateral lets Right refer to Left's columns. The optimizer leaves no such join.
	Lateral bool
}

// Aggregate groups rows. Without keys it produces exactly one row. Without calls it is DISTINCT.
type Aggregate struct {
	NodeInfo
	Input Node
	// KeyColumns[i] names Keys[i]. As in Project, a plain column may keep its ID.
	KeyColumns []ColumnID
	Keys       []*Expr
	Calls      []AggregateCall
}

// AggregateCall is one aggregate function of an Aggregate.
type AggregateCall struct {
	Column   ColumnID
	Func     *builtin.Aggregate
	Args     []*Expr
	Distinct bool
	// Filter may be nil.
	Filter *Expr
	// Order is the order in which the aggregate must get its rows, if any.
	Order []OrderExpr
}

// OrderExpr is one key of an aggregate's ORDER BY or WITHIN GROUP.
type OrderExpr struct {
	Expr                   *Expr
	Descending, NullsFirst bool
}

// Sort orders rows.
type Sort struct {
	NodeInfo
	Input Node
	Keys  []SortKey
}

// SortKey is one column of an ordering.
type SortKey struct {
	Column                 ColumnID
	Descending, NullsFirst bool
}

// Limit skips Offset rows and keeps Count. Each is a bigint expression without columns, or nil.
// It keeps its input's order.
type Limit struct {
	NodeInfo
	Input         Node
	Count, Offset *Expr
}

// SetKind is a set operation.
type SetKind uint8

// The set operations.
const (
	Union SetKind = iota
	Intersect
	Except
)

// SetOp combines branches: any number for Union, two otherwise. Without All the result is distinct.
type SetOp struct {
	NodeInfo
	Kind     SetKind
	All      bool
	Columns  []ColumnID
	Branches []Node
	// BranchColumns[b][i] is the column of branch b that feeds Columns[i]. Both have the same type.
	BranchColumns [][]ColumnID
}

// Shared is a subplan that runs once, when first read, however many SharedScans read it.
// It refers to no outer column.
type Shared struct {
	Name    string
	Root    Node
	Columns []ColumnID
}

// SharedScan reads a Shared subplan.
type SharedScan struct {
	NodeInfo
	Source *Shared
	// Columns[i] names Source.Columns[i].
	Columns []ColumnID
}
