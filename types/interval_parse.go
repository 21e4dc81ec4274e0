package types

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	// intervalField matches a word, a time, years-months, a number, or one stray character.
	intervalField = regexp.MustCompile(`[a-z]+|(?:[+-]\s*)?(?:\d+:[\d:.]*|\d+-\d+|\d+\.?\d*|\.\d+)|[^\s@,]`)

	isoInterval = regexp.MustCompile(strings.ReplaceAll(
		`^P(?:#Y)?(?:#M)?(?:#W)?(?:#D)?(?:T(?:#H)?(?:#M)?(?:#S)?)?$`, "#", `(-?[\d.]+)`))
	// isoAlternative has the same groups as isoInterval, the weeks being empty.
	isoAlternative = regexp.MustCompile(`^P(?:(\d+)-(\d+)-()(\d+))?(?:T(\d+):(\d+):([\d.]+))?$`)
	isoUnits       = [...]Unit{Year, Month, Week, Day, Hour, Minute, Second}
)

// spanReader sums the fields of an interval, each of which may be given once.
type spanReader struct {
	Span
	seen uint16 // a bit for each Unit
}

func parseInterval(t Type, text string) (Value, error) {
	var r spanReader
	var err error
	switch {
	case len(text) > maxDatetimeLength:
		err = errSyntax
	case strings.HasPrefix(text, "P"):
		err = r.readISO(text)
	default:
		err = r.readFields(t, intervalField.FindAllString(strings.ToLower(text), -1))
	}
	if err == nil && r.seen == 0 && text != "PT" {
		err = errSyntax
	}
	if err != nil {
		return Null, datetimeError(Interval, text, err)
	}
	return fitInterval(t, r.Span)
}

func (r *spanReader) readISO(text string) error {
	match := isoInterval.FindStringSubmatch(text)
	if match == nil {
		match = isoAlternative.FindStringSubmatch(text)
	}
	if match == nil {
		return errSyntax
	}
	for i, number := range match[1:] {
		if number == "" {
			continue
		}
		if err := r.readQuantity(number, isoUnits[i]); err != nil {
			return err
		}
	}
	return nil
}

// readFields reads the postgres and SQL styles. It goes backwards, because what follows a number gives its unit.
func (r *spanReader) readFields(t Type, fields []string) error {
	unit, ago := lastUnit(t), false
	for _, field := range slices.Backward(fields) {
		field = strings.Join(strings.Fields(field), "")
		unsigned, negative := cutSign(field)
		named, isUnit := UnitNamed(field)
		var err error
		switch {
		case field == "ago":
			ago = true
		case isUnit && named != Quarter:
			unit = named
		case strings.Contains(field, ":"):
			if t.Scale == rangeMinute|rangeSecond && strings.Count(field, ":") == 1 {
				unsigned = "0:" + unsigned
			}
			unit, err = Day, r.readTime(unsigned, negative)
		case strings.Contains(unsigned, "-"):
			err = r.readYearsMonths(unsigned, negative)
		default:
			if err = r.readQuantity(field, unit); unit == Hour {
				unit = Day
			}
		}
		if err != nil {
			return err
		}
	}
	if ago {
		if r.Micros == math.MinInt64 {
			return errFieldRange
		}
		r.Span = Span{-r.Months, -r.Days, -r.Micros}
	}
	return nil
}

func (r *spanReader) readTime(clock string, negative bool) error {
	micros, err := readClock(clock)
	if err != nil {
		return err
	}
	if negative {
		micros = -micros
	}
	return r.add(Span{Micros: micros}, 1<<Day-1)
}

func (r *spanReader) readYearsMonths(field string, negative bool) error {
	yearDigits, monthDigits, _ := strings.Cut(field, "-")
	years, months := smallNumber(yearDigits), smallNumber(monthDigits)
	if years < 0 || months < 0 || months >= 12 {
		return errFieldRange
	}
	if months += 12 * years; negative {
		months = -months
	}
	return r.add(Span{Months: int64(months)}, 1<<Month)
}

// readQuantity adds a number of units. A fraction of a year rounds to months; other fractions spill into smaller fields.
func (r *spanReader) readQuantity(number string, unit Unit) error {
	unsigned, negative := cutSign(number)
	wholeDigits, fractionDigits, _ := strings.Cut(unsigned, ".")
	if !allDigits(wholeDigits + fractionDigits) {
		return errSyntax
	}
	size := unit.Size()
	whole, err := strconv.ParseInt("0"+wholeDigits, 10, 64)
	fraction := fractionOf(fractionDigits)
	if negative {
		whole, fraction = -whole, -fraction
	}
	micros, fits := CheckedMultiply(whole, size.Micros)
	if err != nil || !fits || size.Micros == 0 && !Int4.Holds(whole) {
		return errFieldRange
	}
	if err := r.add(Span{whole * size.Months, whole * size.Days, micros}, 1<<unit); err != nil {
		return err
	}
	if unit >= Year {
		return r.add(Span{Months: int64(math.RoundToEven(fraction * float64(size.Months)))}, 0)
	}
	days, dayFraction := math.Modf(fraction * float64(size.Months*DaysPerMonth+size.Days))
	return r.add(Span{Days: int64(days), Micros: int64(math.RoundToEven(dayFraction*MicrosPerDay + fraction*float64(size.Micros)))}, 0)
}

func (r *spanReader) add(s Span, unitBits uint16) error {
	if r.seen&unitBits != 0 {
		return errSyntax
	}
	micros, fits := CheckedAdd(r.Micros, s.Micros)
	r.Span, r.seen = Span{r.Months + s.Months, r.Days + s.Days, micros}, r.seen|unitBits
	if !fits || !Int4.Holds(r.Days) {
		return errFieldRange
	}
	return nil
}
