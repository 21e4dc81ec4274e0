package mysql

import (
	"slices"

	my "github.com/pingcap/tidb/pkg/parser/ast"
	driver "github.com/pingcap/tidb/pkg/parser/test_driver"

	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
)

// scope is what the lowerer knows of the SELECT that it is in.
type scope struct {
	// aliases has the select list, in the clauses whose expressions may use its names.
	aliases []*my.SelectField
	// aliasesFirst is set where such a name wins over a column's, unless it is among grouped.
	aliasesFirst bool
	grouped      []string
	// aggregates and windows tell whether any were met.
	aggregates, windows bool
}

func (l *lowerer) column(c *my.ColumnName, pos ast.Pos) ast.Expr {
	column := &ast.Column{Pos: pos, Schema: identifier(c.Schema), Table: identifier(c.Table), Name: columnName(c)}
	i := slices.IndexFunc(l.aliases, func(f *my.SelectField) bool { return f.Expr != nil && fold(fieldName(f)) == column.Name })
	if i < 0 || column.Table != "" {
		return column
	}
	field, aliases := l.aliases[i], l.aliases
	l.aliases = nil
	aliased := l.copyOf(field.Expr, len(field.OriginalText()))
	if l.aliases = aliases; l.aliasesFirst && !slices.Contains(l.grouped, column.Name) {
		return aliased
	}
	return call(pos, "column_or", column, aliased)
}

// copyOf lowers an expression once more. Unless it is a plain column, that costs the length of some text that holds it.
func (l *lowerer) copyOf(node my.ExprNode, length int) ast.Expr {
	if _, isColumn := node.(*my.ColumnNameExpr); !isColumn {
		if l.copied += length; l.copied > maxCopied {
			panic(reject(sqlstate.StatementTooComplex, "the statement grows too large when it is expanded"))
		}
	}
	return l.expr(node)
}

// fieldName gives the name of a result column, as it was written.
func fieldName(f *my.SelectField) string {
	if f.AsName.O != "" {
		return f.AsName.O
	}
	switch e := f.Expr.(type) {
	case *my.ColumnNameExpr:
		return e.Name.Name.O
	case *driver.ValueExpr:
		if s, ok := literal(e, 0).(*ast.Literal); ok && s.Kind == ast.StringLiteral && s.Text != "" {
			return s.Text
		}
	}
	return f.OriginalText()
}

// query lowers a query whose columns other SQL refers to.
func (l *lowerer) query(node my.Node) *ast.Select { return l.namedQuery(node, fold) }

// result lowers a query for the client, whose columns keep the case of their names.
func (l *lowerer) result(node my.Node) *ast.Select {
	return l.namedQuery(node, func(name string) string { return name })
}

func (l *lowerer) namedQuery(node my.Node, spell func(string) string) *ast.Select {
	defer l.descend()()
	defer func(outer scope) { l.scope = outer }(l.scope)
	l.scope = scope{}
	switch q := node.(type) {
	case *my.SubqueryExpr:
		return l.namedQuery(q.Query, spell)
	case *my.SelectStmt:
		return l.simpleQuery(q, spell)
	case *my.SetOprStmt:
		return l.combined(q.SelectList.Selects, q.With, q.OrderBy, q.Limit, spell)
	case *my.SetOprSelectList:
		// The grammar gives the WITH of a lone SELECT in brackets to both.
		if only, ok := q.Selects[0].(*my.SelectStmt); ok && only.With == q.With {
			return l.combined(q.Selects, nil, q.OrderBy, q.Limit, spell)
		}
		return l.combined(q.Selects, q.With, q.OrderBy, q.Limit, spell)
	}
	panic(unsupported("a query of the kind %s", kindOf(node)))
}

var setOperators = map[my.SetOprType]ast.SetOperation{
	my.Union: {Kind: ast.Union}, my.UnionAll: {Kind: ast.Union, All: true},
	my.Except: {Kind: ast.Except}, my.ExceptAll: {Kind: ast.Except, All: true},
	my.Intersect: {Kind: ast.Intersect}, my.IntersectAll: {Kind: ast.Intersect, All: true},
}

