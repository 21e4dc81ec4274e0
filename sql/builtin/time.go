package builtin

import (
	"time"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

func init() {
	for id, current := range map[types.ID]string{types.Time: "localtime", types.TimeTZ: "current_time"} {
		moment := timestamp + (id - types.Time)
		Register(
			define(current, id, func(env *Env, _ []value) (value, error) {
				c := civilInstant(env.TransactionStart, env.Zone)
				return newTime(id, c.clock, c.offset), nil
			}).stable(),
			define("+", id, shiftClock(id, 1), id, interval),
			define("+", id, commuted(shiftClock(id, 1)), interval, id),
			define("-", id, shiftClock(id, -1), id, interval),
			define("+", moment, binary(dateAtTime), date, id),
			define(moment.Name(), moment, binary(dateAtTime), date, id),
			define("+", moment, commuted(binary(dateAtTime)), id, date),
			define("extract", numeric, timeField(id, numeric), text, id),
			define("date_part", float8, timeField(id, float8), text, id),
		)
	}
	Register(
		define("-", interval, binary(func(a, b value) (value, error) { return types.NewInterval(types.Span{Micros: a.Word - b.Word}) }), types.Time, types.Time),
		define("make_time", types.Time, func(env *Env, args []value) (value, error) {
			return makeTimestamp(env, append([]value{{Word: 2000}, {Word: 1}, {Word: 1}}, args...)) // day 0
		}, int4, int4, float8),
		define("timezone", types.TimeTZ, clockInZone(zoneByName), text, types.TimeTZ).stable(),
		define("timezone", types.TimeTZ, clockInZone(zoneByOffset), interval, types.TimeTZ).stable(),
	)
}

func shiftClock(id types.ID, sign int64) evalFunc {
	return binary(func(v, span value) (value, error) {
		clock, offset := v.TimeTZ()
		_, clock = types.FloorDivide(clock+sign*(span.Span().Micros%types.MicrosPerDay), types.MicrosPerDay)
		return newTime(id, clock, offset), nil
	})
}

func dateAtTime(day, v value) (value, error) {
	if midnight, err := dateToTimestamp(day); err != nil || !types.IsFiniteDate(day.Word) {
		return midnight, err
	}
	clock, offset := v.TimeTZ()
	return types.TimestampAt(day.Word, clock-offset)
}

func clockInZone(find func(value) (*time.Location, error)) evalFunc {
	return func(env *Env, args []value) (value, error) {
		zone, err := find(args[0])
		clock, from := args[1].TimeTZ()
		to := types.ZoneOffset(env.TransactionStart, zone)
		if max(to, -to) >= 16*types.MicrosPerHour {
			return types.Null, sqlstate.Errorf(sqlstate.InvalidTimeZoneDisplacement, "time zone displacement out of range")
		}
		_, clock = types.FloorDivide(clock-from+to, types.MicrosPerDay)
		return types.NewTimeTZ(clock, to), err
	}
}

func timeField(id, result types.ID) evalFunc {
	convert := conversion(types.Of(numeric), types.Of(result))
	return func(env *Env, args []value) (value, error) {
		field, err := fieldNamed(args[0].Bytes, id, func(_ types.ID, field types.Unit) bool {
			return field < types.Day || field == fieldEpoch || id == types.TimeTZ && field >= fieldZone
		})
		if err != nil {
			return types.Null, err
		}
		c := civilDay(types.UnixEpochDay)
		c.clock, c.offset = args[1].TimeTZ()
		v, err := timestampField(c, field)
		if err != nil {
			return types.Null, err
		}
		return convert(env, []value{v})
	}
}
