package tpch

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"ankerdb/tpch/client"
	"ankerdb/tpch/generate"
	"ankerdb/tpch/schema"
	"ankerdb/tpch/tblfile"
)

// LoadOptions say what Load loads.
type LoadOptions struct {
	Scale    float64   // the scale factor to generate; unused with From
	From     string    // a directory of dbgen's .tbl files to read instead
	Indexes  bool      // also create the secondary indexes that a row store needs
	Progress io.Writer // gets bars if it is a terminal and lines if not; nil for silence
}

// source is one table's rows in COPY's text format.
type source interface {
	Stream(w io.Writer, progress func(done float64)) error
}

func defineLoad(flags *flag.FlagSet) action {
	var options LoadOptions
	flags.Float64Var(&options.Scale, "sf", 0.1, "the scale `factor`; 1 is about 1 GB of text")
	flags.StringVar(&options.From, "from", "", "read dbgen's .tbl files from this `directory` instead")
	flags.BoolVar(&options.Indexes, "indexes", false, "add the secondary indexes that a row store such as PostgreSQL needs")
	return func(ctx context.Context, call invocation) error {
		given := map[string]bool{}
		flags.Visit(func(f *flag.Flag) { given[f.Name] = true })
		if given["from"] && given["sf"] {
			return usagef("--sf and --from exclude each other: the files have their own scale")
		}
		if given["from"] && options.From == "" {
			return usagef("--from must name a directory")
		}
		if _, err := generate.New(options.Scale); err != nil {
			return UsageError{err}
		}
		options.Progress = call.stderr
		start := time.Now()
		if err := Load(ctx, call.dsn, options); err != nil {
			return err
		}
		_, err := fmt.Fprintf(call.stdout, "Loaded the %d TPC-H tables in %.1f s.\n", len(schema.Tables), time.Since(start).Seconds())
		return err
	}
}

// Load replaces the eight TPC-H tables in one transaction, so a failure leaves the old ones as they were.
// Statistics and secondary indexes follow the commit.
func Load(ctx context.Context, dsn string, options LoadOptions) error {
	sources, err := options.sources()
	if err != nil {
		return err
	}
	conn, err := client.Connect(ctx, dsn, "")
	if err != nil {
		return err
	}
	defer client.Close(conn)
	progress := options.Progress
	if progress == nil {
		progress = io.Discard
	}
	if err := replaceTables(ctx, conn, sources, progress); err != nil {
		return err
	}
	for _, statement := range FinishingStatements(options.Indexes) {
		if err := client.Exec(ctx, conn, statement); err != nil {
			return fmt.Errorf("the tables are loaded, but %s failed: %w", statement, err)
		}
	}
	return nil
}

// sources returns a source for each of schema.Tables.
func (o LoadOptions) sources() ([]source, error) {
	var sources []source
	if o.From != "" {
		for _, table := range schema.Tables {
			files, err := tblfile.Find(o.From, table)
			if err != nil {
				return nil, err
			}
			sources = append(sources, files)
		}
		return sources, nil
	}
	generator, err := generate.New(o.Scale)
	if err != nil {
		return nil, err
	}
	for _, table := range schema.Tables {
		sources = append(sources, generator.Table(table.Name))
	}
	return sources, nil
}

// replaceTables leaves the transaction open if it fails; closing the connection rolls it back.
func replaceTables(ctx context.Context, conn *pgconn.PgConn, sources []source, progress io.Writer) error {
	var names []string
	for _, table := range schema.Tables {
		names = append(names, table.Name)
	}
	if err := client.Exec(ctx, conn, "BEGIN; DROP TABLE IF EXISTS "+strings.Join(names, ", ")); err != nil {
		return fmt.Errorf("dropping the old tables: %w", err)
	}
	for i, table := range schema.Tables {
		if err := loadTable(ctx, conn, table, sources[i], progress); err != nil {
			return fmt.Errorf("loading %s: %w", table.Name, err)
		}
	}
	return client.Exec(ctx, conn, "COMMIT")
}

func loadTable(ctx context.Context, conn *pgconn.PgConn, table schema.Table, rows source, progress io.Writer) error {
	meter := newLoadMeter(progress, table.Name)
	defer meter.clear()
	if err := client.Exec(ctx, conn, table.Create()); err != nil {
		return err
	}
	count, err := copyRows(ctx, conn, table.Name, rows, meter.advance)
	if err != nil {
		return err
	}
	if err := client.Exec(ctx, conn, table.AddKey()); err != nil {
		return err
	}
	meter.finish(count)
	return nil
}

func copyRows(ctx context.Context, conn *pgconn.PgConn, table string, rows source, progress func(float64)) (int64, error) {
	reader, writer := io.Pipe()
	streamed := make(chan error, 1)
	go func() {
		err := rows.Stream(writer, progress)
		writer.CloseWithError(err)
		streamed <- err
	}()
	tag, err := conn.CopyFrom(ctx, reader, "COPY "+table+" FROM STDIN")
	reader.Close() // releases a source that the server stopped listening to
	if sourceErr := <-streamed; sourceErr != nil && !errors.Is(sourceErr, io.ErrClosedPipe) {
		return 0, sourceErr
	}
	return tag.RowsAffected(), client.Explain(err)
}

// FinishingStatements returns what follows a load: statistics and, if asked for, the secondary indexes.
func FinishingStatements(indexes bool) []string {
	var statements []string
	for _, table := range schema.Tables {
		statements = append(statements, "ANALYZE "+table.Name)
	}
	if indexes {
		for _, table := range schema.Tables {
			for _, columns := range table.Indexes {
				statements = append(statements, fmt.Sprintf("CREATE INDEX ON %s (%s)", table.Name, columns))
			}
		}
	}
	return statements
}
