// Package delimited reads and writes CSV and its relatives. The reader finds the delimiter and the header from the
// first rows. It leaves out only rows that hold no data, and says so; at a row that may or may not be data, it stops.
package delimited

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"

	"ankerdb/transfer/record"
	"ankerdb/transfer/spelling"
)

// NoHeader is the Header of a file that starts with data.
const NoHeader = -1

// Options overrule what the reader would find out. Delimiter and Header are found if they are zero.
type Options struct {
	Dialect
	// Header is the line of the column names.
	Header int64
	// Skip lists the lines on which rows start that are to be left out.
	Skip []int64
	// Pad fills short rows with NULL.
	Pad bool
	// Verbatim takes every row below the header for data.
	Verbatim bool
}

// Reader is a record.Reader.
type Reader struct {
	options Options
	window  *record.Window
	scanner *scanner
	columns []record.Column
	// usualWidth exceeds the number of columns if rows end in a delimiter and the header does not.
	usualWidth int
	line       int64
	// totals is the label of the last row, if that looks like a sum of the others.
	totals                   string
	rows, emptyRows, headers int64
	unquoted                 bool
	notes                    []string
}

var separatorLine = regexp.MustCompile(`^"?(?i:sep)=([[:punct:]\t ])"?[,;\t]*[\r\n]`)

// NewReader reads up to the first row of data.
func NewReader(w *record.Window, o Options) (*Reader, error) {
	r := &Reader{options: o, window: w}
	if match := separatorLine.FindSubmatch(w.Data); match != nil {
		if o.Delimiter == 0 {
			o.Delimiter = match[1][0]
		}
		w.Advance(record.LineSize(w.Data), 1)
	}
	if err := r.skipTo(o.Header); err != nil {
		return nil, err
	}
	s, err := sampleOf(w, o)
	if err != nil {
		return nil, err
	}
	r.scanner, r.usualWidth = newScanner(s.Dialect), s.width
	if s.Delimiter != ',' && s.Delimiter != noDelimiter && r.options.Delimiter == 0 {
		r.notes = append(r.notes, fmt.Sprintf("fields are separated by %q", s.Delimiter))
	}
	if o.Header == NoHeader {
		r.columns = make([]record.Column, max(1, s.width))
		return r, nil
	}
	return r, r.readHeader(s)
}

func sampleOf(w *record.Window, o Options) (s sample, err error) {
	for {
		if o.Delimiter != 0 {
			s = takeSample(w, o.Dialect, o.Skip)
		} else if s, err = chooseDelimiter(w, o); err != nil {
			return s, err
		}
		if len(s.rows) > 2 || w.Final && len(s.rows) > 0 {
			return s, nil
		} else if w.Final && o.Header > 1 {
			return s, fmt.Errorf("--header names line %d, but the file ends before it", o.Header)
		} else if w.Final {
			return s, record.ErrEmpty
		}
		if err := w.Extend(); err != nil {
			return s, err
		}
	}
}

func (r *Reader) skipTo(line int64) error {
	for w := r.window; w.Line < line && (len(w.Data) > 0 || !w.Final); {
		if err := w.SkipLine(); err != nil {
			return err
		}
	}
	return nil
}

func (r *Reader) readHeader(s sample) (err error) {
	header := 0
	if r.options.Header == 0 {
		if header, err = s.findHeader(); err != nil {
			return err
		}
	}
	if header > 0 {
		r.notes = append(r.notes, fmt.Sprintf("the header is line %d; left out what is above it, from %s on", s.rows[header].line, s.show(s.rows[0])))
	}
	if !r.options.Verbatim {
		if err := s.checkUnits(header + 1); err != nil {
			return err
		}
	}
	if err := r.skipTo(s.rows[header].line); err != nil {
		return err
	}
	fields, err := r.scan()
	if err != nil {
		return err
	}
	for len(fields) > max(1, s.width) && isBlank(fields[len(fields)-1:]) {
		fields = fields[:len(fields)-1]
	}
	for _, f := range fields {
		r.columns = append(r.columns, record.Column{Name: string(spelling.Trim(f.Text))})
		r.unquoted = r.unquoted || f.Kind == record.Bare
	}
	// One row with a delimiter too many is a mistake; only a habit is not.
	if slices.ContainsFunc(s.rows[header+1:], func(r row) bool { return len(r.cells) == len(fields) }) {
		r.usualWidth = len(fields)
	}
	return nil
}

// scan consumes the next row that is not to be skipped.
func (r *Reader) scan() ([]record.Field, error) {
	for w := r.window; ; {
		if len(w.Data) == 0 && w.Final {
			return nil, io.EOF
		}
		size, err := r.scanner.scan(w.Data, w.Final)
		line, skipped := w.Line, slices.Contains(r.options.Skip, w.Line)
		switch {
		case err == nil:
			if r.scanner.lines > 1 && !r.options.Verbatim {
				r.scanner.unifyLineEnds(w.Data[:size])
			}
			if w.Advance(size, r.scanner.lines); !skipped {
				r.line = line
				return r.scanner.fields, nil
			}
		case errors.Is(err, record.ErrShort):
			err = w.Extend()
		case skipped:
			err = w.SkipLine()
		default:
			err = record.Errorf(line, "%w", err)
		}
		if err != nil {
			return nil, err
		}
	}
}

