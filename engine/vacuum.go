package engine

import (
	"runtime/debug"
	"slices"

	"ankerdb/access"
	"ankerdb/catalog"
	"ankerdb/column"
	"ankerdb/mvcc"
	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
)

func (s *Session) tablesNamed(names []ast.Name) (tables []*catalog.Relation, err error) {
	if len(names) == 0 {
		return slices.DeleteFunc(s.catalog().Tables(), func(r *catalog.Relation) bool { return !s.mayMaintain(r) }), nil
	}
	for _, name := range names {
		relation, err := s.relationNamed(name, "")
		if err != nil {
			return nil, err
		}
		if !s.mayMaintain(relation) {
			s.notify("WARNING", sqlstate.Errorf(sqlstate.Warning, `skipping "%s" --- only table or database owner can vacuum or analyze it`, relation.Name))
		} else if relation.IsTable() {
			tables = append(tables, relation)
		}
	}
	return tables, nil
}

func (s *Session) mayMaintain(r *catalog.Relation) bool {
	return s.who.Owns(r.Control) || s.who.ActsAs(access.DatabaseOwner)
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
	s.engine.versions.Vacate()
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
	if slots <= column.SmallRows || 2*old.LiveRows() > int64(slots) || !s.txn.TryLockName(objectLock(table.ID), mvcc.Exclusive) {
		return nil
	}
	if !hasRoomToCompact(table) {
		s.notify("WARNING", sqlstate.Errorf(sqlstate.Warning, `not compacting "%s" --- a copy of its rows would pass the memory limit`, table.Name))
		return nil
	}
	s.txn.StartStatement()
	if s.database.history.Latest().ByID(table.ID) != table || !s.txn.IsCurrent(old) {
		return nil
	}
	return s.rewrite(table, table.Clone(), copyRow)
}
