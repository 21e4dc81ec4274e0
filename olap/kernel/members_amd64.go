package kernel

// The assembly keeps bit numbers in 32-bit lanes and loads a window of windowWords from the bitmap.
const (
	maxBitmapWords = 1 << 32 / 64
	windowWords    = 16
)

// sparseRowsPerWord is the average number of live rows a block below which KeepMembers does not use the assembly.
const sparseRowsPerWord = 3

func keepByteSetBlocks(mask []uint64, cells []byte, set *[256]byte) int {
	if active == Portable {
		return 0
	}
	var packed [4]uint64
	packByteSetAVX2(&packed, set)
	return keepByteBitsBlocks(mask, cells, &packed)
}

func keepByteBitsBlocks(mask []uint64, cells []byte, set *[4]uint64) int {
	if active == AVX512 {
		return keepByteBitsAVX512(mask, cells, set)
	}
	return keepByteBitsAVX2(mask, cells, set)
}

func keepMembersBlocks(mask []uint64, cells []byte, width int, offset int64, bitmap []uint64) int {
	if active == Portable || len(bitmap) > maxBitmapWords {
		return 0
	}
	if width == 1 {
		var reachable [4]uint64
		for w := range reachable {
			reachable[w] = bitsFrom(bitmap, offset+64*int64(w))
		}
		return keepByteBitsBlocks(mask, cells, &reachable)
	}
	// With so few live rows, the work spent on each block costs more than the twin's loop over them.
	if CountMask(mask) < sparseRowsPerWord*len(mask) {
		return 0
	}

	size := 64 * int64(len(bitmap))
	low, high := -offset, size-1-offset
	if width < 8 {
		// A narrow range would wrap sooner than the sum does, so cut it to the values that a cell can hold.
		largest := int64(1)<<(8*width) - 1
		if offset >= size || offset < -largest {
			clear(mask)
			return 0
		}
		low, high = max(low, 0), min(high, largest)
	}

	if len(bitmap) < windowWords {
		var padded [windowWords]uint64
		copy(padded[:], bitmap)
		bitmap = padded[:]
	}
	lastBit := uint64(64*len(bitmap) - 1)
	if active == AVX512 {
		keepMembersAVX512(mask, cells, width, uint64(offset), bitmap, lastBit)
	} else {
		keepMembersAVX2(mask, cells, width, uint64(offset), bitmap, lastBit)
	}
	// Coming second, the range finds the cells in the cache and passes over the blocks that are empty by now.
	return keepRangeBlocks(mask, cells, width, uint64(low), uint64(high-low))
}

// bitsFrom returns the 64 bits of bitmap from start on. Bits outside the bitmap are zero.
func bitsFrom(bitmap []uint64, start int64) uint64 {
	word := func(w int64) uint64 {
		if uint64(w) < uint64(len(bitmap)) {
			return bitmap[w]
		}
		return 0
	}
	w, shift := start>>6, uint(start&63)
	return word(w)>>shift | word(w+1)<<(64-shift)
}
