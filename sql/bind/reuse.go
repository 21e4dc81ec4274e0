package bind

import (
	"slices"
	"strconv"

	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/types"
)

// maxRepeated is the size of the largest operand that is repeated in a plan, which keeps nested repeats from doubling.
const maxRepeated = 48

// closure is a function whose body is an expression over its arguments, which it sees as parameters.
type closure struct {
	body     *plan.Expr
	function *builtin.Function
}

// reusing builds an expression, such as BETWEEN, that mentions its operands several times. Repeating an
// operand keeps the expression open to the optimizer. But one that is volatile, holds a subquery or is
// large must be computed once, so then the expression becomes a closure with that operand as an argument.
func (b *binder) reusing(operands []*plan.Expr, times int, build func(operands []*plan.Expr) *plan.Expr) *plan.Expr {
	if times < 2 || !slices.ContainsFunc(operands, mustComputeOnce) {
		return build(operands)
	}
	var args, placeholders []*plan.Expr
	operands = slices.Clone(operands)
	for i, operand := range operands {
		if mustComputeOnce(operand) {
			// No column has a negative ID.
			operands[i] = plan.NewColumnRef(-1, operand.Type)
			args, placeholders = append(args, operand), append(placeholders, operands[i])
		}
	}
	var capture func(e *plan.Expr) *plan.Expr
	capture = func(e *plan.Expr) *plan.Expr {
		if e.Kind != plan.ColumnRef && e.Kind != plan.Param && e.Subquery == nil {
			return e.MapArgs(capture)
		}
		i := slices.Index(placeholders, e)
		if i < 0 {
			i, args = len(args), append(args, e)
		}
		return &plan.Expr{Kind: plan.Param, Type: e.Type, Index: i}
	}
	body := capture(build(operands))
	return plan.NewCall(b.closureOf(body, typesOf(args)), args...)
}

func mustComputeOnce(e *plan.Expr) bool {
	size := 0
	return e.Contains(func(x *plan.Expr) bool {
		size++
		return size > maxRepeated || x.Subquery != nil || x.Kind == plan.Call && x.Func.Volatility == builtin.Volatile
	})
}

func (b *binder) closureOf(body *plan.Expr, args []types.Type) *builtin.Function {
	// Equal closures are one function, so that GROUP BY and ORDER BY can match them.
	for _, c := range b.closures[max(0, len(b.closures)-maxColumns):] {
		if c.body.Equals(body) && slices.Equal(c.function.Args, args) {
			return c.function
		}
	}
	f := &builtin.Function{
		// Functions are told apart by name.
		Name: "expression" + strconv.Itoa(len(b.closures)+1),
		Args: args, Result: body.Type, AcceptsNull: true,
		Eval: func(env *builtin.Env, args []types.Value) (types.Value, error) {
			evaluator := plan.Evaluator{Env: env, Params: args}
			return evaluator.Eval(body)
		},
	}
	body.Contains(func(x *plan.Expr) bool {
		if x.Kind == plan.Call {
			f.Volatility = max(f.Volatility, x.Func.Volatility)
		}
		return false
	})
	b.closures = append(b.closures, closure{body, f})
	return f
}
