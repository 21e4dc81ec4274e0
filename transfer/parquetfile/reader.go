// Package parquetfile maps Parquet's types to SQL's and back. The format itself is left to parquet-go.
package parquetfile

import (
	"encoding/hex"
	"errors"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go"

	"ankerdb/transfer/record"
)

// Reader is a record.Reader. It holds one page of each column at a time.
type Reader struct {
	columns   []record.Column
	roots     []*node
	leaves    []*leaf
	fields    []record.Field
	buffer    []byte
	row, rows int64
	notes     []string
}

// damaged does not wrap its cause, which may be an io.EOF that must not pass for the end of the rows.
func damaged(cause any) error { return fmt.Errorf("not a sound Parquet file: %v", cause) }

// contain turns the library's panics at impossible metadata into errors.
func contain(err *error) {
	if cause := recover(); cause != nil {
		*err = damaged(cause)
	}
}

// NewReader reads the schema.
func NewReader(in *io.SectionReader) (r *Reader, err error) {
	defer contain(&err)
	file, err := parquet.OpenFile(in, in.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true), parquet.ReadBufferSize(32<<10))
	if err != nil {
		return nil, damaged(err)
	}
	r = &Reader{}
	for _, group := range file.RowGroups() {
		r.rows += group.NumRows()
	}
	builder := treeBuilder{reader: r, elements: file.Metadata().Schema[1:]}
	for _, column := range file.Root().Columns() {
		root, err := builder.build(column)
		if err != nil {
			return nil, fmt.Errorf("column %s: %w", record.Show(column.Name()), err)
		}
		r.roots, r.columns = append(r.roots, root), append(r.columns, record.Column{Name: column.Name(), Type: root.sqlType()})
	}
	r.leaves, r.fields = builder.leaves, make([]record.Field, len(r.roots))
	return r, nil
}

// Next implements record.Reader.
func (r *Reader) Next() (fields []record.Field, err error) {
	defer contain(&err)
	if r.row >= r.rows {
		return nil, r.finish()
	}
	r.row++
	r.buffer = r.buffer[:0]
	for i, root := range r.roots {
		start, kind := len(r.buffer), record.Nested
		switch {
		case root.skipNull():
			kind = record.Null
		case root.shape == scalar:
			l := root.leaves[0]
			r.buffer, kind = l.format(r.buffer, l.take()), l.kind
		default:
			r.buffer = root.appendJSON(r.buffer)
		}
		r.fields[i] = record.Field{Text: r.buffer[start:], Kind: kind}
	}
	for _, l := range r.leaves {
		if l.err != nil {
			return nil, fmt.Errorf("row %d: %w", r.row, l.err)
		}
	}
	return r.fields, nil
}

func (r *Reader) finish() error {
	for _, l := range r.leaves {
		if l.more() {
			return damaged("a column has more values than the file has rows")
		} else if l.err != nil {
			return l.err
		}
	}
	return io.EOF
}

// Columns implements record.Reader.
func (r *Reader) Columns() []record.Column { return r.columns }

// Line implements record.Reader.
func (r *Reader) Line() int64 { return r.row }

// Notes implements record.Reader.
func (r *Reader) Notes() []string { return r.notes }

// leaf is a cursor over a stored column. After an error it yields NULL.
type leaf struct {
	scalarType
	pages          parquet.Pages
	page           parquet.Page
	source         parquet.ValueReader
	buffer, values []parquet.Value
	err            error
}

// more reports whether there is a next value. It may release the page of those before.
func (l *leaf) more() bool {
	for len(l.values) == 0 && l.err == nil {
		if l.page == nil {
			page, err := l.pages.ReadPage()
			if errors.Is(err, io.EOF) {
				return false
			} else if err != nil {
				l.err = damaged(err)
				break
			}
			l.page, l.source = page, page.Values()
		}
		n, err := l.source.ReadValues(l.buffer)
		if l.values = l.buffer[:n]; err != nil && !errors.Is(err, io.EOF) {
			l.err = damaged(err)
		} else if n == 0 {
			parquet.Release(l.page)
			l.page = nil
		}
	}
	return len(l.values) > 0
}

func (l *leaf) peek() parquet.Value {
	if len(l.values) > 0 || l.more() {
		return l.values[0]
	} else if l.err == nil {
		l.err = damaged("a column has fewer values than the file has rows")
	}
	return parquet.Value{}
}

func (l *leaf) take() parquet.Value {
	value := l.peek()
	l.values = l.values[min(1, len(l.values)):]
	return value
}

// appendJSON writes the next value as a part of a document.
func (l *leaf) appendJSON(out []byte) []byte {
	start := len(out)
	out = l.format(out, l.take())
	text := out[start:]
	switch {
	case l.kind == record.Nested || l.unquoted && len(text) > 0 && text[len(text)-1] != 'N' && text[len(text)-1] != 'y': // not NaN or Infinity
		return out
	case l.kind == record.Binary:
		return appendString(out[:start], `\x`+hex.EncodeToString(text))
	}
	return appendString(out[:start], string(text))
}

// appendString leaves bytes that are not UTF-8 for the server to refuse, where encoding/json would replace them.
func appendString(out []byte, text string) []byte {
	out = append(out, '"')
	for _, c := range []byte(text) {
		switch {
		case c < ' ':
			out = fmt.Appendf(out, `\u%04x`, c)
		case c == '"' || c == '\\':
			out = append(out, '\\', c)
		default:
			out = append(out, c)
		}
	}
	return append(out, '"')
}
