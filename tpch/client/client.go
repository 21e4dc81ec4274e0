// Package client opens connections for the TPC-H tools and turns the usual failures into advice.
// Cancelling a context also cancels the running statement on the server, so an interrupted tool leaves no work behind.
package client

import (
	"context"
	"errors"
	"fmt"
	"net"
	"strconv"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgconn/ctxwatch"
)

const (
	connectTimeout = 10 * time.Second
	// gracePeriod is how long the server may take to answer a cancel request or a goodbye.
	gracePeriod = 2 * time.Second
)

// ErrNotLoaded is wrapped by errors that a load would cure.
var ErrNotLoaded = errors.New(`the TPC-H tables are not loaded; run "ankerd tpch load" first`)

// Connect opens a connection. An isolation level, unless empty, becomes the session's default.
func Connect(ctx context.Context, dsn, isolation string) (*pgconn.PgConn, error) {
	config, err := pgconn.ParseConfig(dsn)
	if err != nil {
		return nil, fmt.Errorf("invalid DSN: %w", err)
	}
	if config.ConnectTimeout == 0 {
		config.ConnectTimeout = connectTimeout
	}
	if isolation != "" {
		config.RuntimeParams["default_transaction_isolation"] = isolation
	}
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

// Exec runs SQL and discards its results.
func Exec(ctx context.Context, conn *pgconn.PgConn, sql string) error {
	return Explain(conn.Exec(ctx, sql).Close())
}

// Query runs SQL and passes each row to visit as text, which is valid only during the call.
func Query(ctx context.Context, conn *pgconn.PgConn, sql string, visit func(row [][]byte)) error {
	results := conn.Exec(ctx, sql)
	for results.NextResult() {
		rows := results.ResultReader()
		for rows.NextRow() {
			visit(rows.Values())
		}
		_, _ = rows.Close() // results.Close returns the same error
	}
	return Explain(results.Close())
}

// CountRows returns the size of one of schema.Tables. An empty table counts as not loaded.
func CountRows(ctx context.Context, conn *pgconn.PgConn, table string) (int64, error) {
	var count string
	if err := Query(ctx, conn, "SELECT count(*) FROM "+table, func(row [][]byte) { count = string(row[0]) }); err != nil {
		return 0, err
	}
	if count == "0" {
		return 0, fmt.Errorf("%w (%s is empty)", ErrNotLoaded, table)
	}
	return strconv.ParseInt(count, 10, 64)
}

// Explain marks a missing table as ErrNotLoaded, and adds the detail that a server error's own text leaves out.
func Explain(err error) error {
	failure, found := errors.AsType[*pgconn.PgError](err)
	switch {
	case !found:
		return err
	case failure.Code == "42P01":
		return fmt.Errorf("%w (%s)", ErrNotLoaded, failure.Message)
	case failure.Detail != "":
		return fmt.Errorf("%w: %s", err, failure.Detail)
	}
	return err
}
