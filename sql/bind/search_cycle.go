package bind

import (
	"cmp"
	"slices"
	"strconv"

	"ankerdb/sql/ast"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
)

// SEARCH and CYCLE add columns to a recursive query that trace how each row was reached. The recursive term passes
// on those of the row that it read, and a projection above it extends them by the row that it made.

func isTraced(c *ast.CTE) bool { return c.Search != nil || c.Cycle != nil }

func traceColumns(c *ast.CTE) (names []string) {
	if c.Search != nil {
		names = append(names, c.Search.Order)
	}
	if c.Cycle != nil {
		names = append(names, c.Cycle.Mark, c.Cycle.Path)
	}
	return names
}

func (b *binder) checkUntraced(c *ast.CTE) {
	if isTraced(c) {
		panic(b.errorf(c.Pos, sqlstate.SyntaxError, "WITH query is not recursive"))
	}
}

// startTrace adds the columns to the non-recursive term.
func (b *binder) startTrace(c *ast.CTE, initial result) result {
	names := slices.Clone(initial.names)
	for _, name := range traceColumns(c) {
		if slices.Contains(names, name) {
			panic(b.errorf(c.Pos, sqlstate.SyntaxError, `column name "%s" of SEARCH or CYCLE is already used in WITH query "%s"`, name, c.Name))
		}
		names = append(names, name)
	}
	initial = b.converted(b.settled(initial), b.workColumns(c.Name, initial))
	b.showByPlace(initial)
	var added []ast.Expr
	if s := c.Search; s != nil {
		key := b.traceKey("search", s.Pos, s.By, initial.names)
		if s.BreadthFirst {
			zero := &ast.Cast{Arg: &ast.Literal{Kind: ast.IntegerLiteral}, Type: ast.TypeName{Builtin: int8Type}}
			added = append(added, atDepth(zero, key))
		} else {
			added = append(added, &ast.Array{Elements: []ast.Expr{key}})
		}
	}
	if s := c.Cycle; s != nil {
		marks := b.exprs([]ast.Expr{s.Closed, s.Open})
		open := &ast.Cast{Arg: s.Open, Type: ast.TypeName{Builtin: b.unify("CYCLE", marks, []ast.Expr{s.Closed, s.Open})}}
		added = append(added, open, &ast.Array{Elements: []ast.Expr{b.traceKey("cycle", s.Pos, s.By, initial.names)}})
	}
	return b.withTrace(initial.node, initial.columns, added, names)
}

// passingTrace returns the recursive term with the traces of the rows that it reads, or unchanged if its own FROM has none.
func passingTrace(c *ast.CTE, term *ast.Select) *ast.Select {
	self := tableAmong(c.Name, term.From...)
	if self == nil {
		return term
	}
	passing := *term
	passing.Targets = slices.Clone(term.Targets)
	for _, name := range traceColumns(c) {
		passing.Targets = append(passing.Targets, ast.Target{Name: name, Expr: &ast.Column{Table: cmp.Or(self.Alias.Name, self.Name), Name: name}})
	}
	return &passing
}

func tableAmong(name string, items ...ast.FromItem) *ast.Table {
	for _, item := range items {
		if t, ok := item.(*ast.Table); ok && t.Schema == "" && t.Name == name {
			return t
		}
		if j, ok := item.(*ast.Join); ok {
			if t := tableAmong(name, j.Left, j.Right); t != nil {
				return t
			}
		}
	}
	return nil
}

// extendTrace adds each row of the recursive term to its trace. The names are those of the query's own columns.
func (b *binder) extendTrace(c *ast.CTE, names []string, step result) result {
	b.showByPlace(step)
	var added []ast.Expr
	if s := c.Search; s != nil {
		key, order := b.traceKey("search", s.Pos, s.By, names), columnAt(len(names))
		if s.BreadthFirst {
			deeper := &ast.Operator{Name: "+", Left: &ast.Field{Arg: order, Name: "f1"}, Right: &ast.Literal{Kind: ast.IntegerLiteral, Integer: 1}}
			added = append(added, atDepth(deeper, key))
		} else {
			added = append(added, &ast.Operator{Name: "||", Left: order, Right: key})
		}
	}
	if s := c.Cycle; s != nil {
		key, mark, path := b.traceKey("cycle", s.Pos, s.By, names), columnAt(len(step.columns)-2), columnAt(len(step.columns)-1)
		step.node = filtered(step.node, b.expr(&ast.Operator{Name: "<>", Left: mark, Right: s.Closed}))
		repeats := ast.When{Condition: &ast.Quantified{Left: key, Operator: "=", Array: path}, Result: s.Closed}
		added = append(added, &ast.Case{Whens: []ast.When{repeats}, Else: s.Open}, &ast.Operator{Name: "||", Left: path, Right: key})
	}
	return b.withTrace(step.node, step.columns[:len(names)], added, slices.Concat(names, traceColumns(c)))
}

// showByPlace lets columnAt find a query's columns, whose own names may repeat.
func (b *binder) showByPlace(r result) {
	r.names = make([]string, len(r.columns))
	for i := range r.names {
		r.names[i] = strconv.Itoa(i)
	}
	b.level.visible = b.derived("", ast.Alias{}, r).sources
}

func columnAt(place int) ast.Expr { return &ast.Column{Name: strconv.Itoa(place)} }

func atDepth(depth ast.Expr, key *ast.Row) ast.Expr {
	return &ast.Row{Args: append([]ast.Expr{depth}, key.Args...)}
}

func (b *binder) traceKey(clause string, pos ast.Pos, by, names []string) *ast.Row {
	key := &ast.Row{Pos: pos}
	for i, name := range by {
		switch {
		case !slices.Contains(names, name):
			panic(b.errorf(pos, sqlstate.SyntaxError, `%s column "%s" not in WITH query column list`, clause, name))
		case slices.Contains(by[:i], name):
			panic(b.errorf(pos, sqlstate.DuplicateColumn, `%s column "%s" specified more than once`, clause, name))
		}
		key.Args = append(key.Args, columnAt(slices.Index(names, name)))
	}
	return key
}

func (b *binder) withTrace(input plan.Node, own []plan.ColumnID, added []ast.Expr, names []string) result {
	project := b.project(input, append(b.refs(own), b.exprs(added)...), names)
	b.level.visible = nil
	return result{node: project, names: names, columns: slices.Clone(project.Columns)}
}
