package types

import (
	"cmp"
	"encoding/binary"
	"math"
	"math/big"
	"strconv"

	"ankerdb/sqlstate"
)

// A numeric is a coefficient divided by 10^scale. One that does not fit a word has these Bytes:
//
//	class (1 byte) | scale (2 bytes) | magnitude of the coefficient, without leading zero bytes
//
// all big-endian. One that fits is packed as packedWord+scale and the shortest two's complement
// form of its word. A coefficient and scale have exactly one representation.
const (
	classPositive = iota
	classNegative
	classNaN
	classInfinity
	classMinusInfinity
	packedWord

	numericHeader = 3
)

// Limits on a numeric's digits, as in PostgreSQL.
const (
	MaxNumericScale         = 16383
	MaxNumericIntegerDigits = 131072
)

// The numerics that are not finite.
var (
	NumericNaN           = Value{Bytes: string([]byte{classNaN, 0, 0})}
	NumericInfinity      = Value{Bytes: string([]byte{classInfinity, 0, 0})}
	NumericMinusInfinity = Value{Bytes: string([]byte{classMinusInfinity, 0, 0})}
)

// NumericIsFinite reports whether a numeric is neither NaN nor an infinity.
func NumericIsFinite(v Value) bool { return v.Bytes == "" || v.Bytes[0] <= classNegative }

// NumericSign returns -1, 0 or 1. NaN counts as positive.
func NumericSign(v Value) int {
	switch {
	case v.Bytes == "":
		return cmp.Compare(v.Word, 0)
	case v.Bytes[0] == classNegative || v.Bytes[0] == classMinusInfinity:
		return -1
	case v.Bytes[0] == classPositive && len(v.Bytes) == numericHeader:
		return 0
	}
	return 1
}

// NumericOverflow returns the error for a result with too many digits.
func NumericOverflow() error {
	return sqlstate.Errorf(sqlstate.NumericValueOutOfRange, "value overflows numeric format")
}

// decimal is a finite numeric whose coefficient fits 128 bits.
type decimal struct {
	magnitude uint128
	scale     int
	negative  bool
}

func decimalOf(v Value) (decimal, bool) {
	if v.Bytes == "" {
		return decimal{uint128{low: magnitudeOf(v.Word)}, int(v.Scale), v.Word < 0}, true
	}
	if !NumericIsFinite(v) || len(v.Bytes) > numericHeader+16 {
		return decimal{}, false
	}
	var m uint128
	for i := numericHeader; i < len(v.Bytes); i++ {
		m = uint128{m.high<<8 | m.low>>56, m.low<<8 | uint64(v.Bytes[i])}
	}
	return decimal{m, int(v.Scale), v.Bytes[0] == classNegative}, true
}

func (d decimal) value() Value {
	if m := d.magnitude; m.high == 0 && d.scale <= MaxWordDigits {
		if d.negative && m.low <= 1<<63 {
			return Value{Word: -int64(m.low), Scale: int16(d.scale)}
		}
		if m.low <= math.MaxInt64 {
			return Value{Word: int64(m.low), Scale: int16(d.scale)}
		}
	}
	var buffer [16]byte
	binary.BigEndian.PutUint64(buffer[:], d.magnitude.high)
	binary.BigEndian.PutUint64(buffer[8:], d.magnitude.low)
	magnitude := buffer[:]
	for len(magnitude) > 0 && magnitude[0] == 0 {
		magnitude = magnitude[1:]
	}
	return longNumeric(d.negative, magnitude, d.scale)
}

func longNumeric(negative bool, magnitude []byte, scale int) Value {
	header := [numericHeader]byte{classPositive, byte(scale >> 8), byte(scale)}
	if negative && len(magnitude) > 0 {
		header[0] = classNegative
	}
	return Value{Bytes: string(header[:]) + string(magnitude), Scale: int16(scale)}
}

// NumericFromInt128 returns a two's complement coefficient divided by 10^scale.
func NumericFromInt128(high int64, low uint64, scale int16) Value {
	magnitude := uint128{uint64(high), low}
	if high < 0 {
		magnitude = uint128{}.subtract(magnitude)
	}
	return decimal{magnitude, int(scale), high < 0}.value()
}

// NumericCoefficient returns a finite numeric's digits as a new integer: the value times 10^Scale.
func NumericCoefficient(v Value) *big.Int {
	if v.Bytes == "" {
		return big.NewInt(v.Word)
	}
	n := new(big.Int).SetBytes([]byte(v.Bytes[numericHeader:]))
	if v.Bytes[0] == classNegative {
		n.Neg(n)
	}
	return n
}

// NumericFromBig returns coefficient / 10^scale. A negative scale gives an integer.
func NumericFromBig(coefficient *big.Int, scale int) (Value, error) {
	if scale > MaxNumericScale || coefficient.Sign() != 0 && exceedsDigits(coefficient, MaxNumericIntegerDigits+scale) {
		return Null, NumericOverflow()
	}
	if scale < 0 {
		if coefficient.Sign() != 0 {
			coefficient = ShiftDigits(coefficient, -scale)
		}
		scale = 0
	}
	if coefficient.IsInt64() && scale <= MaxWordDigits {
		return Value{Word: coefficient.Int64(), Scale: int16(scale)}, nil
	}
	return longNumeric(coefficient.Sign() < 0, coefficient.Bytes(), scale), nil
}

// exceedsDigits reports whether |n| >= 10^digits, for n other than zero.
func exceedsDigits(n *big.Int, digits int) bool {
	return digits <= 0 || n.BitLen() > 3*digits && n.CmpAbs(bigPow10(digits)) >= 0
}

