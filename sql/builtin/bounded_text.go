package builtin

import (
	"strings"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

// maxStringBytes bounds every string that a function makes, so that one call cannot exhaust memory.
const maxStringBytes = 1 << 28

func stringTooLong() error {
	return sqlstate.Errorf(sqlstate.ProgramLimitExceeded, "requested length too large")
}

// newString is for results that are at most a few times as long as the arguments.
func newString(s string) (value, error) {
	if len(s) > maxStringBytes {
		return types.Null, stringTooLong()
	}
	return types.NewString(s), nil
}

// boundedText builds a string, and stops growing once it would pass maxStringBytes.
type boundedText struct {
	builder strings.Builder
	tooLong bool
}

func (b *boundedText) write(s string) { b.repeat(s, 1) }

// repeat writes s count times; count fits 32 bits and may be negative.
func (b *boundedText) repeat(s string, count int64) {
	b.tooLong = b.tooLong || int64(b.builder.Len())+int64(len(s))*count > maxStringBytes
	if !b.tooLong && count > 0 {
		b.builder.WriteString(strings.Repeat(s, int(count)))
	}
}

func (b *boundedText) result() (value, error) {
	if b.tooLong {
		return types.Null, stringTooLong()
	}
	return types.NewString(b.builder.String()), nil
}
