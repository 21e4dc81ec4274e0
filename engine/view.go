package engine

import (
	"slices"

	"ankerdb/access"
	"ankerdb/catalog"
	"ankerdb/sql/ast"
	"ankerdb/sql/bind"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
)

func (s *Session) createView(statement *ast.CreateView) error {
	q, definition, err := bind.View(statement.Text, s.catalog())
	if err == nil {
		err = s.dependOn(definition.Bindings)
	}
	for i := 0; err == nil && i < len(q.Needs); i++ {
		if need := q.Needs[i]; need.View == nil {
			err = s.require(s.who, access.Usage, s.catalog().Schema(need.Relation.Schema))
		}
	}
	if err != nil {
		return err
	}
	name := statement.Name
	if name.Schema != ast.TemporarySchema && slices.ContainsFunc(q.Uses, (*catalog.Relation).IsTemporary) {
		if name.Schema != "" {
			return sqlstate.Errorf(sqlstate.InvalidTableDefinition, "cannot create temporary relation in non-temporary schema")
		}
		name.Schema = ast.TemporarySchema
		s.notify("NOTICE", sqlstate.Errorf(sqlstate.SuccessfulCompletion, `view "%s" will be a temporary view`, name.Name))
	}
	columns, err := columnsOf(q.Fields, statement.Columns)
	if err != nil {
		return err
	}
	if name.Schema, err = s.homeOf(name); err != nil {
		return err
	}
	var view *catalog.Relation
	if !statement.Replace || s.catalog().Holder(name.Schema, name.Name) == nil {
		view, err = s.newRelation(name, false)
	} else if err = s.requireOwner(ast.Object{Kind: ast.ViewKind, Name: name}, false); err != nil {
		return err
	} else if view, err = s.alterableNamed(name, ast.ViewKind); err == nil {
		err = checkReplacement(view, columns, q)
	}
	if err != nil {
		return err
	}
	view.Columns, view.View = columns, definition
	s.store(view)
	for _, c := range columns {
		if _, err := s.columnType(ast.TypeName{Builtin: c.Type}); err != nil {
			return err
		}
	}
	return checkColumns(view)
}

// checkReplacement allows a view to gain columns at its end, and nothing else that its users would notice.
func checkReplacement(old *catalog.Relation, columns []catalog.Column, q *plan.Query) error {
	switch {
	case slices.ContainsFunc(q.Uses, func(r *catalog.Relation) bool { return r.ID == old.ID }):
		return sqlstate.Errorf(sqlstate.InvalidObjectDefinition, `infinite recursion detected in rules for relation "%s"`, old.Name)
	case len(columns) < len(old.Columns):
		return sqlstate.Errorf(sqlstate.InvalidTableDefinition, "cannot drop columns from view")
	}
	for i, was := range old.Columns {
		switch is := columns[i]; {
		case is.Name != was.Name:
			return sqlstate.Errorf(sqlstate.InvalidTableDefinition, `cannot change name of view column "%s" to "%s"`, was.Name, is.Name)
		case is.Type != was.Type:
			return sqlstate.Errorf(sqlstate.InvalidTableDefinition, `cannot change data type of view column "%s" from %s to %s`, was.Name, was.Type, is.Type)
		}
	}
	return nil
}
