package bind

import (
	"slices"

	"ankerdb/catalog"
	"ankerdb/sql/ast"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
)

// cte is a query of WITH. It is bound where it is defined, whether or not it is read.
type cte struct {
	syntax *ast.CTE
	// level defines the query, and order is its place in that WITH.
	level *level
	order int
	// pending is set until the query's turn comes, and binding while it lasts.
	pending, binding bool
	bound            result
	// outerUses are bound's references to enclosing queries.
	outerUses []use
	// height is the depth of bound's plan.
	height   int
	volatile bool
	// readsWork is set if the query reads the work table of an enclosing one.
	readsWork bool
	// readers wait for an input until the statement is bound and their number is known.
	readers []*plan.Project
	// recursion is set instead of bound while a recursive query is being bound, and returned for a query that runs ahead.
	recursion *recursion
	returned  *catalog.Relation
}

func (b *binder) with(list []ast.CTE, owner ast.Statement) {
	if len(list) > 0 {
		b.level.ctes = make(map[string]*cte, len(list))
	}
	writing := slices.IndexFunc(list, func(c ast.CTE) bool { return c.Write != nil })
	if writing >= 0 && owner != b.outermost {
		panic(b.errorf(list[writing].Pos, sqlstate.FeatureNotSupported, "WITH clause containing a data-modifying statement must be at the top level"))
	}
	for i := range list {
		syntax := &list[i]
		if b.level.ctes[syntax.Name] != nil {
			panic(b.errorf(syntax.Pos, sqlstate.DuplicateAlias, `WITH query name "%s" specified more than once`, syntax.Name))
		}
		c := &cte{syntax: syntax, level: b.level, order: i}
		switch {
		case writing >= 0:
			c.returned = b.runAhead(syntax)
		case syntax.Recursive:
			c.pending = true
		default:
			b.bindCTE(c)
		}
		b.level.ctes[syntax.Name] = c
	}
	// The queries of WITH RECURSIVE all see each other, so one may have been bound for an earlier one that reads it.
	for i := range list {
		if c := b.level.ctes[list[i].Name]; c.pending {
			b.bindCTE(c)
		}
	}
}

func (b *binder) bindCTE(c *cte) {
	outer, firstUse, volatileCalls, deepest := b.level, len(b.uses), b.volatileCalls, b.deepest
	b.level, b.deepest, c.pending, c.binding = c.level, b.depth, false, true
	workReads := len(b.workReads)
	c.bound = b.cteQuery(c.syntax)
	c.readsWork = len(b.workReads) > workReads
	c.height, c.volatile, c.outerUses = b.deepest-b.depth, b.volatileCalls > volatileCalls, slices.Clone(b.uses[firstUse:])
	b.level, b.uses, b.deepest, c.binding = outer, b.uses[:firstUse], max(deepest, b.deepest), false
	b.ctes = append(b.ctes, c)
}

func (b *binder) cteQuery(syntax *ast.CTE) result {
	if syntax.Recursive {
		return b.recursiveQuery(syntax)
	}
	b.checkUntraced(syntax)
	return b.renamed(syntax, b.subquery(syntax.Query))
}

// runAhead binds a query of a WITH that writes. Each is a plan of its own, whose rows later ones read as a relation.
func (b *binder) runAhead(syntax *ast.CTE) *catalog.Relation {
	main, ctes, tables, l := b.query, b.ctes, b.tables, b.level
	b.query, b.ctes, b.tables, b.available = &plan.Query{Params: main.Params, Uses: main.Uses}, nil, nil, nil
	if syntax.Write != nil {
		b.checkUntraced(syntax)
		b.statement(syntax.Write)
	} else {
		b.statement(&ast.Select{With: []ast.CTE{*syntax}, Targets: []ast.Target{{Expr: &ast.Star{}}}, From: []ast.FromItem{&ast.Table{Name: syntax.Name}}})
	}
	ahead := b.query
	main.Params, main.Uses, main.Before = ahead.Params, ahead.Uses, append(main.Before, ahead)
	b.query, b.ctes, b.tables, b.available, b.level, b.uses = main, ctes, tables, nil, l, nil

	returned := &catalog.Relation{Name: syntax.Name, Data: plan.Returned{Index: len(main.Before) - 1}}
	names := make([]string, len(ahead.Fields))
	for i, field := range ahead.Fields {
		names[i] = field.Name
	}
	for i, name := range b.renamed(syntax, result{names: names}).names {
		returned.Columns = append(returned.Columns, catalog.Column{Name: name, Type: ahead.Fields[i].Type})
	}
	return returned
}

