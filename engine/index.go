package engine

import (
	"errors"
	"slices"

	"ankerdb/catalog"
	"ankerdb/mvcc"
	"ankerdb/oltp"
	"ankerdb/sql/ast"
	"ankerdb/sql/bind"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// maxIndexColumns is PostgreSQL's limit.
const maxIndexColumns = 32

func (s *Session) createIndex(statement *ast.CreateIndex) error {
	table, err := s.relationNamed(statement.Table, ast.TableKind)
	if err != nil {
		return err
	}
	if statement.IfNotExists && s.catalog().Holder(table.Schema, statement.Name) != nil {
		s.skipping(alreadyExists(statement.Name))
		return nil
	}
	return s.alter(table.ID, func(table *catalog.Relation) error { return s.addIndex(table, statement, catalog.Index{}) })
}

// addIndex completes x from its declaration. Each expression, and the predicate, becomes a hidden generated column.
func (s *Session) addIndex(table *catalog.Relation, declared *ast.CreateIndex, x catalog.Index) (err error) {
	if len(declared.Columns) > maxIndexColumns {
		return sqlstate.Errorf(sqlstate.TooManyColumns, "cannot use more than %d columns in an index", maxIndexColumns)
	}
	old := table.Clone()
	x.ID, x.Name, x.Unique, x.NullsNotDistinct = s.newID(), declared.Name, declared.Unique, declared.NullsNotDistinct
	var names []string
	for _, c := range declared.Columns {
		key := catalog.IndexColumn{Descending: c.Descending, NullsFirst: c.NullsFirst}
		if key.Ordinal, err = s.indexed(table, c.Name, c.Expr, &x); err != nil {
			return err
		}
		x.Columns, names = append(x.Columns, key), append(names, table.Columns[key.Ordinal].Name)
	}
	if declared.Where != "" {
		if _, _, err = s.storedText(declared.Where, bind.InCheck, table, nil); err != nil {
			return err
		}
		if x.Predicate, err = s.indexed(table, catalog.PredicateName, catalog.TrueWhere(declared.Where), &x); err != nil {
			return err
		}
		x.Partial = true
	}
	if x.Include, err = ordinalsOf(table, declared.Include); err != nil {
		return err
	}
	if names = append(names, declared.Include...); x.Name == "" {
		x.Name = s.indexName(table, &x, names)
	}
	if err := s.claimName(table.Schema, x.Name); err != nil {
		return err
	}
	if !slices.Equal(old.Columns, table.Columns) {
		if err := s.rewrite(old, table, copyRow); err != nil {
			return err
		}
		*table = *table.Clone()
	}
	if table.Indexes = append(table.Indexes, x); x.Deferrable {
		return s.validateUnique(table, &x)
	} else if !x.Unique {
		return nil
	}
	key := catalog.Key{Name: x.Name, Columns: x.Ordinals(), Primary: x.Primary}
	if x.NullsNotDistinct {
		key.EqualNulls = len(x.Columns)
	}
	table.Keys = append(table.Keys, key)
	return s.buildKey(table, key)
}

func (s *Session) indexName(table *catalog.Relation, x *catalog.Index, columns []string) string {
	switch {
	case x.Primary:
		return s.chooseName(table, nil, "pkey")
	case x.Constraint != 0:
		return s.chooseName(table, columns, "key")
	}
	return s.chooseName(table, columns, "idx")
}

// indexed returns the column for a name, or for an expression unless that is empty. x is the index so far.
func (s *Session) indexed(table *catalog.Relation, name, text string, x *catalog.Index) (ordinal int, err error) {
	if text == "" {
		if ordinal = table.ColumnNamed(name); ordinal < 0 {
			return 0, sqlstate.Errorf(sqlstate.UndefinedColumn, `column "%s" does not exist`, name)
		}
	} else if text, e, err := s.storedText(text, bind.InIndex, table, nil); err != nil {
		return 0, err
	} else if ordinal = int(e.Column); e.Kind != plan.ColumnRef {
		ordinal = placeHidden(table, catalog.Column{Name: name, Type: e.Type, Generated: text, Hidden: true}, x)
	}
	if t := table.Columns[ordinal].Type; !t.HasOrder() || !t.IsKnown() {
		return 0, sqlstate.Errorf(sqlstate.UndefinedObject, `data type %s has no default operator class for access method "btree"`, t.Unmodified())
	}
	return ordinal, nil
}

// placeHidden puts a column where an equal one is, or else one that no index needs any more, or else last.
func placeHidden(table *catalog.Relation, c catalog.Column, x *catalog.Index) int {
	if ordinal := slices.Index(table.Columns, c); ordinal >= 0 {
		return ordinal
	}
	for ordinal := table.Attributes(); ordinal < len(table.Columns); ordinal++ {
		if !isIndexed(table, ordinal) && !slices.Contains(x.Ordinals(), ordinal) {
			table.Columns[ordinal] = c
			return ordinal
		}
	}
	table.Columns = append(table.Columns, c)
	return len(table.Columns) - 1
}

func isIndexed(table *catalog.Relation, ordinal int) bool {
	return slices.ContainsFunc(table.Indexes, func(x catalog.Index) bool { return slices.Contains(x.Ordinals(), ordinal) })
}

// buildKey makes the hash index for the next of a table's keys.
func (s *Session) buildKey(table *catalog.Relation, key catalog.Key) error {
	stored := table.Stored()
	index, err := s.txn.AddKey(stored.Table, stored.Indexes, key.Columns, key.EqualNulls)
	if duplicate, ok := errors.AsType[*mvcc.DuplicateKey](err); ok {
		return s.notUnique(table, key.Name, duplicate)
	}
	stored.Indexes = append(stored.Indexes, index)
	return err
}

func (s *Session) notUnique(table *catalog.Relation, index string, duplicate *mvcc.DuplicateKey) error {
	return sqlstate.Errorf(sqlstate.UniqueViolation, `could not create unique index "%s"`, index).
		WithDetail("Key %s is duplicated.", oltp.DescribeKey(table, duplicate, s.settings.Zone))
}

// validateUnique tests a unique index that has no key to do that.
func (s *Session) validateUnique(table *catalog.Relation, x *catalog.Index) error {
	ordinals, seen := x.Ordinals(), map[string]bool{}
	return s.eachRow(table, ordinals, func(row []types.Value) error {
		var key []types.Value
		var encoded []byte
		for _, ordinal := range ordinals {
			if row[ordinal].Null {
				return nil
			}
			key, encoded = append(key, row[ordinal]), types.AppendOrderedKey(encoded, table.Columns[ordinal].Type.ID, row[ordinal])
		}
		if seen[string(encoded)] {
			return s.notUnique(table, x.Name, &mvcc.DuplicateKey{Index: &mvcc.Index{Columns: ordinals}, Key: key})
		}
		seen[string(encoded)] = true
		return nil
	})
}

func (s *Session) removeIndex(table *catalog.Relation, i int) {
	x := table.Indexes[i]
	table.Indexes = slices.Delete(table.Indexes, i, i+1)
	if k := keyNamed(table, x.Name); k >= 0 {
		stored := table.Stored()
		s.txn.DropKey(stored.Table, stored.Indexes[k])
		table.Keys, stored.Indexes = slices.Delete(table.Keys, k, k+1), slices.Delete(stored.Indexes, k, k+1)
	}
	for _, ordinal := range x.Ordinals() {
		if c := &table.Columns[ordinal]; c.Hidden && !isIndexed(table, ordinal) {
			c.Name, c.Generated = "", "NULL"
		}
	}
}

func keyNamed(table *catalog.Relation, name string) int {
	return slices.IndexFunc(table.Keys, func(k catalog.Key) bool { return k.Name == name })
}
