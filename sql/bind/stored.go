package bind

import (
	"slices"

	"ankerdb/catalog"
	"ankerdb/sql/ast"
	"ankerdb/sql/builtin"
	"ankerdb/sql/parse"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// The places in a table's definition that hold an expression, as errors name them.
const (
	InDefault   = "DEFAULT expressions"
	InCheck     = "check constraints"
	InGenerated = "column generation expressions"
	InIndex     = "index expressions"
	InTransform = "transform expressions"
	inArguments = "EXECUTE parameters"
)

var storedPlaces = []string{InDefault, InCheck, InGenerated, InIndex, InTransform, inArguments}

// storedText is the state of binding SQL that the catalog keeps, or is about to.
type storedText struct {
	// fixed is what the names in the current view's text stand for.
	fixed      []catalog.Binding
	withinView *catalog.Relation
	// While noting is set, each name of an object is added to noted.
	noting bool
	noted  []*catalog.Binding
	// literally keeps every conversion in the result, for one that is to be shown and not run.
	literally bool
	// mysql is set where MySQL's rules for types hold.
	mysql bool
}

// fixedAt returns the binding of the name at a position of the current view, or nil.
func (b *binder) fixedAt(pos ast.Pos, kind catalog.BindingKind) *catalog.Binding {
	i := slices.IndexFunc(b.fixed, func(f catalog.Binding) bool { return f.Position == int32(pos) && f.Kind == kind })
	if i < 0 {
		return nil
	}
	return &b.fixed[i]
}

// note returns the binding for a name, or nil if none is wanted.
func (b *binder) note(pos ast.Pos, kind catalog.BindingKind, id uint32) *catalog.Binding {
	if !b.noting {
		return nil
	}
	for _, earlier := range b.noted {
		if earlier.Position == int32(pos) && earlier.Kind == kind {
			return earlier
		}
	}
	b.noted = append(b.noted, &catalog.Binding{Kind: kind, Position: int32(pos), ID: id})
	return b.noted[len(b.noted)-1]
}

func (b *binder) bindings() []catalog.Binding {
	list := make([]catalog.Binding, len(b.noted))
	for i, noted := range b.noted {
		list[i] = *noted
	}
	return list
}

// View binds the text of a new view.
func View(text string, c *catalog.Catalog) (q *plan.Query, view *catalog.View, err error) {
	defer catch(&err)
	b := &binder{catalog: c, query: &plan.Query{}, stored: 1, storedText: storedText{noting: true}}
	tree, err := parse.Query(text)
	b.check(0, err)
	b.statement(tree)
	b.query.Needs = b.needs
	view = &catalog.View{Query: text, Bindings: b.bindings()}
	for _, field := range b.query.Fields {
		view.Fields = append(view.Fields, field.Name)
	}
	return b.query, view, nil
}

// overTable returns a binder for expressions in which a column's ID is its ordinal. table may be nil.
func overTable(table *catalog.Relation, c *catalog.Catalog, place string) *binder {
	b := &binder{catalog: c, query: &plan.Query{}, level: &level{clause: place}, stored: 1}
	if table != nil {
		s, _ := b.tableSource(table, ast.Alias{}, nil)
		b.level.visible = []*source{s}
	}
	return b
}

func (b *binder) parsed(text string) ast.Expr {
	tree, err := parse.Expression(text)
	b.check(0, err)
	return tree
}

// Expression is an expression of a table's definition. In it a column's ID is its ordinal.
type Expression struct {
	*plan.Expr
	// Bindings has an entry for each name in the text, in which a column is the only one that it uses.
	Bindings []catalog.Binding
}

// Stored binds the text of an expression in some place of a table's definition. The value is for the column,
// unless that is nil, and is a condition if the place is InCheck.
func Stored(text, place string, table *catalog.Relation, column *catalog.Column, c *catalog.Catalog) (e Expression, err error) {
	defer catch(&err)
	b := overTable(table, c, place)
	b.noting = true
	e.Expr = b.storedValue(text, column)
	for _, u := range b.uses {
		b.note(u.pos, catalog.AsColumn, table.ID).Used = []int{u.column.ordinal}
	}
	e.Bindings = b.bindings()
	return e, nil
}

func (b *binder) storedValue(text string, column *catalog.Column) *plan.Expr {
	switch tree := b.parsed(text); {
	case b.level.clause == InCheck:
		return b.condition(tree, "CHECK")
	case column != nil:
		return b.assign(b.expr(tree), *column, tree, "default expression")
	default:
		return b.settle(b.expr(tree))
	}
}

// Literally binds an expression over a table with all its conversions spelled out. An untyped literal becomes want, unless that is zero.
func Literally(tree ast.Expr, table *catalog.Relation, c *catalog.Catalog, want types.Type) (e *plan.Expr, err error) {
	defer catch(&err)
	b := overTable(table, c, InGenerated)
	b.literally = true
	if e = b.expr(tree); e.Type == unknownType && want != unknownType {
		return b.implicit(e, want), nil
	}
	return b.settle(e), nil
}

// Rules binds a table's defaults, generated columns and checks.
func Rules(table *catalog.Relation, c *catalog.Catalog) (rules *plan.Rules, err error) {
	defer catch(&err)
	b := overTable(table, c, InGenerated)
	rules = &plan.Rules{Generated: b.generated(table)}
	for _, column := range table.Columns {
		rules.Defaults = append(rules.Defaults, b.columnDefault(column))
	}
	b.level.clause = InCheck
	for _, check := range table.Checks {
		rules.Checks = append(rules.Checks, b.storedValue(check.Expr, nil))
	}
	return rules, nil
}

// generated binds each column's generating expression, or nil, with a binder that is overTable.
func (b *binder) generated(table *catalog.Relation) []*plan.Expr {
	list := make([]*plan.Expr, len(table.Columns))
	for i := range table.Columns {
		if column := &table.Columns[i]; column.Generated != "" {
			list[i] = b.storedValue(column.Generated, column)
		}
	}
	return list
}

// columnDefault returns a column's default, or NULL if it has none, in the column's exact type.
func (b *binder) columnDefault(column catalog.Column) *plan.Expr {
	if column.Default == "" {
		return plan.NewConst(column.Type, types.Null)
	}
	return overTable(nil, b.catalog, InDefault).storedValue(column.Default, &column)
}

// Arguments binds those of EXECUTE.
func Arguments(args []ast.Expr, wanted []types.Type, c *catalog.Catalog) (list []*plan.Expr, err error) {
	defer catch(&err)
	b := overTable(nil, c, inArguments)
	for i, arg := range args {
		e := b.expr(arg)
		if list = append(list, b.coerce(e, wanted[i], builtin.Assignment)); list[i] == nil {
			panic(b.errorf(0, sqlstate.DatatypeMismatch, "parameter $%d of type %s cannot be coerced to the expected type %s", i+1, e.Type, wanted[i]))
		}
	}
	return list, nil
}
