package function

import (
	"regexp"
	"strconv"
	"strings"
	"time"

	"ankerdb/types"
)

const (
	second = types.MicrosPerSecond
	minute = 60 * second
	hour   = 60 * minute
	day    = types.MicrosPerDay

	lastYear    = 9999
	longestTime = 839*hour - 1
)

var (
	// Any punctuation may part the fields, or none if each has its full width.
	spelledDatetime = regexp.MustCompile(`^(\d{1,4})[[:punct:]](\d\d?)[[:punct:]](\d\d?)(?:(?:T|\s+)(\d\d?)(?:[[:punct:]](\d\d?)(?:[[:punct:]](\d\d?)(?:\.(\d*))?)?)?)?$`)
	compactDatetime = regexp.MustCompile(`^(\d{4}|\d\d)(\d\d)(\d\d)(?:T?(\d\d)(\d\d)(\d\d)(?:\.(\d*))?)?$`)
	spelledTime     = regexp.MustCompile(`^(-?)(?:(\d\d?) +)?(\d{1,6}):(\d\d?)(?::(\d\d?))?(?:\.(\d*))?$`)
	compactTime     = regexp.MustCompile(`^(-?)()(\d{0,3}?)(\d{0,2}?)(\d{1,2})(?:\.(\d*))?$`)
)

func number(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}

func microseconds(fraction string) int { return number((fraction + "000000")[:6]) }

// fullYear reads a year of two digits as one from 1970 to 2069.
func fullYear(digits string) int {
	if year := number(digits); len(digits) != 2 {
		return year
	} else if year < 70 {
		return 2000 + year
	} else {
		return 1900 + year
	}
}

// civil returns a datetime, or NULL if the fields are not one.
func civil(year, month, dayOfMonth, hours, minutes, seconds, micros int) value {
	if year < 1 || year > lastYear || month < 1 || month > 12 || dayOfMonth < 1 || dayOfMonth > types.DaysInMonth(year, month) || hours > 23 || minutes > 59 || seconds > 59 {
		return types.Null
	}
	return word(types.CivilDays(year, month, dayOfMonth)*day + clock(hours, minutes, seconds, micros))
}

func clock(hours, minutes, seconds, micros int) int64 {
	return int64(hours)*hour + int64(minutes)*minute + int64(seconds)*second + int64(micros)
}

// readDatetime also tells whether the text has a time of day.
func readDatetime(s string) (v value, hasClock bool) {
	s = strings.TrimSpace(s)
	m := spelledDatetime.FindStringSubmatch(s)
	if m == nil {
		if m = compactDatetime.FindStringSubmatch(s); m == nil {
			return types.Null, false
		}
	}
	return civil(fullYear(m[1]), number(m[2]), number(m[3]), number(m[4]), number(m[5]), number(m[6]), microseconds(m[7])), m[4] != ""
}

func datetimeOf(s string) value {
	v, _ := readDatetime(s)
	return v
}

// IsPlainDate reports whether a string is a date without a time of day.
func IsPlainDate(s string) bool {
	v, hasClock := readDatetime(s)
	return !v.Null && !hasClock
}

// timeOf reads a time, or takes that of a datetime.
func timeOf(s string) value {
	s = strings.TrimSpace(s)
	m := spelledTime.FindStringSubmatch(s)
	if m == nil {
		m = compactTime.FindStringSubmatch(s)
	}
	if m == nil {
		v := datetimeOf(s)
		if v.Null {
			return v
		}
		_, micros := types.FloorDivide(v.Word, day)
		return timeValue(micros)
	}
	micros := clock(24*number(m[2])+number(m[3]), number(m[4]), number(m[5]), microseconds(m[6]))
	if number(m[4]) > 59 || number(m[5]) > 59 || micros > longestTime {
		return types.Null
	} else if m[1] != "" {
		micros = -micros
	}
	return timeValue(micros)
}

// timeValue makes a time, which stops at MySQL's bounds.
func timeValue(micros int64) value {
	if micros > longestTime || micros < -longestTime {
		micros = max(-1, min(micros, 1)) * (longestTime + 1 - second)
	}
	v, _ := types.NewInterval(types.Span{Micros: micros})
	return v
}

func microsOf(v value) int64 {
	span := v.Span()
	return span.Micros + span.Days*day
}

func calendar(v value) time.Time {
	return time.UnixMicro(v.Word - types.UnixEpochDay*day).UTC()
}

// datetimeValue is NULL outside MySQL's years.
func datetimeValue(micros int64) value {
	if micros < types.CivilDays(1, 1, 1)*day || micros >= types.CivilDays(lastYear+1, 1, 1)*day {
		return types.Null
	}
	return word(micros)
}

func dateOf(v value) value {
	if v.Null {
		return v
	}
	days, _ := types.FloorDivide(v.Word, day)
	return word(days)
}
