package kernel

import (
	"slices"
	"testing"
)

func TestArithmetic(t *testing.T) {
	forTrials(t, func(c trial) {
		factor, addend := c.value(), c.value()
		for _, kernel := range []struct {
			name  string
			batch func(dst, a, b []int64)
			row   func(a, b int64) int64
		}{
			{"Add", Add, func(a, b int64) int64 { return a + b }},
			{"Sub", Sub, func(a, b int64) int64 { return a - b }},
			{"Mul", Mul, func(a, b int64) int64 { return a * b }},
			{"MulAdd", func(dst, a, b []int64) { MulAdd(dst, a, factor, b) }, func(a, b int64) int64 { return a*factor + b }},
			{"MulAddConst", func(dst, a, _ []int64) { MulAddConst(dst, a, factor, addend) }, func(a, _ int64) int64 { return a*factor + addend }},
		} {
			a, b := c.values(c.n), c.values(c.n)
			want := guarded(c, c.n, func(i int) int64 { return kernel.row(a[i], b[i]) })
			dst := [][]int64{a, b, c.values(c.n)}[c.IntN(3)]
			kernel.batch(dst, a, b)
			expect(c, kernel.name, dst, want)
		}
	})
}

func TestSums(t *testing.T) {
	forTrials(t, func(c trial) {
		a, mask := c.values(c.n), c.mask()
		var all, live int64
		for _, value := range a {
			all += value
		}
		for _, row := range liveRows(mask) {
			live += a[row]
		}
		expect(c, "Sum and SumMasked", []int64{Sum(a), SumMasked(a, mask)}, []int64{all, live})
	})
}

func TestMinMax(t *testing.T) {
	forTrials(t, func(c trial) {
		// Values around one centre have a single extreme, which may sit in any lane, and often share a sign.
		centre, shift := c.value(), c.IntN(64)
		a := guarded(c, c.n+1, func(int) int64 { return centre + int64(c.Uint64())>>shift })
		low, high := MinMax(a)
		expect(c, "MinMax", []int64{low, high}, []int64{slices.Min(a), slices.Max(a)})
	})
}
