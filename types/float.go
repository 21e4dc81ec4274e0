package types

import (
	"errors"
	"math"
	"math/big"
	"strconv"
	"strings"

	"ankerdb/sqlstate"
)

// floatLayout gives a float type's size and the magnitude from which it prints with an exponent.
func floatLayout(id ID) (bitSize int, exponentFrom float64) {
	if id == Float4 {
		return 32, 1e6
	}
	return 64, 1e15
}

func parseFloat(id ID, text string) (Value, error) {
	trimmed := trimSpace(text)
	bitSize, _ := floatLayout(id)
	f, err := strconv.ParseFloat(trimmed, bitSize)
	if errors.Is(err, strconv.ErrSyntax) || strings.Contains(trimmed, "_") {
		return Null, invalidSyntax(id, text)
	}
	if err != nil || f == 0 && hasNonzeroMantissa(trimmed) {
		return Null, sqlstate.Errorf(sqlstate.NumericValueOutOfRange, `"%s" is out of range for type %s`, text, id)
	}
	return NewFloat(f), nil
}

func hasNonzeroMantissa(number string) bool {
	rest := strings.TrimLeft(number, "+-0.")
	return rest != "" && isDigit(rest[0])
}

func appendFloat(dst []byte, id ID, f float64) []byte {
	switch {
	case math.IsNaN(f):
		return append(dst, "NaN"...)
	case math.IsInf(f, 1):
		return append(dst, "Infinity"...)
	case math.IsInf(f, -1):
		return append(dst, "-Infinity"...)
	}
	bitSize, exponentFrom := floatLayout(id)
	plainFrom := 1e-4
	if id == Float4 {
		plainFrom = float64(float32(plainFrom))
	}
	if size := math.Abs(f); size != 0 && (size < plainFrom || size >= exponentFrom) {
		return appendScientific(dst, f, bitSize)
	}
	return strconv.AppendFloat(dst, f, 'f', -1, bitSize)
}

// appendScientific differs from Go's shortest form in never choosing the point halfway to the next
// float, although that reads back correctly. Only large floats have such a point with few digits.
func appendScientific(dst []byte, f float64, bitSize int) []byte {
	mantissaBits := 53
	if bitSize == 32 {
		mantissaBits = 24
	}
	result := strconv.AppendFloat(dst, f, 'e', -1, bitSize)
	if math.Abs(f) < math.Ldexp(1, mantissaBits) {
		return result
	}
	for {
		number := string(result[len(dst):])
		exact, _, err := big.ParseFloat(number, 10, 1024, big.ToNearestEven)
		if err != nil || exact.MinPrec() != uint(mantissaBits+1) {
			return result
		}
		mantissa, _, _ := strings.Cut(strings.TrimPrefix(number, "-"), "e")
		result = strconv.AppendFloat(dst, f, 'e', max(len(mantissa)-1, 1), bitSize)
	}
}

func compareFloats(a, b float64) int {
	switch {
	case a < b:
		return -1
	case a > b:
		return 1
	case a == b || math.IsNaN(a) && math.IsNaN(b):
		return 0
	case math.IsNaN(a):
		return 1
	}
	return -1
}

// canonicalFloat gives both zeros one bit pattern, and all NaNs another.
func canonicalFloat(f float64) uint64 {
	switch {
	case f == 0:
		return 0
	case math.IsNaN(f):
		return math.Float64bits(math.NaN())
	}
	return math.Float64bits(f)
}
