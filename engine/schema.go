package engine

import (
	"cmp"
	"strings"

	"ankerdb/access"
	"ankerdb/catalog"
	"ankerdb/mvcc"
	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
)

func (s *Session) claimSchemaName(name string) error {
	switch {
	case strings.HasPrefix(name, "pg_"):
		return sqlstate.Errorf(sqlstate.ReservedName, `unacceptable schema name "%s"`, name).WithDetail(`The prefix "pg_" is reserved for system schemas.`)
	case s.catalog().HasSchema(name):
		return sqlstate.Errorf(sqlstate.DuplicateSchema, `schema "%s" already exists`, name)
	}
	return s.lockWhile(nameHash(s.database.name, "", name), mvcc.Exclusive, func(c *catalog.Catalog) catalog.Object { return c.Schema(name) })
}

func (s *Session) createSchema(statement *ast.CreateSchema) error {
	control, err := s.newControl(statement.Owner)
	if err = cmp.Or(err, s.requireOnDatabase(access.Create)); err != nil {
		return err
	}
	name := cmp.Or(statement.Name, s.cluster().Role(control.Owner()).Name)
	err = s.claimSchemaName(name)
	if statement.IfNotExists && sqlstate.Is(err, sqlstate.DuplicateSchema) {
		s.skipping(sqlstate.From(err))
		return nil
	}
	if err == nil {
		control, err = s.initialControl(control.Owner(), access.SchemaKind, "")
	}
	if err == nil {
		s.store(&catalog.Schema{ID: s.newID(), Name: name, Control: control})
	}
	return err
}

func (s *Session) renameSchema(schema *catalog.Schema, to string) error {
	if strings.HasPrefix(schema.Name, "pg_") || schema.Name == catalog.InformationSchema {
		return sqlstate.Unsupported("renaming schema %s", schema.Name)
	}
	if err := cmp.Or(s.requireOnDatabase(access.Create), s.claimSchemaName(to)); err != nil {
		return err
	}
	s.store(&catalog.Schema{ID: schema.ID, Name: to, Comment: schema.Comment, Control: schema.Control})
	for _, e := range s.catalog().Enums() {
		if moved := *e; e.Schema == schema.Name {
			if err := s.lockObject(e.ID, mvcc.Exclusive); err != nil {
				return err
			}
			moved.Schema = to
			s.store(&moved)
		}
	}
	for _, r := range s.catalog().Relations() {
		if r.Schema != schema.Name {
			continue
		}
		moved, err := s.alterable(r)
		if err != nil {
			return err
		}
		moved.Schema = to
		s.store(moved)
	}
	return nil
}

func (s *Session) dropQuietly(parts []part) error {
	defer func(before bool) { s.quiet = before }(s.quiet)
	s.quiet = true
	return s.dropParts(parts, true)
}

func (s *Session) dropSchemaQuietly(name string) error {
	if schema := s.catalog().Schema(name); schema != nil {
		return s.dropQuietly([]part{whole(schema.ID)})
	}
	return nil
}

// dropSchemaOnItsOwn drops a temporary schema outside any transaction. What a failure leaves, the next start drops.
func (s *Session) dropSchemaOnItsOwn(name string) {
	if !s.catalog().HasSchema(name) {
		return
	}
	s.reason.Store(nil)
	s.final.Store(nil)
	s.deadline, s.hasCommitActions = 0, false
	s.open(implicitBlock, modes{isolation: "read committed"})
	err := s.ownStatement(func() error { return s.dropSchemaQuietly(name) })
	if err == nil {
		err = s.commit()
	} else {
		s.Fail(err)
	}
	if err != nil {
		s.engine.config.Log.Warn().Err(err).Str("schema", name).Msg("could not drop temporary tables")
	}
}

// dropLeftovers removes the temporary schemas and the counters that a crash has left without an owner.
func (e *Engine) dropLeftovers(db *database) {
	s, err := e.newSession(db, e.Roles().Role(access.FirstSuperuser), nil, nil)
	if err == nil && len(db.orphans) > 0 {
		_, err = e.versions.DefineNow(db.orphans...)
	}
	if err != nil {
		e.config.Log.Warn().Err(err).Msg("could not drop unused sequence values")
		return
	}
	for _, schema := range db.history.Latest().Schemas() {
		if s.quiet = true; catalog.IsTemporarySchema(schema.Name) {
			s.dropSchemaOnItsOwn(schema.Name)
		}
	}
}

// runCommitActions empties or drops the temporary tables that ask for it.
func (s *Session) runCommitActions() error {
	s.hasCommitActions = false
	for _, table := range s.catalog().Tables() {
		if table.Schema != s.temporarySchema || table.OnCommit == "" {
			continue
		}
		// A rollback may yet bring the table back.
		s.hasCommitActions = true
		var err error
		if table.OnCommit == "drop" {
			err = s.ownStatement(func() error { return s.dropQuietly([]part{whole(table.ID)}) })
		} else if s.txn.HasWritten() {
			err = s.ownStatement(func() error { return s.empty(table.ID, false) })
		}
		if err != nil {
			return err
		}
	}
	return nil
}
