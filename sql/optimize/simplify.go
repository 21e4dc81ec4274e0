package optimize

import (
	"math"
	"slices"
	"time"

	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/types"
)

// simplifyExpressions folds constants and brings predicates into the form that the other passes recognise:
// lists of conjuncts, with NOT at the leaves and a column on the left of a comparison with a fixed value.
// Subqueries and Shared subplans get their turn when decorrelate reaches them.
func (o *optimizer) simplifyExpressions() {
	plan.Walk(o.query.Root, o.simplifyNode)
	if write := o.query.Write; write != nil {
		write.Returning = plan.MapList(write.Returning, simplify)
		if conflict := write.OnConflict; conflict != nil {
			conflict.Exprs = plan.MapList(conflict.Exprs, simplify)
		}
	}
}

func (o *optimizer) simplifyNode(node plan.Node) {
	plan.MapExprs(node, o.foldConstants)
	switch n := node.(type) {
	case *plan.Filter:
		n.Predicates = conjuncts(n.Predicates...)
	case *plan.Join:
		n.Conditions = conjuncts(n.Conditions...)
	default:
		plan.MapExprs(node, simplify)
	}
}

// foldConstants does the costly part of simplify in a way that can be stopped.
func (o *optimizer) foldConstants(e *plan.Expr) *plan.Expr {
	if len(e.Args) == 0 {
		return e
	}
	o.poll()
	e = e.MapArgs(o.foldConstants)
	if folded := fold(e); folded != nil {
		return folded
	}
	return e
}

// conjuncts simplifies predicates that must all be true, and splits them at AND.
func conjuncts(predicates ...*plan.Expr) []*plan.Expr {
	var result []*plan.Expr
	for _, p := range predicates {
		for _, conjunct := range operands(plan.And, simplify(p)) {
			if !isConst(conjunct) {
				result = append(result, conjunct)
			} else if !conjunct.Value.IsTrue() {
				return []*plan.Expr{falseExpr}
			}
		}
	}
	return result
}

// simplify returns an expression with the same type and value.
func simplify(e *plan.Expr) *plan.Expr {
	if len(e.Args) == 0 && e.Kind != plan.Call {
		return e
	}
	e = e.MapArgs(simplify)
	if folded := fold(e); folded != nil {
		return folded
	}
	switch e.Kind {
	case plan.And:
		return connect(plan.And, e.Args)
	case plan.Or:
		return simplifyOr(connect(plan.Or, e.Args))
	case plan.Not:
		return negate(e.Args[0])
	case plan.Compare:
		return simplifyCompare(e)
	case plan.In:
		if len(e.Args) == 2 {
			return simplifyCompare(plan.NewCompare(plan.Equal, e.Args[0], e.Args[1]))
		}
	case plan.Case:
		return simplifyCase(e)
	case plan.Coalesce:
		if first := e.Args[0]; isConst(first) && !first.Value.Null {
			return standIn(e, first)
		}
	}
	return e
}

// foldingEnv stands in for a statement's environment, on which immutable functions do not depend.
var foldingEnv = &builtin.Env{Zone: time.UTC, Planning: true}

// fold returns the constant value of e, or nil. An error is left for run time, which may never reach e.
func fold(e *plan.Expr) *plan.Expr {
	if e.Subquery != nil || e.Kind == plan.Call && e.Func.Volatility != builtin.Immutable || !all(e.Args, isConst) {
		return nil
	}
	evaluator := plan.Evaluator{Env: foldingEnv}
	value, err := evaluator.Eval(e)
	if err != nil {
		return nil
	}
	return plan.NewConst(e.Type, value)
}

// standIn replaces e by a part with the same value, unless that would change the type's modifiers.
func standIn(e, part *plan.Expr) *plan.Expr {
	switch {
	case part.Type == e.Type:
		return part
	case isConst(part):
		return plan.NewConst(e.Type, part.Value)
	}
	return e
}

// connect makes a flat And or Or of simplified arguments.
func connect(kind plan.ExprKind, args []*plan.Expr) *plan.Expr {
	decisive, neutral := falseExpr, trueExpr
	if kind == plan.Or {
		decisive, neutral = neutral, decisive
	}
	var flat []*plan.Expr
	for _, arg := range args {
		switch {
		case !isConst(arg) || arg.Value.Null:
			flat = append(flat, operands(kind, arg)...)
		case arg.Value == decisive.Value:
			return decisive
		}
	}
	switch len(flat) {
	case 0:
		return neutral
	case 1:
		return flat[0]
	}
	return plan.NewPredicate(kind, flat...)
}

var oppositeOps = [...]plan.CompareOp{
	plan.Equal: plan.NotEqual, plan.NotEqual: plan.Equal,
	plan.Less: plan.GreaterEqual, plan.GreaterEqual: plan.Less,
	plan.Greater: plan.LessEqual, plan.LessEqual: plan.Greater,
}

