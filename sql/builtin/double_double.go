package builtin

import "math"

// doubleDouble is the sum of two floats, low being too small to change high. Package math often misses
// the last bit of exp, log, pow and sin, which shows in shortest output; twice the precision lets them round correctly.
type doubleDouble struct{ high, low float64 }

var (
	preciseLn2    = doubleDouble{math.Ln2, math.Ln2 - 0x1.62e42fefa39efp-1}
	preciseLog10E = doubleDouble{math.Log10E, math.Log10E - 0x1.bcb7b1526e50ep-2}
)

func exactSumOf(a, b float64) doubleDouble {
	sum := a + b
	share := sum - a
	return doubleDouble{sum, (a - (sum - share)) + (b - share)}
}

func (a doubleDouble) add(b doubleDouble) doubleDouble {
	sum := exactSumOf(a.high, b.high)
	return exactSumOf(sum.high, sum.low+a.low+b.low)
}

func (a doubleDouble) multiply(b doubleDouble) doubleDouble {
	product := float64(a.high * b.high) // the conversion forbids fusing
	return exactSumOf(product, math.FMA(a.high, b.high, -product)+a.high*b.low+a.low*b.high)
}

func (a doubleDouble) negate() doubleDouble { return doubleDouble{-a.high, -a.low} }

func (a doubleDouble) divide(b doubleDouble) doubleDouble {
	estimate := a.high / b.high
	return exactSumOf(estimate, a.add(b.multiply(doubleDouble{high: -estimate})).high/b.high)
}

// preciseExpm1 returns e^x - 1 for |x| below 1. It sums a series for x/2^8 and doubles the argument back.
func preciseExpm1(x doubleDouble) doubleDouble {
	const doublings = 8
	x = doubleDouble{x.high / (1 << doublings), x.low / (1 << doublings)}
	r := x.high
	rest := r * (1.0/6 + r*(1.0/24+r*(1.0/120+r*(1.0/720+r/5040))))
	y := x.add(x.multiply(x).multiply(exactSumOf(0.5, rest)))
	for range doublings {
		y = y.multiply(y.add(doubleDouble{high: 2}))
	}
	return y
}

func preciseExp(x doubleDouble) float64 {
	if !(math.Abs(x.high) < 1000) {
		return math.Exp(x.high)
	}
	twos := math.Round(x.high / math.Ln2)
	reduced := x.add(preciseLn2.multiply(doubleDouble{high: -twos}))
	return math.Ldexp(preciseExpm1(reduced).add(doubleDouble{high: 1}).high, int(twos))
}

// preciseLog improves math.Log of a positive, finite x by one step of Newton's method.
func preciseLog(x float64) doubleDouble {
	fraction, twos := math.Frexp(x)
	if fraction < math.Sqrt2/2 {
		fraction, twos = 2*fraction, twos-1
	}
	estimate := math.Log(fraction)
	excess := preciseExpm1(doubleDouble{high: estimate}).add(doubleDouble{high: 1 - fraction})
	return exactSumOf(estimate, -excess.high/fraction).add(preciseLn2.multiply(doubleDouble{high: float64(twos)}))
}
