package copyformat

import (
	"strings"

	"ankerdb/sqlstate"
)

// endMarker, followed by a line ending, ends the data before the input does.
const endMarker = `\.`

var errMarkerEnding = badFormat("end-of-copy marker does not match previous newline style")

func badFormat(format string, args ...any) *sqlstate.Error {
	return sqlstate.Errorf(sqlstate.BadCopyFileFormat, format, args...)
}

// nextBreak returns the place of the first newline or carriage return that is neither quoted
// nor escaped, or in the text format of an end marker before it. It returns len(data) if there is none.
func (o *Options) nextBreak(data string) int {
	if o.csv {
		return o.nextUnquotedBreak(data)
	}
	for i := 0; i < len(data); i++ {
		switch data[i] {
		case '\n', '\r':
			return i
		case '\\':
			if strings.HasPrefix(data[i:], endMarker) {
				return i
			}
			i++
		}
	}
	return len(data)
}

func (o *Options) nextUnquotedBreak(data string) int {
	for i := 0; i < len(data); i++ {
		switch data[i] {
		case '\n', '\r':
			return i
		case o.quote:
			for i++; i < len(data); i++ {
				if o.escapesNext(data, i) {
					i++
				} else if data[i] == o.quote {
					break
				}
			}
		}
	}
	return len(data)
}

// escapesNext reports whether data[i], which is within quotes, makes the next byte an ordinary one.
func (o *Options) escapesNext(data string, i int) bool {
	return data[i] == o.escape && i+1 < len(data) && (data[i+1] == o.quote || data[i+1] == o.escape)
}

// firstEnding returns what ends the first row, or "" if that takes more input to tell.
func (o *Options) firstEnding(data string, complete bool) string {
	rest := strings.TrimPrefix(data[o.nextBreak(data):], endMarker)
	switch {
	case len(rest) < 2 && !complete:
		return ""
	case strings.HasPrefix(rest, "\r\n"):
		return "\r\n"
	case strings.HasPrefix(rest, "\r"):
		return "\r"
	}
	return "\n"
}

// cutPlainLine takes the next line if it is whole and has no quote, escape or stray line break.
func (b *block) cutPlainLine() (line string, ok bool) {
	end := strings.IndexByte(b.rest, b.ending[0])
	if end < 0 || len(b.ending) == 2 && !strings.HasPrefix(b.rest[end:], b.ending) {
		return "", false
	}
	line = b.rest[:end]
	special, otherBreak := byte('\\'), '\r'^'\n'^b.ending[0]
	if b.o.csv {
		special = b.o.quote
	}
	if strings.IndexByte(line, special) >= 0 || strings.IndexByte(line, otherBreak) >= 0 || line == endMarker {
		return "", false
	}
	b.rest = b.rest[end+len(b.ending):]
	return line, true
}

// cutLine takes the next line, whatever it holds. At an end marker it returns the text before that.
func (b *block) cutLine() (string, error) {
	end := b.o.nextBreak(b.rest)
	line, after := b.rest[:end], b.rest[end:]
	if b.o.csv {
		// Quoted line breaks count as lines. PostgreSQL takes them to be carriage returns until a row has ended.
		counted := b.ending[:1]
		if b.startsInput && b.line == 1 {
			counted = "\r"
		}
		b.line += int32(strings.Count(line, counted))
	}
	ended := strings.HasPrefix(after, b.ending)
	switch {
	case b.o.csv && line == endMarker && ended:
		b.sawEndMarker, b.rest = true, ""
		return "", nil
	case ended || after == "":
		b.rest = strings.TrimPrefix(after, b.ending)
		return line, nil
	case b.o.csv && line == endMarker && len(b.ending) == 1:
		return "", errMarkerEnding
	case after[0] != '\\':
		return "", b.o.strayBreak(after[0])
	}
	switch after = after[len(endMarker):]; {
	case strings.HasPrefix(after, b.ending):
		b.sawEndMarker, b.rest = true, ""
		return line, nil
	case strings.HasPrefix(after, "\n") || strings.HasPrefix(after, "\r"):
		return "", errMarkerEnding
	}
	return "", badFormat("end-of-copy marker corrupt")
}

func (o *Options) strayBreak(c byte) error {
	name, escape := "newline", `\n`
	if c == '\r' {
		name, escape = "carriage return", `\r`
	}
	if o.csv {
		return badFormat("unquoted %s found in data", name).WithHint("Use quoted CSV field to represent %s.", name)
	}
	return badFormat("literal %s found in data", name).WithHint(`Use "%s" to represent %s.`, escape, name)
}
