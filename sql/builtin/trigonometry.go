package builtin

import (
	"math"

	"ankerdb/types"
)

const radiansPerDegree = math.Pi / 180

func init() {
	for name, f := range map[string]func(float64) float64{
		"sin": sine, "cos": cosine, "tan": tangent, "cot": func(x float64) float64 { return 1 / tangent(x) },
		"asin": arcSine, "acos": arcCosine, "atan": func(x float64) float64 { return arcTangent(x, 1) },

		"sind": sineOfDegrees, "cosd": cosineOfDegrees,
		"tand":  func(x float64) float64 { return ratioOfDegrees(sineOfDegrees, cosineOfDegrees, x) },
		"cotd":  func(x float64) float64 { return ratioOfDegrees(cosineOfDegrees, sineOfDegrees, x) },
		"asind": arcSineInDegrees, "acosd": arcCosineInDegrees, "atand": func(x float64) float64 { return arcTangentInDegrees(x, 1) },

		"sinh": hyperbolicSine, "cosh": hyperbolicCosine, "tanh": hyperbolicTangent,
		"asinh": math.Asinh, "acosh": math.Acosh, "atanh": math.Atanh,
	} {
		Register(define(name, float8, onFloat(f), float8))
	}
	for name, f := range map[string]func(y, x float64) float64{"atan2": arcTangent, "atan2d": arcTangentInDegrees} {
		Register(define(name, float8, binary(func(y, x value) (value, error) { return types.NewFloat(f(y.Float(), x.Float())), nil }), float8, float8))
	}
}

// halfPi is π/2 as a sum of floats.
var halfPi = [...]float64{0x1.921fb54442d18p+0, 0x1.1a62633145c07p-54, -0x1.f1976b7ed8fbcp-110}

// isReducible tells where preciseSinCos works. A zero is left out to keep its sign.
func isReducible(x float64) bool { return x != 0 && math.Abs(x) < 0x1p40 }

// preciseSinCos sums the series of x less its whole quarter turns.
func preciseSinCos(x float64) (sin, cos doubleDouble) {
	const terms = 13
	quarters, rest := math.Round(x/halfPi[0]), doubleDouble{high: x}
	for _, part := range halfPi {
		rest = rest.add(doubleDouble{high: -quarters}.multiply(doubleDouble{high: part}))
	}
	unit, step := doubleDouble{high: 1}, rest.multiply(rest).negate()
	sin, cos = unit, unit
	for n := 2.0 * terms; n > 0; n -= 2 {
		sin = unit.add(sin.multiply(step).divide(doubleDouble{high: n * (n + 1)}))
		cos = unit.add(cos.multiply(step).divide(doubleDouble{high: n * (n - 1)}))
	}
	sin = sin.multiply(rest)
	for range int64(quarters) & 3 {
		sin, cos = cos, sin.negate()
	}
	return sin, cos
}

func sine(x float64) float64 {
	if !isReducible(x) {
		return math.Sin(x)
	}
	sin, _ := preciseSinCos(x)
	return sin.high
}

func cosine(x float64) float64 {
	if !isReducible(x) {
		return math.Cos(x)
	}
	_, cos := preciseSinCos(x)
	return cos.high
}

func tangent(x float64) float64 {
	if !isReducible(x) {
		return math.Tan(x)
	}
	sin, cos := preciseSinCos(x)
	return sin.divide(cos).high
}

// preciseAngle corrects math.Atan2 by the angle that is left after turning the point back by it.
func preciseAngle(y, x doubleDouble) float64 {
	estimate := math.Atan2(y.high, x.high)
	if size := math.Hypot(x.high, y.high); !isReducible(estimate) || !(size > 0x1p-500 && size < 0x1p500) {
		return estimate
	}
	sin, cos := preciseSinCos(estimate)
	return estimate + y.multiply(cos).add(x.multiply(sin).negate()).high/(x.high*cos.high+y.high*sin.high)
}

