package bind

import (
	"slices"
	"strings"

	"ankerdb/sql/ast"
	"ankerdb/sql/mysql/function"
	"ankerdb/sql/plan"
	"ankerdb/types"
)

// number converts to the type in which a value counts as a number. A parameter or NULL stays open.
func (b *binder) number(e *plan.Expr) *plan.Expr {
	switch e = b.current(asString(e)); {
	case e.Type == unknownType:
		return e
	case isCallOf(e, "mysql_bits"):
		return b.loosely(e, numericType)
	}
	return b.convert(e, function.NumberType(e.Type), false)
}

// withGuardDigits returns a number as it is before it is rounded to be shown, and how many more digits it has then.
func (b *binder) withGuardDigits(e *plan.Expr) (*plan.Expr, int64) {
	if isCallOf(e, "mysql_shown") && e.Args[1].Kind == plan.Const {
		return e.Args[0], max(0, min(e.Args[1].Value.Word, maxGuardDigits))
	}
	if e.Type != numericType || e.Kind != plan.Case && e.Kind != plan.Coalesce && !isCallOf(e, "abs") {
		return e, 0
	}
	// These pass the digits of their results on. Conditions are no numbers, so they stay as they are.
	args, most := b.equallyGuarded(e.Args)
	if most == 0 {
		return e, 0
	}
	guarded := *e
	guarded.Args = args
	return &guarded, most
}

// equallyGuarded gives the decimals of a list as many guard digits as the one that has the most.
func (b *binder) equallyGuarded(list []*plan.Expr) ([]*plan.Expr, int64) {
	guarded, digits := make([]*plan.Expr, len(list)), make([]int64, len(list))
	for i, e := range list {
		guarded[i], digits[i] = b.withGuardDigits(e)
	}
	most := slices.Max(digits)
	for i, e := range guarded {
		if digits[i] < most && e.Type.ID == types.Numeric {
			one := b.literal(&ast.Literal{Kind: ast.DecimalLiteral, Text: "1." + strings.Repeat("0", int(most-digits[i]))})
			guarded[i] = b.standardOperator("*", e, one, 0)
		}
	}
	return guarded, most
}

// precise keeps the guard digits for a type that rounds by itself.
func (b *binder) precise(e *plan.Expr, t types.Type) *plan.Expr {
	if function.IsNumber(t) && t != numericType {
		e, _ = b.withGuardDigits(e)
	}
	return e
}

func (b *binder) shown(e *plan.Expr, guardDigits int64) *plan.Expr {
	if guardDigits == 0 || e.Type.ID != types.Numeric {
		return e
	}
	return b.mysqlFunction("mysql_shown", 0, e, plan.NewConst(int8Type, types.NewWord(guardDigits)))
}

func (b *binder) divide(dividend, divisor *plan.Expr, pos ast.Pos) *plan.Expr {
	dividend, guardDigits := b.withGuardDigits(b.number(dividend))
	divisor, _ = b.withGuardDigits(b.number(divisor))
	return b.shown(b.mysqlFunction("mysql_quotient", pos, dividend, divisor), guardDigits+function.GuardDigits)
}

// maxGuardDigits is more than the longest chain of divisions gives.
const maxGuardDigits = maxDepth * function.GuardDigits

// arithmetic adds, subtracts or multiplies, with integers of 64 bits.
func (b *binder) arithmetic(name string, left, right *plan.Expr, pos ast.Pos) *plan.Expr {
	operands := []*plan.Expr{b.number(left), b.number(right)}
	for i, e := range operands {
		if e.Type.IsInteger() {
			operands[i] = b.loosely(e, int8Type)
		}
	}
	if operands[0].Type == unknownType && operands[1].Type == unknownType {
		operands[0] = b.loosely(operands[0], numericType)
	}
	if name == "*" {
		left, leftDigits := b.withGuardDigits(operands[0])
		right, rightDigits := b.withGuardDigits(operands[1])
		return b.shown(b.standardOperator(name, left, right, pos), leftDigits+rightDigits)
	}
	operands, guardDigits := b.equallyGuarded(operands)
	return b.shown(b.standardOperator(name, operands[0], operands[1], pos), guardDigits)
}

// converting is an expression with a conversion to apply once it is bound.
type converting struct {
	ast.Expr
	convert func(*plan.Expr) *plan.Expr
}

var numericAggregates = []string{"sum", "avg", "stddev_pop", "stddev_samp", "var_pop", "var_samp"}

// mysqlAggregate binds an aggregate of numbers, also over a window.
func (b *binder) mysqlAggregate(c *ast.Call) *plan.Expr {
	var guardDigits int64
	over := func(name string) *plan.Expr {
		call := *c
		call.Name, call.Args = name, []ast.Expr{converting{c.Args[0], func(e *plan.Expr) *plan.Expr {
			if e, guardDigits = b.withGuardDigits(b.number(e)); e.Type == unknownType || c.Name != "sum" && c.Name != "avg" {
				return b.loosely(e, doubleType)
			}
			return e
		}}}
		if c.Over != nil {
			return b.windowCall(&call)
		}
		return b.aggregate(&call)
	}
	if c.Name != "avg" {
		e := over(c.Name)
		return b.shown(e, guardDigits)
	}
	sum := over("sum")
	b.copying++
	count := over("count")
	b.copying--
	return b.divide(b.shown(sum, guardDigits), count, c.Pos)
}
