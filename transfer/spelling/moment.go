package spelling

import (
	"bytes"
	"strings"
	"time"
)

// Order is the order of a date's parts.
type Order uint8

const (
	DayFirst Order = iota
	MonthFirst
	YearFirst
	// Orders is their number.
	Orders
)

func (o Order) String() string { return [...]string{"dmy", "mdy", "ymd"}[o] }

// Date is a day of the Gregorian calendar. Its zero value is no day.
type Date struct{ Year, Month, Day int16 }

func dateOf(year, month, day int) Date {
	if year < 1 || month < 1 || month > 12 || day < 1 ||
		day > 28 && day > time.Date(year, time.Month(month)+1, 0, 0, 0, 0, 0, time.UTC).Day() {
		return Date{}
	}
	return Date{int16(year), int16(month), int16(day)}
}

// Append writes the date as in ISO 8601.
func (d Date) Append(out []byte) []byte {
	out = appendPair(appendPair(out, int(d.Year/100)), int(d.Year%100))
	return appendPair(append(appendPair(append(out, '-'), int(d.Month)), '-'), int(d.Day))
}

func appendPair(out []byte, n int) []byte { return append(out, byte('0'+n/10), byte('0'+n%10)) }

// Moment is a date, a time of day, or both.
type Moment struct {
	Traits Traits
	// Dates holds the reading under each Order. They are equal if the spelling leaves no doubt.
	Dates [Orders]Date
	// second counts from midnight, and offset is in seconds east of UTC.
	second, offset int
	fraction       []byte
	rest           []byte
}

// Read parses a date, which a time may follow. The names of months and days are English.
func (m *Moment) Read(text []byte) bool {
	const shortest, longest = len("1/1/24"), 64
	if len(text) < shortest || len(text) > longest {
		return false
	}
	*m = Moment{rest: text}
	if !m.readDate() || m.Dates == [Orders]Date{} {
		return false
	}
	return len(m.rest) == 0 || m.skip("T ,:") && m.readClock()
}

// ReadClock parses a time of day alone.
func (m *Moment) ReadClock(text []byte) bool {
	*m = Moment{rest: text}
	return m.readClock() && m.Traits&Zoned == 0
}

// IsSettled reports whether all orders give the same date.
func (m *Moment) IsSettled() bool { return m.Dates[0] == m.Dates[1] && m.Dates[1] == m.Dates[2] }

// IsMidnight reports whether the date says it all.
func (m *Moment) IsMidnight() bool { return m.second == 0 && len(bytes.Trim(m.fraction, "0")) == 0 }

func (m *Moment) skip(set string) bool {
	size := len(m.rest)
	for len(m.rest) > 0 && strings.IndexByte(set, m.rest[0]) >= 0 {
		m.rest = m.rest[1:]
	}
	return len(m.rest) < size
}

func (m *Moment) take(c byte) bool {
	if len(m.rest) == 0 || m.rest[0] != c {
		return false
	}
	m.rest = m.rest[1:]
	return true
}

// number takes a run of digits. Its size is 0 if there is none, or if it is longer than a year.
func (m *Moment) number() (value, size int) {
	if size = countDigits(m.rest); size > 4 {
		return 0, 0
	}
	value, m.rest = valueOf(m.rest[:size]), m.rest[size:]
	return value, size
}

var (
	months   = strings.Fields("january february march april may june july august september october november december")
	weekdays = strings.Fields("monday tuesday wednesday thursday friday saturday sunday")
	ordinals = strings.Fields("st nd rd th")
	zeroZone = strings.Fields("z utc gmt")
)

// name takes one of the names, or three or more of its first letters, and returns its place from 1.
func (m *Moment) name(names []string) int {
	size := 0
	for size < len(m.rest) && isLetter(m.rest[size]) {
		size++
	}
	var buffer [len("september")]byte
	word := lower(buffer[:], m.rest[:size])
	if len(word) == 0 {
		return 0
	}
	for i, name := range names {
		if size >= min(3, len(name)) && size <= len(name) && name[:size] == string(word) {
			m.rest = m.rest[size:]
			return i + 1
		}
	}
	return 0
}

const betweenParts = " ,./-"

func (m *Moment) readDate() bool {
	if isLetter(m.rest[0]) {
		if m.name(weekdays) > 0 {
			m.skip(betweenParts)
		}
		if month := m.name(months); month > 0 {
			m.skip(betweenParts)
			day, size := m.number()
			m.name(ordinals)
			return size > 0 && size <= 2 && m.skip(betweenParts) && m.readYear(month, day)
		}
	}
	first, size := m.number()
	if size == 0 || size == 3 || len(m.rest) < 2 {
		return false
	}
	if separator := m.rest[0]; isDigit(m.rest[1]) {
		return (separator == '-' || separator == '/' || separator == '.') && m.readNumbers(first, size, separator)
	}
	m.name(ordinals)
	m.skip(betweenParts)
	month := m.name(months)
	if m.skip(betweenParts); month == 0 || size <= 2 {
		return month > 0 && m.readYear(month, first)
	}
	day, _ := m.number()
	m.settle(dateOf(first, month, day))
	return true
}

func (m *Moment) settle(d Date) { m.Dates = [Orders]Date{d, d, d} }

// fullYear puts a year of two digits between 1970 and 2069, as PostgreSQL does.
func fullYear(year int) int { return 1970 + (year+30)%100 }

