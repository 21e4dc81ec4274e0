package bind

import (
	"slices"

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
	bound result
	// outerUses are bound's references to enclosing queries.
	outerUses []use
	// height is the depth of bound's plan.
	height   int
	volatile bool
	// readers wait for an input until the statement is bound and their number is known.
	readers []*plan.Project
}

func (b *binder) with(list []ast.CTE) {
	if len(list) > 0 {
		b.level.ctes = make(map[string]*cte, len(list))
	}
	for i := range list {
		syntax := &list[i]
		if b.level.ctes[syntax.Name] != nil {
			panic(b.errorf(syntax.Pos, sqlstate.DuplicateAlias, `WITH query name "%s" specified more than once`, syntax.Name))
		}
		firstUse, volatileCalls, deepest := len(b.uses), b.volatileCalls, b.deepest
		b.deepest = b.depth
		c := &cte{syntax: syntax, level: b.level, order: i, bound: b.cteQuery(syntax)}
		c.height, c.volatile, c.outerUses = b.deepest-b.depth, b.volatileCalls > volatileCalls, slices.Clone(b.uses[firstUse:])
		b.uses, b.deepest = b.uses[:firstUse], max(deepest, b.deepest)
		b.level.ctes[syntax.Name], b.ctes = c, append(b.ctes, c)
	}
}

func (b *binder) cteQuery(syntax *ast.CTE) result {
	r := b.subquery(syntax.Query)
	if len(syntax.Columns) > len(r.names) {
		panic(b.errorf(syntax.Pos, sqlstate.InvalidColumnReference,
			`WITH query "%s" has %d columns available but %d columns specified`, syntax.Name, len(r.names), len(syntax.Columns)))
	}
	copy(r.names, syntax.Columns)
	return r
}

func (b *binder) cteNamed(t *ast.Table) *cte {
	for l := b.level; l != nil && !t.Qualified; l = l.parent {
		if c := l.ctes[t.Name]; c != nil && c.order < len(l.ctes)-l.hiddenCTEs {
			return c
		}
	}
	return nil
}

func (b *binder) readCTE(c *cte) result {
	if len(c.readers) > 0 && (len(c.outerUses) > 0 || c.syntax.NotMaterialized && !c.volatile) {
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
	b.level = &level{parent: c.level.parent, nesting: c.level.nesting, ctes: c.level.ctes, hiddenCTEs: len(c.level.ctes) - c.order}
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
