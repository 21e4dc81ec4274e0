package engine

import (
	"slices"
	"strings"

	"ankerdb/access"
	"ankerdb/catalog"
	"ankerdb/column"
	"ankerdb/oltp"
	"ankerdb/sql/ast"
	"ankerdb/sql/bind"
	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

func checkNamed(table *catalog.Relation, name string) int {
	return slices.IndexFunc(table.Checks, func(k catalog.Check) bool { return k.Name == name })
}

func foreignKeyNamed(table *catalog.Relation, name string) int {
	return slices.IndexFunc(table.ForeignKeys, func(f catalog.ForeignKey) bool { return f.Name == name })
}

// constraintID returns that of a table's constraint, or 0.
func constraintID(table *catalog.Relation, name string) uint32 {
	if i := checkNamed(table, name); i >= 0 {
		return table.Checks[i].ID
	} else if i := foreignKeyNamed(table, name); i >= 0 {
		return table.ForeignKeys[i].ID
	} else if i := table.IndexNamed(name); i >= 0 {
		return table.Indexes[i].Constraint
	}
	return 0
}

func hasConstraint(table *catalog.Relation, name string) bool { return constraintID(table, name) != 0 }

func noSuchConstraint(table *catalog.Relation, name string) error {
	return sqlstate.Errorf(sqlstate.UndefinedObject, `constraint "%s" of relation "%s" does not exist`, name, table.Name)
}

func duplicateConstraint(table *catalog.Relation, name string) error {
	return sqlstate.Errorf(sqlstate.DuplicateObject, `constraint "%s" for relation "%s" already exists`, name, table.Name)
}

// addConstraints adds the foreign keys last, since they may refer to the other ones.
func (s *Session) addConstraints(id uint32, list []ast.Constraint) error {
	for _, foreign := range []bool{false, true} {
		for _, c := range list {
			if foreign != (c.References != nil) {
				continue
			}
			if err := s.alter(id, func(table *catalog.Relation) error { return s.addConstraint(table, c) }); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *Session) addConstraint(table *catalog.Relation, c ast.Constraint) error {
	switch isKey := c.Check == "" && c.References == nil; {
	case c.Primary && table.PrimaryKey() != nil:
		return sqlstate.Errorf(sqlstate.InvalidTableDefinition, `multiple primary keys for table "%s" are not allowed`, table.Name)
	case hasConstraint(table, c.Name) && (!isKey || table.IndexNamed(c.Name) < 0):
		return duplicateConstraint(table, c.Name)
	case c.Check != "":
		return s.addCheck(table, c)
	case !isKey:
		return s.addForeignKey(table, c)
	}
	x, err := s.addKey(table, c)
	for i := 0; err == nil && c.Primary && i < len(x.Columns); i++ {
		err = s.setNotNull(table, x.Columns[i].Ordinal)
	}
	return err
}

func (s *Session) addKey(table *catalog.Relation, c ast.Constraint) (*catalog.Index, error) {
	if c.Deferrable && (c.Primary || c.NullsNotDistinct || c.UsingIndex != "") {
		return nil, sqlstate.Unsupported("DEFERRABLE with PRIMARY KEY, NULLS NOT DISTINCT or USING INDEX")
	}
	if c.UsingIndex != "" {
		return s.promoteIndex(table, c)
	}
	if _, err := ordinalsOf(table, c.Key); err != nil {
		return nil, err
	}
	declared := &ast.CreateIndex{Name: c.Name, Unique: true, NullsNotDistinct: c.NullsNotDistinct, Include: c.Include}
	for _, name := range c.Key {
		declared.Columns = append(declared.Columns, ast.IndexColumn{Name: name})
	}
	x := catalog.Index{Constraint: s.newID(), Primary: c.Primary, Deferrable: c.Deferrable, InitiallyDeferred: c.InitiallyDeferred}
	if err := s.addIndex(table, declared, x); err != nil {
		return nil, err
	}
	return &table.Indexes[len(table.Indexes)-1], nil
}

func (s *Session) promoteIndex(table *catalog.Relation, c ast.Constraint) (*catalog.Index, error) {
	i := table.IndexNamed(c.UsingIndex)
	if i < 0 {
		return nil, sqlstate.Errorf(sqlstate.UndefinedObject, `index "%s" does not exist`, c.UsingIndex)
	}
	x := &table.Indexes[i]
	switch {
	case x.Constraint != 0:
		return nil, sqlstate.Errorf(sqlstate.ObjectNotInPrerequisiteState, `index "%s" is already associated with a constraint`, x.Name)
	case !x.Unique || slices.Max(x.Ordinals()) >= table.Attributes():
		return nil, sqlstate.Errorf(sqlstate.WrongObjectType, `"%s" is not a unique index on plain columns and all rows`, x.Name)
	}
	x.Constraint, x.Primary, table.Keys[keyNamed(table, x.Name)].Primary = s.newID(), c.Primary, c.Primary
	if c.Name == "" || c.Name == x.Name {
		return x, nil
	}
	return x, s.renameIndex(table, i, c.Name)
}

func (s *Session) setNotNull(table *catalog.Relation, ordinal int) error {
	c := &table.Columns[ordinal]
	if c.NotNull {
		return nil
	}
	c.NotNull = true
	hasNulls := func(m *column.Morsel) bool { return m.Columns[0].HasNulls }
	return s.eachVisibleRow(table.Stored().Table, []int{ordinal}, hasNulls, func(m *column.Morsel, row int) error {
		if _, ok := m.Columns[0].Word(row); ok {
			return nil
		}
		return sqlstate.Errorf(sqlstate.NotNullViolation, `column "%s" of relation "%s" contains null values`, c.Name, table.Name)
	})
}

func columnsIn(e *plan.Expr) (ordinals []int) {
	e.Contains(func(x *plan.Expr) bool {
		if x.Kind == plan.ColumnRef && !slices.Contains(ordinals, int(x.Column)) {
			ordinals = append(ordinals, int(x.Column))
		}
		return false
	})
	return ordinals
}

func (s *Session) addCheck(table *catalog.Relation, c ast.Constraint) error {
	text, e, err := s.storedText(c.Check, bind.InCheck, table, nil)
	if err != nil {
		return err
	}
	check := catalog.Check{ID: s.newID(), Name: c.Name, Expr: text, NotValid: c.NotValid}
	if used := columnsIn(e); check.Name == "" && len(used) == 1 {
		check.Name = s.chooseName(table, namesOf(table, used), "check")
	} else if check.Name == "" {
		check.Name = s.chooseName(table, nil, "check")
	}
	table.Checks = append(table.Checks, check)
	sortChecks(table)
	return s.validateCheck(table, check)
}

// sortChecks has them tested in the order of their names, as in PostgreSQL.
func sortChecks(table *catalog.Relation) {
	slices.SortFunc(table.Checks, func(a, b catalog.Check) int { return strings.Compare(a.Name, b.Name) })
}

func (s *Session) validateCheck(table *catalog.Relation, check catalog.Check) error {
	e, err := bind.Stored(check.Expr, bind.InCheck, table, nil, s.catalog())
	if err != nil || check.NotValid {
		return err
	}
	eval := plan.Evaluator{Env: &s.env}
	return s.eachRow(table, columnsIn(e.Expr), func(row []types.Value) error {
		eval.Row = row
		if v, err := eval.Eval(e.Expr); err != nil || v.Null || v.IsTrue() {
			return err
		}
		return sqlstate.Errorf(sqlstate.CheckViolation, `check constraint "%s" of relation "%s" is violated by some row`, check.Name, table.Name)
	})
}

func (s *Session) addForeignKey(table *catalog.Relation, c ast.Constraint) (err error) {
	r := c.References
	// A new definition of the parent makes its writers plan again, and so learn of the child.
	parent, err := s.alterableNamed(r.Parent, ast.TableKind)
	if err != nil {
		return err
	}
	if err := s.requireOn(access.References, parent); err != nil {
		return err
	}
	if parent.IsTemporary() != table.IsTemporary() {
		return sqlstate.Errorf(sqlstate.InvalidTableDefinition, "a foreign key cannot join a temporary table and a permanent one")
	}
	s.store(parent)
	f := catalog.ForeignKey{
		ID: s.newID(), Name: c.Name, Parent: parent.ID, OnDelete: r.OnDelete, OnUpdate: r.OnUpdate,
		MatchFull: r.MatchFull, Deferrable: c.Deferrable, InitiallyDeferred: c.InitiallyDeferred, NotValid: c.NotValid,
	}
	if f.Columns, err = ordinalsOf(table, r.Columns); err != nil {
		return err
	}
	if f.SetOnDelete, err = ordinalsOf(table, r.SetOnDelete); err != nil {
		return err
	}
	if i := slices.IndexFunc(r.SetOnDelete, func(name string) bool { return !slices.Contains(r.Columns, name) }); i >= 0 {
		return sqlstate.Errorf(sqlstate.InvalidColumnReference, `column "%s" referenced in ON DELETE SET action must be part of foreign key`, r.SetOnDelete[i])
	}
	if f.ParentColumns, err = ordinalsOf(parent, r.ParentColumns); err != nil {
		return err
	}
	if key := parent.PrimaryKey(); r.ParentColumns == nil && key == nil {
		return sqlstate.Errorf(sqlstate.UndefinedObject, `there is no primary key for referenced table "%s"`, parent.Name)
	} else if r.ParentColumns == nil {
		f.ParentColumns = key.Columns
	}
	generated := slices.ContainsFunc(f.Columns, func(ordinal int) bool { return table.Columns[ordinal].Generated != "" })
	switch {
	case parent.KeyOn(f.ParentColumns) < 0:
		return sqlstate.Errorf(sqlstate.InvalidForeignKey, `there is no unique constraint matching given keys for referenced table "%s"`, parent.Name)
	case len(f.Columns) != len(f.ParentColumns):
		return sqlstate.Errorf(sqlstate.InvalidForeignKey, "number of referencing and referenced columns for foreign key disagree")
	case (f.OnUpdate == "cascade" || strings.HasPrefix(f.OnUpdate, "set")) && generated:
		return sqlstate.Errorf(sqlstate.SyntaxError, "invalid ON UPDATE action for foreign key constraint containing generated column")
	case strings.HasPrefix(f.OnDelete, "set") && generated:
		return sqlstate.Errorf(sqlstate.SyntaxError, "invalid ON DELETE action for foreign key constraint containing generated column")
	case f.Name == "":
		f.Name = s.chooseName(table, r.Columns, "fkey")
	}
	table.ForeignKeys = append(table.ForeignKeys, f)
	return s.validateForeignKey(table, &f)
}

func (s *Session) validateForeignKey(table *catalog.Relation, f *catalog.ForeignKey) error {
	parent, err := s.alterable(s.catalog().ByID(f.Parent))
	if err != nil {
		return err
	}
	for i, ordinal := range f.Columns {
		own, other := table.Columns[ordinal].Type.Unmodified(), parent.Columns[f.ParentColumns[i]].Type.Unmodified()
		if cast, ok := oltp.KeyCast(own, other); ok && (cast == nil || cast.Volatility == builtin.Immutable) {
			continue
		} else if ok {
			return sqlstate.Unsupported("a foreign key from %s to %s", own, other)
		}
		return sqlstate.Errorf(sqlstate.DatatypeMismatch, `foreign key constraint "%s" cannot be implemented`, f.Name).
			WithDetail(`Key columns "%s" and "%s" are of incompatible types: %s and %s.`, table.Columns[ordinal].Name, parent.Columns[f.ParentColumns[i]].Name, own, other)
	}
	if f.NotValid {
		return nil
	}
	return s.eachRow(table, f.Columns, s.executor.Validator(table, f, parent))
}

func (s *Session) validateConstraint(table *catalog.Relation, name string) error {
	if i := checkNamed(table, name); i >= 0 {
		table.Checks[i].NotValid = false
		return s.validateCheck(table, table.Checks[i])
	}
	f, err := foreignKeyOf(table, name)
	if err != nil {
		return err
	}
	f.NotValid = false
	return s.validateForeignKey(table, f)
}

func foreignKeyOf(table *catalog.Relation, name string) (*catalog.ForeignKey, error) {
	if i := foreignKeyNamed(table, name); i >= 0 {
		return &table.ForeignKeys[i], nil
	} else if hasConstraint(table, name) {
		return nil, sqlstate.Errorf(sqlstate.WrongObjectType, `constraint "%s" of relation "%s" is not a foreign key constraint`, name, table.Name)
	}
	return nil, noSuchConstraint(table, name)
}
