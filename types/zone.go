package types

import (
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"
	_ "time/tzdata" // zones must not depend on the host's files

	"ankerdb/sqlstate"
)

const maxOffsetHours = 167

// irregularZoneWords spells the words of zone names that are not simply capitalised.
var irregularZoneWords = map[string]string{
	"us": "US", "gmt": "GMT", "utc": "UTC", "uct": "UCT", "of": "of", "es": "es", "au": "au", "gb": "GB", "nz": "NZ",
	"act": "ACT", "nsw": "NSW", "lhi": "LHI", "mcmurdo": "McMurdo", "dumontdurville": "DumontDUrville",
}

var (
	zoneWord  = regexp.MustCompile(`[a-z]+`)
	zoneName  = regexp.MustCompile(`^[a-z][\w+-]*(/[\w+-]+){0,2}$`)
	posixZone = regexp.MustCompile(`^(?:[a-z]{3,}|<[\w+:-]+>)?([+-]?\d{1,3})(?::([0-5]?\d))?$`)

	// loadedZones maps lower-case names to *time.Location.
	loadedZones sync.Map
)

// LoadZone returns the zone that a value of the TimeZone setting means, and its canonical name.
// A plain number counts hours east of Greenwich; a POSIX offset, such as UTC+3, counts west.
func LoadZone(name string) (*time.Location, string, error) {
	if hours, err := strconv.ParseFloat(name, 64); err == nil && hours >= -maxOffsetHours && hours <= maxOffsetHours {
		offset := int64(hours*3600) * MicrosPerSecond
		east := string(AppendOffset(nil, offset))
		west := strings.NewReplacer("+", "-", "-", "+").Replace(east)
		return time.FixedZone(east, int(offset/MicrosPerSecond)), "<" + east + ">" + west, nil
	}
	if zone := namedZone(strings.ToLower(name)); zone != nil {
		return zone, zone.String(), nil
	}
	return nil, "", unknownZone(name)
}

// FindZone returns the zone that a timestamp or AT TIME ZONE names. Abbreviations come first there.
func FindZone(name string) (*time.Location, error) {
	lower := strings.ToLower(name)
	if minutes, ok := abbreviations[lower]; ok {
		return time.FixedZone("", 60*minutes), nil
	}
	if zone := namedZone(lower); zone != nil {
		return zone, nil
	}
	return nil, unknownZone(name)
}

func unknownZone(name string) error {
	return sqlstate.Errorf(sqlstate.InvalidParameterValue, `time zone "%s" not recognized`, name)
}

func namedZone(lower string) *time.Location {
	if lower == "utc" {
		return time.UTC
	}
	if zone, ok := loadedZones.Load(lower); ok {
		return zone.(*time.Location)
	}
	if zoneName.MatchString(lower) && lower != "local" {
		for _, spelling := range []string{zoneWord.ReplaceAllStringFunc(lower, spellZoneWord), strings.ToUpper(lower)} {
			if zone, err := time.LoadLocation(spelling); err == nil {
				loadedZones.Store(strings.Clone(lower), zone)
				return zone
			}
		}
	}
	match := posixZone.FindStringSubmatch(lower)
	if match == nil {
		return nil
	}
	digits, east := cutSign(match[1])
	hours, _ := shortInteger(digits)
	minutes, _ := shortInteger(match[2])
	if hours > maxOffsetHours {
		return nil
	}
	seconds := int(hours*3600 + minutes*60)
	if !east {
		seconds = -seconds
	}
	return time.FixedZone(strings.ToUpper(lower), seconds)
}

func spellZoneWord(word string) string {
	if spelling, ok := irregularZoneWords[word]; ok {
		return spelling
	}
	return strings.ToUpper(word[:1]) + word[1:]
}

// ZoneAt returns a zone's abbreviation and its microseconds east of Greenwich at an instant.
func ZoneAt(instant int64, zone *time.Location) (abbreviation string, offset int64) {
	if zone == nil || zone == time.UTC {
		return "UTC", 0
	}
	seconds, _ := FloorDivide(instant, MicrosPerSecond)
	abbreviation, east := time.Unix(seconds-UnixEpochDay*(MicrosPerDay/MicrosPerSecond), 0).In(zone).Zone()
	return abbreviation, int64(east) * MicrosPerSecond
}

// ZoneOffset is ZoneAt without the abbreviation.
func ZoneOffset(instant int64, zone *time.Location) int64 {
	_, offset := ZoneAt(instant, zone)
	return offset
}

// ToLocal returns the timestamp that a zone's clocks show at an instant.
func ToLocal(instant int64, zone *time.Location) (Value, error) {
	if !IsFiniteTimestamp(instant) {
		return Value{Word: instant}, nil
	}
	return NewTimestamp(instant + ZoneOffset(instant, zone))
}

// ToInstant returns the timestamptz at which a zone's clocks show a timestamp. As in PostgreSQL, a time
// that occurs twice has the offset from after the change, and a skipped time the one from before.
func ToInstant(local int64, zone *time.Location) (Value, error) {
	if !IsFiniteTimestamp(local) {
		return Value{Word: local}, nil
	}
	offset := ZoneOffset(local+MicrosPerDay, zone)
	if ZoneOffset(local-offset, zone) != offset {
		offset = ZoneOffset(local-MicrosPerDay, zone)
	}
	return NewTimestamp(local - offset)
}

// AppendOffset appends microseconds east of Greenwich as in +05:30, with minutes and seconds only if needed.
func AppendOffset(dst []byte, offset int64) []byte {
	sign, seconds := byte('+'), magnitudeOf(offset)/MicrosPerSecond
	if offset < 0 {
		sign = '-'
	}
	dst = appendPadded(append(dst, sign), seconds/3600, 2)
	if seconds%3600 != 0 {
		dst = appendPair(dst, ':', seconds/60%60)
	}
	if seconds%60 != 0 {
		dst = appendPair(dst, ':', seconds%60)
	}
	return dst
}
