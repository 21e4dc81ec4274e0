package builtin

import (
	"math"
	"math/big"

	"ankerdb/types"
)

const (
	// guardBits absorb the rounding errors of a series and of undoing its range reduction.
	guardBits = 192
	// halvings is how often an argument is reduced before a series is summed.
	halvings = 24
)

// bigFloat converts a finite numeric, with the precision for a result of some significant digits.
func bigFloat(v value, digits int) *big.Float {
	x := new(big.Float).SetPrec(uint(digits*10/3 + guardBits)).SetInt(types.NumericCoefficient(v))
	return x.Quo(x, bigPowerOfTen(int(v.Scale)))
}

func bigPowerOfTen(digits int) *big.Float {
	return new(big.Float).SetInt(types.ShiftDigits(big.NewInt(1), digits))
}

// newBigFloat returns n with another number's precision.
func newBigFloat(n int64, like *big.Float) *big.Float {
	return new(big.Float).SetPrec(like.Prec()).SetInt64(n)
}

// roundBigFloat makes a numeric of a scale that is not negative, rounding halves away from zero.
func roundBigFloat(x *big.Float, scale int) (value, error) {
	scaled := newBigFloat(0, x).Mul(x, bigPowerOfTen(scale))
	coefficient, _ := scaled.Add(scaled, big.NewFloat(math.Copysign(0.5, float64(x.Sign())))).Int(nil)
	return types.NumericFromBig(coefficient, scale)
}

func isNegligible(term, sum *big.Float) bool {
	return term.Sign() == 0 || term.MantExp(nil) < sum.MantExp(nil)-int(sum.Prec())
}

// bigExp sums Taylor's series for e^(x/2^halvings) and squares it back. |x| is below maxExponent.
func bigExp(x *big.Float) *big.Float {
	reduced := new(big.Float).SetMantExp(x, -halvings)
	sum, term := newBigFloat(1, x), newBigFloat(1, x)
	for n := 1.0; !isNegligible(term, sum); n++ {
		term.Mul(term, reduced).Quo(term, big.NewFloat(n))
		sum.Add(sum, term)
	}
	for range halvings {
		sum.Mul(sum, sum)
	}
	return sum
}

// bigLog takes square roots of a positive x until it is near 1, where ln x = 2 atanh((x-1)/(x+1)) converges fast.
func bigLog(x *big.Float) *big.Float {
	root, unit := new(big.Float).Copy(x), newBigFloat(1, x)
	for range halvings {
		root.Sqrt(root)
	}
	power := newBigFloat(0, x).Sub(root, unit)
	power.Quo(power, root.Add(root, unit))
	square := newBigFloat(0, x).Mul(power, power)
	sum, term := new(big.Float).Copy(power), new(big.Float).Copy(power)
	for n := 3.0; !isNegligible(term, sum); n += 2 {
		term.Quo(power.Mul(power, square), big.NewFloat(n))
		sum.Add(sum, term)
	}
	return sum.SetMantExp(sum, halvings+1)
}

// bigPower raises x by repeated squaring. The result is neither zero nor near the limits of big.Float.
func bigPower(x *big.Float, exponent int64) *big.Float {
	power, factor := newBigFloat(1, x), new(big.Float).Copy(x)
	for times := max(exponent, -exponent); times > 0; times >>= 1 {
		if times&1 != 0 {
			power.Mul(power, factor)
		}
		factor.Mul(factor, factor)
	}
	if exponent < 0 {
		power.Quo(newBigFloat(1, x), power)
	}
	return power
}
