package plan

import (
	"slices"

	"ankerdb/sql/builtin"
	"ankerdb/types"
)

// ExprKind tells which fields of an Expr are in use.
type ExprKind uint8

// The kinds of expression.
const (
	Const     ExprKind = iota // Value
	Param                     // Index into the statement's parameters
	ColumnRef                 // Column
	Call                      // Func(Args...)
	Compare                   // Args[0] Op Args[1], by types.Compare; both have one type ID, or are integers, or are text and varchar
	And                       // any number of Args
	Or                        // any number of Args
	Not                       // Args[0]
	IsNull                    // Args[0]
	Case                      // Args are condition, result, ..., default; evaluated lazily
	Coalesce                  // Args, evaluated lazily
	In                        // Args[0] IN (Args[1:]), typed as for Compare
	Scalar                    // the one column of Subquery's one row, or NULL
	Exists                    // whether Subquery has a row
	Any                       // Args[0] for some row of Subquery, with SQL's rule for NULL; Args[0] sees Subquery's columns
)

// CompareOp is a comparison.
type CompareOp uint8

// The comparisons. NotDistinct treats NULL as a value and so never gives NULL.
const (
	Equal CompareOp = iota
	NotEqual
	Less
	LessEqual
	Greater
	GreaterEqual
	NotDistinct
)

// Expr is a typed scalar expression. It is never changed once built, so trees may share parts.
// Its values always satisfy Type, modifiers included.
type Expr struct {
	Kind   ExprKind
	Op     CompareOp
	Type   types.Type
	Args   []*Expr
	Value  types.Value
	Column ColumnID
	Index  int
	Func   *builtin.Function
	// Subquery may refer to the columns of enclosing queries. The optimizer leaves none.
	Subquery Node
}

// NewConst makes a constant.
func NewConst(t types.Type, v types.Value) *Expr { return &Expr{Kind: Const, Type: t, Value: v} }

// NewColumnRef makes a reference to a column.
func NewColumnRef(id ColumnID, t types.Type) *Expr {
	return &Expr{Kind: ColumnRef, Type: t, Column: id}
}

// NewCall makes a call whose arguments already have the function's types.
func NewCall(f *builtin.Function, args ...*Expr) *Expr {
	return &Expr{Kind: Call, Type: f.Result, Func: f, Args: args}
}

// NewCompare makes a comparison.
func NewCompare(op CompareOp, left, right *Expr) *Expr {
	return &Expr{Kind: Compare, Op: op, Type: types.Of(types.Bool), Args: []*Expr{left, right}}
}

// NewPredicate makes an And, Or, Not, IsNull or In.
func NewPredicate(kind ExprKind, args ...*Expr) *Expr {
	return &Expr{Kind: kind, Type: types.Of(types.Bool), Args: args}
}

// Contains reports whether match holds for e or a part of it. It does not look inside subqueries.
func (e *Expr) Contains(match func(*Expr) bool) bool {
	return match(e) || slices.ContainsFunc(e.Args, func(arg *Expr) bool { return arg.Contains(match) })
}

// IsVolatile reports whether two evaluations on the same row may differ.
func (e *Expr) IsVolatile() bool {
	return e.Contains(func(x *Expr) bool { return x.Kind == Call && x.Func.Volatility == builtin.Volatile })
}

// IsFixed reports whether e has one value throughout a statement.
func (e *Expr) IsFixed() bool {
	return !e.IsVolatile() && !e.Contains(func(x *Expr) bool { return x.Kind == ColumnRef || x.Subquery != nil })
}

// Equals reports whether two expressions are the same in structure.
func (e *Expr) Equals(o *Expr) bool {
	return e == o || e.Kind == o.Kind && e.Op == o.Op && e.Type == o.Type && e.Value == o.Value &&
		e.Column == o.Column && e.Index == o.Index && e.Subquery == o.Subquery && sameFunction(e.Func, o.Func) &&
		slices.EqualFunc(e.Args, o.Args, (*Expr).Equals)
}

func sameFunction(a, b *builtin.Function) bool {
	return a == b || a != nil && b != nil && a.Name == b.Name && a.Result == b.Result && slices.Equal(a.Args, b.Args)
}

// Holds reports whether the comparison is true of two values whose order is -1, 0 or 1.
func (op CompareOp) Holds(order int) bool {
	switch op {
	case NotEqual:
		return order != 0
	case Less:
		return order < 0
	case LessEqual:
		return order <= 0
	case Greater:
		return order > 0
	case GreaterEqual:
		return order >= 0
	}
	return order == 0
}

// Mirrored returns the comparison for swapped operands.
func (op CompareOp) Mirrored() CompareOp {
	return [...]CompareOp{Equal, NotEqual, Greater, GreaterEqual, Less, LessEqual, NotDistinct}[op]
}
