package deparse

import (
	"slices"
	"strings"
	"time"

	"ankerdb/catalog"
	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/types"
)

// Expr spells an expression in which a column's ID is its ordinal in the table.
// Not everything has a spelling, so the caller checks that the result binds to the same.
func Expr(e *plan.Expr, table *catalog.Relation, c *catalog.Catalog) string {
	return printer{table, c}.expr(e)
}

type printer struct {
	table   *catalog.Relation
	catalog *catalog.Catalog
}

var comparisons = [...]string{
	plan.Equal: "=", plan.NotEqual: "<>", plan.Less: "<", plan.LessEqual: "<=", plan.Greater: ">", plan.GreaterEqual: ">=",
}

func (p printer) joined(list []*plan.Expr, separator string) string {
	parts := make([]string, len(list))
	for i, e := range list {
		parts[i] = p.expr(e)
	}
	return strings.Join(parts, separator)
}

func (p printer) expr(e *plan.Expr) string {
	switch e.Kind {
	case plan.Const:
		return p.constant(e.Type, e.Value)
	case plan.ColumnRef:
		return Identifier(p.table.Columns[e.Column].Name)
	case plan.Call:
		return p.call(e)
	case plan.Compare:
		if e.Op == plan.NotDistinct {
			return "(NOT (" + p.joined(e.Args, " IS DISTINCT FROM ") + "))"
		}
		return "(" + p.joined(e.Args, " "+comparisons[e.Op]+" ") + ")"
	case plan.And:
		return "(" + p.joined(e.Args, " AND ") + ")"
	case plan.Or:
		return "(" + p.joined(e.Args, " OR ") + ")"
	case plan.Not:
		return p.negation(e.Args[0])
	case plan.IsNull:
		return "(" + p.expr(e.Args[0]) + " IS NULL)"
	case plan.Case:
		text, args := "\nCASE", e.Args
		for ; len(args) > 1; args = args[2:] {
			text += "\n    WHEN " + p.expr(args[0]) + " THEN " + p.expr(args[1])
		}
		return text + "\n    ELSE " + p.expr(args[0]) + "\nEND"
	case plan.Coalesce:
		return "COALESCE(" + p.joined(e.Args, ", ") + ")"
	case plan.In:
		return p.membership(e, " = ANY ")
	}
	return ""
}

func (p printer) negation(e *plan.Expr) string {
	switch {
	case e.Kind == plan.IsNull:
		return "(" + p.expr(e.Args[0]) + " IS NOT NULL)"
	case e.Kind == plan.In:
		return p.membership(e, " <> ALL ")
	case e.Kind == plan.Compare && e.Op == plan.NotDistinct:
		return "(" + p.joined(e.Args, " IS DISTINCT FROM ") + ")"
	}
	return "(NOT " + p.expr(e) + ")"
}

func (p printer) membership(in *plan.Expr, operator string) string {
	return "(" + p.expr(in.Args[0]) + operator + "(ARRAY[" + p.joined(in.Args[1:], ", ") + "]))"
}

func (p printer) typeName(t types.Type) string {
	switch {
	case t.ID == types.Array:
		return p.typeName(t.Element()) + "[]"
	case t.Enum != nil:
		return nameOf(t.Enum.OID, p.catalog, true)
	case t.ID == types.Char && !t.Modified:
		return t.Name()
	}
	return t.String()
}

func (p printer) constant(t types.Type, v types.Value) string {
	if v.Null {
		return "NULL::" + p.typeName(t)
	}
	text := string(types.AppendText(nil, t, v, time.UTC))
	switch isPlain := strings.Trim(text, ".0123456789") == ""; {
	case t.ID == types.Bool && v.IsTrue():
		return "true"
	case t.ID == types.Bool:
		return "false"
	case t.ID == types.Int4 && isPlain, t == types.Of(types.Numeric) && isPlain && strings.Contains(text, "."):
		return text
	}
	return Literal(text) + "::" + p.typeName(t)
}

// keywordFunctions are called without parentheses, and upperFunctions are part of the grammar.
var (
	keywordFunctions = []string{"current_date", "current_time", "current_timestamp", "localtime", "localtimestamp", "current_user", "session_user"}
	upperFunctions   = []string{"greatest", "least", "row"}
)

func (p printer) call(e *plan.Expr) string {
	name, args := e.Func.Name, e.Args
	operator, quantifier, isQuantified := strings.Cut(name, " ")
	switch {
	case e.Func.Op == builtin.Cast && args[0].Kind == plan.Const && args[0].Type.ID == types.Text && e.Func.Volatility == builtin.Stable:
		return Literal(args[0].Value.Bytes) + "::" + p.typeName(e.Type)
	case e.Func.Op == builtin.Cast && args[0].Kind == plan.Const && args[0].Type == e.Type.Unmodified() && args[0].Type.IsString():
		return p.constant(e.Type, args[0].Value)
	case e.Func.Op == builtin.Cast:
		return "(" + p.expr(args[0]) + ")::" + p.typeName(e.Type)
	case e.Func.Op == builtin.Extract && args[0].Kind == plan.Const:
		return "EXTRACT(" + args[0].Value.Bytes + " FROM " + p.expr(args[1]) + ")"
	case slices.Contains(keywordFunctions, name):
		return strings.ToUpper(name)
	case slices.Contains(upperFunctions, name):
		return strings.ToUpper(name) + "(" + p.joined(args, ", ") + ")"
	case name == "array":
		return "ARRAY[" + p.joined(args, ", ") + "]"
	case name == "subscript":
		return p.expr(args[0]) + "[" + p.joined(args[1:], "][") + "]"
	case isQuantified:
		return "(" + p.expr(args[0]) + " " + operator + " " + quantifier + " (" + p.expr(args[1]) + "))"
	case !strings.ContainsAny(name, "+-*/<>=~!@#%^&|`?"):
		return Identifier(name) + "(" + p.joined(args, ", ") + ")"
	case len(args) == 1:
		return "(" + name + " " + p.expr(args[0]) + ")"
	}
	return "(" + p.joined(args, " "+name+" ") + ")"
}
