package function

import (
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"time"

	"ankerdb/sql/builtin"
	"ankerdb/types"
)

const (
	// shownDigits is how many more decimals a quotient shows than its dividend.
	shownDigits = 4
	// GuardDigits is how many more it has for further arithmetic, so that 1/3*3 is 1.0000.
	GuardDigits = 9
	maxScale    = 38
)

var numberFunctions = map[string]definition{
	"quotient": byType(2, nil, exactQuotient, divideFloats),
	"shown":    fixed(decimal, withoutGuardDigits, decimal, integer),
	"mod":      byType(2, integerModulo, nonZero(types.NumericModulo), floatModulo),
	"div":      fixed(integer, integerQuotient, decimal, decimal),
	"abs":      sameAsStandard("abs"),
	"floor":    byType(1, identity, exactStandard("floor"), floats(math.Floor)),
	"ceil":     byType(1, identity, exactStandard("ceil"), floats(math.Ceil)),
	"round":    rounding(types.NumericRound, math.RoundToEven),
	"truncate": rounding(types.NumericTruncate, math.Trunc),
	"sign":     fixed(integer, total(sign), double),
	"greatest": extremum("greatest"),
	"least":    extremum("least"),

	"pi":      standard("pi"),
	"rand":    standard("random"),
	"pow":     standard("power", double, double),
	"exp":     standard("exp", double),
	"sin":     standard("sin", double),
	"cos":     standard("cos", double),
	"tan":     standard("tan", double),
	"cot":     standard("cot", double),
	"degrees": standard("degrees", double),
	"radians": standard("radians", double),
	"atan":    optional(1, double, total(arcTangent), double, double),
	"asin":    fixed(double, floats(math.Asin), double),
	"acos":    fixed(double, floats(math.Acos), double),
	"sqrt":    fixed(double, floats(math.Sqrt), double),
	"ln":      fixed(double, floats(math.Log), double),
	"log2":    fixed(double, floats(math.Log2), double),
	"log10":   fixed(double, floats(log10), double),
	"log":     optional(1, double, total(logarithm), double, double),

	"bitand":      bitwise(func(a, b uint64) uint64 { return a & b }),
	"bitor":       bitwise(func(a, b uint64) uint64 { return a | b }),
	"bitxor":      bitwise(func(a, b uint64) uint64 { return a ^ b }),
	"shift_left":  bitwise(func(a, b uint64) uint64 { return a << b }),
	"shift_right": bitwise(func(a, b uint64) uint64 { return a >> b }),
	"bitnot":      fixed(decimal, wrapping(func(n uint64) value { return unsigned(^n) }), decimal),

	"format": fixed(text, groupDigits, decimal, integer),
	"conv":   fixed(text, total(changeBase), text, integer, integer),
	"bin":    fixed(text, inBase(2), decimal),
	"oct":    fixed(text, inBase(8), decimal),
}

// widest returns the kind of number in which the arguments are computed.
func widest(args []types.Type) types.ID {
	id := integer
	for _, t := range args {
		if t.ID != types.Unknown {
			id = max(id, NumberType(t).ID)
		}
	}
	if len(args) > 0 && args[0].ID == types.Unknown {
		id = max(id, decimal) // a parameter need not be whole
	}
	return id
}

// byType defines a function whose arguments and result are all integers, decimals or doubles. onIntegers may be nil.
func byType(arity int, onIntegers, onDecimals, onDoubles evalFunc) definition {
	return func(args []types.Type) *builtin.Function {
		id, eval := widest(args), onDoubles
		if id == integer && onIntegers != nil {
			eval = onIntegers
		} else if id != double {
			id, eval = decimal, onDecimals
		}
		return overload(args, id, eval, slices.Repeat([]types.ID{id}, arity)...)
	}
}

func sameAsStandard(name string) definition {
	return func(args []types.Type) *builtin.Function { return standard(name, widest(args))(args) }
}

func exactStandard(name string) evalFunc {
	return standard(name, decimal)(make([]types.Type, 1)).Eval
}

// finite is NULL outside a function's domain.
func finite(f float64) value {
	if math.IsNaN(f) || math.IsInf(f, 0) {
		return types.Null
	}
	return types.NewFloat(f)
}

func floats(f func(float64) float64) evalFunc {
	return total(func(args []value) value { return finite(f(args[0].Float())) })
}

func nonZero(f func(a, b value) (value, error)) evalFunc {
	return func(_ *builtin.Env, args []value) (value, error) {
		if types.NumericSign(args[1]) == 0 {
			return types.Null, nil
		}
		return f(args[0], args[1])
	}
}

var exactQuotient = nonZero(func(a, b value) (value, error) {
	if !types.NumericIsFinite(a) || !types.NumericIsFinite(b) {
		return types.NumericDivide(a, b)
	}
	const extra = shownDigits + GuardDigits
	dividend := types.ShiftDigits(types.NumericCoefficient(a), extra+int(b.Scale))
	return types.NumericFromBig(new(big.Int).Quo(dividend, types.NumericCoefficient(b)), int(a.Scale)+extra)
})

func withoutGuardDigits(_ *builtin.Env, args []value) (value, error) {
	return types.NumericRound(args[0], int(max(0, min(int64(args[0].Scale)-max(0, args[1].Word), maxScale))))
}

