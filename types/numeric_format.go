package types

import (
	"bytes"
	"encoding/binary"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"ankerdb/sqlstate"
)

func parseNumeric(t Type, text string) (Value, error) {
	v, ok := shortDecimal(text)
	if !ok {
		var err error
		if v, err = parseLongNumeric(text); err != nil {
			return Null, err
		}
	}
	if !t.Modified {
		return v, nil
	}
	if ok && t.IsWord() && v.Scale <= t.Scale {
		word, fits := CheckedMultiply(v.Word, Pow10[t.Scale-v.Scale])
		if fits && magnitudeOf(word) < uint64(Pow10[t.Size]) {
			return Value{Word: word, Scale: t.Scale}, nil
		}
	}
	return fitNumeric(t, v)
}

// shortDecimal reads a sign, a point and digits too few to overflow.
func shortDecimal(text string) (Value, bool) {
	s, negative := cutSign(text)
	if s == "" || s == "." || len(s) > MaxWordDigits {
		return Value{}, false
	}
	word, scale, sawPoint := int64(0), 0, false
	for i := range len(s) {
		if digit := s[i] - '0'; digit <= 9 {
			word = word*10 + int64(digit)
		} else if s[i] == '.' && !sawPoint {
			scale, sawPoint = len(s)-1-i, true
		} else {
			return Value{}, false
		}
	}
	if negative {
		word = -word
	}
	return Value{Word: word, Scale: int16(scale)}, true
}

func parseLongNumeric(text string) (Value, error) {
	trimmed := trimSpace(text)
	s, negative := cutSign(trimmed)
	switch {
	case strings.EqualFold(trimmed, "nan"):
		return NumericNaN, nil
	case strings.EqualFold(s, "inf") || strings.EqualFold(s, "infinity"):
		if negative {
			return NumericMinusInfinity, nil
		}
		return NumericInfinity, nil
	}
	whole, s := cutDigits(s)
	fraction, exponent := "", int64(0)
	if after, ok := strings.CutPrefix(s, "."); ok {
		fraction, s = cutDigits(after)
	}
	if whole == "" && fraction == "" {
		return Null, invalidSyntax(Numeric, text)
	}
	if s != "" {
		if digits, _ := cutSign(s[1:]); s[0]|0x20 != 'e' || !allDigits(digits) {
			return Null, invalidSyntax(Numeric, text)
		}
		var err error
		if exponent, err = strconv.ParseInt(s[1:], 10, 31); err != nil {
			return Null, NumericOverflow()
		}
	}
	return numericFromDigits(negative, whole+fraction, len(fraction)-int(exponent))
}

func numericFromDigits(negative bool, digits string, scale int) (Value, error) {
	digits = strings.TrimLeft(digits, "0")
	n := new(big.Int)
	if digits != "" {
		// Checked first because converting digits takes quadratic time.
		if scale > MaxNumericScale || len(digits)-scale > MaxNumericIntegerDigits {
			return Null, NumericOverflow()
		}
		n.SetString(digits, 10)
	}
	if negative {
		n.Neg(n)
	}
	return NumericFromBig(n, scale)
}

// appendCoefficient appends the decimal digits of the coefficient's magnitude.
func appendCoefficient(dst []byte, v Value) []byte {
	d, ok := decimalOf(v)
	if !ok {
		n := NumericCoefficient(v)
		return append(dst, n.Abs(n).String()...)
	}
	var groups [2]uint64
	count := 0
	for ; d.magnitude.high != 0; count++ {
		d.magnitude, groups[count] = d.magnitude.divide(1e18)
	}
	dst = strconv.AppendUint(dst, d.magnitude.low, 10)
	for ; count > 0; count-- {
		dst = appendPadded(dst, groups[count-1], MaxWordDigits)
	}
	return dst
}

// appendPadded appends n with leading zeros up to a width of at most 18.
func appendPadded(dst []byte, n uint64, width int) []byte {
	for ; width > 1 && n < uint64(Pow10[width-1]); width-- {
		dst = append(dst, '0')
	}
	return strconv.AppendUint(dst, n, 10)
}

