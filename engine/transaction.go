package engine

import (
	"strings"

	"github.com/prometheus/client_golang/prometheus"

	"ankerdb/access"
	"ankerdb/cache"
	"ankerdb/catalog"
	"ankerdb/mvcc"
	"ankerdb/oltp"
	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
)

// blockState tells what kind of transaction a session is in.
type blockState uint8

const (
	noBlock       blockState = iota
	implicitBlock            // ends at Sync
	explicitBlock            // begun by BEGIN
	failedBlock              // already rolled back, wholly or to its last savepoint, and waiting to be told so
)

// transactionState is the part of a session that ends with each transaction.
type transactionState struct {
	block blockState
	modes modes
	// changes holds the definitions that nobody else sees yet.
	changes catalog.Changes
	// ownCluster is nil unless the transaction has changed roles or the privileges on a database.
	ownCluster *access.Cluster
	savepoints []savepoint
}

type modes struct {
	isolation            string
	readOnly, deferrable bool
}

var isolationLevels = map[string]mvcc.Isolation{
	"serializable": mvcc.Serializable, "repeatable read": mvcc.RepeatableRead,
	"read committed": mvcc.ReadCommitted, "read uncommitted": mvcc.ReadCommitted,
}

func (s *Session) defaultModes() modes {
	return modes{s.settings.DefaultIsolation, s.settings.DefaultReadOnly, s.settings.DefaultDeferrable}
}

func (s *Session) open(block blockState, m modes) {
	s.block, s.env.TransactionStart = block, s.env.StatementStart
	s.doing.transactionStart.Store(s.env.StatementStart)
	s.applyModes(m)
}

func (s *Session) applyModes(m modes) {
	s.modes, s.txn.Isolation, s.txn.ReadOnly = m, isolationLevels[m.isolation], m.readOnly
}

// Status returns the protocol's transaction status.
func (s *Session) Status() byte { return [...]byte{'I', 'I', 'T', 'E'}[s.block] }

// TransactionCount grows whenever a transaction ends.
func (s *Session) TransactionCount() uint64 { return s.transactions }

// SetBatch tells whether the current simple query has several statements.
func (s *Session) SetBatch(several bool) { s.severalStatements = several }

// Sync commits the implicit transaction, if one is open.
func (s *Session) Sync() (err error) {
	defer cache.CatchUnreadable(&err)
	defer s.disarm()
	if s.block == implicitBlock {
		if err := s.commit(); err != nil {
			return err
		}
	}
	s.leftTrace, s.insertIDs.settled = s.block != noBlock, s.insertIDs.last
	s.showBlock()
	return nil
}

// Fail rolls the transaction back after an error. An explicit one stays failed until the client ends it.
func (s *Session) Fail(err error) {
	defer s.showBlock()
	s.disarm()
	s.txn.Disclose()
	// Statements that are replayed must not see the values of their first run.
	s.insertIDs.last = s.insertIDs.settled
	switch {
	case s.block == implicitBlock:
		s.rollback(s.abortCounter(err))
	case s.block == explicitBlock && s.savepoints != nil:
		s.returnTo(len(s.savepoints) - 1)
		s.block = failedBlock
	case s.block == explicitBlock:
		m := s.modes
		s.rollback(s.abortCounter(err))
		s.block, s.modes = failedBlock, m
		s.transactions-- // portals last until the client ends the block
	}
}

// Replayable reports, after Fail, whether all since the last Sync may be run again unnoticed.
func (s *Session) Replayable() bool { return !s.leftTrace && s.block == noBlock }

func (s *Session) abortCounter(err error) prometheus.Counter {
	aborts := &s.engine.metrics.Aborts
	switch code := sqlstate.From(err).Code; {
	case code == sqlstate.SerializationFailure:
		return aborts.Serialization
	case code == sqlstate.DeadlockDetected:
		return aborts.Deadlock
	case code == sqlstate.QueryCanceled || code == sqlstate.LockNotAvailable || code == sqlstate.AdminShutdown:
		return aborts.Cancel
	case strings.HasPrefix(string(code), "23"):
		return aborts.Constraint
	}
	return aborts.Error
}

func (s *Session) commit() error {
	if err := s.prepareCommit(); err != nil {
		err = s.withoutForeignValues(err)
		s.rollback(s.abortCounter(err))
		return err
	}
	definitions := s.catalog()
	s.txn.Asynchronous = !s.settings.SynchronousCommit
	err := s.txn.Commit()
	if err != nil {
		err = s.withoutForeignValues(oltp.NameDuplicate(err, definitions, s.settings.Zone))
		s.abortCounter(err).Inc()
	} else {
		s.engine.metrics.Commits.Inc()
	}
	s.finish(err == nil)
	return err
}

