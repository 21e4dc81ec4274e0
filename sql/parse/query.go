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
	if s.IntoClause != nil {
		panic(l.errorf(s.IntoClause.Rel.Location, sqlstate.SyntaxError, "SELECT ... INTO is not allowed here"))
	}
	q := &ast.Select{
		With:          l.with(s.WithClause),
		Targets:       each(s.TargetList, l.target),
		From:          each(s.FromClause, l.fromItem),
		Where:         l.expr(s.WhereClause),
		GroupBy:       l.exprs(s.GroupClause),
		Having:        l.expr(s.HavingClause),
		Values:        each(s.ValuesLists, func(row *pg.Node) []ast.Expr { return l.exprs(row.GetList().GetItems()) }),
		OrderBy:       each(s.SortClause, l.sortKey),
		Limit:         l.expr(s.LimitCount),
		Offset:        l.expr(s.LimitOffset),
		WithTies:      s.LimitOption == pg.LimitOption_LIMIT_OPTION_WITH_TIES,
		Windows:       each(s.WindowClause, func(node *pg.Node) *ast.Window { return l.window(node.GetWindowDef()) }),
		Locks:         each(s.LockingClause, l.lockClause),
		GroupDistinct: s.GroupDistinct,
	}
	if q.Distinct = len(s.DistinctClause) > 0 && s.DistinctClause[0].GetNode() == nil; !q.Distinct {
		q.DistinctOn = l.exprs(s.DistinctClause)
	}
	if s.Larg != nil {
		q.Set = &ast.SetOperation{Kind: setKinds[s.Op], All: s.All, Left: l.query(s.Larg), Right: l.query(s.Rarg)}
	}
	return q
}

func (l *lowerer) with(w *pg.WithClause) []ast.CTE {
	return each(w.GetCtes(), func(node *pg.Node) ast.CTE {
		c := node.GetCommonTableExpr()
		cte := ast.CTE{
			Pos: l.pos(c.Location), Name: c.Ctename, Columns: stringsOf(c.Aliascolnames), Recursive: w.Recursive,
			Materialized:    c.Ctematerialized == pg.CTEMaterialize_CTEMaterializeAlways,
			NotMaterialized: c.Ctematerialized == pg.CTEMaterialize_CTEMaterializeNever,
		}
		if s := c.SearchClause; s != nil {
			cte.Search = &ast.Search{Pos: l.pos(s.Location), BreadthFirst: s.SearchBreadthFirst, By: stringsOf(s.SearchColList), Order: s.SearchSeqColumn}
		}
		if s := c.CycleClause; s != nil {
			cte.Cycle = &ast.Cycle{
				Pos: l.pos(s.Location), By: stringsOf(s.CycleColList), Mark: s.CycleMarkColumn, Path: s.CyclePathColumn,
				Closed: l.expr(s.CycleMarkValue), Open: l.expr(s.CycleMarkDefault),
			}
		}
		if query := c.Ctequery.GetSelectStmt(); query != nil {
			cte.Query = l.query(query)
		} else {
			l.refuse(c.Ctequery.GetMergeStmt() != nil, "MERGE in a WITH query")
			cte.Write = l.statement(c.Ctequery)
		}
		return cte
	})
}

func (l *lowerer) lockClause(node *pg.Node) ast.LockClause {
	c := node.GetLockingClause()
	return ast.LockClause{
		Tables: each(c.LockedRels, func(node *pg.Node) *ast.Table { return l.table(node.GetRangeVar()) }),
		Share:  c.Strength <= pg.LockClauseStrength_LCS_FORSHARE,
		NoWait: c.WaitPolicy == pg.LockWaitPolicy_LockWaitError, SkipLocked: c.WaitPolicy == pg.LockWaitPolicy_LockWaitSkip,
	}
}

