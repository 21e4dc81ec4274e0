package bind

import (
	"slices"

	"ankerdb/access"
	"ankerdb/catalog"
	"ankerdb/sql/ast"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// writer binds the parts that the writes share.
type writer struct {
	*binder
	*plan.Write
	syntax *ast.Table
	// through lists the views between the statement and Table, outermost first. mapped has Table's ordinal for each column of that one.
	through []writtenView
	mapped  []int
	// need is what the statement takes of the written table.
	need *plan.Need
	// defaults holds, by ordinal, those that were bound so far.
	defaults []*plan.Expr
	// hoisted holds the subqueries of the expressions that the executor evaluates, which Root has to compute for it.
	hoisted        []*plan.Expr
	hoistedColumns []plan.ColumnID
	// hoistedUses lists the columns that those refer to.
	hoistedUses []use
}

var writePrivileges = [...]access.Privilege{plan.Insert: access.Insert, plan.Update: access.Update, plan.Delete: access.Delete, plan.Merge: 0}

func (b *binder) newWriter(kind plan.WriteKind, s ast.Statement, with []ast.CTE, t *ast.Table) *writer {
	b.openLevel()
	b.with(with, s)
	w := &writer{binder: b, Write: &plan.Write{Kind: kind}, syntax: t}
	named := b.relation(t)
	switch w.Table = w.underlying(named); {
	case w.Table.Sequence != nil:
		panic(b.errorf(0, sqlstate.WrongObjectType, `cannot change sequence "%s"`, w.Table.Name))
	case !w.Table.IsTable():
		panic(b.unsupported(t.Pos, "writing to a system catalog"))
	case w.through != nil:
		w.mapped = w.mapView()
	}
	w.need = b.need(named, writePrivileges[kind])
	for i, view := range w.through {
		beneath := w.Table
		if i+1 < len(w.through) {
			beneath = w.through[i+1].Relation
		}
		b.need(beneath, writePrivileges[kind]|access.Select).View = view.Relation
	}
	b.query.Write = w.Write
	return w
}

// ordinal returns the table's for a column of the relation that the statement names.
func (w *writer) ordinal(c ast.ColumnName) int {
	named := w.Table
	if w.through != nil {
		named = w.through[0].Relation
	}
	switch place := named.ColumnNamed(c.Name); {
	case place < 0:
		panic(w.errorf(c.Pos, sqlstate.UndefinedColumn, `column "%s" of relation "%s" does not exist`, c.Name, named.Name))
	case w.through == nil:
		return place
	case w.mapped[place] == computed:
		panic(w.notAssignable(place))
	default:
		return w.mapped[place]
	}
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

func isDefault(syntax ast.Expr) bool {
	_, ok := syntax.(*ast.Default)
	return ok
}

// operand binds a value of VALUES or SET, where DEFAULT may stand.
func (w *writer) operand(syntax ast.Expr, ordinal int) *plan.Expr {
	switch {
	case !isDefault(syntax):
		return w.expr(syntax)
	case w.Kind == plan.Update && w.through != nil:
		// As in PostgreSQL, only an insert falls back from a view's default, which is NULL, to the table's.
		return plan.NewConst(w.Table.Columns[ordinal].Type, types.Null)
	}
	return w.defaultOf(ordinal)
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

// targetRows scans the table with its row IDs, joins the other items and applies WHERE.
func (w *writer) targetRows(others []ast.FromItem, where ast.Expr) (plan.Node, *source) {
	target, conditions := w.target(true)
	w.RowID = w.rowID(target)
	rows, sources := plan.Node(target.scan), []*source{target}
	for _, condition := range conditions {
		rows = filtered(rows, condition)
	}
	if len(others) > 0 {
		rows = &plan.Join{Kind: plan.Inner, Left: rows, Right: w.from(others)}
		sources = w.combine(sources, w.level.visible)
	}
	w.level.visible = sources
	return w.where(rows, where), target
}

// assignments binds SET for the rows of a source. A subquery for several columns is joined to rows, unless that is nil.
func (w *writer) assignments(set []ast.Assignment, old *source, rows *plan.Node) (ordinals []int, values []*plan.Expr) {
	w.level.clause = "UPDATE"
	var whole []int
	for _, a := range set {
		firstUse := len(w.uses)
		operands, syntax := w.operands(a, rows)
		if w.mysql {
			operands[0] = w.inOrder(operands[0], firstUse, old, ordinals, values)
		}
		for i, c := range a.Columns {
			ordinal := w.ordinal(c)
			column, place := w.Table.Columns[ordinal], slices.Index(ordinals, ordinal)
			if place >= 0 && !w.mysql && (c.Indexes == nil || slices.Contains(whole, ordinal)) {
				panic(w.errorf(0, sqlstate.SyntaxError, `multiple assignments to same column "%s"`, c.Name))
			}
			if (column.Generated != "" || column.Identity == "always") && !isDefault(syntax) {
				panic(w.errorf(0, sqlstate.GeneratedAlways, `column "%s" can only be updated to DEFAULT`, c.Name))
			}
			if column.Generated != "" {
				continue
			}
			if place < 0 {
				place, ordinals, values = len(ordinals), append(ordinals, ordinal), append(values, w.query.Ref(old.first+plan.ColumnID(ordinal)))
			}
			if c.Indexes == nil {
				whole = append(whole, ordinal)
			} else {
				w.need.All |= access.Select
				operands[i] = w.withElement(values[place], c, operands[i])
			}
			values[place] = w.store(operands[i], ordinal, syntax)
		}
	}
	if w.mysql {
		return w.withSideEffects(old, ordinals, values)
	}
	return ordinals, values
}

func (w *writer) operands(a ast.Assignment, rows *plan.Node) ([]*plan.Expr, ast.Expr) {
	if a.Query == nil {
		return []*plan.Expr{w.operand(a.Value, w.ordinal(a.Columns[0]))}, a.Value
	}
	if rows == nil {
		panic(w.unsupported(a.Query.Pos, "assigning a subquery to several columns outside UPDATE"))
	}
	firstUse := len(w.uses)
	r := w.subquery(a.Query.Query)
	if len(r.columns) != len(a.Columns) {
		panic(w.errorf(a.Query.Pos, sqlstate.SyntaxError, "number of columns does not match number of values"))
	}
	w.descend(joinDepth)
	*rows = &plan.Join{Kind: plan.Single, Left: *rows, Right: r.node, Lateral: len(w.uses) > firstUse}
	return w.refs(r.columns), a.Query
}

func (b *binder) update(s *ast.Update) {
	defer b.byMySQL(s.MySQL != nil)()
	w := b.newWriter(plan.Update, s, s.With, b.writtenTable(s.Table, s.MySQL, s.Set))
	rows, old := w.changedRows(s.MySQL, s.From, s.Where)
	sources := b.level.visible
	w.returning(s.Returning, sources[1:])
	b.level.visible = sources
	var values []*plan.Expr
	w.Ordinals, values = w.assignments(s.Set, old, &rows)
	w.finishChange(rows, old, values)
}

func (b *binder) delete(s *ast.Delete) {
	defer b.byMySQL(s.MySQL != nil)()
	w := b.newWriter(plan.Delete, s, s.With, b.writtenTable(s.Table, s.MySQL, nil))
	rows, old := w.changedRows(s.MySQL, s.Using, s.Where)
	w.returning(s.Returning, b.level.visible[1:])
	w.finishChange(rows, old, nil)
}

// finishChange completes an UPDATE or a DELETE.
func (w *writer) finishChange(rows plan.Node, old *source, values []*plan.Expr) {
	if w.hoisted != nil {
		var columns []plan.ColumnID
		rows, columns = w.extended(rows, values)
		values = w.refs(columns)
		written := w.refs(old.scan.Columns[:len(w.Written)])
		for i, ordinal := range w.Ordinals {
			written[ordinal] = values[i]
		}
		rows = w.withHoisted(rows, w.Written, written)
	}
	w.finish(rows, values)
}

// finish projects the new values, the carried columns and the row ID.
func (w *writer) finish(rows plan.Node, values []*plan.Expr) {
	exprs := slices.Concat(values, w.refs(w.Carried))
	if w.Kind != plan.Insert {
		exprs = append(exprs, w.query.Ref(w.RowID))
	}
	names := make([]string, len(exprs))
	for i, ordinal := range w.Ordinals {
		names[i] = w.Table.Columns[ordinal].Name
	}
	project := w.project(rows, exprs, names)
	w.query.Root, w.Values = project, slices.Clone(project.Columns[:len(values)])
	// A carried column that is also a new value has passed through once already.
	for i := len(values) + len(w.Carried) - 1; i >= len(values); i-- {
		if project.Columns[i] != exprs[i].Column {
			project.Columns, project.Exprs = slices.Delete(project.Columns, i, i+1), slices.Delete(project.Exprs, i, i+1)
		}
	}
}

// returning binds RETURNING, which sees the written row and the other sources.
func (w *writer) returning(list []ast.Target, others []*source) {
	written, _ := w.target(false)
	ids := make([]plan.ColumnID, len(w.Table.Columns))
	for i := range ids {
		ids[i] = written.first + plan.ColumnID(i)
	}
	if w.Written = ids; len(list) == 0 {
		return
	}
	w.level.visible, w.level.clause = append([]*source{written}, others...), "RETURNING"
	firstUse := len(w.uses)
	for _, t := range w.targets(list) {
		e := w.rowwise(w.settle(t.expr), firstUse, ids)
		w.Returning = append(w.Returning, e)
		field := plan.Field{Name: t.name, Column: w.query.NewColumn(t.name, e.Type), Type: e.Type}
		if ordinal := slices.Index(ids, e.Column); e.Kind == plan.ColumnRef && ordinal >= 0 {
			field.Table, field.Attribute = w.Table.ID, int16(ordinal+1)
		}
		w.query.Fields = append(w.query.Fields, field)
	}
}

// rowwise prepares an expression for the executor, which knows the own columns. Root carries all else that it needs.
func (w *writer) rowwise(e *plan.Expr, firstUse int, own []plan.ColumnID) *plan.Expr {
	if e.Subquery != nil {
		id := w.query.NewColumn("?column?", e.Type)
		w.hoisted, w.hoistedColumns = append(w.hoisted, e), append(w.hoistedColumns, id)
		for _, u := range w.uses[firstUse:] {
			if u.level == w.level && (u.subquery != nil || e.Contains(func(x *plan.Expr) bool { return x == u.expr })) {
				w.hoistedUses = append(w.hoistedUses, u)
			}
		}
		e = w.query.Ref(id)
	}
	if e.Kind == plan.ColumnRef && !slices.Contains(own, e.Column) && !slices.Contains(w.Carried, e.Column) {
		w.Carried = append(w.Carried, e.Column)
	}
	return e.MapArgs(func(arg *plan.Expr) *plan.Expr { return w.rowwise(arg, firstUse, own) })
}

// withHoisted adds the hoisted subqueries to the rows. They see the table's columns under some IDs, with these values.
func (w *writer) withHoisted(rows plan.Node, ids []plan.ColumnID, values []*plan.Expr) plan.Node {
	present := rows.Output()
	for _, u := range w.hoistedUses {
		ordinal := slices.Index(ids, u.column.id)
		if !slices.Contains(present, u.column.id) && (ordinal < 0 || u.column.merged != nil || w.Table.Columns[ordinal].Generated != "") {
			panic(w.unsupported(u.pos, "a subquery that uses a computed column of the written row, or the row of a conflict,"))
		}
	}
	named := &plan.Project{Input: rows, Columns: slices.Concat(present, ids), Exprs: slices.Concat(w.refs(present), values)}
	return &plan.Project{Input: named, Columns: slices.Concat(present, w.hoistedColumns), Exprs: slices.Concat(w.refs(present), w.hoisted)}
}
