package types

import (
	"cmp"
	"errors"
	"math"
	"strconv"
	"strings"
	"time"

	"ankerdb/sqlstate"
)

// maxDatetimeLength bounds the text of a date, timestamp or interval.
const maxDatetimeLength = 256

// Causes of bad input, which datetimeError turns into messages that quote it.
var (
	errSyntax      = errors.New("bad syntax")
	errFieldRange  = errors.New("field out of range")
	errOffsetRange = errors.New("offset out of range")
)

func datetimeError(id ID, text string, cause error) error {
	switch {
	case errors.Is(cause, errSyntax):
		return invalidSyntax(id, text)
	case errors.Is(cause, errFieldRange) && id == Interval:
		return sqlstate.Errorf(sqlstate.IntervalFieldOverflow, `interval field value out of range: "%s"`, text)
	case errors.Is(cause, errFieldRange):
		return sqlstate.Errorf(sqlstate.DatetimeFieldOverflow, `date/time field value out of range: "%s"`, text)
	case errors.Is(cause, errOffsetRange):
		return sqlstate.Errorf(sqlstate.InvalidTimeZoneDisplacement, `time zone displacement out of range: "%s"`, text)
	}
	return cause
}

// moment is a date and time as written.
type moment struct {
	days, clock int64
	zone        *time.Location // nil unless written
	infinity    int            // -1, 0 or 1
	hasClock    bool
}

func parseDate(text string, zone *time.Location, now func() int64) (Value, error) {
	if days, ok := ISODate(text); ok {
		return Value{Word: days}, nil
	}
	m, err := readMoment(text, zone, now)
	switch {
	case err != nil:
		return Null, datetimeError(Date, text, err)
	case m.infinity > 0:
		return Value{Word: math.MaxInt32}, nil
	case m.infinity < 0:
		return Value{Word: math.MinInt32}, nil
	}
	v, err := NewDate(m.days)
	if err != nil {
		return Null, sqlstate.Errorf(sqlstate.DatetimeFieldOverflow, `date out of range: "%s"`, text)
	}
	return v, nil
}

func parseTimestamp(t Type, text string, zone *time.Location, now func() int64) (Value, error) {
	m, ok := isoTimestamp(text)
	if !ok {
		var err error
		if m, err = readMoment(text, zone, now); err != nil {
			return Null, datetimeError(t.ID, text, err)
		}
	}
	switch {
	case m.infinity > 0:
		return Value{Word: math.MaxInt64}, nil
	case m.infinity < 0:
		return Value{Word: math.MinInt64}, nil
	}
	v, err := TimestampAt(m.days, m.clock)
	if err == nil && t.ID == TimestampTZ {
		v, err = ToInstant(v.Word, cmp.Or(m.zone, zone))
	}
	if err != nil {
		return Null, sqlstate.Errorf(sqlstate.DatetimeFieldOverflow, `timestamp out of range: "%s"`, text)
	}
	return fitTimestamp(t, v.Word)
}

// ISODate reads exactly YYYY-MM-DD.
func ISODate(s string) (days int64, ok bool) {
	if len(s) != 10 || s[4] != '-' || s[7] != '-' {
		return 0, false
	}
	century, yearOfCentury, month, day := digitPair(s[0], s[1]), digitPair(s[2], s[3]), digitPair(s[5], s[6]), digitPair(s[8], s[9])
	year := 100*century + yearOfCentury
	if century|yearOfCentury < 0 || year == 0 || !IsCivilDate(year, month, day) {
		return 0, false
	}
	return CivilDays(year, month, day), true
}

// digitPair returns -1 unless both bytes are digits.
func digitPair(tens, ones byte) int {
	if !isDigit(tens) || !isDigit(ones) {
		return -1
	}
	return 10*int(tens-'0') + int(ones-'0')
}

// isoTimestamp reads an ISO date and time without a zone.
func isoTimestamp(s string) (moment, bool) {
	if len(s) < 12 || s[10] != ' ' && s[10] != 'T' {
		return moment{}, false
	}
	days, ok := ISODate(s[:10])
	clock, err := readClock(s[11:])
	return moment{days: days, clock: clock}, ok && err == nil && clock <= MicrosPerDay
}

// readClock reads H:M, H:M:S[.F] or M:S.F as microseconds. The hours are not limited to a day.
func readClock(s string) (int64, error) {
	s, fractionDigits, hasFraction := strings.Cut(s, ".")
	hours, s, _ := strings.Cut(s, ":")
	minutes, seconds, hasSeconds := strings.Cut(s, ":")
	if !hasSeconds {
		seconds = "0"
		if hasFraction {
			hours, minutes, seconds = "0", hours, minutes
		}
	}
	if !allDigits(hours) || !allDigits(minutes) || !allDigits(seconds) || fractionDigits != "" && !allDigits(fractionDigits) {
		return 0, errSyntax
	}
	h, hFits := shortInteger(hours)
	m, mFits := shortInteger(minutes)
	sec, secFits := shortInteger(seconds)
	micros, productFits := CheckedMultiply(h, MicrosPerHour)
	micros, sumFits := CheckedAdd(micros, m*MicrosPerMinute+sec*MicrosPerSecond+int64(math.RoundToEven(fractionOf(fractionDigits)*MicrosPerSecond)))
	if !hFits || !mFits || !secFits || !productFits || !sumFits || m > 59 || sec > 60 {
		return 0, errFieldRange
	}
	return micros, nil
}

