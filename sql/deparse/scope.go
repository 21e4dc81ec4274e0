package deparse

import (
	"slices"
	"strconv"
	"strings"

	"ankerdb/catalog"
	"ankerdb/sql/ast"
	"ankerdb/sql/builtin"
	"ankerdb/sql/mysql/function"
	"ankerdb/sql/parse"
	"ankerdb/sql/plan"
	"ankerdb/types"
)

// Binder is bind.Literally. That package imports this one.
type Binder func(tree ast.Expr, table *catalog.Relation, c *catalog.Catalog, want types.Type) (*plan.Expr, error)

// scope lets the expressions of a query be bound and spelled like those of a table. It has one made-up
// table, whose columns are those of FROM and the aggregates, each named by its ordinal.
type scope struct {
	printer
	binder  Binder
	table   catalog.Relation
	entries []entry
	// failed is set by anything that has no spelling. The text is then to be discarded.
	failed bool
}

// entry is a column of the made-up table. An aggregate has only a spelling.
type entry struct {
	// written is the table and the column in the view's text, and current is what they are called now.
	written, current [2]string
	spelling         string
}

func newScope(c *catalog.Catalog, pretty bool, binder Binder) *scope {
	s := &scope{binder: binder}
	s.printer = printer{catalog: c, pretty: pretty, indent: "        ", column: func(id plan.ColumnID) string { return s.entries[id].spelling }}
	return s
}

func (s *scope) add(e entry, t types.Type) {
	s.table.Columns = append(s.table.Columns, catalog.Column{Name: strconv.Itoa(len(s.entries)), Type: t})
	s.entries = append(s.entries, e)
}

// find returns the ordinal of the one column that a reference fits, or -1.
func (s *scope) find(ref *ast.Column, current bool) int {
	found := -1
	for i, e := range s.entries {
		name := e.written
		if current {
			name = e.current
		}
		if name[1] == ref.Name && (ref.Table == "" || ref.Table == name[0]) {
			if found >= 0 {
				return -1
			}
			found = i
		}
	}
	return found
}

// bound binds an expression of the view's text. It consumes the tree.
func (s *scope) bound(tree ast.Expr) *plan.Expr { return s.checked(s.bind(tree, false)) }

// checked fails unless an expression's spelling means the same.
func (s *scope) checked(e *plan.Expr) *plan.Expr {
	if !s.failed {
		again, err := parse.Expression(s.expr(e))
		s.failed = err != nil || !s.bind(again, true).Equals(e) || s.failed
	}
	return e
}

func (s *scope) bind(tree ast.Expr, current bool) *plan.Expr {
	s.resolve(current, &tree)
	return s.bindResolved(tree)
}

func (s *scope) bindResolved(tree ast.Expr) *plan.Expr {
	if !s.failed {
		if e, err := s.binder(tree, &s.table, s.catalog, types.Type{}); err == nil {
			return e
		}
	}
	s.failed = true
	return plan.NewConst(types.Of(types.Text), types.Null)
}

// resolve replaces columns and aggregates with columns of the made-up table.
func (s *scope) resolve(current bool, places ...*ast.Expr) {
	for _, place := range places {
		switch e := (*place).(type) {
		case *ast.Column:
			*place = &ast.Column{Name: strconv.Itoa(s.find(e, current))}
		case *ast.Call:
			// An aggregate within one of MySQL's functions means something else than on its own.
			s.failed = s.failed || strings.HasPrefix(e.Name, function.Prefix)
			s.resolve(current, placesOf(e.Args, &e.Filter)...)
			if builtin.IsAggregate(e.Name) {
				*place = &ast.Column{Name: strconv.Itoa(s.aggregate(e))}
			}
		default:
			children, known := childrenOf(e)
			s.failed = s.failed || !known
			s.resolve(current, children...)
		}
	}
}

func placesOf(list []ast.Expr, others ...*ast.Expr) []*ast.Expr {
	for i := range list {
		others = append(others, &list[i])
	}
	return others
}

func childrenOf(tree ast.Expr) (places []*ast.Expr, known bool) {
	switch e := tree.(type) {
	case nil, *ast.Literal:
		return nil, true
	case *ast.Operator:
		return placesOf(nil, &e.Left, &e.Right), true
	case *ast.Connective:
		return placesOf(e.Args), true
	case *ast.Not:
		return placesOf(nil, &e.Arg), true
	case *ast.Test:
		return placesOf(nil, &e.Arg), true
	case *ast.Cast:
		return placesOf(nil, &e.Arg), true
	case *ast.Between:
		return placesOf(nil, &e.Arg, &e.Low, &e.High), true
	case *ast.In:
		return placesOf(e.List, &e.Arg), true
	case *ast.Quantified:
		return placesOf(nil, &e.Left, &e.Array), e.Query == nil
	case *ast.Array:
		return placesOf(e.Elements), true
	case *ast.Coalesce:
		return placesOf(e.Args), true
	case *ast.NullIf:
		return placesOf(nil, &e.Left, &e.Right), true
	case *ast.Case:
		for i := range e.Whens {
			places = append(places, &e.Whens[i].Condition, &e.Whens[i].Result)
		}
		return append(places, &e.Arg, &e.Else), true
	}
	return nil, false
}

// aggregate returns the ordinal that stands for a call whose arguments are resolved, or -1.
func (s *scope) aggregate(call *ast.Call) int {
	args, argTypes := make([]*plan.Expr, len(call.Args)), make([]types.Type, len(call.Args))
	for i, arg := range call.Args {
		args[i] = s.checked(s.bindResolved(arg))
		argTypes[i] = args[i].Type
	}
	a, err := builtin.ResolveAggregate(call.Name, argTypes)
	if err != nil || call.Over != nil || call.OrderBy != nil || call.ArgNames != nil || call.Variadic {
		return -1
	}
	for i, t := range argTypes {
		if t.ID == types.Varchar && a.Op != builtin.Count && i < len(a.Args) && a.Args[i].ID == types.Text {
			args[i] = s.bindResolved(&ast.Cast{Arg: call.Args[i], Type: ast.TypeName{Builtin: a.Args[i]}})
		}
	}
	inside := s.list(args, ", ")
	if call.Star {
		inside = "*"
	} else if call.Distinct {
		inside = "DISTINCT " + inside
	}
	spelling := Identifier(call.Name) + "(" + inside + ")"
	if call.Filter != nil {
		spelling += " FILTER (WHERE " + s.expr(s.checked(s.bindResolved(call.Filter))) + ")"
	}
	if i := slices.IndexFunc(s.entries, func(e entry) bool { return e.spelling == spelling }); i >= 0 {
		return i
	}
	s.add(entry{spelling: spelling}, a.Result)
	return len(s.entries) - 1
}
