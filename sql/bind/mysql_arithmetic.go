package bind

import (
	"strings"

	"ankerdb/sql/ast"
	"ankerdb/sql/builtin"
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
	return b.loosely(e, function.NumberType(e.Type))
}

// withGuardDigits returns a number as it is before it is rounded to be shown, and how many more digits it has then.
func withGuardDigits(e *plan.Expr) (*plan.Expr, int64) {
	if isCallOf(e, "mysql_shown") && e.Args[1].Kind == plan.Const {
		return e.Args[0], e.Args[1].Value.Word
	}
	return e, 0
}

// precise keeps the guard digits for a type that rounds by itself.
func (b *binder) precise(e *plan.Expr, t types.Type) *plan.Expr {
	if function.IsNumber(t) && t != numericType {
		e, _ = withGuardDigits(e)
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
	dividend, guardDigits := withGuardDigits(b.number(dividend))
	divisor, _ = withGuardDigits(b.number(divisor))
	return b.shown(b.mysqlFunction("mysql_quotient", pos, dividend, divisor), guardDigits+function.GuardDigits)
}

// maxGuardDigits is more than the longest chain of divisions gives.
const maxGuardDigits = maxDepth * function.GuardDigits

// arithmetic adds, subtracts or multiplies, with integers of 64 bits.
func (b *binder) arithmetic(name string, left, right *plan.Expr, pos ast.Pos) *plan.Expr {
	operands, guards := []*plan.Expr{left, right}, []int64{0, 0}
	for i, e := range operands {
		if operands[i], guards[i] = withGuardDigits(b.number(e)); operands[i].Type.IsInteger() {
			operands[i] = b.loosely(operands[i], int8Type)
		}
	}
	if operands[0].Type == unknownType && operands[1].Type == unknownType {
		operands[0] = b.loosely(operands[0], numericType)
	}
	apply := func(name string, left, right *plan.Expr) *plan.Expr {
		f, err := builtin.ResolveOperator(name, []types.Type{left.Type, right.Type})
		b.check(pos, err)
		return b.apply(f, left, right)
	}
	if name == "*" {
		return b.shown(apply(name, operands[0], operands[1]), guards[0]+guards[1])
	}
	// A sum shows as many digits as the operand that shows more, so both get equally many guard digits.
	most := min(max(guards[0], guards[1]), maxGuardDigits)
	for i, e := range operands {
		if guards[i] < most && e.Type.ID == types.Numeric {
			one := b.literal(&ast.Literal{Kind: ast.DecimalLiteral, Text: "1." + strings.Repeat("0", int(most-max(0, guards[i])))})
			operands[i] = apply("*", e, one)
		}
	}
	return b.shown(apply(name, operands[0], operands[1]), most)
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
			if e, guardDigits = withGuardDigits(b.number(e)); e.Type == unknownType || c.Name != "sum" && c.Name != "avg" {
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
