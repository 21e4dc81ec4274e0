package mysql

import (
	"cmp"

	my "github.com/pingcap/tidb/pkg/parser/ast"

	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
)

func writtenColumn(c *my.ColumnName) ast.ColumnName { return ast.ColumnName{Name: columnName(c)} }

func (l *lowerer) insert(s *my.InsertStmt) ast.Statement {
	refuse(len(s.PartitionNames) > 0, "PARTITION")
	insert := &ast.Insert{Table: l.fromItem(s.Table.TableRefs).(*ast.Table), Columns: each(s.Columns, writtenColumn), MySQL: &ast.MySQLWrite{}}
	if s.Select != nil {
		insert.Source = l.query(s.Select)
	} else {
		insert.Source = &ast.Select{Values: each(s.Lists, l.exprs)}
	}
	for _, row := range s.Lists {
		if len(row) != len(s.Lists[0]) {
			panic(reject(sqlstate.SyntaxError, "VALUES lists must all be the same length"))
		}
	}
	if s.IsReplace || s.IgnoreErr || len(s.OnDuplicate) > 0 {
		l.upserting = true
		target := insert.Table.Name
		insert.OnConflict = &ast.OnConflict{Replace: s.IsReplace, Set: l.assignments(s.OnDuplicate, &target)}
	}
	return insert
}

// assignments lowers a SET whose columns all belong to one table. The first that names it decides if target is empty.
func (l *lowerer) assignments(list []*my.Assignment, target *string) []ast.Assignment {
	return each(list, func(a *my.Assignment) ast.Assignment {
		qualifier := identifier(a.Column.Table)
		*target = cmp.Or(*target, qualifier)
		refuse(qualifier != "" && qualifier != *target, "assigning to more than one table in a statement")
		return ast.Assignment{Columns: []ast.ColumnName{writtenColumn(a.Column)}, Value: l.expr(a.Expr)}
	})
}

// changed lowers the tables of an UPDATE or a DELETE. The result's table is nil if there are several.
func (l *lowerer) changed(tables *my.TableRefsClause, order *my.OrderByClause, limit *my.Limit) (*ast.Table, *ast.MySQLWrite) {
	from := l.fromItem(tables.TableRefs)
	t, isSingle := from.(*ast.Table)
	if !isSingle {
		refuse(order != nil || limit != nil, "ORDER BY or LIMIT in a write with a join")
		return nil, &ast.MySQLWrite{Joined: from}
	}
	m := &ast.MySQLWrite{Target: cmp.Or(t.Alias.Name, t.Name), OrderBy: l.orderBy(order, nil)}
	m.Limit, _ = l.limit(limit)
	return t, m
}

func (l *lowerer) update(s *my.UpdateStmt) ast.Statement {
	refuse(s.IgnoreErr, "UPDATE IGNORE")
	update := &ast.Update{With: l.with(s.With), Where: l.expr(s.Where)}
	update.Table, update.MySQL = l.changed(s.TableRefs, s.Order, s.Limit)
	update.Set = l.assignments(s.List, &update.MySQL.Target)
	return update
}

func (l *lowerer) delete(s *my.DeleteStmt) ast.Statement {
	refuse(s.IgnoreErr, "DELETE IGNORE")
	deletion := &ast.Delete{With: l.with(s.With), Where: l.expr(s.Where)}
	deletion.Table, deletion.MySQL = l.changed(s.TableRefs, s.Order, s.Limit)
	if s.Tables != nil {
		refuse(len(s.Tables.Tables) > 1, "deleting from more than one table in a statement")
		target := identifier(s.Tables.Tables[0].Name)
		if deletion.Table != nil && target != deletion.MySQL.Target {
			panic(reject(sqlstate.UndefinedTable, `"%s" is not one of the statement's tables`, target))
		}
		deletion.MySQL.Target = target
	}
	return deletion
}
