package engine

import (
	"io"
	"iter"
	"strconv"
	"strings"
	"sync"

	"ankerdb/access"
	"ankerdb/catalog"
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
	CopyIn(columns int, binary bool) (io.Reader, error)
	// CopyOut starts a COPY TO. Each Write is one row.
	CopyOut(columns int, binary bool) (io.WriteCloser, error)
	// Statements returns the prepared statements that have a name, whether SQL or the protocol made them.
	Statements() iter.Seq2[string, *Statement]
	// Statement returns one of them, or nil, and SetStatement adds one, or drops it if st is nil.
	Statement(name string) *Statement
	SetStatement(name string, st *Statement)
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
	processID int32
	client    Client
	sendRow   oltp.Emit // client.Row, bound once
	settings  *setting.Values
	env       builtin.Env
	executor  *oltp.Executor
	cache     statementCache
	interrupter
	builtin.Random
	catalogState
	identityState
	stall stall
	// sequences holds what currval and lastval need.
	sequences sequenceMemory
	insertIDs insertIDs
	doing     doing
	advisory  advisoryLocks
	// functionMu guards what functions may touch from several workers: settings, advisory locks and sequences.
	functionMu      sync.Mutex
	openCursors     map[string]*cursor
	declaredCursors uint64
	// unrunCursor, unless nil, was declared by the last statement, and its query runs before the next.
	unrunCursor *cursor

	txn *mvcc.Txn
	transactionState
	// transactions counts those that have ended.
	transactions uint64
	// severalStatements is set while a simple query of more than one statement runs.
	severalStatements bool
	// quiet is set where nobody is there to read notices.
	quiet bool
	// leftTrace is set once the work since the last Sync could not be repeated unnoticed.
	leftTrace bool
	// lastSeen is the newest timestamp at which the session has read or committed.
	lastSeen mvcc.Timestamp
	// snapshot serves the transaction's scans, once it has any.
	snapshot *snapshot.Snapshot
}

// Connect opens a session with the given start-up settings, for a user whom the caller has authenticated.
func (e *Engine) Connect(user, databaseName string, options map[string]string, client Client) (*Session, error) {
	role := e.Roles().Named(user)
	if role == nil || !role.Login {
		return nil, sqlstate.Errorf(sqlstate.InvalidAuthorization, `role "%s" is not permitted to log in`, user)
	}
	db, err := e.enter(databaseName)
	if err != nil {
		return nil, err
	}
	s, err := e.newSession(db, role, e.withStoredSettings(options, role, db), client)
	// The options may have set another role, whose privileges do not count here.
	if roles := e.Roles(); err == nil && !roles.Identity(role.ID, db.id).May(access.Connect, access.DatabaseKind, roles.Databases[db.id]) {
		err = denied(`permission denied for database "%s"`, db.name)
	}
	if err == nil {
		err = e.register(s, role)
	}
	if err != nil {
		e.leave(db)
		return nil, err
	}
	return s, nil
}

func (e *Engine) newSession(db *database, role *access.Role, options map[string]string, client Client) (_ *Session, err error) {
	s := &Session{engine: e, database: db, processID: e.processIDs.Add(1), client: client, settings: &setting.Values{}}
	s.authenticated = role.ID
	if s.settings, err = setting.New(role.Name, options, s); err != nil {
		return nil, err
	}
	s.settings.ShowServer(e.config.MaxConnections, e.config.OffersTLS)
	s.env, s.temporarySchema = builtin.Env{Zone: s.settings.Zone, Session: s}, catalog.TemporaryPrefix+strconv.Itoa(int(s.processID))
	s.txn = e.versions.NewTxn(s)
	if client != nil {
		s.sendRow = client.Row
	}
	if scheduled, ok := client.(interface{ Task() *cores.Task }); ok {
		s.txn.Task = scheduled.Task()
	}
	s.task = s.txn.Task
	s.txn.See(db.created)
	s.executor = oltp.NewExecutor(s.txn, &s.env, s)
	s.executing = s.catalog()
	return s, nil
}

// Close rolls back any open transaction and ends the session.
func (s *Session) Close() {
	s.engine.unregister(s)
	if s.block != noBlock {
		s.abandon(s.engine.metrics.Aborts.Rollback)
	}
	s.unlockAllAdvisory()
	s.quiet = true
	s.dropSchemaOnItsOwn(s.temporarySchema)
	s.engine.leave(s.database)
}

// Settings returns the session's settings.
func (s *Session) Settings() *setting.Values { return s.settings }

// ReportSettings sends the reported parameters that have changed.
func (s *Session) ReportSettings(send func(name, value string)) {
	s.identity()
	s.settings.Report(send)
}

// Input reads the text of a parameter.
func (s *Session) Input(t types.Type, text string) (types.Value, error) {
	if t.ID <= types.Char {
		return types.Parse(t, text, s.settings.Zone)
	}
	env := s.planningEnv()
	return builtin.Input(&env, t, text)
}

// TypeOf returns the type that has an OID.
func (s *Session) TypeOf(oid uint32) (types.Type, bool) {
	if oid < catalog.FirstID {
		return types.FromOID(oid)
	}
	for _, e := range s.catalog().Enums() {
		if e.ID == oid {
			return e.Type, true
		} else if e.ArrayID == oid {
			return types.ArrayOf(e.Type), true
		}
	}
	return types.Type{}, false
}

// ProcessID returns the number by which clients know the session.
func (s *Session) ProcessID() int32 { return s.processID }

// User implements builtin.Session.
func (s *Session) User() string { return s.who.Name }

// Database implements builtin.Session.
func (s *Session) Database() string { return s.database.name }

// AwaitDurable returns once all that the session has seen or committed would survive a crash.
func (s *Session) AwaitDurable() error { return s.txn.AwaitDurable() }

func (s *Session) notify(severity string, notice *sqlstate.Error) {
	if !s.quiet && s.settings.Allows(severity) {
		s.client.Notice(severity, notice)
	}
}

// skipping reports the error that IF EXISTS or IF NOT EXISTS has turned into a notice.
func (s *Session) skipping(err *sqlstate.Error) {
	code := sqlstate.SuccessfulCompletion
	if strings.Contains(err.Message, "already exists") {
		code = err.Code
	}
	s.notify("NOTICE", sqlstate.Errorf(code, "%s, skipping", err.Message))
}