func (b *binder) readReturned(c *cte, pos ast.Pos) result {
	if c.syntax.Write != nil && c.returned.Columns == nil {
		panic(b.errorf(pos, sqlstate.FeatureNotSupported, `WITH query "%s" does not have a RETURNING clause`, c.syntax.Name))
	}
	scan := &plan.Scan{Table: c.returned, Alias: c.syntax.Name, Ordinals: ordinals(len(c.returned.Columns))}
	for _, column := range c.returned.Columns {
		scan.Columns = append(scan.Columns, b.query.NewColumn(c.syntax.Name+"."+column.Name, column.Type))
	}
	return result{node: scan, names: visibleNames(c.returned), columns: slices.Clone(scan.Columns)}
}

func (b *binder) renamed(syntax *ast.CTE, r result) result {
	if len(syntax.Columns) > len(r.names) {
		panic(b.errorf(syntax.Pos, sqlstate.InvalidColumnReference,
			`WITH query "%s" has %d columns available but %d columns specified`, syntax.Name, len(r.names), len(syntax.Columns)))
	}
	copy(r.names, syntax.Columns)
	return r
}

func (b *binder) cteNamed(t *ast.Table) *cte {
	for l := b.level; l != nil && t.Schema == ""; l = l.parent {
		if c := l.ctes[t.Name]; c != nil && c.order < len(l.ctes)-l.hiddenCTEs {
			return c
		}
	}
	return nil
}

func (b *binder) readCTE(c *cte, pos ast.Pos) result {
	if c.recursion != nil {
		return b.readWorkTable(c, pos)
	}
	if c.returned != nil {
		return b.readReturned(c, pos)
	}
	if c.binding {
		panic(b.errorf(c.syntax.Pos, sqlstate.FeatureNotSupported, "mutual recursion between WITH items is not implemented"))
	}
	if c.pending {
		b.bindCTE(c)
	}
	if len(c.readers) > 0 && (len(c.outerUses) > 0 || c.syntax.NotMaterialized && !c.volatile && !c.readsWork) {
		return b.rebindCTE(c)
	}
	b.descend(c.height)
	b.depth -= c.height
	b.uses = append(b.uses, c.outerUses...)
	reader := &plan.Project{Columns: make([]plan.ColumnID, len(c.bound.columns))}
	for i, id := range c.bound.columns {
		reader.Columns[i] = b.query.NewColumn(c.syntax.Name+"."+c.bound.names[i], b.typeOf(id))
	}
	c.readers = append(c.readers, reader)
	return result{node: reader, names: c.bound.names, columns: reader.Columns}
}

// rebindCTE makes another copy of a query's plan, with the names in scope that its definition had.
func (b *binder) rebindCTE(c *cte) result {
	outer := b.level
	b.level = &level{parent: c.level.parent, nesting: c.level.nesting, ctes: c.level.ctes}
	if !c.syntax.Recursive {
		b.level.hiddenCTEs = len(c.level.ctes) - c.order
	}
	b.copying++
	r := b.cteQuery(c.syntax)
	b.copying--
	b.level = outer
	return r
}

// connectCTEs gives each reader its input: the query itself, or a scan of its shared rows.
func (b *binder) connectCTEs() {
	for _, c := range b.ctes {
		inline := len(c.outerUses) > 0 || len(c.readers) == 1 && !c.volatile && !c.syntax.Materialized
		shared := &plan.Shared{Name: c.syntax.Name, Root: c.bound.node, Columns: c.bound.columns}
		for _, reader := range c.readers {
			reader.Input = c.bound.node
			columns := c.bound.columns
			if !inline {
				reader.Input, columns = &plan.SharedScan{Source: shared, Columns: slices.Clone(reader.Columns)}, reader.Columns
			}
			reader.Exprs = b.refs(columns)
		}
	}
}
