package vector

import (
	"iter"
	"math/bits"
	"unsafe"

	"ankerdb/olap/kernel"
)

// Mask has one bit for each row of a batch. The bits past the last row are zero.
type Mask [Size / 64]uint64

// Fill selects exactly the first n rows.
func (m *Mask) Fill(n int) {
	*m = Mask{}
	kernel.FillMask(m[:], n)
}

// Set selects a row.
func (m *Mask) Set(row int) { m[row>>6] |= 1 << (row & 63) }

// SetIf selects a row if the verdict is true, without a branch.
func (m *Mask) SetIf(row int, verdict bool) { m[row>>6] |= uint64(Bit(verdict)) << (row & 63) }

// Has reports whether a row is selected.
func (m *Mask) Has(row int) bool { return m[row>>6]>>(row&63)&1 != 0 }

// IsEmpty reports whether no row is selected.
func (m *Mask) IsEmpty() bool { return *m == Mask{} }

// Count returns the number of selected rows.
func (m *Mask) Count() int { return kernel.CountMask(m[:]) }

// First returns the first selected row, or Size if there is none.
func (m *Mask) First() int {
	for row := range m.Rows() {
		return row
	}
	return Size
}

// Add selects the rows of o too.
func (m *Mask) Add(o *Mask) {
	for w := range m {
		m[w] |= o[w]
	}
}

// Remove drops the rows of o.
func (m *Mask) Remove(o *Mask) {
	for w := range m {
		m[w] &^= o[w]
	}
}

// RemoveNulls drops the rows that are NULL in v.
func (m *Mask) RemoveNulls(v *Vector) {
	if v.Nulls != nil {
		kernel.KeepRange(m[:], Cells(v.Nulls), 1, 0, 0)
	}
}

// Positions lists the selected rows in buffer, which must have capacity Size.
func (m *Mask) Positions(buffer []uint32) []uint32 {
	return buffer[:kernel.Positions(buffer[:Size], m[:])]
}

// Rows yields the selected rows in order.
func (m *Mask) Rows() iter.Seq[int] {
	return func(yield func(int) bool) {
		for w, word := range m {
			for ; word != 0; word &= word - 1 {
				if !yield(w<<6 + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

// Bit turns a verdict into 0 or 1. It compiles without a branch.
func Bit(verdict bool) int {
	if verdict {
		return 1
	}
	return 0
}

// Cells views values as the bytes that kernels take.
func Cells[T bool | uint32 | int64 | uint64](values []T) []byte {
	var zero T
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*int(unsafe.Sizeof(zero)))
}

var ascending = func() (rows [Size]uint32) {
	Count(rows[:], 0)
	return rows
}()

// AllRows lists the first n rows of a batch. The result must not be changed.
func AllRows(n int) []uint32 { return ascending[:n:n] }

// Count fills dst with consecutive numbers and returns it.
func Count(dst []uint32, from int) []uint32 {
	for i := range dst {
		dst[i] = uint32(from + i)
	}
	return dst
}
