package engine

import (
	"fmt"
	"slices"
	"strings"

	"ankerdb/catalog"
	"ankerdb/mvcc"
	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
)

func (s *Session) drop(statement *ast.Drop) error {
	var named []part
	for _, name := range statement.Names {
		p, err := s.partNamed(ast.Object{Kind: statement.Kind, Name: name})
		if err == nil {
			err = s.checkDroppable(p)
			named = append(named, p)
		}
		if err := s.forgiven(err, statement.IfExists); err != nil {
			return err
		}
	}
	return s.dropParts(named, statement.Cascade)
}

// partNamed finds an object of any kind.
func (s *Session) partNamed(o ast.Object) (part, error) {
	c := s.catalog()
	holder := c.Holder(o.Name.Schema, o.Name.Name)
	switch o.Kind {
	case ast.SchemaKind:
		if schema := c.Schema(o.Name.Name); schema != nil {
			return whole(schema.ID), nil
		}
		return part{}, noSuchSchema(o.Name.Name)
	case ast.TypeKind:
		if e := c.Enum(o.Name.Schema, o.Name.Name); e != nil {
			return whole(e.ID), nil
		}
		return part{}, s.missing("type", o.Name, sqlstate.UndefinedObject)
	case ast.IndexKind:
		if table, x := c.IndexNamed(o.Name.Schema, o.Name.Name); x != nil {
			return part{owner: table.ID, id: x.ID}, nil
		} else if holder != nil {
			return part{}, wrongKind(o.Name.Name, o.Kind)
		}
		return part{}, s.missing("index", o.Name, sqlstate.UndefinedObject)
	case ast.ColumnKind, ast.ConstraintKind:
		table, err := s.relationNamed(o.Name, "")
		if err != nil {
			return part{}, err
		}
		if o.Kind == ast.ColumnKind {
			ordinal, err := ordinalOf(table, o.Part)
			return columnPart(table.ID, ordinal), err
		}
		if !hasConstraint(table, o.Part) {
			return part{}, noSuchConstraint(table, o.Part)
		}
		return part{owner: table.ID, id: constraintID(table, o.Part)}, nil
	}
	if holder == nil {
		return part{}, s.missing(string(o.Kind), o.Name, sqlstate.UndefinedTable)
	}
	_, err := s.relationNamed(o.Name, o.Kind)
	return whole(holder.ID), err
}

// checkDroppable refuses what exists only for the sake of something else.
func (s *Session) checkDroppable(p part) error {
	c, needer := s.catalog(), ""
	switch o := c.Object(p.owner).(type) {
	case *catalog.Schema:
		if o.Name == catalog.SystemSchema || o.Name == catalog.InformationSchema {
			needer = "the database system"
		}
	case *catalog.Relation:
		if i := slices.IndexFunc(o.Indexes, func(x catalog.Index) bool { return x.ID == p.id && x.Constraint != 0 }); i >= 0 {
			needer = describePart(part{owner: o.ID, id: o.Indexes[i].Constraint}, c)
		} else if q := o.Sequence; q != nil && q.Owner != 0 && c.ByID(q.Owner).Columns[q.OwnerColumn].Identity != "" {
			needer = describePart(columnPart(q.Owner, q.OwnerColumn), c)
		}
	}
	if needer != "" {
		return sqlstate.Errorf(sqlstate.DependentObjectsStillExist, "cannot drop %s because %s requires it", describePart(p, c), needer)
	}
	return nil
}

// doom is a set of parts that are to go, in the order in which they were found.
type doom struct {
	list []part
	has  map[part]bool
}

// covers reports whether a part goes, on its own or with what holds it.
func (d *doom) covers(p part) bool {
	return d.has[p] || d.has[whole(p.owner)] || p.column < 0 && d.has[part{p.owner, p.id, -p.column}]
}

func (d *doom) add(p part) {
	if !d.covers(p) {
		d.list, d.has[p] = append(d.list, p), true
	}
}

// next returns a dependency on what goes, of something that does not yet, preferring an automatic one.
func (d *doom) next(dependencies []dependency) (found dependency, ok bool) {
	for _, dep := range dependencies {
		if d.covers(dep.on) && !d.covers(dep.of) && (!ok || dep.automatic) {
			if found, ok = dep, true; dep.automatic {
				break
			}
		}
	}
	return found, ok
}

