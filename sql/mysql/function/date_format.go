package function

import (
	"fmt"
	"strings"
	"time"
	"unicode"

	"ankerdb/sql/builtin"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// layouts has Go's spelling of the specifiers that it has one for.
var layouts = map[byte]string{
	'a': "Mon", 'b': "Jan", 'c': "1", 'd': "02", 'e': "2", 'H': "15", 'h': "03", 'I': "03", 'i': "04", 'j': "002", 'l': "3", 'M': "January",
	'm': "01", 'p': "PM", 'r': "03:04:05 PM", 'S': "05", 's': "05", 'T': "15:04:05", 'W': "Monday", 'Y': "2006", 'y': "06",
}

var weekModes = map[byte]int64{'U': 0, 'u': 1, 'V': 2, 'v': 3, 'X': 2, 'x': 3}

// DateSpecifiers are those of a format that stand for a part of a date, and TimeSpecifiers for a part of a time.
const (
	DateSpecifiers = "abcDdejMmUuVvWwXxYy"
	TimeSpecifiers = "fHhIiklprSsT"
)

func appendField(out []byte, t time.Time, specifier byte) []byte {
	switch specifier {
	case 'D':
		suffix := "th"
		if last := t.Day() % 10; last >= 1 && last <= 3 && t.Day()/10 != 1 {
			suffix = []string{"st", "nd", "rd"}[last-1]
		}
		return fmt.Append(out, t.Day(), suffix)
	case 'f':
		return fmt.Appendf(out, "%06d", t.Nanosecond()/1000)
	case 'k':
		return fmt.Append(out, t.Hour())
	case 'w':
		return fmt.Append(out, int(t.Weekday()))
	case 'U', 'u', 'V', 'v':
		_, n := week(t, weekModes[specifier])
		return fmt.Appendf(out, "%02d", n)
	case 'X', 'x':
		year, _ := week(t, weekModes[specifier])
		return fmt.Appendf(out, "%04d", year)
	}
	if layout, ok := layouts[specifier]; ok {
		return t.AppendFormat(out, layout)
	}
	return append(out, specifier)
}

// fill replaces a format's specifiers. The result is NULL if field returns nil.
func fill(out []byte, format string, field func(out []byte, specifier byte) []byte) (value, error) {
	const longestField = 6 // in bytes for each of the format's
	if err := admit(int64(longestField * len(format))); err != nil || format == "" {
		return types.Null, err
	}
	for i := 0; i < len(format); i++ {
		if format[i] != '%' || i+1 == len(format) {
			out = append(out, format[i])
			continue
		}
		i++
		if out = field(out, format[i]); out == nil {
			return types.Null, nil
		}
	}
	return types.NewString(string(out)), nil
}

func formatDate(_ *builtin.Env, args []value) (value, error) {
	t := calendar(args[0])
	return fill(nil, args[1].Bytes, func(out []byte, specifier byte) []byte { return appendField(out, t, specifier) })
}

func formatTime(_ *builtin.Env, args []value) (value, error) {
	var sign []byte
	micros := microsOf(args[0])
	if micros < 0 {
		sign, micros = []byte{'-'}, -micros
	}
	t := calendar(word(micros))
	return fill(sign, args[1].Bytes, func(out []byte, specifier byte) []byte {
		switch {
		case specifier == 'H':
			return fmt.Appendf(out, "%02d", micros/hour)
		case specifier == 'k':
			return fmt.Append(out, micros/hour)
		case specifier == 'T':
			return fmt.Appendf(out, "%02d%s", micros/hour, t.Format(":04:05"))
		case strings.IndexByte(DateSpecifiers, specifier) >= 0:
			return nil
		}
		return appendField(out, t, specifier)
	})
}

// dateScanner reads a string by a format.
type dateScanner struct {
	rest                                                                string
	year, month, dayOfMonth, dayOfYear, hours, minutes, seconds, micros int
	twelveHours, afternoon, failed                                      bool
}

var compoundSpecifiers = strings.NewReplacer("%%", "%%", "%T", "%H:%i:%s", "%r", "%h:%i:%s %p")

func scanDate(_ *builtin.Env, args []value) (value, error) {
	s, format := dateScanner{rest: args[0].Bytes}, compoundSpecifiers.Replace(args[1].Bytes)
	for i := 0; i < len(format) && !s.failed; i++ {
		if s.rest = strings.TrimLeft(s.rest, " \t\n"); s.rest == "" {
			break
		}
		switch c := format[i]; {
		case c == '%' && i+1 < len(format):
			if i++; !s.field(format[i]) {
				return types.Null, sqlstate.Unsupported("the specifier %q in STR_TO_DATE", format[i-1:i+1])
			}
		case c != ' ':
			s.rest, s.failed = s.rest[1:], s.rest[0] != c
		}
	}
	if s.failed || s.twelveHours && (s.hours < 1 || s.hours > 12) {
		return types.Null, nil
	}
	if s.twelveHours {
		if s.hours %= 12; s.afternoon {
			s.hours += 12
		}
	}
	if s.dayOfYear > 0 {
		s.year, s.month, s.dayOfMonth = types.CivilDate(types.CivilDays(s.year, 1, 1) + int64(s.dayOfYear-1))
	}
	return civil(s.year, s.month, s.dayOfMonth, s.hours, s.minutes, s.seconds, s.micros), nil
}

// field returns false for a specifier that it does not know.
func (s *dateScanner) field(specifier byte) bool {
	switch specifier {
	case 'Y':
		s.year = fullYear(s.digits(4))
	case 'y':
		s.year = fullYear(fmt.Sprintf("%02s", s.digits(2)))
	case 'm', 'c':
		s.month = number(s.digits(2))
	case 'M', 'b':
		s.month = s.name(layouts[specifier], 12, func(t time.Time, i int) time.Time { return t.AddDate(0, i, 0) }) + 1
	case 'W', 'a':
		s.name(layouts[specifier], 7, func(t time.Time, i int) time.Time { return t.AddDate(0, 0, i) })
	case 'd', 'e':
		s.dayOfMonth = number(s.digits(2))
	case 'D':
		s.dayOfMonth = number(s.digits(2))
		s.rest = s.rest[min(2, len(s.rest)):]
	case 'j':
		s.dayOfYear = number(s.digits(3))
	case 'H', 'k', 'h', 'I', 'l':
		s.hours, s.twelveHours = number(s.digits(2)), specifier != 'H' && specifier != 'k'
	case 'i':
		s.minutes = number(s.digits(2))
	case 's', 'S':
		s.seconds = number(s.digits(2))
	case 'f':
		s.micros = microseconds(s.digits(6))
	case 'p':
		s.afternoon = s.name("PM", 2, func(t time.Time, i int) time.Time { return t.Add(time.Duration(12*i) * time.Hour) }) == 1
		s.failed = s.failed || !s.twelveHours
	default:
		return false
	}
	return true
}

func (s *dateScanner) digits(most int) string {
	n := min(most, len(s.rest)-len(strings.TrimLeft(s.rest, "0123456789")))
	digits := s.rest[:n]
	s.rest, s.failed = s.rest[n:], n == 0
	return digits
}

// name reads a word, and returns which of the first steps from the start of a year is called that in a layout.
func (s *dateScanner) name(layout string, steps int, step func(t time.Time, i int) time.Time) int {
	rest := strings.TrimLeftFunc(s.rest, unicode.IsLetter)
	name := s.rest[:len(s.rest)-len(rest)]
	s.rest = rest
	for i := range steps {
		if strings.EqualFold(name, step(time.Time{}, i).Format(layout)) {
			return i
		}
	}
	s.failed = true
	return 0
}
