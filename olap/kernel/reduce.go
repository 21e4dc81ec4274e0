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

// SumCells adds up the cells whose bit is set, wrapping.
func SumCells(cells []byte, width int, mask []uint64) uint64 {
	mask = first(mask, maskWords(countCells(cells, width)))
	done, sum := sumCellsBlocks(cells, width, mask)
	mask, cells = mask[done/blockRows:], cells[done*width:]
	switch width {
	case 1:
		return sum + sumCellsPortable(cells, mask)
	case 2:
		return sum + sumCellsPortable(cellsAs[uint16](cells), mask)
	case 4:
		return sum + sumCellsPortable(cellsAs[uint32](cells), mask)
	default:
		return sum + sumCellsPortable(cellsAs[uint64](cells), mask)
	}
}

func sumCellsPortable[T cell](cells []T, mask []uint64) (sum uint64) {
	for w, word := range mask {
		for ; word != 0; word &= word - 1 {
			sum += uint64(cells[w*blockRows+bits.TrailingZeros64(word)])
		}
	}
	return sum
}

// SumCellsAt adds up the cells at some positions, wrapping.
func SumCellsAt(cells []byte, width int, positions []uint32) uint64 {
	switch width {
	case 1:
		return sumAt(cells, positions)
	case 2:
		return sumAt(cellsAs[uint16](cells), positions)
	case 4:
		return sumAt(cellsAs[uint32](cells), positions)
	default:
		return sumAt(cellsAs[uint64](cells), positions)
	}
}

func sumAt[T cell](cells []T, positions []uint32) (sum uint64) {
	for _, position := range positions {
		sum += uint64(cells[position])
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
