package transfer

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"ankerdb/dial"
	"ankerdb/transfer/delimited"
	"ankerdb/transfer/parquetfile"
	"ankerdb/transfer/record"
	"ankerdb/transfer/source"
)

// ExportOptions describe an export, of a Table unless there is a Query.
type ExportOptions struct {
	DSN   string
	Table TableName
	Query string
	// Path is "-" for stdout.
	Path string
	// Format is that of the path's extension, unless it is set.
	Format Format
}

var compressors = map[string]func(io.Writer) (io.WriteCloser, error){
	".gz":  func(w io.Writer) (io.WriteCloser, error) { return gzip.NewWriter(w), nil },
	".zst": func(w io.Writer) (io.WriteCloser, error) { return zstd.NewWriter(w) },
}

func (o ExportOptions) extension() string { return strings.ToLower(filepath.Ext(o.Path)) }

func (o ExportOptions) format() Format {
	if o.Path == "-" {
		return cmp.Or(o.Format, CSV)
	}
	return cmp.Or(o.Format, formatsByExtension[source.ExtensionOf(o.Path)])
}

// Check finds the mistakes that need no server.
func (o ExportOptions) Check() error {
	packed := source.ExtensionOf(o.Path) != o.extension() || o.extension() == ".zip"
	switch {
	case (o.Query == "") == (o.Table == TableName{}):
		return errors.New("name either a table with --table or a query with --query")
	case packed && compressors[o.extension()] == nil:
		return errors.New("an export is compressed as .gz or .zst only")
	case !slices.Contains([]Format{CSV, TSV, Parquet}, o.format()):
		return errors.New("end the file's name in .csv, .tsv or .parquet, or pass --format")
	case packed && o.format() == Parquet:
		return errors.New("a Parquet file is compressed within; end its name in .parquet")
	}
	return nil
}

// export is a prepared query on its way to a file.
type export struct {
	conn   *pgconn.PgConn
	fields []pgconn.FieldDescription
	rows   atomic.Int64
	notes  []string
}

// Export writes the result of one statement, which reads one snapshot. Notes and progress go to stderr.
func Export(ctx context.Context, o ExportOptions, stdout, stderr io.Writer) error {
	if err := o.Check(); err != nil {
		return err
	}
	conn, err := dial.Connect(ctx, o.DSN, map[string]string{"client_encoding": "UTF8", "datestyle": "ISO", "extra_float_digits": "3"})
	if err != nil {
		return err
	}
	defer dial.Close(conn)
	e := &export{conn: conn}
	if err := e.prepare(ctx, cmp.Or(o.Query, "SELECT * FROM "+o.Table.sql)); err != nil {
		return interrupted(ctx, err)
	}
	if o.Path == "-" {
		err = e.write(ctx, o, stdout)
	} else {
		stop := showProgress(stderr, "Exporting", unknownTotal, e.rows.Load)
		err = writeWhole(o.Path, func(out io.Writer) error { return e.write(ctx, o, out) })
		stop()
	}
	if err != nil {
		return interrupted(ctx, err)
	}
	for _, note := range e.notes {
		fmt.Fprintln(stderr, note)
	}
	if o.Path != "-" {
		fmt.Fprintf(stderr, "Exported %s to %s.\n", record.Count(e.rows.Load(), "row"), o.Path)
	}
	return nil
}

const statementName = "export"

func (e *export) prepare(ctx context.Context, sql string) error {
	if _, err := query(ctx, e.conn, "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"); err != nil {
		return err
	}
	description, err := e.conn.Prepare(ctx, statementName, sql, nil)
	if err != nil {
		return explain(err)
	} else if e.fields = description.Fields; len(e.fields) == 0 {
		return errors.New("the statement returns no columns")
	}
	return nil
}

func (e *export) run(ctx context.Context, formats []int16) rowSource {
	return func(visit func([][]byte) error) error {
		result := e.conn.ExecPrepared(ctx, statementName, nil, nil, formats)
		for result.NextRow() {
			if err := visit(result.Values()); err != nil {
				// Closing the result would first read all of it. The connection is about to be closed instead.
				return err
			}
			e.rows.Add(1)
		}
		_, err := result.Close()
		return explain(err)
	}
}

func (e *export) write(ctx context.Context, o ExportOptions, out io.Writer) (err error) {
	if o.format() == Parquet {
		return e.writeParquet(ctx, out)
	}
	delimiter := map[Format]byte{CSV: ',', TSV: '\t'}[o.format()]
	compress := compressors[o.extension()]
	if compress == nil {
		return e.writeDelimited(ctx, out, delimiter)
	}
	packed, err := compress(out)
	if err != nil {
		return err
	} else if err := e.writeDelimited(ctx, packed, delimiter); err != nil {
		return err
	}
	return packed.Close()
}

var booleanWords = map[byte][]byte{'t': []byte("true"), 'f': []byte("false")}

func (e *export) writeDelimited(ctx context.Context, out io.Writer, delimiter byte) error {
	buffered, fields := bufio.NewWriterSize(out, 256<<10), make([][]byte, len(e.fields))
	writeFields := func() error {
		_, err := buffered.Write(delimited.AppendRow(buffered.AvailableBuffer(), fields, delimiter))
		return err
	}
	for i, f := range e.fields {
		fields[i] = []byte(f.Name)
	}
	if err := writeFields(); err != nil {
		return err
	}
	if err := e.run(ctx, nil)(func(row [][]byte) error {
		for i, field := range row {
			if fields[i] = field; field != nil && e.fields[i].DataTypeOID == pgtype.BoolOID {
				fields[i] = booleanWords[field[0]]
			}
		}
		return writeFields()
	}); err != nil {
		return err
	}
	return buffered.Flush()
}

func (e *export) writeParquet(ctx context.Context, out io.Writer) error {
	names := make([]string, len(e.fields))
	for i, f := range e.fields {
		names[i] = f.Name
	}
	for i, name := range distinct(names) {
		e.fields[i].Name = name
	}
	w := parquetfile.NewWriter(e.fields)
	rows := e.run(ctx, w.Formats())
	if w.NeedsMeasure() {
		scratch, err := source.Scratch()
		if err != nil {
			return err
		}
		defer scratch.Close()
		if rows, err = spool(ctx, rows, scratch, w.Measure); err != nil {
			return err
		}
	}
	w.Start(out)
	if err := rows(w.Write); err != nil {
		return err
	}
	e.notes = w.Notes()
	return w.Close()
}
