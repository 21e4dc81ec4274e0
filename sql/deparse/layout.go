package deparse

import (
	"cmp"
	"slices"
	"strings"

	"ankerdb/catalog"
	"ankerdb/sql/ast"
	"ankerdb/sql/parse"
	"ankerdb/sql/plan"
)

// SimpleView spells a view in PostgreSQL's layout, if it is one SELECT over tables and views,
// without subqueries, windows, grouping sets or USING.
func SimpleView(view *catalog.Relation, c *catalog.Catalog, pretty bool, binder Binder) (text string, ok bool) {
	l := layout{scope: newScope(c, pretty, binder)}
	var others []catalog.Binding
	for _, b := range view.View.Bindings {
		if b.Kind == catalog.InFrom {
			l.sources = append(l.sources, b)
		} else {
			others = append(others, b)
		}
	}
	slices.SortFunc(l.sources, func(a, b catalog.Binding) int { return cmp.Compare(a.Position, b.Position) })
	q, err := parse.Query(respell(view.View.Query, others, nil, c, true))
	if err != nil || q.With != nil || q.Set != nil || q.Values != nil || q.DistinctOn != nil || q.GroupDistinct || q.Windows != nil || q.Locks != nil || q.WithTies {
		return "", false
	}
	text = l.query(q, view)
	return text, !l.failed && len(l.sources) == 0
}

type layout struct {
	*scope
	// sources has the relations of FROM that are yet to be spelled, in the order of the text.
	sources []catalog.Binding
	aliases []string
	outputs []*plan.Expr
}

func (l *layout) query(q *ast.Select, view *catalog.Relation) string {
	var from, groups, keys []string
	for _, item := range q.From {
		from = append(from, l.from(item))
	}
	text := " SELECT"
	if q.Distinct {
		text += " DISTINCT"
	}
	text += l.targets(q.Targets, view)
	clause := func(keyword, separator string, parts ...string) {
		if len(parts) > 0 {
			text += "\n" + after(keyword, strings.Join(parts, separator))
		}
	}
	optional := func(keyword string, tree ast.Expr) {
		if tree != nil {
			clause(keyword, "", l.expr(l.bound(tree)))
		}
	}
	for _, item := range q.GroupBy {
		column, isColumn := item.(*ast.Column)
		groups = append(groups, l.key(item, view, !isColumn || l.find(column, false) < 0))
	}
	for _, key := range q.OrderBy {
		keys = append(keys, l.key(key.Expr, view, true)+directions[[2]bool{key.Descending, key.NullsFirst}])
	}
	clause("   FROM", ",\n    ", from...)
	optional("  WHERE", q.Where)
	clause("  GROUP BY", ", ", groups...)
	optional(" HAVING", q.Having)
	clause("  ORDER BY", ", ", keys...)
	optional(" OFFSET", q.Offset)
	optional(" LIMIT", q.Limit)
	return text
}

// directions is indexed by whether a key descends and whether its NULLs come first.
var directions = map[[2]bool]string{{false, true}: " NULLS FIRST", {true, true}: " DESC", {true, false}: " DESC NULLS LAST"}

var joinKeywords = [...]string{ast.InnerJoin: "JOIN", ast.LeftJoin: "LEFT JOIN", ast.RightJoin: "RIGHT JOIN", ast.FullJoin: "FULL JOIN"}

func (l *layout) from(item ast.FromItem) string {
	if table, ok := item.(*ast.Table); ok && len(l.sources) > 0 && table.Alias.Columns == nil && table.Sample == nil {
		return l.source(table)
	}
	join, ok := item.(*ast.Join)
	if ok {
		_, ok = join.Right.(*ast.Table)
	}
	if !ok || join.Using != nil || join.Natural || join.Alias.Name != "" {
		l.failed = true
		return ""
	}
	text := l.from(join.Left) + "\n     "
	switch right := l.from(join.Right); {
	case join.On == nil:
		text += "CROSS JOIN " + right
	case l.pretty:
		text += joinKeywords[join.Kind] + " " + right + " ON " + l.expr(l.bound(join.On))
	default:
		text += joinKeywords[join.Kind] + " " + right + " ON (" + l.expr(l.bound(join.On)) + ")"
	}
	if l.pretty {
		return text
	}
	return "(" + text + ")"
}

func (l *layout) source(table *ast.Table) string {
	b := l.sources[0]
	r := l.catalog.ByID(b.ID)
	written, current := cmp.Or(table.Alias.Name, table.Name), cmp.Or(table.Alias.Name, r.Name)
	l.failed = l.failed || slices.Contains(l.aliases, current)
	l.sources, l.aliases = l.sources[1:], append(l.aliases, current)
	for ordinal, name := range b.Columns {
		// A column that has been dropped since is one that the view does not use.
		if column := r.Columns[ordinal]; name != "" && !column.Hidden {
			l.add(entry{[2]string{written, name}, [2]string{current, column.Name}, Identifier(current) + "." + Identifier(column.Name)}, column.Type)
		}
	}
	if table.Alias.Name == "" {
		return nameOf(r.ID, l.catalog, true)
	}
	return nameOf(r.ID, l.catalog, true) + " " + Identifier(current)
}

func (l *layout) targets(targets []ast.Target, view *catalog.Relation) (text string) {
	for _, target := range targets {
		star, isStar := target.Expr.(*ast.Star)
		if !isStar {
			l.outputs = append(l.outputs, l.bound(target.Expr))
			continue
		}
		for i, e := range l.entries {
			if e.written[1] != "" && (star.Table == "" || star.Table == e.written[0]) {
				l.outputs = append(l.outputs, plan.NewColumnRef(plan.ColumnID(i), l.table.Columns[i].Type))
			}
		}
	}
	if l.failed = l.failed || len(l.outputs) != len(view.Columns); l.failed {
		return ""
	}
	for i, e := range l.outputs {
		spelled := l.expr(e)
		if name := view.Columns[i].Name; e.Kind != plan.ColumnRef || l.entries[e.Column].current[1] != name {
			spelled += " AS " + Identifier(name)
		}
		switch {
		case i == 0:
			text = after("", spelled)
		case strings.HasPrefix(spelled, "\n"):
			text += "," + spelled
		default:
			text += ",\n    " + spelled
		}
	}
	return text
}

// key spells an entry of GROUP BY or ORDER BY, which may be an output's number or, if byOutputName is set, its name.
func (l *layout) key(tree ast.Expr, view *catalog.Relation, byOutputName bool) string {
	output := -1
	if number, ok := tree.(*ast.Literal); ok && number.Kind == ast.IntegerLiteral {
		output = int(number.Integer) - 1
	} else if column, ok := tree.(*ast.Column); ok && column.Table == "" && byOutputName {
		output = slices.Index(view.View.Fields, column.Name)
	}
	var e *plan.Expr
	if output >= 0 && output < len(l.outputs) {
		e = l.outputs[output]
	} else {
		e = l.bound(tree)
	}
	// A constant would be read as an output's number.
	l.failed = l.failed || e.Kind == plan.Const
	if isColumn := e.Kind == plan.ColumnRef && l.entries[e.Column].current[1] != ""; isColumn {
		return l.bare(e)
	}
	return "(" + l.bare(e) + ")"
}
