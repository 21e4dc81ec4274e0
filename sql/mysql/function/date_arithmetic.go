package function

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"ankerdb/sql/builtin"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

var (
	units = map[string]types.Span{
		"year": {Months: 12}, "quarter": {Months: 3}, "month": {Months: 1}, "week": {Micros: 7 * day}, "day": {Micros: day},
		"hour": {Micros: hour}, "minute": {Micros: minute}, "second": {Micros: second}, "microsecond": {Micros: 1},
	}
	// A compound unit, such as day_minute, has all the fields between its two.
	compoundFields = []string{"year", "month", "day", "hour", "minute", "second", "microsecond"}
	digitRuns      = regexp.MustCompile(`\d+`)
)

func unknownUnit(unit string) error {
	return sqlstate.Errorf(sqlstate.InvalidParameterValue, `unit "%s" not recognized`, unit)
}

// times multiplies a unit. A product too large for any date stays too large.
func times(unit types.Span, count float64) types.Span {
	if unit.Micros == second {
		return types.Span{Micros: inMicros(count)}
	}
	count = math.Round(count)
	return types.Span{Months: int64(max(-1e7, min(count, 1e7))) * unit.Months, Micros: inMicros(count * float64(unit.Micros) / second)}
}

// compoundSpan reads an amount such as '1 12:30'. The numbers that are missing are the first ones.
func compoundSpan(amount, unit string) (span types.Span, ok bool, err error) {
	first, last, _ := strings.Cut(unit, "_")
	from, to := slices.Index(compoundFields, first), slices.Index(compoundFields, last)
	if from < 0 || to <= from {
		return span, false, unknownUnit(unit)
	}
	runs := digitRuns.FindAllString(amount, len(compoundFields)+1)
	if len(runs) > to-from+1 {
		return span, false, nil
	}
	for i, digits := range runs {
		field := compoundFields[to-len(runs)+1+i]
		if field == "microsecond" && len(digits) < 6 {
			digits = (digits + "000000")[:6]
		}
		part := times(units[field], leadingFloat(digits))
		span.Months, span.Micros = span.Months+part.Months, span.Micros+part.Micros
	}
	if strings.HasPrefix(strings.TrimSpace(amount), "-") {
		span.Months, span.Micros = -span.Months, -span.Micros
	}
	return span, true, nil
}

func shift(v value, span types.Span, sign int64) value {
	if v.Null || datetimeValue(v.Word).Null {
		return types.Null
	}
	if span.Months != 0 {
		days, micros := types.FloorDivide(v.Word, day)
		year, month, dayOfMonth := types.CivilDate(days)
		months := int(int64(12*year+month-1) + sign*span.Months)
		if year, month = months/12, months%12+1; year < 1 || year > lastYear {
			return types.Null
		}
		v.Word = types.CivilDays(year, month, min(dayOfMonth, types.DaysInMonth(year, month)))*day + micros
	}
	return datetimeValue(v.Word + sign*span.Micros)
}

// shifting defines a function of a start, an amount and a unit. With wholeDays, a date stays one. A string stays a string.
func shifting(sign int64, wholeDays bool) definition {
	return func(args []types.Type) *builtin.Function {
		if len(args) != 3 {
			return nil
		}
		amount := double
		if args[1].ID == text {
			amount = text
		}
		from, result, apply := shifter(args[0], sign, wholeDays)
		return overload(args, result, func(_ *builtin.Env, args []value) (value, error) {
			unit, isSimple := units[args[2].Bytes]
			switch {
			case isSimple && amount == text:
				return apply(args[0], times(unit, leadingFloat(args[1].Bytes))), nil
			case isSimple:
				return apply(args[0], times(unit, args[1].Float())), nil
			}
			span, ok, err := compoundSpan(args[1].Bytes, args[2].Bytes)
			if !ok {
				return types.Null, err
			}
			return apply(args[0], span), nil
		}, from, amount, text)
	}
}

func shifter(start types.Type, sign int64, wholeDays bool) (from, result types.ID, apply func(value, types.Span) value) {
	switch {
	case start.ID == date && wholeDays:
		return datetime, date, func(v value, span types.Span) value { return dateOf(shift(v, span, sign)) }
	case IsDate(start), start.ID == types.Unknown:
		return datetime, datetime, func(v value, span types.Span) value { return shift(v, span, sign) }
	case start.ID == duration:
		return duration, duration, func(v value, span types.Span) value {
			if micros := microsOf(v) + sign*span.Micros; span.Months == 0 && max(micros, -micros) <= longestTime {
				return timeValue(micros)
			}
			return types.Null
		}
	}
	return text, text, func(v value, span types.Span) value {
		v, hasClock := readDatetime(v.Bytes)
		if v = shift(v, span, sign); v.Null {
			return v
		} else if wholeDays && !hasClock {
			return types.NewString(show(types.Of(date), dateOf(v)))
		}
		return types.NewString(show(types.Of(datetime), v))
	}
}

// difference counts the whole units from one datetime to another.
func difference(_ *builtin.Env, args []value) (value, error) {
	unit, known := units[args[0].Bytes]
	if !known {
		return types.Null, unknownUnit(args[0].Bytes)
	}
	if unit.Months == 0 {
		return word((args[2].Word - args[1].Word) / unit.Micros), nil
	}
	// Giving every month 32 days keeps the order within a month, and makes months equally long.
	place := func(v value) int64 {
		days, micros := types.FloorDivide(v.Word, day)
		year, month, dayOfMonth := types.CivilDate(days)
		return int64(32*(12*year+month)+dayOfMonth)*day + micros
	}
	return word((place(args[2]) - place(args[1])) / (32 * day * unit.Months)), nil
}