func divideFloats(_ *builtin.Env, args []value) (value, error) {
	if args[1].Float() == 0 {
		return types.Null, nil
	}
	if quotient := finite(args[0].Float() / args[1].Float()); !quotient.Null {
		return quotient, nil
	}
	return types.Null, outOfRange()
}

func integerModulo(_ *builtin.Env, args []value) (value, error) {
	if args[1].Word == 0 {
		return types.Null, nil
	}
	return word(args[0].Word % args[1].Word), nil
}

func floatModulo(_ *builtin.Env, args []value) (value, error) {
	return finite(math.Mod(args[0].Float(), args[1].Float())), nil
}

var integerQuotient = nonZero(func(a, b value) (value, error) { return whole(types.NumericQuotient(a, b)) })

// whole turns a decimal without a fraction into an integer.
func whole(v value, err error) (value, error) {
	if err == nil && v.Bytes != "" {
		err = outOfRange()
	}
	return v, err
}

func rounding(exact func(value, int) (value, error), approximate func(float64) float64) definition {
	digits := func(args []value, limit int64) int { return int(max(-limit, min(wordOr(args, 1, 0), limit))) }
	onDoubles := total(func(args []value) value {
		x, places := args[0].Float(), digits(args, 308)
		if places < 0 {
			return finite(approximate(x/math.Pow10(-places)) * math.Pow10(-places))
		} else if scaled := x * math.Pow10(places); !math.IsInf(scaled, 0) {
			return finite(approximate(scaled) / math.Pow10(places))
		}
		return args[0]
	})
	return func(args []types.Type) *builtin.Function {
		id, eval := widest(args[:min(1, len(args))]), onDoubles
		switch id {
		case integer:
			eval = func(_ *builtin.Env, args []value) (value, error) {
				return whole(exact(args[0], min(0, digits(args, maxScale))))
			}
		case decimal:
			eval = func(_ *builtin.Env, args []value) (value, error) { return exact(args[0], digits(args, maxScale)) }
		}
		return optional(1, id, eval, id, integer)(args)
	}
}

func sign(args []value) value {
	if x := args[0].Float(); x != 0 {
		return word(int(math.Copysign(1, x)))
	}
	return word(0)
}

// extremum differs from PostgreSQL's in that any NULL makes it NULL, and that numbers and dates win over strings.
func extremum(name string) definition {
	return func(args []types.Type) *builtin.Function {
		if len(args) < 2 {
			return nil
		}
		common := CommonType(args)
		for _, t := range args {
			if other, differs := ComparisonType(common, t); differs && common.IsString() {
				if common = other; t.ID == date {
					common = t
				}
			}
		}
		f, err := builtin.ResolveFunction(name, slices.Repeat([]types.Type{common.Unmodified()}, len(args)))
		if err != nil {
			return nil
		}
		f.Name, f.AcceptsNull = "", false
		return f
	}
}

func arcTangent(args []value) value {
	if len(args) == 1 {
		return finite(math.Atan(args[0].Float()))
	}
	return finite(math.Atan2(args[0].Float(), args[1].Float()))
}

// log10 is exact for the powers of ten, which math.Log10 is not.
func log10(x float64) float64 {
	result := math.Log10(x)
	if nearest := math.Round(result); math.Pow(10, nearest) == x {
		return nearest
	}
	return result
}

func logarithm(args []value) value {
	switch x := args[0].Float(); {
	case x <= 0:
		return types.Null
	case len(args) == 1:
		return finite(math.Log(x))
	default:
		return finite(math.Log(args[1].Float()) / math.Log(x))
	}
}

func bitwise(f func(a, b uint64) uint64) definition {
	return fixed(decimal, func(_ *builtin.Env, args []value) (value, error) {
		a, err := bitsOf(args[0])
		if err != nil {
			return types.Null, err
		}
		b, err := bitsOf(args[1])
		return unsigned(f(a, b)), err
	}, decimal, decimal)
}

func groupDigits(_ *builtin.Env, args []value) (value, error) {
	rounded, err := types.NumericRound(args[0], int(max(0, min(args[1].Word, maxScale))))
	if err != nil {
		return types.Null, err
	}
	shown := types.AppendText(nil, types.Of(decimal), rounded, time.UTC)
	for i := slices.Index(append(shown, '.'), '.') - 3; i > 0 && shown[i-1] != '-'; i -= 3 {
		shown = slices.Insert(shown, i, ',')
	}
	return types.NewString(string(shown)), nil
}

func inBase(base int) evalFunc {
	return wrapping(func(n uint64) value { return types.NewString(strings.ToUpper(strconv.FormatUint(n, base))) })
}

func changeBase(args []value) value {
	const digits = "0123456789abcdefghijklmnopqrstuvwxyz"
	from, to := max(args[1].Word, -args[1].Word), max(args[2].Word, -args[2].Word)
	if min(from, to) < 2 || max(from, to) > int64(len(digits)) || args[0].Bytes == "" {
		return types.Null
	}
	s, negative := strings.CutPrefix(strings.ToLower(strings.TrimSpace(args[0].Bytes)), "-")
	n, _ := strconv.ParseUint(s[:len(s)-len(strings.TrimLeft(s, digits[:from]))], int(from), 64)
	if negative {
		n = -n
	}
	if args[2].Word < 0 {
		return types.NewString(strings.ToUpper(strconv.FormatInt(int64(n), int(to))))
	}
	return types.NewString(strings.ToUpper(strconv.FormatUint(n, int(to))))
}
