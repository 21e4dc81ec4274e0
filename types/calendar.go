package types

import (
	"math"
	"time"

	"ankerdb/sqlstate"
)

// Units of time. Months have DaysPerMonth days wherever an interval is measured without a date.
const (
	MicrosPerSecond = 1_000_000
	MicrosPerMinute = 60 * MicrosPerSecond
	MicrosPerHour   = 60 * MicrosPerMinute
	MicrosPerDay    = 24 * MicrosPerHour
	DaysPerMonth    = 30
)

// Landmarks, in days from 2000-01-01.
const (
	UnixEpochDay   = -10957
	JulianEpochDay = -2451545 // 4714-11-24 BC, the first valid day

	endDay          = 2145031949 // 5874898-01-01
	endTimestampDay = 106751983  // 294277-01-01
)

// The calendar repeats every 400 years. Counting from a 1 March puts leap days last.
const (
	daysPerEra     = 146097
	marchFirst2000 = 60
)

// IsFiniteDate reports whether a date is neither of the infinities.
func IsFiniteDate(days int64) bool { return days != math.MaxInt32 && days != math.MinInt32 }

// IsFiniteTimestamp reports whether a timestamp is neither of the infinities.
func IsFiniteTimestamp(micros int64) bool { return micros != math.MaxInt64 && micros != math.MinInt64 }

// NewDate makes a finite date, checking its range.
func NewDate(days int64) (Value, error) {
	if days < JulianEpochDay || days >= endDay {
		return Null, sqlstate.Errorf(sqlstate.DatetimeFieldOverflow, "date out of range")
	}
	return Value{Word: days}, nil
}

// NewTimestamp makes a finite timestamp, checking its range.
func NewTimestamp(micros int64) (Value, error) {
	if micros < JulianEpochDay*MicrosPerDay || micros >= endTimestampDay*MicrosPerDay {
		return Null, TimestampOutOfRange()
	}
	return Value{Word: micros}, nil
}

// TimestampAt makes the timestamp that lies some microseconds after the start of a day.
func TimestampAt(days, micros int64) (Value, error) {
	start, startFits := CheckedMultiply(days, MicrosPerDay)
	sum, sumFits := CheckedAdd(start, micros)
	if !startFits || !sumFits {
		return Null, TimestampOutOfRange()
	}
	return NewTimestamp(sum)
}

// TimestampOutOfRange returns the error of that name.
func TimestampOutOfRange() error {
	return sqlstate.Errorf(sqlstate.DatetimeFieldOverflow, "timestamp out of range")
}

// TimestampOf returns the timestamptz word for an instant.
func TimestampOf(t time.Time) int64 { return t.UnixMicro() + UnixEpochDay*MicrosPerDay }

// TimeOf undoes TimestampOf.
func TimeOf(timestamp int64) time.Time { return time.UnixMicro(timestamp - UnixEpochDay*MicrosPerDay) }

// CivilDate returns the Gregorian date of a day counted from 2000-01-01. Year 0 is 1 BC.
func CivilDate(days int64) (year, month, day int) {
	era, rest := FloorDivide(days-marchFirst2000, daysPerEra)
	dayOfEra := uint32(rest)
	yearOfEra := (dayOfEra - dayOfEra/1460 + dayOfEra/36524 - dayOfEra/(daysPerEra-1)) / 365
	dayOfYear := dayOfEra - (365*yearOfEra + yearOfEra/4 - yearOfEra/100)
	fromMarch := (5*dayOfYear + 2) / 153
	year, month, day = 2000+400*int(era)+int(yearOfEra), int(fromMarch)+3, int(dayOfYear-(153*fromMarch+2)/5)+1
	if month > 12 {
		return year + 1, month - 12, day
	}
	return year, month, day
}

// CivilDays reverses CivilDate. The month is 1 to 12; the day may lie outside it.
func CivilDays(year, month, day int) int64 {
	if month < 3 {
		year, month = year-1, month+12
	}
	era, yearOfEra := FloorDivide(int64(year-2000), 400)
	dayOfYear := int64((153*(month-3)+2)/5 + day - 1)
	return era*daysPerEra + 365*yearOfEra + yearOfEra/4 - yearOfEra/100 + dayOfYear + marchFirst2000
}

var monthLengths = [...]int{1: 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31}

// DaysInMonth returns the length of a month numbered 1 to 12.
func DaysInMonth(year, month int) int {
	if month == 2 && year%4 == 0 && (year%100 != 0 || year%400 == 0) {
		return 29
	}
	return monthLengths[month]
}

// IsCivilDate reports whether the year has the month and the month has the day.
func IsCivilDate(year, month, day int) bool {
	return month >= 1 && month <= 12 && day >= 1 && day <= DaysInMonth(year, month)
}

func fitTimestamp(t Type, micros int64) (Value, error) {
	if !t.Modified || !IsFiniteTimestamp(micros) {
		return Value{Word: micros}, nil
	}
	micros, _ = roundMicros(micros, t.Size) // finite timestamps end days short of a word's limit
	return NewTimestamp(micros)
}

func appendInfinity(dst []byte, word int64) []byte {
	if word < 0 {
		dst = append(dst, '-')
	}
	return append(dst, "infinity"...)
}

func appendDate(dst []byte, days int64) []byte {
	if !IsFiniteDate(days) {
		return appendInfinity(dst, days)
	}
	dst, era := appendDay(dst, days)
	return append(dst, era...)
}

// appendDay also returns the era, which ends the whole value.
func appendDay(dst []byte, days int64) (result []byte, era string) {
	year, month, day := CivilDate(days)
	if year <= 0 {
		year, era = 1-year, " BC"
	}
	dst = appendPadded(dst, uint64(year), 4)
	return appendPair(appendPair(dst, '-', uint64(month)), '-', uint64(day)), era
}

func appendPair(dst []byte, separator byte, n uint64) []byte {
	return append(dst, separator, byte('0'+n/10), byte('0'+n%10))
}

func appendClock(dst []byte, micros uint64) []byte {
	dst = appendPadded(dst, micros/MicrosPerHour, 2)
	dst = appendPair(appendPair(dst, ':', micros/MicrosPerMinute%60), ':', micros/MicrosPerSecond%60)
	if fraction := micros % MicrosPerSecond; fraction != 0 {
		dst = appendPadded(append(dst, '.'), fraction, maxSecondDigits)
		for dst[len(dst)-1] == '0' {
			dst = dst[:len(dst)-1]
		}
	}
	return dst
}

func appendTimestamp(dst []byte, id ID, micros int64, zone *time.Location) []byte {
	if !IsFiniteTimestamp(micros) {
		return appendInfinity(dst, micros)
	}
	var offset int64
	if id == TimestampTZ {
		offset = ZoneOffset(micros, zone)
	}
	days, clock := FloorDivide(micros+offset, MicrosPerDay)
	dst, era := appendDay(dst, days)
	dst = appendClock(append(dst, ' '), uint64(clock))
	if id == TimestampTZ {
		dst = AppendOffset(dst, offset)
	}
	return append(dst, era...)
}
