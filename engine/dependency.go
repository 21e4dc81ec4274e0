package engine

import (
	"cmp"
	"slices"

	"ankerdb/catalog"
	"ankerdb/sql/bind"
	"ankerdb/sql/deparse"
)

// part is something that can be dropped: an object, or one of a relation's indexes, constraints, columns or defaults.
type part struct {
	// owner is the object, and id the same or that of the index or the constraint.
	owner, id uint32
	// column is an ordinal plus 1 for a column, the negative of that for its default, and else 0.
	column int
}

func whole(id uint32) part { return part{owner: id, id: id} }

// dependency says that one part cannot stay without another. An automatic one goes along unasked.
type dependency struct {
	of, on    part
	automatic bool
}

// dependencyList collects those of a catalog.
type dependencyList struct {
	catalog *catalog.Catalog
	list    []dependency
}

func dependenciesIn(c *catalog.Catalog) []dependency {
	d := dependencyList{catalog: c}
	for _, e := range d.catalog.Enums() {
		d.add(whole(e.ID), whole(d.catalog.Schema(e.Schema).ID), false)
	}
	for _, r := range d.catalog.Relations() {
		d.add(whole(r.ID), whole(d.catalog.Schema(r.Schema).ID), false)
		switch {
		case r.IsTable():
			d.addTable(r)
		case r.View != nil:
			d.addView(r)
		case r.Sequence.Owner != 0:
			d.add(whole(r.ID), columnPart(r.Sequence.Owner, r.Sequence.OwnerColumn), true)
		}
	}
	return d.list
}

func columnPart(table uint32, ordinal int) part { return part{table, table, ordinal + 1} }

func (d *dependencyList) add(of, on part, automatic bool) {
	d.list = append(d.list, dependency{of, on, automatic})
}

func (d *dependencyList) addBindings(of part, bindings []catalog.Binding, automatic bool) {
	for _, b := range bindings {
		if b.Kind != catalog.AsColumn {
			d.add(of, whole(b.ID), false)
		}
		for _, ordinal := range b.Used {
			d.add(of, columnPart(b.ID, ordinal), automatic)
		}
	}
}

// addText notes what a stored expression names. Such a text always binds.
func (d *dependencyList) addText(of part, text string, table *catalog.Relation, automatic bool) {
	if e, err := bind.Stored(text, bind.InTransform, table, nil, d.catalog); err == nil {
		d.addBindings(of, e.Bindings, automatic)
	}
}

func (d *dependencyList) addView(view *catalog.Relation) {
	d.addBindings(whole(view.ID), view.View.Bindings, false)
	for _, c := range view.Columns {
		if c.Type.Enum != nil {
			d.add(whole(view.ID), whole(c.Type.Enum.OID), false)
		}
	}
}

func (d *dependencyList) addTable(table *catalog.Relation) {
	for ordinal, c := range table.Columns {
		if c.Hidden {
			continue
		}
		if c.Type.Enum != nil {
			d.add(columnPart(table.ID, ordinal), whole(c.Type.Enum.OID), false)
		}
		if c.Default != "" {
			d.addText(part{table.ID, table.ID, -ordinal - 1}, c.Default, nil, false)
		}
		if c.Generated != "" {
			d.addText(columnPart(table.ID, ordinal), c.Generated, table, false)
		}
	}
	for _, k := range table.Checks {
		d.addText(part{owner: table.ID, id: k.ID}, k.Expr, table, true)
	}
	for _, x := range table.Indexes {
		index := part{owner: table.ID, id: cmp.Or(x.Constraint, x.ID)}
		for _, ordinal := range append(x.Ordinals(), x.Include...) {
			if c := table.Columns[ordinal]; c.Hidden {
				d.addText(index, c.Generated, table, true)
			} else {
				d.add(index, columnPart(table.ID, ordinal), true)
			}
		}
	}
	for _, f := range table.ForeignKeys {
		constraint, parent := part{owner: table.ID, id: f.ID}, d.catalog.ByID(f.Parent)
		for _, ordinal := range f.Columns {
			d.add(constraint, columnPart(table.ID, ordinal), true)
		}
		x := parent.Indexes[parent.IndexNamed(parent.Keys[parent.KeyOn(f.ParentColumns)].Name)]
		d.add(constraint, part{owner: parent.ID, id: cmp.Or(x.Constraint, x.ID)}, false)
	}
}

// describePart names a part as errors do.
func describePart(p part, c *catalog.Catalog) string {
	switch o := c.Object(p.owner).(type) {
	case *catalog.Schema:
		return "schema " + o.Name
	case *catalog.Subscription:
		return "subscription " + o.Name
	case *catalog.Enum:
		return "type " + deparse.Qualified(o.Schema, o.Name, c.Enum("", o.Name) == o)
	}
	r := c.ByID(p.owner)
	name := string(kindOf(r)) + " " + deparse.Qualified(r.Schema, r.Name, c.IsVisible(r.Schema, r.Name))
	for _, x := range r.Indexes {
		if x.ID == p.id {
			return "index " + x.Name
		} else if x.Constraint == p.id {
			return "constraint " + x.Name + " on " + name
		}
	}
	if i := slices.IndexFunc(r.Checks, func(k catalog.Check) bool { return k.ID == p.id }); i >= 0 {
		return "constraint " + r.Checks[i].Name + " on " + name
	} else if i := slices.IndexFunc(r.ForeignKeys, func(f catalog.ForeignKey) bool { return f.ID == p.id }); i >= 0 {
		return "constraint " + r.ForeignKeys[i].Name + " on " + name
	} else if p.column > 0 {
		return "column " + r.Columns[p.column-1].Name + " of " + name
	} else if p.column < 0 {
		return "default value for column " + r.Columns[-p.column-1].Name + " of " + name
	}
	return name
}