func operatorBefore(branch my.Node) ast.SetOperation {
	if list, ok := branch.(*my.SetOprSelectList); ok {
		return setOperators[*list.AfterSetOperator]
	}
	return setOperators[*branch.(*my.SelectStmt).AfterSetOperator]
}

// combined nests a flat list of branches, of which INTERSECT binds the tightest.
func (l *lowerer) combined(branches []my.Node, with *my.WithClause, order *my.OrderByClause, limit *my.Limit, spell func(string) string) *ast.Select {
	first := l.namedQuery(branches[0], spell)
	q, rightmost := first, &first
	for _, branch := range branches[1:] {
		l.descend()
		operation := operatorBefore(branch)
		operation.Right = l.query(branch)
		if operation.Kind == ast.Intersect && q.Set != nil && rightmost == &q.Set.Right {
			operation.Left = *rightmost
			*rightmost = &ast.Select{Set: &operation}
			continue
		}
		operation.Left = q
		if q = (&ast.Select{Set: &operation}); operation.Kind != ast.Intersect {
			rightmost = &operation.Right
		}
	}
	if with == nil && order == nil && limit == nil {
		return q
	}
	for first.Set != nil {
		first = first.Set.Left
	}
	if len(branches) == 1 {
		q = &ast.Select{Targets: []ast.Target{{Expr: &ast.Star{}}}, From: []ast.FromItem{&ast.DerivedTable{Query: q, Alias: ast.Alias{Name: "query"}}}}
	}
	q.With, q.OrderBy = l.with(with), l.orderBy(order, first.Targets)
	q.Limit, q.Offset = l.limit(limit)
	return q
}

func (l *lowerer) simpleQuery(s *my.SelectStmt, spell func(string) string) *ast.Select {
	refuse(s.SelectIntoOpt != nil, "SELECT INTO")
	refuse(s.SelectStmtOpts != nil && s.CalcFoundRows, "SQL_CALC_FOUND_ROWS")
	refuse(s.Kind == my.SelectStmtKindValues, "VALUES as a query")
	q := &ast.Select{With: l.with(s.With), Distinct: s.Distinct, Where: l.condition(s.Where), Locks: locks(s.LockInfo)}
	if s.From != nil {
		q.From = []ast.FromItem{l.fromItem(s.From.TableRefs)}
	}
	if s.Fields == nil {
		s.Fields = &my.FieldList{Fields: []*my.SelectField{{WildCard: &my.WildCardField{}}}}
	}
	q.Targets = each(s.Fields.Fields, func(f *my.SelectField) ast.Target {
		if f.WildCard != nil {
			return ast.Target{Expr: &ast.Star{Table: identifier(f.WildCard.Table)}}
		}
		return ast.Target{Name: spell(fieldName(f)), Expr: l.value(f.Expr)}
	})
	q.Windows, l.aliases = each(s.WindowSpecs, l.window), s.Fields.Fields
	q.GroupBy, q.OrderBy = l.groupBy(s.GroupBy), l.orderBy(s.OrderBy, q.Targets)
	if l.aliasesFirst = true; s.Having != nil {
		q.Having = l.condition(s.Having.Expr)
	}
	// Without groups, HAVING filters rows.
	if q.Having != nil && q.GroupBy == nil && !l.aggregates {
		refuse(l.windows, "HAVING without groups beside a window function")
		if q.Where != nil {
			q.Having = &ast.Connective{Args: []ast.Expr{q.Where, q.Having}}
		}
		q.Where, q.Having = q.Having, nil
	}
	q.Limit, q.Offset = l.limit(s.Limit)
	return q
}

func (l *lowerer) with(clause *my.WithClause) []ast.CTE {
	if clause == nil {
		return nil
	}
	return each(clause.CTEs, func(c *my.CommonTableExpression) ast.CTE {
		return ast.CTE{Name: identifier(c.Name), Columns: each(c.ColNameList, identifier), Query: l.query(c.Query), Recursive: clause.IsRecursive}
	})
}

func position(e *my.PositionExpr) ast.Expr {
	refuse(e.P != nil, "a parameter as a position in the select list")
	return integer(int64(e.N))
}

