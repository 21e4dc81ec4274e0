package builtin

import (
	"math"
	"time"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

var datetimeOperators = []*Function{
	define("+", date, shiftDate(1), date, int4).tagged(Add),
	define("+", date, commuted(shiftDate(1)), int4, date).tagged(Add),
	define("-", date, shiftDate(-1), date, int4).tagged(Subtract),
	define("-", int4, binary(subtractDates), date, date).tagged(Subtract),

	define("+", timestamp, shiftBy(date, 1), date, interval),
	define("+", timestamp, commuted(shiftBy(date, 1)), interval, date),
	define("-", timestamp, shiftBy(date, -1), date, interval),
	define("+", timestamp, shiftBy(timestamp, 1), timestamp, interval),
	define("+", timestamp, commuted(shiftBy(timestamp, 1)), interval, timestamp),
	define("-", timestamp, shiftBy(timestamp, -1), timestamp, interval),
	define("+", timestamptz, shiftBy(timestamptz, 1), timestamptz, interval).stable(),
	define("+", timestamptz, commuted(shiftBy(timestamptz, 1)), interval, timestamptz).stable(),
	define("-", timestamptz, shiftBy(timestamptz, -1), timestamptz, interval).stable(),
	define("-", interval, binary(subtractTimestamps), timestamp, timestamp),
	define("-", interval, binary(subtractTimestamps), timestamptz, timestamptz),

	define("+", interval, binary(addIntervals), interval, interval),
	define("-", interval, binary(subtractIntervals), interval, interval),
	define("-", interval, unary(func(v value) (value, error) { return subtractIntervals(value{}, v) }), interval),
	define("*", interval, binary(multiplyInterval), interval, float8),
	define("*", interval, commuted(binary(multiplyInterval)), float8, interval),
	define("/", interval, binary(divideInterval), interval, float8),
}

func fieldOverflow(format string, args ...any) error {
	return sqlstate.Errorf(sqlstate.DatetimeFieldOverflow, format, args...)
}

func shiftDate(sign int64) evalFunc {
	return func(_ *Env, args []value) (value, error) {
		if !types.IsFiniteDate(args[0].Word) {
			return args[0], nil
		}
		return types.NewDate(args[0].Word + sign*args[1].Word)
	}
}

func subtractDates(a, b value) (value, error) {
	if !types.IsFiniteDate(a.Word) || !types.IsFiniteDate(b.Word) {
		return types.Null, fieldOverflow("cannot subtract infinite dates")
	}
	return types.NewWord(a.Word - b.Word), nil
}

// zoneFor returns the zone in which values of a type are read: the session's for timestamptz, and otherwise none.
func zoneFor(env *Env, id types.ID) *time.Location {
	if id == timestamptz {
		return env.Zone
	}
	return nil
}

// shiftBy adds or subtracts an interval: first its months, then its days, both by the local calendar, then its time.
func shiftBy(id types.ID, sign int64) evalFunc {
	return func(env *Env, args []value) (value, error) {
		start, err := args[0], error(nil)
		if id == date {
			start, err = dateToTimestamp(start)
		}
		if err != nil || !types.IsFiniteTimestamp(start.Word) {
			return start, err
		}
		instant, span, zone := start.Word, args[1].Span(), zoneFor(env, id)
		for _, step := range [...]types.Span{{Months: sign * span.Months}, {Days: sign * span.Days}} {
			if instant, err = shiftCalendar(instant, step, zone); err != nil {
				return types.Null, err
			}
		}
		micros, negatable := types.CheckedMultiply(span.Micros, sign)
		instant, fits := types.CheckedAdd(instant, micros)
		if !negatable || !fits {
			return types.Null, types.TimestampOutOfRange()
		}
		return types.NewTimestamp(instant)
	}
}

func shiftCalendar(instant int64, step types.Span, zone *time.Location) (int64, error) {
	if step == (types.Span{}) {
		return instant, nil
	}
	days, clock := types.FloorDivide(instant+types.ZoneOffset(instant, zone), types.MicrosPerDay)
	if step.Months != 0 {
		year, month, day := types.CivilDate(days)
		years, months := types.FloorDivide(int64(month-1)+step.Months, 12)
		year, month = year+int(years), int(months)+1
		days = types.CivilDays(year, month, min(day, types.DaysInMonth(year, month)))
	}
	v, err := instantAt(days+step.Days, clock, zone)
	return v.Word, err
}

// instantAt returns the instant at which a zone's clocks show a time of a day.
func instantAt(days, clock int64, zone *time.Location) (value, error) {
	local, err := types.TimestampAt(days, clock)
	if err != nil {
		return types.Null, err
	}
	return types.ToInstant(local.Word, zone)
}

func subtractTimestamps(a, b value) (value, error) {
	if !types.IsFiniteTimestamp(a.Word) || !types.IsFiniteTimestamp(b.Word) {
		return types.Null, fieldOverflow("cannot subtract infinite timestamps")
	}
	micros, fits := types.CheckedSubtract(a.Word, b.Word)
	return checkedInterval(types.Span{Days: micros / types.MicrosPerDay, Micros: micros % types.MicrosPerDay}, fits)
}

func checkedInterval(span types.Span, fitted bool) (value, error) {
	if !fitted {
		return types.Null, types.IntervalOutOfRange()
	}
	return types.NewInterval(span)
}

func addIntervals(a, b value) (value, error) {
	x, y := a.Span(), b.Span()
	micros, fits := types.CheckedAdd(x.Micros, y.Micros)
	return checkedInterval(types.Span{Months: x.Months + y.Months, Days: x.Days + y.Days, Micros: micros}, fits)
}

func subtractIntervals(a, b value) (value, error) {
	x, y := a.Span(), b.Span()
	micros, fits := types.CheckedSubtract(x.Micros, y.Micros)
	return checkedInterval(types.Span{Months: x.Months - y.Months, Days: x.Days - y.Days, Micros: micros}, fits)
}

func multiplyInterval(v, factor value) (value, error) {
	return scaleInterval(v.Span(), func(n int64) float64 { return float64(n) * factor.Float() })
}

func divideInterval(v, divisor value) (value, error) {
	if divisor.Float() == 0 {
		return types.Null, types.DivisionByZero()
	}
	return scaleInterval(v.Span(), func(n int64) float64 { return float64(n) / divisor.Float() })
}

// scaleInterval scales each field. Fractions of months spill into days and fractions of days into time; nothing carries upwards.
func scaleInterval(span types.Span, scale func(int64) float64) (value, error) {
	toSixPlaces := func(f float64) float64 { return math.RoundToEven(f*1e6) / 1e6 }
	months, monthFraction := math.Modf(scale(span.Months))
	days, dayFraction := math.Modf(scale(span.Days))
	spilledDays, spilledFraction := math.Modf(toSixPlaces(monthFraction * types.DaysPerMonth))
	seconds := toSixPlaces((dayFraction + spilledFraction) * secondsPerDay)
	carriedDays := math.Trunc(seconds / secondsPerDay)
	days += spilledDays + carriedDays
	micros := math.RoundToEven(scale(span.Micros) + (seconds-carriedDays*secondsPerDay)*types.MicrosPerSecond)
	return checkedInterval(types.Span{Months: int64(months), Days: int64(days), Micros: int64(micros)},
		fitsWord(months) && fitsWord(days) && fitsWord(micros))
}
