package plan

import (
	"slices"

	"ankerdb/catalog"
	"ankerdb/sql/builtin"
)

// Window adds window functions' columns to its input. Its rows come in no promised order.
type Window struct {
	NodeInfo
	Input     Node
	Partition []ColumnID
	Order     []SortKey
	Calls     []WindowCall
}

// WindowCall is an aggregate over a frame, or, if Aggregate is nil, the window function Name, such as "rank" or "lag".
type WindowCall struct {
	Column    ColumnID
	Name      string
	Aggregate *builtin.Aggregate
	Args      []*Expr
	// Filter may be nil.
	Filter *Expr
	Frame  Frame
}

// FrameUnit is what a frame's offsets count.
type FrameUnit uint8

// The units.
const (
	RangeFrame FrameUnit = iota
	RowsFrame
	GroupsFrame
)

// BoundKind tells where a frame starts or ends.
type BoundKind uint8

// The bounds.
const (
	UnboundedPreceding BoundKind = iota
	Preceding
	CurrentRow
	Following
	UnboundedFollowing
)

// FrameExclusion is a frame's EXCLUDE clause.
type FrameExclusion uint8

// The exclusions.
const (
	ExcludeNothing FrameExclusion = iota
	ExcludeCurrentRow
	ExcludeGroup
	ExcludeTies
)

// Frame is the rows that a window function sees.
type Frame struct {
	Unit       FrameUnit
	Start, End FrameBound
	Exclude    FrameExclusion
	// Key is set if a RangeFrame has an offset. It is the one ordering column, in the type of the bounds' Edge.
	Key *Expr
}

// FrameBound is one end of a frame.
type FrameBound struct {
	Kind BoundKind
	// Offset is set for Preceding and Following, and uses no columns. It is a bigint unless the unit is RangeFrame.
	Offset *Expr
	// Edge, for a RangeFrame, is the current row's key plus or minus Offset, as the direction of the ordering asks.
	Edge *Expr
}

// Expand runs set-returning functions for each input row, and joins the row with their results side by side,
// the shorter ones padded with NULL. It keeps its input's order.
type Expand struct {
	NodeInfo
	Input Node
	Calls []SetCall
	// Ordinality, if Numbered is set, is a bigint column that counts each input row's results from 1.
	Numbered   bool
	Ordinality ColumnID
}

// SetCall is a call of a function with Rows. Columns names its results.
type SetCall struct {
	Func    *builtin.Function
	Args    []*Expr
	Columns []ColumnID
}

// Recursive is WITH RECURSIVE: the rows of Initial, then those of Step again and again until it gives no new ones.
type Recursive struct {
	NodeInfo
	Work          *WorkTable
	Initial, Step Node
	All           bool
	// InitialColumns[i] and StepColumns[i] feed Columns[i], and have its type.
	Columns, InitialColumns, StepColumns []ColumnID
}

// WorkTable stands for the rows that a Recursive's last round added.
type WorkTable struct{ Name string }

// WorkScan reads a WorkTable, within its Recursive's Step.
type WorkScan struct {
	NodeInfo
	Work *WorkTable
	// Columns[i] names the Recursive's Columns[i].
	Columns []ColumnID
}

// Lock is FOR UPDATE or FOR SHARE. It keeps its input's order, and must lock no more rows than a Limit above it takes.
// Nothing may be moved through it.
type Lock struct {
	NodeInfo
	Input   Node
	Targets []LockTarget
}

// LockTarget is one table whose rows a Lock locks.
type LockTarget struct {
	Table *catalog.Relation
	// RowID is never NULL.
	RowID                     ColumnID
	Share, NoWait, SkipLocked bool
}

// The methods of Node.

func (n *Window) Inputs() []*Node    { return []*Node{&n.Input} }
func (n *Expand) Inputs() []*Node    { return []*Node{&n.Input} }
func (n *Lock) Inputs() []*Node      { return []*Node{&n.Input} }
func (n *Recursive) Inputs() []*Node { return []*Node{&n.Initial, &n.Step} }
func (*WorkScan) Inputs() []*Node    { return nil }

func (n *Lock) Output() []ColumnID      { return n.Input.Output() }
func (n *Recursive) Output() []ColumnID { return n.Columns }
func (n *WorkScan) Output() []ColumnID  { return n.Columns }

func (n *Window) Output() []ColumnID {
	columns := slices.Clone(n.Input.Output())
	for _, call := range n.Calls {
		columns = append(columns, call.Column)
	}
	return columns
}

func (n *Expand) Output() []ColumnID {
	columns := slices.Clone(n.Input.Output())
	for _, call := range n.Calls {
		columns = append(columns, call.Columns...)
	}
	if n.Numbered {
		columns = append(columns, n.Ordinality)
	}
	return columns
}
