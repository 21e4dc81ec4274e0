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

// Expr spells an expression in which a column's ID is its ordinal in the table. Pretty leaves out the obvious parentheses.
// Not everything has a spelling, so the caller checks that the result binds to the same.
func Expr(e *plan.Expr, table *catalog.Relation, c *catalog.Catalog, pretty bool) string {
	column := func(id plan.ColumnID) string { return Identifier(table.Columns[id].Name) }
	return printer{column: column, catalog: c, pretty: pretty}.expr(e)
}

type printer struct {
	column  func(plan.ColumnID) string
	catalog *catalog.Catalog
	pretty  bool
	// indent precedes each line of a CASE.
	indent string
}

var comparisons = [...]string{
	plan.Equal: "=", plan.NotEqual: "<>", plan.Less: "<", plan.LessEqual: "<=", plan.Greater: ">", plan.GreaterEqual: ">=",
}

// expr spells an expression whose surroundings delimit it.
func (p printer) expr(e *plan.Expr) string {
	if p.pretty || formOf(e) <= castForm {
		return p.bare(e)
	}
	return "(" + p.bare(e) + ")"
}

// operand spells an argument of an operator or a cast.
func (p printer) operand(e, parent *plan.Expr) string {
	if p.pretty && !readsWithin(e, parent) {
		return "(" + p.bare(e) + ")"
	}
	return p.expr(e)
}

func (p printer) list(list []*plan.Expr, separator string) string {
	parts := make([]string, len(list))
	for i, e := range list {
		parts[i] = p.expr(e)
	}
	return strings.Join(parts, separator)
}

func (p printer) infix(e *plan.Expr, operator string) string {
	parts := make([]string, len(e.Args))
	for i, arg := range e.Args {
		parts[i] = p.operand(arg, e)
	}
	return strings.Join(parts, " "+operator+" ")
}

// bare spells an expression without parentheses around the whole.
func (p printer) bare(e *plan.Expr) string {
	switch e.Kind {
	case plan.Const:
		return p.constant(e.Type, e.Value)
	case plan.ColumnRef:
		return p.column(e.Column)
	case plan.Call:
		return p.call(e)
	case plan.Compare:
		if e.Op == plan.NotDistinct {
			return p.distinction(e, false)
		}
		return p.infix(e, comparisons[e.Op])
	case plan.And:
		return p.infix(e, "AND")
	case plan.Or:
		return p.infix(e, "OR")
	case plan.Not:
		return p.negation(e)
	case plan.IsNull:
		return p.operand(e.Args[0], e) + " IS NULL"
	case plan.Case:
		return p.choice(e)
	case plan.Coalesce:
		return "COALESCE(" + p.list(e.Args, ", ") + ")"
	case plan.In:
		return p.membership(e, " = ANY ")
	}
	return ""
}

func (p printer) choice(e *plan.Expr) string {
	args := e.Args
	if len(args) == 3 && args[0].Kind == plan.Compare && args[0].Op == plan.Equal && args[1].Kind == plan.Const && args[1].Value.Null &&
		args[0].Args[0].Equals(args[2]) {
		return "NULLIF(" + p.list(args[0].Args, ", ") + ")"
	}
	inner := p
	inner.indent += "    "
	text := "\n" + p.indent + "CASE"
	for ; len(args) > 1; args = args[2:] {
		text += "\n" + inner.indent + after("WHEN", inner.expr(args[0])) + after(" THEN", inner.expr(args[1]))
	}
	return text + "\n" + inner.indent + after("ELSE", inner.expr(args[0])) + "\n" + p.indent + "END"
}

// after puts a space between the two, unless the text starts a line.
func after(keyword, text string) string {
	if strings.HasPrefix(text, "\n") {
		return keyword + text
	}
	return keyword + " " + text
}

func (p printer) negation(not *plan.Expr) string {
	switch e := not.Args[0]; {
	case e.Kind == plan.IsNull:
		return p.operand(e.Args[0], e) + " IS NOT NULL"
	case e.Kind == plan.In:
		return p.membership(e, " <> ALL ")
	case e.Kind == plan.Compare && e.Op == plan.NotDistinct:
		return p.distinction(e, true)
	default:
		return "NOT " + p.operand(e, not)
	}
}

