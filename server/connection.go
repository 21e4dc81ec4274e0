package server

import (
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"sync/atomic"
	"time"

	"github.com/jackc/pgproto3/v2"
	"github.com/rs/zerolog"

	"ankerdb/cores"
	"ankerdb/engine"
	"ankerdb/sqlstate"
)

const (
	// maxLargeMessage limits messages that carry SQL or data, and maxSmallMessage the others, as in PostgreSQL.
	maxLargeMessage = 1<<30 - 1
	maxSmallMessage = 10_000
	// flushThreshold is the size at which output is written without waiting for its end.
	flushThreshold = 64 << 10
)

// errHungUp ends a connection whose client is not to be told why.
var errHungUp = sqlstate.Errorf(sqlstate.ConnectionFailure, "connection to client lost")

// connection is the server's side of one client. It implements engine.Client.
type connection struct {
	server *Server
	socket *cores.Socket
	// stream is the socket, or TLS over it.
	stream    io.Writer
	encrypted bool
	// idleReason is set while a deadline bounds the wait for the next message.
	idleReason *sqlstate.Error
	task       *cores.Task
	log        zerolog.Logger
	session    *engine.Session
	in         inbox
	out        []byte
	// due is the metrics.Instant at which the running statement times out, or 0.
	due atomic.Int64
	// fatal, once set, ends the connection as soon as control returns to its loop.
	fatal error

	statements map[string]*prepared
	portals    portals
	// skipping is set from an error in the extended protocol until the next Sync.
	skipping bool
	result   result
	replay   replay
	// reportSetting is sendParameterStatus, bound once to save an allocation for each round trip.
	reportSetting func(name, value string)
}

// messageRule says how the loop treats one kind of message.
type messageRule struct {
	// handle is nil for a message that is dropped.
	handle    func(*connection, []byte) error
	maxLength int
	// endsCycle marks a message that is answered with ReadyForQuery, even after an error.
	endsCycle bool
}

// messageRules has a zero maxLength for the kinds that do not exist.
var messageRules = [256]messageRule{
	'Q': {(*connection).query, maxLargeMessage, true},
	'F': {(*connection).functionCall, maxLargeMessage, true},
	'S': {(*connection).sync, maxSmallMessage, true},
	'P': {(*connection).parse, maxLargeMessage, false},
	'B': {(*connection).bind, maxLargeMessage, false},
	'D': {(*connection).describe, maxSmallMessage, false},
	'E': {(*connection).execute, maxSmallMessage, false},
	'C': {(*connection).close, maxSmallMessage, false},
	'H': {(*connection).flushRequest, maxSmallMessage, false},
	'X': {(*connection).terminate, maxSmallMessage, false},
	// A client goes on sending these until it learns that its COPY has failed.
	'd': {maxLength: maxLargeMessage},
	'c': {maxLength: maxSmallMessage},
	'f': {maxLength: maxSmallMessage},
}

func newConnection(s *Server, socket *cores.Socket) *connection {
	c := &connection{
		server:     s,
		socket:     socket,
		stream:     socket,
		task:       socket.Task(),
		log:        s.log.With().Stringer("client", socket.RemoteAddr()).Logger(),
		in:         inbox{source: socket, mark: noMark},
		statements: map[string]*prepared{},
	}
	c.reportSetting = c.sendParameterStatus
	return c
}

// Task lets the session wait without holding up the connection's loop.
func (c *connection) Task() *cores.Task { return c.task }

// Terminate ends a wait for the client. Any goroutine may call it.
func (c *connection) Terminate() {
	// Setting a deadline fails only on a socket that is closed already.
	_ = c.socket.SetReadDeadline(time.Now())
	_ = c.socket.SetWriteDeadline(time.Now().Add(farewellTimeout))
}

// Stalled implements engine.Stalling.
func (c *connection) Stalled() uint64 { return c.socket.Stalled() }

func (c *connection) serve() {
	c.guard(func() {
		if c.fatal == nil {
			c.endWith(c.startUp())
		}
		for c.fatal == nil {
			c.serveMessage()
		}
	})
	if c.session != nil {
		c.server.unregister(c.session)
		c.guard(c.session.Close)
		c.server.metrics.Connections.Dec()
	}
	c.farewell()
}

// guard turns a panic into the end of this connection.
func (c *connection) guard(work func()) {
	defer func() {
		if cause := recover(); cause != nil {
			c.log.Error().Str("panic", fmt.Sprint(cause)).Bytes("stack", debug.Stack()).Msg("connection ended by a bug")
			c.endWith(sqlstate.Errorf(sqlstate.InternalError, "internal error: %v", cause))
		}
	}()
	work()
}

// endWith makes err, unless it is nil or comes after another, the reason for which the connection ends.
func (c *connection) endWith(err error) {
	if c.fatal == nil {
		c.fatal = err
	}
}

// abort ends the connection and returns the reason, for the work in progress to fail with.
func (c *connection) abort(err error) error {
	c.endWith(err)
	return c.fatal
}

// readFailed ends the connection after a failed read, which is also how a shutdown wakes it.
func (c *connection) readFailed(err error) error {
	switch timedOut := errors.Is(err, os.ErrDeadlineExceeded); {
	case c.server.isClosing():
		return c.abort(errShutdown)
	case c.session != nil && c.session.Ended() != nil:
		return c.abort(c.session.Ended())
	case timedOut && c.session == nil:
		return c.abort(sqlstate.Errorf(sqlstate.QueryCanceled, "canceling authentication due to timeout").WithDetail("The limit is %s.", c.server.config.LoginTimeout))
	case timedOut && c.idleReason != nil:
		return c.abort(c.idleReason)
	}
	c.log.Debug().Err(err).Msg("cannot read from the client")
	return c.abort(errHungUp)
}

