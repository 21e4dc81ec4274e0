package expr

import (
	"math"

	"ankerdb/olap/kernel"
	"ankerdb/olap/vector"
	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/types"
)

func (s *Scope) arithmetic(e *plan.Expr) tuned {
	op, left, right := e.Func.Op, e.Args[0].Type, e.Args[len(e.Args)-1].Type
	if left.ID == types.Float8 && right.ID == types.Float8 && op != builtin.Modulo && op != builtin.Negate {
		return floatArithmetic(op)
	}
	limit, isWord := wordLimits[e.Type.ID]
	leftLimit, leftIsWord := wordLimits[left.ID]
	rightLimit, rightIsWord := wordLimits[right.ID]
	switch {
	case !isWord || !leftIsWord || !rightIsWord:
		return nil
	case op == builtin.Negate:
		return func(out *vector.Vector, args []*vector.Vector) bool {
			return multiplyBy(out, args[0], -1, args[0].Scale, limit)
		}
	case op == builtin.Divide || op == builtin.Modulo:
		if !e.Type.IsInteger() {
			return nil
		}
		return integerDivision(op)
	}
	kernel := multiply
	if op != builtin.Multiply {
		kernel = addition(op)
	}
	return func(out *vector.Vector, args []*vector.Vector) bool {
		a, b := args[0], args[1]
		if a.Form != vector.Words || b.Form != vector.Words {
			return false
		}
		try := func(x, y interval) bool {
			return leftLimit.covers(x) && rightLimit.covers(y) && kernel(out, operand{a, x}, operand{b, y}, limit)
		}
		if !try(boundsOf(a), boundsOf(b)) && !try(exactBounds(a), exactBounds(b)) {
			return false
		}
		out.InheritNulls(a, b)
		return true
	}
}

// operand is a vector of words, with bounds that may be tighter than its own.
type operand struct {
	*vector.Vector
	interval
}

func (o operand) isConstant() bool { return o.low == o.high }

func multiply(out *vector.Vector, a, b operand, limit interval) bool {
	bounds, scale := a.times(b.interval), a.Scale+b.Scale
	if !limit.covers(bounds) || scale > types.MaxWordDigits {
		return false
	}
	kernel.Mul(out.ResetWords(a.Len, scale), a.Words, b.Words)
	out.Min, out.Max = bounds.low, bounds.high
	return true
}

// addition computes a*fa + b*fb, where the factors align the scales and carry the sign.
func addition(op builtin.Op) func(out *vector.Vector, a, b operand, limit interval) bool {
	return func(out *vector.Vector, a, b operand, limit interval) bool {
		scale := max(a.Scale, b.Scale)
		fa, fb := types.Pow10[scale-a.Scale], types.Pow10[scale-b.Scale]
		if op == builtin.Subtract {
			fb = -fb
		}
		bounds := a.scaled(fa).plus(b.scaled(fb))
		if !limit.covers(bounds) {
			return false
		}
		words := out.ResetWords(a.Len, scale)
		switch {
		case b.isConstant():
			kernel.MulAddConst(words, a.Words, fa, b.low*fb)
		case a.isConstant():
			kernel.MulAddConst(words, b.Words, fb, a.low*fa)
		case fa == 1 && fb == 1:
			kernel.Add(words, a.Words, b.Words)
		case fa == 1 && fb == -1:
			kernel.Sub(words, a.Words, b.Words)
		case fa == 1:
			kernel.MulAdd(words, b.Words, fb, a.Words)
		default:
			kernel.MulAddConst(words, a.Words, fa, 0)
			kernel.MulAdd(words, b.Words, fb, words)
		}
		out.Min, out.Max = bounds.low, bounds.high
		return true
	}
}

// multiplyBy makes out the words of in times a factor, at a scale, if they stay within limit.
func multiplyBy(out, in *vector.Vector, factor int64, scale int16, limit interval) bool {
	if in.Form != vector.Words {
		return false
	}
	bounds := boundsOf(in).scaled(factor)
	if !limit.covers(bounds) {
		if bounds = exactBounds(in).scaled(factor); !limit.covers(bounds) {
			return false
		}
	}
	if factor == 1 {
		out.Data = in.Data
	} else {
		kernel.MulAddConst(out.ResetWords(in.Len, scale), in.Words, factor, 0)
	}
	out.Scale, out.Nulls, out.Min, out.Max = scale, in.Nulls, bounds.low, bounds.high
	return true
}

func integerDivision(op builtin.Op) tuned {
	return func(out *vector.Vector, args []*vector.Vector) bool {
		a, b := args[0], args[1]
		if b.Min <= 0 && exactBounds(b).low <= 0 {
			return false
		}
		words := out.ResetWords(a.Len, 0)
		if op == builtin.Divide {
			for i := range words {
				words[i] = a.Words[i] / b.Words[i]
			}
		} else {
			for i := range words {
				words[i] = a.Words[i] % b.Words[i]
			}
		}
		out.InheritNulls(a, b)
		out.Measure()
		return true
	}
}

// floatArithmetic leaves a batch to the builtin if a result is not finite or may have underflowed.
func floatArithmetic(op builtin.Op) tuned {
	return func(out *vector.Vector, args []*vector.Vector) bool {
		a, b := args[0], args[1]
		words := out.ResetWords(a.Len, 0)
		out.InheritNulls(a, b)
		for i := range words {
			x, y := math.Float64frombits(uint64(a.Words[i])), math.Float64frombits(uint64(b.Words[i]))
			var z float64
			switch op {
			case builtin.Add:
				z = x + y
			case builtin.Subtract:
				z = x - y
			case builtin.Multiply:
				z = x * y
			default:
				z = x / y
			}
			underflow := z == 0 && x != 0 && y != 0 && op != builtin.Add && op != builtin.Subtract
			if (underflow || !(math.Abs(z) <= math.MaxFloat64)) && !out.IsNull(i) {
				return false
			}
			words[i] = int64(math.Float64bits(z))
		}
		out.Measure()
		return true
	}
}
