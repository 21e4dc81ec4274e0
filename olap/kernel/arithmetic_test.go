package kernel

import (
	"fmt"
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

func TestSum(t *testing.T) {
	forTrials(t, func(c trial) {
		a, want := c.values(c.n), int64(0)
		for _, value := range a {
			want += value
		}
		expect(c, "Sum", []int64{Sum(a)}, []int64{want})
	})
}

func TestSumCells(t *testing.T) {
	forTrials(t, func(c trial) {
		for _, width := range widths {
			cells, numbers := c.anyCells(width)
			mask, want := c.mask(), uint64(0)
			var positions []uint32
			for _, row := range liveRows(mask) {
				want, positions = want+numbers[row], append(positions, row)
			}
			expect(c, fmt.Sprint("SumCells, width ", width), []uint64{SumCells(cells, width, mask)}, []uint64{want})
			expect(c, fmt.Sprint("SumCellsAt, width ", width), []uint64{SumCellsAt(cells, width, positions)}, []uint64{want})
		}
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
