package bind

import (
	"slices"

	"ankerdb/access"
	"ankerdb/catalog"
	"ankerdb/sql/ast"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
)

func (b *binder) insert(s *ast.Insert) {
	defer b.byMySQL(s.MySQL != nil)()
	w := b.newWriter(plan.Insert, s, s.With, s.Table)
	w.Ordinals = ordinals(len(w.Table.Columns))
	switch source, listed := s.Source, w.listed(s); {
	case source == nil:
		w.insertValues(s, [][]ast.Expr{nil}, listed)
	case source.Values != nil && source.With == nil && source.OrderBy == nil && source.Limit == nil && source.Offset == nil:
		w.insertValues(s, source.Values, listed)
	default:
		w.insertQuery(s, listed)
	}
	w.Values = slices.Clone(b.query.Root.Output())
	if s.OnConflict != nil {
		if w.onConflict(s.OnConflict); b.mysql {
			w.onDuplicateKey(s.OnConflict)
		}
	}
	if w.returning(s.Returning, nil); w.hoisted != nil {
		proposed, values := w.Written, w.refs(w.Values)
		if s.OnConflict != nil && w.OnConflict.Update {
			proposed = w.OnConflict.Excluded
		}
		w.finish(w.withHoisted(b.query.Root, proposed, values), values)
	}
}

// listed returns the ordinals of the columns that an insert gives values for.
func (w *writer) listed(s *ast.Insert) (listed []int) {
	for _, c := range s.Columns {
		if c.Indexes != nil {
			panic(w.unsupported(c.Pos, "inserting into an element"))
		}
		if slices.Contains(listed, w.ordinal(c)) {
			panic(w.errorf(c.Pos, sqlstate.DuplicateColumn, `column "%s" specified more than once`, c.Name))
		}
		listed = append(listed, w.ordinal(c))
	}
	if s.Columns == nil && w.through != nil {
		return w.mapped
	}
	for ordinal, c := range w.Table.Columns {
		if s.Columns == nil && !c.Hidden {
			listed = append(listed, ordinal)
		}
	}
	return listed
}

// checkArity compares the width of the inserted rows with the number of columns that they are for.
func (w *writer) checkArity(s *ast.Insert, width int, listed []int, syntax []ast.Expr) {
	columns := len(listed)
	if width > columns {
		pos := ast.Pos(0)
		if columns < len(syntax) {
			pos = start(syntax[columns])
		}
		panic(w.errorf(pos, sqlstate.SyntaxError, "INSERT has more expressions than target columns"))
	}
	if w.mysql && width > 0 && width < columns && s.Columns == nil {
		panic(w.errorf(0, sqlstate.SyntaxError, "INSERT has fewer expressions than the table has columns"))
	}
	if width < len(s.Columns) {
		panic(w.errorf(s.Columns[width].Pos, sqlstate.SyntaxError, "INSERT has more target columns than expressions"))
	}
	for place := 0; w.through != nil && place < width; place++ {
		if listed[place] == computed {
			panic(w.notAssignable(place))
		} else if slices.Contains(listed[:place], listed[place]) {
			panic(w.errorf(0, sqlstate.SyntaxError, `multiple assignments to same column "%s"`, w.Table.Columns[listed[place]].Name))
		}
	}
}

func (w *writer) fillDefaults(s *ast.Insert, row []*plan.Expr) {
	if w.mysql {
		w.counted(s, row)
	}
	for ordinal, e := range row {
		if e == nil {
			row[ordinal] = w.defaultOf(ordinal)
		}
	}
}

// admits reports whether a value that is given for a column is used. It fails if none may be given.
func (w *writer) admits(s *ast.Insert, ordinal int) bool {
	c := &w.Table.Columns[ordinal]
	if c.Generated != "" || c.Identity == "always" && s.Overriding == ast.OverrideNothing {
		err := sqlstate.Errorf(sqlstate.GeneratedAlways, `cannot insert a non-DEFAULT value into column "%s"`, c.Name)
		if c.Generated == "" {
			err = err.WithHint("Use OVERRIDING SYSTEM VALUE to override.")
		}
		panic(w.at(0, err))
	}
	return c.Identity == "" || s.Overriding != ast.OverrideUserValue
}

// valuesRow returns a value for each of the table's columns.
func (w *writer) valuesRow(s *ast.Insert, syntax []ast.Expr, listed []int) []*plan.Expr {
	w.level.clause = "VALUES"
	w.checkArity(s, len(syntax), listed, syntax)
	row := make([]*plan.Expr, len(w.Table.Columns))
	for i, cell := range syntax {
		row[listed[i]] = w.operand(cell, listed[i])
	}
	for i, cell := range syntax {
		if row[listed[i]] = w.store(row[listed[i]], listed[i], cell); !isDefault(cell) && !w.admits(s, listed[i]) {
			row[listed[i]] = nil
		}
	}
	w.fillDefaults(s, row)
	return row
}

