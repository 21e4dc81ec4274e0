package types

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

// randomNumeric favours the sizes at which the representation changes.
func randomNumeric(r *rand.Rand) Value {
	n := new(big.Int)
	switch bits := []uint{0, 4, 30, 62, 63, 64, 65, 126, 127, 128, 129, 300}[r.IntN(12)]; r.IntN(3) {
	case 0:
		n.Lsh(big.NewInt(1), bits).Add(n, big.NewInt(r.Int64N(3)-1))
	default:
		for range bits {
			n.Lsh(n, 1).Add(n, big.NewInt(r.Int64N(2)))
		}
	}
	if r.IntN(2) == 0 {
		n.Neg(n)
	}
	v, _ := NumericFromBig(n, []int{0, 0, 1, 2, 2, 9, 18, 19, 40}[r.IntN(9)])
	return v
}

func textOf(t Type, v Value) string { return string(AppendText(nil, t, v, nil)) }

func ratOf(v Value) *big.Rat {
	r, _ := new(big.Rat).SetString(textOf(Of(Numeric), v))
	return r
}

func mustParse(t *testing.T, typ Type, text string) Value {
	t.Helper()
	v, err := Parse(typ, text, nil)
	if err != nil {
		t.Fatalf("%s %q: %v", typ, text, err)
	}
	return v
}

func TestNumericArithmeticAgreesWithRationals(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 5000 {
		a, b := randomNumeric(r), randomNumeric(r)
		x, y := ratOf(a), ratOf(b)
		// Comparing whole values also checks that each result has its one representation.
		check := func(name string, f func(a, b Value) (Value, error), exact *big.Rat, scale int) {
			got, err := f(a, b)
			if want := mustParse(t, Of(Numeric), exact.FloatString(scale)); err != nil || got != want {
				t.Fatalf("%s of %v and %v = %#v, %v; want %#v", name, x, y, got, err, want)
			}
		}
		larger, scale := int(max(a.Scale, b.Scale)), r.IntN(45)
		check("sum", NumericAdd, new(big.Rat).Add(x, y), larger)
		check("difference", NumericSubtract, new(big.Rat).Sub(x, y), larger)
		check("product", NumericMultiply, new(big.Rat).Mul(x, y), int(a.Scale+b.Scale))
		check("rounding", func(a, _ Value) (Value, error) { return NumericRound(a, scale) }, x, scale)
		if y.Sign() != 0 {
			quotient := new(big.Rat).Quo(x, y)
			whole := new(big.Rat).SetInt(new(big.Int).Quo(quotient.Num(), quotient.Denom()))
			check("quotient", NumericDivide, quotient, quotientScale(a, b))
			check("whole quotient", NumericQuotient, whole, 0)
			check("remainder", NumericModulo, new(big.Rat).Sub(x, whole.Mul(whole, y)), larger)
		}
		if got := Compare(Numeric, a, b); got != x.Cmp(y) {
			t.Fatalf("Compare(%v, %v) = %d", x, y, got)
		}
	}
}

func TestNumericFromInt128(t *testing.T) {
	for _, c := range []struct {
		high int64
		low  uint64
		want string
	}{
		{0, 5, "0.05"},
		{-1, 1 << 63, "-92233720368547758.08"},
		{0, 1 << 63, "92233720368547758.08"},
		{math.MinInt64, 0, "-1701411834604692317316873037158841057.28"},
	} {
		if got := NumericFromInt128(c.high, c.low, 2); got != mustParse(t, Of(Numeric), c.want) {
			t.Errorf("got %s, want %s", textOf(Of(Numeric), got), c.want)
		}
	}
}

func TestCommonPathsDoNotAllocate(t *testing.T) {
	money, name := Type{ID: Numeric, Modified: true, Size: 15, Scale: 2}, Type{ID: Varchar, Modified: true, Size: 9}
	a, b, wide := Value{Word: 123456, Scale: 2}, Value{Word: 70001, Scale: 3}, NumericFromInt128(7, 7, 4)
	buffer := make([]byte, 0, 64)
	for name, f := range map[string]func(){
		"parse integer":   func() { _, _ = Parse(Of(Int4), "-12345", nil) },
		"parse decimal":   func() { _, _ = Parse(money, "17.5", nil) },
		"parse date":      func() { _, _ = Parse(Of(Date), "1996-03-13", nil) },
		"parse timestamp": func() { _, _ = Parse(Of(Timestamp), "1996-03-13 10:00:00.5", nil) },
		"parse string":    func() { _, _ = Parse(name, "naïve", nil) },
		"add":             func() { _, _ = NumericAdd(a, b) },
		"subtract":        func() { _, _ = NumericSubtract(a, b) },
		"multiply":        func() { _, _ = NumericMultiply(a, b) },
		"divide":          func() { _, _ = NumericDivide(a, b) },
		"fit":             func() { _, _ = money.Fit(b, false) },
		"compare":         func() { Compare(Numeric, a, wide) },
		"hash":            func() { Hash(Numeric, wide, 0) },
		"print":           func() { AppendText(buffer, Of(Numeric), wide, nil) },
		"encode":          func() { AppendBinary(buffer, money, a) },
	} {
		if n := testing.AllocsPerRun(10, f); n != 0 {
			t.Errorf("%s allocates %v times", name, n)
		}
	}
}
