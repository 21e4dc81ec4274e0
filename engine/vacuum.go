package engine

import (
	"runtime/debug"
	"slices"

	"ankerdb/catalog"
	"ankerdb/column"
	"ankerdb/mvcc"
	"ankerdb/sql/ast"
	"ankerdb/types"
)

func (s *Session) tablesNamed(names []string) ([]*catalog.Relation, error) {
	relations := s.catalog().Relations()
	if len(names) > 0 {
		relations = nil
	}
	for _, name := range names {
		relation := s.catalog().Relation(name)
		if relation == nil {
			return nil, noSuchRelation("relation", name)
		}
		relations = append(relations, relation)
	}
	return slices.DeleteFunc(relations, func(r *catalog.Relation) bool { return r.View != nil }), nil
}

func (s *Session) analyze(statement *ast.Vacuum) error {
	tables, err := s.tablesNamed(statement.Tables)
	for _, table := range tables {
		table.Stored().Analyze()
	}
	return err
}

// vacuum gives memory back to the system. Reuse of dead rows and versions needs no VACUUM.
func (s *Session) vacuum(statement *ast.Vacuum) error {
	if err := s.requireNoBlock("VACUUM"); err != nil {
		return err
	}
	tables, err := s.tablesNamed(statement.Tables)
	if err != nil {
		return err
	}
	for _, table := range tables {
		if err := s.compact(table); err != nil {
			return err
		}
		// Each table is a transaction of its own, so that no lock is held for longer than its rewrite.
		if err := s.commit(); err != nil {
			return err
		}
		s.open(implicitBlock, s.defaultModes())
	}
	s.engine.versions.Reclaim()
	s.engine.snapshots.Sweep()
	debug.FreeOSMemory()
	if statement.Analyze {
		return s.analyze(statement)
	}
	return nil
}

// compact rewrites a table whose slots are mostly empty, unless someone is writing to it.
func (s *Session) compact(table *catalog.Relation) error {
	old := table.Stored().Table
	var slots int
	old.Inspect(func(store *column.Store) { slots = store.Rows() })
	if slots <= column.SmallRows || 2*old.LiveRows() > int64(slots) || !s.txn.TryLockName(nameHash(s.database.name, table.Name), mvcc.Exclusive) {
		return nil
	}
	s.txn.StartStatement()
	if s.database.history.Latest().Relation(table.Name) != table || !s.txn.IsCurrent(old) {
		return nil
	}
	ordinals, values := make([]int, len(table.Columns)), make([]types.Value, len(table.Columns))
	for i := range ordinals {
		ordinals[i] = i
	}
	return s.replaceStorage(table, func(fresh *catalog.Relation) error {
		return s.eachVisibleRow(old, ordinals, func(*column.Morsel) bool { return true }, func(m *column.Morsel, row int) error {
			for i, c := range table.Columns {
				values[i] = m.Columns[i].Value(c.Type, row)
			}
			return s.txn.Insert(fresh.Stored().Table, nil, values)
		})
	})
}
