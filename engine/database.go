package engine

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"ankerdb/access"
	"ankerdb/catalog"
	"ankerdb/mvcc"
	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
	"ankerdb/wal"
)

// database is a name space for relations.
type database struct {
	id      uint32
	name    string
	history *catalog.History
	created mvcc.Timestamp
	plans   sharedPlans
	// orphans removes what recovery found no owner for.
	orphans []wal.Definition
	// Guarded by Engine.mu.
	sessions int
	dropping bool
}

// firstDatabaseID is the OID that PostgreSQL gives the database postgres.
const firstDatabaseID = 5

// storedDatabase is a database's form on disk.
type storedDatabase struct {
	ID uint32 `json:"id"`
}

func newDatabase(id uint32, name string, created mvcc.Timestamp) *database {
	return &database{id: id, name: name, history: catalog.NewHistory(), created: created}
}

func (e *Engine) defineDatabase(txn *mvcc.Txn, name string, id uint32) {
	txn.Define(wal.Definition{DefinitionKey: wal.DefinitionKey{Kind: databaseKind, Name: name}, Body: fmt.Appendf(nil, `{"id":%d}`, id)})
	txn.OnCommit(func(at mvcc.Timestamp) { e.setDatabase(name, newDatabase(id, name, at)) })
}

func (e *Engine) databaseList() []*database {
	e.mu.Lock()
	defer e.mu.Unlock()
	return slices.SortedFunc(maps.Values(e.databases), func(a, b *database) int { return cmp.Compare(a.id, b.id) })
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

func (s *Session) lockDatabase(command, name string) error {
	if err := cmp.Or(s.requireWritable(command), s.requireNoBlock(command)); err != nil {
		return err
	}
	err := s.txn.LockName(nameHash(name), mvcc.Exclusive)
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
	if !s.who.Superuser && !s.who.CreateDB {
		return denied("permission denied to create database")
	}
	id := s.newID()
	control, err := s.newControl(statement.Owner)
	if err == nil && control.Owner() != access.FirstSuperuser {
		err = s.changeCluster(func(c *access.Cluster) error {
			c.Databases[id] = control
			return nil
		})
	}
	if err != nil {
		return err
	}
	s.engine.defineDatabase(s.txn, statement.Name, id)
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
	case !s.who.Owns(s.cluster().Databases[db.id]):
		return denied("must be owner of database %s", db.name)
	case db == s.database:
		return sqlstate.Errorf(sqlstate.ObjectInUse, "cannot drop the currently open database")
	}
	if err := db.checkUnsubscribed(); err != nil {
		return err
	}
	if s.cluster().Clone().ForgetDatabase(db.id) {
		err := s.changeCluster(func(c *access.Cluster) error {
			c.ForgetDatabase(db.id)
			return nil
		})
		if err != nil {
			return err
		}
	}
	for _, other := range s.engine.sessionList() {
		if statement.Force && other.database == db && s.maySignal(other) {
			other.terminate()
		}
	}
	for deadline := time.Now().Add(dropPatience); !s.engine.setDropping(db, true); {
		if time.Now().After(deadline) {
			return sqlstate.Errorf(sqlstate.ObjectInUse, `database "%s" is being accessed by other users`, db.name)
		}
		if err := s.Sleep(10 * time.Millisecond); err != nil {
			return err
		}
	}
	// A session may have subscribed on its way out.
	if err := db.checkUnsubscribed(); err != nil {
		s.engine.setDropping(db, false)
		return err
	}
	for _, table := range db.history.Latest().Tables() {
		s.txn.DropTable(table.Stored().Table)
	}
	for _, key := range s.engine.versions.DefinitionsOf(db.name) {
		s.txn.Define(wal.Definition{DefinitionKey: key})
	}
	s.txn.Define(wal.Definition{DefinitionKey: wal.DefinitionKey{Kind: databaseKind, Name: db.name}})
	s.txn.OnCommit(func(mvcc.Timestamp) { s.engine.setDatabase(db.name, nil) })
	err := s.commit()
	if err != nil {
		s.engine.setDropping(db, false)
	}
	return err
}
