package kernel

import (
	"fmt"
	"testing"

	"golang.org/x/sys/unix"
)

func TestKeepRange(t *testing.T) {
	forTrials(t, func(c trial) {
		for _, width := range widths {
			low, span := uint64(c.value()), uint64(c.value())
			if c.IntN(4) > 0 {
				span = truncate(span, width)
			}
			cells, numbers := c.cells(width, func(int) int64 {
				return []int64{int64(low), int64(low + span), c.value()}[c.IntN(3)] + c.Int64N(3) - 1
			})
			c.expectFilter(fmt.Sprint("width ", width),
				func(mask []uint64) { KeepRange(mask, cells, width, low, span) },
				func(row int) bool { return truncate(numbers[row]-low, width) <= span })
		}
	})
}

func TestKeepByteSet(t *testing.T) {
	forTrials(t, func(c trial) {
		set := (*[256]byte)(guarded(c, 256, func(int) byte { return byte(c.IntN(2) << c.IntN(8)) }))
		cells, _ := c.cells(1, func(int) int64 { return c.Int64() })
		c.expectFilter("KeepByteSet",
			func(mask []uint64) { KeepByteSet(mask, cells, set) },
			func(row int) bool { return set[cells[row]] != 0 })
	})
}

func TestKeepMembers(t *testing.T) {
	// Each shape gives the bit number that a row aims at, for a bitmap of size bits.
	shapes := map[string]func(c trial, row, size int) int64{
		"scattered":  func(c trial, _, size int) int64 { return int64(c.IntN(size+100) - 50) },
		"extreme":    func(c trial, _, size int) int64 { return c.value() + int64(size*c.IntN(2)) },
		"sorted":     func(c trial, row, _ int) int64 { return int64(row*(1+c.number%18) - 70) },
		"at the end": func(c trial, row, size int) int64 { return int64(size + 70 - (c.n-row)*(1+c.number%5)) },
		"sorted with strays": func(c trial, row, size int) int64 {
			if c.IntN(100) == 0 {
				return int64(c.IntN(size + 1))
			}
			return int64(row)
		},
	}
	for name, shape := range shapes {
		t.Run(name, func(t *testing.T) {
			forTrials(t, func(c trial) {
				words := []int{c.IntN(20), c.IntN(600), c.IntN(3000)}[c.IntN(3)]
				bitmap := guarded(c, words, func(int) uint64 { return c.Uint64() })
				for _, width := range widths {
					offset := []int64{0, c.Int64N(600) - 300, -c.Int64N(1 << 32), c.value()}[c.IntN(4)]
					cells, numbers := c.cells(width, func(row int) int64 { return shape(c, row, 64*words) - offset })
					c.expectFilter(fmt.Sprintf("width %d, offset %d, %d words", width, offset, words),
						func(mask []uint64) { KeepMembers(mask, cells, width, offset, bitmap) },
						func(row int) bool {
							i := numbers[row] + uint64(offset)
							return i < uint64(64*words) && bitmap[i/64]>>(i%64)&1 != 0
						})
				}
			})
		})
	}
}

func TestKeepCompare(t *testing.T) {
	relations := []func(a, b int64) bool{
		Equal:        func(a, b int64) bool { return a == b },
		NotEqual:     func(a, b int64) bool { return a != b },
		Less:         func(a, b int64) bool { return a < b },
		LessEqual:    func(a, b int64) bool { return a <= b },
		Greater:      func(a, b int64) bool { return a > b },
		GreaterEqual: func(a, b int64) bool { return a >= b },
	}
	forTrials(t, func(c trial) {
		a, b, constant := c.values(c.n), c.values(c.n), c.value()
		for op, holds := range relations {
			c.expectFilter(fmt.Sprint("comparison ", op),
				func(mask []uint64) { KeepCompare(mask, Comparison(op), a, b) },
				func(row int) bool { return holds(a[row], b[row]) })
			c.expectFilter(fmt.Sprint("comparison ", op, " with ", constant),
				func(mask []uint64) { KeepCompareConst(mask, Comparison(op), a, constant) },
				func(row int) bool { return holds(a[row], constant) })
		}
	})
}

// The bitmaps are mapped but hardly touched, so they take almost no memory.
func TestKeepMembersAroundTheLimitOf32BitLanes(t *testing.T) {
	const limit = 1 << 32
	mapping, err := unix.Mmap(-1, 0, limit/8+8, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = unix.Munmap(mapping) })
	all := cellsAs[uint64](mapping)
	forTrials(t, func(c trial) {
		bitmap, spread := all[:len(all)-c.IntN(3)], 1+c.IntN(4000)
		centre := []int64{0, limit / 2, limit}[c.IntN(3)]
		for _, width := range []int{4, 8} {
			offset := c.Int64N(200) - 100
			cells, numbers := c.cells(width, func(int) int64 { return centre + int64(c.IntN(spread)-spread/2) })
			inside := func(number uint64) bool { return (number+uint64(offset))/64 < uint64(len(bitmap)) }
			for _, number := range numbers {
				if inside(number) {
					bitmap[(number+uint64(offset))/64] = c.Uint64()
				}
			}
			c.expectFilter(fmt.Sprint("width ", width),
				func(mask []uint64) { KeepMembers(mask, cells, width, offset, bitmap) },
				func(row int) bool {
					i := numbers[row] + uint64(offset)
					return inside(numbers[row]) && bitmap[i/64]>>(i%64)&1 != 0
				})
		}
	})
}
