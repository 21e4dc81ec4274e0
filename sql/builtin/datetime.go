package builtin

import (
	"strings"
	"time"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

var datetimeFunctions = []*Function{
	define("date_trunc", timestamp, truncating(timestamp), text, timestamp),
	define("date_trunc", timestamptz, truncating(timestamptz), text, timestamptz).stable(),
	define("date_trunc", timestamptz, inNamedZone(truncating(timestamptz)), text, timestamptz, text),
	define("date_trunc", interval, binary(truncateInterval), text, interval),
	define("date_bin", timestamp, dateBin, interval, timestamp, timestamp),
	define("date_bin", timestamptz, dateBin, interval, timestamptz, timestamptz),
	define("age", interval, age(timestamp), timestamp, timestamp),
	define("age", interval, age(timestamptz), timestamptz, timestamptz).stable(),
	define("age", interval, ageToday(timestamp), timestamp).stable(),
	define("age", interval, ageToday(timestamptz), timestamptz).stable(),

	define("isfinite", boolean, total(func(v value) value { return types.NewBool(types.IsFiniteDate(v.Word)) }), date),
	define("isfinite", boolean, total(isFiniteTimestamp), timestamp),
	define("isfinite", boolean, total(isFiniteTimestamp), timestamptz),
	define("isfinite", boolean, constant(types.NewBool(true)), interval),
	define("justify_hours", interval, justifying(carryHours), interval),
	define("justify_days", interval, justifying(carryDays), interval),
	define("justify_interval", interval, justifying(carryAll), interval),

	define("timezone", timestamp, convertingZone(zoneByName, types.ToLocal), text, timestamptz),
	define("timezone", timestamptz, convertingZone(zoneByName, types.ToInstant), text, timestamp),
	define("timezone", timestamp, convertingZone(zoneByOffset, types.ToLocal), interval, timestamptz),
	define("timezone", timestamptz, convertingZone(zoneByOffset, types.ToInstant), interval, timestamp),

	define("to_timestamp", timestamptz, unary(fromUnixSeconds), float8),
	define("make_date", date, makeDate, int4, int4, int4),
	define("make_timestamp", timestamp, makeTimestamp, int4, int4, int4, int4, int4, float8),
	define("make_timestamptz", timestamptz, makeInstant, int4, int4, int4, int4, int4, float8).stable(),
	define("make_timestamptz", timestamptz, makeInstantInZone, int4, int4, int4, int4, int4, float8, text),
}

func isFiniteTimestamp(v value) value { return types.NewBool(types.IsFiniteTimestamp(v.Word)) }

// inNamedZone runs f in the zone that an extra, last argument names.
func inNamedZone(f evalFunc) evalFunc {
	return func(_ *Env, args []value) (value, error) {
		zone, err := zoneByName(args[len(args)-1])
		if err != nil {
			return types.Null, err
		}
		return f(&Env{Zone: zone}, args[:len(args)-1])
	}
}

func zoneByName(name value) (*time.Location, error) { return types.FindZone(name.Bytes) }

func zoneByOffset(offset value) (*time.Location, error) {
	span := offset.Span()
	if span.Months != 0 || span.Days != 0 {
		return nil, invalidParameter(`interval time zone "%s" must not include months or days`, output(nil, types.Of(interval), offset))
	}
	if span.Micros/(7*types.MicrosPerDay) != 0 {
		return nil, invalidParameter(`interval time zone "%s" is out of range`, output(nil, types.Of(interval), offset))
	}
	return time.FixedZone("", int(span.Micros/types.MicrosPerSecond)), nil
}

func convertingZone(find func(value) (*time.Location, error), convert func(int64, *time.Location) (value, error)) evalFunc {
	return binary(func(name, v value) (value, error) {
		zone, err := find(name)
		if err != nil {
			return types.Null, err
		}
		return convert(v.Word, zone)
	})
}

func truncationUnit(name string, id types.ID) (types.Unit, error) {
	if field := fieldsByName[strings.ToLower(name)]; field != 0 && field < fieldZone {
		return 0, unrecognizedUnit(name, id)
	}
	return fieldNamed(name, id, func(id types.ID, field types.Unit) bool {
		return field <= types.Millennium && (id != interval || field != types.Week)
	})
}

func truncateInterval(name, v value) (value, error) {
	unit, err := truncationUnit(name.Bytes, interval)
	if err != nil {
		return types.Null, err
	}
	return types.NewInterval(v.Span().Truncate(unit))
}

func truncating(id types.ID) evalFunc {
	return func(env *Env, args []value) (value, error) {
		unit, err := truncationUnit(args[0].Bytes, id)
		if err != nil || !types.IsFiniteTimestamp(args[1].Word) {
			return args[1], err
		}
		zone := zoneFor(env, id)
		c := civilInstant(args[1].Word, zone)
		if unit < types.Day {
			return types.NewTimestamp(args[1].Word - c.clock%unit.Size().Micros)
		}
		return instantAt(firstDay(c, unit), 0, zone)
	}
}

// firstDay returns the start of the day, week or longer unit in which c lies.
func firstDay(c civilTime, unit types.Unit) int64 {
	switch unit {
	case types.Day:
		return c.days
	case types.Week:
		return c.days + 1 - isoWeekday(c.days)
	}
	months, origin := int64(12*c.year+c.month-1), int64(0)
	if unit >= types.Century {
		origin = 12 // these begin with year 1
	}
	_, excess := types.FloorDivide(months-origin, unit.Size().Months)
	year, month := types.FloorDivide(months-excess, 12)
	return types.CivilDays(int(year), int(month)+1, 1)
}

func dateBin(_ *Env, args []value) (value, error) {
	span, source, origin := args[0].Span(), args[1].Word, args[2].Word
	stride, productFits := types.CheckedMultiply(span.Days, types.MicrosPerDay)
	stride, sumFits := types.CheckedAdd(stride, span.Micros)
	distance, distanceFits := types.CheckedSubtract(source, origin)
	switch {
	case !types.IsFiniteTimestamp(source):
		return args[1], nil
	case !types.IsFiniteTimestamp(origin):
		return types.Null, fieldOverflow("origin out of range")
	case span.Months != 0:
		return types.Null, sqlstate.Errorf(sqlstate.FeatureNotSupported, "timestamps cannot be binned into intervals containing months or years")
	case !productFits || !sumFits || !distanceFits:
		return types.Null, types.IntervalOutOfRange()
	case stride <= 0:
		return types.Null, fieldOverflow("stride must be greater than zero")
	}
	_, excess := types.FloorDivide(distance, stride)
	start, fits := types.CheckedSubtract(source, excess)
	if !fits {
		return types.Null, types.TimestampOutOfRange()
	}
	return types.NewTimestamp(start)
}

// age subtracts field by field, borrowing days from the earlier date's month.
func age(id types.ID) evalFunc {
	return func(env *Env, args []value) (value, error) {
		end, start, sign := args[0].Word, args[1].Word, int64(1)
		if !types.IsFiniteTimestamp(end) || !types.IsFiniteTimestamp(start) {
			return types.Null, types.TimestampOutOfRange()
		}
		if end < start {
			end, start, sign = start, end, -1
		}
		to, from := civilInstant(end, zoneFor(env, id)), civilInstant(start, zoneFor(env, id))
		months := int64(12*(to.year-from.year) + to.month - from.month)
		borrowed, micros := types.FloorDivide(to.clock-from.clock, types.MicrosPerDay)
		days := int64(to.day-from.day) + borrowed
		if days < 0 {
			months, days = months-1, days+int64(types.DaysInMonth(from.year, from.month))
		}
		return types.NewInterval(types.Span{Months: sign * months, Days: sign * days, Micros: sign * micros})
	}
}

func ageToday(id types.ID) evalFunc {
	between := age(id)
	return func(env *Env, args []value) (value, error) {
		midnight, err := instantAt(civilInstant(env.TransactionStart, env.Zone).days, 0, zoneFor(env, id))
		if err != nil {
			return types.Null, err
		}
		return between(env, []value{midnight, args[0]})
	}
}

func justifying(f func(types.Span) types.Span) evalFunc {
	return unary(func(v value) (value, error) { return types.NewInterval(f(v.Span())) })
}

// carry moves whole units from a smaller field to a larger one, and leaves both with the same sign.
func carry(large, small, unit int64) (int64, int64) {
	large, small = large+small/unit, small%unit
	switch {
	case large > 0 && small < 0:
		return large - 1, small + unit
	case large < 0 && small > 0:
		return large + 1, small - unit
	}
	return large, small
}

func carryHours(s types.Span) types.Span {
	s.Days, s.Micros = carry(s.Days, s.Micros, types.MicrosPerDay)
	return s
}

func carryDays(s types.Span) types.Span {
	s.Months, s.Days = carry(s.Months, s.Days, types.DaysPerMonth)
	return s
}

func carryAll(s types.Span) types.Span {
	return carryDays(carryHours(types.Span{Days: s.Months*types.DaysPerMonth + s.Days, Micros: s.Micros}))
}
