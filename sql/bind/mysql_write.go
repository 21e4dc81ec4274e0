package bind

import (
	"cmp"
	"slices"
	"strings"

	"ankerdb/catalog"
	"ankerdb/sql/ast"
	"ankerdb/sql/builtin"
	"ankerdb/sql/mysql/function"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// counterOf returns the sequence of an AUTO_INCREMENT, identity or serial column, or nil.
func (w *writer) counterOf(ordinal int) *plan.Expr {
	if c := &w.Table.Columns[ordinal]; !c.Type.IsInteger() || !strings.HasPrefix(c.Default, "nextval(") {
		return nil
	}
	e := w.defaultOf(ordinal)
	if e.Kind == plan.Call && e.Func.Op == builtin.Cast {
		e = e.Args[0]
	}
	if !isCallOf(e, "nextval") || e.Args[0].Kind != plan.Const {
		return nil
	}
	if r := w.catalog.ByID(e.Args[0].Value.OID()); r == nil || r.Sequence == nil || r.Sequence.Owner != w.Table.ID {
		return nil
	}
	return e.Args[0]
}

// counted makes the columns with a counter draw from it for NULL, 0 or no value, and move it beyond any other.
func (w *writer) counted(s *ast.Insert, row []*plan.Expr) {
	for ordinal, given := range row {
		counter := w.counterOf(ordinal)
		if counter == nil {
			continue
		}
		if given == nil || given == w.defaultOf(ordinal) {
			given = plan.NewConst(int8Type, types.Null)
		}
		row[ordinal] = w.fitted(w.apply(function.AutoIncrement, counter, given, boolConst(s.OnConflict == nil)), w.Table.Columns[ordinal].Type)
	}
}

// onDuplicateKey binds what MySQL does with a conflict on any key: nothing, an update or a replacement.
func (w *writer) onDuplicateKey(c *ast.OnConflict) {
	conflict := w.OnConflict
	conflict.Repeats, conflict.Replace = true, c.Replace
	if conflict.Excluded == nil {
		_, conflict.Excluded = w.tableSource(w.Table, ast.Alias{}, nil)
	}
	for ordinal, id := range conflict.Excluded {
		if w.counterOf(ordinal) != nil {
			conflict.Inserted = w.apply(function.Inserted, w.query.Ref(id))
			return
		}
	}
}

// inOrder lets a value of SET see those that were assigned before it.
func (w *writer) inOrder(e *plan.Expr, firstUse int, old *source, ordinals []int, values []*plan.Expr) *plan.Expr {
	assigned := func(id plan.ColumnID) int { return slices.Index(ordinals, int(id-old.first)) }
	for _, u := range w.uses[firstUse:] {
		if u.column == nil || u.level != w.level || u.column.origin != old {
			continue
		}
		if i := assigned(u.column.id); i >= 0 && (u.subquery != nil || isUnrepeatable(values[i])) {
			panic(w.unsupported(u.pos, "reading a column after assigning it, where either takes a subquery or a volatile function,"))
		}
	}
	var replace func(e *plan.Expr) *plan.Expr
	replace = func(e *plan.Expr) *plan.Expr {
		if e.Kind != plan.ColumnRef || assigned(e.Column) < 0 {
			return e.MapArgs(replace)
		}
		value := values[assigned(e.Column)]
		value.Contains(func(*plan.Expr) bool { w.spendOnCopies(maxCopied / maxDepth); return false })
		return value
	}
	return replace(e)
}

func isUnrepeatable(e *plan.Expr) bool {
	return e.IsVolatile() || e.Contains(func(x *plan.Expr) bool { return x.Subquery != nil })
}

// withSideEffects completes the assignments to a row: counters move on, and ON UPDATE CURRENT_TIMESTAMP applies if the row changes.
func (w *writer) withSideEffects(old *source, ordinals []int, values []*plan.Expr) ([]int, []*plan.Expr) {
	was := func(ordinal int) *plan.Expr { return w.query.Ref(old.first + plan.ColumnID(ordinal)) }
	var changes []*plan.Expr
	for i, value := range values {
		if isUnrepeatable(value) || !value.Type.HasEquality() {
			changes = append(changes, boolConst(true))
		} else {
			changes = append(changes, not(plan.NewCompare(plan.NotDistinct, value, was(ordinals[i]))))
		}
		if counter := w.counterOf(ordinals[i]); counter != nil {
			values[i] = w.fitted(w.apply(function.Passing, counter, value), value.Type)
		}
	}
	for ordinal, c := range w.Table.Columns {
		if !strings.HasPrefix(c.Default, "mysql_on_update_now(") || slices.Contains(ordinals, ordinal) {
			continue
		}
		digits := int64(6)
		if c.Type.Modified {
			digits = int64(c.Type.Size)
		}
		now := w.storeLoosely(w.mysqlFunction("mysql_now", 0, plan.NewConst(int8Type, types.NewWord(digits))), c.Type)
		stamp := &plan.Expr{Kind: plan.Case, Type: c.Type, Args: []*plan.Expr{connect(plan.Or, changes...), now, was(ordinal)}}
		ordinals, values = append(ordinals, ordinal), append(values, stamp)
	}
	return ordinals, values
}

func tablesIn(item ast.FromItem) []*ast.Table {
	switch item := item.(type) {
	case *ast.Table:
		return []*ast.Table{item}
	case *ast.Join:
		return append(tablesIn(item.Left), tablesIn(item.Right)...)
	}
	return nil
}

func nameOf(t *ast.Table) string { return cmp.Or(t.Alias.Name, t.Name) }

// writtenTable returns the table that a statement writes, which may be one of a join.
func (b *binder) writtenTable(t *ast.Table, m *ast.MySQLWrite, set []ast.Assignment) *ast.Table {
	if t != nil {
		return t
	}
	hasColumn := func(r *catalog.Relation, name string) bool { return r != nil && r.ColumnNamed(name) >= 0 }
	tables := tablesIn(m.Joined)
	for _, t := range tables {
		if nameOf(t) == m.Target || m.Target == "" && hasColumn(b.catalog.Lookup(t.Schema, t.Name), set[0].Columns[0].Name) {
			return t
		}
	}
	if m.Target == "" {
		panic(b.errorf(0, sqlstate.UndefinedColumn, `column "%s" does not exist`, set[0].Columns[0].Name))
	}
	panic(b.errorf(0, sqlstate.UndefinedTable, `"%s" is not one of the statement's tables`, m.Target))
}

// changedRows is targetRows, with MySQL's clauses unless m is nil.
func (w *writer) changedRows(m *ast.MySQLWrite, others []ast.FromItem, where ast.Expr) (plan.Node, *source) {
	if m != nil && m.Joined != nil {
		return w.joinedRows(m.Joined, where)
	}
	rows, old := w.targetRows(others, where)
	if m == nil || m.Limit == nil && m.OrderBy == nil {
		return rows, old
	}
	w.level.clause = "ORDER BY"
	order := w.orderExprs(m.OrderBy)
	exprs, keys := make([]*plan.Expr, len(order)), make([]plan.SortKey, len(order))
	for i, key := range order {
		exprs[i] = key.Expr
	}
	rows, columns := w.extended(rows, exprs)
	for i, key := range order {
		keys[i] = plan.SortKey{Column: columns[i], Descending: key.Descending, NullsFirst: key.NullsFirst}
	}
	return w.limited(w.sorted(rows, keys, nil), &ast.Select{Limit: m.Limit}), old
}

func (w *writer) joinedRows(joined ast.FromItem, where ast.Expr) (plan.Node, *source) {
	rows := w.where(w.from([]ast.FromItem{joined}), where)
	target := w.level.visible[slices.IndexFunc(w.level.visible, func(s *source) bool { return s.name == nameOf(w.syntax) })]
	if target.scan == nil || target.relation != w.Table {
		panic(w.unsupported(0, "writing to a view or a CTE in a join"))
	}
	// An outer join may bring rows that the table has no part in.
	w.RowID = w.rowID(target)
	return filtered(rows, not(plan.NewPredicate(plan.IsNull, w.query.Ref(w.RowID)))), target
}
