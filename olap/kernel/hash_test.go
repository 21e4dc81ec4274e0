package kernel

import (
	"slices"
	"testing"
)

func TestHashIsTheSameAtEveryLevel(t *testing.T) {
	forTrials(t, func(c trial) {
		a, b := c.values(c.n), c.values(c.n)
		dst := guarded(c, c.n, func(int) uint64 { return c.Uint64() })
		Hash(dst, a)
		want := guarded(c, c.n, func(i int) uint64 { return mix(uint64(a[i])) })
		expect(c, "Hash", dst, want)
		HashCombine(dst, b)
		expect(c, "HashCombine", dst, guarded(c, c.n, func(i int) uint64 { return mix(want[i] + uint64(b[i])) }))
	})
}

// expectSpread checks the fullest of 1,024 buckets, chosen by the low bits and by the high bits. A random function
// would put 64 of the 65,536 hashes in each, with a deviation of 8.
func expectSpread(t *testing.T, hashes []uint64, shift int) {
	t.Helper()
	var low, high [1024]int
	for _, hash := range hashes {
		low[hash%1024]++
		high[hash>>54]++
	}
	if byLow, byHigh := slices.Max(low[:]), slices.Max(high[:]); max(byLow, byHigh) > 112 {
		t.Errorf("keys shifted by %d: the fullest bucket holds %d by low bits and %d by high bits", shift, byLow, byHigh)
	}
}

func TestHashSpreadsRegularKeys(t *testing.T) {
	const n = 1 << 16
	keys, rows, columns, hashes := make([]int64, n), make([]int64, n), make([]int64, n), make([]uint64, n)
	for shift := range 49 {
		for i := range int64(n) {
			keys[i], rows[i], columns[i] = i<<shift, i/256<<shift, i%256<<shift
		}
		Hash(hashes, keys)
		expectSpread(t, hashes, shift)
		Hash(hashes, rows)
		HashCombine(hashes, columns)
		expectSpread(t, hashes, shift)
	}
}
