package bind

import (
	"slices"

	"ankerdb/catalog"
	"ankerdb/sql/ast"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
)

// writer binds the parts that INSERT, UPDATE and DELETE share.
type writer struct {
	*binder
	*plan.Write
	alias ast.Alias
	// defaults holds, by ordinal, those that were bound so far.
	defaults []*plan.Expr
}

func (b *binder) newWriter(kind plan.WriteKind, with []ast.CTE, t *ast.Table) *writer {
	b.openLevel()
	b.with(with)
	table := b.relation(t)
	if table.View != nil {
		panic(b.unsupported(t.Pos, "writing to a view"))
	}
	b.query.Write = &plan.Write{Kind: kind, Table: table}
	return &writer{binder: b, Write: b.query.Write, alias: t.Alias}
}

func (w *writer) ordinal(c ast.ColumnName) int {
	ordinal := w.Table.ColumnNamed(c.Name)
	if ordinal < 0 {
		panic(w.errorf(c.Pos, sqlstate.UndefinedColumn, `column "%s" of relation "%s" does not exist`, c.Name, w.Table.Name))
	}
	return ordinal
}

func (w *writer) defaultOf(ordinal int) *plan.Expr {
	if w.defaults == nil {
		w.defaults = make([]*plan.Expr, len(w.Table.Columns))
	}
	if w.defaults[ordinal] == nil {
		w.defaults[ordinal] = w.columnDefault(w.Table.Columns[ordinal])
	}
	return w.defaults[ordinal]
}

// operand binds a value of VALUES or SET, where DEFAULT may stand.
func (w *writer) operand(syntax ast.Expr, ordinal int) *plan.Expr {
	if _, ok := syntax.(*ast.Default); ok {
		return w.defaultOf(ordinal)
	}
	return w.expr(syntax)
}

func (w *writer) store(e *plan.Expr, ordinal int, syntax ast.Expr) *plan.Expr {
	return w.assign(e, w.Table.Columns[ordinal], syntax, "expression")
}

func columnNames(table *catalog.Relation) []string {
	names := make([]string, len(table.Columns))
	for i, c := range table.Columns {
		names[i] = c.Name
	}
	return names
}

func (b *binder) insert(s *ast.Insert) {
	w := b.newWriter(plan.Insert, s.With, s.Table)
	w.Ordinals = ordinals(len(w.Table.Columns))
	listed := w.Ordinals
	if len(s.Columns) > 0 {
		listed = make([]int, len(s.Columns))
		for i, c := range s.Columns {
			if listed[i] = w.ordinal(c); slices.Contains(listed[:i], listed[i]) {
				panic(b.errorf(c.Pos, sqlstate.DuplicateColumn, `column "%s" specified more than once`, c.Name))
			}
		}
	}
	switch source := s.Source; {
	case source == nil:
		w.insertValues(s, [][]ast.Expr{nil}, listed)
	case source.Values != nil && source.With == nil && source.OrderBy == nil && source.Limit == nil && source.Offset == nil:
		w.insertValues(s, source.Values, listed)
	default:
		w.insertQuery(s, listed)
	}
	w.Values = slices.Clone(b.query.Root.Output())
	w.returning(s.Returning, nil)
}

// checkArity compares the width of the inserted rows with the number of columns that they are for.
func (w *writer) checkArity(s *ast.Insert, width, columns int, syntax []ast.Expr) {
	if width > columns {
		pos := ast.Pos(0)
		if columns < len(syntax) {
			pos = start(syntax[columns])
		}
		panic(w.errorf(pos, sqlstate.SyntaxError, "INSERT has more expressions than target columns"))
	}
	if width < len(s.Columns) {
		panic(w.errorf(s.Columns[width].Pos, sqlstate.SyntaxError, "INSERT has more target columns than expressions"))
	}
}

func (w *writer) fillDefaults(row []*plan.Expr) {
	for ordinal, e := range row {
		if e == nil {
			row[ordinal] = w.defaultOf(ordinal)
		}
	}
}

func (w *writer) insertValues(s *ast.Insert, rows [][]ast.Expr, listed []int) {
	w.level.clause = "VALUES"
	width := len(w.Table.Columns)
	if width*len(rows) > maxInsertCells {
		panic(w.tooLarge())
	}
	node := &plan.Values{Columns: make([]plan.ColumnID, width), Rows: make([][]*plan.Expr, len(rows))}
	for r, syntax := range rows {
		w.checkRowLength(syntax, rows[0])
		w.checkArity(s, len(syntax), len(listed), syntax)
		row := make([]*plan.Expr, width)
		for i, cell := range syntax {
			row[listed[i]] = w.operand(cell, listed[i])
		}
		for i, cell := range syntax {
			row[listed[i]] = w.store(row[listed[i]], listed[i], cell)
		}
		w.fillDefaults(row)
		node.Rows[r] = row
	}
	w.query.Columns = slices.Grow(w.query.Columns, 2*width)
	for i, c := range w.Table.Columns {
		node.Columns[i] = w.query.NewColumn(c.Name, c.Type)
	}
	w.query.Root = node
}

