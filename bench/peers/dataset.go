package main

import (
	"bufio"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"ankerdb/tpch"
	"ankerdb/tpch/client"
	"ankerdb/tpch/generate"
	"ankerdb/tpch/schema"
)

// dataset is a directory with one CSV file for each TPC-H table.
type dataset string

func (d dataset) file(table schema.Table) string { return filepath.Join(string(d), table.Name+".csv") }

// dataset generates the files of a scale factor, once in a run.
func (l *lab) dataset(ctx context.Context, scale float64) (dataset, error) {
	dir := filepath.Join(l.dir, fmt.Sprint("sf", scale))
	if _, err := os.Stat(dir); err == nil {
		return dataset(dir), nil
	}
	log.Printf("generating SF%g", scale)
	generator, err := generate.New(scale)
	if err != nil {
		return "", err
	}
	partial, err := os.MkdirTemp(l.dir, "partial-")
	if err != nil {
		return "", err
	}
	for _, table := range schema.Tables {
		if err := writeCSV(ctx, dataset(partial).file(table), generator.Table(table.Name)); err != nil {
			return "", err
		}
	}
	return dataset(dir), os.Rename(partial, dir)
}

// writeCSV relies on generated text needing no escapes. It syncs the file, so that no measurement pays for writing it.
func writeCSV(ctx context.Context, path string, rows generate.Table) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	defer file.Close()
	in, out := io.Pipe()
	defer in.Close()
	go func() { out.CloseWithError(rows.Stream(out, func(float64) {})) }()
	lines, records := bufio.NewScanner(in), csv.NewWriter(bufio.NewWriterSize(file, 1<<20))
	lines.Buffer(make([]byte, 1<<20), 1<<20)
	for ctx.Err() == nil && lines.Scan() {
		if err := records.Write(strings.Split(lines.Text(), "\t")); err != nil {
			return err
		}
	}
	records.Flush()
	return errors.Join(ctx.Err(), lines.Err(), records.Error(), file.Sync())
}

// load returns the seconds that COPY and the primary keys took. Statistics follow, untimed.
func (d dataset) load(ctx context.Context, dsn string) (float64, error) {
	conn, err := client.Connect(ctx, dsn, "")
	if err != nil {
		return 0, err
	}
	defer client.Close(conn)
	start := time.Now()
	for _, table := range schema.Tables {
		if err := d.loadTable(ctx, conn, table); err != nil {
			return 0, fmt.Errorf("loading %s: %w", table.Name, err)
		}
	}
	seconds := time.Since(start).Seconds()
	return seconds, execute(ctx, dsn, tpch.FinishingStatements(false)...)
}

func (d dataset) loadTable(ctx context.Context, conn *pgconn.PgConn, table schema.Table) error {
	file, err := os.Open(d.file(table))
	if err != nil {
		return err
	}
	defer file.Close()
	if err := client.Exec(ctx, conn, "DROP TABLE IF EXISTS "+table.Name+"; "+table.Create()); err != nil {
		return err
	}
	if _, err := conn.CopyFrom(ctx, file, "COPY "+table.Name+" FROM STDIN (FORMAT csv)"); err != nil {
		return err
	}
	return client.Exec(ctx, conn, table.AddKey())
}

// withLoadedAnker runs work against a new server that has just loaded TPC-H data in loadSeconds.
func (l *lab) withLoadedAnker(ctx context.Context, mode string, scale float64, work func(a *anker, loadSeconds float64) error) error {
	data, err := l.dataset(ctx, scale)
	if err != nil {
		return err
	}
	return l.withAnker(ctx, mode, func(a *anker) error {
		log.Printf("AnKerDB %s: SF%g", mode, scale)
		seconds, err := data.load(ctx, a.dsn)
		if err != nil {
			return err
		}
		return work(a, seconds)
	})
}

// loadPostgres also vacuums, so that autovacuum finds nothing to do during a later measurement.
func (l *lab) loadPostgres(ctx context.Context, dsn string) (seconds float64, err error) {
	data, err := l.dataset(ctx, l.scale)
	if err != nil {
		return 0, err
	}
	log.Printf("PostgreSQL: loading SF%g", l.scale)
	if seconds, err = data.load(ctx, dsn); err != nil {
		return 0, err
	}
	l.postgres.loaded = true
	return seconds, execute(ctx, dsn, "VACUUM", "CHECKPOINT")
}
