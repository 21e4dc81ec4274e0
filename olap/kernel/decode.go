package kernel

import "math/bits"

// Decode sets dst[i] = int64(cell[i]) + base, wrapping.
func Decode(dst []int64, cells []byte, width int, base int64) {
	dst = first(dst, countCells(cells, width))
	done := decodeBlocks(dst, cells, width, base)
	dst, cells = dst[done:], cells[done*width:]
	switch width {
	case 1:
		decodePortable(dst, cells, base)
	case 2:
		decodePortable(dst, cellsAs[uint16](cells), base)
	case 4:
		decodePortable(dst, cellsAs[uint32](cells), base)
	default:
		decodePortable(dst, cellsAs[uint64](cells), base)
	}
}

func decodePortable[T cell](dst []int64, cells []T, base int64) {
	dst = dst[:len(cells)]
	for i, value := range cells {
		dst[i] = int64(value) + base
	}
}

// DecodeMasked decodes the rows whose bit is set to the front of dst and returns how many there are.
// dst must have 64 elements for each mask word, all of which may be overwritten.
func DecodeMasked(dst []int64, cells []byte, width int, base int64, mask []uint64) int {
	mask = first(mask, maskWords(countCells(cells, width)))
	dst = first(dst, blockRows*len(mask))
	done, count := decodeMaskedBlocks(dst, cells, width, base, mask)
	dst, cells, mask = dst[count:], cells[done*width:], mask[done/blockRows:]
	switch width {
	case 1:
		return count + decodeMaskedPortable(dst, cells, base, mask)
	case 2:
		return count + decodeMaskedPortable(dst, cellsAs[uint16](cells), base, mask)
	case 4:
		return count + decodeMaskedPortable(dst, cellsAs[uint32](cells), base, mask)
	default:
		return count + decodeMaskedPortable(dst, cellsAs[uint64](cells), base, mask)
	}
}

func decodeMaskedPortable[T cell](dst []int64, cells []T, base int64, mask []uint64) int {
	count := 0
	for w, word := range mask {
		for ; word != 0; word &= word - 1 {
			dst[count] = int64(cells[w*blockRows+bits.TrailingZeros64(word)]) + base
			count++
		}
	}
	return count
}

// DecodeAt sets dst[i] = int64(cell[positions[i]]) + base, wrapping. It suits sparse selections.
// A position out of range panics.
func DecodeAt(dst []int64, cells []byte, width int, base int64, positions []uint32) {
	dst = first(dst, len(positions))
	done := decodeAtBlocks(dst, cells, width, base, positions, countCells(cells, width))
	dst, positions = dst[done:], positions[done:]
	switch width {
	case 1:
		decodeAtPortable(dst, cells, base, positions)
	case 2:
		decodeAtPortable(dst, cellsAs[uint16](cells), base, positions)
	case 4:
		decodeAtPortable(dst, cellsAs[uint32](cells), base, positions)
	default:
		decodeAtPortable(dst, cellsAs[uint64](cells), base, positions)
	}
}

func decodeAtPortable[T cell](dst []int64, cells []T, base int64, positions []uint32) {
	dst = dst[:len(positions)]
	for i, position := range positions {
		dst[i] = int64(cells[position]) + base
	}
}

// Gather sets dst[i] = src[positions[i]]. A position out of range panics.
func Gather(dst, src []int64, positions []uint32) {
	DecodeAt(dst, bytesOf(src), 8, 0, positions)
}
