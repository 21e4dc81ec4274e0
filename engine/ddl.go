package engine

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strings"

	"ankerdb/access"
	"ankerdb/catalog"
	"ankerdb/mvcc"
	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// define runs DDL.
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
	case *ast.CreateIndex:
		tag.Command, run = "CREATE INDEX", func() error { return s.createIndex(tree) }
		if tree.Concurrently {
			err = s.requireNoBlock("CREATE INDEX CONCURRENTLY")
		}
	case *ast.CreateSequence:
		tag.Command, run = "CREATE SEQUENCE", func() error { return s.createSequence(tree) }
	case *ast.AlterSequence:
		tag.Command, run = "ALTER SEQUENCE", func() error { return s.alterSequence(tree) }
	case *ast.CreateSchema:
		tag.Command, run = "CREATE SCHEMA", func() error { return s.createSchema(tree) }
	case *ast.CreateEnum:
		tag.Command, run = "CREATE TYPE", func() error { return s.createEnum(tree) }
	case *ast.AlterEnum:
		tag.Command, run = "ALTER TYPE", func() error { return s.alterEnum(tree) }
	case *ast.Drop:
		tag.Command, run = "DROP "+strings.ToUpper(string(tree.Kind)), func() error { return s.drop(tree) }
	case *ast.Truncate:
		tag.Command, run = "TRUNCATE TABLE", func() error { return s.truncate(tree) }
	case *ast.AlterTable:
		tag.Command, run = "ALTER TABLE", func() error { return s.alterTable(tree) }
	case *ast.Steps:
		tag.Command, run = tree.Command, func() error { return s.runSteps(tree.Statements...) }
	case *ast.ChangeTable:
		tag.Command, run = "ALTER TABLE", func() error { return s.changeTable(tree) }
	case *ast.Rename:
		tag.Command, run = tree.Command, func() error { return s.rename(tree) }
	case *ast.SetOwner:
		tag.Command, run = tree.Command, func() error { return s.setOwner(tree) }
	case *ast.Comment:
		tag.Command, run = "COMMENT", func() error { return s.comment(tree) }
	case *ast.CreateRole:
		tag.Command, run = "CREATE ROLE", func() error { return s.createRole(tree) }
	case *ast.AlterRole:
		tag.Command, run = "ALTER ROLE", func() error { return s.alterRole(tree) }
	case *ast.AlterSetting:
		tag.Command, run = tree.Command, func() error { return s.alterSetting(tree) }
	case *ast.AlterDefaults:
		tag.Command, run = "ALTER DEFAULT PRIVILEGES", func() error { return s.alterDefaults(tree) }
	case *ast.DropRole:
		tag.Command, run = "DROP ROLE", func() error { return s.dropRoles(tree) }
	case *ast.GrantRole:
		tag.Command = map[bool]string{false: "GRANT ROLE", true: "REVOKE ROLE"}[tree.Revoke]
		run = func() error {
			return s.changeCluster(func(c *access.Cluster) error { return s.changeMembers(c, tree) })
		}
	case *ast.Grant:
		tag.Command, run = map[bool]string{false: "GRANT", true: "REVOKE"}[tree.Revoke], func() error { return s.grant(tree) }
	case *ast.Disown:
		tag.Command, run = map[bool]string{false: "DROP OWNED", true: "REASSIGN OWNED"}[tree.Heir != nil], func() error { return s.disown(tree) }
	case *ast.AlterSubscription:
		tag.Command, run = "ALTER SUBSCRIPTION", func() error { return s.alterSubscription(tree) }
	case *ast.CreateSubscription:
		return Tag{Command: "CREATE SUBSCRIPTION"}, s.createSubscription(tree)
	case *ast.DropSubscription:
		return Tag{Command: "DROP SUBSCRIPTION"}, s.dropSubscription(tree)
	case *ast.CreateDatabase:
		return Tag{Command: "CREATE DATABASE"}, s.createDatabase(tree)
	case *ast.DropDatabase:
		return Tag{Command: "DROP DATABASE"}, s.dropDatabase(tree)
	default:
		return tag, sqlstate.Errorf(sqlstate.InternalError, "no way to run a %T", tree)
	}
	if err == nil {
		err = cmp.Or(s.requireWritable(tag.Command), s.authorizeDefinition(st.tree))
	}
	if err == nil {
		err = s.tentatively(run)
	}
	return tag, err
}

// tentatively runs DDL, and takes its changes back if one of its locks restarts it.
func (s *Session) tentatively(work func() error) error {
	before, cluster := maps.Clone(s.changes), s.ownCluster
	err := s.txn.Tentatively(work)
	if errors.Is(err, mvcc.ErrRestart) {
		s.ownCluster = cluster
		s.restoreChanges(before)
	}
	return err
}

// ownStatement runs DDL that the client has not spelled out.
func (s *Session) ownStatement(work func() error) (err error) {
	s.task.Detach()
	s.txn.StartStatement()
	defer s.endStatement()
	for err = mvcc.ErrRestart; errors.Is(err, mvcc.ErrRestart); {
		err = s.tentatively(work)
	}
	return err
}

