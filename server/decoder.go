package server

import (
	"bytes"
	"encoding/binary"

	"ankerdb/sqlstate"
)

// decoder reads the fields of a message in place. After its first failure it yields zero values,
// so a handler reads all that it expects and then calls finish.
type decoder struct {
	rest    []byte
	failure string
}

func violation(format string, args ...any) *sqlstate.Error {
	return sqlstate.Errorf(sqlstate.ProtocolViolation, format, args...)
}

func (d *decoder) fail(why string) {
	if d.rest = nil; d.failure == "" {
		d.failure = why
	}
}

func (d *decoder) bytes(n int) []byte {
	if n < 0 || n > len(d.rest) {
		d.fail("insufficient data left in message")
		return nil
	}
	taken := d.rest[:n]
	d.rest = d.rest[n:]
	return taken
}

func (d *decoder) byte() byte {
	if b := d.bytes(1); b != nil {
		return b[0]
	}
	return 0
}

func (d *decoder) count() int {
	if b := d.bytes(2); b != nil {
		return int(binary.BigEndian.Uint16(b))
	}
	return 0
}

func (d *decoder) int32() int32 {
	if b := d.bytes(4); b != nil {
		return int32(binary.BigEndian.Uint32(b))
	}
	return 0
}

// text reads a string that ends in a zero byte.
func (d *decoder) text() []byte {
	text, rest, found := bytes.Cut(d.rest, []byte{0})
	if d.rest = rest; !found {
		d.fail("invalid string in message")
		return nil
	}
	return text
}

// value reads a parameter with its length.
func (d *decoder) value() (data []byte, null bool) {
	length := d.int32()
	if length == -1 {
		return nil, true
	}
	return d.bytes(int(length)), false
}

func (d *decoder) formats() formats { return d.bytes(2 * d.count()) }

// finish reports a failure to read a field, or bytes after the last.
func (d *decoder) finish() error {
	if len(d.rest) > 0 {
		d.fail("invalid message format")
	}
	if d.failure != "" {
		return violation("%s", d.failure)
	}
	return nil
}

// formats is a list of two-byte format codes as a Bind message has them.
// No code means text throughout, and a single one applies to every value.
type formats []byte

func (f formats) count() int { return len(f) / 2 }

func (f formats) isBinary(i int) bool {
	if len(f) <= 2 {
		return len(f) == 2 && f[1] == 1
	}
	return f[2*i+1] == 1
}

func (f formats) check() error {
	for i := 0; i < len(f); i += 2 {
		if code := int16(binary.BigEndian.Uint16(f[i:])); code != 0 && code != 1 {
			return sqlstate.Errorf(sqlstate.InvalidParameterValue, "unsupported format code: %d", code)
		}
	}
	return nil
}
