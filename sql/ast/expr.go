package ast

import "ankerdb/types"

// Pos counts characters of the statement's text from 1. Zero is no position.
type Pos int32

// Position implements Expr for the structs that embed a Pos.
func (p Pos) Position() Pos { return p }

// Expr is a pointer to one of the expression structs.
type Expr interface {
	// Position is that of the expression's own token, such as its operator.
	Position() Pos
}

// LiteralKind tells how a literal was written.
type LiteralKind uint8

// The kinds of literal.
const (
	NullLiteral    LiteralKind = iota
	BoolLiteral                // Integer is 0 or 1
	IntegerLiteral             // Integer
	DecimalLiteral             // Text, a number with a point or an exponent, or beyond 64 bits
	StringLiteral              // Text
)

// Literal is a constant.
type Literal struct {
	Pos
	Kind    LiteralKind
	Integer int64
	Text    string
}

// Param is a parameter. The first has Number 1.
type Param struct {
	Pos
	Number int
}

// Column refers to a column, or to a whole row. Schema and Table may be empty.
type Column struct {
	Pos
	Schema, Table, Name string
}

// Star stands for all columns of Table, or of every table if that is empty.
type Star struct {
	Pos
	Table string
}

// Default is the keyword DEFAULT in place of a value.
type Default struct{ Pos }

// IsNotDistinct is the name of the Operator for IS NOT DISTINCT FROM.
const IsNotDistinct = "IS NOT DISTINCT FROM"

// Operator applies an operator, named as in PostgreSQL. Left is nil for a prefix operator.
type Operator struct {
	Pos
	Name        string
	Left, Right Expr
}

// Connective is AND or OR.
type Connective struct {
	Pos
	Or   bool
	Args []Expr
}

// Not is NOT, and the negated forms of IN, BETWEEN and IS DISTINCT FROM.
type Not struct {
	Pos
	Arg Expr
}

// TestKind is the word after IS.
type TestKind uint8

// The tests.
const (
	IsNull TestKind = iota
	IsTrue
	IsFalse
	IsUnknown
)

// Test is IS [NOT] NULL, TRUE, FALSE or UNKNOWN.
type Test struct {
	Pos
	Kind    TestKind
	Negated bool
	Arg     Expr
}

// Between is BETWEEN.
type Between struct {
	Pos
	Arg, Low, High Expr
	Symmetric      bool
}

// In is IN with a list.
type In struct {
	Pos
	Arg  Expr
	List []Expr
}

// Quantified is "Left Operator ANY (...)", or ALL, over Query if that is set and else over Array.
type Quantified struct {
	Pos
	Left     Expr
	Operator string
	All      bool
	Query    *Select
	Array    Expr
}

// Subquery is a query used as a value, or EXISTS, or ARRAY(query).
type Subquery struct {
	Pos
	Query         *Select
	Exists, Array bool
}

// Call calls a function or an aggregate.
type Call struct {
	Pos
	Name           string
	Args           []Expr
	Star, Distinct bool
	Filter         Expr
	// ArgNames is nil unless an argument is named. It is empty for those that are not.
	ArgNames []string
	// Variadic tells that the last argument is an array of arguments.
	Variadic bool
	// OrderBy is within the parentheses, unless WithinGroup is set.
	OrderBy     []SortKey
	WithinGroup bool
	Over        *Window
}

// TypeName is a built-in type, or, if Defined has a name, one that the catalog has to supply.
type TypeName struct {
	Builtin types.Type
	Defined Name
	Array   bool
}

// Array is ARRAY[...].
type Array struct {
	Pos
	Elements []Expr
}

// Subscript selects an element or a slice.
type Subscript struct {
	Pos
	Arg     Expr
	Indexes []Index
}

// Index is one pair of brackets. Without Slice only Upper is set; with it either bound may be nil.
type Index struct {
	Slice        bool
	Lower, Upper Expr
}

// Field selects a field of a record, or all of them if Name is empty.
type Field struct {
	Pos
	Arg  Expr
	Name string
}

// Grouping is the function GROUPING.
type Grouping struct {
	Pos
	Args []Expr
}

// GroupingKind tells the kinds of GroupingSet apart.
type GroupingKind uint8

// The kinds of grouping set. "()" is a Rollup of nothing.
const (
	Rollup GroupingKind = iota
	Cube
	Sets
)

// GroupingSet is an entry of GROUP BY that stands for several groupings.
type GroupingSet struct {
	Pos
	Kind  GroupingKind
	Items []Expr
}

// Cast is an explicit cast or a typed literal.
type Cast struct {
	Pos
	Arg  Expr
	Type TypeName
}

// Collate asks for the one collation that exists, so it only requires Arg to be a string.
type Collate struct {
	Pos
	Name string
	Arg  Expr
}

// Case is CASE. Arg and Else may be nil.
type Case struct {
	Pos
	Arg   Expr
	Whens []When
	Else  Expr
}

// When is one arm of a Case.
type When struct {
	Pos
	Condition, Result Expr
}

// Coalesce is COALESCE.
type Coalesce struct {
	Pos
	Args []Expr
}

// NullIf is NULLIF.
type NullIf struct {
	Pos
	Left, Right Expr
}

// Row is a row constructor.
type Row struct {
	Pos
	Args []Expr
}
