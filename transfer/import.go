// Package transfer moves rows between files and tables: it is "ankerd import" and "ankerd export".
//
// It is a plain wire client and imports nothing of the server, so it works with PostgreSQL as well. An import reads each
// file twice: once to find its layout and types, and once to send it through COPY, all files in one transaction.
// Memory does not grow with the number of rows.
package transfer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"golang.org/x/text/encoding"

	"ankerdb/dial"
	"ankerdb/transfer/delimited"
	"ankerdb/transfer/infer"
	"ankerdb/transfer/record"
	"ankerdb/transfer/source"
)

// ImportOptions describe an import. What is zero is found out from the files.
type ImportOptions struct {
	DSN   string
	Table TableName
	// Paths may hold "-" for Stdin.
	Paths    []string
	Stdin    io.Reader
	Format   Format
	Encoding encoding.Encoding
	Layout   delimited.Options
	Values   infer.Options
	// Types maps columns to their types in a new table.
	Types map[string]string
	// Ignore lists columns that are not loaded.
	Ignore []string
}

// Import loads all rows of the files or none. It says what it inferred on stdout, and shows its progress on stderr.
func Import(ctx context.Context, o ImportOptions, stdout, stderr io.Writer) error {
	conn, err := dial.Connect(ctx, o.DSN, map[string]string{"client_encoding": "UTF8"})
	if err != nil {
		return err
	}
	defer dial.Close(conn)
	rows, err := stage(ctx, conn, &o, stdout, stderr)
	if err != nil {
		return fmt.Errorf("nothing was imported: %w", interrupted(ctx, err))
	}
	// An interrupt must not leave the outcome unknown.
	if _, err := query(context.WithoutCancel(ctx), conn, "COMMIT"); err != nil {
		if conn.IsClosed() {
			return fmt.Errorf("the connection broke during the commit, so the table has either all of the rows or none: %w", err)
		}
		return fmt.Errorf("nothing was imported: %w", err)
	}
	fmt.Fprintf(stdout, "Imported %s into %s.\n", record.Count(rows, "row"), o.Table)
	return nil
}

// interrupted replaces whatever failure the end of ctx caused with the plain reason.
func interrupted(ctx context.Context, err error) error {
	if err != nil && ctx.Err() != nil {
		return errors.New("interrupted")
	}
	return err
}

// stage does all but commit.
func stage(ctx context.Context, conn *pgconn.PgConn, o *ImportOptions, stdout, stderr io.Writer) (rows int64, err error) {
	if err := agreeOnZone(ctx, conn, &o.Values); err != nil {
		return 0, err
	}
	set, err := source.Open(ctx, o.Paths, o.Stdin)
	if err != nil {
		return 0, err
	}
	defer set.Close()
	files, err := examineAll(set, o, stderr)
	if err != nil {
		return 0, err
	}
	if _, err := query(ctx, conn, "BEGIN"); err != nil {
		return 0, err
	}
	table, created, err := settleTable(ctx, conn, files, o)
	if err != nil {
		return 0, err
	}
	report(stdout, set, files, o.Table, table, created)
	defer showBytes(stderr, "Loading", set)()
	for _, f := range files {
		loaded, err := f.load(ctx, conn)
		if rows += loaded; err != nil {
			return 0, err
		}
	}
	return rows, nil
}

// agreeOnZone makes the server read times without an offset as the client does.
func agreeOnZone(ctx context.Context, conn *pgconn.PgConn, o *infer.Options) (err error) {
	if o.SessionZone, err = time.LoadLocation(conn.ParameterStatus("TimeZone")); err != nil {
		o.SessionZone = time.UTC
	}
	_, err = query(ctx, conn, "SELECT pg_catalog.set_config('TimeZone', $1, false)", []byte(cmp.Or(o.Zone, o.SessionZone).String()))
	return err
}

func examineAll(set *source.Set, o *ImportOptions, stderr io.Writer) (files []*file, err error) {
	if len(o.Layout.Skip) > 0 && len(set.Inputs) > 1 {
		return nil, errors.New("--skip names lines of one file, but there are several")
	}
	defer showBytes(stderr, "Reading", set)()
	for i, input := range set.Inputs {
		f := &file{Input: input, options: o}
		if err := f.examine(); errors.Is(err, record.ErrEmpty) && (len(files) > 0 || i < len(set.Inputs)-1) {
			set.Notes = append(set.Notes, f.errorf("%w", err).Error())
		} else if err != nil {
			return nil, f.errorf("%w", err)
		} else {
			files = append(files, f)
		}
	}
	for _, name := range slices.AppendSeq(slices.Clone(o.Ignore), maps.Keys(o.Types)) {
		if !slices.ContainsFunc(files, func(f *file) bool { return f.has(name) }) {
			return nil, fmt.Errorf("--type or --ignore names the column %q, which no file has", name)
		}
	}
	for _, f := range files {
		f.columns = slices.DeleteFunc(f.columns, func(c *fileColumn) bool { return slices.ContainsFunc(o.Ignore, c.isCalled) })
	}
	return files, nil
}

// settleTable finds or creates the table, and prepares the files for it.
func settleTable(ctx context.Context, conn *pgconn.PgConn, files []*file, o *ImportOptions) (table []*tableColumn, created bool, err error) {
	if table, err = describeTable(ctx, conn, o.Table); err != nil {
		return nil, false, err
	}
	if created = table == nil; created {
		table, err = createTable(ctx, conn, files, o)
	} else if len(o.Types) > 0 {
		err = fmt.Errorf("--type is for a new table, but %s exists", o.Table)
	}
	for _, f := range files {
		if err == nil && !created {
			err = f.match(table)
		}
		if err == nil {
			err = f.prepare()
		}
	}
	return table, created, err
}

// report says what was inferred: all columns of a new table, and of an existing one those that have notes.
func report(stdout io.Writer, set *source.Set, files []*file, name TableName, table []*tableColumn, created bool) {
	for _, note := range set.Notes {
		fmt.Fprintln(stdout, note)
	}
	for _, f := range files {
		for _, note := range f.notes {
			fmt.Fprintf(stdout, "%s: %s\n", f.Name, note)
		}
	}
	if created {
		fmt.Fprintf(stdout, "New table %s:\n", name)
	}
	var listing strings.Builder
	w := tabwriter.NewWriter(&listing, 0, 0, 2, ' ', 0)
	for _, c := range table {
		if quoted := strconv.Quote(c.name); created || len(c.notes) > 0 {
			fmt.Fprintf(w, "  %s\t%s\t%s\n", quoted[1:len(quoted)-1], shortTypes.Replace(c.Type), strings.Join(c.notes, ". "))
		}
	}
	w.Flush()
	for line := range strings.Lines(listing.String()) {
		fmt.Fprintln(stdout, strings.TrimRight(line, " \n"))
	}
}

var shortTypes = strings.NewReplacer(" without time zone", "", "timestamp with time zone", "timestamptz")
