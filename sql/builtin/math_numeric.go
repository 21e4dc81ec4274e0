package builtin

import (
	"math/big"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

var numericFunctions = []*Function{
	define("abs", numeric, absolute(numeric), numeric),
	define("sign", numeric, total(numericSign), numeric),
	define("round", numeric, rescaling(types.NumericRound), numeric),
	define("round", numeric, rescaling(types.NumericRound), numeric, int4),
	define("trunc", numeric, rescaling(types.NumericTruncate), numeric),
	define("trunc", numeric, rescaling(types.NumericTruncate), numeric, int4),
	define("ceil", numeric, roundingTowards(1), numeric),
	define("ceiling", numeric, roundingTowards(1), numeric),
	define("floor", numeric, roundingTowards(-1), numeric),
	define("mod", numeric, binary(types.NumericModulo), numeric, numeric),
	define("div", numeric, binary(types.NumericQuotient), numeric, numeric),
	define("gcd", numeric, binary(greatestDivisor), numeric, numeric),
	define("lcm", numeric, binary(leastMultiple), numeric, numeric),
	define("scale", int4, total(numericScale), numeric),
	define("min_scale", int4, total(func(v value) value { return numericScale(types.NumericTrim(v)) }), numeric),
	define("trim_scale", numeric, total(types.NumericTrim), numeric),
	define("sqrt", numeric, unary(numericSquareRoot), numeric),
	define("exp", numeric, unary(numericExp), numeric),
	define("ln", numeric, unary(numericLn), numeric),
	define("log", numeric, unary(numericLog10), numeric),
	define("log10", numeric, unary(numericLog10), numeric),
	define("log", numeric, binary(numericLog), numeric, numeric),
	define("power", numeric, binary(numericPower), numeric, numeric),
	define("pow", numeric, binary(numericPower), numeric, numeric),
	define("width_bucket", int4, numericBucket, numeric, numeric, numeric, int4),
	define("factorial", numeric, unary(factorial), int8),

	define("abs", int2, absolute(int2), int2),
	define("abs", int4, absolute(int4), int4),
	define("abs", int8, absolute(int8), int8),
	define("mod", int2, integerModulo, int2, int2),
	define("mod", int4, integerModulo, int4, int4),
	define("mod", int8, integerModulo, int8, int8),
	define("gcd", int4, throughNumeric(int4, greatestDivisor), int4, int4),
	define("gcd", int8, throughNumeric(int8, greatestDivisor), int8, int8),
	define("lcm", int4, throughNumeric(int4, leastMultiple), int4, int4),
	define("lcm", int8, throughNumeric(int8, leastMultiple), int8, int8),
}

func numericSign(v value) value {
	if v == types.NumericNaN {
		return v
	}
	return types.NewWord(int64(types.NumericSign(v)))
}

func numericScale(v value) value {
	if !types.NumericIsFinite(v) {
		return types.Null
	}
	return types.NewWord(int64(v.Scale))
}

func rescaling(rescale func(v value, scale int) (value, error)) evalFunc {
	return func(_ *Env, args []value) (value, error) {
		return rescale(args[0], int(optional(args, 1, value{}).Word))
	}
}

func roundingTowards(direction int) evalFunc {
	return unary(func(v value) (value, error) {
		whole, err := types.NumericTruncate(v, 0)
		if err != nil || types.Compare(numeric, v, whole) != direction {
			return whole, err
		}
		return types.NumericAdd(whole, types.NewWord(int64(direction)))
	})
}

func throughNumeric(id types.ID, f func(a, b value) (value, error)) evalFunc {
	return binary(func(a, b value) (value, error) {
		result, err := f(a, b)
		return checkedInteger(id, result.Word, err == nil && result.Bytes == "")
	})
}

// onCoefficients applies f to the magnitudes of two numerics at their common scale.
func onCoefficients(a, b value, f func(x, y *big.Int) *big.Int) (value, error) {
	if !types.NumericIsFinite(a) || !types.NumericIsFinite(b) {
		return types.NumericNaN, nil
	}
	scale := int(max(a.Scale, b.Scale))
	x := types.ShiftDigits(types.NumericCoefficient(a), scale-int(a.Scale))
	y := types.ShiftDigits(types.NumericCoefficient(b), scale-int(b.Scale))
	return types.NumericFromBig(f(x.Abs(x), y.Abs(y)), scale)
}

func greatestDivisor(a, b value) (value, error) {
	return onCoefficients(a, b, func(x, y *big.Int) *big.Int { return new(big.Int).GCD(nil, nil, x, y) })
}

func leastMultiple(a, b value) (value, error) {
	return onCoefficients(a, b, func(x, y *big.Int) *big.Int {
		if x.Sign() == 0 {
			return x
		}
		return x.Mul(x.Quo(x, new(big.Int).GCD(nil, nil, x, y)), y)
	})
}

func numericBucket(_ *Env, args []value) (value, error) {
	v, low, high, count := args[0], args[1], args[2], args[3]
	direction, problem := types.Compare(numeric, high, low), ""
	switch {
	case count.Word <= 0:
		problem = "count must be greater than zero"
	case v == types.NumericNaN || low == types.NumericNaN || high == types.NumericNaN:
		problem = "operand, lower bound, and upper bound cannot be NaN"
	case !types.NumericIsFinite(low) || !types.NumericIsFinite(high):
		problem = "lower and upper bounds must be finite"
	case direction == 0:
		problem = "lower bound cannot equal upper bound"
	case types.Compare(numeric, low, v) == direction:
		return value{}, nil
	case types.Compare(numeric, high, v) != direction:
		return checkedInteger(int4, count.Word+1, true)
	}
	if problem != "" {
		return types.Null, sqlstate.Errorf(sqlstate.InvalidArgumentForWidthBucket, "%s", problem)
	}
	var c calculation
	before := c.keep(types.NumericQuotient(c.multiply(c.subtract(v, low), count), c.subtract(high, low)))
	return c.add(before, one), c.err
}
