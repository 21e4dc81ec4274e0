package kernel

import (
	"slices"
	"testing"
)

func TestLevels(t *testing.T) {
	defer Use(Active())
	for _, level := range Supported() {
		if Use(level); Active() != level {
			t.Errorf("Use(%v) activated %v", level, Active())
		}
	}
	if Use(AVX512 + 1); Active() != slices.Max(Supported()) {
		t.Errorf("an unsupported level activated %v", Active())
	}
	for name, want := range map[string]Level{"portable": Portable, "avx2": AVX2, "avx512": AVX2, "": AVX2, "neon": AVX2} {
		if got := capLevel(AVX2, name); got != want {
			t.Errorf("AVX2 capped by %q is %v, want %v", name, got, want)
		}
	}
}

func TestMisuseIsCaught(t *testing.T) {
	const n = 128
	a, cells, mask := make([]int64, n), make([]byte, n), make([]uint64, n/64)
	// The short slices have the capacity that they lack in length.
	short, shortMask, shortHashes := a[:n-1], mask[:1], make([]uint64, n-1, n)
	positions, stray := make([]uint32, n), make([]uint32, n)
	stray[20] = n
	calls := map[string]func(){
		"FillMask":         func() { FillMask(shortMask, n) },
		"KeepRange":        func() { KeepRange(shortMask, cells, 1, 0, 1) },
		"odd width":        func() { KeepRange(mask, cells, 3, 0, 1) },
		"KeepByteSet":      func() { KeepByteSet(shortMask, cells, new([256]byte)) },
		"KeepMembers":      func() { KeepMembers(shortMask, cells, 1, 0, mask) },
		"KeepCompare":      func() { KeepCompare(mask, Less, a, short) },
		"KeepCompareConst": func() { KeepCompareConst(shortMask, Less, a, 0) },
		"Positions":        func() { Positions(positions[:n-1], mask) },
		"Decode":           func() { Decode(short, cells, 1, 0) },
		"DecodeMasked":     func() { DecodeMasked(short, cells, 1, 0, mask) },
		"DecodeAt":         func() { DecodeAt(short, cells, 1, 0, positions) },
		"stray DecodeAt":   func() { DecodeAt(a, cells, 1, 0, stray) },
		"stray Gather":     func() { Gather(a, a, stray) },
		"Add":              func() { Add(short, a, a) },
		"Sub":              func() { Sub(a, a, short) },
		"Mul":              func() { Mul(a, a, short) },
		"MulAddConst":      func() { MulAddConst(short, a, 1, 1) },
		"MulAdd":           func() { MulAdd(a, a, 1, short) },
		"SumCells":         func() { SumCells(cells, 1, shortMask) },
		"MinMax":           func() { MinMax(nil) },
		"Hash":             func() { Hash(shortHashes, a) },
		"HashCombine":      func() { HashCombine(shortHashes, a) },
	}
	forLevels(t, func(t *testing.T) {
		for name, call := range calls {
			func() {
				defer func() {
					if recover() == nil {
						t.Errorf("%s did not panic", name)
					}
				}()
				call()
			}()
		}
	})
}

func TestNothingAllocates(t *testing.T) {
	forLevels(t, func(t *testing.T) {
		for _, kernel := range workloads() {
			if allocations := testing.AllocsPerRun(2, kernel.run); allocations > 0 {
				t.Errorf("%s allocates %v times a call", kernel.name, allocations)
			}
		}
	})
}
