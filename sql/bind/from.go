package bind

import (
	"slices"

	"ankerdb/access"
	"ankerdb/catalog"
	"ankerdb/sql/ast"
	"ankerdb/sql/parse"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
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
		if r.name != "" && slices.ContainsFunc(left, func(l *source) bool {
			return l.name == r.name && (!l.isUnaliased() || !r.isUnaliased() || l.relation == r.relation)
		}) {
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
		derived := b.derived("", item.Alias, b.subquery(item.Query))
		derived.sources[0].isQuery = true
		return derived
	case *ast.FunctionTable:
		b.level.visible, b.level.clause = preceding, "functions in FROM"
		return b.functionTable(item)
	}
	return b.join(item.(*ast.Join), preceding)
}

// isUnaliased reports whether a source goes by its relation's name, which one of another schema may share.
func (s *source) isUnaliased() bool { return s.relation != nil && s.relation.Name == s.name }

func (b *binder) derived(name string, alias ast.Alias, r result) input {
	return input{r.node, []*source{b.newSource(name, alias, r.names, r.columns)}}
}

func (b *binder) table(t *ast.Table) input {
	if t.Sample != nil {
		return b.sampled(t)
	}
	if c := b.cteNamed(t); c != nil {
		read := b.derived(t.Name, t.Alias, b.readCTE(c, t.Pos))
		if c.recursion != nil {
			read.sources[0].unstarred = len(traceColumns(c.syntax))
		}
		return read
	}
	relation := b.relation(t)
	need := b.need(relation, access.Select)
	if relation.View == nil {
		table := b.scan(relation, t)
		table.sources[0].need = need
		return table
	}
	r := b.view(relation)
	names, noted := b.namesIn(t, relation)
	r.names, r.columns = names, r.columns[:len(names)]
	view := b.derived(t.Name, t.Alias, r)
	view.sources[0].relation, view.sources[0].binding, view.sources[0].isQuery = relation, noted, true
	return view
}

func (b *binder) scan(table *catalog.Relation, t *ast.Table) input {
	s, ids := b.tableSource(table, t.Alias, t)
	s.scan = &plan.Scan{Table: table, Alias: s.name, Columns: ids, Ordinals: ordinals(len(ids))}
	if table.Attributes() < len(table.Columns) {
		s.scan.Rules = &plan.Rules{Generated: overTable(table, b.catalog, InGenerated).generated(table)}
	}
	b.tables = append(b.tables, s)
	return input{s.scan, []*source{s}}
}

// rowID adds the column that locates its rows to the scan of a source.
func (b *binder) rowID(s *source) plan.ColumnID {
	id := b.query.NewColumn(s.scan.Alias+".rowid", int8Type)
	s.scan.Columns, s.scan.Ordinals = append(s.scan.Columns, id), append(s.scan.Ordinals, plan.RowID)
	return id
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
		var err error
		query, err = parse.Query(view.View.Query)
		b.check(0, err)
	}
	if b.views == nil {
		b.views = map[*catalog.Relation]*ast.Select{}
	}
	outer, outerText := b.level, b.storedText
	b.views[view], b.level, b.storedText = nil, nil, storedText{fixed: view.View.Bindings, withinView: view}
	b.stored++
	b.copying++
	r := b.subquery(query)
	b.stored--
	b.copying--
	b.views[view], b.level, b.storedText = query, outer, outerText
	if len(r.columns) < len(view.Columns) {
		panic(b.errorf(0, sqlstate.InvalidObjectDefinition, `view "%s" has more columns than its query`, view.Name))
	}
	return r
}
