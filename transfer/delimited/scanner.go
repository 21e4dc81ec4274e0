package delimited

import (
	"bytes"
	"errors"

	"ankerdb/transfer/record"
)

// Dialect is the punctuation of a file. A zero Quote turns quoting off.
type Dialect struct {
	Delimiter, Quote byte
	// Backslash means that within quotes a backslash escapes a quote or a backslash.
	Backslash bool
}

var (
	errOpenQuote  = errors.New("a quote is never closed; if quotes are ordinary characters in this file, pass --quote none")
	errAfterQuote = errors.New(`text follows a closing quote; pass --backslash-quotes if the file writes quotes as \", or --quote none if they are ordinary characters`)
)

// scanner splits rows into fields. It leaves its input unchanged, so that it can start over with more of it.
// encoding/csv would not tell "" from an empty field, nor end a line at CR.
type scanner struct {
	Dialect
	fields []record.Field
	// lines counts the line ends of the last row, those within quotes too.
	lines     int
	endsField [256]bool
	unescaped []byte
}

func newScanner(d Dialect) *scanner {
	s := &scanner{Dialect: d}
	s.endsField[d.Delimiter], s.endsField['\n'], s.endsField['\r'] = true, true, true
	return s
}

// scan splits the first row and returns its size. Unless the text is final, it may return record.ErrShort.
func (s *scanner) scan(text []byte, final bool) (size int, err error) {
	s.fields, s.unescaped, s.lines = s.fields[:0], s.unescaped[:0], 1
	for at := 0; ; at++ {
		start := at
		if at = s.skipSpaces(text, at); at < len(text) && text[at] == s.Quote && s.Quote != 0 {
			if at, err = s.scanQuoted(text, at+1, final); err != nil {
				return 0, err
			}
		} else {
			for at < len(text) && !s.endsField[text[at]] {
				at++
			}
			s.fields = append(s.fields, record.Field{Text: text[start:at], Kind: record.Bare})
		}
		switch {
		case at+1 >= len(text) && !final:
			return 0, record.ErrShort
		case at == len(text):
			return at, nil
		case text[at] == s.Delimiter:
		case text[at] == '\r' && at+1 < len(text) && text[at+1] == '\n':
			return at + 2, nil
		case s.endsField[text[at]]:
			return at + 1, nil
		default:
			return 0, errAfterQuote
		}
	}
}

func (s *scanner) skipSpaces(text []byte, at int) int {
	for at < len(text) && text[at] == ' ' && s.Delimiter != ' ' {
		at++
	}
	return at
}

// scanQuoted reads the field whose opening quote is before start, and returns where the next thing begins.
func (s *scanner) scanQuoted(text []byte, start int, final bool) (int, error) {
	copied, from := len(s.unescaped), start
	for at := start; at < len(text); at++ {
		c := text[at]
		if c != s.Quote && (c != '\\' || !s.Backslash) {
			continue
		}
		if at+1 < len(text) && (text[at+1] == s.Quote || text[at+1] == c) {
			s.unescaped = append(s.unescaped, text[from:at]...)
			at++
			from = at
		} else if c == s.Quote {
			value := text[start:at]
			if s.lines += record.CountLineEnds(value); from > start {
				s.unescaped = append(s.unescaped, text[from:at]...)
				value = s.unescaped[copied:]
			}
			s.fields = append(s.fields, record.Field{Text: value, Kind: record.Quoted})
			return s.skipSpaces(text, at+1), nil
		}
	}
	if final {
		return 0, errOpenQuote
	}
	return 0, record.ErrShort
}

// unifyLineEnds makes the line breaks within the last row's fields LF, if they are like the end of the row.
func (s *scanner) unifyLineEnds(row []byte) {
	ending := row[len(bytes.TrimRight(row, "\r\n")):]
	if len(ending) == 0 || ending[0] != '\r' {
		return
	}
	for i, f := range s.fields {
		s.fields[i].Text = bytes.ReplaceAll(f.Text, ending, []byte("\n"))
	}
}
