package kernel

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
)

var widths = []int{1, 2, 4, 8}

// A trial is one seeded random case. Every slice that it makes touches a page that faults when accessed.
type trial struct {
	*testing.T
	*rand.Rand
	number, n int
	arenas    *arenas
}

// forTrials runs the same cases at every supported level: all short lengths, then long ones.
func forTrials(t *testing.T, check func(trial)) {
	forLevels(t, func(t *testing.T) {
		pool := &arenas{}
		for number := range 600 {
			c := trial{T: t, Rand: rand.New(rand.NewPCG(1, uint64(number))), number: number, n: number, arenas: pool}
			if number > 200 {
				c.n = []int{2048, 64 * c.IntN(33), c.IntN(2200)}[number%3]
			}
			pool.used = 0
			check(c)
		}
	})
}

func forLevels(t *testing.T, run func(*testing.T)) {
	defer Use(Active())
	for _, level := range Supported() {
		Use(level)
		t.Run(level.String(), run)
	}
}

const arenaBytes = 1 << 18

// arenas are reusable mappings, each between two inaccessible pages.
type arenas struct {
	all  [][]byte
	used int
}

func (a *arenas) next(t *testing.T) []byte {
	if a.used == len(a.all) {
		page := os.Getpagesize()
		mapping, err := unix.Mmap(-1, 0, arenaBytes+2*page, unix.PROT_NONE, unix.MAP_ANON|unix.MAP_PRIVATE)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = unix.Munmap(mapping) })
		inner := mapping[page : page+arenaBytes]
		if err := unix.Mprotect(inner, unix.PROT_READ|unix.PROT_WRITE); err != nil {
			t.Fatal(err)
		}
		a.all = append(a.all, inner)
	}
	a.used++
	return a.all[a.used-1]
}

// guarded returns n elements, usually right before a guard page and sometimes right after one.
func guarded[T any](c trial, n int, element func(i int) T) []T {
	var zero T
	arena := c.arenas.next(c.T)
	all := unsafe.Slice((*T)(unsafe.Pointer(&arena[0])), arenaBytes/unsafe.Sizeof(zero))
	s := all[len(all)-n:]
	if c.IntN(4) == 0 {
		s = all[:n:n]
	}
	for i := range s {
		s[i] = element(i)
	}
	return s
}

func guardedCopy[T any](c trial, s []T) []T {
	return guarded(c, len(s), func(i int) T { return s[i] })
}

// value favours the neighbours of the points where some width overflows, signed or unsigned.
func (c trial) value() int64 {
	edges := [...]int64{0, 1 << 7, 1 << 8, 1 << 15, 1 << 16, 1 << 31, 1 << 32, -1 << 32, math.MinInt64}
	if c.IntN(2) == 0 {
		return edges[c.IntN(len(edges))] + c.Int64N(5) - 2
	}
	return int64(c.Uint64()) >> c.IntN(64)
}

func (c trial) values(n int) []int64 {
	return guarded(c, n, func(int) int64 { return c.value() })
}

// cells truncates n values to width, and returns them both encoded and as numbers.
func (c trial) cells(width int, value func(i int) int64) ([]byte, []uint64) {
	var encoded []byte
	numbers := make([]uint64, c.n)
	for i := range numbers {
		numbers[i] = truncate(uint64(value(i)), width)
		encoded = binary.LittleEndian.AppendUint64(encoded, numbers[i])[:(i+1)*width]
	}
	if c.IntN(4) == 0 {
		// A partial last cell is no row, and it misaligns the whole ones.
		encoded = append(encoded, make([]byte, width-1)...)
	}
	return guardedCopy(c, encoded), numbers
}

func (c trial) anyCells(width int) ([]byte, []uint64) {
	return c.cells(width, func(int) int64 { return c.value() })
}

func truncate(value uint64, width int) uint64 { return value << (64 - 8*width) >> (64 - 8*width) }

// mask mixes empty, full, sparse and dense words.
func (c trial) mask() []uint64 {
	return guarded(c, maskWords(c.n), func(w int) uint64 {
		half := c.Uint64()
		quarter := half & c.Uint64()
		words := [...]uint64{0, math.MaxUint64, 1 << c.IntN(64), quarter & c.Uint64() & c.Uint64(), quarter, half, ^quarter}
		return words[c.IntN(len(words))] & (1<<min(64, c.n-64*w) - 1)
	})
}

func liveRows(mask []uint64) []uint32 {
	var rows []uint32
	for i := range 64 * len(mask) {
		if mask[i/64]>>(i%64)&1 != 0 {
			rows = append(rows, uint32(i))
		}
	}
	return rows
}

func expect[T comparable](c trial, what string, got, want []T) {
	c.Helper()
	if slices.Equal(got, want) {
		return
	}
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			c.Fatalf("%s, trial %d of %d rows: element %d is %#v, want %#v", what, c.number, c.n, i, got[i], want[i])
		}
	}
	c.Fatalf("%s, trial %d of %d rows: %d elements, want %d", what, c.number, c.n, len(got), len(want))
}

// expectFilter checks that filter keeps exactly the live rows of a random mask for which keep holds.
func (c trial) expectFilter(what string, filter func(mask []uint64), keep func(row int) bool) {
	c.Helper()
	mask := c.mask()
	want := make([]uint64, len(mask))
	for _, row := range liveRows(mask) {
		if keep(int(row)) {
			want[row/64] |= 1 << (row % 64)
		}
	}
	filter(mask)
	expect(c, what, mask, want)
}
