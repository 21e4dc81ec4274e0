package kernel

import (
	"fmt"
	"testing"
)

func TestFillMask(t *testing.T) {
	forTrials(t, func(c trial) {
		mask := guarded(c, maskWords(c.n), func(int) uint64 { return c.Uint64() })
		FillMask(mask, c.n)
		expect(c, "FillMask", liveRows(mask), guarded(c, c.n, func(i int) uint32 { return uint32(i) }))
	})
}

func TestPositionsAndCount(t *testing.T) {
	forTrials(t, func(c trial) {
		mask := c.mask()
		dst, want := guarded(c, 64*len(mask), func(int) uint32 { return c.Uint32() }), liveRows(mask)
		expect(c, "Positions", dst[:Positions(dst, mask)], want)
		expect(c, "CountMask", []int{CountMask(mask)}, []int{len(want)})
	})
}

func (c trial) positions() []uint32 {
	return guarded(c, c.IntN(2*c.n+1), func(int) uint32 { return uint32(c.IntN(c.n)) })
}

func TestDecode(t *testing.T) {
	forTrials(t, func(c trial) {
		for _, width := range widths {
			cells, numbers := c.anyCells(width)
			base, mask, positions := c.value(), c.mask(), c.positions()
			decoded := func(rows []uint32) []int64 {
				return guarded(c, len(rows), func(i int) int64 { return int64(numbers[rows[i]]) + base })
			}

			dst := c.values(c.n)
			Decode(dst, cells, width, base)
			expect(c, fmt.Sprint("Decode, width ", width), dst, guarded(c, c.n, func(i int) int64 { return int64(numbers[i]) + base }))

			dst = c.values(64 * len(mask))
			expect(c, fmt.Sprint("DecodeMasked, width ", width), dst[:DecodeMasked(dst, cells, width, base, mask)], decoded(liveRows(mask)))

			dst = c.values(len(positions))
			DecodeAt(dst, cells, width, base, positions)
			expect(c, fmt.Sprint("DecodeAt, width ", width), dst, decoded(positions))
		}
	})
}

func TestGather(t *testing.T) {
	forTrials(t, func(c trial) {
		src, positions := c.values(c.n), c.positions()
		dst := c.values(len(positions))
		Gather(dst, src, positions)
		expect(c, "Gather", dst, guarded(c, len(positions), func(i int) int64 { return src[positions[i]] }))
	})
}