// dropParts drops some parts with those that depend on them.
func (s *Session) dropParts(named []part, cascade bool) error {
	if len(named) == 0 {
		return nil
	}
	d := doom{has: map[part]bool{}}
	for _, p := range named {
		d.add(p)
	}
	c, dependencies := s.catalog(), dependenciesIn(s.catalog())
	var cascaded []string
	for dep, ok := d.next(dependencies); ok; dep, ok = d.next(dependencies) {
		if !dep.automatic && !cascade {
			return sqlstate.Errorf(sqlstate.DependentObjectsStillExist, "cannot drop %s because other objects depend on it", describePart(named[0], c)).
				WithDetail("%s depends on %s", describePart(dep.of, c), describePart(whole(dep.on.owner), c)).
				WithHint("Use DROP ... CASCADE to drop the dependent objects too.")
		}
		if d.add(dep.of); !dep.automatic {
			cascaded = append(cascaded, "drop cascades to "+describePart(dep.of, c))
		}
	}
	for _, p := range d.list {
		if err := s.lockObject(p.owner, mvcc.Exclusive); err != nil {
			return err
		}
	}
	// With the locks held nobody can add a dependent, but one may have come since the transaction's timestamp.
	if err := s.checkNoNewDependents(&d); err != nil {
		return err
	}
	for _, p := range d.list {
		if p != whole(p.owner) && d.has[whole(p.owner)] {
			continue
		}
		if err := s.remove(p); err != nil {
			return err
		}
	}
	if len(cascaded) == 1 {
		s.notify("NOTICE", sqlstate.Errorf(sqlstate.SuccessfulCompletion, "%s", cascaded[0]))
	} else if len(cascaded) > 1 {
		s.notify("NOTICE", sqlstate.Errorf(sqlstate.SuccessfulCompletion, "drop cascades to %d other objects", len(cascaded)).WithDetail("%s", strings.Join(cascaded, "\n")))
	}
	return nil
}

func (s *Session) checkNoNewDependents(d *doom) error {
	newest := s.database.history.Latest()
	if newest == s.committedCatalog() {
		return nil
	}
	if _, found := d.next(dependenciesIn(s.alongPath(newest))); found {
		return s.txn.Restart()
	}
	return nil
}

func (s *Session) remove(p part) error {
	r := s.catalog().ByID(p.owner)
	if p != whole(p.owner) {
		return s.alter(p.owner, func(table *catalog.Relation) error {
			s.removeFrom(table, p)
			return nil
		})
	}
	if r != nil && (r.IsSystem() || s.executor.Awaits(r.ID)) {
		_, err := s.alterable(r)
		return err
	}
	if r != nil && r.IsTable() {
		s.txn.DropTable(r.Stored().Table)
	}
	s.redefine(p.owner, nil)
	return s.dropDefaultsIn(p.owner)
}

// removeFrom drops a part of a table. A dropped column keeps its place and, until the table is next rewritten, its values.
func (s *Session) removeFrom(table *catalog.Relation, p part) {
	if i := slices.IndexFunc(table.Indexes, func(x catalog.Index) bool { return x.ID == p.id || x.Constraint == p.id }); i >= 0 {
		s.removeIndex(table, i)
	}
	table.Checks = slices.DeleteFunc(table.Checks, func(k catalog.Check) bool { return k.ID == p.id })
	table.ForeignKeys = slices.DeleteFunc(table.ForeignKeys, func(f catalog.ForeignKey) bool { return f.ID == p.id })
	if p.column < 0 {
		table.Columns[-p.column-1].Default = ""
	} else if p.column > 0 {
		c := &table.Columns[p.column-1]
		*c = catalog.Column{Name: fmt.Sprintf("........pg.dropped.%d........", p.column), Type: c.Type, Hidden: true}
	}
	ids := table.IDs()
	table.Comments = slices.DeleteFunc(table.Comments, func(c catalog.Comment) bool {
		return !slices.Contains(ids, c.Object) || c.Column > 0 && table.Columns[c.Column-1].Hidden
	})
}
