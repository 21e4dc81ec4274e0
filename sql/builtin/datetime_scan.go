package builtin

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

// The numbers that to_date and to_timestamp gather.
const (
	scanYear = iota
	scanMonth
	scanDay
	scanDayOfYear
	scanHour
	scanMinute
	scanSecond
	scanMicros
	scanAfternoon
	scanBeforeChrist
	scanWeekday
	scanZoneHour
	scanZoneMinute
	scanFields
)

// scannedKeyword tells where a keyword's value goes. It is a number of some digits, or the position of one of the words.
type scannedKeyword struct {
	field, digits int
	words         []string
}

var scannedKeywords = map[string]scannedKeyword{
	"YYYY": {scanYear, 4, nil}, "YY": {scanYear, 2, nil}, "MM": {scanMonth, 2, nil}, "DD": {scanDay, 2, nil},
	"DDD": {scanDayOfYear, 3, nil}, "HH24": {scanHour, 2, nil}, "HH12": {scanHour, 2, nil}, "HH": {scanHour, 2, nil},
	"MI": {scanMinute, 2, nil}, "SS": {scanSecond, 2, nil}, "MS": {scanMicros, 3, nil}, "US": {scanMicros, 6, nil},
	"TZH": {scanZoneHour, 2, nil}, "TZM": {scanZoneMinute, 2, nil},

	"AM": {scanAfternoon, 0, []string{"am", "pm"}}, "A.M.": {scanAfternoon, 0, []string{"a.m.", "p.m."}},
	"PM": {scanAfternoon, 0, []string{"am", "pm"}}, "P.M.": {scanAfternoon, 0, []string{"a.m.", "p.m."}},
	"AD": {scanBeforeChrist, 0, []string{"ad", "bc"}}, "A.D.": {scanBeforeChrist, 0, []string{"a.d.", "b.c."}},
	"BC": {scanBeforeChrist, 0, []string{"ad", "bc"}}, "B.C.": {scanBeforeChrist, 0, []string{"a.d.", "b.c."}},

	"MONTH": {scanMonth, 0, calendarNames(time.January, time.December, 9)},
	"MON":   {scanMonth, 0, calendarNames(time.January, time.December, 3)},
	"DAY":   {scanWeekday, 0, calendarNames(time.Sunday, time.Saturday, 9)},
	"DY":    {scanWeekday, 0, calendarNames(time.Sunday, time.Saturday, 3)},
}

func calendarNames[T interface {
	~int
	String() string
}](first, last T, length int64) (names []string) {
	for n := first; n <= last; n++ {
		names = append(names, head(n.String(), length))
	}
	return names
}

// datetimeScanner reads text by a template. As in PostgreSQL it is lenient about separators and spaces.
type datetimeScanner struct {
	text, rest              string
	fields                  [scanFields]int64
	halfDays, hasZone, west bool
}

func scanDate(s, template value) (value, error) {
	days, _, _, err := scanDatetime(s.Bytes, template.Bytes)
	if err != nil {
		return types.Null, err
	}
	return types.NewDate(days)
}

func scanTimestamp(env *Env, args []value) (value, error) {
	days, clock, zone, err := scanDatetime(args[0].Bytes, args[1].Bytes)
	if err != nil {
		return types.Null, err
	}
	return instantAt(days, clock, cmp.Or(zone, env.Zone))
}

func scanDatetime(s, template string) (days, clock int64, zone *time.Location, err error) {
	if len(template) > maxTemplateBytes {
		return 0, 0, nil, stringTooLong()
	}
	scanner := datetimeScanner{text: s, rest: s}
	tokens := slices.Collect(templateTokens(template))
	for i, token := range tokens {
		if token.keyword == "" {
			scanner.skipLiteral(token.spelling)
			continue
		}
		touchesNumber := i+1 < len(tokens) && scannedKeywords[tokens[i+1].keyword].digits > 0
		if err := scanner.read(token, touchesNumber && !token.unpadded && token.ordinal == ""); err != nil {
			return 0, 0, nil, err
		}
	}
	return scanner.finish()
}

func isAlphanumeric(s string) bool {
	return strings.ContainsFunc(s, func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) })
}

// skipLiteral lets a letter or digit stand for any character, and a separator for any separator or none.
func (s *datetimeScanner) skipLiteral(literal string) {
	if next := head(s.rest, 1); isAlphanumeric(literal) || !isAlphanumeric(next) {
		s.rest = s.rest[len(next):]
	}
}

