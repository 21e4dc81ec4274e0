package mysql

import (
	"strconv"
	"strings"

	"ankerdb/sql/ast"
	"ankerdb/sql/builtin"
	"ankerdb/sqlstate"
)

// The catalog keeps views, defaults and checks as text in PostgreSQL's grammar. This file spells the trees that the lowerer makes.

func quoted(name string) string { return builtin.QuoteIdentifier(name) }

func spellString(s string) string { return "'" + strings.ReplaceAll(s, "'", "''") + "'" }

// qualified joins the parts of a name that are not empty.
func qualified(parts ...string) string {
	for len(parts) > 1 && parts[0] == "" {
		parts = parts[1:]
	}
	return strings.Join(each(parts, quoted), ".")
}

func list[T any](items []T, spell func(T) string) string {
	return strings.Join(each(items, spell), ", ")
}

func when(present bool, text string) string {
	if present {
		return text
	}
	return ""
}

// clause spells nothing for nil.
func clause(keyword string, e ast.Expr) string {
	if e == nil {
		return ""
	}
	return keyword + spell(e)
}

func listClause[T any](keyword string, items []T, spell func(T) string) string {
	return when(len(items) > 0, keyword+list(items, spell))
}

func names(columns []string) string { return when(columns != nil, "("+list(columns, quoted)+")") }

var testNames = [...]string{ast.IsNull: "NULL", ast.IsTrue: "TRUE", ast.IsFalse: "FALSE"}

// spell returns text that can stand as any operand.
func spell(expr ast.Expr) string {
	switch e := expr.(type) {
	case *ast.Literal:
		return spellLiteral(e)
	case *ast.Column:
		return qualified(e.Schema, e.Table, e.Name)
	case *ast.Star:
		return when(e.Table != "", quoted(e.Table)+".") + "*"
	case *ast.Operator:
		return "(" + spell(e.Left) + " " + e.Name + " " + spell(e.Right) + ")"
	case *ast.Connective:
		return "(" + strings.Join(each(e.Args, spell), map[bool]string{false: " AND ", true: " OR "}[e.Or]) + ")"
	case *ast.Not:
		return "(NOT " + spell(e.Arg) + ")"
	case *ast.Test:
		return "(" + spell(e.Arg) + " IS " + when(e.Negated, "NOT ") + testNames[e.Kind] + ")"
	case *ast.Between:
		return "(" + spell(e.Arg) + " BETWEEN " + spell(e.Low) + " AND " + spell(e.High) + ")"
	case *ast.In:
		return "(" + spell(e.Arg) + " IN (" + list(e.List, spell) + "))"
	case *ast.Quantified:
		return "(" + spell(e.Left) + " " + e.Operator + map[bool]string{false: " ANY (", true: " ALL ("}[e.All] + spellQuery(e.Query) + "))"
	case *ast.Subquery:
		return when(e.Exists, "EXISTS ") + "(" + spellQuery(e.Query) + ")"
	case *ast.Cast:
		return spell(e.Arg) + "::" + e.Type.Builtin.String()
	case *ast.Case:
		arm := func(w ast.When) string { return " WHEN " + spell(w.Condition) + " THEN " + spell(w.Result) }
		return "CASE" + clause(" ", e.Arg) + strings.Join(each(e.Whens, arm), "") + clause(" ELSE ", e.Else) + " END"
	case *ast.Coalesce:
		return "COALESCE(" + list(e.Args, spell) + ")"
	case *ast.NullIf:
		return "NULLIF(" + spell(e.Left) + ", " + spell(e.Right) + ")"
	case *ast.Row:
		return "ROW(" + list(e.Args, spell) + ")"
	case *ast.Grouping:
		return "GROUPING(" + list(e.Args, spell) + ")"
	case *ast.GroupingSet:
		return "ROLLUP(" + list(e.Items, spell) + ")"
	case *ast.Call:
		return spellCall(e)
	}
	panic(reject(sqlstate.SyntaxError, "a definition cannot hold a parameter or DEFAULT"))
}

func spellLiteral(e *ast.Literal) string {
	number := e.Text
	switch e.Kind {
	case ast.NullLiteral:
		return "NULL"
	case ast.StringLiteral:
		return spellString(e.Text)
	case ast.IntegerLiteral:
		number = strconv.FormatInt(e.Integer, 10)
	}
	if number[0] == '-' {
		return "(" + number + ")"
	}
	return number
}

