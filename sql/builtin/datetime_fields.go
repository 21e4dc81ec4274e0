package builtin

import (
	"cmp"
	"strings"
	"time"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

// The numbers that to_date and to_timestamp gather. A zero counts as missing.
const (
	scanYear = iota
	scanCentury
	scanBeforeChrist
	scanQuarter // read and ignored
	scanMonth
	scanWeek
	scanWeekOfMonth
	scanDay
	scanDayOfYear
	scanWeekday // from Sunday as 1
	scanJulianDay
	scanHour
	scanAfternoon
	scanMinute
	scanSecond
	scanSecondOfDay
	scanMillis
	scanMicros
	scanZoneHour
	scanZoneMinute
	scanFields
)

// scannedMoment is what a template found in a text.
type scannedMoment struct {
	text                    string
	fields                  [scanFields]int64
	convention              convention
	yearDigits, precision   int
	halfDays, hasZone, west bool
}

// interpret converts a number of some length to the units of its field.
func (m *scannedMoment) interpret(name string, keyword scannedKeyword, n int64, length int) int64 {
	if strings.HasPrefix(name, "FF") {
		m.precision = keyword.digits
	}
	switch {
	case keyword.field == scanMillis:
		return n * types.Pow10[max(3-length, 0)]
	case keyword.field == scanMicros:
		return n * types.Pow10[max(6-length, 0)]
	case name == "ID" && n >= 7:
		return 1
	case name == "ID":
		return n + 1
	case keyword.field != scanYear:
		return n
	}
	// A short year is completed to lie near 2020.
	switch m.yearDigits = keyword.digits; {
	case keyword.digits == 4 || length >= 4:
		return n
	case n >= 520:
		return n + 1000
	case n >= 70 && n < 100:
		return n + 1900
	}
	return n + 2000
}

// year counts 1 BC as 0.
func (m *scannedMoment) year() int64 {
	year, century := m.fields[scanYear], m.fields[scanCentury]
	if m.fields[scanBeforeChrist] != 0 {
		year, century = -year, -century
	}
	if century != 0 && (year == 0 || m.yearDigits <= 2) {
		within := cmp.Or(m.fields[scanYear]%100, 100)
		switch {
		case year == 0:
			return 100*(century-max(0, min(century, 1))) + 1
		case century > 0:
			return 100*(century-1) + within
		}
		return 100*(century+1) - within + 1
	}
	if year < 0 {
		year++
	}
	return year
}

func (m *scannedMoment) outOfRange() error {
	return fieldOverflow(`date/time field value out of range: "%s"`, m.text)
}

func (m *scannedMoment) day() (int64, error) {
	f := &m.fields
	c := civilTime{year: int(m.year()), month: 1, day: 1}
	if f[scanJulianDay] != 0 {
		c = civilDay(f[scanJulianDay] + types.JulianEpochDay)
	}
	fourth := types.CivilDays(c.year, 1, 4) // always in the first ISO week
	firstMonday, dayOfYear := fourth+1-isoWeekday(fourth), f[scanDayOfYear]
	switch week := f[scanWeek]; {
	case week != 0 && m.convention == isoWeeks:
		c = civilDay(firstMonday + 7*(week-1) + (cmp.Or(f[scanWeekday], 2)+5)%7)
	case week != 0:
		dayOfYear = 7*week - 6
	}
	if f[scanWeekOfMonth] != 0 {
		f[scanDay] = 7*f[scanWeekOfMonth] - 6
	}
	c.month, c.day = cmp.Or(int(f[scanMonth]), c.month), cmp.Or(int(f[scanDay]), c.day)
	switch counted := civilDay(types.CivilDays(c.year, 1, 0) + dayOfYear); {
	case dayOfYear == 0 || c.month > 1 && c.day > 1:
	case c.year == 0 && f[scanBeforeChrist] == 0:
		return 0, badDatetimeFormat("cannot calculate day of year without year information")
	case m.convention == isoWeeks:
		c = civilDay(firstMonday + dayOfYear - 1)
	case counted.year != c.year:
		return 0, m.outOfRange()
	default:
		if c.month <= 1 {
			c.month = counted.month
		}
		if c.day <= 1 {
			c.day = counted.day
		}
	}
	if !types.IsCivilDate(c.year, c.month, c.day) {
		return 0, m.outOfRange()
	}
	return types.CivilDays(c.year, c.month, c.day), nil
}

// resolve gives a nil zone if the text names none.
func (m *scannedMoment) resolve() (days, clock int64, zone *time.Location, err error) {
	f := &m.fields
	seconds, micros := f[scanSecondOfDay], 1000*f[scanMillis]+f[scanMicros]
	hour, minute, second := cmp.Or(f[scanHour], seconds/3600), cmp.Or(f[scanMinute], seconds/60%60), cmp.Or(f[scanSecond], seconds%60)
	if m.halfDays {
		if hour < 1 || hour > 12 {
			return 0, 0, nil, badDatetimeFormat(`hour "%d" is invalid for the 12-hour clock`, hour).
				WithHint("Use the 24-hour clock, or give an hour between 1 and 12.")
		}
		hour = hour%12 + 12*f[scanAfternoon]
	}
	if days, err = m.day(); err != nil {
		return 0, 0, nil, err
	}
	if min(hour, minute, second, micros) < 0 || hour > 23 || max(minute, second) > 59 || micros >= types.MicrosPerSecond {
		return 0, 0, nil, m.outOfRange()
	}
	if m.hasZone {
		if min(f[scanZoneHour], f[scanZoneMinute]) < 0 || f[scanZoneHour] > 15 || f[scanZoneMinute] > 59 {
			return 0, 0, nil, sqlstate.Errorf(sqlstate.InvalidTimeZoneDisplacement, `time zone displacement out of range: "%s"`, m.text)
		}
		east := int(3600*f[scanZoneHour] + 60*f[scanZoneMinute])
		if m.west {
			east = -east
		}
		zone = time.FixedZone("", east)
	}
	return days, hour*types.MicrosPerHour + minute*types.MicrosPerMinute + second*types.MicrosPerSecond + micros, zone, nil
}
