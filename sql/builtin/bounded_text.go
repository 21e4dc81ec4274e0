package builtin

import (
	"strings"

	"ankerdb/sqlstate"
	"ankerdb/types"
	"ankerdb/vmem"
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

// boundedText builds a string, and stops growing once it would pass maxStringBytes or the memory limit.
type boundedText struct {
	builder strings.Builder
	// err is the first reason for which it stopped.
	err error
}

func (b *boundedText) write(s string) { b.repeat(s, 1) }

// repeat writes s count times; count fits 32 bits and may be negative.
func (b *boundedText) repeat(s string, count int64) {
	if b.err != nil || count <= 0 {
		return
	}
	start, more := b.builder.Len(), len(s)*int(count)
	if start+more > maxStringBytes {
		b.err = stringTooLong()
		return
	}
	if start+more > b.builder.Cap() {
		if b.err = vmem.Allocate(2*b.builder.Cap()+more, func() { b.builder.Grow(more) }); b.err != nil {
			return
		}
	}
	for b.builder.WriteString(s); b.builder.Len() < start+more; {
		written := b.builder.String()[start:]
		b.builder.WriteString(written[:min(len(written), more-len(written))])
	}
}

func (b *boundedText) result() (value, error) {
	if b.err != nil {
		return types.Null, b.err
	}
	return types.NewString(b.builder.String()), nil
}