func (w *writer) insertQuery(s *ast.Insert, listed []int) {
	r := w.openQuery(s.Source)
	w.checkArity(s, len(r.columns), len(listed), r.syntax)
	row := make([]*plan.Expr, len(w.Table.Columns))
	for i, value := range w.refs(r.columns) {
		if value.Type == unknownType {
			value = w.settleColumn(&r, i, w.store(r.open.Exprs[i], listed[i], r.syntaxOf(i)))
		}
		row[listed[i]] = w.store(value, listed[i], r.syntaxOf(i))
	}
	w.fillDefaults(row)
	w.query.Root = w.project(r.node, row, columnNames(w.Table))
}

// targetRows scans the table with its row IDs, joins the other items and applies WHERE.
func (w *writer) targetRows(others []ast.FromItem, where ast.Expr) plan.Node {
	target := w.scan(w.Table, w.alias)
	scan := target.node.(*plan.Scan)
	w.RowID = w.query.NewColumn(scan.Alias+".rowid", int8Type)
	scan.Columns, scan.Ordinals = append(scan.Columns, w.RowID), append(scan.Ordinals, plan.RowID)
	if len(others) == 0 {
		w.level.visible = target.sources
		return w.where(scan, where)
	}
	join := &plan.Join{Kind: plan.Inner, Left: scan, Right: w.from(others)}
	w.level.visible = w.combine(target.sources, w.level.visible)
	return w.where(join, where)
}

func (b *binder) update(s *ast.Update) {
	w := b.newWriter(plan.Update, s.With, s.Table)
	rows := w.targetRows(s.From, s.Where)
	sources := b.level.visible
	w.returning(s.Returning, sources[1:])
	b.level.visible, b.level.clause = sources, "UPDATE"
	var values []*plan.Expr
	var syntax []ast.Expr
	for _, a := range s.Set {
		for _, c := range a.Columns {
			ordinal := w.ordinal(c)
			if slices.Contains(w.Ordinals, ordinal) {
				panic(b.errorf(0, sqlstate.SyntaxError, `multiple assignments to same column "%s"`, c.Name))
			}
			w.Ordinals = append(w.Ordinals, ordinal)
		}
		if a.Query == nil {
			values, syntax = append(values, w.operand(a.Value, w.Ordinals[len(values)])), append(syntax, a.Value)
			continue
		}
		firstUse := len(b.uses)
		r := b.subquery(a.Query.Query)
		if len(r.columns) != len(a.Columns) {
			panic(b.errorf(a.Query.Pos, sqlstate.SyntaxError, "number of columns does not match number of values"))
		}
		b.descend(joinDepth)
		rows = &plan.Join{Kind: plan.Single, Left: rows, Right: r.node, Lateral: len(b.uses) > firstUse}
		values, syntax = append(values, b.refs(r.columns)...), append(syntax, slices.Repeat([]ast.Expr{a.Query}, len(r.columns))...)
	}
	for i, ordinal := range w.Ordinals {
		values[i] = w.store(values[i], ordinal, syntax[i])
	}
	w.finish(rows, values)
}

func (b *binder) delete(s *ast.Delete) {
	w := b.newWriter(plan.Delete, s.With, s.Table)
	rows := w.targetRows(s.Using, s.Where)
	w.returning(s.Returning, b.level.visible[1:])
	w.finish(rows, nil)
}

// finish projects the new values, the carried columns and the row ID.
func (w *writer) finish(rows plan.Node, values []*plan.Expr) {
	exprs := slices.Concat(values, w.refs(w.Carried), []*plan.Expr{w.query.Ref(w.RowID)})
	names := make([]string, len(exprs))
	for i, ordinal := range w.Ordinals {
		names[i] = w.Table.Columns[ordinal].Name
	}
	project := w.project(rows, exprs, names)
	w.query.Root, w.Values = project, slices.Clone(project.Columns[:len(values)])
	// A carried column that is also a new value has passed through once already.
	for i := len(project.Columns) - 2; i >= len(values); i-- {
		if project.Columns[i] != exprs[i].Column {
			project.Columns, project.Exprs = slices.Delete(project.Columns, i, i+1), slices.Delete(project.Exprs, i, i+1)
		}
	}
}

const returningClause = "RETURNING"

// returning binds RETURNING, which sees the written row and the other sources.
func (w *writer) returning(list []ast.Target, others []*source) {
	written, ids := w.tableSource(w.Table, w.alias)
	if w.Written = ids; len(list) == 0 {
		return
	}
	w.level.visible, w.level.clause = append([]*source{written}, others...), returningClause
	for _, t := range w.targets(list) {
		e := w.settle(t.expr)
		w.Returning = append(w.Returning, e)
		w.query.Fields = append(w.query.Fields, plan.Field{Name: t.name, Column: w.query.NewColumn(t.name, e.Type), Type: e.Type})
		e.Contains(func(x *plan.Expr) bool {
			if x.Kind == plan.ColumnRef && !slices.Contains(ids, x.Column) && !slices.Contains(w.Carried, x.Column) {
				w.Carried = append(w.Carried, x.Column)
			}
			return false
		})
	}
}
