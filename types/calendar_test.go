package types

import (
	"testing"
	"time"
)

func TestCalendarAgreesWithPackageTime(t *testing.T) {
	for days := int64(JulianEpochDay); days < 400_000; days += 29 {
		want := time.Date(2000, 1, 1+int(days), 0, 0, 0, 0, time.UTC)
		year, month, day := CivilDate(days)
		if year != want.Year() || month != int(want.Month()) || day != want.Day() ||
			CivilDays(year, month, day) != days || TimestampOf(want) != days*MicrosPerDay {
			t.Fatalf("day %d is %d-%d-%d, want %v", days, year, month, day, want)
		}
	}
}

func TestLoadZone(t *testing.T) {
	for _, c := range []struct {
		name, canonical string
		minutesEast     int64
	}{
		{"utc", "UTC", 0},
		{"AMERICA/NEW_YORK", "America/New_York", -300},
		{"us/pacific", "US/Pacific", -480},
		{"est5edt", "EST5EDT", -300},
		{"5.5", "<+05:30>-05:30", 330},
		{"<+05:30>-05:30", "<+05:30>-05:30", 330},
		{"utc+3", "UTC+3", -180},
	} {
		zone, canonical, err := LoadZone(c.name)
		if err != nil || canonical != c.canonical || ZoneOffset(0, zone) != c.minutesEast*MicrosPerMinute {
			t.Errorf("%s: got %s, offset %d, %v", c.name, canonical, ZoneOffset(0, zone), err)
		}
	}
	for _, name := range []string{"", "Local", "America", "../zoneinfo/UTC", "NaN", "200"} {
		if _, _, err := LoadZone(name); err == nil {
			t.Errorf("%q was accepted", name)
		}
	}
}