func badDatetimeFormat(format string, args ...any) *sqlstate.Error {
	return sqlstate.Errorf(sqlstate.InvalidDatetimeFormat, format, args...)
}

func (s *datetimeScanner) read(token templateToken, fixedWidth bool) error {
	keyword, ok := scannedKeywords[token.keyword]
	if !ok {
		return sqlstate.Unsupported(`reading formatting field "%s"`, token.spelling)
	}
	if s.rest = strings.TrimLeft(s.rest, " \t"); s.rest == "" {
		return nil
	}
	if keyword.words != nil {
		return s.readWord(token, keyword)
	}
	if keyword.field == scanZoneHour {
		s.rest = strings.TrimLeft(s.rest, "+-")
		s.hasZone, s.west = true, strings.HasSuffix(s.text[:len(s.text)-len(s.rest)], "-")
	}
	digits := s.rest[:len(s.rest)-len(strings.TrimLeft(s.rest, "0123456789"))]
	if fixedWidth {
		digits = head(digits, int64(keyword.digits))
	}
	if digits == "" {
		return badDatetimeFormat(`invalid value "%s" for "%s"`, head(s.rest, int64(keyword.digits)), token.spelling).
			WithDetail("Value must be an integer.")
	}
	n, err := strconv.ParseInt(digits, 10, 32)
	switch {
	case err != nil:
		return fieldOverflow(`value for "%s" in source string is out of range`, token.spelling)
	case keyword.field == scanMicros:
		n *= types.Pow10[6-min(len(digits), keyword.digits)]
	case token.keyword == "YY" && len(digits) <= 2:
		n = int64(types.FullYear(int(n)))
	}
	s.halfDays = s.halfDays || token.keyword == "HH" || token.keyword == "HH12"
	s.fields[keyword.field], s.rest = n, tail(s.rest[len(digits):], int64(len(token.ordinal)))
	return nil
}

func (s *datetimeScanner) readWord(token templateToken, keyword scannedKeyword) error {
	for i, word := range keyword.words {
		if len(s.rest) < len(word) || !strings.EqualFold(s.rest[:len(word)], word) {
			continue
		}
		if keyword.field == scanMonth {
			i++
		}
		s.fields[keyword.field], s.rest = int64(i), s.rest[len(word):]
		s.halfDays = s.halfDays || keyword.field == scanAfternoon
		return nil
	}
	word, _, _ := strings.Cut(s.rest, " ")
	return badDatetimeFormat(`invalid value "%s" for "%s"`, word, token.spelling).
		WithDetail("The given value did not match any of the allowed values for this field.")
}

func (s *datetimeScanner) finish() (days, clock int64, zone *time.Location, err error) {
	f := &s.fields
	if s.halfDays {
		if f[scanHour] < 1 || f[scanHour] > 12 {
			return 0, 0, nil, badDatetimeFormat(`hour "%d" is invalid for the 12-hour clock`, f[scanHour]).
				WithHint("Use the 24-hour clock, or give an hour between 1 and 12.")
		}
		f[scanHour] = f[scanHour]%12 + 12*f[scanAfternoon]
	}
	year, month, day := int(f[scanYear]), int(max(f[scanMonth], 1)), int(max(f[scanDay], 1))
	if f[scanBeforeChrist] != 0 && year != 0 {
		year = 1 - year
	}
	if !types.IsCivilDate(year, month, day) || f[scanDayOfYear] > types.CivilDays(year+1, 1, 1)-types.CivilDays(year, 1, 1) ||
		f[scanHour] > 23 || f[scanMinute] > 59 || f[scanSecond] > 59 || f[scanMicros] >= types.MicrosPerSecond {
		return 0, 0, nil, fieldOverflow(`date/time field value out of range: "%s"`, s.text)
	}
	if f[scanDayOfYear] != 0 {
		month, day = 1, int(f[scanDayOfYear])
	}
	if s.hasZone {
		if f[scanZoneHour] > 15 || f[scanZoneMinute] > 59 {
			return 0, 0, nil, sqlstate.Errorf(sqlstate.InvalidTimeZoneDisplacement, `time zone displacement out of range: "%s"`, s.text)
		}
		east := int(3600*f[scanZoneHour] + 60*f[scanZoneMinute])
		if s.west {
			east = -east
		}
		zone = time.FixedZone("", east)
	}
	clock = f[scanHour]*types.MicrosPerHour + f[scanMinute]*types.MicrosPerMinute + f[scanSecond]*types.MicrosPerSecond + f[scanMicros]
	return types.CivilDays(year, month, day), clock, zone, nil
}
