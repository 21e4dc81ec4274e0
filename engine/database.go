package engine

import (
	"math"
	"time"

	"ankerdb/catalog"
	"ankerdb/mvcc"
	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
	"ankerdb/types"
	"ankerdb/wal"
)

// database is a name space for relations.
type database struct {
	name    string
	history *catalog.History
	created mvcc.Timestamp
	// Guarded by Engine.mu.
	sessions int
	dropping bool
}

func newDatabase(name string, created mvcc.Timestamp) *database {
	return &database{name: name, history: catalog.NewHistory(), created: created}
}

func (e *Engine) defineDatabase(txn *mvcc.Txn, name string) {
	txn.Define(wal.Definition{DefinitionKey: wal.DefinitionKey{Kind: databaseKind, Name: name}, Body: []byte("{}")})
	txn.OnCommit(func(at mvcc.Timestamp) { e.setDatabase(name, newDatabase(name, at)) })
}

func (db *database) keyOf(relation string) wal.DefinitionKey {
	return wal.DefinitionKey{Kind: relationKind, Database: db.name, Name: relation}
}

func noSuchDatabase(name string) *sqlstate.Error {
	return sqlstate.Errorf(sqlstate.InvalidCatalogName, `database "%s" does not exist`, name)
}

func (e *Engine) database(name string) *database {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.databases[name]
}

func (e *Engine) setDatabase(name string, db *database) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if db == nil {
		delete(e.databases, name)
	} else {
		e.databases[name] = db
	}
}

func (e *Engine) enter(name string) (*database, error) {
	e.mu.Lock()
	defer e.mu.Unlock()
	db := e.databases[name]
	if db == nil || db.dropping {
		return nil, noSuchDatabase(name)
	}
	db.sessions++
	return db, nil
}

func (e *Engine) leave(db *database) {
	e.mu.Lock()
	defer e.mu.Unlock()
	db.sessions--
}

// setDropping bars new sessions from a database, if it has none, or lets them in again.
func (e *Engine) setDropping(db *database, dropping bool) bool {
	e.mu.Lock()
	defer e.mu.Unlock()
	db.dropping = dropping && db.sessions == 0
	return db.dropping
}

// nameHash gives the lock for a relation's name, or with an empty relation for the database's own.
func nameHash(database, relation string) uint64 {
	return types.Hash(types.Text, types.NewString(relation), types.Hash(types.Text, types.NewString(database), 0))
}

func (s *Session) lockDatabase(command, name string) error {
	if err := s.requireNoBlock(command); err != nil {
		return err
	}
	err := s.txn.LockName(nameHash(name, ""), mvcc.Exclusive)
	s.txn.See(math.MaxUint64) // the list of databases is always the newest
	return err
}

func (s *Session) createDatabase(statement *ast.CreateDatabase) error {
	if err := s.lockDatabase("CREATE DATABASE", statement.Name); err != nil {
		return err
	}
	if s.engine.database(statement.Name) != nil {
		return sqlstate.Errorf(sqlstate.DuplicateDatabase, `database "%s" already exists`, statement.Name)
	}
	s.engine.defineDatabase(s.txn, statement.Name)
	return s.commit()
}

// dropPatience is how long DROP DATABASE waits for sessions that are on their way out.
const dropPatience = 5 * time.Second

func (s *Session) dropDatabase(statement *ast.DropDatabase) error {
	if err := s.lockDatabase("DROP DATABASE", statement.Name); err != nil {
		return err
	}
	db := s.engine.database(statement.Name)
	switch {
	case db == nil && statement.IfExists:
		s.skipping(noSuchDatabase(statement.Name))
		return nil
	case db == nil:
		return noSuchDatabase(statement.Name)
	case db == s.database:
		return sqlstate.Errorf(sqlstate.ObjectInUse, "cannot drop the currently open database")
	}
	for deadline := time.Now().Add(dropPatience); !s.engine.setDropping(db, true); {
		if time.Now().After(deadline) {
			return sqlstate.Errorf(sqlstate.ObjectInUse, `database "%s" is being accessed by other users`, db.name)
		}
		if err := s.Sleep(10 * time.Millisecond); err != nil {
			return err
		}
	}
	for _, relation := range db.history.Latest().Relations() {
		if relation.View == nil {
			s.txn.DropTable(relation.Stored().Table)
		}
		s.txn.Define(wal.Definition{DefinitionKey: db.keyOf(relation.Name)})
	}
	s.txn.Define(wal.Definition{DefinitionKey: wal.DefinitionKey{Kind: databaseKind, Name: db.name}})
	s.txn.OnCommit(func(mvcc.Timestamp) { s.engine.setDatabase(db.name, nil) })
	err := s.commit()
	if err != nil {
		s.engine.setDropping(db, false)
	}
	return err
}
