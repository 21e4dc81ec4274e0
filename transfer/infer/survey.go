// Package infer decides what a file's columns mean and converts their values for COPY.
//
// A Survey sees every row before any is loaded, so a late row cannot break a type, and one value such as 13/01/2024
// settles how its whole column is read. Evidence counts within one file only. A column that fits no type is text,
// which loses nothing; one that fits a type in two ways is an error that names the flag which settles it.
package infer

import (
	"bytes"
	"fmt"
	"slices"
	"time"

	"ankerdb/transfer/record"
	"ankerdb/transfer/spelling"
)

// Options settle what a file leaves open. Their zero value settles nothing.
type Options struct {
	// DecimalMark is a point or a comma.
	DecimalMark byte
	DateOrder   *spelling.Order
	// Zone is that of times without an offset, if the user has named it. SessionZone stands in where a column's type needs one.
	Zone, SessionZone *time.Location
	// Nulls lists texts that mean NULL in every column.
	Nulls []string
	// Verbatim keeps text as it is.
	Verbatim bool
	// Round allows numbers with more decimals than their column.
	Round bool
}

// Survey gathers what the values of one file say about its columns.
type Survey struct {
	// Semicolons between fields go with decimal commas, so 1.234 cannot be taken at face value.
	Semicolons bool
	// QuotesAll means that the file cannot write NULL other than as "".
	QuotesAll bool
	options   Options
	columns   []*profile
	number    spelling.Number
	moment    spelling.Moment
}

// NewSurvey starts a survey. One that sees no rows accepts only spellings that have one reading.
func NewSurvey(o Options) *Survey { return &Survey{options: o} }

// example is the first value of some sort. Its zero value means that there is none.
type example struct {
	line int64
	text string
}

func (e *example) note(line int64, text []byte) {
	if e.line == 0 {
		*e = example{line, record.Show(text)}
	}
}

func (e example) exists() bool   { return e.line != 0 }
func (e example) String() string { return fmt.Sprintf("%s in line %d", e.text, e.line) }

// sort is the kind of thing that one value looks like.
type sort uint8

const (
	word sort = iota
	number
	nonFinite
	moment
	clock
	boolean
	// letter is t or f.
	letter
	uuid
	nested
	missing
	sorts
)

// profile is what is known about one column.
type profile struct {
	count [sorts]int64
	first [sorts]example
	// hasValues means that some field is not empty.
	hasValues bool
	// undeclared means that some value other than a word is not marked as a string by its format.
	undeclared                bool
	sawTrue, sawFalse         bool
	numbers                   numberProfile
	moments                   momentProfile
	padded, decomposed, fixed example
}

func (s *Survey) column(index int) *profile {
	for len(s.columns) <= index {
		s.columns = append(s.columns, new(profile))
	}
	return s.columns[index]
}

// HasValues reports whether any field of a column holds something.
func (s *Survey) HasValues(column int) bool { return s.column(column).hasValues }

// isNull recognises what is NULL whatever the column's type. text is the field's, trimmed.
func (o *Options) isNull(f record.Field, text []byte) bool {
	if f.Kind == record.Null || f.Kind == record.Bare && (len(f.Text) == 0 || !o.Verbatim && (len(text) == 0 || string(text) == `\N`)) {
		return true
	}
	return slices.ContainsFunc(o.Nulls, func(null string) bool { return null == string(text) })
}

// Add looks at a row.
func (s *Survey) Add(fields []record.Field, line int64) {
	s.column(max(0, len(fields)-1))
	for i, f := range fields {
		text := spelling.Trim(f.Text)
		if len(text) == 0 || s.options.isNull(f, text) {
			continue
		}
		p, found := s.columns[i], word
		// Once a column is plainly text, its values need no parsing.
		const plenty = 1000
		if f.Kind == record.Nested {
			found = nested
		} else if p.count[word] < plenty {
			found = s.sortOf(p, text, f.Kind, line)
		}
		p.hasValues = true
		p.count[found]++
		p.first[found].note(line, text)
		if found != word {
			p.undeclared = p.undeclared || f.Kind != record.String
			continue
		}
		if len(text) != len(f.Text) {
			p.padded.note(line, f.Text)
		}
		if !isASCII(text) {
			p.noteUnicode(text, line)
		}
	}
}

func (p *profile) noteUnicode(text []byte, line int64) {
	if !p.decomposed.exists() && isDecomposed(text) {
		p.decomposed.note(line, text)
	}
	if !p.fixed.exists() && bytes.Contains(text, []byte("\u00a0")) {
		p.fixed.note(line, text)
	}
}

func (s *Survey) sortOf(p *profile, text []byte, kind record.Kind, line int64) sort {
	// No text is both a date and a number, so the order of these two is a matter of speed alone.
	datesFirst := p.count[moment] > 0
	switch {
	case datesFirst && p.moments.add(&s.moment, text, line):
		return moment
	case p.numbers.add(&s.number, text, kind, line):
		return number
	case !datesFirst && p.moments.add(&s.moment, text, line):
		return moment
	case s.moment.ReadClock(text) && s.moment.Traits&spelling.Seconds != 0:
		return clock
	case spelling.IsBoolean(text):
		return boolean
	case string(text) == "t" || string(text) == "f":
		p.sawTrue, p.sawFalse = p.sawTrue || text[0] == 't', p.sawFalse || text[0] == 'f'
		return letter
	case spelling.IsUUID(text):
		return uuid
	case spelling.IsNonFinite(text):
		return nonFinite
	case spelling.IsMissing(text):
		return missing
	}
	return word
}
