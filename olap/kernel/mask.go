package kernel

import "math/bits"

// blockRows is the number of rows under one mask word.
const blockRows = 64

func maskWords(n int) int { return (n + blockRows - 1) / blockRows }

// FillMask sets the first n bits of mask and clears the rest of the last word that holds one.
func FillMask(mask []uint64, n int) {
	mask = first(mask, maskWords(n))
	for w := range mask {
		mask[w] = ^uint64(0)
	}
	if rest := n % blockRows; rest > 0 {
		mask[len(mask)-1] = 1<<rest - 1
	}
}

// CountMask returns the number of set bits.
func CountMask(mask []uint64) int {
	done, count := countMaskBlocks(mask)
	for _, word := range mask[done:] {
		count += bits.OnesCount64(word)
	}
	return count
}

// Positions writes the numbers of the set bits to dst in ascending order and returns how many there are.
// dst must have 64*len(mask) elements, all of which may be overwritten.
func Positions(dst []uint32, mask []uint64) int {
	return positions(first(dst, blockRows*len(mask)), mask)
}

func positionsPortable(dst []uint32, mask []uint64) int {
	count := 0
	for w, word := range mask {
		for ; word != 0; word &= word - 1 {
			dst[count] = uint32(w*blockRows + bits.TrailingZeros64(word))
			count++
		}
	}
	return count
}

// bit turns a verdict into 0 or 1; it compiles without a branch.
func bit(verdict bool) uint64 {
	if verdict {
		return 1
	}
	return 0
}

// block returns the rows under mask word w.
func block[T any](rows []T, w int) []T {
	rows = rows[w*blockRows:]
	return rows[:min(len(rows), blockRows)]
}
