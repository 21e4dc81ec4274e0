package kernel

import "golang.org/x/sys/cpu"

//go:generate go run ./gen

// Each *Blocks function hands the front of a batch to the assembly of the active level and returns the number of rows
// it took. The calls are direct because slices passed through a function value would escape to the heap.

func detectLevel() Level {
	x := &cpu.X86
	switch {
	case !x.HasAVX2 || !x.HasBMI1 || !x.HasBMI2 || !x.HasPOPCNT:
		return Portable
	case x.HasAVX512F && x.HasAVX512BW && x.HasAVX512DQ && x.HasAVX512VL && x.HasAVX512VBMI && x.HasAVX512VBMI2:
		return AVX512
	}
	return AVX2
}

func positions(dst []uint32, mask []uint64) int {
	switch active {
	case AVX512:
		return positionsAVX512(dst, mask)
	case AVX2:
		return positionsAVX2(dst, mask)
	}
	return positionsPortable(dst, mask)
}

func keepRangeBlocks(mask []uint64, cells []byte, width int, low, span uint64) int {
	switch active {
	case AVX512:
		return keepRangeAVX512(mask, cells, width, low+span, span)
	case AVX2:
		return keepRangeAVX2(mask, cells, width, low+span, span)
	}
	return 0
}

func keepCompareBlocks(mask []uint64, a, b []int64, ordered bool, invert uint64) int {
	switch {
	case active == AVX512 && ordered:
		return keepGreaterAVX512(mask, a, b, invert)
	case active == AVX512:
		return keepEqualAVX512(mask, a, b, invert)
	case active == AVX2 && ordered:
		return keepGreaterAVX2(mask, a, b, invert)
	case active == AVX2:
		return keepEqualAVX2(mask, a, b, invert)
	}
	return 0
}

func decodeBlocks(dst []int64, cells []byte, width int, base int64) int {
	switch active {
	case AVX512:
		return decodeAVX512(dst, cells, width, base)
	case AVX2:
		return decodeAVX2(dst, cells, width, base)
	}
	return 0
}

func decodeMaskedBlocks(dst []int64, cells []byte, width int, base int64, mask []uint64) (done, count int) {
	switch active {
	case AVX512:
		return decodeMaskedAVX512(dst, cells, width, base, mask)
	case AVX2:
		return decodeMaskedAVX2(dst, cells, width, base, mask)
	}
	return 0, 0
}

// decodeAtBlocks has one routine for both levels, since scalar loads outrun the gather instructions.
func decodeAtBlocks(dst []int64, cells []byte, width int, base int64, positions []uint32, limit int) int {
	if active == Portable {
		return 0
	}
	return decodeAtAVX2(dst, cells, width, base, positions, limit)
}

func addBlocks(dst, a, b []int64) int {
	switch active {
	case AVX512:
		return addAVX512(dst, a, b)
	case AVX2:
		return addAVX2(dst, a, b)
	}
	return 0
}

func subBlocks(dst, a, b []int64) int {
	switch active {
	case AVX512:
		return subAVX512(dst, a, b)
	case AVX2:
		return subAVX2(dst, a, b)
	}
	return 0
}

func mulBlocks(dst, a, b []int64) int {
	switch active {
	case AVX512:
		return mulAVX512(dst, a, b)
	case AVX2:
		return mulAVX2(dst, a, b)
	}
	return 0
}

func mulAddConstBlocks(dst, a []int64, factor, addend int64) int {
	switch active {
	case AVX512:
		return mulAddConstAVX512(dst, a, factor, addend)
	case AVX2:
		return mulAddConstAVX2(dst, a, factor, addend)
	}
	return 0
}

func mulAddBlocks(dst, a []int64, factor int64, b []int64) int {
	switch active {
	case AVX512:
		return mulAddAVX512(dst, a, factor, b)
	case AVX2:
		return mulAddAVX2(dst, a, factor, b)
	}
	return 0
}

func sumBlocks(a []int64) (done int, sum int64) {
	switch active {
	case AVX512:
		return sumAVX512(a)
	case AVX2:
		return sumAVX2(a)
	}
	return 0, 0
}

func sumCellsBlocks(cells []byte, width int, mask []uint64) (done int, sum uint64) {
	if active == Portable {
		return 0, 0
	}
	return sumCellsAVX2(cells, width, mask)
}

func countMaskBlocks(mask []uint64) (done, count int) {
	if active == Portable {
		return 0, 0
	}
	return countMaskAVX2(mask)
}

func minMaxBlocks(a []int64) (done int, low, high int64) {
	switch active {
	case AVX512:
		return minMaxAVX512(a)
	case AVX2:
		return minMaxAVX2(a)
	}
	return 0, 0, 0
}

func hashBlocks(dst []uint64, a []int64) int {
	switch active {
	case AVX512:
		return hashAVX512(dst, a)
	case AVX2:
		return hashAVX2(dst, a)
	}
	return 0
}

func hashCombineBlocks(dst []uint64, a []int64) int {
	switch active {
	case AVX512:
		return hashCombineAVX512(dst, a)
	case AVX2:
		return hashCombineAVX2(dst, a)
	}
	return 0
}

// indexBlocks returns the first match, or else an offset before which there is none.
func indexBlocks(haystack []byte, needle string) (at int, found bool) {
	starts := len(haystack) - len(needle) + 1
	switch {
	case active == Portable || len(needle) == 0 || starts < blockRows:
		return 0, false
	case active == AVX512:
		return indexAVX512(haystack, needle, starts)
	}
	return indexAVX2(haystack, needle, starts)
}