// prepareCommit does what the transaction has left for its end.
func (s *Session) prepareCommit() error {
	if s.executor.HasDeferred() {
		if err := s.setConstraints(&ast.SetConstraints{}); err != nil {
			return err
		}
	}
	if s.hasCommitActions {
		if err := s.runCommitActions(); err != nil {
			return err
		}
	}
	return s.logDefinitions()
}

// abandon ends a transaction, whether or not it has failed.
func (s *Session) abandon(cause prometheus.Counter) {
	if s.block == failedBlock && s.savepoints == nil {
		s.finish(false)
	} else {
		s.rollback(cause)
	}
}

func (s *Session) rollback(cause prometheus.Counter) {
	s.txn.Abort()
	cause.Inc()
	s.finish(false)
}

func (s *Session) finish(committed bool) {
	s.releaseSnapshot()
	s.settings.EndTransaction(committed)
	s.lastSeen = max(s.lastSeen, s.txn.Timestamp())
	s.restoreChanges(nil)
	s.transactionState, s.executor.Deferral = transactionState{}, oltp.Deferral{}
	s.endCursors(committed)
	s.transactions++
}

func inFailedTransaction() error {
	return sqlstate.Errorf(sqlstate.InFailedSQLTransaction, "current transaction is aborted, commands ignored until end of transaction block")
}

func (s *Session) inBlock() bool { return s.block == explicitBlock || s.severalStatements }

func (s *Session) requireNoBlock(command string) error {
	if s.inBlock() || s.txn.HasWritten() || s.changes != nil || s.ownCluster != nil {
		return sqlstate.Errorf(sqlstate.ActiveSQLTransaction, "%s cannot run inside a transaction block", command)
	}
	s.leftTrace = true
	return nil
}

func (s *Session) requireBlock(command string) error {
	if !s.inBlock() {
		return sqlstate.Errorf(sqlstate.NoActiveSQLTransaction, "%s can only be used in transaction blocks", command)
	}
	return nil
}

func (s *Session) warnOutsideBlock(command string) {
	if err := s.requireBlock(command); err != nil {
		s.notify("WARNING", sqlstate.From(err))
	}
}

func (s *Session) requireWritable(command string) error {
	if s.modes.readOnly {
		return sqlstate.Errorf(sqlstate.ReadOnlySQLTransaction, "cannot execute %s in a read-only transaction", command)
	}
	return s.engine.storageFailure()
}

func (s *Session) begin(statement *ast.Begin) error {
	if s.block == explicitBlock {
		s.notify("WARNING", sqlstate.Errorf(sqlstate.ActiveSQLTransaction, "there is already a transaction in progress"))
	}
	s.block, s.leftTrace = explicitBlock, true
	return s.setModes(statement.Modes)
}

// end runs COMMIT or ROLLBACK, and returns the one that happened.
func (s *Session) end(commit, chain bool) (command string, err error) {
	command, s.leftTrace = "ROLLBACK", true
	if commit && s.block != failedBlock {
		command = "COMMIT"
	}
	if s.block == implicitBlock {
		if chain {
			return "", sqlstate.Errorf(sqlstate.NoActiveSQLTransaction, "%s AND CHAIN can only be used in transaction blocks", command)
		}
		s.notify("WARNING", sqlstate.Errorf(sqlstate.NoActiveSQLTransaction, "there is no transaction in progress"))
	}
	m := s.modes
	if command == "COMMIT" {
		err = s.commit()
	} else {
		s.abandon(s.engine.metrics.Aborts.Rollback)
	}
	if chain && err == nil {
		s.open(explicitBlock, m)
	}
	return command, err
}

func (s *Session) setModes(wanted ast.TransactionModes) error {
	m, started := s.modes, s.txn.HasStarted()
	tooLate := func(what string) error {
		return sqlstate.Errorf(sqlstate.ActiveSQLTransaction, "%s before any query", what)
	}
	if wanted.Isolation != "" {
		if started && wanted.Isolation != m.isolation {
			return tooLate("SET TRANSACTION ISOLATION LEVEL must be called")
		}
		m.isolation = wanted.Isolation
	}
	if wanted.ReadOnly != nil {
		if started && m.readOnly && !*wanted.ReadOnly {
			return tooLate("transaction read-write mode must be set")
		}
		m.readOnly = *wanted.ReadOnly
	}
	// Every read-only transaction here is already what DEFERRABLE waits for: serializable, and safe from aborts.
	if wanted.Deferrable != nil {
		if started {
			return tooLate("SET TRANSACTION [NOT] DEFERRABLE must be called")
		}
		m.deferrable = *wanted.Deferrable
	}
	s.applyModes(m)
	return nil
}
