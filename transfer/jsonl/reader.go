// Package jsonl reads a sequence of JSON objects as rows, with a column for each key. The objects may be one on a line,
// spread over lines, or the elements of an array.
//
// The package splits objects into members itself, to keep the digits of numbers and to take the NaN and Infinity that
// Python writes. Escapes and nested values are left to encoding/json.
package jsonl

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"slices"

	"ankerdb/transfer/record"
)

// maxKeys is the number of columns that a table can have.
const maxKeys = 1600

// Reader is a record.Reader.
type Reader struct {
	window  *record.Window
	skip    []int64
	columns []record.Column
	places  map[string]int
	fields  []record.Field
	// seen marks the columns that the current object has named.
	seen    []bool
	line    int64
	inArray bool
}

var start = regexp.MustCompile("^(\\s|\x1e|(//|#|```).*[\r\n])*(\\[\\s*)?(\\{\\s*[\"}]|\\]\\s*$)")

// Recognise reports whether a text starts like JSON objects.
func Recognise(text []byte) bool { return start.Match(text[:min(len(text), 4096)]) }

// NewReader returns a reader that leaves out the objects which start on the given lines.
func NewReader(w *record.Window, skip []int64) *Reader {
	return &Reader{window: w, skip: skip, places: map[string]int{}}
}

// Next implements record.Reader.
func (r *Reader) Next() ([]record.Field, error) {
	for w := r.window; ; {
		if err := r.seekObject(); err != nil {
			return nil, err
		}
		size, err := r.readObject(w.Data)
		line, skipped := w.Line, slices.Contains(r.skip, w.Line)
		switch {
		case err == nil:
			if w.Advance(size, record.CountLineEnds(w.Data[:size])); !skipped {
				r.line = line
				return r.fields, nil
			}
		case errors.Is(err, record.ErrShort) && !w.Final:
			err = w.Extend()
		case skipped:
			err = w.SkipLine()
		case errors.Is(err, record.ErrShort):
			err = record.Errorf(line, "the file ends within the object that starts here")
		default:
			err = record.Errorf(line, "%w; correct it, or leave it out with --skip %d", err, line)
		}
		if err != nil {
			return nil, err
		}
	}
}

// seekObject passes what may stand between objects.
func (r *Reader) seekObject() (err error) {
	for w := r.window; err == nil; {
		if len(w.Data) < len("```") && !w.Final {
			err = w.Extend()
			continue
		} else if len(w.Data) == 0 && r.inArray {
			return record.Errorf(w.Line, "the file ends within an array")
		} else if len(w.Data) == 0 {
			return io.EOF
		}
		switch c := w.Data[0]; {
		case c == '{':
			return nil
		case c == '\n' || c == '\r':
			w.Advance(record.LineSize(w.Data), 1)
		case c == ' ' || c == '\t' || c == ',' || c == '\x1e':
			w.Advance(1, 0)
		case c == '[' && !r.inArray || c == ']' && r.inArray:
			r.inArray = !r.inArray
			w.Advance(1, 0)
		case bytes.HasPrefix(w.Data, []byte("\ufeff")):
			w.Advance(len("\ufeff"), 0)
		case c == '#' || bytes.HasPrefix(w.Data, []byte("//")) || bytes.HasPrefix(w.Data, []byte("```")) || slices.Contains(r.skip, w.Line):
			err = w.SkipLine()
		default:
			return record.Errorf(w.Line, "each row must be a JSON object, but found %s", excerpt(w.Data))
		}
	}
	return err
}

// Columns implements record.Reader.
func (r *Reader) Columns() []record.Column { return r.columns }

// Line implements record.Reader.
func (r *Reader) Line() int64 { return r.line }

// Notes implements record.Reader.
func (r *Reader) Notes() []string { return nil }
