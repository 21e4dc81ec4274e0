package engine

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"ankerdb/catalog"
	"ankerdb/column"
	"ankerdb/mvcc"
	"ankerdb/oltp"
	"ankerdb/sql/ast"
	"ankerdb/sql/bind"
	"ankerdb/sqlstate"
)

func (s *Session) alterTable(statement *ast.AlterTable) error {
	if err := s.lockName(statement.Name, mvcc.Exclusive); err != nil {
		return err
	}
	if statement.IfExists && s.catalog().Relation(statement.Name) == nil {
		s.skipping(noSuchRelation("relation", statement.Name))
		return nil
	}
	table, err := s.table(statement.Name)
	if err != nil {
		return err
	}
	// A constraint must hold for the newest rows, not just for those that the transaction sees.
	if !s.txn.IsCurrent(table.Stored().Table) {
		return s.txn.Restart()
	}
	table = table.Clone()
	for _, action := range statement.Actions {
		switch action.Kind {
		case ast.AddKey:
			err = s.addKey(table, action.Key)
		case ast.DropConstraint:
			err = s.dropKey(table, action)
		default:
			err = s.alterColumn(table, action)
		}
		if err != nil {
			return err
		}
	}
	s.redefine(table.Name, table)
	return nil
}

func (s *Session) alterColumn(table *catalog.Relation, action ast.AlterAction) error {
	ordinals, err := ordinalsOf(table, []string{action.Name})
	if err != nil {
		return err
	}
	c := &table.Columns[ordinals[0]]
	switch action.Kind {
	case ast.SetNotNull:
		return s.setNotNull(table, ordinals[0])
	case ast.DropNotNull:
		if key := table.PrimaryKey(); key != nil && slices.Contains(key.Columns, ordinals[0]) {
			return sqlstate.Errorf(sqlstate.InvalidTableDefinition, `column "%s" is in a primary key`, c.Name)
		}
		c.NotNull = false
	default:
		c.Default = action.Default
		_, err = bind.Default(*c)
	}
	return err
}

// eachVisibleRow visits the rows that the transaction sees. It passes over morsels that want rejects.
func (s *Session) eachVisibleRow(table *mvcc.Table, ordinals []int, want func(*column.Morsel) bool, visit func(m *column.Morsel, row int) error) error {
	source := s.txn.Scan(table, ordinals)
	var m column.Morsel
	for i := range source.Morsels() {
		if err := s.Interrupted(); err != nil {
			return err
		}
		if source.Read(i, &m); !want(&m) {
			continue
		}
		for row := range m.Rows {
			if m.Visible != nil && m.Visible[row] == 0 {
				continue
			}
			if err := visit(&m, row); err != nil {
				return err
			}
		}
	}
	return nil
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

func keyNamed(table *catalog.Relation, name string) int {
	return slices.IndexFunc(table.Keys, func(k catalog.Key) bool { return k.Name == name })
}

func defaultKeyName(table *catalog.Relation, definition ast.KeyDef) string {
	stem := table.Name + "_" + strings.Join(definition.Columns, "_") + "_key"
	if definition.Primary {
		stem = table.Name + "_pkey"
	}
	name := stem
	for n := 1; keyNamed(table, name) >= 0; n++ {
		name = stem + strconv.Itoa(n)
	}
	return name
}

// addKey adds a key to a relation that is not yet in a catalog.
func (s *Session) addKey(table *catalog.Relation, definition ast.KeyDef) error {
	ordinals, err := ordinalsOf(table, definition.Columns)
	if err != nil {
		return err
	}
	key := catalog.Key{Name: definition.Name, Columns: ordinals, Primary: definition.Primary}
	switch {
	case key.Primary && table.PrimaryKey() != nil:
		return sqlstate.Errorf(sqlstate.InvalidTableDefinition, `multiple primary keys for table "%s" are not allowed`, table.Name)
	case key.Name == "":
		key.Name = defaultKeyName(table, definition)
	case keyNamed(table, key.Name) >= 0:
		return alreadyExists(key.Name)
	}
	stored := table.Stored()
	index, err := s.txn.AddKey(stored.Table, stored.Indexes, ordinals)
	if duplicate, ok := errors.AsType[*mvcc.DuplicateKey](err); ok {
		return sqlstate.Errorf(sqlstate.UniqueViolation, `could not create unique index "%s"`, key.Name).
			WithDetail("Key %s is duplicated.", oltp.DescribeKey(table, duplicate, s.settings.Zone))
	}
	for i := 0; key.Primary && i < len(ordinals) && err == nil; i++ {
		err = s.setNotNull(table, ordinals[i])
	}
	table.Keys, stored.Indexes = append(table.Keys, key), append(stored.Indexes, index)
	return err
}

func (s *Session) dropKey(table *catalog.Relation, action ast.AlterAction) error {
	i := keyNamed(table, action.Name)
	if i < 0 {
		err := sqlstate.Errorf(sqlstate.UndefinedObject, `constraint "%s" of relation "%s" does not exist`, action.Name, table.Name)
		if !action.IfExists {
			return err
		}
		s.skipping(err)
		return nil
	}
	stored := table.Stored()
	s.txn.DropKey(stored.Table, stored.Indexes[i])
	table.Keys, stored.Indexes = slices.Delete(table.Keys, i, i+1), slices.Delete(stored.Indexes, i, i+1)
	return nil
}
