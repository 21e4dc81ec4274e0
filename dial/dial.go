// Package dial opens connections for the command-line tools and turns the usual failures into advice.
// Cancelling a context also cancels the running statement on the server, so an interrupted tool leaves no work behind.
package dial

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgconn/ctxwatch"
)

// DefaultDSN reaches a server that was started without flags.
const DefaultDSN = "postgres://postgres@127.0.0.1:5433/postgres"

const (
	connectTimeout = 10 * time.Second
	// gracePeriod is how long the server may take to answer a cancel request or a goodbye.
	gracePeriod = 2 * time.Second
)

// Connect opens a connection whose session starts with the given settings.
func Connect(ctx context.Context, dsn string, settings map[string]string) (*pgconn.PgConn, error) {
	config, err := pgconn.ParseConfig(dsn)
	if err != nil {
		return nil, fmt.Errorf("invalid DSN: %w", err)
	}
	if config.ConnectTimeout == 0 {
		config.ConnectTimeout = connectTimeout
	}
	maps.Copy(config.RuntimeParams, settings)
	config.BuildContextWatcherHandler = func(conn *pgconn.PgConn) ctxwatch.Handler {
		return &pgconn.CancelRequestContextWatcherHandler{Conn: conn, DeadlineDelay: gracePeriod}
	}
	conn, err := pgconn.ConnectConfig(ctx, config)
	if err == nil {
		return conn, nil
	}
	// The library's error has a line for each attempt, with TLS and without; one cause is enough.
	_, address := pgconn.NetworkAddress(config.Host, config.Port)
	if refusal, found := errors.AsType[*pgconn.PgError](err); found {
		return nil, fmt.Errorf("the server at %s refused the connection: %w", address, refusal)
	}
	if failure, found := errors.AsType[*net.OpError](err); found {
		err = failure.Err
	}
	return nil, fmt.Errorf(`cannot reach a server at %s (%w); start one with "ankerd", or name another with --dsn`, address, err)
}

// Close ends the session, which rolls back an open transaction.
func Close(conn *pgconn.PgConn) {
	ctx, cancel := context.WithTimeout(context.Background(), gracePeriod)
	defer cancel()
	_ = conn.Close(ctx) // the socket is closed either way
}
