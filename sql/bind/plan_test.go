package bind

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/types"
)

var (
	kindNames    = [...]string{plan.And: "and", plan.Or: "or", plan.Not: "not", plan.IsNull: "isnull", plan.Case: "case", plan.Coalesce: "coalesce", plan.In: "in", plan.Scalar: "scalar", plan.Exists: "exists", plan.Any: "any"}
	compareNames = [...]string{"=", "<>", "<", "<=", ">", ">=", "same"}
	joinNames    = [...]string{plan.Inner: "Inner", plan.Left: "Left", plan.Full: "Full", plan.Single: "Single"}
)

func sketchExprs(q *plan.Query, exprs ...*plan.Expr) string {
	var parts []string
	for _, e := range exprs {
		parts = append(parts, sketchExpr(q, e))
	}
	return strings.Join(parts, " ")
}

func sketchExpr(q *plan.Query, e *plan.Expr) string {
	name := kindNames[e.Kind]
	switch {
	case e.Kind == plan.Const && e.Value.Null:
		return "null"
	case e.Kind == plan.Const:
		return "'" + string(types.AppendText(nil, e.Type, e.Value, time.UTC)) + "'"
	case e.Kind == plan.Param:
		return fmt.Sprint("$", e.Index+1)
	case e.Kind == plan.ColumnRef:
		return q.Columns[e.Column].Name
	case e.Kind == plan.Compare:
		name = compareNames[e.Op]
	case e.Kind == plan.Call && e.Func.Op == builtin.Cast:
		name = "cast"
	case e.Kind == plan.Call:
		name = e.Func.Name
	case e.Subquery != nil:
		name += "{" + sketchNode(q, e.Subquery) + "}"
	}
	return name + "(" + sketchExprs(q, e.Args...) + ")"
}

func sketchNode(q *plan.Query, node plan.Node) string {
	text := strings.TrimPrefix(fmt.Sprintf("%T", node), "*plan.")
	var exprs []*plan.Expr
	switch n := node.(type) {
	case *plan.Scan:
		return n.Alias
	case *plan.Values:
		exprs = n.Rows[0]
	case *plan.Filter:
		exprs = n.Predicates
	case *plan.Aggregate:
		exprs = n.Keys
	case *plan.Join:
		if text, exprs = joinNames[n.Kind], n.Conditions; n.Lateral {
			text += "Lateral"
		}
	}
	if len(exprs) > 0 {
		text += "[" + sketchExprs(q, exprs...) + "]"
	}
	var inputs []string
	for _, input := range node.Inputs() {
		inputs = append(inputs, sketchNode(q, *input))
	}
	if inputs != nil {
		text += "(" + strings.Join(inputs, " ") + ")"
	}
	return text
}

func TestPlans(t *testing.T) {
	runCases(t, "plans.txt", func(q *plan.Query, err error) string {
		if err != nil {
			return describe(q, err)
		}
		return sketchNode(q, q.Root)
	})
}

func TestValues(t *testing.T) {
	for sql, want := range map[string]string{
		"2 BETWEEN SYMMETRIC 3 AND 1":                  "'t'",
		"2 NOT BETWEEN NULL AND 1":                     "'t'",
		"1 NOT IN (2, NULL)":                           "null",
		"(1, NULL) < (2, 0)":                           "'t'",
		"(1, 2, 3) <= (1, 2, 3)":                       "'t'",
		"(1, NULL) < (1, 0)":                           "null",
		"(1, NULL) IS NOT NULL":                        "'f'",
		"(1, NULL) IS DISTINCT FROM (1, NULL)":         "'f'",
		"NULL IS NOT FALSE":                            "'t'",
		"1 > ALL ('{}')":                               "'t'",
		"3 <> ALL (ARRAY[1, 2])":                       "'t'",
		"'abcd'::varchar(2)":                           "'ab'",
		"coalesce(1.5::numeric(3,2), 2)":               "'1.50'",
		"CASE WHEN false THEN 100000::int2 ELSE 1 END": "'1'",
		"nullif(1, 1)":                                 "null",
		// Each of these could fail if the operand were computed twice.
		"CASE floor(random() * 2) WHEN 0 THEN 1 WHEN 1 THEN 1 ELSE 1 / 0 END": "'1'",
		"coalesce(nullif(floor(random() * 2), 0), 1)":                         "'1'",
		"random() BETWEEN 0.6 AND 0.4":                                        "'f'",
	} {
		q, err := bindText(t, nil, "SELECT "+sql)
		if err != nil {
			t.Errorf("%s: %v", sql, err)
			continue
		}
		e, evaluator := q.Root.(*plan.Project).Exprs[0], plan.Evaluator{Env: &builtin.Env{Zone: time.UTC}}
		for range 100 {
			value, err := evaluator.Eval(e)
			if got := sketchExpr(q, plan.NewConst(e.Type, value)); err != nil || got != want {
				t.Errorf("%s: got %s, %v", sql, got, err)
				break
			}
		}
	}
}
