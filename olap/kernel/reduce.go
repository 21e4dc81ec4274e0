package kernel

import "math/bits"

// Sum adds up a, wrapping.
func Sum(a []int64) int64 {
	done, sum := sumBlocks(a)
	for _, value := range a[done:] {
		sum += value
	}
	return sum
}

// SumMasked adds up the rows whose bit is set, wrapping.
func SumMasked(a []int64, mask []uint64) int64 {
	mask = first(mask, maskWords(len(a)))
	done, sum := sumMaskedBlocks(a, mask)
	for w := done / blockRows; w < len(mask); w++ {
		for word := mask[w]; word != 0; word &= word - 1 {
			sum += a[w*blockRows+bits.TrailingZeros64(word)]
		}
	}
	return sum
}

// MinMax returns the least and the greatest value of a, which must not be empty.
func MinMax(a []int64) (low, high int64) {
	done, low, high := minMaxBlocks(a)
	if done == 0 {
		low, high = a[0], a[0]
	}
	for _, value := range a[done:] {
		low, high = min(low, value), max(high, value)
	}
	return low, high
}
