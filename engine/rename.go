package engine

import (
	"slices"

	"ankerdb/catalog"
	"ankerdb/mvcc"
	"ankerdb/sql/ast"
	"ankerdb/sql/bind"
	"ankerdb/sql/deparse"
	"ankerdb/sqlstate"
)

// anyRelation lets ALTER TABLE stand for the other kinds of relation too, as PostgreSQL does.
func (s *Session) anyRelation(o ast.Object) ast.Object {
	if r := s.catalog().Holder(o.Name.Schema, o.Name.Name); r != nil && o.Kind == ast.TableKind {
		if o.Kind = kindOf(r); r.Name != o.Name.Name {
			o.Kind = ast.IndexKind
		}
	}
	return o
}

func (s *Session) rename(statement *ast.Rename) error {
	object := s.anyRelation(statement.Object)
	p, err := s.partNamed(object)
	if err != nil && object.Kind == ast.IndexKind && sqlstate.Is(err, sqlstate.UndefinedObject) {
		err = s.missing("relation", object.Name, sqlstate.UndefinedTable)
	}
	if err != nil {
		return s.forgiven(err, statement.IfExists && (object.Part == "" || sqlstate.Is(err, sqlstate.UndefinedTable)))
	}
	if err := s.lockObject(p.owner, mvcc.Exclusive); err != nil {
		return err
	}
	if err := s.atNewestCatalog(); err != nil {
		return err
	}
	before := s.catalog()
	switch o := before.Object(p.owner).(type) {
	case *catalog.Schema:
		err = s.renameSchema(o, statement.To)
	case *catalog.Enum:
		err = s.renameEnum(o, statement)
	case *catalog.Relation:
		err = s.alter(o.ID, func(r *catalog.Relation) error { return s.renameIn(r, object, statement) })
	}
	// The locks taken since may have waited for a new table whose expressions have the old names.
	if err == nil {
		err = s.atNewestCatalog()
	}
	if err != nil {
		return err
	}
	return s.respell(before)
}

func (s *Session) renameIn(r *catalog.Relation, object ast.Object, statement *ast.Rename) error {
	to := statement.To
	switch object.Kind {
	case ast.ColumnKind:
		if r.ColumnNamed(to) >= 0 {
			return sqlstate.Errorf(sqlstate.DuplicateColumn, `column "%s" of relation "%s" already exists`, to, r.Name)
		}
		r.Columns[r.ColumnNamed(object.Part)].Name = to
	case ast.IndexKind:
		if statement.ToSchema {
			return sqlstate.Errorf(sqlstate.WrongObjectType, `cannot change schema of index "%s"`, object.Name.Name)
		}
		return s.renameIndex(r, r.IndexNamed(object.Name.Name), to)
	case ast.ConstraintKind:
		if hasConstraint(r, to) {
			return duplicateConstraint(r, to)
		} else if i := checkNamed(r, object.Part); i >= 0 {
			r.Checks[i].Name = to
			sortChecks(r)
		} else if i := foreignKeyNamed(r, object.Part); i >= 0 {
			r.ForeignKeys[i].Name = to
		} else {
			return s.renameIndex(r, r.IndexNamed(object.Part), to)
		}
	default:
		if statement.ToSchema {
			return s.move(r, to)
		}
		r.Name = to
		return s.claimName(r.Schema, to)
	}
	return nil
}

func (s *Session) renameIndex(table *catalog.Relation, i int, name string) error {
	if k := keyNamed(table, table.Indexes[i].Name); k >= 0 {
		table.Keys[k].Name = name
	}
	table.Indexes[i].Name = name
	return s.claimName(table.Schema, name)
}

// move takes a relation to another schema, with its indexes and sequences.
func (s *Session) move(r *catalog.Relation, to string) (err error) {
	if to, err = s.homeOf(ast.Name{Schema: to, Name: r.Name}); err != nil || to == r.Schema {
		return err
	}
	if r.IsTemporary() || catalog.IsTemporarySchema(to) {
		return sqlstate.Errorf(sqlstate.FeatureNotSupported, "cannot move objects into or out of temporary schemas")
	}
	r.Schema, err = to, s.claimName(to, r.Name)
	for i := 0; i < len(r.Indexes) && err == nil; i++ {
		err = s.claimName(to, r.Indexes[i].Name)
	}
	for _, owned := range s.catalog().Relations() {
		if err == nil && owned.Sequence != nil && owned.Sequence.Owner == r.ID {
			err = s.alter(owned.ID, func(sequence *catalog.Relation) error { return s.move(sequence, to) })
		}
	}
	return err
}

// respell brings the expressions of all tables up to date with the names that have changed since an earlier catalog.
func (s *Session) respell(before *catalog.Catalog) error {
	for _, old := range before.Tables() {
		table, changed := s.catalog().ByID(old.ID).Clone(), false
		var texts []*string
		for i := range table.Columns {
			texts = append(texts, &table.Columns[i].Default, &table.Columns[i].Generated)
		}
		for i := range table.Checks {
			texts = append(texts, &table.Checks[i].Expr)
		}
		for _, text := range texts {
			if *text == "" {
				continue
			}
			e, err := bind.Stored(*text, bind.InTransform, old, nil, before)
			if err != nil {
				return err
			}
			spelled := deparse.Stored(*text, e.Bindings, table, s.catalog())
			*text, changed = spelled, changed || spelled != *text
		}
		if !changed {
			continue
		}
		if err := s.lockObject(table.ID, mvcc.Exclusive); err != nil {
			return err
		}
		s.store(table)
	}
	return nil
}

func (s *Session) comment(statement *ast.Comment) error {
	p, err := s.partNamed(statement.Object)
	if statement.Object.Kind == ast.IndexKind && sqlstate.Is(err, sqlstate.UndefinedObject) {
		return s.missing("relation", statement.Object.Name, sqlstate.UndefinedTable)
	}
	if err == nil {
		err = s.lockObject(p.owner, mvcc.Exclusive)
	}
	if err != nil {
		return err
	}
	switch o := s.catalog().Object(p.owner).(type) {
	case *catalog.Schema:
		s.store(&catalog.Schema{ID: o.ID, Name: o.Name, Comment: statement.Text, Control: o.Control})
	case *catalog.Enum:
		e := *o
		e.Comment = statement.Text
		s.store(&e)
	default:
		return s.alter(p.owner, func(r *catalog.Relation) error {
			r.Comments = slices.DeleteFunc(r.Comments, func(c catalog.Comment) bool { return c.Object == p.id && c.Column == p.column })
			if statement.Text != "" {
				r.Comments = append(r.Comments, catalog.Comment{Object: p.id, Column: p.column, Text: statement.Text})
			}
			return nil
		})
	}
	return nil
}
