package types

import (
	"math"

	"ankerdb/sqlstate"
)

// Inexact results get at least MinSignificantDigits digits, of which at most MaxInexactScale follow the point.
const (
	MinSignificantDigits = 16
	MaxInexactScale      = 1000
)

// DivisionByZero returns the error of that name.
func DivisionByZero() error { return sqlstate.Errorf(sqlstate.DivisionByZero, "division by zero") }

// NumericInfinityOfSign returns the infinity with a sign, or NaN for 0.
func NumericInfinityOfSign(sign int) Value {
	switch {
	case sign < 0:
		return NumericMinusInfinity
	case sign > 0:
		return NumericInfinity
	}
	return NumericNaN
}

// NumericNegate returns -v.
func NumericNegate(v Value) Value {
	if v.Bytes == "" && v.Word != math.MinInt64 {
		return Value{Word: -v.Word, Scale: v.Scale}
	}
	if d, ok := decimalOf(v); ok {
		d.negative = !d.negative
		return d.value()
	}
	switch {
	case NumericIsFinite(v):
		return longNumeric(NumericSign(v) > 0, []byte(v.Bytes[numericHeader:]), int(v.Scale))
	case v == NumericNaN:
		return v
	}
	return NumericInfinityOfSign(-NumericSign(v))
}

// NumericAdd returns a + b at the larger scale.
func NumericAdd(a, b Value) (Value, error) {
	if a.Bytes == "" && b.Bytes == "" && a.Scale == b.Scale {
		if sum, ok := CheckedAdd(a.Word, b.Word); ok {
			return Value{Word: sum, Scale: a.Scale}, nil
		}
	}
	if x, y, ok := alignDecimals(a, b); ok {
		if x.magnitude.compare(y.magnitude) < 0 {
			x, y = y, x
		}
		if x.negative != y.negative {
			x.magnitude = x.magnitude.subtract(y.magnitude)
			return x.value(), nil
		}
		if x.magnitude, ok = x.magnitude.add(y.magnitude); ok {
			return x.value(), nil
		}
	}
	switch aFinite, bFinite := NumericIsFinite(a), NumericIsFinite(b); {
	case aFinite && bFinite:
		x, y, scale := alignBig(a, b)
		return NumericFromBig(x.Add(x, y), scale)
	case aFinite:
		return b, nil
	case bFinite || a == b:
		return a, nil
	}
	return NumericNaN, nil
}

// NumericSubtract returns a - b at the larger scale.
func NumericSubtract(a, b Value) (Value, error) { return NumericAdd(a, NumericNegate(b)) }

// NumericMultiply returns a * b at the sum of the scales.
func NumericMultiply(a, b Value) (Value, error) {
	scale := int(a.Scale) + int(b.Scale)
	if a.Bytes == "" && b.Bytes == "" && scale <= MaxWordDigits {
		if product, ok := CheckedMultiply(a.Word, b.Word); ok {
			return Value{Word: product, Scale: int16(scale)}, nil
		}
	}
	x, xFits := decimalOf(a)
	y, yFits := decimalOf(b)
	if y.magnitude.high != 0 {
		x, y = y, x
	}
	if xFits && yFits && y.magnitude.high == 0 && scale <= MaxNumericScale {
		if product, ok := x.magnitude.multiply(y.magnitude.low); ok {
			return decimal{product, scale, x.negative != y.negative}.value(), nil
		}
	}
	switch {
	case a == NumericNaN || b == NumericNaN:
		return NumericNaN, nil
	case !NumericIsFinite(a) || !NumericIsFinite(b):
		return NumericInfinityOfSign(NumericSign(a) * NumericSign(b)), nil
	}
	product := NumericCoefficient(a)
	product.Mul(product, NumericCoefficient(b))
	if scale > MaxNumericScale {
		product, scale = ShiftDigits(product, MaxNumericScale-scale), MaxNumericScale
	}
	return NumericFromBig(product, scale)
}

