package parse

import (
	pg "github.com/pganalyze/pg_query_go/v6"

	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
)

var setKinds = map[pg.SetOperation]ast.SetKind{
	pg.SetOperation_SETOP_UNION:     ast.Union,
	pg.SetOperation_SETOP_INTERSECT: ast.Intersect,
	pg.SetOperation_SETOP_EXCEPT:    ast.Except,
}

func (l *lowerer) query(s *pg.SelectStmt) *ast.Select {
	l.refuse(s.IntoClause != nil, "SELECT INTO")
	l.refuse(len(s.WindowClause) > 0, "WINDOW")
	l.refuse(len(s.LockingClause) > 0, "FOR UPDATE or FOR SHARE")
	l.refuse(s.LimitOption == pg.LimitOption_LIMIT_OPTION_WITH_TIES, "FETCH WITH TIES")
	l.refuse(len(s.DistinctClause) > 0 && s.DistinctClause[0].GetNode() != nil, "DISTINCT ON")
	q := &ast.Select{
		With:     l.with(s.WithClause),
		Distinct: len(s.DistinctClause) > 0,
		Targets:  each(s.TargetList, l.target),
		From:     each(s.FromClause, l.fromItem),
		Where:    l.expr(s.WhereClause),
		GroupBy:  l.exprs(s.GroupClause),
		Having:   l.expr(s.HavingClause),
		Values:   each(s.ValuesLists, func(row *pg.Node) []ast.Expr { return l.exprs(row.GetList().GetItems()) }),
		OrderBy:  each(s.SortClause, l.sortKey),
		Limit:    l.expr(s.LimitCount),
		Offset:   l.expr(s.LimitOffset),
	}
	if s.Larg != nil {
		q.Set = &ast.SetOperation{Kind: setKinds[s.Op], All: s.All, Left: l.query(s.Larg), Right: l.query(s.Rarg)}
	}
	return q
}

func (l *lowerer) with(w *pg.WithClause) []ast.CTE {
	l.refuse(w.GetRecursive(), "WITH RECURSIVE")
	return each(w.GetCtes(), func(node *pg.Node) ast.CTE {
		c := node.GetCommonTableExpr()
		l.refuse(c.Ctequery.GetSelectStmt() == nil, "a data-modifying statement in WITH")
		l.refuse(c.SearchClause != nil || c.CycleClause != nil, "SEARCH or CYCLE")
		return ast.CTE{
			Pos: l.pos(c.Location), Name: c.Ctename, Columns: stringsOf(c.Aliascolnames), Query: l.query(c.Ctequery.GetSelectStmt()),
			Materialized:    c.Ctematerialized == pg.CTEMaterialize_CTEMaterializeAlways,
			NotMaterialized: c.Ctematerialized == pg.CTEMaterialize_CTEMaterializeNever,
		}
	})
}

func (l *lowerer) target(node *pg.Node) ast.Target {
	t := node.GetResTarget()
	return ast.Target{Expr: l.expr(t.Val), Name: targetName(t)}
}

func (l *lowerer) sortKey(node *pg.Node) ast.SortKey {
	s := node.GetSortBy()
	key := ast.SortKey{Expr: l.expr(s.Node), Descending: s.SortbyDir == pg.SortByDir_SORTBY_DESC}
	if len(s.UseOp) > 0 {
		operator := l.builtinName(s.UseOp, s.Location)
		if operator != "<" && operator != ">" {
			panic(l.unsupported(s.Location, "ORDER BY USING "+operator))
		}
		key.Descending = operator == ">"
	}
	key.NullsFirst = s.SortbyNulls == pg.SortByNulls_SORTBY_NULLS_FIRST ||
		key.Descending && s.SortbyNulls != pg.SortByNulls_SORTBY_NULLS_LAST
	return key
}

func aliasOf(a *pg.Alias) ast.Alias {
	return ast.Alias{Name: a.GetAliasname(), Columns: stringsOf(a.GetColnames())}
}

func (l *lowerer) fromItem(node *pg.Node) ast.FromItem {
	switch n := node.GetNode().(type) {
	case *pg.Node_RangeVar:
		return l.table(n.RangeVar)
	case *pg.Node_RangeSubselect:
		return l.derivedTable(n.RangeSubselect)
	case *pg.Node_RangeFunction:
		return l.functionTable(n.RangeFunction)
	case *pg.Node_JoinExpr:
		j := n.JoinExpr
		return &ast.Join{
			Kind: joinKinds[j.Jointype], Left: l.fromItem(j.Larg), Right: l.fromItem(j.Rarg), On: l.expr(j.Quals),
			Using: stringsOf(j.UsingClause), Natural: j.IsNatural, UsingAlias: j.JoinUsingAlias.GetAliasname(), Alias: aliasOf(j.Alias),
		}
	}
	panic(l.unsupported(nowhere, featureOf(node)))
}

