package builtin

import (
	"math"
	"slices"
	"strings"
	"time"

	"ankerdb/types"
)

func fromUnixSeconds(v value) (value, error) {
	micros := math.RoundToEven((v.Float() + types.UnixEpochDay*secondsPerDay) * types.MicrosPerSecond)
	switch {
	case math.IsNaN(micros):
		return types.Null, fieldOverflow("timestamp cannot be NaN")
	case math.IsInf(v.Float(), 1):
		return types.NewWord(math.MaxInt64), nil
	case math.IsInf(v.Float(), -1):
		return types.NewWord(math.MinInt64), nil
	}
	if instant, err := types.NewTimestamp(int64(micros)); err == nil && fitsWord(micros) {
		return instant, nil
	}
	return types.Null, fieldOverflow(`timestamp out of range: "%s"`, shortFloat(v.Float()))
}

// makeDate takes a negative year to be BC.
func makeDate(_ *Env, args []value) (value, error) {
	year, month, day := int(args[0].Word), int(args[1].Word), int(args[2].Word)
	if year < 0 {
		year++
	}
	if args[0].Word == 0 || !types.IsCivilDate(year, month, day) {
		return types.Null, fieldOverflow("date field value out of range: %d-%02d-%02d", year, month, day)
	}
	return types.NewDate(types.CivilDays(year, month, day))
}

func makeTimestamp(env *Env, args []value) (value, error) {
	day, err := makeDate(env, args)
	if err != nil {
		return types.Null, err
	}
	hour, minute, second := args[3].Word, args[4].Word, args[5].Float()
	clock := hour*types.MicrosPerHour + minute*types.MicrosPerMinute + int64(math.RoundToEven(second*types.MicrosPerSecond))
	if valid := hour >= 0 && minute >= 0 && minute < 60 && second >= 0 && second <= 60 && clock <= types.MicrosPerDay; !valid {
		return types.Null, fieldOverflow("time field value out of range: %d:%02d:%02s", hour, minute, shortFloat(second))
	}
	return types.TimestampAt(day.Word, clock)
}

func makeInstant(env *Env, args []value) (value, error) {
	local, err := makeTimestamp(env, args)
	if err != nil {
		return types.Null, err
	}
	return types.ToInstant(local.Word, env.Zone)
}

// makeInstantInZone reads a signed number as an offset east of Greenwich, unlike other functions that take a zone.
func makeInstantInZone(_ *Env, args []value) (value, error) {
	if zone := args[len(args)-1].Bytes; strings.HasPrefix(zone, "+") || strings.HasPrefix(zone, "-") {
		v, err := types.Parse(types.Of(types.TimeTZ), "00:00"+zone, nil)
		if err != nil {
			return types.Null, invalidParameter(`numeric time zone "%s" out of range`, zone)
		}
		_, offset := v.TimeTZ()
		return makeInstant(&Env{Zone: time.FixedZone("", int(offset/types.MicrosPerSecond))}, args)
	}
	return inNamedZone(makeInstant)(nil, args)
}

// intervalParts are the arguments of make_interval but for the last, the seconds. Trailing ones may be left out.
var intervalParts = [...]types.Unit{types.Year, types.Month, types.Week, types.Day, types.Hour, types.Minute}

func makeIntervalFunctions() (list []*Function) {
	args := append(slices.Repeat([]types.ID{int4}, len(intervalParts)), float8)
	for n := range len(args) + 1 {
		list = append(list, define("make_interval", interval, makeInterval, args[:n]...))
	}
	return list
}

func makeInterval(_ *Env, args []value) (value, error) {
	var span types.Span
	for i, unit := range intervalParts {
		n, size := optional(args, i, value{}).Word, unit.Size()
		span = types.Span{Months: span.Months + n*size.Months, Days: span.Days + n*size.Days, Micros: span.Micros + n*size.Micros}
	}
	seconds := math.RoundToEven(optional(args, len(intervalParts), value{}).Float() * types.MicrosPerSecond)
	var fits bool
	span.Micros, fits = types.CheckedAdd(span.Micros, int64(seconds))
	return checkedInterval(span, fits && fitsWord(seconds))
}
