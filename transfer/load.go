package transfer

import (
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"ankerdb/transfer/record"
)

var errChanged = errors.New("the file changed while it was read")

// prepare settles how each column is read.
func (f *file) prepare() (err error) {
	if len(f.columns) == 0 {
		return f.errorf("no column is left to load")
	}
	for _, c := range f.columns {
		if c.converter, err = f.survey.Converter(c.index, c.target.Target); err != nil {
			return f.errorf("column %s: %w", c.plain, err)
		}
		for _, note := range c.converter.Notes {
			// Many files would each add a note with an example of their own.
			const most = 6
			if len(c.target.notes) < most && !slices.Contains(c.target.notes, note) {
				c.target.notes = append(c.target.notes, note)
			}
		}
	}
	return nil
}

// load is the second pass.
func (f *file) load(ctx context.Context, conn *pgconn.PgConn) (rows int64, err error) {
	names := make([]string, len(f.columns))
	for i, c := range f.columns {
		names[i] = quote(c.target.name)
	}
	in, out := io.Pipe()
	converted := make(chan error, 1)
	go func() {
		err := f.read(func(reader record.Reader) error { return f.writeRows(reader, out) })
		out.CloseWithError(err)
		converted <- err
	}()
	tag, err := conn.CopyFrom(ctx, in, fmt.Sprintf("COPY %s (%s) FROM STDIN", f.options.Table.sql, strings.Join(names, ", ")))
	in.Close()
	switch failure := <-converted; {
	case failure != nil && !errors.Is(failure, io.ErrClosedPipe):
		return 0, f.errorf("%w", failure)
	case err != nil:
		return 0, f.errorf("%w", f.locate(err))
	case !f.parquet && tag.RowsAffected() != f.rows:
		return 0, f.errorf("%w", errChanged)
	}
	return tag.RowsAffected(), nil
}

func (f *file) writeRows(reader record.Reader, out io.Writer) error {
	const batchSize = 60 << 10
	var batch []byte
	for {
		fields, err := reader.Next()
		if errors.Is(err, io.EOF) {
			_, err = out.Write(batch)
			return err
		} else if err != nil {
			return err
		}
		for _, c := range f.columns {
			var field record.Field
			if c.index < len(fields) {
				field = fields[c.index]
			}
			if batch, err = c.converter.Append(batch, field); err != nil {
				return fmt.Errorf("%s, column %s: %w", f.place(reader.Line()), c.plain, err)
			}
			batch = append(batch, '\t')
		}
		if batch[len(batch)-1] = '\n'; len(batch) >= batchSize {
			if _, err := out.Write(batch); err != nil {
				return err
			}
			batch = batch[:0]
		}
	}
}

func (f *file) place(line int64) string {
	if f.parquet {
		return fmt.Sprint("row ", line)
	}
	return fmt.Sprint("line ", line)
}

var copyContext = regexp.MustCompile(`(?m)^COPY .*?, line (\d+)(, column [^:]*)?`)

// locate names the line of a row that the server refused. The server counts rows, so the file is read again up to that one.
func (f *file) locate(err error) error {
	refusal, ok := errors.AsType[*pgconn.PgError](err)
	if !ok {
		return err
	}
	match := copyContext.FindStringSubmatch(refusal.Where)
	if match == nil {
		return explain(err)
	}
	row, _ := strconv.ParseInt(match[1], 10, 64)
	var line int64
	if failure := f.read(func(reader record.Reader) (err error) {
		for ; row > 0 && err == nil; row-- {
			_, err = reader.Next()
		}
		line = reader.Line()
		return err
	}); failure != nil {
		return errors.Join(explain(err), failure)
	}
	return fmt.Errorf("%s%s: %w", f.place(line), match[2], explain(err))
}
