package engine

import (
	"io"
	"strconv"

	"ankerdb/cores"
	"ankerdb/engine/setting"
	"ankerdb/mvcc"
	"ankerdb/oltp"
	"ankerdb/snapshot"
	"ankerdb/sql/builtin"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// Client is the server's side of a connection. Its methods are called one at a time
// while Execute runs, though not always on its goroutine. If it has a method Task, the session waits through that task.
type Client interface {
	Row(values []types.Value) error
	Notice(severity string, notice *sqlstate.Error)
	// CopyIn starts a COPY FROM and returns its data.
	CopyIn(columns int) (io.Reader, error)
	// CopyOut starts a COPY TO. Each Write is one row.
	CopyOut(columns int) (io.WriteCloser, error)
	// Deallocate drops a prepared statement, or all of them if name is empty.
	Deallocate(name string) error
}

// Tag is a statement's command tag.
type Tag struct {
	Command string
	Rows    int64
	HasRows bool
}

// Append adds the tag as the protocol spells it.
func (t Tag) Append(dst []byte) []byte {
	if dst = append(dst, t.Command...); t.HasRows {
		dst = strconv.AppendInt(append(dst, ' '), t.Rows, 10)
	}
	return dst
}

// Session is one connection's state.
type Session struct {
	engine    *Engine
	database  *database
	user      string
	processID int32
	client    Client
	sendRow   oltp.Emit // client.Row, bound once
	settings  *setting.Values
	env       builtin.Env
	executor  *oltp.Executor
	cache     statementCache
	interrupter
	definitionState

	txn *mvcc.Txn
	transactionState
	// transactions counts those that have ended.
	transactions uint64
	// severalStatements is set while a simple query of more than one statement runs.
	severalStatements bool
	// leftTrace is set once the work since the last Sync could not be repeated unnoticed.
	leftTrace bool
	// lastSeen is the newest timestamp at which the session has read or committed.
	lastSeen mvcc.Timestamp
	// snapshot serves the transaction's scans, once it has any.
	snapshot *snapshot.Snapshot
}

// Connect opens a session with the given start-up settings.
func (e *Engine) Connect(user, databaseName string, options map[string]string, client Client) (*Session, error) {
	if user != superuser {
		return nil, sqlstate.Errorf(sqlstate.InvalidAuthorization, `role "%s" does not exist`, user)
	}
	settings, err := setting.New(user, options)
	if err != nil {
		return nil, err
	}
	db, err := e.enter(databaseName)
	if err != nil {
		return nil, err
	}
	s := &Session{engine: e, database: db, user: user, processID: e.processIDs.Add(1), client: client, sendRow: client.Row, settings: settings}
	s.env = builtin.Env{Zone: settings.Zone, Session: s}
	s.txn = e.versions.NewTxn(s)
	if scheduled, ok := client.(interface{ Task() *cores.Task }); ok {
		s.txn.Task = scheduled.Task()
	}
	s.task = s.txn.Task
	s.txn.See(db.created)
	s.executor = oltp.NewExecutor(s.txn, &s.env, s)
	return s, nil
}

// Close rolls back any open transaction and ends the session.
func (s *Session) Close() {
	if s.block == implicitBlock || s.block == explicitBlock {
		s.rollback(s.engine.metrics.Aborts.Rollback)
	}
	s.engine.leave(s.database)
}

// Settings returns the session's settings.
func (s *Session) Settings() *setting.Values { return s.settings }

// ProcessID returns the number by which clients know the session.
func (s *Session) ProcessID() int32 { return s.processID }

// User implements builtin.Session.
func (s *Session) User() string { return s.user }

// Database implements builtin.Session.
func (s *Session) Database() string { return s.database.name }

// AwaitDurable returns once all that the session has seen or committed would survive a crash.
func (s *Session) AwaitDurable() error { return s.txn.AwaitDurable() }

func (s *Session) notify(severity string, notice *sqlstate.Error) {
	if s.settings.Allows(severity) {
		s.client.Notice(severity, notice)
	}
}

// skipping reports the error that IF EXISTS or IF NOT EXISTS has turned into a notice.
func (s *Session) skipping(err *sqlstate.Error) {
	code := sqlstate.SuccessfulCompletion
	if err.Code == sqlstate.DuplicateTable {
		code = err.Code
	}
	s.notify("NOTICE", sqlstate.Errorf(code, "%s, skipping", err.Message))
}
