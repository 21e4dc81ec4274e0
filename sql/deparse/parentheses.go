package deparse

import (
	"strings"

	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
)

// form is the outward shape of an expression, which decides its parentheses.
type form uint8

// The forms up to castForm never have parentheses of their own.
const (
	closedForm form = iota // a name, a constant, a call or a CASE
	castForm
	operatorForm
	quantifiedForm
	notForm
	andForm
	orForm
)

func isOperator(name string) bool { return strings.ContainsAny(name, "+-*/<>=~!@#%^&|`?") }

func formOf(e *plan.Expr) form {
	switch e.Kind {
	case plan.And:
		return andForm
	case plan.Or:
		return orForm
	case plan.In:
		return quantifiedForm
	case plan.IsNull:
		return operatorForm
	case plan.Compare:
		if e.Op == plan.NotDistinct && !isTruth(e.Args[1]) {
			return notForm
		}
		return operatorForm
	case plan.Not:
		switch arg := e.Args[0]; {
		case arg.Kind == plan.In:
			return quantifiedForm
		case arg.Kind == plan.IsNull, arg.Kind == plan.Compare && arg.Op == plan.NotDistinct:
			return operatorForm
		}
		return notForm
	case plan.Call:
		switch {
		case e.Func.Op == builtin.Cast:
			return castForm
		case strings.Contains(e.Func.Name, " "):
			return quantifiedForm
		case isOperator(e.Func.Name):
			return operatorForm
		}
	}
	return closedForm
}

var arithmeticRanks = map[string]int{"+": 1, "-": 1, "*": 2, "/": 2, "%": 2}

// arithmeticRank is higher for an operator that binds more tightly, and 0 for anything but arithmetic.
func arithmeticRank(e *plan.Expr) int {
	if e.Kind != plan.Call || len(e.Args) != 2 {
		return 0
	}
	return arithmeticRanks[e.Func.Name]
}

// readsWithin reports whether pretty output shows an operand without parentheses.
func readsWithin(e, parent *plan.Expr) bool {
	switch outer := formOf(parent); formOf(e) {
	case closedForm, castForm:
		return true
	case operatorForm:
		if rank, outerRank := arithmeticRank(e), arithmeticRank(parent); rank > 0 && outerRank > 0 {
			return rank > outerRank || rank == outerRank && e == parent.Args[0]
		}
		return outer >= notForm && parent.Kind != plan.Compare
	case notForm, andForm:
		return outer >= andForm
	case orForm:
		return outer == orForm
	}
	return false
}
