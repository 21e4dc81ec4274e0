package types

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math"
	"strings"
)

// AppendOrderedKey appends a self-delimiting key for a value that is not NULL.
// Keys order bytewise as Compare orders values, and are the same for the three integers.
func AppendOrderedKey(dst []byte, id ID, v Value) []byte {
	switch id {
	case Numeric:
		return appendOrderedNumeric(dst, v)
	case Float4, Float8:
		bits := canonicalFloat(v.Float())
		if math.IsNaN(v.Float()) {
			bits = math.MaxInt64
		}
		return binary.BigEndian.AppendUint64(dst, bits^(uint64(int64(bits)>>63)|1<<63))
	case Char:
		return appendTerminated(dst, TrimPadding(v.Bytes))
	case Interval:
		days, micros := v.Span().length()
		return appendOrderedWord(appendOrderedWord(dst, days), micros)
	case TimeTZ:
		clock, offset := v.TimeTZ()
		return appendOrderedWord(appendOrderedWord(dst, clock-offset), -offset)
	case JSONB:
		return appendJSONBKey(dst, v)
	case Array, Int2Vector, OIDVector:
		element, shape, _ := arrayParts(v)
		for e := range ArrayElements(v) {
			dst = appendOrderedItem(dst, element, e)
		}
		dst = append(dst, 0, byte(len(shape)/8))
		for _, start := range [...]int{0, 4} { // all lengths come before any lower bound
			for i := start; i < len(shape); i += 8 {
				dst = appendOrderedWord(dst, signedBigEndian(shape[i:i+4]))
			}
		}
		return dst
	case Record:
		fields := RecordFields(v).Types
		for i, field := range RecordValues(v) {
			dst = appendOrderedItem(dst, fields[i].ID, field)
		}
		return append(dst, 0)
	}
	switch {
	case wordIDs>>id&1 != 0:
		return appendOrderedWord(dst, v.Word)
	case Of(id).IsReg():
		return appendOrderedWord(dst, int64(v.OID()))
	}
	return appendTerminated(dst, v.Bytes)
}

func appendOrderedWord(dst []byte, word int64) []byte {
	return binary.BigEndian.AppendUint64(dst, uint64(word)^1<<63)
}

// appendOrderedItem puts NULL last, and leaves 0 to end the list.
func appendOrderedItem(dst []byte, id ID, v Value) []byte {
	if v.Null {
		return append(dst, 2)
	}
	return AppendOrderedKey(append(dst, 1), id, v)
}

func appendTerminated(dst []byte, s string) []byte {
	return append(append(dst, strings.ReplaceAll(s, "\x00", "\x00\xff")...), 0, 0)
}

// appendOrderedNumeric writes a class, then the exponent and significant digits, inverted if negative.
func appendOrderedNumeric(dst []byte, v Value) []byte {
	const zeroClass = 2
	if v == NumericNaN {
		return append(dst, zeroClass+3)
	}
	sign := NumericSign(v)
	if !NumericIsFinite(v) || sign == 0 {
		return append(dst, byte(zeroClass+2*sign))
	}
	var buffer [40]byte
	digits := bytes.TrimLeft(appendNumeric(buffer[:0], v), "-0.")
	digits = bytes.ReplaceAll(digits, []byte("."), nil)
	dst = append(dst, byte(zeroClass+sign))
	start := len(dst)
	dst = binary.BigEndian.AppendUint32(dst, uint32(len(digits)-int(v.Scale))^1<<31)
	dst = append(append(dst, bytes.TrimRight(digits, "0")...), 0)
	for i := start; sign < 0 && i < len(dst); i++ {
		dst[i] = ^dst[i]
	}
	return dst
}

func compareExtended(id ID, a, b Value) int {
	switch t := Of(id); {
	case id == JSONB:
		return compareJSONB(a, b)
	case t.IsReg():
		return cmp.Compare(a.OID(), b.OID())
	case t.IsArray() || id == Record || id == TimeTZ:
		return bytes.Compare(AppendOrderedKey(nil, id, a), AppendOrderedKey(nil, id, b))
	}
	return strings.Compare(a.Bytes, b.Bytes)
}

func appendExtendedKey(dst []byte, id ID, v Value) []byte {
	if id == JSONB {
		return appendJSONBKey(dst, v)
	}
	return AppendOrderedKey(dst, id, v)
}