func appendNumeric(dst []byte, v Value) []byte {
	if NumericSign(v) < 0 {
		dst = append(dst, '-')
	}
	if v == NumericNaN {
		return append(dst, "NaN"...)
	}
	if !NumericIsFinite(v) {
		return append(dst, "Infinity"...)
	}
	if v.Scale == 0 {
		return appendCoefficient(dst, v)
	}
	var buffer [40]byte
	digits := appendCoefficient(buffer[:0], v)
	point := len(digits) - int(v.Scale)
	if point > 0 {
		return append(append(append(dst, digits[:point]...), '.'), digits[point:]...)
	}
	for dst = append(dst, "0."...); point < 0; point++ {
		dst = append(dst, '0')
	}
	return append(dst, digits...)
}

// The wire form is four 16-bit fields (count of groups, weight of the first, sign, scale)
// and then groups of four decimal digits.
const wireNumericHeader = 8

var wireSigns = [...]uint16{classPositive: 0, classNegative: 0x4000, classNaN: 0xc000, classInfinity: 0xd000, classMinusInfinity: 0xf000}

func encodeNumeric(dst []byte, v Value) []byte {
	start := len(dst)
	dst = append(dst, make([]byte, wireNumericHeader)...)
	if v.Bytes != "" {
		binary.BigEndian.PutUint16(dst[start+4:], wireSigns[v.Bytes[0]])
	} else if v.Word < 0 {
		binary.BigEndian.PutUint16(dst[start+4:], wireSigns[classNegative])
	}
	binary.BigEndian.PutUint16(dst[start+6:], uint16(v.Scale))
	if !NumericIsFinite(v) || NumericSign(v) == 0 {
		return dst
	}
	var buffer [40]byte
	digits := appendCoefficient(buffer[:0], v)
	exponent := len(digits) - 1 - int(v.Scale)
	binary.BigEndian.PutUint16(dst[start+2:], uint16(exponent>>2))
	digits = bytes.TrimRight(digits, "0")
	var group uint16
	for i, digit := range digits {
		place := (exponent - i) & 3
		group += uint16(digit-'0') * uint16(Pow10[place])
		if place == 0 || i == len(digits)-1 {
			dst, group = binary.BigEndian.AppendUint16(dst, group), 0
		}
	}
	binary.BigEndian.PutUint16(dst[start:], uint16((len(dst)-start-wireNumericHeader)/2))
	return dst
}

func decodeNumeric(data []byte) (Value, error) {
	if len(data) < wireNumericHeader {
		return Null, checkBinaryLength(data, wireNumericHeader)
	}
	count, weight := int(binary.BigEndian.Uint16(data)), int(signedBigEndian(data[2:4]))
	class, scale := slices.Index(wireSigns[:], binary.BigEndian.Uint16(data[4:])), int(binary.BigEndian.Uint16(data[6:]))
	if err := checkBinaryLength(data, wireNumericHeader+2*count); err != nil {
		return Null, err
	}
	switch {
	case class < 0:
		return Null, invalidWireNumeric("sign")
	case class > classNegative:
		return Value{Bytes: string([]byte{byte(class), 0, 0})}, nil
	case scale > MaxNumericScale:
		return Null, invalidWireNumeric("scale")
	}
	digits := make([]byte, 0, 32)
	for groups := data[wireNumericHeader:]; len(groups) > 0; groups = groups[2:] {
		group := binary.BigEndian.Uint16(groups)
		if group > 9999 {
			return Null, invalidWireNumeric("digit")
		}
		digits = appendPadded(digits, uint64(group), 4)
	}
	// Digits that the scale hides are dropped.
	given := 4 * (count - weight - 1)
	if given > scale {
		digits, given = digits[:max(len(digits)-(given-scale), 0)], scale
	}
	v, err := numericFromDigits(class == classNegative, string(digits), given)
	if err != nil {
		return Null, err
	}
	return NumericRound(v, scale)
}

func invalidWireNumeric(part string) error {
	return sqlstate.Errorf(sqlstate.InvalidBinaryRepresentation, `invalid %s in external "numeric" value`, part)
}