func (w *writer) insertValues(s *ast.Insert, rows [][]ast.Expr, listed []int) {
	width := len(w.Table.Columns)
	if width*len(rows) > maxInsertCells {
		panic(w.tooLarge())
	}
	node := &plan.Values{Columns: make([]plan.ColumnID, width), Rows: make([][]*plan.Expr, len(rows))}
	w.level.setsAllowed = len(rows) == 1
	for r, syntax := range rows {
		w.checkRowLength(syntax, rows[0])
		node.Rows[r] = w.valuesRow(s, syntax, listed)
	}
	if w.level.setsAllowed = false; w.level.sets != nil {
		w.query.Root = w.project(w.expanded(oneRow(), w.level.sets), node.Rows[0], columnNames(w.Table))
		return
	}
	w.query.Columns = slices.Grow(w.query.Columns, 2*width)
	for i, c := range w.Table.Columns {
		node.Columns[i] = w.query.NewColumn(c.Name, c.Type)
	}
	w.query.Root = node
}

func (w *writer) insertQuery(s *ast.Insert, listed []int) {
	r := w.openQuery(s.Source)
	w.checkArity(s, len(r.columns), listed, r.syntax)
	row := make([]*plan.Expr, len(w.Table.Columns))
	for i, value := range w.refs(r.columns) {
		if value.Type == unknownType {
			value = w.settleColumn(&r, i, w.store(r.open.Exprs[i], listed[i], r.syntaxOf(i)))
		}
		if value = w.store(value, listed[i], r.syntaxOf(i)); w.admits(s, listed[i]) {
			row[listed[i]] = value
		}
	}
	w.fillDefaults(s, row)
	w.query.Root = w.project(r.node, row, columnNames(w.Table))
}

func (w *writer) onConflict(c *ast.OnConflict) {
	if w.through != nil && (c.Key != nil || c.Set != nil || c.Replace) {
		panic(w.unsupported(c.Pos, "ON CONFLICT that names columns of a view"))
	}
	conflict := &plan.OnConflict{Keys: w.arbiters(c), Update: c.Set != nil}
	if c.Key != nil || c.Constraint != "" {
		w.need.All |= access.Select
	}
	if c.Replace {
		w.need.All |= access.Delete
	}
	if w.OnConflict = conflict; !conflict.Update {
		return
	}
	w.need.All |= access.Update
	if c.Key == nil && c.Constraint == "" && !w.mysql {
		panic(w.errorf(c.Pos, sqlstate.SyntaxError, "ON CONFLICT DO UPDATE requires inference specification or constraint name"))
	}
	var existing, excluded *source
	existing, conflict.Existing = w.tableSource(w.Table, w.syntax.Alias, w.syntax)
	excluded, conflict.Excluded = w.tableSource(w.Table, ast.Alias{Name: "excluded"}, nil)
	w.level.visible, excluded.qualifiedOnly = []*source{existing, excluded}, w.mysql
	firstUse, own := len(w.uses), slices.Concat(conflict.Existing, conflict.Excluded)
	conflict.Ordinals, conflict.Exprs = w.assignments(c.Set, existing, nil)
	for i, e := range conflict.Exprs {
		conflict.Exprs[i] = w.rowwise(e, firstUse, own)
	}
	if w.level.clause = "WHERE"; c.Where != nil {
		conflict.Where = w.rowwise(w.condition(c.Where, "WHERE"), firstUse, own)
	}
}

// arbiters returns the keys whose conflicts a clause deals with.
func (w *writer) arbiters(c *ast.OnConflict) (keys []int) {
	matches := func(*catalog.Index) bool { return true }
	if c.Constraint != "" {
		matches = func(x *catalog.Index) bool { return x.Name == c.Constraint && x.Constraint != 0 }
	} else if c.Key != nil {
		matches = w.inference(c)
	}
	for i, key := range w.Table.Keys {
		if matches(&w.Table.Indexes[w.Table.IndexNamed(key.Name)]) {
			keys = append(keys, i)
		}
	}
	switch {
	case keys == nil && c.Constraint != "":
		panic(w.errorf(0, sqlstate.UndefinedObject, `constraint "%s" for table "%s" does not exist`, c.Constraint, w.Table.Name))
	case keys == nil && c.Key != nil:
		panic(w.errorf(0, sqlstate.InvalidColumnReference, "there is no unique or exclusion constraint matching the ON CONFLICT specification"))
	}
	return keys
}

// inference returns the test for an index that has just the clause's expressions, and whose predicate the clause repeats.
func (w *writer) inference(c *ast.OnConflict) func(*catalog.Index) bool {
	over := overTable(w.Table, w.catalog, InIndex)
	generated := over.generated(w.Table)
	if w.syntax.Alias.Name != "" {
		over.level.visible[0].name = w.syntax.Alias.Name
	}
	over.stored = 0
	wanted := over.exprs(c.Key)
	var given []*plan.Expr
	if c.KeyWhere != nil {
		given = conjuncts(over.condition(c.KeyWhere, "WHERE"))
	}
	containsAll := func(list, parts []*plan.Expr) bool {
		return !slices.ContainsFunc(parts, func(part *plan.Expr) bool { return !slices.ContainsFunc(list, part.Equals) })
	}
	return func(x *catalog.Index) bool {
		parts := make([]*plan.Expr, len(x.Columns))
		for i, column := range x.Columns {
			if parts[i] = generated[column.Ordinal]; !w.Table.Columns[column.Ordinal].Hidden {
				parts[i] = over.query.Ref(plan.ColumnID(column.Ordinal))
			}
		}
		return containsAll(parts, wanted) && containsAll(wanted, parts) && (!x.Partial || containsAll(given, conjuncts(generated[x.Predicate].Args[0])))
	}
}