// fractionOf returns the value of digits that follow a point.
func fractionOf(digits string) float64 {
	digits = digits[:min(len(digits), 15)]
	n, _ := shortInteger(digits)
	return float64(n) / float64(Pow10[len(digits)])
}

// momentReader gathers the fields of a date and time in whatever order they come.
type momentReader struct {
	moment
	numbers       []string // the parts of the date that are digits
	namedMonth    int
	hasDays       bool
	meridiem, era string
}

// readMoment reads all the spellings that the ISO fast paths leave. Ambiguous dates are month, day, year.
func readMoment(text string, zone *time.Location, now func() int64) (moment, error) {
	if len(text) > maxDatetimeLength {
		return moment{}, errSyntax
	}
	s := strings.ToLower(trimSpace(text))
	switch s {
	case "infinity":
		return moment{infinity: 1}, nil
	case "-infinity":
		return moment{infinity: -1}, nil
	case "epoch":
		return moment{days: UnixEpochDay, zone: time.UTC}, nil
	}
	var r momentReader
	for {
		if s = strings.TrimLeft(s, " \t\n\r,"); s == "" {
			return r.finish()
		}
		var field string
		field, s = r.cutField(s)
		if shift, ok := relativeDays[field]; ok && !r.hasDays {
			r.readRelative(field, shift, now(), zone)
		} else if err := r.readField(field); err != nil {
			return moment{}, err
		}
	}
}

var relativeDays = map[string]int64{"now": 0, "today": 0, "tomorrow": 1, "yesterday": -1}

func (r *momentReader) readRelative(word string, shift, instant int64, zone *time.Location) {
	offset := ZoneOffset(instant, zone)
	days, clock := FloorDivide(instant+offset, MicrosPerDay)
	r.days, r.hasDays = days+shift, true
	if word == "now" {
		r.clock, r.hasClock, r.zone = clock, true, time.FixedZone("", int(offset/MicrosPerSecond))
	}
}

const (
	digitBytes  = "0123456789"
	letterBytes = "abcdefghijklmnopqrstuvwxyz"
)

// cutField splits off one word, number, date, time or offset. The field is never empty.
func (r *momentReader) cutField(s string) (field, rest string) {
	digits, afterDigits := cutDigits(s)
	switch {
	case s[0] == '+' || s[0] == '-':
		rest = strings.TrimLeft(s[1:], digitBytes+":")
	case s[0] == 't' && len(s) > 1 && isDigit(s[1]):
		return r.cutField(s[1:])
	case s[0] == 'j' && len(s) > 1 && isDigit(s[1]):
		_, rest = cutDigits(s[1:])
	case digits == "":
		rest = strings.TrimLeft(s[1:], letterBytes)
		if rest != "" && strings.IndexByte("/_+-", rest[0]) >= 0 {
			rest = strings.TrimLeft(rest, letterBytes+digitBytes+"/_+-:")
		} else if strings.HasPrefix(rest, ".") {
			return s[:len(s)-len(rest)], rest[1:]
		}
	case strings.HasPrefix(afterDigits, ":") || r.hasDate():
		rest = strings.TrimLeft(s, digitBytes+":.")
	case len(afterDigits) > 1 && strings.IndexByte("-/.", afterDigits[0]) >= 0:
		allowed := digitBytes + afterDigits[:1]
		if !isDigit(afterDigits[1]) {
			allowed += letterBytes
		}
		rest = strings.TrimLeft(s, allowed)
	default:
		rest = afterDigits
	}
	return s[:len(s)-len(rest)], rest
}

func (r *momentReader) hasDate() bool {
	return r.hasDays || len(r.numbers) == 3 || len(r.numbers) == 2 && r.namedMonth != 0
}

func (r *momentReader) readField(field string) error {
	first := field
	if end := strings.IndexAny(field, "-/."); end >= 0 {
		first = field[:end]
	}
	switch {
	case field[0] == '+' || field[0] == '-':
		return r.readOffset(field)
	case field[0] == 'j' && allDigits(field[1:]) && !r.hasDays:
		r.days, r.hasDays = int64(smallNumber(field[1:]))+JulianEpochDay, true
		return nil
	case !isDigit(field[0]) && monthNamed(first) == 0:
		return r.readWord(field)
	case strings.Contains(field, ":"):
		return r.readTime(field)
	case r.hasDate() && len(field) == 4:
		return r.readTime(field[:2] + ":" + field[2:])
	case r.hasDate() && len(first) == 6:
		return r.readTime(field[:2] + ":" + field[2:4] + ":" + field[4:])
	case len(r.numbers) == 0 && r.namedMonth == 0 && len(field) >= 6 && allDigits(field):
		n := len(field)
		r.numbers = []string{field[:n-4], field[n-4 : n-2], field[n-2:]}
		if n == 6 {
			r.numbers[0] = strconv.Itoa(FullYear(digitPair(field[0], field[1])))
		}
		return nil
	}
	for part := range strings.FieldsFuncSeq(field, func(c rune) bool { return c == '-' || c == '/' || c == '.' }) {
		if allDigits(part) {
			r.numbers = append(r.numbers, part)
		} else if month := monthNamed(part); month != 0 && r.namedMonth == 0 {
			r.namedMonth = month
		} else {
			return errSyntax
		}
	}
	return nil
}

