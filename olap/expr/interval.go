package expr

import (
	"math"
	"math/bits"

	"ankerdb/olap/kernel"
	"ankerdb/olap/vector"
	"ankerdb/types"
)

// interval bounds words. Its arithmetic saturates, and no limit below includes the saturated ends.
type interval struct{ low, high int64 }

var (
	anyWord       = interval{math.MinInt64 + 1, math.MaxInt64 - 1}
	timestampDays = interval{-2451545, 100_000_000}

	// wordLimits holds words that are valid, finite values of each type with word arithmetic.
	wordLimits = map[types.ID]interval{
		types.Int2:    {math.MinInt16, math.MaxInt16},
		types.Int4:    {math.MinInt32, math.MaxInt32},
		types.Int8:    anyWord,
		types.Numeric: anyWord,
		types.Date:    timestampDays,
	}
)

func boundsOf(v *vector.Vector) interval { return interval{v.Min, v.Max} }

func exactBounds(v *vector.Vector) interval {
	low, high := kernel.MinMax(v.Words)
	return interval{low, high}
}

func (a interval) covers(b interval) bool { return a.low <= b.low && b.high <= a.high }

func (a interval) plus(b interval) interval {
	if !anyWord.covers(a) || !anyWord.covers(b) {
		return interval{math.MinInt64, math.MaxInt64}
	}
	return interval{saturatedSum(a.low, b.low), saturatedSum(a.high, b.high)}
}

func (a interval) times(b interval) interval {
	p, q := saturatedProduct(a.low, b.low), saturatedProduct(a.low, b.high)
	r, s := saturatedProduct(a.high, b.low), saturatedProduct(a.high, b.high)
	return interval{min(p, q, r, s), max(p, q, r, s)}
}

func (a interval) scaled(factor int64) interval { return a.times(interval{factor, factor}) }

func saturatedSum(a, b int64) int64 {
	sum := a + b
	if (sum^a)&(sum^b) < 0 {
		return a>>63 ^ math.MaxInt64
	}
	return sum
}

func saturatedProduct(a, b int64) int64 {
	high, low := bits.Mul64(uint64(max(a, -a)), uint64(max(b, -b)))
	if high != 0 || low > math.MaxInt64 {
		return (a^b)>>63 ^ math.MaxInt64
	}
	return a * b
}