func bigPow10(digits int) *big.Int {
	if digits < len(Pow10) {
		return big.NewInt(Pow10[digits])
	}
	return new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(digits)), nil)
}

// ShiftDigits returns n * 10^digits as a new integer, rounding halves away from zero.
func ShiftDigits(n *big.Int, digits int) *big.Int {
	if digits < 0 {
		return divideRounding(n, bigPow10(-digits))
	}
	return new(big.Int).Mul(n, bigPow10(digits))
}

func divideRounding(a, b *big.Int) *big.Int {
	quotient, remainder := new(big.Int).QuoRem(a, b, new(big.Int))
	if remainder.Lsh(remainder, 1).CmpAbs(b) >= 0 {
		quotient.Add(quotient, big.NewInt(int64(a.Sign()*b.Sign())))
	}
	return quotient
}

// alignDecimals brings two numerics to one scale, if both then fit 128 bits.
func alignDecimals(a, b Value) (x, y decimal, ok bool) {
	x, xFits := decimalOf(a)
	y, yFits := decimalOf(b)
	if !xFits || !yFits {
		return x, y, false
	}
	scale := max(x.scale, y.scale)
	x.magnitude, xFits = x.magnitude.shift(scale - x.scale)
	y.magnitude, yFits = y.magnitude.shift(scale - y.scale)
	x.scale, y.scale = scale, scale
	return x, y, xFits && yFits
}

// alignBig brings the coefficients of two finite numerics to one scale.
func alignBig(a, b Value) (x, y *big.Int, scale int) {
	scale = int(max(a.Scale, b.Scale))
	return ShiftDigits(NumericCoefficient(a), scale-int(a.Scale)), ShiftDigits(NumericCoefficient(b), scale-int(b.Scale)), scale
}

// numericRank orders the classes of numerics: minus infinity, negative, zero, positive, infinity, NaN.
func numericRank(v Value) int {
	switch {
	case NumericIsFinite(v):
		return NumericSign(v)
	case v == NumericNaN:
		return 3
	}
	return 2 * NumericSign(v)
}

func compareNumerics(a, b Value) int {
	if a.Bytes == "" && b.Bytes == "" && a.Scale == b.Scale {
		return cmp.Compare(a.Word, b.Word)
	}
	aRank, bRank := numericRank(a), numericRank(b)
	if aRank != bRank || aRank != 1 && aRank != -1 {
		return cmp.Compare(aRank, bRank)
	}
	if x, y, ok := alignDecimals(a, b); ok {
		return aRank * x.magnitude.compare(y.magnitude)
	}
	x, y, _ := alignBig(a, b)
	return x.Cmp(y)
}

// NumericTrim removes the zeros that end a numeric's fraction.
func NumericTrim(v Value) Value {
	if v.Bytes == "" {
		for v.Scale > 0 && v.Word%10 == 0 {
			v.Word, v.Scale = v.Word/10, v.Scale-1
		}
		return v
	}
	if NumericSign(v) == 0 {
		return Value{}
	}
	var buffer [40]byte
	digits, zeros := appendCoefficient(buffer[:0], v), 0
	for zeros < int(v.Scale) && digits[len(digits)-1-zeros] == '0' {
		zeros++
	}
	trimmed, _ := NumericTruncate(v, int(v.Scale)-zeros) // dropping digits cannot overflow
	return trimmed
}

// NumericLeadingGroup returns the position and value of a finite numeric's first digit in base 10000,
// from which PostgreSQL derives the scales of inexact results. Both are 0 for zero.
func NumericLeadingGroup(v Value) (weight, group int) {
	if NumericSign(v) == 0 {
		return 0, 0
	}
	var buffer [40]byte
	digits := appendCoefficient(buffer[:0], v)
	exponent := len(digits) - 1 - int(v.Scale)
	for i := range exponent&3 + 1 {
		group *= 10
		if i < len(digits) {
			group += int(digits[i] - '0')
		}
	}
	return exponent >> 2, group
}

func fitNumeric(t Type, v Value) (Value, error) {
	if !NumericIsFinite(v) {
		switch {
		case v != NumericNaN:
			return Null, fieldOverflow(t, "cannot hold an infinite value")
		case t.IsWord():
			return Null, sqlstate.Unsupported("NaN in type %s", t).
				WithHint("Use numeric without a precision, or with a precision above %d.", MaxWordDigits)
		}
		return v, nil
	}
	v, err := NumericRound(v, int(t.Scale))
	if err != nil {
		return Null, err
	}
	integerDigits := int(t.Size) - int(t.Scale)
	switch {
	case hasAtMostDigits(v, integerDigits+int(v.Scale)):
		return v, nil
	case integerDigits == 0:
		return Null, fieldOverflow(t, "must round to an absolute value less than 1")
	}
	return Null, fieldOverflow(t, "must round to an absolute value less than 10^"+strconv.Itoa(integerDigits))
}

// hasAtMostDigits bounds the coefficient; digits is positive.
func hasAtMostDigits(v Value, digits int) bool {
	if d, ok := decimalOf(v); ok {
		limit, fits := uint128{low: 1}.shift(digits)
		return !fits || d.magnitude.compare(limit) < 0
	}
	return !exceedsDigits(NumericCoefficient(v), digits)
}

func fieldOverflow(t Type, rule string) error {
	return sqlstate.Errorf(sqlstate.NumericValueOutOfRange, "numeric field overflow").
		WithDetail("A field with precision %d, scale %d %s.", t.Size, t.Scale, rule)
}