// distinction spells IS DISTINCT FROM, and the tests of truth that are bound as that.
func (p printer) distinction(e *plan.Expr, distinct bool) string {
	switch right := e.Args[1]; {
	case isTruth(right) && distinct:
		return p.operand(e.Args[0], e) + " IS NOT " + strings.ToUpper(p.bare(right))
	case isTruth(right):
		return p.operand(e.Args[0], e) + " IS " + strings.ToUpper(p.bare(right))
	case distinct:
		return p.infix(e, "IS DISTINCT FROM")
	case p.pretty:
		return "NOT " + p.infix(e, "IS DISTINCT FROM")
	}
	return "NOT (" + p.infix(e, "IS DISTINCT FROM") + ")"
}

func isTruth(e *plan.Expr) bool {
	return e.Kind == plan.Const && e.Type.ID == types.Bool && !e.Value.Null
}

func (p printer) membership(in *plan.Expr, operator string) string {
	return p.operand(in.Args[0], in) + operator + "(ARRAY[" + p.list(in.Args[1:], ", ") + "])"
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
	case e.Func.Op == builtin.Cast:
		return p.cast(e)
	case e.Func.Op == builtin.Extract && args[0].Kind == plan.Const:
		return "EXTRACT(" + args[0].Value.Bytes + " FROM " + p.expr(args[1]) + ")"
	case slices.Contains(keywordFunctions, name):
		return strings.ToUpper(name)
	case slices.Contains(upperFunctions, name):
		return strings.ToUpper(name) + "(" + p.list(args, ", ") + ")"
	case name == "timezone" && len(args) == 2:
		return "(" + p.operand(args[1], e) + " AT TIME ZONE " + p.operand(args[0], e) + ")"
	case name == "array":
		return "ARRAY[" + p.list(args, ", ") + "]"
	case name == "subscript":
		return p.expr(args[0]) + "[" + p.list(args[1:], "][") + "]"
	case name == "slice" && len(args) == 3:
		return p.expr(args[0]) + "[" + p.list(args[1:], ":") + "]"
	case isQuantified:
		return p.operand(args[0], e) + " " + operator + " " + quantifier + " (" + p.operand(args[1], e) + ")"
	case !isOperator(name):
		return Identifier(name) + "(" + p.list(args, ", ") + ")"
	case len(args) == 1:
		return name + " " + p.operand(args[0], e)
	}
	return p.infix(withoutWidening(e), name)
}

func (p printer) cast(e *plan.Expr) string {
	switch arg := e.Args[0]; {
	case arg.Kind == plan.Const && arg.Type.ID == types.Text && e.Func.Volatility == builtin.Stable:
		return Literal(arg.Value.Bytes) + "::" + p.typeName(e.Type)
	case arg.Kind == plan.Const && arg.Type == e.Type.Unmodified() && arg.Type.IsString():
		return p.constant(e.Type, arg.Value)
	case p.pretty:
		return p.operand(arg, e) + "::" + p.typeName(e.Type)
	default:
		return "(" + p.expr(arg) + ")::" + p.typeName(e.Type)
	}
}

// withoutWidening drops the cast in arithmetic on integers of two sizes, for which PostgreSQL has operators of their own.
func withoutWidening(e *plan.Expr) *plan.Expr {
	if arithmeticRank(e) == 0 || e.Func.Name == "%" || !e.Args[0].Type.IsInteger() || !e.Args[1].Type.IsInteger() {
		return e
	}
	for i, arg := range e.Args {
		if isWidened(arg) && !isWidened(e.Args[1-i]) {
			args := slices.Clone(e.Args)
			args[i] = arg.Args[0]
			return plan.NewCall(e.Func, args...)
		}
	}
	return e
}

func isWidened(e *plan.Expr) bool {
	return formOf(e) == castForm && e.Args[0].Type.IsInteger() && e.Args[0].Type.WireSize() < e.Type.WireSize()
}
