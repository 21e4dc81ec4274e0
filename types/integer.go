package types

import (
	"math"
	"math/bits"
	"strconv"

	"ankerdb/sqlstate"
)

// Pow10 holds the powers of ten that fit a word.
var Pow10 = [19]int64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18}

// Holds reports whether an integer type can represent n.
func (id ID) Holds(n int64) bool {
	switch id {
	case Int2:
		return n == int64(int16(n))
	case Int4:
		return n == int64(int32(n))
	}
	return true
}

// CheckedAdd returns a + b and whether it fits a word.
func CheckedAdd(a, b int64) (int64, bool) {
	sum := a + b
	return sum, (a^sum)&(b^sum) >= 0
}

// CheckedSubtract returns a - b and whether it fits a word.
func CheckedSubtract(a, b int64) (int64, bool) {
	difference := a - b
	return difference, (a^b)&(a^difference) >= 0
}

// CheckedMultiply returns a * b and whether it fits a word.
func CheckedMultiply(a, b int64) (int64, bool) {
	high, low := bits.Mul64(uint64(a), uint64(b))
	signedHigh := int64(high) - (a>>63)&b - (b>>63)&a
	return int64(low), signedHigh == int64(low)>>63
}

// FloorDivide rounds a / b down, so the remainder is never negative. b is positive.
func FloorDivide(a, b int64) (quotient, remainder int64) {
	quotient, remainder = a/b, a%b
	if remainder < 0 {
		return quotient - 1, remainder + b
	}
	return quotient, remainder
}

func magnitudeOf(n int64) uint64 {
	if n < 0 {
		return -uint64(n)
	}
	return uint64(n)
}

// roundMicros rounds half away from zero to a number of fractional second digits.
func roundMicros(micros int64, digits int32) (int64, bool) {
	unit := Pow10[maxSecondDigits-digits]
	if magnitudeOf(micros) > uint64(math.MaxInt64-unit/2) {
		return 0, false
	}
	if micros < 0 {
		return (micros - unit/2) / unit * unit, true
	}
	return (micros + unit/2) / unit * unit, true
}

func parseInteger(id ID, text string) (Value, error) {
	if n, ok := shortInteger(text); ok && id.Holds(n) {
		return Value{Word: n}, nil
	}
	trimmed := trimSpace(text)
	if digits, _ := cutSign(trimmed); !allDigits(digits) {
		return Null, invalidSyntax(id, text)
	}
	n, err := strconv.ParseInt(trimmed, 10, 64)
	if err != nil || !id.Holds(n) {
		return Null, sqlstate.Errorf(sqlstate.NumericValueOutOfRange, `value "%s" is out of range for type %s`, text, id)
	}
	return Value{Word: n}, nil
}

// shortInteger reads a sign and digits too few to overflow.
func shortInteger(text string) (int64, bool) {
	digits, negative := cutSign(text)
	if digits == "" || len(digits) > MaxWordDigits {
		return 0, false
	}
	var n int64
	for i := range len(digits) {
		digit := digits[i] - '0'
		if digit > 9 {
			return 0, false
		}
		n = n*10 + int64(digit)
	}
	if negative {
		n = -n
	}
	return n, true
}
