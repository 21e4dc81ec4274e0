package system

import (
	"slices"

	"ankerdb/catalog"
	"ankerdb/sql/ast"
	"ankerdb/sql/parse"
)

// dependencyRows gives the kinds "n" (normal), "a" (dropped with its referent) and "i" (part of it).
func dependencyRows(c *Context, emit emitter) {
	d := c.objects()
	for _, e := range c.Catalog.Enums() {
		emit(pgType, e.Type.OID(), 0, pgNamespace, d.schemaIDs[e.Schema], 0, "n")
	}
	for _, t := range d.types {
		switch {
		case t.schema == catalogSchema || t.schema == informationSchema:
		case t.element != 0:
			emit(pgType, t.oid, 0, pgType, t.element, 0, "i")
		case t.relation != 0:
			emit(pgType, t.oid, 0, pgClass, t.relation, 0, "i")
		}
	}
	for _, r := range d.users {
		c.relationDependencies(r, emit)
	}
	d.eachDefault(func(oid uint32, r *catalog.Relation, ordinal int) {
		column := &r.Columns[ordinal]
		emit(pgAttrdef, oid, 0, pgClass, r.ID, ordinal+1, either(column.Generated != "", "i", "a"))
		for _, used := range c.mentioned(r, column.Generated) {
			emit(pgAttrdef, oid, 0, pgClass, r.ID, used+1, "n")
		}
		for _, id := range c.relationsNamedBy(r, column.Default) {
			emit(pgAttrdef, oid, 0, pgClass, id, 0, "n")
		}
	})
	for _, k := range d.constraints {
		for _, ordinal := range c.constrained(k) {
			emit(pgConstraint, k.oid, 0, pgClass, k.table.ID, ordinal+1, "a")
			if k.check != nil {
				emit(pgConstraint, k.oid, 0, pgClass, k.table.ID, ordinal+1, "n")
			}
		}
		if k.index != nil {
			for _, ordinal := range k.index.Include {
				emit(pgConstraint, k.oid, 0, pgClass, k.table.ID, ordinal+1, "a")
			}
		}
		if f := k.foreign; f != nil {
			emit(pgConstraint, k.oid, 0, pgClass, d.referencedIndex(f).ID, 0, "n")
			for _, ordinal := range f.ParentColumns {
				emit(pgConstraint, k.oid, 0, pgClass, f.Parent, ordinal+1, "n")
			}
		}
	}
}

func (c *Context) relationDependencies(r *catalog.Relation, emit emitter) {
	d := c.objects()
	emit(pgClass, r.ID, 0, pgNamespace, d.schemaIDs[r.Schema], 0, "n")
	for ordinal, column := range r.Columns {
		if column.Type.Enum != nil && !column.Hidden {
			emit(pgClass, r.ID, ordinal+1, pgType, column.Type.OID(), 0, "n")
		}
	}
	if s := r.Sequence; s != nil && s.Owner != 0 {
		emit(pgClass, r.ID, 0, pgClass, s.Owner, s.OwnerColumn+1, either(d.isIdentity(s), "i", "a"))
	}
	for i := range r.Indexes {
		c.indexDependencies(r, &r.Indexes[i], emit)
	}
	if r.View != nil {
		c.viewDependencies(r, emit)
	}
}

func (c *Context) indexDependencies(r *catalog.Relation, x *catalog.Index, emit emitter) {
	if x.Constraint != 0 {
		emit(pgClass, x.ID, 0, pgConstraint, x.Constraint, 0, "i")
		return
	}
	var plain, computed []int
	for _, ordinal := range shownOrdinals(x) {
		if column := &r.Columns[ordinal]; column.Hidden {
			computed = append(computed, c.mentioned(r, column.Generated)...)
		} else {
			plain = append(plain, ordinal)
		}
	}
	if x.Partial {
		computed = append(computed, c.mentioned(r, r.Columns[x.Predicate].Generated)...)
	}
	if plain == nil {
		emit(pgClass, x.ID, 0, pgClass, r.ID, 0, "a")
	}
	for _, ordinal := range slices.Compact(slices.Sorted(slices.Values(append(plain, computed...)))) {
		emit(pgClass, x.ID, 0, pgClass, r.ID, ordinal+1, "a")
	}
}

func (c *Context) viewDependencies(view *catalog.Relation, emit emitter) {
	rule, grouped := ruleBand+view.ID, groupedNames(view.View.Query)
	emit(pgRewrite, rule, 0, pgClass, view.ID, 0, "i")
	for _, b := range view.View.Bindings {
		if len(b.Used) == 0 {
			emit(pgRewrite, rule, 0, c.objects().classOf(b.ID), b.ID, 0, "n")
		}
		for _, ordinal := range b.Used {
			emit(pgRewrite, rule, 0, pgClass, b.ID, ordinal+1, "n")
		}
		if b.Kind != catalog.InFrom {
			continue
		}
		// Grouping by a primary key lets a query use the other columns, so a dump must make the key before the view.
		isUngrouped := func(ordinal int) bool {
			return ordinal >= len(b.Columns) || !slices.Contains(grouped, b.Columns[ordinal])
		}
		for _, x := range c.Catalog.ByID(b.ID).Indexes {
			if x.Primary && !slices.ContainsFunc(indexOrdinals(&x), isUngrouped) && slices.ContainsFunc(b.Used, isUngrouped) {
				emit(pgRewrite, rule, 0, pgConstraint, x.Constraint, 0, "n")
			}
		}
	}
}

// groupedNames returns the names of the columns in a query's outermost GROUP BY.
func groupedNames(text string) (names []string) {
	query, err := parse.Query(text)
	if err != nil {
		return nil
	}
	for _, key := range query.GroupBy {
		if n, ok := key.(*ast.Literal); ok && n.Integer >= 1 && n.Integer <= int64(len(query.Targets)) {
			key = query.Targets[n.Integer-1].Expr
		}
		if column, ok := key.(*ast.Column); ok {
			names = append(names, column.Name)
		}
	}
	return names
}

func (d *directory) isIdentity(s *catalog.Sequence) bool {
	owner := d.classes[s.Owner].table
	return owner != nil && owner.Columns[s.OwnerColumn].Identity != ""
}