func arcTangent(y, x float64) float64 {
	return preciseAngle(doubleDouble{high: y}, doubleDouble{high: x})
}
func arcSine(x float64) float64   { return preciseAngle(doubleDouble{high: x}, otherLeg(x)) }
func arcCosine(x float64) float64 { return preciseAngle(otherLeg(x), doubleDouble{high: x}) }

// otherLeg is the square root of 1 - x².
func otherLeg(x float64) doubleDouble {
	square := exactSumOf(1, x).multiply(exactSumOf(1, -x))
	root := doubleDouble{high: math.Sqrt(square.high)}
	if root.high == 0 {
		return root
	}
	return exactSumOf(root.high, square.add(root.multiply(root).negate()).high/(2*root.high))
}

// The functions of degrees are scaled to be exact at the multiples of 30 and 45.

func sineUpTo30(x float64) float64 { return sine(x*radiansPerDegree) / sineOf30 / 2 }
func cosineUpTo60(x float64) float64 {
	return 1 - (1-cosine(x*radiansPerDegree))/(1-cosineOf60)/2
}

var (
	sineOf30, cosineOf60 = sine(30 * float64(radiansPerDegree)), cosine(60 * float64(radiansPerDegree))
	angle30, angle60     = arcSine(0.5), arcCosine(0.5)
)

// firstQuadrant folds an angle to lie between 0 and 90, and gives the signs of its sine and cosine.
func firstQuadrant(x float64) (folded, sinSign, cosSign float64) {
	folded, sinSign, cosSign = math.Mod(x, 360), 1, 1
	if folded < 0 {
		folded, sinSign = -folded, -1
	}
	if folded > 180 {
		folded, sinSign = 360-folded, -sinSign
	}
	if folded > 90 {
		folded, cosSign = 180-folded, -1
	}
	return folded, sinSign, cosSign
}

func sineOfDegrees(x float64) float64 {
	x, sign, _ := firstQuadrant(x)
	if x <= 30 {
		return sign * sineUpTo30(x)
	}
	return sign * cosineUpTo60(90-x)
}

func cosineOfDegrees(x float64) float64 {
	x, _, sign := firstQuadrant(x)
	if x <= 60 {
		return sign * cosineUpTo60(x)
	}
	return sign * sineUpTo30(90-x)
}

// ratioOfDegrees never gives a negative zero.
func ratioOfDegrees(above, below func(float64) float64, x float64) float64 {
	if ratio := above(x) / below(x) / (above(45) / below(45)); ratio != 0 {
		return ratio
	}
	return 0
}

func arcSineInDegrees(x float64) float64 {
	if math.Abs(x) <= 0.5 {
		return arcSine(x) / angle30 * 30
	}
	return math.Copysign(90-float64(arcCosine(math.Abs(x))/angle60*60), x)
}

func arcCosineInDegrees(x float64) float64 {
	if x <= 0.5 {
		return 90 - arcSineInDegrees(x)
	}
	return arcCosine(x) / angle60 * 60
}

func arcTangentInDegrees(y, x float64) float64 { return arcTangent(y, x) / (math.Pi / 4) * 45 }

// The hyperbolic functions go through expm1 for small arguments, and so round as the C library's do.

func hyperbolicSine(x float64) float64 {
	size := math.Abs(x)
	switch t := math.Expm1(size); {
	case size < 1:
		return math.Copysign((2*t-t*t/(t+1))/2, x)
	case size < 22:
		return math.Copysign((t+t/(t+1))/2, x)
	}
	return math.Copysign(hyperbolicCosine(size), x)
}

func hyperbolicCosine(x float64) float64 {
	size := math.Abs(x)
	if t := math.Expm1(size); size < math.Ln2/2 {
		return 1 + t*t/(2*(1+t))
	}
	if t := preciseExp(doubleDouble{high: size}); !isInfinite(t) {
		return t/2 + 0.5/t
	}
	root := preciseExp(doubleDouble{high: size / 2})
	return root / 2 * root
}

func hyperbolicTangent(x float64) float64 {
	size := math.Abs(x)
	if t := math.Expm1(-2 * size); size < 1 {
		return math.Copysign(-t/(t+2), x)
	}
	return math.Copysign(1-2/(math.Expm1(2*size)+2), x)
}
