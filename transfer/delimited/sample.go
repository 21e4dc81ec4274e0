package delimited

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"ankerdb/transfer/record"
	"ankerdb/transfer/spelling"
)

const sampleRows = 200

// row is a row of a sample that is not empty.
type row struct {
	line int64
	// cells are trimmed.
	cells  []string
	filled int
	// afterGap means that an empty row comes before this one.
	afterGap bool
	// broken means that the quotes make no sense, and that cells holds the whole line.
	broken bool
}

// sample is the start of a file under one dialect.
type sample struct {
	Dialect
	rows []row
	// width is the most common number of cells, and agreeing the number of rows that have it.
	width, agreeing int
}

func takeSample(w *record.Window, d Dialect, skip []int64) sample {
	taken, s, gap := sample{Dialect: d}, newScanner(d), false
	for text, line := w.Data, w.Line; len(text) > 0 && len(taken.rows) < sampleRows; line += int64(s.lines) {
		size, err := s.scan(text, w.Final)
		if errors.Is(err, record.ErrShort) {
			break
		} else if err != nil {
			size = record.LineSize(text)
			s.fields, s.lines = []record.Field{{Text: text[:size]}}, 1
		}
		text = text[size:]
		r := row{line: line, afterGap: gap, broken: err != nil}
		for _, f := range s.fields {
			cell := string(spelling.Trim(f.Text))
			if r.cells = append(r.cells, cell); cell != "" {
				r.filled++
			}
		}
		if gap = isBlank(s.fields) || isFence(s.fields); !gap && !slices.Contains(skip, line) {
			taken.rows = append(taken.rows, r)
		}
	}
	taken.measure()
	return taken
}

func (s *sample) measure() {
	counts := map[int]int{}
	for _, r := range s.rows {
		if r.broken || len(r.cells) == 1 && r.isComment() {
			continue
		}
		// Titles may outnumber the rows of a short table, so a single cell is the width only if nothing else is.
		width := len(r.cells)
		if counts[width]++; s.width <= 1 || width > 1 && counts[width] >= s.agreeing {
			s.width, s.agreeing = width, counts[width]
		}
	}
}

func (r row) isComment() bool {
	return strings.HasPrefix(r.cells[0], "#") || strings.HasPrefix(r.cells[0], "//")
}

// isBlank recognises a row without values. Ctrl-Z ends files from DOS.
func isBlank(fields []record.Field) bool {
	for _, f := range fields {
		if text := spelling.Trim(f.Text); len(text) > 0 && string(text) != "\x1a" {
			return false
		}
	}
	return true
}

// isFence recognises the lines around a block of Markdown.
func isFence(fields []record.Field) bool {
	return len(fields) == 1 && fields[0].Kind == record.Bare && bytes.HasPrefix(fields[0].Text, []byte("```"))
}

// valueShare is the part of the cells that are numbers, dates and the like.
func (s sample) valueShare() float64 {
	values, cells := 0, 0
	for _, r := range s.rows {
		for _, cell := range r.cells {
			if cells++; isValue(cell) {
				values++
			}
		}
	}
	return float64(values) / float64(max(1, cells))
}

func isValue(cell string) bool { return spelling.IsValue([]byte(cell)) }

// splits reports whether the delimiter cuts the rows up, and is not just a character in some values.
func (s sample) splits() bool {
	if s.width < 2 {
		return false
	} else if len(s.rows[0].cells) > 1 {
		return true
	}
	table := s.rows[slices.IndexFunc(s.rows, func(r row) bool { return len(r.cells) == s.width }):]
	isNumber := func(r row) bool { return isValue(strings.Join(r.cells, string(s.Delimiter))) }
	return s.agreeing > 1 && 2*s.agreeing > len(table) && !isNumber(table[0])
}

// support is above all for a delimiter that is in every line, so that a few ragged rows do not hand the file to one
// that is only in its values. Next come the rows of equal width, less those between them that lack the delimiter.
func (s sample) support() int {
	top, unsplit := slices.IndexFunc(s.rows, func(r row) bool { return len(r.cells) == s.width }), 0
	for _, r := range s.rows[top:] {
		if len(r.cells) == 1 {
			unsplit++
		}
	}
	if top == 0 && unsplit == 0 {
		return sampleRows + s.agreeing
	}
	return s.agreeing - 2*unsplit
}

// chooseDelimiter takes the one with the most support, and then the one that gives the most values.
func chooseDelimiter(w *record.Window, o Options) (sample, error) {
	var fitting []sample
	d := o.Dialect
	for _, d.Delimiter = range []byte(",;\t|") {
		if s := takeSample(w, d, o.Skip); s.splits() {
			fitting = append(fitting, s)
		}
	}
	if len(fitting) == 0 {
		// There is one column. A byte that UTF-8 never has keeps its lines whole.
		d.Delimiter = noDelimiter
		return takeSample(w, d, o.Skip), nil
	}
	isTab := func(s sample) int { return strings.Count(string(s.Delimiter), "\t") }
	better := func(a, b sample) int {
		if order := b.support() - a.support(); order != 0 {
			return order
		}
		return cmp.Or(isTab(b)-isTab(a), cmp.Compare(b.valueShare(), a.valueShare()), b.width-a.width)
	}
	if slices.SortStableFunc(fitting, better); len(fitting) > 1 && better(fitting[0], fitting[1]) == 0 {
		return sample{}, fmt.Errorf("both %q and %q split the lines evenly; choose one with --delimiter", fitting[0].Delimiter, fitting[1].Delimiter)
	}
	return fitting[0], nil
}

const noDelimiter = 0xff
