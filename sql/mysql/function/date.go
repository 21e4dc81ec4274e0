package function

import (
	"math"
	"regexp"
	"strings"
	"time"

	"ankerdb/sql/builtin"
	"ankerdb/types"
)

// dayOfYear2000 is TO_DAYS of the day from which dates count.
const dayOfYear2000 = 730485

var dateFields = map[string]func(t time.Time) int{
	"year":       time.Time.Year,
	"quarter":    func(t time.Time) int { return (int(t.Month()) + 2) / 3 },
	"month":      func(t time.Time) int { return int(t.Month()) },
	"day":        time.Time.Day,
	"dayofyear":  time.Time.YearDay,
	"dayofweek":  func(t time.Time) int { return int(t.Weekday()) + 1 },
	"weekday":    func(t time.Time) int { return (int(t.Weekday()) + 6) % 7 },
	"weekofyear": func(t time.Time) int { _, n := week(t, 3); return n },
	"year_month": func(t time.Time) int { return 100*t.Year() + int(t.Month()) },
	"to_days":    func(t time.Time) int { return int(types.CivilDays(t.Year(), int(t.Month()), t.Day())) + dayOfYear2000 },
}

// timeFields gives each one's unit, and the unit above it.
var timeFields = map[string][2]int64{"hour": {hour, math.MaxInt64}, "minute": {minute, hour}, "second": {second, minute}, "microsecond": {1, second}}

func dateFunctions() map[string]definition {
	list := map[string]definition{
		"now":            now,
		"utc_timestamp":  fixed(datetime, func(env *builtin.Env, _ []value) (value, error) { return cut(env.StatementStart, 0), nil }).stable(),
		"unix_timestamp": optional(0, decimal, unixTimestamp, types.TimestampTZ).stable(),
		"from_unixtime":  fixed(datetime, fromUnixTime, double).stable(),
		"convert_tz":     fixed(datetime, convertZone, datetime, text, text),
		"date":           fixed(date, total(func(args []value) value { return dateOf(args[0]) }), datetime),
		"last_day":       fixed(date, total(lastDay), datetime),
		"makedate":       fixed(date, total(makeDate), integer, integer),
		"from_days":      fixed(date, total(func(args []value) value { return daysAfter(word(0), float64(args[0].Word)-dayOfYear2000) }), integer),
		"datediff":       fixed(integer, total(func(args []value) value { return word(dateOf(args[0]).Word - dateOf(args[1]).Word) }), datetime, datetime),
		"timestampdiff":  fixed(integer, difference, text, datetime, datetime),
		"timediff":       fixed(duration, total(timeDifference), text, text),
		"time_to_sec":    fixed(integer, total(func(args []value) value { return word(microsOf(args[0]) / second) }), duration),
		"sec_to_time":    fixed(duration, total(func(args []value) value { return timeValue(inMicros(args[0].Float())) }), double),
		"week":           optional(1, integer, total(weekNumber), datetime, integer),
		"yearweek":       optional(1, integer, total(yearAndWeek), datetime, integer),
		"dayname":        fixed(text, texts(func(_ string, args []value) string { return calendar(args[0]).Weekday().String() }), datetime),
		"monthname":      fixed(text, texts(func(_ string, args []value) string { return calendar(args[0]).Month().String() }), datetime),
		"date_format":    fixed(text, formatDate, datetime, text),
		"time_format":    fixed(text, formatTime, duration, text),
		"str_to_date":    fixed(datetime, scanDate, text, text),
		"date_add":       shifting(1, true),
		"date_sub":       shifting(-1, true),
		"datetime_add":   shifting(1, false),
		"datetime_sub":   shifting(-1, false),
	}
	for name, field := range dateFields {
		list[name] = fixed(integer, total(func(args []value) value { return word(field(calendar(args[0]))) }), datetime)
	}
	for name, units := range timeFields {
		list[name] = func(args []types.Type) *builtin.Function {
			if len(args) == 1 && IsDate(args[0]) {
				return overload(args, integer, total(func(args []value) value {
					_, micros := types.FloorDivide(args[0].Word, day)
					return word(micros % units[1] / units[0])
				}), datetime)
			}
			return overload(args, integer, total(func(args []value) value {
				micros := microsOf(args[0])
				return word(max(micros, -micros) % units[1] / units[0])
			}), duration)
		}
	}
	return list
}

// cut drops all but some digits of a second.
func cut(micros, digits int64) value {
	_, rest := types.FloorDivide(micros, int64(math.Pow10(int(6-max(0, min(digits, 6))))))
	return word(micros - rest)
}

var now = optional(0, datetime, func(env *builtin.Env, args []value) (value, error) {
	return types.ToLocal(cut(env.StatementStart, wordOr(args, 0, 0)).Word, env.Zone)
}, integer).stable()

