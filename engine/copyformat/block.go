package copyformat

import (
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"ankerdb/catalog"
	"ankerdb/column"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// block is a run of whole rows and what they parse to. It belongs to the
// parsing goroutine from the call of parse until a token arrives on parsed.
type block struct {
	o          *Options
	columns    []catalog.Column
	converters []converter
	zone       *time.Location
	parsed     chan struct{}

	data                  []byte
	ending                string
	startsInput, overlong bool

	rest   string
	fields []field
	chunk  chunk
	// arena holds the strings that differ from their text in data.
	arena []byte

	batch Batch
	// line counts the lines read, so it ends as the line of err if there is one.
	line         int32
	sawEndMarker bool
	err          error
	// errContext is what follows the line number in the error's context.
	errContext string
}

func newBlock(o *Options, columns []catalog.Column, zone *time.Location) *block {
	b := &block{o: o, columns: columns, zone: zone, parsed: make(chan struct{}, 1)}
	b.batch.Columns = make([]column.Batch, len(columns))
	for _, c := range columns {
		convert := newConverter(c.Type)
		convert.skipsUnquoting = !o.csv || !strings.ContainsRune("0123456789.-", rune(o.quote))
		b.converters = append(b.converters, convert)
	}
	return b
}

func (b *block) parse() {
	defer func() {
		// No caller can recover for this goroutine, and a bug must not end the process.
		if cause := recover(); cause != nil {
			b.batch.Rows, b.err = 0, fmt.Errorf("internal error in COPY: %v", cause)
		}
		b.parsed <- struct{}{}
	}()
	b.rest, b.arena, b.line = view(b.data), b.arena[:0], 0
	b.batch.Rows, b.batch.lines = 0, b.batch.lines[:0]
	for i := range b.batch.Columns {
		b.batch.Columns[i].Reset()
	}
	if b.err = b.parseLines(); b.err != nil {
		b.dropUnfinishedRow()
	}
}

func (b *block) parseLines() error {
	if b.overlong {
		b.line++
		return sqlstate.Errorf(sqlstate.ProgramLimitExceeded, "COPY line is too long").WithDetail("The limit is 1 GB.")
	}
	checkLines := types.CheckUTF8(b.rest) != nil
	// After a chunk has proved irregular, the next is tried only once that one has been passed.
	nextChunk := len(b.rest)
	for header := b.startsInput && b.o.header != noHeader; header || b.rest != ""; header = false {
		if !header && !checkLines && !b.o.lineByLine && len(b.rest) <= nextChunk {
			if b.parseChunk() {
				continue
			}
			nextChunk = len(b.rest) - chunkSize
		}
		b.line++
		line, plain := b.cutPlainLine()
		var err error
		if !plain {
			line, err = b.cutLine()
		}
		if err == nil && checkLines {
			err = types.CheckUTF8(line)
		}
		switch {
		case err != nil:
			return err
		case header:
			err = b.checkHeader(line)
		case line != "" || !b.sawEndMarker:
			err = b.parseRow(line, plain)
		}
		if err != nil {
			if b.errContext == "" {
				b.errContext = `: "` + excerpt(line) + `"`
			}
			return err
		}
	}
	return nil
}

func (b *block) checkHeader(line string) error {
	if b.o.header != matchHeader {
		return nil
	}
	count, err := b.split(line)
	if err != nil {
		return err
	}
	if count != len(b.columns) {
		return badFormat("wrong number of fields in header line: got %d, expected %d", count, len(b.columns))
	}
	for i, f := range b.fields {
		const mismatch = `column name mismatch in header line field %d: got %s, expected "%s"`
		switch name := b.columns[i].Name; {
		case f.null:
			return badFormat(mismatch, i+1, `null value ("`+b.o.null+`")`, name)
		case f.text != name:
			return badFormat(mismatch, i+1, `"`+f.text+`"`, name)
		}
	}
	return nil
}

func (b *block) parseRow(line string, plain bool) error {
	if len(b.columns) == 0 && line == "" {
		b.fields = b.fields[:0]
	} else if plain {
		b.splitPlain(line)
	} else if _, err := b.split(line); err != nil {
		return err
	}
	if len(b.fields) > len(b.columns) {
		return badFormat("extra data after last expected column")
	}
	for i, f := range b.fields {
		if err := b.store(i, f); err != nil {
			b.errContext = fmt.Sprintf(`, column %s: "%s"`, b.columns[i].Name, excerpt(f.text))
			return err
		}
	}
	if len(b.fields) < len(b.columns) {
		return badFormat(`missing data for column "%s"`, b.columns[len(b.fields)].Name)
	}
	b.batch.Rows++
	b.batch.lines = append(b.batch.lines, b.line)
	return nil
}

func (b *block) store(column int, f field) error {
	null := f.null
	if b.o.csv {
		null = f.null && !b.o.forceNotNull[column] || !f.null && b.o.forceNull[column] && f.text == b.o.null
	}
	if !null {
		return b.convert(column, f.text)
	}
	b.batch.Columns[column].Append(b.columns[column].Type, types.Null)
	return nil
}

func (b *block) dropUnfinishedRow() {
	rows := b.batch.Rows
	for i := range b.batch.Columns {
		c := &b.batch.Columns[i]
		c.Words, c.Bytes, c.Nulls = c.Words[:min(rows, len(c.Words))], c.Bytes[:min(rows, len(c.Bytes))], c.Nulls[:min(rows, len(c.Nulls))]
		if !slices.Contains(c.Nulls, true) {
			c.Nulls = c.Nulls[:0]
		}
	}
}

// excerpt shortens valid UTF-8 for an error's context.
func excerpt(text string) string {
	end := 100
	if len(text) <= end {
		return text
	}
	for !utf8.RuneStart(text[end]) {
		end--
	}
	return text[:end] + "..."
}
