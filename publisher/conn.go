// Package publisher is a client of a PostgreSQL that publishes tables by logical replication: it describes them,
// copies them from a snapshot, and streams their changes.
//
// No error of this package holds the connection string. Each is a *Failure.
package publisher

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"strings"
	"time"

	"github.com/jackc/pglogrepl"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgproto3"

	"ankerdb/sqlstate"
)

// LSN is a position in the publisher's log.
type LSN = pglogrepl.LSN

// Failure is an error of the publisher, or of the way to it.
type Failure struct{ Cause *sqlstate.Error }

func (f *Failure) Error() string { return f.Cause.Message }
func (f *Failure) Unwrap() error { return f.Cause }

// IsLasting reports whether trying again is of no use, as when the slot or a publication is gone.
func (f *Failure) IsLasting() bool {
	code := f.Cause.Code
	return code == sqlstate.UndefinedObject || code == sqlstate.ObjectNotInPrerequisiteState || code == sqlstate.FeatureNotSupported ||
		strings.HasPrefix(string(code), "22")
}

func failf(code sqlstate.Code, format string, args ...any) *Failure {
	return &Failure{sqlstate.Errorf(code, format, args...)}
}

// failed says what could not be done, and passes nil through.
func failed(action string, err error) error {
	if err == nil {
		return nil
	}
	if remote, ok := errors.AsType[*pgconn.PgError](err); ok {
		f := failf(sqlstate.Code(remote.Code), "could not %s on the publisher: %s", action, remote.Message)
		f.Cause.Detail, f.Cause.Hint = remote.Detail, remote.Hint
		return f
	}
	if large, ok := errors.AsType[*pgproto3.ExceededMaxBodyLenErr](err); ok {
		return failf(sqlstate.OutOfMemory, "out of memory: a row of %d bytes from the publisher is too large for the memory limit", large.ActualBodyLen)
	}
	return failf(sqlstate.ConnectionFailure, "could not %s on the publisher: %v", action, err)
}

const connectTimeout = 30 * time.Second

// fixedSettings give every value one text that loses nothing, and keep the publisher's own settings from cutting a copy short.
var fixedSettings = map[string]string{
	"replication": "database", "client_encoding": "UTF8", "datestyle": "ISO", "intervalstyle": "postgres", "timezone": "UTC",
	"extra_float_digits": "3", "bytea_output": "hex", "standard_conforming_strings": "on", "search_path": "", "row_security": "off",
	"statement_timeout": "0", "lock_timeout": "0", "idle_in_transaction_session_timeout": "0",
}

// Conn is a replication connection. It belongs to one goroutine, and ends with the context that it was made in.
type Conn struct {
	pg      *pgconn.PgConn
	ctx     context.Context
	unwatch func() bool
}

func parseConnection(connection string) (*pgconn.Config, error) {
	config, err := pgconn.ParseConfig(connection)
	if err != nil {
		// The library's message quotes the string.
		return nil, &Failure{sqlstate.Errorf(sqlstate.SyntaxError, "invalid connection string").
			WithDetail("It is malformed, or names a file or a service that cannot be read. It is not shown, since it may hold a password.")}
	}
	return config, nil
}

// CheckConnection fails if a connection string cannot be read.
func CheckConnection(connection string) error {
	_, err := parseConnection(connection)
	return err
}

// Connect logs in under an application name, unless the string gives one. It will refuse a row of more than largestRow bytes.
func Connect(ctx context.Context, connection, application string, largestRow int) (*Conn, error) {
	config, err := parseConnection(connection)
	if err != nil {
		return nil, err
	}
	config.RuntimeParams["application_name"] = cmp.Or(config.RuntimeParams["application_name"], application)
	maps.Copy(config.RuntimeParams, fixedSettings)
	config.ConnectTimeout = cmp.Or(config.ConnectTimeout, connectTimeout)
	pg, err := pgconn.ConnectConfig(ctx, config)
	if err != nil {
		if described, ok := errors.AsType[*pgconn.ConnectError](err); ok {
			err = described.Unwrap()
		}
		return nil, failf(sqlstate.ConnectionFailure, "could not connect to the publisher: %s", strings.Join(strings.Fields(err.Error()), " "))
	}
	pg.Frontend().SetMaxBodyLen(largestRow)
	socket := pg.Conn()
	return &Conn{pg, ctx, context.AfterFunc(ctx, func() { _ = socket.Close() })}, nil
}

// Close ends the connection, and with it any snapshot and temporary slot.
func (c *Conn) Close() {
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	c.unwatch()
	_ = c.pg.Close(ctx) // the socket is closed in any case
	// After an interruption, the library asks the publisher in the background to cancel the command.
	select {
	case <-c.pg.CleanupDone():
	case <-ctx.Done():
	}
}

// query returns the rows of the last statement. A replication connection takes no parameters.
func (c *Conn) query(action, format string, args ...any) ([][][]byte, error) {
	results, err := c.pg.Exec(c.ctx, fmt.Sprintf(format, args...)).ReadAll()
	if err != nil || len(results) == 0 {
		return nil, failed(action, err)
	}
	return results[len(results)-1].Rows, nil
}

// receive returns the next message of a COPY or a stream. The deadline is the socket's, which costs nothing for each message.
func (c *Conn) receive() (pgproto3.BackendMessage, error) {
	message, err := c.pg.ReceiveMessage(context.Background())
	if refusal, ok := message.(*pgproto3.ErrorResponse); ok {
		return nil, pgconn.ErrorResponseToPgError(refusal)
	}
	return message, err
}

// Literal quotes a string for SQL.
func Literal(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

func identifier(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

func listOf(items []string, quote func(string) string) string {
	quoted := make([]string, len(items))
	for i, item := range items {
		quoted[i] = quote(item)
	}
	return strings.Join(quoted, ", ")
}
