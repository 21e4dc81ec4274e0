package types

import "strings"

// Unit is a unit of time.
type Unit uint8

// The units, smallest first.
const (
	Microsecond Unit = iota
	Millisecond
	Second
	Minute
	Hour
	Day
	Week
	Month
	Quarter
	Year
	Decade
	Century
	Millennium
)

var units = [...]struct {
	size      Span
	spellings string
}{
	Microsecond: {Span{Micros: 1}, "microsecond microseconds us usec usecs usecond useconds"},
	Millisecond: {Span{Micros: 1000}, "millisecond milliseconds ms msec msecs msecond mseconds"},
	Second:      {Span{Micros: MicrosPerSecond}, "second seconds s sec secs"},
	Minute:      {Span{Micros: MicrosPerMinute}, "minute minutes m min mins"},
	Hour:        {Span{Micros: MicrosPerHour}, "hour hours h hr hrs"},
	Day:         {Span{Days: 1}, "day days d"},
	Week:        {Span{Days: 7}, "week weeks w"},
	Month:       {Span{Months: 1}, "month months mon mons"},
	Quarter:     {Span{Months: 3}, "quarter qtr"},
	Year:        {Span{Months: 12}, "year years y yr yrs"},
	Decade:      {Span{Months: 120}, "decade decades dec decs"},
	Century:     {Span{Months: 1200}, "century centuries c cent"},
	Millennium:  {Span{Months: 12000}, "millennium millennia mil mils"},
}

var unitsByName = func() map[string]Unit {
	byName := map[string]Unit{}
	for unit, u := range units {
		for spelling := range strings.FieldsSeq(u.spellings) {
			byName[spelling] = Unit(unit)
		}
	}
	return byName
}()

// UnitNamed returns the unit that has a lower-case name or abbreviation.
func UnitNamed(name string) (Unit, bool) {
	unit, ok := unitsByName[name]
	return unit, ok
}

// Size returns the unit's length, in exactly one of the span's fields.
func (u Unit) Size() Span { return units[u].size }