// farewell sends the fatal error in place of any buffered output, which may be unfinished or not yet durable.
func (c *connection) farewell() {
	if errors.Is(c.fatal, errHungUp) {
		return
	}
	reason := sqlstate.From(c.fatal)
	if reason.Code != sqlstate.AdminShutdown {
		c.log.Warn().Str("sqlstate", string(reason.Code)).Str("error", reason.Message).Msg("connection refused or ended")
	}
	c.out = c.out[:0]
	c.send(errorResponse("FATAL", reason))
	if c.socket.SetWriteDeadline(time.Now().Add(farewellTimeout)) == nil {
		_, _ = c.stream.Write(c.out) // the connection ends whether or not the client hears why
	}
}

// nextMessage reads a header and refuses a bad one before any of its body is awaited.
func (c *connection) nextMessage() (kind byte, err error) {
	kind, length, err := c.in.header()
	switch limit := messageRules[kind].maxLength; {
	case err != nil:
		return 0, c.readFailed(err)
	case limit == 0:
		return 0, c.abort(violation("invalid frontend message type %d", kind))
	case length < 0 || length > limit:
		return 0, c.abort(violation("invalid message length").WithDetail("The limit for this kind of message is %d bytes.", limit))
	}
	return kind, nil
}

func (c *connection) serveMessage() {
	kind, err := c.nextMessage()
	if c.idleReason != nil && err == nil {
		c.limitIdleTime(0, nil)
	}
	rule := &messageRules[kind]
	if err != nil || rule.handle == nil || c.skipping && kind != 'S' && kind != 'X' {
		return
	}
	body, err := c.in.body()
	if err == nil {
		if err = admitMessage(kind, body); err == nil {
			err = rule.handle(c, body)
		}
	} else if !sqlstate.Is(err, sqlstate.OutOfMemory) {
		err = c.readFailed(err)
	}
	if err != nil {
		c.failed(err, rule.endsCycle)
	} else if rule.endsCycle {
		c.readyForQuery()
	}
}

// failed deals with a message's error: it retries, ends the connection or tells the client.
func (c *connection) failed(err error, endsCycle bool) {
	if reason := c.session.Ended(); reason != nil {
		c.endWith(reason)
	}
	if c.fatal != nil {
		return
	}
	c.session.Fail(err)
	if c.retry(err) {
		return
	}
	c.expirePortals()
	reason, level := sqlstate.From(err), zerolog.DebugLevel
	if reason.Code == sqlstate.InternalError {
		level = zerolog.ErrorLevel
	}
	c.log.WithLevel(level).Str("sqlstate", string(reason.Code)).Str("error", reason.Message).Msg("statement failed")
	c.send(errorResponse("ERROR", reason))
	if endsCycle {
		// Nothing is left to commit, but the session judges what is replayable from its last Sync.
		c.endWith(c.session.Sync())
		c.readyForQuery()
		return
	}
	// The client's Flush would be skipped, so the error does not wait for one.
	c.skipping = true
	c.endWith(c.flush())
}

func (c *connection) readyForQuery() {
	status := c.session.Status()
	c.expirePortals()
	if status == 'I' {
		c.portals.dropAll()
	}
	c.session.ReportSettings(c.reportSetting)
	c.out = appendReadyForQuery(c.out, status)
	c.endWith(c.flush())
	c.beginReplayable()
	c.task.Attach()
	if settings := c.session.Settings(); status == 'I' && settings.IdleSessionTimeout > 0 {
		c.limitIdleTime(settings.IdleSessionTimeout, errIdleSession)
	} else if status != 'I' && settings.IdleInTransactionTimeout > 0 {
		c.limitIdleTime(settings.IdleInTransactionTimeout, errIdleTransaction)
	}
}

// limitIdleTime sets the deadline for the next message, or lifts it if reason is nil.
func (c *connection) limitIdleTime(limit time.Duration, reason *sqlstate.Error) {
	var deadline time.Time
	if c.idleReason = reason; reason != nil {
		deadline = time.Now().Add(limit)
	}
	// That may have replaced the deadline by which someone ends the session.
	if c.endWith(c.socket.SetReadDeadline(deadline)); c.session.Ended() != nil {
		c.Terminate()
	}
}

func (c *connection) functionCall([]byte) error {
	return sqlstate.Unsupported("the function call protocol")
}

func (c *connection) terminate([]byte) error { return c.abort(errHungUp) }

func (c *connection) send(message pgproto3.BackendMessage) {
	if out, err := message.Encode(c.out); err != nil {
		c.endWith(err)
	} else {
		c.out = out
	}
}

func (c *connection) sendParameterStatus(name, value string) {
	c.send(&pgproto3.ParameterStatus{Name: name, Value: value})
}

// flush writes the buffered output. Any error that it returns has ended the connection.
func (c *connection) flush() error {
	if c.fatal != nil || len(c.out) == 0 {
		return c.fatal
	}
	c.endReplayable()
	if c.session != nil {
		if err := c.session.AwaitDurable(); err != nil {
			return c.abort(err)
		}
	}
	if _, err := c.stream.Write(c.out); err != nil {
		c.log.Debug().Err(err).Msg("cannot write to the client")
		return c.abort(errHungUp)
	}
	if c.out = c.out[:0]; cap(c.out) > maxIdleBufferSize {
		c.out = nil
	}
	return nil
}

func (c *connection) flushIfFull() error {
	if len(c.out) < flushThreshold {
		return nil
	}
	return c.flush()
}
