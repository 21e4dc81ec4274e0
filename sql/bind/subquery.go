package bind

import (
	"slices"
	"strings"

	"ankerdb/sql/ast"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
)

// nested binds the query of an expression.
func (b *binder) nested(s *ast.Select, pos ast.Pos) result {
	if slices.Contains(storedPlaces, b.level.clause) {
		panic(b.errorf(pos, sqlstate.FeatureNotSupported, "cannot use subquery in %s", strings.TrimSuffix(b.level.clause, "s")))
	}
	l := b.level
	l.inExpression = true
	r := b.subquery(s)
	l.inExpression = false
	return r
}

// enclose notes that a subquery expression holds the uses from firstUse on.
func (b *binder) enclose(e *plan.Expr, firstUse int) *plan.Expr {
	for i := firstUse; i < len(b.uses); i++ {
		if b.uses[i].level == b.level {
			b.uses[i].subquery = e.Subquery
		}
	}
	return e
}

func (b *binder) subqueryValue(s *ast.Subquery) *plan.Expr {
	if s.Array {
		return b.arrayOfRows(s)
	}
	if !s.Exists {
		e, _ := b.scalar(s)
		return e
	}
	firstUse := len(b.uses)
	return b.enclose(&plan.Expr{Kind: plan.Exists, Type: boolType, Subquery: b.nested(s.Query, s.Pos).node}, firstUse)
}

func (b *binder) oneColumn(s *ast.Subquery) result {
	r := b.nested(s.Query, s.Pos)
	if len(r.columns) != 1 {
		panic(b.errorf(s.Pos, sqlstate.SyntaxError, "subquery must return only one column"))
	}
	return r
}

// scalar binds a subquery with one column, and returns that column's name too.
func (b *binder) scalar(s *ast.Subquery) (*plan.Expr, string) {
	firstUse := len(b.uses)
	r := b.oneColumn(s)
	return b.enclose(&plan.Expr{Kind: plan.Scalar, Type: b.typeOf(r.columns[0]), Subquery: r.node}, firstUse), r.names[0]
}

// anyRow binds IN, ANY or ALL over a subquery.
func (b *binder) anyRow(q *ast.Quantified) *plan.Expr {
	firstUse := len(b.uses)
	r := b.nested(q.Query, q.Pos)
	e := b.enclose(&plan.Expr{Kind: plan.Any, Type: boolType, Subquery: r.node}, firstUse)
	test := b.compareWithColumns(q.Operator, b.row(q.Left), r, q.Pos)
	if q.All && test.Kind == plan.Compare && test.Op == plan.NotEqual {
		test = plan.NewCompare(plan.Equal, test.Args[0], test.Args[1])
	} else if q.All {
		test = not(test)
	}
	e.Args = []*plan.Expr{test}
	return negateIf(q.All, e)
}

func (b *binder) compareWithColumns(operator string, left []*plan.Expr, r result, pos ast.Pos) *plan.Expr {
	if len(left) < len(r.columns) {
		panic(b.errorf(pos, sqlstate.SyntaxError, "subquery has too many columns"))
	}
	if len(left) > len(r.columns) {
		panic(b.errorf(pos, sqlstate.SyntaxError, "subquery has too few columns"))
	}
	return b.compareRows(operator, left, b.refs(r.columns), pos)
}

// compareWithQuery compares a row with the one row of a subquery, by moving the comparison into it.
func (b *binder) compareWithQuery(o *ast.Operator, s *ast.Subquery) *plan.Expr {
	firstUse := len(b.uses)
	r := b.nested(s.Query, s.Pos)
	test := b.compareWithColumns(o.Name, b.row(o.Left), r, o.Pos)
	project := b.project(r.node, []*plan.Expr{test}, []string{"?column?"})
	return b.enclose(&plan.Expr{Kind: plan.Scalar, Type: boolType, Subquery: project}, firstUse)
}