func spellCall(c *ast.Call) string {
	text := quoted(c.Name) + "(" + when(c.Distinct, "DISTINCT ") + when(c.Star, "*") + list(c.Args, spell) + listClause(" ORDER BY ", c.OrderBy, spellSortKey) + ")"
	if c.Filter != nil {
		text += " FILTER (WHERE " + spell(c.Filter) + ")"
	}
	switch {
	case c.Over == nil:
		return text
	case c.Over.Bare:
		return text + " OVER " + quoted(c.Over.Base)
	}
	return text + " OVER " + spellWindow(c.Over)
}

func spellSortKey(key ast.SortKey) string {
	return spell(key.Expr) + when(key.Descending, " DESC") + map[bool]string{false: " NULLS LAST", true: " NULLS FIRST"}[key.NullsFirst]
}

func spellWindow(w *ast.Window) string {
	text := when(w.Base != "", quoted(w.Base)) + listClause(" PARTITION BY ", w.Partition, spell) + listClause(" ORDER BY ", w.OrderBy, spellSortKey)
	if f := w.Frame; f != nil {
		text += " " + strings.ToUpper(f.Unit) + " BETWEEN " + spellBound(f.Start) + " AND " + spellBound(f.End)
	}
	return "(" + strings.TrimSpace(text) + ")"
}

func spellBound(b ast.FrameBound) string {
	if !b.Preceding && !b.Following {
		return "CURRENT ROW"
	}
	return when(b.Offset == nil, "UNBOUNDED") + clause("", b.Offset) + when(b.Preceding, " PRECEDING") + when(b.Following, " FOLLOWING")
}

var (
	setKeywords  = [...]string{ast.Union: " UNION ", ast.Intersect: " INTERSECT ", ast.Except: " EXCEPT "}
	joinKeywords = [...]string{ast.InnerJoin: " JOIN ", ast.LeftJoin: " LEFT JOIN ", ast.RightJoin: " RIGHT JOIN "}
)

func spellQuery(q *ast.Select) (text string) {
	refuse(q.Locks != nil, "FOR UPDATE in a view")
	if q.With != nil {
		cte := func(c ast.CTE) string { return quoted(c.Name) + names(c.Columns) + " AS (" + spellQuery(c.Query) + ")" }
		text = "WITH " + when(q.With[0].Recursive, "RECURSIVE ") + list(q.With, cte) + " "
	}
	if s := q.Set; s != nil {
		text += "(" + spellQuery(s.Left) + ")" + setKeywords[s.Kind] + when(s.All, "ALL ") + "(" + spellQuery(s.Right) + ")"
	} else {
		target := func(t ast.Target) string { return spell(t.Expr) + when(t.Name != "", " AS "+quoted(t.Name)) }
		window := func(w *ast.Window) string { return quoted(w.Name) + " AS " + spellWindow(w) }
		text += "SELECT " + when(q.Distinct, "DISTINCT ") + list(q.Targets, target) + listClause(" FROM ", q.From, spellFromItem) + clause(" WHERE ", q.Where) +
			listClause(" GROUP BY ", q.GroupBy, spell) + clause(" HAVING ", q.Having) + listClause(" WINDOW ", q.Windows, window)
	}
	return text + listClause(" ORDER BY ", q.OrderBy, spellSortKey) + clause(" LIMIT ", q.Limit) + clause(" OFFSET ", q.Offset)
}

func spellFromItem(item ast.FromItem) string {
	switch item := item.(type) {
	case *ast.Table:
		return qualified(item.Schema, item.Name) + when(item.Alias.Name != "", " "+quoted(item.Alias.Name))
	case *ast.DerivedTable:
		return "(" + spellQuery(item.Query) + ") " + quoted(item.Alias.Name)
	}
	j := item.(*ast.Join)
	isCross := j.On == nil && j.Using == nil && !j.Natural
	return "(" + spellFromItem(j.Left) + when(j.Natural, " NATURAL") + when(isCross, " CROSS") + joinKeywords[j.Kind] + spellFromItem(j.Right) +
		clause(" ON ", j.On) + when(j.Using != nil, " USING "+names(j.Using)) + ")"
}