func (m *Moment) readYear(month, day int) bool {
	year, size := m.number()
	if size == 2 {
		year, m.Traits = fullYear(year), m.Traits|ShortYear
	}
	m.settle(dateOf(year, month, day))
	// In "Jan 15 10:30:00" the 10 is no year.
	return size == 4 || size == 2 && (len(m.rest) == 0 || m.rest[0] != ':')
}

// readNumbers reads the second and third part of a date that is all digits.
func (m *Moment) readNumbers(first, firstSize int, separator byte) bool {
	m.take(separator)
	second, secondSize := m.number()
	if secondSize > 2 || !m.take(separator) {
		return false
	}
	third, thirdSize := m.number()
	if firstSize == 4 {
		m.settle(dateOf(first, second, third))
		// 2024.1.2 is as likely a version.
		return thirdSize <= 2 && (separator != '.' || secondSize+thirdSize == 4)
	}
	if separator == '.' {
		m.Traits |= Dotted
	}
	if firstSize == 1 || secondSize == 1 {
		m.Traits |= Unpadded
	}
	if thirdSize == 2 {
		m.Dates[YearFirst] = dateOf(fullYear(first), second, third)
		third, m.Traits = fullYear(third), m.Traits|ShortYear
	}
	m.Dates[DayFirst], m.Dates[MonthFirst] = dateOf(third, second, first), dateOf(third, first, second)
	const version = Dotted | Unpadded | ShortYear
	return (thirdSize == 2 || thirdSize == 4) && m.Traits&version != version
}

// sixtieth takes minutes or seconds.
func (m *Moment) sixtieth() (int, bool) {
	value, size := m.number()
	return value, size == 2 && value < 60
}

func (m *Moment) readClock() bool {
	hour, size := m.number()
	if size == 0 || hour > 23 || size > 2 || !m.take(':') {
		return false
	}
	minute, ok := m.sixtieth()
	second := 0
	if m.Traits |= Timed; ok && m.take(':') {
		second, ok = m.sixtieth()
		if m.Traits |= Seconds; m.take('.') || m.take(',') {
			size := countDigits(m.rest)
			m.fraction, m.rest, ok = m.rest[:size], m.rest[size:], ok && size > 0
			if size > 6 && len(bytes.TrimRight(m.fraction, "0")) > 6 {
				m.Traits |= Submicro
			}
		}
	}
	if len(m.rest) > 0 {
		m.rest = Trim(m.rest)
		if half := m.name([]string{"am", "pm"}); half > 0 {
			hour, ok, m.Traits = hour%12+12*(half-1), ok && hour <= 12, m.Traits|Seconds
		}
		ok = ok && m.readZone()
	}
	m.second = 3600*hour + 60*minute + second
	return ok && len(m.rest) == 0
}

func (m *Moment) readZone() bool {
	if m.skip(" "); m.name(zeroZone) > 0 {
		m.Traits |= Zoned
	}
	sign := 1
	if m.take('-') {
		sign = -1
	} else if !m.take('+') {
		return true
	}
	hours, size := m.number()
	minutes, ok := 0, size > 0 && size != 3
	if size == 4 {
		hours, minutes = hours/100, hours%100
	} else if ok && m.take(':') {
		minutes, ok = m.sixtieth()
	}
	m.offset, m.Traits = sign*(3600*hours+60*minutes), m.Traits|Zoned
	return ok && hours < 16 && minutes < 60
}

// ReadSerial parses a spreadsheet's date: days from 30 December 1899, with the time as a fraction, to the second.
// It takes five digits only, which is 1927 to 2173.
func (m *Moment) ReadSerial(text []byte) bool {
	const digits = 5
	if countDigits(text) != digits || text[0] == '0' {
		return false
	}
	var part float64
	if fraction := text[digits:]; len(fraction) > 0 {
		if fraction[0] != '.' && fraction[0] != ',' || countDigits(fraction[1:]) != len(fraction)-1 {
			return false
		}
		for i := len(fraction) - 1; i > 0; i-- {
			part = (part + float64(fraction[i]-'0')) / 10
		}
	}
	*m = Moment{Traits: Timed}
	m.set(time.Date(1899, 12, 30+valueOf(text[:digits]), 0, 0, int(part*86400+0.5), 0, time.UTC))
	return true
}

func (m *Moment) set(t time.Time) {
	m.settle(Date{int16(t.Year()), int16(t.Month()), int16(t.Day())})
	m.second = 3600*t.Hour() + 60*t.Minute() + t.Second()
}

// MoveTo replaces a time that has an offset with what the clocks of a zone showed then.
func (m *Moment) MoveTo(zone *time.Location, order Order) {
	d := m.Dates[order]
	m.set(time.Date(int(d.Year), time.Month(d.Month), int(d.Day), 0, 0, m.second-m.offset, 0, time.UTC).In(zone))
	m.Traits &^= Zoned
}

// AppendClock writes the time of day and its offset, if it has one.
func (m *Moment) AppendClock(out []byte) []byte {
	out = appendPair(append(appendHours(out, m.second), ':'), m.second%60)
	if len(m.fraction) > 0 {
		out = append(append(out, '.'), m.fraction...)
	}
	switch {
	case m.Traits&Zoned == 0:
		return out
	case m.offset < 0:
		return appendHours(append(out, '-'), -m.offset)
	}
	return appendHours(append(out, '+'), m.offset)
}

func appendHours(out []byte, seconds int) []byte {
	return appendPair(append(appendPair(out, seconds/3600), ':'), seconds/60%60)
}
