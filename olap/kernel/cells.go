package kernel

import "unsafe"

// cell is the type of one stored value.
type cell interface {
	uint8 | uint16 | uint32 | uint64
}

// cellsAs views bytes as cells. It relies on a little-endian processor that allows unaligned loads.
func cellsAs[T cell](cells []byte) []T {
	var zero T
	n := len(cells) / int(unsafe.Sizeof(zero))
	if n == 0 {
		return nil
	}
	return unsafe.Slice((*T)(unsafe.Pointer(&cells[0])), n)
}

// countCells returns the number of whole cells and rejects a width that no kernel handles.
func countCells(cells []byte, width int) int {
	switch width {
	case 1:
		return len(cells)
	case 2:
		return len(cells) / 2
	case 4:
		return len(cells) / 4
	case 8:
		return len(cells) / 8
	}
	panic("kernel: cell width must be 1, 2, 4 or 8")
}

// first returns s[:n]. Unlike slicing, it checks n against the length and not the capacity.
func first[T any](s []T, n int) []T {
	if len(s) < n {
		panic("kernel: slice is too short for the batch")
	}
	return s[:n]
}

// bytesOf views values as cells of width 8.
func bytesOf(values []int64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), 8*len(values))
}
