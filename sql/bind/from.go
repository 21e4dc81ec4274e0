package bind

import (
	"slices"
	"strings"

	"ankerdb/catalog"
	"ankerdb/sql/ast"
	"ankerdb/sql/parse"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// input is a part of FROM: its plan and the names that it brings into scope.
type input struct {
	node    plan.Node
	sources []*source
}

// from joins the items and makes their names visible.
func (b *binder) from(items []ast.FromItem) plan.Node {
	var base input
	first := b.nextColumn()
	for _, item := range items {
		end, firstUse := b.nextColumn(), len(b.uses)
		next := b.fromItem(item, base.sources)
		if base.node == nil {
			base = next
			continue
		}
		b.descend(joinDepth)
		join := &plan.Join{Kind: plan.Inner, Left: base.node, Right: next.node, Lateral: b.lateralUse(firstUse, first, end) != nil}
		base = input{join, b.combine(base.sources, next.sources)}
	}
	if b.level.visible = base.sources; base.node == nil {
		return oneRow()
	}
	return base.node
}

func oneRow() plan.Node { return &plan.Values{Rows: [][]*plan.Expr{nil}} }

func (b *binder) nextColumn() plan.ColumnID { return plan.ColumnID(len(b.query.Columns)) }

// lateralUse finds a use, from firstUse on, of one of this level's columns with an ID in [first, end).
func (b *binder) lateralUse(firstUse int, first, end plan.ColumnID) *use {
	for i := firstUse; i < len(b.uses); i++ {
		if u := &b.uses[i]; u.level == b.level && u.column != nil && u.column.id >= first && u.column.id < end {
			return u
		}
	}
	return nil
}

func (b *binder) combine(left, right []*source) []*source {
	for _, r := range right {
		if r.name != "" && slices.ContainsFunc(left, func(l *source) bool { return l.name == r.name }) {
			panic(b.errorf(0, sqlstate.DuplicateAlias, `table name "%s" specified more than once`, r.name))
		}
	}
	return slices.Concat(left, right)
}

// fromItem binds an item that, if it is lateral, may use the preceding sources.
func (b *binder) fromItem(item ast.FromItem, preceding []*source) input {
	b.level.visible, b.level.clause = nil, "FROM clause of their own query level"
	switch item := item.(type) {
	case *ast.Table:
		return b.table(item)
	case *ast.DerivedTable:
		if item.Lateral {
			b.level.visible = preceding
		}
		return b.derived("", item.Alias, b.subquery(item.Query))
	case *ast.FunctionTable:
		b.level.visible, b.level.clause = preceding, "functions in FROM"
		return b.functionTable(item)
	}
	return b.join(item.(*ast.Join), preceding)
}

func (b *binder) derived(name string, alias ast.Alias, r result) input {
	return input{r.node, []*source{b.newSource(name, alias, r.names, r.columns)}}
}

func (b *binder) table(t *ast.Table) input {
	if c := b.cteNamed(t); c != nil {
		return b.derived(t.Name, t.Alias, b.readCTE(c))
	}
	relation := b.relation(t)
	if relation.View != nil {
		view := b.derived(t.Name, t.Alias, b.view(relation))
		view.sources[0].relation = relation
		return view
	}
	return b.scan(relation, t.Alias)
}

func (b *binder) relation(t *ast.Table) *catalog.Relation {
	relation := b.catalog.Relation(t.Name)
	if relation == nil && !t.Qualified && strings.HasPrefix(t.Name, "pg_") {
		panic(b.unsupported(t.Pos, "system catalog "+t.Name))
	}
	if relation == nil {
		name := t.Name
		if t.Qualified {
			name = catalog.Schema + "." + name
		}
		panic(b.errorf(t.Pos, sqlstate.UndefinedTable, `relation "%s" does not exist`, name))
	}
	if !slices.Contains(b.query.Uses, relation) {
		b.query.Uses = append(b.query.Uses, relation)
	}
	return relation
}

func (b *binder) scan(table *catalog.Relation, alias ast.Alias) input {
	s, ids := b.tableSource(table, alias)
	return input{&plan.Scan{Table: table, Alias: s.name, Columns: ids, Ordinals: ordinals(len(ids))}, []*source{s}}
}

// ordinals counts from 0, leaving room for plan.RowID.
func ordinals(n int) []int {
	list := make([]int, n, n+1)
	for i := range list {
		list[i] = i
	}
	return list
}

// view binds a view's query, which sees none of the names around it.
func (b *binder) view(view *catalog.Relation) result {
	query, seen := b.views[view]
	if seen && query == nil {
		panic(b.errorf(0, sqlstate.InvalidObjectDefinition, `infinite recursion detected in rules for relation "%s"`, view.Name))
	}
	if !seen {
		query = b.parseView(view)
	}
	if b.views == nil {
		b.views = map[*catalog.Relation]*ast.Select{}
	}
	outer := b.level
	b.views[view], b.level = nil, nil
	b.stored++
	b.copying++
	r := b.subquery(query)
	b.stored--
	b.copying--
	b.views[view], b.level = query, outer
	if len(r.columns) < len(view.Columns) {
		panic(b.errorf(0, sqlstate.InvalidObjectDefinition, `view "%s" has more columns than its query`, view.Name))
	}
	r.columns, r.names = r.columns[:len(view.Columns)], columnNames(view)
	return r
}

func (b *binder) parseView(view *catalog.Relation) *ast.Select {
	statements, err := parse.Parse(view.View.Query)
	b.check(0, err)
	if len(statements) == 1 {
		if query, ok := statements[0].(*ast.Select); ok {
			return query
		}
	}
	panic(b.errorf(0, sqlstate.InvalidObjectDefinition, `the definition of view "%s" is not a query`, view.Name))
}

const seriesFunction = "generate_series"

func (b *binder) functionTable(f *ast.FunctionTable) input {
	name := f.Call.Name
	if f.Alias.Name != "" {
		name = f.Alias.Name
	}
	var node plan.Node
	if f.Call.Name == seriesFunction {
		node = b.series(f.Call, name)
	} else {
		value := b.settle(b.expr(f.Call))
		node = &plan.Values{Columns: []plan.ColumnID{b.query.NewColumn(name, value.Type)}, Rows: [][]*plan.Expr{{value}}}
	}
	return b.derived(name, f.Alias, result{node: node, names: []string{name}, columns: node.Output()})
}

func (b *binder) series(call *ast.Call, name string) *plan.Series {
	b.checkPlainCall(call)
	firstUse := len(b.uses)
	args := b.exprs(call.Args)
	if len(b.uses) > firstUse {
		panic(b.unsupported(b.uses[firstUse].pos, "generate_series with bounds that use columns"))
	}
	t := b.seriesType(call, typesOf(args))
	if len(args) == 2 {
		args = append(args, plan.NewConst(t, types.NewWord(1)))
	}
	for i, arg := range args {
		args[i] = b.implicit(arg, t)
	}
	return &plan.Series{Column: b.query.NewColumn(name, t), Start: args[0], Stop: args[1], Step: args[2]}
}

func (b *binder) seriesType(call *ast.Call, args []types.Type) types.Type {
	widest, names := types.Unknown, make([]string, len(args))
	for i, t := range args {
		widest, names[i] = max(widest, t.ID), types.Of(t.ID).String()
	}
	signature := seriesFunction + "(" + strings.Join(names, ", ") + ")"
	switch t := types.Of(widest); {
	case len(args) < 2 || len(args) > 3 || slices.Contains(args, boolType):
	case widest == types.Int4 || widest == types.Int8:
		return t
	case widest <= types.Int2:
		panic(b.errorf(call.Pos, sqlstate.AmbiguousFunction, "function %s is not unique", signature))
	case !t.IsString() && !t.IsFloat():
		panic(b.unsupported(call.Pos, signature))
	}
	panic(b.errorf(call.Pos, sqlstate.UndefinedFunction, "function %s does not exist", signature))
}