// Next implements record.Reader.
func (r *Reader) Next() ([]record.Field, error) {
	for last := r.line; ; {
		fields, err := r.scan()
		if errors.Is(err, io.EOF) && r.totals != "" && r.rows > 1 {
			return nil, record.Errorf(last, "the last row, %s, looks like totals; leave it out with --skip %d, or load it with --verbatim", record.Show(r.totals), last)
		} else if err != nil {
			return nil, err
		}
		if r.isData(fields) {
			r.rows++
			return r.fit(fields)
		}
	}
}

func (r *Reader) isData(fields []record.Field) bool {
	switch {
	case r.options.Verbatim && len(fields) == len(r.columns):
		return true
	case isBlank(fields) || isFence(fields):
		if len(fields) > 1 || len(r.columns) == 1 {
			r.emptyRows++
		}
		return false
	case r.repeatsHeader(fields):
		r.headers++
		return false
	}
	r.totals = totalsLabel(fields)
	return true
}

// repeatsHeader recognises the start of another file that was appended to the first.
func (r *Reader) repeatsHeader(fields []record.Field) bool {
	if len(fields) != len(r.columns) || len(fields) < 2 {
		return false
	}
	for i := len(fields) - 1; i > 0; i-- {
		if string(spelling.Trim(fields[i].Text)) != r.columns[i].Name {
			return false
		}
	}
	return string(bytes.Trim(fields[0].Text, "\ufeff\" ")) == r.columns[0].Name
}

var totalsWord = regexp.MustCompile(`^(?i:(grand )?totals?|totale|totaal|sum|summe|gesamt|gesamtergebnis):?$`)

// totalsLabel returns the word with which a row of nothing but numbers calls itself a sum.
func totalsLabel(fields []record.Field) string {
	first := slices.IndexFunc(fields, func(f record.Field) bool { return len(f.Text) > 0 })
	label := spelling.Trim(fields[first].Text)
	if len(label) < 3 || len(fields) == 1 || bytes.IndexByte([]byte("tsg"), label[0]|0x20) < 0 || !totalsWord.Match(label) {
		return ""
	}
	if slices.ContainsFunc(fields[first+1:], func(f record.Field) bool { return isWord(string(spelling.Trim(f.Text))) }) {
		return ""
	}
	return string(label)
}

// fit gives a row one field for each column.
func (r *Reader) fit(fields []record.Field) ([]record.Field, error) {
	switch width := len(r.columns); {
	case len(fields) == width:
	case len(fields) > width && (len(fields) == r.usualWidth || r.options.Pad) && isBlank(fields[width:]):
		fields = fields[:width]
	case len(fields) > width:
		return nil, record.Errorf(r.line, "found %d fields for %s; put values that hold %q in quotes, or leave the row out with --skip %d",
			len(fields), record.Count(int64(width), "column"), r.scanner.Delimiter, r.line)
	case !r.options.Pad:
		return nil, record.Errorf(r.line, "found %s for %d columns; fill short rows with NULL with --pad-rows, or leave this one out with --skip %d",
			record.Count(int64(len(fields)), "field"), width, r.line)
	default:
		fields = append(fields, make([]record.Field, width-len(fields))...)
	}
	for i := range fields {
		f := &fields[i]
		if f.Kind != record.Bare {
			continue
		}
		r.unquoted = true
		// Exports write ="007" to keep a spreadsheet from dropping the zeros.
		if n := len(f.Text); n > 2 && f.Text[0] == '=' && f.Text[1] == '"' && bytes.IndexByte(f.Text[2:], '"') == n-3 && !r.options.Verbatim {
			f.Text, f.Kind = f.Text[2:n-1], record.String
		}
	}
	return fields, nil
}

// Columns implements record.Reader.
func (r *Reader) Columns() []record.Column { return r.columns }

// Line implements record.Reader.
func (r *Reader) Line() int64 { return r.line }

// Delimiter is the one in use.
func (r *Reader) Delimiter() byte { return r.scanner.Delimiter }

// QuotesAll reports whether every field so far was in quotes. Such a file has no other way than "" to write NULL.
func (r *Reader) QuotesAll() bool { return !r.unquoted }

// Notes implements record.Reader.
func (r *Reader) Notes() []string {
	notes := slices.Clone(r.notes)
	if r.emptyRows > 0 {
		notes = append(notes, fmt.Sprintf("left out %s; --verbatim loads such rows as NULL", record.Count(r.emptyRows, "empty row")))
	}
	if r.headers > 0 {
		notes = append(notes, "left out "+record.Count(r.headers, "repeated header"))
	}
	return notes
}
