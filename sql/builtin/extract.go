package builtin

import (
	"math"
	"strings"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

// Fields that are not units of time continue the numbering of types.Unit.
const (
	fieldEpoch = types.Millennium + 1 + iota
	fieldJulian
	fieldISOYear
	fieldWeekday
	fieldISOWeekday
	fieldDayOfYear
	fieldZone
	fieldZoneHour
	fieldZoneMinute
)

var fieldsByName = map[string]types.Unit{
	"epoch": fieldEpoch, "julian": fieldJulian, "isoyear": fieldISOYear, "dow": fieldWeekday, "isodow": fieldISOWeekday,
	"doy": fieldDayOfYear, "timezone": fieldZone, "timezone_hour": fieldZoneHour, "timezone_minute": fieldZoneMinute,
}

var calendarFields = [...]func(c civilTime) int64{
	types.Day:        func(c civilTime) int64 { return int64(c.day) },
	types.Week:       civilTime.isoWeek,
	types.Month:      func(c civilTime) int64 { return int64(c.month) },
	types.Quarter:    civilTime.quarter,
	types.Year:       func(c civilTime) int64 { return c.period(1) },
	types.Decade:     func(c civilTime) int64 { decade, _ := types.FloorDivide(int64(c.year), 10); return decade },
	types.Century:    func(c civilTime) int64 { return c.period(100) },
	types.Millennium: func(c civilTime) int64 { return c.period(1000) },
	fieldEpoch:       func(c civilTime) int64 { return (c.days - types.UnixEpochDay) * secondsPerDay },
	fieldJulian:      civilTime.julianDay,
	fieldISOYear:     func(c civilTime) int64 { return c.thursday().period(1) },
	fieldWeekday:     civilTime.weekday,
	fieldISOWeekday:  func(c civilTime) int64 { return isoWeekday(c.days) },
	fieldDayOfYear:   civilTime.dayOfYear,
	fieldZone:        func(c civilTime) int64 { return c.offset / types.MicrosPerSecond },
	fieldZoneHour:    func(c civilTime) int64 { return c.offset / types.MicrosPerHour },
	fieldZoneMinute:  func(c civilTime) int64 { return c.offset / types.MicrosPerMinute % 60 },
}

const secondsPerDay = types.MicrosPerDay / types.MicrosPerSecond

func extractFunctions() (list []*Function) {
	for id := date; id <= interval; id++ {
		exact, float := define("extract", numeric, extractor(id), text, id).tagged(Extract), define("date_part", float8, datePart(id), text, id)
		if list = append(list, exact, float); id == timestamptz {
			exact.stable()
			float.stable()
		}
	}
	return list
}

// fieldNamed returns a field, provided that the type has it.
func fieldNamed(name string, id types.ID, has func(id types.ID, field types.Unit) bool) (types.Unit, error) {
	name = strings.ToLower(name)
	field, ok := types.UnitNamed(name)
	if !ok {
		field, ok = fieldsByName[name]
	}
	switch {
	case !ok:
		return 0, unrecognizedUnit(name, id)
	case !has(id, field):
		return 0, sqlstate.Errorf(sqlstate.FeatureNotSupported, `unit "%s" not supported for type %s`, name, id)
	}
	return field, nil
}

func unrecognizedUnit(name string, id types.ID) error {
	return invalidParameter(`unit "%s" not recognized for type %s`, name, id)
}

func canExtract(id types.ID, field types.Unit) bool {
	switch id {
	case date:
		return field >= types.Day && field < fieldZone
	case timestamp:
		return field < fieldZone
	case interval:
		return field <= fieldEpoch && field != types.Week
	}
	return true
}

func extractor(id types.ID) evalFunc {
	return func(env *Env, args []value) (value, error) {
		field, err := fieldNamed(args[0].Bytes, id, canExtract)
		switch word := args[1].Word; {
		case err != nil:
			return types.Null, err
		case id == interval:
			return intervalField(args[1].Span(), field)
		case id == date && types.IsFiniteDate(word):
			return types.NewWord(calendarFields[field](civilDay(word))), nil
		case id == date || !types.IsFiniteTimestamp(word):
			return infiniteField(word, field), nil
		default:
			return timestampField(civilInstant(word, zoneFor(env, id)), field)
		}
	}
}

// datePart reads a date as its midnight.
func datePart(id types.ID) evalFunc {
	extract := extractor(max(id, timestamp))
	return func(env *Env, args []value) (v value, err error) {
		if v = args[1]; id == date {
			v, err = dateToTimestamp(v)
		}
		if err == nil {
			v, err = extract(env, []value{args[0], v})
		}
		if err != nil || v.Null {
			return v, err
		}
		return numericToFloat(float8, v)
	}
}

// infiniteField is infinite for the fields that grow for ever, and NULL for those that cycle.
func infiniteField(word int64, field types.Unit) value {
	if field < types.Year || field > fieldISOYear {
		return types.Null
	}
	return types.NumericInfinityOfSign(int(math.Copysign(1, float64(word))))
}

// clockField returns a unit below a day. Seconds and smaller units include the fraction.
func clockField(micros int64, unit types.Unit) value {
	switch unit {
	case types.Hour:
		return types.NewWord(micros / types.MicrosPerHour)
	case types.Minute:
		return types.NewWord(micros / types.MicrosPerMinute % 60)
	}
	return value{Word: micros % types.MicrosPerMinute, Scale: 3 * int16(unit-types.Microsecond)}
}

func secondsOf(micros int64) value { return value{Word: micros, Scale: 6} }

func timestampField(c civilTime, field types.Unit) (value, error) {
	if field < types.Day {
		return clockField(c.clock, field), nil
	}
	var sum calculation
	switch whole := types.NewWord(calendarFields[field](c)); field {
	case fieldEpoch:
		return types.NumericAdd(whole, secondsOf(c.clock-c.offset))
	case fieldJulian:
		return sum.add(whole, sum.keep(types.NumericDivide(types.NewWord(c.clock), types.NewWord(types.MicrosPerDay)))), sum.err
	default:
		return whole, nil
	}
}

func intervalField(span types.Span, field types.Unit) (value, error) {
	const secondsPerYear = secondsPerDay * 1461 / 4
	switch {
	case field < types.Day:
		return clockField(span.Micros, field), nil
	case field == types.Day:
		return types.NewWord(span.Days), nil
	case field == types.Month:
		return types.NewWord(span.Months % 12), nil
	case field == types.Quarter:
		return types.NewWord(span.Months%12/3 + 1), nil
	case field == fieldEpoch:
		seconds := span.Months/12*secondsPerYear + (span.Months%12*types.DaysPerMonth+span.Days)*secondsPerDay
		return types.NumericAdd(types.NewWord(seconds), secondsOf(span.Micros))
	}
	return types.NewWord(span.Months / field.Size().Months), nil
}
