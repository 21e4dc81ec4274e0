package builtin

import (
	"math"
	"math/big"
	"strconv"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

const (
	// maxExponent bounds the argument of exp, and so the digits of any inexact power.
	maxExponent = 6000
	// maxExactPowerBits bounds the coefficients that an integer power computes exactly.
	maxExactPowerBits = 1 << 16
	maxFactorial      = 32177
)

var one = types.NewWord(1)

// inexactScale returns PostgreSQL's scale for a result whose first digit has a decimal exponent.
func inexactScale(exponent int, operands ...value) int {
	scale := max(types.MinSignificantDigits-exponent, 0)
	for _, v := range operands {
		scale = max(scale, int(v.Scale))
	}
	return min(scale, types.MaxInexactScale)
}

func negativeRoot() error {
	return sqlstate.Errorf(sqlstate.InvalidArgumentForPower, "cannot take square root of a negative number")
}

func numericSquareRoot(v value) (value, error) {
	switch {
	case types.NumericSign(v) < 0:
		return types.Null, negativeRoot()
	case !types.NumericIsFinite(v):
		return v, nil
	}
	weight, _ := types.NumericLeadingGroup(v)
	return squareRootAt(v, inexactScale(2*weight+1, v))
}

// squareRootAt rounds the root of a finite numeric that is not negative.
func squareRootAt(v value, scale int) (value, error) {
	working := max(scale, int(v.Scale)) + 1
	n := types.ShiftDigits(types.NumericCoefficient(v), 2*working-int(v.Scale))
	return types.NumericFromBig(types.ShiftDigits(n.Sqrt(n), scale-working), scale)
}

func numericExp(v value) (value, error) {
	switch {
	case v == types.NumericMinusInfinity:
		return value{}, nil
	case !types.NumericIsFinite(v):
		return v, nil
	}
	estimate, _ := bigFloat(v, 0).Float64()
	return exponential(estimate, func(digits int) *big.Float { return bigFloat(v, digits) }, v)
}

// exponential returns e^x, given an estimate of x and a way to compute it to any number of digits.
func exponential(estimate float64, x func(digits int) *big.Float, operands ...value) (value, error) {
	switch {
	case estimate >= maxExponent:
		return types.Null, types.NumericOverflow()
	case estimate <= -maxExponent:
		return types.NumericRound(value{}, types.MaxInexactScale)
	}
	exponent := int(estimate * math.Log10E)
	scale := inexactScale(exponent, operands...)
	return roundBigFloat(bigExp(x(max(exponent, 0)+scale)), scale)
}

func checkLogarithm(sign int) error {
	switch {
	case sign < 0:
		return sqlstate.Errorf(sqlstate.InvalidArgumentForLogarithm, "cannot take logarithm of a negative number")
	case sign == 0:
		return sqlstate.Errorf(sqlstate.InvalidArgumentForLogarithm, "cannot take logarithm of zero")
	}
	return nil
}

// logarithm returns ln v to a number of significant digits. Near 1, the scale bounds the digits that cancel.
func logarithm(v value, digits int) *big.Float { return bigLog(bigFloat(v, digits+int(v.Scale))) }

// logarithmExponent estimates the decimal exponent of ln v in the way that decides PostgreSQL's result scales.
func logarithmExponent(v value) int {
	if types.Compare(numeric, v, value{Word: 9, Scale: 1}) >= 0 && types.Compare(numeric, v, value{Word: 11, Scale: 1}) <= 0 {
		excess, _ := types.NumericSubtract(v, one) // both are small
		weight, group := types.NumericLeadingGroup(excess)
		return 4*weight + len(strconv.Itoa(group)) - 1
	}
	estimate, _ := bigLog(bigFloat(v, 0)).Float64()
	return int(math.Log10(math.Abs(estimate)))
}

func numericLn(v value) (value, error) {
	if err := checkLogarithm(types.NumericSign(v)); err != nil || !types.NumericIsFinite(v) {
		return v, err
	}
	scale := inexactScale(logarithmExponent(v), v)
	return roundBigFloat(logarithm(v, scale), scale)
}

func numericLog10(v value) (value, error) { return numericLog(types.NewWord(10), v) }

func numericLog(base, v value) (value, error) {
	if base == types.NumericNaN || v == types.NumericNaN {
		return types.NumericNaN, nil
	}
	if err := checkLogarithm(min(types.NumericSign(base), types.NumericSign(v))); err != nil {
		return types.Null, err
	}
	switch {
	case !types.NumericIsFinite(base):
		return types.NumericDivide(v, base)
	case !types.NumericIsFinite(v):
		return v, nil
	case types.Compare(numeric, base, one) == 0:
		return types.Null, types.DivisionByZero()
	}
	exponent := logarithmExponent(v) - logarithmExponent(base)
	scale := inexactScale(exponent, base, v)
	digits := max(exponent, 0) + scale
	quotient := logarithm(v, digits)
	return roundBigFloat(quotient.Quo(quotient, logarithm(base, digits)), scale)
}

func checkPower(baseSign, exponentSign int, wholeExponent bool) error {
	switch {
	case baseSign == 0 && exponentSign < 0:
		return sqlstate.Errorf(sqlstate.InvalidArgumentForPower, "zero raised to a negative power is undefined")
	case baseSign < 0 && !wholeExponent:
		return sqlstate.Errorf(sqlstate.InvalidArgumentForPower, "a negative number raised to a non-integer power yields a complex result")
	}
	return nil
}

func numericPower(base, exponent value) (value, error) {
	trimmed := types.NumericTrim(exponent)
	if err := checkPower(types.NumericSign(base), types.NumericSign(exponent), trimmed.Scale == 0); err != nil {
		return types.Null, err
	}
	var power value
	var err error
	switch magnitude := numericAbs(base); {
	case exponent == types.NumericNaN && types.NumericSign(base) < 0:
		power = exponent
	case !types.NumericIsFinite(base) || !types.NumericIsFinite(exponent):
		power = limitPower(magnitude, exponent)
	case trimmed.Scale == 0 && trimmed.Bytes == "" && int4.Holds(trimmed.Word):
		power, err = integerPower(magnitude, trimmed.Word)
	case types.NumericSign(base) == 0:
		power = value{Scale: types.MinSignificantDigits}
	default:
		product := func(digits int) *big.Float {
			ln := logarithm(magnitude, digits)
			return ln.Mul(ln, bigFloat(exponent, digits))
		}
		estimate, _ := product(0).Float64()
		power, err = exponential(estimate, product, base, exponent)
	}
	if err == nil && types.NumericSign(base) < 0 && types.NumericIsFinite(trimmed) && types.NumericCoefficient(trimmed).Bit(0) == 1 {
		power = types.NumericNegate(power)
	}
	return power, err
}

// limitPower follows POSIX for operands that are not both finite. The base is not negative.
func limitPower(base, exponent value) value {
	switch growth := types.Compare(numeric, base, one) * types.NumericSign(exponent); {
	case growth == 0:
		return one
	case base == types.NumericNaN || exponent == types.NumericNaN:
		return types.NumericNaN
	case growth > 0:
		return types.NumericInfinity
	}
	return value{}
}

// integerPower raises a base that is not negative.
func integerPower(base value, exponent int64) (value, error) {
	scale := inexactScale(0, base)
	if types.NumericSign(base) == 0 && exponent > 0 {
		return types.NumericRound(value{}, scale)
	}
	coefficient := types.NumericCoefficient(base)
	if exponent >= 0 && int64(coefficient.BitLen()+4*int(base.Scale))*exponent <= maxExactPowerBits {
		coefficient.Exp(coefficient, big.NewInt(exponent), nil)
		return types.NumericFromBig(types.ShiftDigits(coefficient, scale-int(base.Scale)*int(exponent)), scale)
	}
	ln, _ := bigLog(bigFloat(base, 0)).Float64()
	digits := ln * math.Log10E * float64(exponent)
	switch {
	case digits > types.MaxNumericIntegerDigits+1:
		return types.Null, types.NumericOverflow()
	case digits < -types.MaxInexactScale-2:
		return types.NumericRound(value{}, scale)
	}
	return roundBigFloat(bigPower(bigFloat(base, int(max(digits, 0))+scale), exponent), scale)
}

func factorial(n value) (value, error) {
	switch {
	case n.Word < 0:
		return types.Null, outOfRange("factorial of a negative number is undefined")
	case n.Word > maxFactorial:
		return types.Null, types.NumericOverflow()
	}
	return types.NumericFromBig(new(big.Int).MulRange(1, n.Word), 0)
}