// kindOf returns the kind of a relation.
func kindOf(r *catalog.Relation) ast.Kind {
	switch {
	case r.View != nil:
		return ast.ViewKind
	case r.Sequence != nil:
		return ast.SequenceKind
	}
	return ast.TableKind
}

func noSuchSchema(name string) *sqlstate.Error {
	return sqlstate.Errorf(sqlstate.InvalidSchemaName, `schema "%s" does not exist`, name)
}

func wrongKind(name string, wanted ast.Kind) error {
	article := "a"
	if wanted == ast.IndexKind {
		article = "an"
	}
	return sqlstate.Errorf(sqlstate.WrongObjectType, `"%s" is not %s %s`, name, article, wanted)
}

// missing is the error for a name that stands for nothing.
func (s *Session) missing(kind string, name ast.Name, code sqlstate.Code) error {
	if name.Schema != "" && name.Schema != ast.TemporarySchema && !s.catalog().HasSchema(name.Schema) {
		return noSuchSchema(name.Schema)
	}
	return sqlstate.Errorf(code, `%s "%s" does not exist`, kind, name)
}

// forgiven turns the error for a missing object into a notice if the statement has IF EXISTS.
func (s *Session) forgiven(err error, ifExists bool) error {
	if err == nil || !ifExists {
		return err
	}
	switch cause := sqlstate.From(err); cause.Code {
	case sqlstate.UndefinedTable, sqlstate.UndefinedObject, sqlstate.UndefinedColumn, sqlstate.InvalidSchemaName:
		s.skipping(cause)
		return nil
	}
	return err
}

// relationNamed finds a relation of some kind, or of any if that is empty.
func (s *Session) relationNamed(name ast.Name, kind ast.Kind) (*catalog.Relation, error) {
	switch r := s.catalog().Holder(name.Schema, name.Name); {
	case r == nil:
		return nil, s.missing("relation", name, sqlstate.UndefinedTable)
	case r.Name != name.Name || kind != "" && kindOf(r) != kind:
		return nil, wrongKind(name.Name, cmp.Or(kind, ast.TableKind))
	default:
		return r, nil
	}
}

// alterable locks a relation for DDL, and returns a copy to change and store.
func (s *Session) alterable(r *catalog.Relation) (*catalog.Relation, error) {
	if r.IsSystem() {
		return nil, sqlstate.Errorf(sqlstate.InsufficientPrivilege, `permission denied: "%s" is a system catalog`, r.Name)
	}
	if s.executor.Awaits(r.ID) {
		return nil, sqlstate.Errorf(sqlstate.ObjectInUse, `cannot alter "%s" because it has pending trigger events`, r.Name)
	}
	if err := s.lockObject(r.ID, mvcc.Exclusive); err != nil {
		return nil, err
	}
	// A constraint must hold for the newest rows, not just for those that the transaction sees.
	if r.IsTable() && !s.txn.IsCurrent(r.Stored().Table) {
		return nil, s.txn.Restart()
	}
	return s.catalog().ByID(r.ID).Clone(), nil
}

func (s *Session) alterableNamed(name ast.Name, kind ast.Kind) (*catalog.Relation, error) {
	r, err := s.relationNamed(name, kind)
	if err != nil {
		return nil, err
	}
	return s.alterable(r)
}

// alter changes one relation.
func (s *Session) alter(id uint32, change func(r *catalog.Relation) error) error {
	r, err := s.alterable(s.catalog().ByID(id))
	if err == nil {
		err = change(r)
	}
	if err == nil {
		s.store(r)
	}
	return err
}

// atNewestCatalog restarts the statement unless it sees every committed definition, as a search for dependents must.
func (s *Session) atNewestCatalog() error {
	if s.database.history.Latest() != s.committedCatalog() {
		return s.txn.Restart()
	}
	return nil
}

// dependOn keeps the objects that a stored text names from going away before the transaction ends.
func (s *Session) dependOn(bindings []catalog.Binding) error {
	for _, b := range bindings {
		if err := s.lockObject(b.ID, mvcc.Shared); err != nil {
			return err
		}
	}
	return nil
}

func duplicateColumn(name string) error {
	return sqlstate.Errorf(sqlstate.DuplicateColumn, `column "%s" specified more than once`, name)
}

func ordinalOf(table *catalog.Relation, name string) (int, error) {
	if ordinal := table.ColumnNamed(name); ordinal >= 0 {
		return ordinal, nil
	}
	return 0, sqlstate.Errorf(sqlstate.UndefinedColumn, `column "%s" of relation "%s" does not exist`, name, table.Name)
}

func ordinalsOf(table *catalog.Relation, names []string) ([]int, error) {
	var ordinals []int
	for _, name := range names {
		ordinal, err := ordinalOf(table, name)
		if err != nil {
			return nil, err
		}
		if slices.Contains(ordinals, ordinal) {
			return nil, duplicateColumn(name)
		}
		ordinals = append(ordinals, ordinal)
	}
	return ordinals, nil
}