func unixTimestamp(env *builtin.Env, args []value) (value, error) {
	micros := wordOr(args, 0, cut(env.StatementStart, 0).Word) - types.UnixEpochDay*day
	if micros < 0 {
		return types.Null, nil
	}
	return types.NumericTrim(value{Word: micros, Scale: 6}), nil
}

// inMicros converts seconds, and stops well beyond any date.
func inMicros(seconds float64) int64 {
	const limit = 1e12
	whole, fraction := math.Modf(max(-limit, min(seconds, limit)))
	return int64(whole)*second + int64(math.Round(fraction*second))
}

func fromUnixTime(env *builtin.Env, args []value) (value, error) {
	instant := datetimeValue(inMicros(args[0].Float()) + types.UnixEpochDay*day)
	if args[0].Float() < 0 || instant.Null {
		return types.Null, nil
	}
	return types.ToLocal(instant.Word, env.Zone)
}

var zoneOffset = regexp.MustCompile(`^([-+])(\d\d?):([0-5]\d)$`)

// OffsetSeconds reads a time zone such as +05:30, which lies east of Greenwich.
func OffsetSeconds(zone string) (int, bool) {
	m := zoneOffset.FindStringSubmatch(zone)
	if m == nil {
		return 0, false
	}
	return number(m[1]+"1") * (3600*number(m[2]) + 60*number(m[3])), true
}

func zoneNamed(name string) *time.Location {
	if offset, ok := OffsetSeconds(name); ok {
		return time.FixedZone(name, offset)
	}
	zone, _ := types.FindZone(name)
	return zone
}

func convertZone(_ *builtin.Env, args []value) (value, error) {
	from, to := zoneNamed(args[1].Bytes), zoneNamed(args[2].Bytes)
	if from == nil || to == nil {
		return types.Null, nil
	}
	instant, err := types.ToInstant(args[0].Word, from)
	if err != nil {
		return types.Null, err
	}
	return types.ToLocal(instant.Word, to)
}

func lastDay(args []value) value {
	year, month, _ := calendar(args[0]).Date()
	return word(types.CivilDays(year, int(month), types.DaysInMonth(year, int(month))))
}

func daysAfter(start value, days float64) value {
	if start.Null {
		return start
	}
	return dateOf(datetimeValue(start.Word + inMicros(days*(day/second))))
}

func makeDate(args []value) value {
	year := args[0].Word
	if year < 0 || args[1].Word < 1 {
		return types.Null
	} else if year < 70 {
		year += 2000
	} else if year < 100 {
		year += 1900
	}
	return daysAfter(civil(int(year), 1, 1, 0, 0, 0, 0), float64(args[1].Word-1))
}

func timeDifference(args []value) value {
	read := func(s string) (micros int64, hasDate, ok bool) {
		if v := datetimeOf(s); !v.Null && strings.Contains(strings.TrimPrefix(s, "-"), "-") {
			return v.Word, true, true
		} else if v = timeOf(s); !v.Null {
			return microsOf(v), false, true
		}
		return 0, false, false
	}
	a, aHasDate, aOK := read(args[0].Bytes)
	b, bHasDate, bOK := read(args[1].Bytes)
	if !aOK || !bOK || aHasDate != bHasDate {
		return types.Null
	}
	return timeValue(a - b)
}

// week numbers a day's week in one of MySQL's modes, and gives the year that the week belongs to.
func week(t time.Time, mode int64) (year, n int) {
	fromMonday, fromOne := mode&1 != 0, mode&2 != 0
	// Week 1 is the first with four days in the year, or else the first that starts in it.
	byMajority := fromMonday != (mode&4 != 0)
	firstWeek := func(year int) int64 {
		newYear, weekday := types.CivilDays(year, 1, 1), int64(time.Date(year, 1, 1, 0, 0, 0, 0, time.UTC).Weekday())
		if fromMonday {
			weekday = (weekday + 6) % 7
		}
		if weekday == 0 || byMajority && weekday < 4 {
			return newYear - weekday
		}
		return newYear - weekday + 7
	}
	year = t.Year()
	today := types.CivilDays(year, int(t.Month()), t.Day())
	switch {
	case today < firstWeek(year) && !fromOne:
		return year, 0
	case today < firstWeek(year):
		year--
	case fromOne && today >= firstWeek(year+1):
		year++
	}
	return year, int(today-firstWeek(year))/7 + 1
}

func weekNumber(args []value) value {
	_, n := week(calendar(args[0]), wordOr(args, 1, 0))
	return word(n)
}

func yearAndWeek(args []value) value {
	year, n := week(calendar(args[0]), wordOr(args, 1, 0)|2)
	return word(100*year + n)
}
