package engine

import (
	"cmp"
	"slices"

	"ankerdb/catalog"
	"ankerdb/sql/ast"
	"ankerdb/sql/bind"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

func (s *Session) alterTable(statement *ast.AlterTable) error {
	table, err := s.relationNamed(statement.Name, ast.TableKind)
	if err != nil {
		return s.forgiven(err, statement.IfExists)
	}
	var passes [lastPass + 1][]ast.AlterAction
	for _, action := range statement.Actions {
		passes[passOf(action)] = append(passes[passOf(action)], action)
	}
	for pass, actions := range passes {
		if pass == typePass && actions != nil {
			err = s.setTypes(s.catalog().ByID(table.ID), actions)
		}
		for i := 0; pass != typePass && i < len(actions) && err == nil; i++ {
			err = s.applyAction(s.catalog().ByID(table.ID), actions[i])
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// The actions of one statement run in passes, as in PostgreSQL, so that it can replace a constraint or use a column that it adds.
const (
	dropPass = iota
	typePass
	columnPass
	generalPass
	lastPass
)

func passOf(action ast.AlterAction) int {
	switch action.Kind {
	case ast.DropColumn, ast.DropConstraint, ast.DropNotNull, ast.DropExpression, ast.DropIdentity:
		return dropPass
	case ast.SetDefault:
		if action.Expr == "" {
			return dropPass
		}
	case ast.SetType:
		return typePass
	case ast.AddColumn:
		return columnPass
	case ast.AddConstraint:
		if action.Constraints[0].References != nil {
			return lastPass
		}
	case ast.ValidateConstraint, ast.SetDeferral:
		return lastPass
	}
	return generalPass
}

func (s *Session) applyAction(table *catalog.Relation, action ast.AlterAction) error {
	switch action.Kind {
	case ast.AddColumn:
		return s.addColumn(table, action)
	case ast.AddConstraint:
		return s.addConstraints(table.ID, action.Constraints)
	case ast.DropConstraint:
		if id := constraintID(table, action.Name); id != 0 {
			return s.dropParts([]part{{owner: table.ID, id: id}}, action.Cascade)
		}
		return s.forgiven(noSuchConstraint(table, action.Name), action.Lenient)
	case ast.ValidateConstraint:
		return s.alter(table.ID, func(table *catalog.Relation) error { return s.validateConstraint(table, action.Name) })
	case ast.SetDeferral:
		return s.alter(table.ID, func(table *catalog.Relation) error {
			f, err := foreignKeyOf(table, action.Name)
			if wanted := action.Constraints[0]; err == nil {
				f.Deferrable, f.InitiallyDeferred = wanted.Deferrable, wanted.InitiallyDeferred
			}
			return err
		})
	}
	ordinal, err := ordinalOf(table, action.Name)
	switch {
	case err != nil:
		return s.forgiven(err, action.Lenient && action.Kind == ast.DropColumn)
	case action.Kind == ast.DropColumn:
		return s.dropParts([]part{{owner: table.ID, id: table.ID, column: ordinal + 1}}, action.Cascade)
	}
	return s.alter(table.ID, func(table *catalog.Relation) error { return s.alterColumn(table, ordinal, action) })
}

func (s *Session) alterColumn(table *catalog.Relation, ordinal int, action ast.AlterAction) error {
	c := &table.Columns[ordinal]
	refuse := func(code sqlstate.Code, state string) error {
		err := sqlstate.Errorf(code, `column "%s" of relation "%s" %s`, c.Name, table.Name, state)
		if action.Lenient {
			s.skipping(err)
			return nil
		}
		return err
	}
	switch kind := action.Kind; {
	case kind == ast.SetNotNull:
		return s.setNotNull(table, ordinal)
	case (kind == ast.DropNotNull || kind == ast.SetDefault) && c.Identity != "":
		return refuse(sqlstate.SyntaxError, "is an identity column")
	case kind == ast.DropNotNull:
		if key := table.PrimaryKey(); key != nil && slices.Contains(key.Columns, ordinal) {
			return sqlstate.Errorf(sqlstate.InvalidTableDefinition, `column "%s" is in a primary key`, c.Name)
		}
		c.NotNull = false
	case kind == ast.SetDefault && c.Generated != "":
		return refuse(sqlstate.SyntaxError, "is a generated column")
	case kind == ast.SetDefault:
		c.Default = ""
		return s.setValueSource(table, ordinal, ast.ColumnDef{Default: action.Expr})
	case kind == ast.DropExpression && c.Generated == "":
		return refuse(sqlstate.ObjectNotInPrerequisiteState, "is not a stored generated column")
	case kind == ast.DropExpression:
		c.Generated = ""
	case kind == ast.AddIdentity && !c.NotNull && c.Type.IsInteger():
		return refuse(sqlstate.ObjectNotInPrerequisiteState, "must be declared NOT NULL before identity can be added")
	case kind == ast.AddIdentity && c.Default+c.Generated != "":
		return refuse(sqlstate.ObjectNotInPrerequisiteState, "already has a default value")
	case kind == ast.AddIdentity:
		return s.addIdentity(table, ordinal, action.Column.Identity)
	case c.Identity == "":
		return refuse(sqlstate.ObjectNotInPrerequisiteState, "is not an identity column")
	case kind == ast.SetIdentity:
		c.Identity = cmp.Or(action.Column.Identity.When, c.Identity)
		return s.alter(s.ownedSequence(table.ID, ordinal).ID, func(r *catalog.Relation) error { return s.configure(r, action.Column.Identity.Options) })
	default:
		sequence := s.ownedSequence(table.ID, ordinal)
		c.Identity, c.Default = "", ""
		s.store(table.Clone())
		return s.dropParts([]part{whole(sequence.ID)}, false)
	}
	return nil
}

// addColumn rewrites the table. The new column goes before those that serve indexes, which move up.
func (s *Session) addColumn(old *catalog.Relation, action ast.AlterAction) error {
	if old.ColumnNamed(action.Name) >= 0 {
		err := sqlstate.Errorf(sqlstate.DuplicateColumn, `column "%s" of relation "%s" already exists`, action.Name, old.Name)
		if !action.Lenient {
			return err
		}
		s.skipping(err)
		return nil
	}
	table, err := s.alterable(old)
	if err != nil {
		return err
	}
	t, err := s.columnType(action.Column.Type)
	if err != nil {
		return err
	}
	ordinal := table.Attributes()
	table.Columns = slices.Insert(table.Columns, ordinal, catalog.Column{Name: action.Name, Type: t, NotNull: action.Column.NotNull, Generated: action.Column.Generated})
	shiftIndexes(table, ordinal)
	if err := s.setValueSource(table, ordinal, action.Column); err != nil {
		return err
	}
	rules, err := bind.Rules(table, s.catalog())
	if err != nil {
		return err
	}
	eval := plan.Evaluator{Env: &s.env}
	err = s.rewrite(old, table, func(old, row []types.Value) (err error) {
		copy(row, old)
		row[ordinal], err = eval.Eval(rules.Defaults[ordinal])
		return err
	})
	if err != nil {
		return err
	}
	return s.addConstraints(table.ID, action.Constraints)
}

func shiftIndexes(table *catalog.Relation, from int) {
	for i := range table.Indexes {
		x := &table.Indexes[i]
		x.Columns = slices.Clone(x.Columns)
		for k := range x.Columns {
			if x.Columns[k].Ordinal >= from {
				x.Columns[k].Ordinal++
			}
		}
		if x.Partial {
			x.Predicate++
		}
		if k := keyNamed(table, x.Name); k >= 0 {
			table.Keys[k].Columns = x.Ordinals()
		}
	}
}
