// Package client runs statements for the TPC-H tools and turns the usual failures into advice.
package client

import (
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/jackc/pgx/v5/pgconn"

	"ankerdb/dial"
)

// ErrNotLoaded is wrapped by errors that a load would cure.
var ErrNotLoaded = errors.New(`the TPC-H tables are not loaded; run "ankerd tpch load" first`)

// Connect opens a connection. An isolation level, unless empty, becomes the session's default.
func Connect(ctx context.Context, dsn, isolation string) (*pgconn.PgConn, error) {
	if isolation == "" {
		return dial.Connect(ctx, dsn, nil)
	}
	return dial.Connect(ctx, dsn, map[string]string{"default_transaction_isolation": isolation})
}

// Close ends the session, which rolls back an open transaction.
func Close(conn *pgconn.PgConn) { dial.Close(conn) }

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
