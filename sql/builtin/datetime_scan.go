package builtin

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

// convention is a way of naming days. One template cannot mix them.
type convention uint8

const (
	neutral convention = iota
	gregorian
	isoWeeks
)

// scannedKeyword tells where a keyword's value goes. It is a number of some digits, or the position of one of the words.
type scannedKeyword struct {
	field, digits int
	convention    convention
	words         []string
}

var scannedKeywords = func() map[string]scannedKeyword {
	index := map[string]scannedKeyword{}
	for names, keyword := range map[string]scannedKeyword{
		"YYYY": {scanYear, 4, gregorian, nil}, "YYY": {scanYear, 3, gregorian, nil}, "YY": {scanYear, 2, gregorian, nil},
		"Y": {scanYear, 1, gregorian, nil}, "Y,YYY": {scanYear, 5, gregorian, nil},
		"IYYY": {scanYear, 4, isoWeeks, nil}, "IYY": {scanYear, 3, isoWeeks, nil}, "IY": {scanYear, 2, isoWeeks, nil}, "I": {scanYear, 1, isoWeeks, nil},
		"CC": {scanCentury, 2, neutral, nil}, "Q": {scanQuarter, 1, neutral, nil}, "J": {scanJulianDay, 1, neutral, nil},
		"MM": {scanMonth, 2, gregorian, nil}, "DD": {scanDay, 2, gregorian, nil},
		"WW": {scanWeek, 2, gregorian, nil}, "IW": {scanWeek, 2, isoWeeks, nil}, "W": {scanWeekOfMonth, 1, gregorian, nil},
		"DDD": {scanDayOfYear, 3, gregorian, nil}, "IDDD": {scanDayOfYear, 3, isoWeeks, nil},
		"D": {scanWeekday, 1, gregorian, nil}, "ID": {scanWeekday, 1, isoWeeks, nil},
		"HH24 HH12 HH": {scanHour, 2, neutral, nil}, "MI": {scanMinute, 2, neutral, nil}, "SS": {scanSecond, 2, neutral, nil},
		"SSSS SSSSS": {scanSecondOfDay, 4, neutral, nil}, "MS": {scanMillis, 3, neutral, nil}, "US": {scanMicros, 6, neutral, nil},
		"TZH": {scanZoneHour, 2, neutral, nil}, "TZM": {scanZoneMinute, 2, neutral, nil},

		"AM PM": {scanAfternoon, 0, neutral, []string{"am", "pm"}}, "A.M. P.M.": {scanAfternoon, 0, neutral, []string{"a.m.", "p.m."}},
		"AD BC": {scanBeforeChrist, 0, neutral, []string{"ad", "bc"}}, "A.D. B.C.": {scanBeforeChrist, 0, neutral, []string{"a.d.", "b.c."}},

		"MONTH": {scanMonth, 0, gregorian, calendarNames(time.January, time.December, 9)},
		"MON":   {scanMonth, 0, gregorian, calendarNames(time.January, time.December, 3)},
		"RM":    {scanMonth, 0, gregorian, romanMonths},
		"DAY":   {scanWeekday, 0, neutral, calendarNames(time.Sunday, time.Saturday, 9)},
		"DY":    {scanWeekday, 0, neutral, calendarNames(time.Sunday, time.Saturday, 3)},
	} {
		for name := range strings.FieldsSeq(names) {
			index[name] = keyword
		}
	}
	for digits := 1; digits <= 6; digits++ {
		index["FF"+strconv.Itoa(digits)] = scannedKeyword{field: scanMicros, digits: digits}
	}
	return index
}()

func calendarNames[T interface {
	~int
	String() string
}](first, last T, length int64) (names []string) {
	for n := first; n <= last; n++ {
		names = append(names, head(n.String(), length))
	}
	return names
}

// datetimeScanner reads text by a template. Until an FX it is lenient about separators and spaces.
type datetimeScanner struct {
	scannedMoment
	rest  string
	exact bool
	// surplus counts the spaces and separators skipped since the last field, less those that the template has.
	surplus int
}