// The grammar's bits for a frame. That for an end is the one above that for a start.
const (
	frameGiven              = 0x1
	frameRows               = 0x4
	frameGroups             = 0x8
	frameUnboundedPreceding = 0x20
	frameUnboundedFollowing = 0x80
	frameOffsetPreceding    = 0x800
	frameOffsetFollowing    = 0x2000
	frameExcludeRow         = 0x8000
	frameExcludeGroup       = 0x10000
	frameExcludeTies        = 0x20000
)

var (
	frameUnits      = map[int32]string{0: "range", frameRows: "rows", frameGroups: "groups"}
	frameExclusions = map[int32]string{frameExcludeRow: "current row", frameExcludeGroup: "group", frameExcludeTies: "ties"}
)

func (l *lowerer) window(w *pg.WindowDef) *ast.Window {
	window := &ast.Window{Pos: l.pos(w.Location), Name: w.Name, Base: w.Refname, Partition: l.exprs(w.PartitionClause), OrderBy: each(w.OrderClause, l.sortKey)}
	bound := func(bits int32, offset *pg.Node) ast.FrameBound {
		return ast.FrameBound{
			Preceding: bits&(frameUnboundedPreceding|frameOffsetPreceding) != 0,
			Following: bits&(frameUnboundedFollowing|frameOffsetFollowing) != 0, Offset: l.expr(offset),
		}
	}
	if bits := w.FrameOptions; bits&frameGiven != 0 {
		window.Frame = &ast.Frame{
			Unit: frameUnits[bits&(frameRows|frameGroups)], Exclude: frameExclusions[bits&(frameExcludeRow|frameExcludeGroup|frameExcludeTies)],
			Start: bound(bits, w.StartOffset), End: bound(bits>>1, w.EndOffset),
		}
	}
	return window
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
	key.NullsFirst = nullsFirst(s.SortbyNulls, key.Descending)
	return key
}

func nullsFirst(given pg.SortByNulls, descending bool) bool {
	return given == pg.SortByNulls_SORTBY_NULLS_FIRST || descending && given != pg.SortByNulls_SORTBY_NULLS_LAST
}

func aliasOf(a *pg.Alias) ast.Alias {
	return ast.Alias{Name: a.GetAliasname(), Columns: stringsOf(a.GetColnames())}
}

func (l *lowerer) fromItem(node *pg.Node) ast.FromItem {
	switch n := node.GetNode().(type) {
	case *pg.Node_RangeVar:
		return l.table(n.RangeVar)
	case *pg.Node_RangeTableSample:
		s := n.RangeTableSample
		table := l.table(s.Relation.GetRangeVar())
		table.Sample = &ast.Sample{Pos: l.pos(s.Location), Method: l.builtinName(s.Method, s.Location), Args: l.exprs(s.Args), Seed: l.expr(s.Repeatable)}
		return table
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

func (l *lowerer) table(r *pg.RangeVar) *ast.Table {
	name := l.relation(r)
	return &ast.Table{Pos: name.Pos, Schema: name.Schema, Name: name.Name, Alias: aliasOf(r.Alias)}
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
	table := &ast.FunctionTable{Ordinality: r.Ordinality, Alias: aliasOf(r.Alias)}
	declared := func(node *pg.Node) ast.ColumnDef {
		return ast.ColumnDef{Name: node.GetColumnDef().Colname, Type: l.typeName(node.GetColumnDef().TypeName)}
	}
	for _, node := range r.Functions {
		pair := node.GetList().GetItems()
		f := ast.TableFunction{Expr: l.expr(pair[0]), Columns: each(append(pair[1].GetList().GetItems(), r.Coldeflist...), declared)}
		f.Name, _ = columnName(pair[0])
		call, ok := f.Expr.(*ast.Call)
		if !ok || call.Name != "unnest" || len(call.Args) < 2 {
			table.Functions = append(table.Functions, f)
			continue
		}
		for i := range call.Args {
			table.Functions = append(table.Functions, ast.TableFunction{Name: f.Name, Expr: &ast.Call{Pos: call.Pos, Name: call.Name, Args: call.Args[i : i+1]}})
		}
	}
	return table
}
