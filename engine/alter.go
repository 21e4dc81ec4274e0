package engine

import (
	"cmp"
	"slices"

	"ankerdb/catalog"
	"ankerdb/sql/ast"
	"ankerdb/sql/bind"
	"ankerdb/sql/deparse"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

func (s *Session) alterTable(statement *ast.AlterTable) error {
	table, err := s.relationNamed(statement.Name, ast.TableKind)
	if err != nil {
		return s.forgiven(err, statement.IfExists)
	}
	// Drops come first, as in PostgreSQL, so that one statement can replace a constraint.
	isDrop := func(a ast.AlterAction) bool { return a.Kind == ast.DropColumn || a.Kind == ast.DropConstraint }
	for _, drops := range []bool{true, false} {
		for _, action := range statement.Actions {
			if isDrop(action) != drops {
				continue
			}
			if err := s.applyAction(s.catalog().ByID(table.ID), action); err != nil {
				return err
			}
		}
	}
	return nil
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
			if wanted := action.Constraints[0].References; err == nil {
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
	case action.Kind == ast.SetType:
		return s.setType(table, ordinal, action)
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
	case kind == ast.AddIdentity && !c.NotNull:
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
		if x.Unique {
			table.Keys[keyNamed(table, x.Name)].Columns = x.Ordinals()
		}
	}
}

func (s *Session) setType(old *catalog.Relation, ordinal int, action ast.AlterAction) error {
	table, err := s.alterable(old)
	if err != nil {
		return err
	}
	if err := s.checkRetypable(old, ordinal); err != nil {
		return err
	}
	c := &table.Columns[ordinal]
	if c.Type, err = s.columnType(action.Column.Type); err != nil {
		return err
	}
	conversion, err := bind.Stored(cmp.Or(action.Expr, deparse.Identifier(c.Name)), bind.InTransform, old, c, s.catalog())
	if sqlstate.Is(err, sqlstate.DatatypeMismatch) {
		return sqlstate.Errorf(sqlstate.DatatypeMismatch, `column "%s" cannot be cast automatically to type %s`, c.Name, c.Type.Unmodified()).
			WithHint(`You might need to specify "USING %s::%s".`, deparse.Identifier(c.Name), c.Type)
	} else if err != nil {
		return err
	}
	for hidden := table.Attributes(); hidden < len(table.Columns); hidden++ {
		e, err := bind.Stored(table.Columns[hidden].Generated, bind.InIndex, table, nil, s.catalog())
		if err != nil {
			return err
		}
		table.Columns[hidden].Type = e.Type
	}
	if isIndexed(table, ordinal) {
		if _, err := s.indexed(table, c.Name, "", nil); err != nil {
			return err
		}
	}
	eval := plan.Evaluator{Env: &s.env}
	err = s.rewrite(old, table, func(old, row []types.Value) (err error) {
		copy(row, old)
		eval.Row = old
		row[ordinal], err = eval.Eval(conversion.Expr)
		return err
	})
	if err == nil && c.Identity != "" {
		options := ast.SequenceOptions{Type: &ast.TypeName{Builtin: c.Type}}
		err = s.alter(s.ownedSequence(table.ID, ordinal).ID, func(r *catalog.Relation) error { return s.configure(r, options) })
	}
	if err != nil {
		return err
	}
	return s.revalidate(table, ordinal)
}

func (s *Session) checkRetypable(table *catalog.Relation, ordinal int) error {
	if err := s.atNewestCatalog(); err != nil {
		return err
	}
	for _, d := range dependenciesIn(s.catalog()) {
		if d.on != (part{table.ID, table.ID, ordinal + 1}) {
			continue
		}
		if r := s.catalog().ByID(d.of.owner); r.View != nil {
			return sqlstate.Errorf(sqlstate.FeatureNotSupported, "cannot alter type of a column used by a view or rule").
				WithDetail(`View %s depends on column "%s".`, r.Name, table.Columns[ordinal].Name)
		} else if d.of.column > 0 {
			return sqlstate.Errorf(sqlstate.FeatureNotSupported, "cannot alter type of a column used by a generated column")
		}
	}
	return nil
}

// revalidate tests the constraints on a column whose values have changed.
func (s *Session) revalidate(table *catalog.Relation, ordinal int) error {
	for _, check := range table.Checks {
		if err := s.validateCheck(table, check); err != nil {
			return err
		}
	}
	for _, child := range append([]*catalog.Relation{table}, s.catalog().Referencing(table.ID)...) {
		for i := range child.ForeignKeys {
			f := &child.ForeignKeys[i]
			if (child.ID != table.ID || !slices.Contains(f.Columns, ordinal)) && (f.Parent != table.ID || !slices.Contains(f.ParentColumns, ordinal)) {
				continue
			}
			if _, err := s.alterable(child); err != nil {
				return err
			}
			if err := s.validateForeignKey(child, f); err != nil {
				return err
			}
		}
	}
	return nil
}
