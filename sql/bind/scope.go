package bind

import (
	"slices"
	"strings"

	"ankerdb/access"
	"ankerdb/catalog"
	"ankerdb/sql/ast"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// level is the scope of one query. A name is sought from the innermost level outwards.
type level struct {
	parent *level
	// nesting counts the enclosing levels.
	nesting int
	// visible holds the sources that the current clause may use, and all holds those bound so far.
	visible, all []*source
	ctes         map[string]*cte
	// hiddenCTEs counts those at the end of WITH that are out of scope.
	hiddenCTEs int
	// clause names the current clause if it forbids aggregates.
	clause     string
	aggregates []plan.AggregateCall
	groupings  []groupingCall
	// windowsAllowed and setsAllowed tell whether the current clause may call window and set-returning functions.
	windowsAllowed, setsAllowed bool
	// inExpression is set while the level binds a subquery in an expression.
	inExpression bool
	namedWindows []*ast.Window
	windows      []*window
	sets         []*setCall
	// firstUse and depth are the binder's len(uses) and depth when the level was opened.
	firstUse, depth int
}

// source is an entry of FROM, or the columns that a join makes of two.
type source struct {
	name    string
	columns []column
	// qualifiedOnly hides the columns from bare names and from *, as those of a join stand in for them.
	qualifiedOnly bool
	// relation is the table or view, if it is one.
	relation *catalog.Relation
	// scan is nil unless the source reads a table, whose columns then have the IDs from first on.
	scan  *plan.Scan
	first plan.ColumnID
	// need gains the right to read when a column is used. It may be nil.
	need *plan.Need
	// binding collects the columns that a new view uses. It may be nil.
	binding *catalog.Binding
	// isQuery marks a subquery or a view, and isScalar a function with one plain result.
	isQuery, isScalar bool
	// unstarred counts the columns at the end that * leaves out.
	unstarred int
	// nullSides holds the inputs of outer joins that the source is part of, innermost first.
	nullSides []*nullSide
	// presence is a column that is NULL only where an outer join had no row of the source. It is nil until needed.
	presence *column
}

type column struct {
	name string
	id   plan.ColumnID
	// merged, if set, computes a column of USING, and id is one of its inputs.
	merged *plan.Expr
	// origin is the source that first had the column, and ordinal its place in that source's relation.
	origin  *source
	ordinal int
}

// use is a reference to a level's column, or to its aggregate if column is nil.
type use struct {
	level  *level
	column *column
	expr   *plan.Expr
	pos    ast.Pos
	// subquery is the outermost subquery of the level that holds the reference, if any does.
	subquery plan.Node
}

func (b *binder) openLevel() {
	opened := &level{parent: b.level, firstUse: len(b.uses), depth: b.depth}
	if b.level != nil {
		opened.nesting = b.level.nesting + 1
	}
	b.level = opened
}

func (b *binder) closeLevel() {
	closed := b.level
	b.dropUses(closed.firstUse, closed)
	b.level, b.depth = closed.parent, closed.depth
}

func (b *binder) dropUses(from int, of *level) {
	kept := slices.DeleteFunc(b.uses[from:], func(u use) bool { return u.level == of })
	b.uses = b.uses[:from+len(kept)]
}

func (b *binder) reference(owner *level, c *column, pos ast.Pos) *plan.Expr {
	b.spend(1)
	// Each reference is an Expr of its own, by which grouping finds its use.
	expr := b.valueOf(c)
	b.uses = append(b.uses, use{level: owner, column: c, expr: expr, pos: pos})
	return expr
}

func (b *binder) valueOf(c *column) *plan.Expr {
	if need := c.origin.need; need != nil {
		need.All |= access.Select
	}
	if noted := c.origin.binding; noted != nil && c.ordinal >= 0 && !slices.Contains(noted.Used, c.ordinal) {
		noted.Used = append(noted.Used, c.ordinal)
	}
	if c.merged != nil {
		return new(*c.merged)
	}
	return b.query.Ref(c.id)
}

func (b *binder) column(c *ast.Column) *plan.Expr {
	if b.level.clause == InDefault {
		panic(b.errorf(c.Pos, sqlstate.FeatureNotSupported, "cannot use column reference in DEFAULT expression"))
	}
	if c.Table != "" {
		owner, table := b.sourceNamed(c.Schema, c.Table, c.Pos)
		if found := b.search(table, c, nil); found != nil {
			return b.reference(owner, found, c.Pos)
		}
		return b.systemColumn(c, []*source{table})
	}
	for owner := b.level; owner != nil; owner = owner.parent {
		if found := b.searchLevel(owner, c); found != nil {
			return b.reference(owner, found, c.Pos)
		}
	}
	if owner, table := b.findSource("", c.Name); table != nil && !b.mysql {
		return b.wholeRow(owner, table, c.Pos)
	}
	return b.systemColumn(c, b.level.visible)
}

func (b *binder) searchLevel(l *level, c *ast.Column) (found *column) {
	for _, s := range l.visible {
		if !s.qualifiedOnly {
			found = b.search(s, c, found)
		}
	}
	return found
}

// search returns the source's column of that name, or else the one found earlier.
func (b *binder) search(s *source, c *ast.Column, found *column) *column {
	for i := range s.columns {
		if s.columns[i].name != c.Name {
			continue
		}
		if found != nil {
			panic(b.errorf(c.Pos, sqlstate.AmbiguousColumn, `column reference "%s" is ambiguous`, c.Name))
		}
		found = &s.columns[i]
	}
	return found
}

var systemColumns = []string{"ctid", "xmin", "xmax", "cmin", "cmax"}

// systemColumn resolves a name that none of the sources declares.
func (b *binder) systemColumn(c *ast.Column, sources []*source) *plan.Expr {
	switch {
	case c.Name == "tableoid" && len(sources) == 1 && sources[0].scan != nil:
		return b.wherePresent(b.level, sources[0], c.Pos, plan.NewConst(types.Of(types.OID), types.NewWord(int64(sources[0].relation.ID))))
	case slices.Contains(systemColumns, c.Name):
		panic(b.unsupported(c.Pos, "system column "+c.Name))
	case c.Table != "":
		panic(b.errorf(c.Pos, sqlstate.UndefinedColumn, "column %s.%s does not exist", c.Table, c.Name))
	}
	panic(b.errorf(c.Pos, sqlstate.UndefinedColumn, `column "%s" does not exist`, c.Name))
}

// findSource ignores the schema in a view's text, where it may have been renamed since.
func (b *binder) findSource(schema, name string) (*level, *source) {
	for owner := b.level; owner != nil; owner = owner.parent {
		var found *source
		for _, s := range owner.visible {
			if s.name != name || schema != "" && b.fixed == nil && (s.relation == nil || s.relation != b.catalog.Lookup(schema, name)) {
				continue
			}
			if found != nil && (schema == "" || b.fixed == nil) {
				panic(b.errorf(0, sqlstate.AmbiguousAlias, `table reference "%s" is ambiguous`, name))
			}
			if found == nil || s.relation.Schema == schema {
				found = s
			}
		}
		if found != nil {
			return owner, found
		}
	}
	return nil, nil
}

func (b *binder) sourceNamed(schema, name string, pos ast.Pos) (*level, *source) {
	if owner, s := b.findSource(schema, name); s != nil {
		return owner, s
	}
	for owner := b.level; owner != nil; owner = owner.parent {
		for _, s := range owner.all {
			if s.name == name {
				panic(b.at(pos, invalidReference(name).WithHint(
					`There is an entry for table "%s", but it cannot be referenced from this part of the query.`, name)))
			}
			if s.relation != nil && s.relation.Name == name {
				panic(b.at(pos, invalidReference(name).WithHint(`Perhaps you meant to reference the table alias "%s".`, s.name)))
			}
		}
	}
	panic(b.errorf(pos, sqlstate.UndefinedTable, `missing FROM-clause entry for table "%s"`, name))
}

func invalidReference(table string) *sqlstate.Error {
	return sqlstate.Errorf(sqlstate.UndefinedTable, `invalid reference to FROM-clause entry for table "%s"`, table)
}

// expand appends the columns that a star stands for.
func (b *binder) expand(list []target, star *ast.Star) []target {
	owner, sources := b.level, b.level.visible
	if star.Table != "" {
		var table *source
		owner, table = b.sourceNamed("", star.Table, star.Pos)
		sources = []*source{table}
	} else if len(sources) == 0 {
		panic(b.errorf(star.Pos, sqlstate.SyntaxError, "SELECT * with no tables specified is not valid"))
	}
	for _, s := range sources {
		if s.qualifiedOnly && star.Table == "" {
			continue
		}
		list, b.uses = slices.Grow(list, len(s.columns)), slices.Grow(b.uses, len(s.columns))
		for i := range len(s.columns) - s.unstarred {
			list = append(list, target{name: s.columns[i].name, expr: b.reference(owner, &s.columns[i], star.Pos), syntax: star})
		}
	}
	return list
}

// newSource names columns of the plan. The alias overrides name and the first of names.
func (b *binder) newSource(name string, alias ast.Alias, names []string, ids []plan.ColumnID) *source {
	s := &source{name: name, columns: make([]column, len(ids))}
	for i, id := range ids {
		s.columns[i] = column{name: names[i], id: id, origin: s, ordinal: i}
	}
	b.register(s, alias)
	return s
}

func (b *binder) register(s *source, alias ast.Alias) {
	if alias.Name != "" {
		s.name = alias.Name
	}
	if len(alias.Columns) > len(s.columns) {
		panic(b.errorf(0, sqlstate.InvalidColumnReference,
			`table "%s" has %d columns available but %d columns specified`, s.name, len(s.columns), len(alias.Columns)))
	}
	for i, name := range alias.Columns {
		s.columns[i].name = name
	}
	if b.spend(len(s.columns)); len(b.query.Columns) > maxPlanColumns {
		panic(b.tooLarge())
	}
	b.level.all = append(b.level.all, s)
}

// visibleNames gives each column's name, or an empty one if SQL cannot name it.
func visibleNames(table *catalog.Relation) []string {
	names := make([]string, len(table.Columns))
	for i, c := range table.Columns {
		if !c.Hidden {
			names[i] = c.Name
		}
	}
	return names
}

// namesIn returns the names that a relation's columns have in the current text, and the binding to note their use in.
func (b *binder) namesIn(t *ast.Table, relation *catalog.Relation) ([]string, *catalog.Binding) {
	if t == nil {
		return visibleNames(relation), nil
	}
	if fixed := b.fixedAt(t.Pos, catalog.InFrom); fixed != nil {
		names := slices.Clone(fixed.Columns)
		for i := range names {
			if relation.Columns[i].Hidden {
				names[i] = ""
			}
		}
		return names, nil
	}
	names, noted := visibleNames(relation), b.note(t.Pos, catalog.InFrom, relation.ID)
	if noted != nil {
		noted.Columns = names[:relation.Attributes()]
		if t.Alias.Name == "" {
			noted.Name = t.Name
		}
	}
	return names, noted
}

// tableSource makes a source with a new column of the plan for each of a table's. t may be nil.
func (b *binder) tableSource(table *catalog.Relation, alias ast.Alias, t *ast.Table) (*source, []plan.ColumnID) {
	s := &source{name: table.Name, relation: table, first: b.nextColumn(), columns: make([]column, 0, len(table.Columns))}
	if t != nil {
		s.name = t.Name
	}
	var visible []string
	visible, s.binding = b.namesIn(t, table)
	for i, name := range visible {
		if name != "" {
			s.columns = append(s.columns, column{name: name, id: s.first + plan.ColumnID(i), origin: s, ordinal: i})
		}
	}
	b.register(s, alias)
	// One buffer holds all the qualified names.
	var names strings.Builder
	size := 0
	for _, c := range table.Columns {
		size += len(s.name) + len(".") + len(c.Name)
	}
	names.Grow(size)
	ids := make([]plan.ColumnID, len(table.Columns), len(table.Columns)+1)
	b.query.Columns = slices.Grow(b.query.Columns, cap(ids))
	for i, c := range table.Columns {
		offset := names.Len()
		names.WriteString(s.name)
		names.WriteByte('.')
		names.WriteString(c.Name)
		ids[i] = b.query.NewColumn(names.String()[offset:], c.Type)
	}
	return s, ids
}
