package explain

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/types"
)

var compareNames = [...]string{
	plan.Equal: "=", plan.NotEqual: "<>", plan.Less: "<", plan.LessEqual: "<=",
	plan.Greater: ">", plan.GreaterEqual: ">=", plan.NotDistinct: "IS NOT DISTINCT FROM",
}

// operatorCharacters are those of which an operator's name is made.
const operatorCharacters = "+-*/<>=~!@#%^&|`?"

// list separates expressions with commas, and skips those that are nil.
func (p *printer) list(exprs ...*plan.Expr) string {
	present := slices.DeleteFunc(slices.Clone(exprs), func(e *plan.Expr) bool { return e == nil })
	return joined(present, ", ", p.expr)
}

func (p *printer) conjunction(predicates []*plan.Expr) string {
	text := joined(predicates, " AND ", p.expr)
	if len(predicates) > 1 {
		return "(" + text + ")"
	}
	return text
}

func (p *printer) column(id plan.ColumnID) string {
	if name := p.query.Columns[id].Name; name != "" {
		return name
	}
	return "?column?"
}

// expr writes an expression as SQL, with parentheses around every operator.
func (p *printer) expr(e *plan.Expr) string {
	switch e.Kind {
	case plan.Const:
		return literal(e.Type, e.Value)
	case plan.Param:
		return fmt.Sprintf("$%d", e.Index+1)
	case plan.ColumnRef:
		return p.column(e.Column)
	case plan.Call:
		return p.call(e)
	case plan.Compare:
		return "(" + joined(e.Args, " "+compareNames[e.Op]+" ", p.expr) + ")"
	case plan.And:
		return p.conjunction(e.Args)
	case plan.Or:
		return "(" + joined(e.Args, " OR ", p.expr) + ")"
	case plan.Not:
		if inner := e.Args[0]; inner.Kind == plan.IsNull {
			return "(" + p.expr(inner.Args[0]) + " IS NOT NULL)"
		}
		return "(NOT " + p.expr(e.Args[0]) + ")"
	case plan.IsNull:
		return "(" + p.expr(e.Args[0]) + " IS NULL)"
	case plan.Case:
		return p.branches(e.Args)
	case plan.Coalesce:
		return "COALESCE(" + p.list(e.Args...) + ")"
	case plan.In:
		return "(" + p.expr(e.Args[0]) + " IN (" + p.list(e.Args[1:]...) + "))"
	}
	return "(SubPlan)"
}

func (p *printer) branches(args []*plan.Expr) string {
	var text strings.Builder
	for ; len(args) > 1; args = args[2:] {
		fmt.Fprintf(&text, " WHEN %s THEN %s", p.expr(args[0]), p.expr(args[1]))
	}
	return "CASE" + text.String() + " ELSE " + p.expr(args[0]) + " END"
}

func (p *printer) call(e *plan.Expr) string {
	name := e.Func.Name
	switch {
	case e.Func.Op == builtin.Cast:
		return "(" + p.expr(e.Args[0]) + ")::" + e.Type.String()
	case !strings.ContainsAny(name, operatorCharacters):
		return name + "(" + p.list(e.Args...) + ")"
	case len(e.Args) == 1:
		return "(" + name + " " + p.expr(e.Args[0]) + ")"
	}
	return "(" + joined(e.Args, " "+name+" ", p.expr) + ")"
}

func literal(t types.Type, v types.Value) string {
	switch {
	case v.Null:
		return "NULL"
	case t.ID == types.Bool:
		return fmt.Sprint(v.IsTrue())
	}
	text := string(types.AppendText(nil, t, v, time.UTC))
	if t.IsInteger() || t.ID == types.Numeric && strings.ContainsAny(text, "0123456789") {
		return text
	}
	quoted := "'" + strings.ReplaceAll(text, "'", "''") + "'"
	if t.IsString() {
		return quoted
	}
	return quoted + "::" + t.String()
}

// identifier quotes a name unless it is in lower case and plain.
func identifier(name string) string {
	plain := name != "" && (name[0] < '0' || name[0] > '9') && strings.Trim(name, "abcdefghijklmnopqrstuvwxyz0123456789_") == ""
	if plain {
		return name
	}
	return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
}