// NumericDivide returns a / b, rounded at the scale that PostgreSQL chooses.
func NumericDivide(a, b Value) (Value, error) {
	if result, done, err := divideSpecial(a, b); done {
		return result, err
	}
	scale := quotientScale(a, b)
	shift := scale - int(a.Scale) + int(b.Scale)
	x, xFits := decimalOf(a)
	y, yFits := decimalOf(b)
	if xFits && yFits && y.magnitude.high == 0 && shift >= 0 {
		if dividend, ok := x.magnitude.shift(shift); ok {
			return decimal{dividend.divideRounding(y.magnitude.low), scale, x.negative != y.negative}.value(), nil
		}
	}
	dividend := ShiftDigits(NumericCoefficient(a), max(shift, 0))
	divisor := ShiftDigits(NumericCoefficient(b), max(-shift, 0))
	return NumericFromBig(divideRounding(dividend, divisor), scale)
}

// divideSpecial settles a division by zero or with an operand that is not finite.
func divideSpecial(a, b Value) (result Value, done bool, err error) {
	switch aFinite, bFinite := NumericIsFinite(a), NumericIsFinite(b); {
	case a == NumericNaN || b == NumericNaN || !aFinite && !bFinite:
		return NumericNaN, true, nil
	case NumericSign(b) == 0:
		return Null, true, DivisionByZero()
	case !aFinite:
		return NumericInfinityOfSign(NumericSign(a) * NumericSign(b)), true, nil
	default:
		return Value{}, !bFinite, nil
	}
}

func quotientScale(a, b Value) int {
	aWeight, aGroup := NumericLeadingGroup(a)
	bWeight, bGroup := NumericLeadingGroup(b)
	weight := aWeight - bWeight
	if aGroup <= bGroup {
		weight--
	}
	return min(max(MinSignificantDigits-4*weight, int(a.Scale), int(b.Scale)), MaxInexactScale)
}

// NumericQuotient returns a / b, truncated to an integer.
func NumericQuotient(a, b Value) (Value, error) {
	if result, done, err := divideSpecial(a, b); done {
		return result, err
	}
	x, y, _ := alignBig(a, b)
	return NumericFromBig(x.Quo(x, y), 0)
}

// NumericModulo returns the remainder of NumericQuotient, which has the sign of a.
func NumericModulo(a, b Value) (Value, error) {
	switch {
	case a == NumericNaN || b == NumericNaN:
		return NumericNaN, nil
	case NumericSign(b) == 0:
		return Null, DivisionByZero()
	case !NumericIsFinite(a):
		return NumericNaN, nil
	case !NumericIsFinite(b):
		return a, nil
	}
	if x, y, ok := alignDecimals(a, b); ok && y.magnitude.high == 0 {
		_, remainder := x.magnitude.divide(y.magnitude.low)
		return decimal{uint128{low: remainder}, x.scale, x.negative}.value(), nil
	}
	x, y, scale := alignBig(a, b)
	return NumericFromBig(x.Rem(x, y), scale)
}

// NumericRound gives v a scale, rounding halves away from zero. A negative scale rounds before the point.
func NumericRound(v Value, scale int) (Value, error) { return rescale(v, scale, true) }

// NumericTruncate is NumericRound towards zero.
func NumericTruncate(v Value, scale int) (Value, error) { return rescale(v, scale, false) }

func rescale(v Value, scale int, round bool) (Value, error) {
	if scale == int(v.Scale) || !NumericIsFinite(v) {
		return v, nil
	}
	scale = min(max(scale, -MaxNumericIntegerDigits-1), MaxNumericScale)
	shift := scale - int(v.Scale)
	if d, ok := decimalOf(v); ok && scale >= 0 && shift >= -MaxWordDigits {
		switch {
		case shift >= 0:
			d.magnitude, ok = d.magnitude.shift(shift)
		case round:
			d.magnitude = d.magnitude.divideRounding(uint64(Pow10[-shift]))
		default:
			d.magnitude, _ = d.magnitude.divide(uint64(Pow10[-shift]))
		}
		if d.scale = scale; ok {
			return d.value(), nil
		}
	}
	n := NumericCoefficient(v)
	if round || shift >= 0 {
		return NumericFromBig(ShiftDigits(n, shift), scale)
	}
	return NumericFromBig(n.Quo(n, bigPow10(-shift)), scale)
}