// monthNamed returns the number of a month's English name or abbreviation in lower case, or 0.
func monthNamed(word string) int {
	for month := time.January; month <= time.December; month++ {
		if name := month.String(); strings.EqualFold(word, name) || strings.EqualFold(word, name[:3]) {
			return int(month)
		}
	}
	if word == "sept" {
		return int(time.September)
	}
	return 0
}

func isWeekday(word string) bool {
	for day := time.Sunday; day <= time.Saturday; day++ {
		if name := day.String(); len(word) >= 3 && len(word) <= len(name) && strings.EqualFold(word, name[:len(word)]) {
			return true
		}
	}
	return false
}

// FullYear places a two-digit year in 1970 to 2069.
func FullYear(year int) int {
	if year < 70 {
		return 2000 + year
	}
	return 1900 + year
}

func (r *momentReader) readWord(word string) error {
	switch {
	case (word == "am" || word == "pm") && r.meridiem == "":
		r.meridiem = word
	case (word == "ad" || word == "bc") && r.era == "":
		r.era = word
	case word == "at" || word == "on" || word == "t" || isWeekday(word):
	case r.zone != nil:
		return errSyntax
	default:
		var err error
		if r.zone, err = FindZone(word); err != nil && !strings.Contains(word, "/") {
			return errSyntax
		}
		return err
	}
	return nil
}

func (r *momentReader) readTime(field string) (err error) {
	if r.hasClock {
		return errSyntax
	}
	r.hasClock = true
	r.clock, err = readClock(field)
	return err
}

func (r *momentReader) readOffset(field string) error {
	s, west := cutSign(field)
	if !strings.Contains(s, ":") {
		if len(s) > 2 {
			s = s[:len(s)-2] + ":" + s[len(s)-2:]
		} else {
			s += ":0"
		}
	}
	offset, err := readClock(s)
	switch {
	case r.zone != nil || errors.Is(err, errSyntax):
		return errSyntax
	case err != nil || offset >= 16*MicrosPerHour:
		return errOffsetRange
	case west:
		offset = -offset
	}
	r.zone = time.FixedZone("", int(offset/MicrosPerSecond))
	return nil
}

func (r *momentReader) finish() (moment, error) {
	if r.meridiem != "" {
		if r.clock >= 13*MicrosPerHour {
			return moment{}, errFieldRange
		}
		r.clock %= 12 * MicrosPerHour
		if r.meridiem == "pm" {
			r.clock += 12 * MicrosPerHour
		}
	}
	if r.clock > MicrosPerDay {
		return moment{}, errFieldRange
	}
	if r.hasDays {
		if len(r.numbers) > 0 || r.namedMonth != 0 {
			return moment{}, errSyntax
		}
		return r.moment, nil
	}
	var err error
	r.days, err = r.civilDays()
	return r.moment, err
}

func (r *momentReader) civilDays() (int64, error) {
	var year, month, day string
	var laterDays int // for the form year.day-of-year
	switch n := r.numbers; {
	case r.namedMonth != 0 && len(n) == 2 && len(n[0]) > 2:
		year, month, day = n[0], strconv.Itoa(r.namedMonth), n[1]
	case r.namedMonth != 0 && len(n) == 2:
		year, month, day = n[1], strconv.Itoa(r.namedMonth), n[0]
	case len(n) == 2 && len(n[0]) > 2 && len(n[1]) == 3:
		year, month, day, laterDays = n[0], "1", "1", smallNumber(n[1])-1
		if laterDays < 0 || laterDays > 365 {
			return 0, errSyntax
		}
	case r.namedMonth != 0 || len(n) != 3:
		return 0, errSyntax
	case len(n[0]) > 2:
		year, month, day = n[0], n[1], n[2]
	default:
		year, month, day = n[2], n[0], n[1]
	}
	y, m, d := smallNumber(year), smallNumber(month), smallNumber(day)
	if len(year) <= 2 && r.era != "bc" {
		y = FullYear(y)
	}
	if y <= 0 {
		return 0, errFieldRange
	}
	if r.era == "bc" {
		y = 1 - y
	}
	if !IsCivilDate(y, m, d) {
		return 0, errFieldRange
	}
	return CivilDays(y, m, d+laterDays), nil
}

// smallNumber returns -1 for digits that overflow 32 bits.
func smallNumber(digits string) int {
	if n, ok := shortInteger(digits); ok && n <= math.MaxInt32 {
		return int(n)
	}
	return -1
}
