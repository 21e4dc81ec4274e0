package kernel

import "math/bits"

// KeepRange keeps the rows where (cell-low) mod 2^(8*width) <= span. A range may wrap around, so "not equal to v"
// is low = v+1 with span = 2^(8*width)-2.
func KeepRange(mask []uint64, cells []byte, width int, low, span uint64) {
	mask = first(mask, maskWords(countCells(cells, width)))
	if span >= ^uint64(0)>>(64-8*width) {
		return
	}
	done := keepRangeBlocks(mask, cells, width, low, span)
	mask, cells = mask[done/blockRows:], cells[done*width:]
	switch width {
	case 1:
		keepRangePortable(mask, cells, uint8(low), uint8(span))
	case 2:
		keepRangePortable(mask, cellsAs[uint16](cells), uint16(low), uint16(span))
	case 4:
		keepRangePortable(mask, cellsAs[uint32](cells), uint32(low), uint32(span))
	default:
		keepRangePortable(mask, cellsAs[uint64](cells), low, span)
	}
}

func keepRangePortable[T cell](mask []uint64, cells []T, low, span T) {
	for w, word := range mask {
		if word == 0 {
			continue
		}
		var keep uint64
		rows := block(cells, w)
		for i := len(rows) - 1; i >= 0; i-- {
			keep = 2*keep + bit(rows[i]-low <= span)
		}
		mask[w] = word & keep
	}
}

// KeepByteSet keeps the rows, of width 1, where set[cell] != 0.
func KeepByteSet(mask []uint64, cells []byte, set *[256]byte) {
	mask = first(mask, maskWords(len(cells)))
	done := keepByteSetBlocks(mask, cells, set)
	keepByteSetPortable(mask[done/blockRows:], cells[done:], set)
}

func keepByteSetPortable(mask []uint64, cells []byte, set *[256]byte) {
	for w, word := range mask {
		if word == 0 {
			continue
		}
		var keep uint64
		rows := block(cells, w)
		for i := len(rows) - 1; i >= 0; i-- {
			keep = 2*keep + bit(set[rows[i]] != 0)
		}
		mask[w] = word & keep
	}
}

// KeepMembers keeps the rows where i = uint64(int64(cell)+offset) is below 64*len(bitmap) and bit i of bitmap is set.
// It is fastest for width 1, for bitmaps of up to 1,024 bits and for ascending keys.
func KeepMembers(mask []uint64, cells []byte, width int, offset int64, bitmap []uint64) {
	mask = first(mask, maskWords(countCells(cells, width)))
	if len(bitmap) == 0 {
		clear(mask)
		return
	}
	done := keepMembersBlocks(mask, cells, width, offset, bitmap)
	mask, cells = mask[done/blockRows:], cells[done*width:]
	switch width {
	case 1:
		keepMembersPortable(mask, cells, offset, bitmap)
	case 2:
		keepMembersPortable(mask, cellsAs[uint16](cells), offset, bitmap)
	case 4:
		keepMembersPortable(mask, cellsAs[uint32](cells), offset, bitmap)
	default:
		keepMembersPortable(mask, cellsAs[uint64](cells), offset, bitmap)
	}
}

func keepMembersPortable[T cell](mask []uint64, cells []T, offset int64, bitmap []uint64) {
	for w, word := range mask {
		var keep uint64
		for rows := block(cells, w); word != 0; word &= word - 1 {
			row := bits.TrailingZeros64(word)
			if i := uint64(rows[row]) + uint64(offset); i/64 < uint64(len(bitmap)) {
				keep |= bitmap[i/64] >> (i % 64) & 1 << (row % 64)
			}
		}
		mask[w] = keep
	}
}
