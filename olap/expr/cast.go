package expr

import (
	"math"

	"ankerdb/olap/vector"
	"ankerdb/types"
)

// cast returns the kernel for a cast that needs no rounding, or nil.
func cast(from, to types.Type) tuned {
	exact := from.IsInteger() || from.ID == types.Numeric
	switch {
	case exact && to == types.Of(types.Numeric),
		from.ID == types.Float4 && to.ID == types.Float8,
		(from.ID == types.Text || from.ID == types.Varchar) && (to == types.Of(types.Text) || to == types.Of(types.Varchar)):
		return func(out *vector.Vector, args []*vector.Vector) bool {
			out.Data = args[0].Data
			return true
		}
	case exact && to.IsInteger():
		return rescale(0, wordLimits[to.ID])
	case exact && to.ID == types.Numeric && to.IsWord():
		return rescale(to.Scale, interval{1 - types.Pow10[to.Size], types.Pow10[to.Size] - 1})
	case exact && to.ID == types.Float8:
		return toFloat
	case from.ID == types.Date && to.ID == types.Timestamp:
		return func(out *vector.Vector, args []*vector.Vector) bool {
			return multiplyBy(out, args[0], microsecondsADay, 0, timestampDays.scaled(microsecondsADay))
		}
	}
	return nil
}

func rescale(scale int16, limit interval) tuned {
	return func(out *vector.Vector, args []*vector.Vector) bool {
		in := args[0]
		return in.Scale <= scale && multiplyBy(out, in, types.Pow10[scale-in.Scale], scale, limit)
	}
}

// toFloat divides two numbers that a float holds exactly, so the quotient is correctly rounded.
func toFloat(out *vector.Vector, args []*vector.Vector) bool {
	in := args[0]
	if in.Form != vector.Words || !(interval{-1 << 53, 1 << 53}).covers(boundsOf(in)) {
		return false
	}
	words, divisor := out.ResetWords(in.Len, 0), float64(types.Pow10[in.Scale])
	for i, word := range in.Words {
		words[i] = int64(math.Float64bits(float64(word) / divisor))
	}
	out.Nulls = in.Nulls
	out.Measure()
	return true
}
