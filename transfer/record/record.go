// Package record is what the readers of all file formats have in common: rows of fields, each with its origin.
package record

import (
	"errors"
	"fmt"
	"strconv"
)

// Kind tells how much the file says about a field's meaning.
type Kind uint8

const (
	// Null is a value that is absent.
	Null Kind = iota
	// Bare is delimited text without quotes, which may mean anything.
	Bare
	// Quoted is delimited text in quotes. Many writers quote numbers too.
	Quoted
	// String is text in a format that has other types as well.
	String
	// Literal is a value of such a type, spelled as PostgreSQL reads it.
	Literal
	// Nested is a JSON document.
	Nested
	// Binary is bytes, which may or may not be text.
	Binary
)

// Field is one value of a row.
type Field struct {
	Text []byte
	Kind Kind
}

// Column is a column as a file describes it. Name may be empty or repeated. Type is a SQL type, if the format has types.
type Column struct{ Name, Type string }

// Reader yields the rows of one file.
type Reader interface {
	// Columns may grow while rows are read.
	Columns() []Column
	// Next returns a field for each column known so far, valid until the next call, or io.EOF.
	Next() ([]Field, error)
	// Line is where the last row began, or its number in a format without lines.
	Line() int64
	// Notes tells what the reader has assumed or left out so far.
	Notes() []string
}

// ErrEmpty means that a file holds neither columns nor rows.
var ErrEmpty = errors.New("the file is empty")

// Errorf describes a fault in a line.
func Errorf(line int64, format string, args ...any) error {
	return fmt.Errorf("line %d: %w", line, fmt.Errorf(format, args...))
}

// Show quotes a file's text for a message: short, on one line, and without control characters.
func Show[T string | []byte](text T) string {
	const most = 60
	runes := []rune(string(text[:min(len(text), 4*most+4)]))
	if len(runes) > most {
		return strconv.Quote(string(runes[:most]) + "…")
	}
	return strconv.Quote(string(runes))
}

// Count spells a number of things.
func Count(n int64, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