func (l *lowerer) groupBy(clause *my.GroupByClause) []ast.Expr {
	if clause == nil {
		return nil
	}
	keys := each(clause.Items, func(item *my.ByItem) ast.Expr {
		refuse(!item.NullOrder, "ASC or DESC in GROUP BY")
		switch e := item.Expr.(type) {
		case *my.PositionExpr:
			return position(e)
		case *my.ColumnNameExpr:
			l.grouped = append(l.grouped, columnName(e.Name))
		}
		return call(l.pos(item.Expr), "expression", l.expr(item.Expr))
	})
	if clause.Rollup {
		return []ast.Expr{&ast.GroupingSet{Kind: ast.Rollup, Items: keys}}
	}
	return keys
}

// sortKey puts NULL below every value.
func sortKey(e ast.Expr, descending bool) ast.SortKey {
	return ast.SortKey{Expr: e, Descending: descending, NullsFirst: !descending}
}

func (l *lowerer) orderBy(clause *my.OrderByClause, targets []ast.Target) []ast.SortKey {
	if clause == nil {
		return nil
	}
	return each(clause.Items, func(item *my.ByItem) ast.SortKey {
		if e, ok := item.Expr.(*my.PositionExpr); ok {
			return sortKey(position(e), item.Desc)
		}
		e, ok := item.Expr.(*my.ColumnNameExpr)
		if !ok || e.Name.Table.O != "" {
			return sortKey(l.value(item.Expr), item.Desc)
		}
		name := columnName(e.Name)
		if i := slices.IndexFunc(targets, func(t ast.Target) bool { return fold(t.Name) == name }); i >= 0 {
			name = targets[i].Name
		}
		return sortKey(&ast.Column{Pos: l.pos(e), Name: name}, item.Desc)
	})
}

func (l *lowerer) limit(clause *my.Limit) (count, offset ast.Expr) {
	if clause == nil {
		return nil, nil
	}
	count = l.expr(clause.Count)
	// 18446744073709551615 is how MySQL spells no limit.
	if n, ok := count.(*ast.Literal); ok && n.Kind == ast.DecimalLiteral {
		count = nil
	}
	return count, l.expr(clause.Offset)
}

var lockClauses = map[my.SelectLockType]ast.LockClause{
	my.SelectLockForUpdate: {}, my.SelectLockForUpdateNoWait: {NoWait: true}, my.SelectLockForUpdateSkipLocked: {SkipLocked: true},
	my.SelectLockForShare: {Share: true}, my.SelectLockForShareNoWait: {Share: true, NoWait: true}, my.SelectLockForShareSkipLocked: {Share: true, SkipLocked: true},
}

func locks(info *my.SelectLockInfo) []ast.LockClause {
	if info == nil || info.LockType == my.SelectLockNone {
		return nil
	}
	clause, known := lockClauses[info.LockType]
	refuse(!known, "FOR UPDATE WAIT")
	clause.Tables = each(info.Tables, table)
	return []ast.LockClause{clause}
}

// table leaves out the hints about indexes, which change no result.
func table(t *my.TableName) *ast.Table {
	name := relationName(t)
	return &ast.Table{Schema: name.Schema, Name: name.Name}
}

func (l *lowerer) fromItem(node my.ResultSetNode) ast.FromItem {
	defer l.descend()()
	switch item := node.(type) {
	case *my.Join:
		if item.Right == nil {
			return l.fromItem(item.Left)
		}
		kinds := map[my.JoinType]ast.JoinKind{my.LeftJoin: ast.LeftJoin, my.RightJoin: ast.RightJoin}
		join := &ast.Join{Kind: kinds[item.Tp], Left: l.fromItem(item.Left), Right: l.fromItem(item.Right), Using: each(item.Using, columnName), Natural: item.NaturalJoin}
		if item.On != nil {
			join.On = l.condition(item.On.Expr)
		}
		return join
	case *my.TableSource:
		alias := ast.Alias{Name: identifier(item.AsName)}
		if name, ok := item.Source.(*my.TableName); ok {
			t := table(name)
			t.Alias = alias
			return t
		} else if alias.Name == "" {
			panic(reject(sqlstate.SyntaxError, "every derived table must have its own alias"))
		}
		return &ast.DerivedTable{Query: l.query(item.Source), Alias: alias}
	}
	panic(unsupported("a table of the kind %s", kindOf(node)))
}
