package parse

import (
	pg "github.com/pganalyze/pg_query_go/v6"

	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
)

func (l *lowerer) insert(s *pg.InsertStmt) *ast.Insert {
	insert := &ast.Insert{
		With: l.with(s.WithClause), Table: l.table(s.Relation), Columns: each(s.Cols, l.writtenColumn),
		Overriding: overridings[s.Override], Returning: each(s.ReturningList, l.target),
	}
	if s.OnConflictClause != nil {
		insert.OnConflict = l.onConflict(s.OnConflictClause)
	}
	if source := s.SelectStmt.GetSelectStmt(); source != nil {
		insert.Source = l.query(source)
	}
	return insert
}

var overridings = map[pg.OverridingKind]ast.Overriding{
	pg.OverridingKind_OVERRIDING_SYSTEM_VALUE: ast.OverrideSystemValue,
	pg.OverridingKind_OVERRIDING_USER_VALUE:   ast.OverrideUserValue,
}

func (l *lowerer) onConflict(c *pg.OnConflictClause) *ast.OnConflict {
	return &ast.OnConflict{
		Pos: l.pos(c.Location), Constraint: c.Infer.GetConname(), KeyWhere: l.expr(c.Infer.GetWhereClause()),
		Set: l.assignments(c.TargetList), Where: l.expr(c.WhereClause),
		Key: each(c.Infer.GetIndexElems(), func(node *pg.Node) ast.Expr {
			if element := node.GetIndexElem(); element.Expr == nil {
				return &ast.Column{Pos: l.pos(c.Infer.Location), Name: element.Name}
			}
			return l.expr(node.GetIndexElem().Expr)
		}),
	}
}

func (l *lowerer) merge(s *pg.MergeStmt) *ast.Merge {
	l.refuse(len(s.ReturningList) > 0, "MERGE with RETURNING")
	return &ast.Merge{
		With: l.with(s.WithClause), Table: l.table(s.Relation), Source: l.fromItem(s.SourceRelation), On: l.expr(s.JoinCondition),
		Clauses: each(s.MergeWhenClauses, l.mergeClause),
	}
}

func (l *lowerer) mergeClause(node *pg.Node) ast.MergeClause {
	c := node.GetMergeWhenClause()
	l.refuse(c.MatchKind == pg.MergeMatchKind_MERGE_WHEN_NOT_MATCHED_BY_SOURCE, "WHEN NOT MATCHED BY SOURCE")
	clause := ast.MergeClause{Matched: c.MatchKind == pg.MergeMatchKind_MERGE_WHEN_MATCHED, Condition: l.expr(c.Condition), Delete: c.CommandType == pg.CmdType_CMD_DELETE}
	switch c.CommandType {
	case pg.CmdType_CMD_UPDATE:
		clause.Set = l.assignments(c.TargetList)
	case pg.CmdType_CMD_INSERT:
		clause.Insert = &ast.Insert{
			Columns: each(c.TargetList, l.writtenColumn), Overriding: overridings[c.Override], Source: &ast.Select{Values: [][]ast.Expr{l.exprs(c.Values)}},
		}
	}
	return clause
}

func (l *lowerer) writtenColumn(node *pg.Node) ast.ColumnName {
	t := node.GetResTarget()
	return ast.ColumnName{Pos: l.pos(t.Location), Name: t.Name, Indexes: each(t.Indirection, l.index)}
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
		if query, ok := source.(*ast.Subquery); ok && !query.Exists && !query.Array {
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
