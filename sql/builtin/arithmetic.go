package builtin

import (
	"math"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

// Integers of mixed widths resolve to the wider type, so only floats need mixed overloads.
func arithmeticOperators() []*Function {
	list := []*Function{
		define("+", numeric, binary(types.NumericAdd), numeric, numeric).tagged(Add),
		define("-", numeric, binary(types.NumericSubtract), numeric, numeric).tagged(Subtract),
		define("*", numeric, binary(types.NumericMultiply), numeric, numeric).tagged(Multiply),
		define("/", numeric, binary(types.NumericDivide), numeric, numeric).tagged(Divide),
		define("%", numeric, binary(types.NumericModulo), numeric, numeric).tagged(Modulo),
		define("-", numeric, total(types.NumericNegate), numeric).tagged(Negate),
	}
	for id := int2; id <= float8; id++ {
		list = append(list, define("+", id, identity, id), define("@", id, absolute(id), id))
	}
	for id := int2; id <= int8; id++ {
		list = append(list, integerOperators(id)...)
	}
	for left := float4; left <= float8; left++ {
		list = append(list, define("-", left, total(func(v value) value { return types.NewFloat(-v.Float()) }), left).tagged(Negate))
		for right := float4; right <= float8; right++ {
			id := max(left, right)
			list = append(list,
				define("+", id, onFloats(id, addFloats), left, right).tagged(Add),
				define("-", id, onFloats(id, subtractFloats), left, right).tagged(Subtract),
				define("*", id, onFloats(id, multiplyFloats), left, right).tagged(Multiply),
				define("/", id, onFloats(id, divideFloats), left, right).tagged(Divide))
		}
	}
	return list
}

func integerOperators(id types.ID) []*Function {
	width := 8 * int64(types.Of(id).WireSize())
	// Shifts act as the processor's do: on at least 32 bits, with the count wrapped.
	countMask := max(width, 32) - 1
	return []*Function{
		define("+", id, onIntegers(id, types.CheckedAdd), id, id).tagged(Add),
		define("-", id, onIntegers(id, types.CheckedSubtract), id, id).tagged(Subtract),
		define("*", id, onIntegers(id, types.CheckedMultiply), id, id).tagged(Multiply),
		define("/", id, divideIntegers(id), id, id).tagged(Divide),
		define("%", id, integerModulo, id, id).tagged(Modulo),
		define("-", id, unary(func(v value) (value, error) { return negateInteger(id, v) }), id).tagged(Negate),
		define("~", id, total(func(v value) value { return types.NewWord(^v.Word) }), id),
		define("&", id, binary(bitAnd), id, id),
		define("|", id, binary(bitOr), id, id),
		define("#", id, binary(bitXor), id, id),
		define("<<", id, onIntegers(id, func(a, b int64) (int64, bool) { return a << (b & countMask) << (64 - width) >> (64 - width), true }), id, int4),
		define(">>", id, onIntegers(id, func(a, b int64) (int64, bool) { return a >> (b & countMask), true }), id, int4),
	}
}

func bitAnd(a, b value) (value, error) { return types.NewWord(a.Word & b.Word), nil }
func bitOr(a, b value) (value, error)  { return types.NewWord(a.Word | b.Word), nil }
func bitXor(a, b value) (value, error) { return types.NewWord(a.Word ^ b.Word), nil }

func outOfRange(format string, args ...any) error {
	return sqlstate.Errorf(sqlstate.NumericValueOutOfRange, format, args...)
}

// checkedInteger fails unless the computation of n fitted a word and n fits the type.
func checkedInteger(id types.ID, n int64, fitted bool) (value, error) {
	if !fitted || !id.Holds(n) {
		return types.Null, outOfRange("%s out of range", id)
	}
	return types.NewWord(n), nil
}

func onIntegers(id types.ID, f func(a, b int64) (int64, bool)) evalFunc {
	return func(_ *Env, args []value) (value, error) {
		n, fitted := f(args[0].Word, args[1].Word)
		return checkedInteger(id, n, fitted)
	}
}

func negateInteger(id types.ID, v value) (value, error) {
	return checkedInteger(id, -v.Word, v.Word != math.MinInt64)
}

func divideIntegers(id types.ID) evalFunc {
	return func(_ *Env, args []value) (value, error) {
		switch args[1].Word {
		case 0:
			return types.Null, types.DivisionByZero()
		case -1:
			return negateInteger(id, args[0])
		}
		return types.NewWord(args[0].Word / args[1].Word), nil
	}
}

func integerModulo(_ *Env, args []value) (value, error) {
	if args[1].Word == 0 {
		return types.Null, types.DivisionByZero()
	}
	return types.NewWord(args[0].Word % args[1].Word), nil
}

func absolute(id types.ID) evalFunc {
	switch id {
	case numeric:
		return total(numericAbs)
	case float4, float8:
		return total(func(v value) value { return types.NewFloat(math.Abs(v.Float())) })
	}
	return unary(func(v value) (value, error) {
		if v.Word < 0 {
			return negateInteger(id, v)
		}
		return v, nil
	})
}

func numericAbs(v value) value {
	if types.NumericSign(v) < 0 {
		return types.NumericNegate(v)
	}
	return v
}

// checkedFloat rounds f to the type. An infinity or a zero that the operands do not explain is an error.
func checkedFloat(id types.ID, f float64, mayBeInfinite, mayBeZero bool) (value, error) {
	if id == float4 {
		f = float64(float32(f))
	}
	switch {
	case !mayBeInfinite && math.IsInf(f, 0):
		return types.Null, outOfRange("value out of range: overflow")
	case !mayBeZero && f == 0:
		return types.Null, outOfRange("value out of range: underflow")
	}
	return types.NewFloat(f), nil
}

func onFloats(id types.ID, f func(id types.ID, a, b float64) (value, error)) evalFunc {
	return func(_ *Env, args []value) (value, error) { return f(id, args[0].Float(), args[1].Float()) }
}

func addFloats(id types.ID, a, b float64) (value, error) {
	return checkedFloat(id, a+b, math.IsInf(a, 0) || math.IsInf(b, 0), true)
}

func subtractFloats(id types.ID, a, b float64) (value, error) { return addFloats(id, a, -b) }

func multiplyFloats(id types.ID, a, b float64) (value, error) {
	return checkedFloat(id, a*b, math.IsInf(a, 0) || math.IsInf(b, 0), a == 0 || b == 0)
}

func divideFloats(id types.ID, a, b float64) (value, error) {
	if b == 0 && !math.IsNaN(a) {
		return types.Null, types.DivisionByZero()
	}
	return checkedFloat(id, a/b, math.IsInf(a, 0), a == 0 || math.IsInf(b, 0))
}