var joinKinds = map[pg.JoinType]ast.JoinKind{
	pg.JoinType_JOIN_INNER: ast.InnerJoin,
	pg.JoinType_JOIN_LEFT:  ast.LeftJoin,
	pg.JoinType_JOIN_RIGHT: ast.RightJoin,
	pg.JoinType_JOIN_FULL:  ast.FullJoin,
}

// table lowers a relation in a query. ONLY changes nothing, as no table has children.
func (l *lowerer) table(r *pg.RangeVar) *ast.Table {
	if r.Catalogname == "" && !l.inPublic(r.Schemaname, r.Location) {
		panic(l.errorf(r.Location, sqlstate.UndefinedTable, `relation "%s.%s" does not exist`, r.Schemaname, r.Relname))
	}
	return &ast.Table{Pos: l.pos(r.Location), Name: l.relation(r), Qualified: r.Schemaname != "", Alias: aliasOf(r.Alias)}
}

func (l *lowerer) derivedTable(r *pg.RangeSubselect) *ast.DerivedTable {
	query := l.query(r.Subquery.GetSelectStmt())
	if r.Alias == nil {
		what, example := "subquery", "SELECT"
		if query.Values != nil {
			what, example = "VALUES", "VALUES"
		}
		panic(l.reject(nowhere, sqlstate.Errorf(sqlstate.SyntaxError, "%s in FROM must have an alias", what).
			WithHint("For example, FROM (%s ...) [AS] foo.", example)))
	}
	return &ast.DerivedTable{Query: query, Lateral: r.Lateral, Alias: aliasOf(r.Alias)}
}

func (l *lowerer) functionTable(r *pg.RangeFunction) *ast.FunctionTable {
	l.refuse(r.Ordinality, "WITH ORDINALITY")
	l.refuse(r.IsRowsfrom, "ROWS FROM")
	l.refuse(len(r.Coldeflist) > 0, "a column definition list")
	call, ok := l.expr(r.Functions[0].GetList().GetItems()[0]).(*ast.Call)
	l.refuse(!ok, "an expression in FROM")
	return &ast.FunctionTable{Call: call, Alias: aliasOf(r.Alias)}
}

func (l *lowerer) insert(s *pg.InsertStmt) *ast.Insert {
	l.refuse(s.OnConflictClause != nil, "ON CONFLICT")
	l.refuse(s.Override > pg.OverridingKind_OVERRIDING_NOT_SET, "OVERRIDING")
	insert := &ast.Insert{
		With: l.with(s.WithClause), Table: l.table(s.Relation), Columns: each(s.Cols, l.writtenColumn),
		Returning: each(s.ReturningList, l.target),
	}
	if source := s.SelectStmt.GetSelectStmt(); source != nil {
		insert.Source = l.query(source)
	}
	return insert
}

func (l *lowerer) writtenColumn(node *pg.Node) ast.ColumnName {
	t := node.GetResTarget()
	l.refuse(len(t.Indirection) > 0, "assignment to a field or an element")
	return ast.ColumnName{Pos: l.pos(t.Location), Name: t.Name}
}

func (l *lowerer) update(s *pg.UpdateStmt) *ast.Update {
	return &ast.Update{
		With: l.with(s.WithClause), Table: l.table(s.Relation), Set: l.assignments(s.TargetList),
		From: each(s.FromClause, l.fromItem), Where: l.expr(s.WhereClause), Returning: each(s.ReturningList, l.target),
	}
}

// assignments lowers SET. The grammar repeats the source of "(a, b) = source" for each of its columns.
func (l *lowerer) assignments(nodes []*pg.Node) []ast.Assignment {
	var set []ast.Assignment
	for len(nodes) > 0 {
		first := nodes[0].GetResTarget()
		multiple := first.Val.GetMultiAssignRef()
		columns := each(nodes[:max(1, multiple.GetNcolumns())], l.writtenColumn)
		nodes = nodes[len(columns):]
		if multiple == nil {
			set = append(set, ast.Assignment{Columns: columns, Value: l.expr(first.Val)})
			continue
		}
		source := l.expr(multiple.Source)
		if query, ok := source.(*ast.Subquery); ok && !query.Exists {
			set = append(set, ast.Assignment{Columns: columns, Query: query})
			continue
		}
		row, ok := source.(*ast.Row)
		if !ok {
			panic(l.errorf(first.Location, sqlstate.FeatureNotSupported,
				"source for a multiple-column UPDATE item must be a sub-SELECT or ROW() expression"))
		}
		if len(row.Args) != len(columns) {
			panic(l.errorf(multiple.Source.GetRowExpr().Location, sqlstate.SyntaxError, "number of columns does not match number of values"))
		}
		for i, value := range row.Args {
			set = append(set, ast.Assignment{Columns: columns[i : i+1], Value: value})
		}
	}
	return set
}

func (l *lowerer) delete(s *pg.DeleteStmt) *ast.Delete {
	return &ast.Delete{
		With: l.with(s.WithClause), Table: l.table(s.Relation), Using: each(s.UsingClause, l.fromItem),
		Where: l.expr(s.WhereClause), Returning: each(s.ReturningList, l.target),
	}
}
