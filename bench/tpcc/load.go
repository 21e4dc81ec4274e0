package tpcc

import (
	"context"
	"fmt"
	"io"

	"github.com/jackc/pgx/v5/pgconn"

	"ankerdb/tpch/client"
)

// Load replaces the twelve tables, and leaves the server with statistics and with no upkeep outstanding.
func (db Database) Load(ctx context.Context, dsn string) error {
	conn, err := client.Connect(ctx, dsn, "")
	if err != nil {
		return err
	}
	defer client.Close(conn)
	for _, t := range tables {
		if err := db.loadTable(ctx, conn, t); err != nil {
			return fmt.Errorf("loading %s: %w", t.name, err)
		}
	}
	if err := execute(ctx, conn, secondaryIndexes...); err != nil {
		return err
	}
	return execute(ctx, conn, "VACUUM ANALYZE", "CHECKPOINT")
}

func (db Database) loadTable(ctx context.Context, conn *pgconn.PgConn, t table) error {
	if err := execute(ctx, conn, "DROP TABLE IF EXISTS "+t.name, "CREATE TABLE "+t.name+" ("+t.columns+")"); err != nil {
		return err
	}
	in, out := io.Pipe()
	defer in.Close()
	go func() { out.CloseWithError(db.write(t, out)) }()
	if _, err := conn.CopyFrom(ctx, in, "COPY "+t.name+" FROM STDIN"); err != nil || t.key == "" {
		return err
	}
	return execute(ctx, conn, "ALTER TABLE "+t.name+" ADD PRIMARY KEY ("+t.key+")")
}

func execute(ctx context.Context, conn *pgconn.PgConn, statements ...string) error {
	for _, sql := range statements {
		if err := conn.Exec(ctx, sql).Close(); err != nil {
			return fmt.Errorf("%s: %w", sql, err)
		}
	}
	return nil
}