func scanDate(s, template value) (value, error) {
	m, err := scanDatetime(s.Bytes, template.Bytes)
	if err != nil {
		return types.Null, err
	}
	days, _, _, err := m.resolve()
	if err != nil {
		return types.Null, err
	}
	if day, err := types.NewDate(days); err == nil {
		return day, nil
	}
	return types.Null, fieldOverflow(`date out of range: "%s"`, s.Bytes)
}

func scanTimestamp(env *Env, args []value) (value, error) {
	m, err := scanDatetime(args[0].Bytes, args[1].Bytes)
	if err != nil {
		return types.Null, err
	}
	days, clock, zone, err := m.resolve()
	if err != nil {
		return types.Null, err
	}
	instant, err := instantAt(days, clock, cmp.Or(zone, env.Zone))
	if err != nil || m.precision == 0 {
		return instant, err
	}
	return types.Type{ID: timestamptz, Modified: true, Size: int32(m.precision)}.Fit(instant, true)
}

func scanDatetime(text, template string) (*scannedMoment, error) {
	if len(template) > maxTemplateBytes {
		return nil, stringTooLong()
	}
	s := datetimeScanner{scannedMoment: scannedMoment{text: text}, rest: text}
	tokens := append(slices.Collect(templateTokens(template)), templateToken{})
	for i, token := range tokens[:len(tokens)-1] {
		if s.rest == "" {
			break
		}
		if s.exact = s.exact || token.keyword == "FX"; i == 0 || token.keyword != "" {
			s.skipSpaces()
		}
		if token.keyword == "" {
			s.skipLiteral(token)
			continue
		}
		next := tokens[i+1]
		touchesNumber := scannedKeywords[next.keyword].digits > 0 || next.keyword == "" && len(next.spelling) == 1 && isDigit(next.spelling[0])
		if err := s.read(token, touchesNumber && !token.unpadded && token.ordinal == ""); err != nil {
			return nil, err
		}
		s.surplus = 0
		s.skipSpaces()
	}
	return &s.scannedMoment, nil
}

const asciiSpaces = " \t\n\v\f\r"

func (s *datetimeScanner) skipSpaces() {
	if rest := strings.TrimLeft(s.rest, asciiSpaces); !s.exact {
		s.rest, s.surplus = rest, s.surplus+len(s.rest)-len(rest)
	}
}

func startsWithSeparator(s string) bool {
	return s != "" && strings.IndexByte(asciiSpaces+"!\"#$%&'()*+,-./:;<=>?@[\\]^_`{|}~", s[0]) >= 0
}

// skipLiteral lets a separator stand for any separator or none, and other text for any character.
func (s *datetimeScanner) skipLiteral(token templateToken) {
	switch separates := !token.quoted && startsWithSeparator(token.spelling); {
	case !s.exact && (separates && !startsWithSeparator(s.rest) || !separates && s.surplus > 0):
		s.surplus--
	default:
		s.rest = tail(s.rest, 1)
	}
}

func badDatetimeFormat(format string, args ...any) *sqlstate.Error {
	return sqlstate.Errorf(sqlstate.InvalidDatetimeFormat, format, args...)
}

func (s *datetimeScanner) read(token templateToken, fixedWidth bool) (err error) {
	keyword, ok := scannedKeywords[token.keyword]
	switch {
	case token.keyword == "FX":
		return nil
	case !ok:
		return sqlstate.Errorf(sqlstate.FeatureNotSupported, `formatting field "%s" is only supported in to_char`, token.spelling)
	case keyword.convention != neutral && s.convention != neutral && keyword.convention != s.convention:
		return badDatetimeFormat("invalid combination of date conventions").
			WithHint("Do not mix Gregorian and ISO week date conventions in a formatting template.")
	}
	s.convention = max(s.convention, keyword.convention)
	s.halfDays = s.halfDays || token.keyword == "HH" || token.keyword == "HH12" || keyword.field == scanAfternoon
	if keyword.field == scanZoneHour {
		s.readZoneSign()
	}
	var n int64
	switch {
	case keyword.words != nil:
		n, err = s.readWord(token, keyword)
	case token.keyword == "Y,YYY":
		n, err = s.readThousands()
	default:
		n, err = s.readNumber(token, keyword, fixedWidth)
	}
	if earlier := s.fields[keyword.field]; err == nil && earlier != 0 && earlier != n && keyword.field != scanQuarter {
		return badDatetimeFormat(`conflicting values for "%s" field in formatting string`, token.spelling).
			WithDetail("This value contradicts a previous setting for the same field type.")
	}
	s.hasZone = s.hasZone || keyword.field == scanZoneHour || keyword.field == scanZoneMinute
	s.fields[keyword.field], s.rest = n, tail(s.rest, int64(len(token.ordinal)))
	return err
}

