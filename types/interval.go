package types

import (
	"encoding/binary"
	"strconv"

	"ankerdb/sqlstate"
)

// Span is an interval taken apart. Months and Days are wider than their stored
// form, so that arithmetic on them can be checked once, by NewInterval.
type Span struct{ Months, Days, Micros int64 }

// NewInterval makes an interval, checking its range.
func NewInterval(s Span) (Value, error) {
	if !Int4.Holds(s.Months) || !Int4.Holds(s.Days) {
		return Null, IntervalOutOfRange()
	}
	var wire [16]byte
	binary.BigEndian.PutUint64(wire[:], uint64(s.Micros))
	binary.BigEndian.PutUint32(wire[8:], uint32(s.Days))
	binary.BigEndian.PutUint32(wire[12:], uint32(s.Months))
	return Value{Bytes: string(wire[:])}, nil
}

// IntervalOutOfRange returns the error of that name.
func IntervalOutOfRange() error {
	return sqlstate.Errorf(sqlstate.DatetimeFieldOverflow, "interval out of range")
}

// Span returns an interval's parts. The zero Value is the empty interval.
func (v Value) Span() Span {
	if v.Bytes == "" {
		return Span{}
	}
	return Span{Months: signedBigEndian(v.Bytes[12:16]), Days: signedBigEndian(v.Bytes[8:12]), Micros: signedBigEndian(v.Bytes[:8])}
}

// length returns what intervals compare by: whole days, and microseconds short of a day.
func (s Span) length() (days, micros int64) {
	days, micros = FloorDivide(s.Micros, MicrosPerDay)
	return days + s.Days + s.Months*DaysPerMonth, micros
}

// The fields of an interval type, as PostgreSQL's grammar numbers them.
const (
	rangeMonth  = 1 << 1
	rangeYear   = 1 << 2
	rangeDay    = 1 << 3
	rangeHour   = 1 << 10
	rangeMinute = 1 << 11
	rangeSecond = 1 << 12
	rangeAll    = 0x7fff
)

var intervalRanges = map[int16]string{
	rangeAll: "", rangeYear: " year", rangeMonth: " month", rangeDay: " day",
	rangeHour: " hour", rangeMinute: " minute", rangeSecond: " second",

	rangeYear | rangeMonth:                           " year to month",
	rangeDay | rangeHour:                             " day to hour",
	rangeDay | rangeHour | rangeMinute:               " day to minute",
	rangeDay | rangeHour | rangeMinute | rangeSecond: " day to second",
	rangeHour | rangeMinute:                          " hour to minute",
	rangeHour | rangeMinute | rangeSecond:            " hour to second",
	rangeMinute | rangeSecond:                        " minute to second",
}

// lastUnit returns the smallest field of an interval type.
func lastUnit(t Type) Unit {
	switch {
	case !t.Modified || t.Scale&rangeSecond != 0:
		return Second
	case t.Scale&rangeMinute != 0:
		return Minute
	case t.Scale&rangeHour != 0:
		return Hour
	case t.Scale&rangeDay != 0:
		return Day
	case t.Scale&rangeMonth != 0:
		return Month
	}
	return Year
}

// Truncate drops everything below a unit, which is not Week.
func (s Span) Truncate(unit Unit) Span {
	switch size := unit.Size(); {
	case size.Months != 0:
		return Span{Months: s.Months - s.Months%size.Months}
	case size.Days != 0:
		s.Micros = 0
	default:
		s.Micros -= s.Micros % size.Micros
	}
	return s
}

func fitInterval(t Type, s Span) (Value, error) {
	if unit := lastUnit(t); unit != Second {
		s = s.Truncate(unit)
	} else if t.Modified && t.Size >= 0 {
		var ok bool
		if s.Micros, ok = roundMicros(s.Micros, t.Size); !ok {
			return Null, IntervalOutOfRange()
		}
	}
	return NewInterval(s)
}

// appendInterval writes the postgres style, in which a field that follows a negative one shows its sign.
func appendInterval(dst []byte, s Span) []byte {
	start, afterNegative := len(dst), false
	begin := func(n int64) {
		if len(dst) > start {
			dst = append(dst, ' ')
		}
		if n < 0 {
			dst = append(dst, '-')
		} else if afterNegative {
			dst = append(dst, '+')
		}
		afterNegative = n < 0
	}
	names := [...]string{" year", " mon", " day"}
	for i, n := range [...]int64{s.Months / 12, s.Months % 12, s.Days} {
		if n == 0 {
			continue
		}
		begin(n)
		dst = append(strconv.AppendUint(dst, magnitudeOf(n), 10), names[i]...)
		if n != 1 {
			dst = append(dst, 's')
		}
	}
	if s.Micros != 0 || len(dst) == start {
		begin(s.Micros)
		dst = appendClock(dst, magnitudeOf(s.Micros))
	}
	return dst
}
