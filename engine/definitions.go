package engine

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"ankerdb/access"
	"ankerdb/catalog"
	"ankerdb/mvcc"
	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// catalogState is what a session remembers of catalogs beyond a transaction.
type catalogState struct {
	temporarySchema string
	// own is base with the transaction's changes, along the search path as it was set.
	base, own *catalog.Catalog
	path      []string
	// executing is the catalog of the running statement. Its functions read it, from any goroutine.
	executing *catalog.Catalog
	// hasCommitActions is set once a table with ON COMMIT has been made.
	hasCommitActions bool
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
	s.identity()
	if base := s.committedCatalog(); base != s.base || !slices.Equal(s.path, s.settings.SearchPath) {
		s.base, s.path = base, s.settings.SearchPath
		s.own = s.alongPath(base)
	}
	return s.own
}

// alongPath returns a committed catalog with the transaction's changes and the session's search path.
func (s *Session) alongPath(c *catalog.Catalog) *catalog.Catalog {
	if s.changes != nil {
		c = c.With(s.changes)
	}
	path := slices.Clone(s.settings.SearchPath)
	if i := slices.Index(path, "$user"); i >= 0 {
		path[i] = s.who.Name
	}
	if !s.who.Superuser {
		path = slices.DeleteFunc(path, func(name string) bool {
			schema := c.Schema(name)
			return schema != nil && s.require(s.who, access.Usage, schema) != nil
		})
	}
	return c.Along(path, s.temporarySchema)
}

// redefine makes an ID stand for an object, or for nothing. One that others can see must be locked exclusively.
func (s *Session) redefine(id uint32, object catalog.Object) {
	s.own = s.catalog().With(catalog.Changes{id: object})
	if s.executing = s.own; s.changes == nil {
		s.changes = catalog.Changes{}
	}
	s.changes[id] = object
}

func (s *Session) store(object catalog.Object) { s.redefine(object.ObjectID(), object) }

// restoreChanges goes back to an earlier state of the transaction's definitions.
func (s *Session) restoreChanges(changes catalog.Changes) {
	if s.changes != nil {
		s.changes, s.base = changes, nil
	}
	for _, object := range changes {
		if e, ok := object.(*catalog.Enum); ok {
			s.applyIfOwn(e)
		}
	}
}

// logDefinitions hands the transaction's changes to its commit.
func (s *Session) logDefinitions() error {
	if s.ownCluster != nil {
		if err := s.engine.defineCluster(s.txn, s.ownCluster); err != nil {
			return err
		}
	}
	if s.changes == nil {
		return nil
	}
	changes, history := s.changes, s.database.history
	definitions, err := history.Latest().Definitions(s.database.name, changes)
	for _, definition := range definitions {
		s.txn.Define(definition)
	}
	s.txn.OnCommit(func(at mvcc.Timestamp) {
		for _, object := range changes {
			if e, ok := object.(*catalog.Enum); ok {
				e.Apply()
			}
		}
		before := history.Latest()
		history.Publish(at, before.With(changes))
		for id, object := range changes {
			if _, isSubscription := cmp.Or(object, before.Object(id)).(*catalog.Subscription); isSubscription {
				s.engine.follow(s.database, id)
			}
		}
	})
	return err
}

func (s *Session) newID() uint32 { return s.engine.objectIDs.Add(1) }

func objectLock(id uint32) uint64 { return uint64(id) << 6 }

func nameHash(parts ...string) (hash uint64) {
	for _, part := range parts {
		hash = types.Hash(types.Text, types.NewString(part), hash)
	}
	return hash
}

// lockObject locks an object: those who write to it or depend on it share the lock, and DDL takes it alone. Readers need none, since old
// definitions and their data stay as long as their timestamp. If the object has been redefined since, the statement restarts.
func (s *Session) lockObject(id uint32, mode mvcc.LockMode) error {
	if id < catalog.FirstID {
		// Each database has its own public schema under the one ID.
		return s.lockWhile(nameHash(s.database.name, strconv.Itoa(int(id))), mode, func(c *catalog.Catalog) catalog.Object { return c.Object(id) })
	}
	return s.lockWhile(objectLock(id), mode, func(c *catalog.Catalog) catalog.Object { return c.Object(id) })
}

// lockWhile takes a lock, and restarts the statement unless the newest catalog gives the answer that the transaction's does.
func (s *Session) lockWhile(hash uint64, mode mvcc.LockMode, answer func(*catalog.Catalog) catalog.Object) error {
	if err := s.txn.LockName(hash, mode); err != nil {
		return err
	}
	if history := s.database.history; history.LastChange() > s.txn.Timestamp() && answer(history.Latest()) != answer(s.committedCatalog()) {
		return s.txn.Restart()
	}
	return nil
}

// lockForWriting keeps DDL away from some tables until the transaction ends. A read-only one may write temporary tables.
func (s *Session) lockForWriting(command string, tables []*catalog.Relation) error {
	isShared := func(table *catalog.Relation) bool { return !table.IsTemporary() }
	if err := s.requireWritable(command); err != nil && (!s.modes.readOnly || slices.ContainsFunc(tables, isShared)) {
		return err
	}
	for _, table := range tables {
		if err := s.lockObject(table.ID, mvcc.Shared); err != nil {
			return err
		}
	}
	return nil
}

// firstExclusiveMode is SHARE, the weakest mode of LOCK that keeps writers out.
const firstExclusiveMode = 5

// lockPrivileges returns those of which a mode of LOCK takes one.
func lockPrivileges(mode int) access.Privilege {
	const accessShare, rowExclusive = 1, 3
	switch wanted := access.Update | access.Delete | access.Truncate; mode {
	case accessShare:
		return access.Select
	case rowExclusive:
		return wanted | access.Insert
	default:
		return wanted
	}
}

// lockTables takes no timestamp, so that a transaction which starts with it sees all that came before it had the locks.
func (s *Session) lockTables(statement *ast.Lock) error {
	if err := s.requireBlock("LOCK TABLE"); err != nil {
		return err
	}
	mode := mvcc.LockMode(statement.Mode < firstExclusiveMode)
	s.executing = s.catalog()
	for _, name := range statement.Tables {
		relation, err := s.relationNamed(name, "")
		switch {
		case err != nil:
		case relation.Sequence != nil:
			err = sqlstate.Errorf(sqlstate.WrongObjectType, `cannot lock relation "%s"`, relation.Name)
		case s.requireOn(lockPrivileges(statement.Mode), relation) != nil:
			err = s.requireOn(lockPrivileges(statement.Mode), relation)
		case !statement.NoWait:
			err = s.txn.LockName(objectLock(relation.ID), mode)
		case !s.txn.TryLockName(objectLock(relation.ID), mode):
			err = sqlstate.Errorf(sqlstate.LockNotAvailable, `could not obtain lock on relation "%s"`, relation.Name)
		}
		if err != nil {
			return err
		}
	}
	s.txn.See(math.MaxUint64)
	return nil
}
