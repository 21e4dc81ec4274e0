package builtin

import (
	"time"

	"ankerdb/types"
)

// civilTime is a finite date or timestamp as a calendar and a clock show it. Year 0 is 1 BC.
type civilTime struct {
	days, clock      int64
	offset           int64 // microseconds east of Greenwich
	zoneName         string
	year, month, day int
	isSpan           bool // the fields are those of an interval, and days is unused
}

func civilDay(days int64) civilTime {
	c := civilTime{days: days}
	c.year, c.month, c.day = types.CivilDate(days)
	return c
}

// civilInstant reads a timestamp in a zone, or as it is if the zone is nil.
func civilInstant(instant int64, zone *time.Location) civilTime {
	name, offset := types.ZoneAt(instant, zone)
	days, clock := types.FloorDivide(instant+offset, types.MicrosPerDay)
	c := civilDay(days)
	if c.clock, c.offset = clock, offset; zone != nil {
		c.zoneName = name
	}
	return c
}

// isoWeekday counts from Monday as 1. Day 0 is a Saturday.
func isoWeekday(days int64) int64 {
	_, sinceMonday := types.FloorDivide(days+5, 7)
	return sinceMonday + 1
}

func (c civilTime) weekday() int64   { return isoWeekday(c.days) % 7 }
func (c civilTime) dayOfYear() int64 { return c.days - types.CivilDays(c.year, 1, 0) }
func (c civilTime) quarter() int64   { return int64(c.month+2) / 3 }
func (c civilTime) julianDay() int64 { return c.days - types.JulianEpochDay }

// thursday returns the day that decides the year to which an ISO week belongs.
func (c civilTime) thursday() civilTime { return civilDay(c.days + 4 - isoWeekday(c.days)) }
func (c civilTime) isoWeek() int64      { return (c.thursday().dayOfYear() + 6) / 7 }

// period numbers the years, centuries or millennia from 1 AD onwards and from 1 BC backwards, without a 0.
func (c civilTime) period(years int) int64 {
	n, _ := types.FloorDivide(int64(c.year-1), int64(years))
	if n >= 0 {
		n++
	}
	return n
}