// readZoneSign takes back a minus that was skipped as a separator which the template does not call for.
func (s *datetimeScanner) readZoneSign() {
	s.west = s.surplus > 0 && strings.HasSuffix(s.text[:len(s.text)-len(s.rest)], "-")
	if sign := head(s.rest, 1); sign == "+" || sign == "-" || sign == " " {
		s.west, s.rest = sign == "-", s.rest[1:]
	}
}

var yearWithComma = regexp.MustCompile(`^\s*(\d{1,6}),(\d{1,3})`)

func (s *datetimeScanner) readThousands() (int64, error) {
	parts := yearWithComma.FindStringSubmatch(s.rest)
	if parts == nil {
		return 0, badDatetimeFormat(`invalid input string for "Y,YYY"`)
	}
	s.rest, s.yearDigits = s.rest[len(parts[0]):], 4
	return strconv.ParseInt(parts[1]+strings.Repeat("0", 3-len(parts[2]))+parts[2], 10, 64)
}

func (s *datetimeScanner) readNumber(token templateToken, keyword scannedKeyword, fixedWidth bool) (int64, error) {
	const hint = `If your source string is not fixed-width, try using the "FM" modifier.`
	source := strings.TrimLeft(s.rest, asciiSpaces)
	field, used := head(source, int64(keyword.digits)), 0
	if source != "" && (source[0] == '+' || source[0] == '-') {
		used = 1
	}
	if used = len(source) - len(strings.TrimLeft(source[used:], "0123456789")); fixedWidth {
		used = min(used, keyword.digits)
	}
	switch {
	case fixedWidth && len(source) < keyword.digits:
		return 0, badDatetimeFormat(`source string too short for "%s" formatting field`, token.spelling).
			WithDetail("Field requires %d characters, but only %d remain.", keyword.digits, len(source)).WithHint(hint)
	case used == 0 || !isDigit(source[used-1]):
		return 0, badDatetimeFormat(`invalid value "%s" for "%s"`, field, token.spelling).WithDetail("Value must be an integer.")
	case fixedWidth && used < keyword.digits:
		return 0, badDatetimeFormat(`invalid value "%s" for "%s"`, field, token.spelling).
			WithDetail("Field requires %d characters, but only %d could be parsed.", keyword.digits, used).WithHint(hint)
	}
	n, err := strconv.ParseInt(source[:used], 10, 32)
	if err != nil {
		return 0, fieldOverflow(`value for "%s" in source string is out of range`, token.spelling)
	}
	length := len(s.rest) - len(source) + used
	s.rest = source[used:]
	return s.interpret(token.keyword, keyword, n, length), nil
}

// readWord takes the longest word that fits.
func (s *datetimeScanner) readWord(token templateToken, keyword scannedKeyword) (int64, error) {
	found, length := 0, 0
	for i, word := range keyword.words {
		if len(word) > length && len(word) <= len(s.rest) && strings.EqualFold(s.rest[:len(word)], word) {
			found, length = i, len(word)
		}
	}
	if length == 0 {
		word, _, _ := strings.Cut(s.rest, " ")
		return 0, badDatetimeFormat(`invalid value "%s" for "%s"`, word, token.spelling).
			WithDetail("The given value did not match any of the allowed values for this field.")
	}
	if s.rest = s.rest[length:]; keyword.field == scanMonth || keyword.field == scanWeekday {
		found++
	}
	return int64(found), nil
}
