package types

import (
	"strconv"
	"strings"
	"time"

	"ankerdb/sqlstate"
)

// Parse is the type's input function. It applies modifiers as an assignment does.
// The text must be valid UTF-8, and the result may alias it. A nil zone is UTC.
func Parse(t Type, text string, zone *time.Location) (Value, error) {
	return ParseAt(t, text, zone, func() int64 { return TimestampOf(time.Now()) })
}

// ParseAt is Parse with the clock that inputs such as 'now' and 'today' read.
func ParseAt(t Type, text string, zone *time.Location, now func() int64) (Value, error) {
	switch t.ID {
	case Bool:
		return parseBool(text)
	case Int2, Int4, Int8:
		return parseInteger(t.ID, text)
	case Numeric:
		return parseNumeric(t, text)
	case Float4, Float8:
		return parseFloat(t.ID, text)
	case Date:
		return parseDate(text, zone, now)
	case Timestamp, TimestampTZ:
		return parseTimestamp(t, text, zone, now)
	case Interval:
		return parseInterval(t, text)
	}
	if t.ID > Interval {
		return parseExtended(t, text, zone, now)
	}
	return fitString(t, text, false)
}

// AppendText appends the text form of a value that is not NULL.
func AppendText(dst []byte, t Type, v Value, zone *time.Location) []byte {
	switch t.ID {
	case Bool:
		if v.Word != 0 {
			return append(dst, 't')
		}
		return append(dst, 'f')
	case Int2, Int4, Int8:
		return strconv.AppendInt(dst, v.Word, 10)
	case Numeric:
		return appendNumeric(dst, v)
	case Float4, Float8:
		return appendFloat(dst, t.ID, v.Float())
	case Date:
		return appendDate(dst, v.Word)
	case Timestamp, TimestampTZ:
		return appendTimestamp(dst, t.ID, v.Word, zone)
	case Interval:
		return appendInterval(dst, v.Span())
	}
	if t.ID > Interval {
		return appendExtended(dst, t, v, zone)
	}
	return append(dst, v.Bytes...)
}

// Fit applies the type's modifiers to a value of its ID.
// An explicit cast cuts a long string short, where an assignment fails.
func (t Type) Fit(v Value, explicit bool) (Value, error) {
	if !t.Modified {
		return v, nil
	}
	switch t.ID {
	case Numeric:
		return fitNumeric(t, v)
	case Timestamp, TimestampTZ:
		return fitTimestamp(t, v.Word)
	case Interval:
		return fitInterval(t, v.Span())
	case Time, TimeTZ:
		return fitTime(t, v), nil
	case Array:
		return MapArray(v, t.Element(), func(e Value) (Value, error) { return t.Element().Fit(e, explicit) })
	}
	return fitString(t, v.Bytes, explicit)
}

func parseBool(text string) (Value, error) {
	word := strings.ToLower(trimSpace(text))
	switch {
	case word == "":
	case word == "1" || word == "on" || strings.HasPrefix("true", word) || strings.HasPrefix("yes", word):
		return NewBool(true), nil
	case word == "0" || word == "of" || word == "off" || strings.HasPrefix("false", word) || strings.HasPrefix("no", word):
		return NewBool(false), nil
	}
	return Null, invalidSyntax(Bool, text)
}

func invalidSyntax(id ID, text string) error {
	code, name := sqlstate.InvalidTextRepresentation, id.String()
	if id >= Date && id <= TimeTZ {
		code, name = sqlstate.InvalidDatetimeFormat, strings.TrimSuffix(name, " without time zone")
	}
	return sqlstate.Errorf(code, `invalid input syntax for type %s: "%s"`, name, text)
}

func trimSpace(s string) string { return strings.Trim(s, " \t\n\r\v\f") }

func isDigit(c byte) bool { return c-'0' <= 9 }

// cutSign removes one leading sign.
func cutSign(s string) (rest string, negative bool) {
	if s != "" && (s[0] == '-' || s[0] == '+') {
		return s[1:], s[0] == '-'
	}
	return s, false
}

// cutDigits splits s after its leading digits.
func cutDigits(s string) (digits, rest string) {
	n := 0
	for n < len(s) && isDigit(s[n]) {
		n++
	}
	return s[:n], s[n:]
}

func allDigits(s string) bool {
	_, rest := cutDigits(s)
	return s != "" && rest == ""
}