// negate returns NOT of a simplified expression.
func negate(e *plan.Expr) *plan.Expr {
	switch {
	case isNullConst(e):
		return e
	case isConst(e):
		return plan.NewConst(e.Type, types.NewBool(!e.Value.IsTrue()))
	case e.Kind == plan.Not:
		return e.Args[0]
	case e.Kind == plan.And:
		return connect(plan.Or, plan.MapList(e.Args, negate))
	case e.Kind == plan.Or:
		return connect(plan.And, plan.MapList(e.Args, negate))
	case e.Kind == plan.Compare && e.Op != plan.NotDistinct:
		return plan.NewCompare(oppositeOps[e.Op], e.Args[0], e.Args[1])
	}
	return plan.NewPredicate(plan.Not, e)
}

// simplifyOr turns equalities on one column into IN, and (a AND b) OR (a AND c) into a AND (b OR c).
func simplifyOr(e *plan.Expr) *plan.Expr {
	if e.Kind != plan.Or {
		return e
	}
	if in := orAsIn(e.Args); in != nil {
		return in
	}
	common, _ := partition(operands(plan.And, e.Args[0]), func(candidate *plan.Expr) bool {
		return !candidate.IsVolatile() && !canFail(candidate) && all(e.Args[1:], func(arm *plan.Expr) bool {
			return slices.ContainsFunc(operands(plan.And, arm), candidate.Equals)
		})
	})
	if len(common) == 0 {
		return e
	}
	arms := plan.MapList(e.Args, func(arm *plan.Expr) *plan.Expr {
		_, rest := partition(operands(plan.And, arm), func(p *plan.Expr) bool { return slices.ContainsFunc(common, p.Equals) })
		return connect(plan.And, rest)
	})
	return connect(plan.And, append(common, simplifyOr(connect(plan.Or, arms))))
}

func orAsIn(arms []*plan.Expr) *plan.Expr {
	var args []*plan.Expr
	for _, arm := range arms {
		column, ok := enumeratedColumn(arm)
		if !ok || canFail(arm) || args != nil && column != args[0].Column {
			return nil
		}
		if args == nil {
			args = append(args, arm.Args[0])
		}
		args = append(args, arm.Args[1:]...)
	}
	return plan.NewPredicate(plan.In, args...)
}

func simplifyCompare(e *plan.Expr) *plan.Expr {
	if e.Op != plan.NotDistinct && slices.ContainsFunc(e.Args, isNullConst) && !e.IsVolatile() {
		return nullOf(e.Type)
	}
	if e.Args[0].IsFixed() && !e.Args[1].IsFixed() {
		e = plan.NewCompare(e.Op.Mirrored(), e.Args[1], e.Args[0])
	}
	return compareAsDates(e)
}

const microsecondsPerDay = int64(24 * time.Hour / time.Microsecond)

// compareAsDates removes the cast from a date that is compared with a constant timestamp,
// which is what a date plus an interval gives.
func compareAsDates(e *plan.Expr) *plan.Expr {
	cast, bound := e.Args[0], e.Args[1]
	if cast.Kind != plan.Call || cast.Func.Op != builtin.Cast || cast.Type.ID != types.Timestamp ||
		cast.Args[0].Type.ID != types.Date || !isConst(bound) || bound.Value.Null ||
		bound.Value.Word == math.MinInt64 || bound.Value.Word == math.MaxInt64 {
		return e
	}
	op, days, rest := e.Op, bound.Value.Word/microsecondsPerDay, bound.Value.Word%microsecondsPerDay
	if rest < 0 {
		days--
	}
	switch {
	case rest == 0:
	case op == plan.Less || op == plan.LessEqual:
		op = plan.LessEqual
	case op == plan.Greater || op == plan.GreaterEqual:
		op = plan.Greater
	default:
		return e
	}
	return plan.NewCompare(op, cast.Args[0], plan.NewConst(types.Of(types.Date), types.NewWord(days)))
}

// simplifyCase drops the branches that constant conditions rule out.
func simplifyCase(e *plan.Expr) *plan.Expr {
	var kept []*plan.Expr
	args := e.Args
	for ; len(args) > 1; args = args[2:] {
		if !isConst(args[0]) {
			kept = append(kept, args[0], args[1])
		} else if args[0].Value.IsTrue() {
			args = args[1:]
			break
		}
	}
	switch len(kept) {
	case 0:
		return standIn(e.WithArgs(trueExpr, args[0], nullOf(e.Type)), args[0])
	case len(e.Args) - 1:
		return e
	}
	return e.WithArgs(append(kept, args[0])...)
}
