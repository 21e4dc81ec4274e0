package builtin

import (
	"cmp"
	"math"
	"slices"
	"sort"
	"strconv"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

var powerOperators = []*Function{
	define("^", float8, onFloats(float8, floatPower), float8, float8),
	define("^", numeric, binary(numericPower), numeric, numeric),
	define("|/", float8, unary(floatSquareRoot), float8),
	define("||/", float8, onFloat(math.Cbrt), float8),
}

var floatFunctions = []*Function{
	define("abs", float4, absolute(float4), float4),
	define("abs", float8, absolute(float8), float8),
	define("sign", float8, onFloat(func(f float64) float64 { return float64(floatSign(f)) }), float8),
	define("round", float8, onFloat(math.RoundToEven), float8),
	define("trunc", float8, onFloat(math.Trunc), float8),
	define("ceil", float8, onFloat(math.Ceil), float8),
	define("ceiling", float8, onFloat(math.Ceil), float8),
	define("floor", float8, onFloat(math.Floor), float8),
	define("sqrt", float8, unary(floatSquareRoot), float8),
	define("cbrt", float8, onFloat(math.Cbrt), float8),
	define("exp", float8, unary(floatExp), float8),
	define("ln", float8, floatLogarithm(doubleDouble{high: 1}), float8),
	define("log", float8, floatLogarithm(preciseLog10E), float8),
	define("log10", float8, floatLogarithm(preciseLog10E), float8),
	define("power", float8, onFloats(float8, floatPower), float8, float8),
	define("pow", float8, onFloats(float8, floatPower), float8, float8),
	define("width_bucket", int4, floatBucket, float8, float8, float8, int4),
	generic("width_bucket", int4, thresholdBucket, types.AnyCompatible, types.AnyCompatibleArray),

	define("pi", float8, constant(types.NewFloat(math.Pi))),
	define("degrees", float8, unary(func(v value) (value, error) { return divideFloats(float8, v.Float(), math.Pi/180) }), float8),
	define("radians", float8, unary(func(v value) (value, error) { return multiplyFloats(float8, v.Float(), math.Pi/180) }), float8),
}

// onFloat adapts a function that gives NaN outside its domain.
func onFloat(f func(float64) float64) evalFunc {
	return func(_ *Env, args []value) (value, error) {
		x := args[0].Float()
		y := f(x)
		if math.IsNaN(y) && !math.IsNaN(x) {
			return types.Null, outOfRange("input is out of range")
		}
		return types.NewFloat(y), nil
	}
}

// shortFloat shows a float as messages do.
func shortFloat(f float64) string {
	if !isFinite(f) {
		return output(nil, types.Of(float8), types.NewFloat(f))
	}
	return strconv.FormatFloat(f, 'g', 6, 64)
}

// floatSign is 0 for NaN.
func floatSign(f float64) int {
	if math.IsNaN(f) {
		return 0
	}
	return cmp.Compare(f, 0)
}

func floatSquareRoot(v value) (value, error) {
	if v.Float() < 0 {
		return types.Null, negativeRoot()
	}
	return types.NewFloat(math.Sqrt(v.Float())), nil
}

func floatExp(v value) (value, error) {
	infinite := math.IsInf(v.Float(), 0)
	return checkedFloat(float8, preciseExp(doubleDouble{high: v.Float()}), infinite, infinite)
}

// floatLogarithm gives a multiple of the natural logarithm.
func floatLogarithm(factor doubleDouble) evalFunc {
	return unary(func(v value) (value, error) {
		x := v.Float()
		if math.IsNaN(x) || math.IsInf(x, 1) {
			return v, nil
		}
		if err := checkLogarithm(floatSign(x)); err != nil {
			return types.Null, err
		}
		return types.NewFloat(preciseLog(x).multiply(factor).high), nil
	})
}

func floatPower(id types.ID, base, exponent float64) (value, error) {
	if math.IsNaN(base) || math.IsNaN(exponent) {
		return types.NewFloat(math.Pow(base, exponent)), nil
	}
	whole := math.Floor(exponent) == exponent
	if err := checkPower(floatSign(base), floatSign(exponent), whole); err != nil {
		return types.Null, err
	}
	power, infinite := math.Pow(base, exponent), math.IsInf(base, 0) || math.IsInf(exponent, 0)
	if !infinite && power != 0 && !math.IsInf(power, 0) && exponent != 0 && exponent != 2 {
		power = math.Copysign(preciseExp(preciseLog(math.Abs(base)).multiply(doubleDouble{high: exponent})), power)
	}
	return checkedFloat(id, power, infinite, infinite || base == 0)
}

func floatBucket(env *Env, args []value) (value, error) {
	v, low, high, count := args[0].Float(), args[1].Float(), args[2].Float(), args[3].Word
	if share := (v - low) / (high - low); share >= 0 && share < 1 && count > 0 && !math.IsInf(high-low, 0) {
		return types.NewWord(min(int64(float64(count)*share)+1, count)), nil
	}
	// The outer buckets and the errors are those of the numeric overload.
	var c calculation
	exact := func(f float64) value {
		return c.keep(types.Parse(types.Of(numeric), output(nil, types.Of(float8), types.NewFloat(f)), nil))
	}
	return c.keep(numericBucket(env, []value{exact(v), exact(low), exact(high), args[3]})), c.err
}

// thresholdBucket counts the thresholds, which must be in order, that do not exceed a value.
func thresholdBucket(f *Function) evalFunc {
	return binary(func(v, array value) (value, error) {
		thresholds := types.ArrayValues(array)
		switch _, flat := firstSubscript(array); {
		case !flat:
			return types.Null, subscriptError("thresholds must be one-dimensional array")
		case slices.Contains(thresholds, types.Null):
			return types.Null, sqlstate.Errorf(sqlstate.NullValueNotAllowed, "thresholds array must not contain NULLs")
		case !f.Args[0].HasOrder():
			return types.Null, noOrder(f.Args[0])
		}
		bucket := sort.Search(len(thresholds), func(i int) bool { return types.Compare(f.Args[0].ID, v, thresholds[i]) < 0 })
		return types.NewWord(int64(bucket)), nil
	})
}
