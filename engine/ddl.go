package engine

import (
	"slices"

	"ankerdb/catalog"
	"ankerdb/mvcc"
	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
	"ankerdb/types"
	"ankerdb/wal"
)

// definitionState is DDL's part of a session.
type definitionState struct{}

// sharedDefinitions is DDL's part of the engine.
type sharedDefinitions struct{}

// pendingDDL is the definitions that a transaction has changed and nobody else sees yet.
type pendingDDL struct {
	// changes maps a name to its new relation, or to nil if it was dropped.
	changes map[string]*catalog.Relation
	// own is base with the changes.
	base, own *catalog.Catalog
}

// committedCatalog returns the definitions at the transaction's timestamp, or at the one that it would get.
func (s *Session) committedCatalog() *catalog.Catalog {
	if s.txn.IsPinned() {
		return s.database.history.At(s.txn.Timestamp())
	}
	return s.database.history.At(s.txn.Upcoming())
}

// catalog returns the definitions as the session sees them.
func (s *Session) catalog() *catalog.Catalog {
	base := s.committedCatalog()
	if s.ddl.changes == nil {
		return base
	}
	if s.ddl.base != base {
		s.ddl.base, s.ddl.own = base, base.WithAll(s.ddl.changes)
	}
	return s.ddl.own
}

// redefine makes a name stand for a relation, or for nothing. The name must be locked exclusively.
func (s *Session) redefine(name string, relation *catalog.Relation) {
	if s.ddl.changes == nil {
		changes, history := map[string]*catalog.Relation{}, s.database.history
		s.ddl.changes = changes
		s.txn.OnCommit(func(at mvcc.Timestamp) { history.Publish(at, history.Latest().WithAll(changes)) })
	}
	s.ddl.changes[name], s.ddl.base = relation, nil
}

// logDefinitions hands the transaction's changes to its commit.
func (s *Session) logDefinitions() (err error) {
	for name, relation := range s.ddl.changes {
		definition := wal.Definition{DefinitionKey: s.database.keyOf(name)}
		if relation != nil {
			if definition.Body, err = relation.Encode(); err != nil {
				return err
			}
		}
		s.txn.Define(definition)
	}
	return nil
}

// lockName locks a relation's name: writers share it, and DDL takes it alone. Readers need no lock, since old
// definitions and their data stay as long as their timestamp. If the name has been redefined since, the statement restarts.
func (s *Session) lockName(name string, mode mvcc.LockMode) error {
	if err := s.txn.LockName(nameHash(s.database.name, name), mode); err != nil {
		return err
	}
	history := s.database.history
	if history.LastChange() > s.txn.Timestamp() && history.Latest().Relation(name) != s.committedCatalog().Relation(name) {
		return s.txn.Restart()
	}
	return nil
}

// define runs DDL. Each statement takes all its locks before it changes anything, as a restart requires.
func (s *Session) define(st *Statement, params []types.Value) (tag Tag, err error) {
	s.task.Detach()
	var run func() error
	switch tree := st.tree.(type) {
	case *ast.CreateTable:
		tag.Command, run = "CREATE TABLE", func() error { return s.createTable(tree) }
		if tree.As != nil {
			tag.Command, run = "CREATE TABLE AS", func() error { return s.createTableAs(tree, st.compiled, params, &tag) }
		}
	case *ast.CreateView:
		tag.Command, run = "CREATE VIEW", func() error { return s.createView(tree) }
	case *ast.Drop:
		tag.Command, run = "DROP TABLE", func() error { return s.drop(tree) }
		if tree.View {
			tag.Command = "DROP VIEW"
		}
	case *ast.Truncate:
		tag.Command, run = "TRUNCATE TABLE", func() error { return s.truncate(tree) }
	case *ast.AlterTable:
		tag.Command, run = "ALTER TABLE", func() error { return s.alterTable(tree) }
	case *ast.CreateDatabase:
		tag.Command, run = "CREATE DATABASE", func() error { return s.createDatabase(tree) }
	case *ast.DropDatabase:
		tag.Command, run = "DROP DATABASE", func() error { return s.dropDatabase(tree) }
	default:
		return tag, sqlstate.Errorf(sqlstate.InternalError, "no way to run a %T", tree)
	}
	if err = s.requireWritable(tag.Command); err == nil {
		err = run()
	}
	return tag, err
}

func noSuchRelation(kind, name string) *sqlstate.Error {
	return sqlstate.Errorf(sqlstate.UndefinedTable, `%s "%s" does not exist`, kind, name)
}

func wrongKind(name, wanted string) *sqlstate.Error {
	return sqlstate.Errorf(sqlstate.WrongObjectType, `"%s" is not a %s`, name, wanted)
}

func (s *Session) table(name string) (*catalog.Relation, error) {
	switch relation := s.catalog().Relation(name); {
	case relation == nil:
		return nil, noSuchRelation("relation", name)
	case relation.View != nil:
		return nil, wrongKind(name, "table")
	default:
		return relation, nil
	}
}

func duplicateColumn(name string) error {
	return sqlstate.Errorf(sqlstate.DuplicateColumn, `column "%s" specified more than once`, name)
}

func ordinalsOf(table *catalog.Relation, names []string) ([]int, error) {
	var ordinals []int
	for _, name := range names {
		ordinal := table.ColumnNamed(name)
		if ordinal < 0 {
			return nil, sqlstate.Errorf(sqlstate.UndefinedColumn, `column "%s" of relation "%s" does not exist`, name, table.Name)
		}
		if slices.Contains(ordinals, ordinal) {
			return nil, duplicateColumn(name)
		}
		ordinals = append(ordinals, ordinal)
	}
	return ordinals, nil
}
