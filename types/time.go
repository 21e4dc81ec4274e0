package types

import (
	"cmp"
	"encoding/binary"
	"strings"
	"time"
)

// NewTimeTZ makes a timetz from microseconds after midnight and microseconds east of Greenwich.
func NewTimeTZ(clock, offset int64) Value {
	data := binary.BigEndian.AppendUint64(make([]byte, 0, 12), uint64(clock))
	return Value{Bytes: string(binary.BigEndian.AppendUint32(data, uint32(-offset/MicrosPerSecond)))}
}

// TimeTZ reverses NewTimeTZ. For a time, the offset is 0.
func (v Value) TimeTZ() (clock, offset int64) {
	if v.Bytes == "" {
		return v.Word, 0
	}
	return signedBigEndian(v.Bytes[:8]), -signedBigEndian(v.Bytes[8:]) * MicrosPerSecond
}

func parseTime(t Type, text string, zone *time.Location, now func() int64) (Value, error) {
	spelling := strings.Replace(strings.ToLower(text), "allballs", "00:00 z", 1)
	m, err := readMoment("today "+spelling, zone, now)
	if err != nil {
		if dated, datedErr := readMoment(spelling, zone, now); datedErr == nil {
			m, err = dated, nil
		}
	}
	if err == nil && !m.hasClock {
		err = errSyntax
	}
	if err != nil {
		return Null, datetimeError(t.ID, text, err)
	}
	if t.ID == Time {
		return fitTime(t, NewWord(m.clock)), nil
	}
	local := m.days*MicrosPerDay + m.clock
	instant, err := ToInstant(local, cmp.Or(m.zone, zone))
	if err == nil && magnitudeOf(local-instant.Word) >= 16*MicrosPerHour {
		err = datetimeError(t.ID, text, errOffsetRange)
	}
	return fitTime(t, NewTimeTZ(m.clock, local-instant.Word)), err
}

func fitTime(t Type, v Value) Value {
	if !t.Modified {
		return v
	}
	clock, offset := v.TimeTZ()
	if clock, _ = roundMicros(clock, t.Size); t.ID == Time {
		return NewWord(clock)
	}
	return NewTimeTZ(clock, offset)
}
