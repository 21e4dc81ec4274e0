package column

import (
	"encoding/binary"
	"unsafe"

	"ankerdb/types"
)

const (
	// SegmentRows is the unit of encoding, zone maps and rewiring.
	SegmentRows = 1 << 16
	// DictionaryLimit bounds a column's dictionary. A string's word below it is a dictionary code.
	DictionaryLimit = 1 << 14
)

// Segment is a run of one column's rows under one encoding.
//
// Each row has a cell: an unsigned little-endian integer of Width bytes. A cell equal to NullCell
// is NULL if HasNulls is set. Any other cell stands for the word cell+Base, with no wrap-around
// unless Width is 8, where Base is 0 and the cell is the word itself. For a word type the word
// is the value. For other types it refers to the packed bytes: see BytesOf.
//
// Rows that no reader sees still hold valid cells.
type Segment struct {
	Cells    []byte
	Width    int
	Base     int64
	NullCell uint64
	HasNulls bool
	// Min and Max bound the words. They are the zone map, and Min > Max if all rows are NULL.
	Min, Max int64

	// Dictionary is nil for a word type.
	Dictionary *Dictionary
	// Codes is the dictionary's contents, by code, when the segment was read. A later read may see more.
	Codes []string
	// Heap holds the strings outside the dictionary, each behind its length as a uvarint,
	// with dead ones among them. The word DictionaryLimit+n refers to the entry at offset n.
	Heap []byte
	// Restored holds old strings that were put back for one reader. The word -1-n refers to entry n.
	Restored []string

	deadBytes int // of Heap
}

// Rows returns the number of rows.
func (s *Segment) Rows() int { return len(s.Cells) / s.Width }

// LargestCell returns the cell with all bits set.
func (s *Segment) LargestCell() uint64 { return ^uint64(0) >> (64 - 8*s.Width) }

// Storable narrows a range of words to those that the cells may hold.
func (s *Segment) Storable(low, high int64) (int64, int64) {
	low, high = max(low, s.Min), min(high, s.Max)
	if s.Width < 8 {
		if low = max(low, s.Base); low <= high && uint64(high-s.Base) > s.LargestCell() {
			high = s.Base + int64(s.LargestCell())
		}
	}
	return low, high
}

// IsCoded reports whether every word of a string segment is a dictionary code.
func (s *Segment) IsCoded() bool { return s.Min >= 0 && s.Max < DictionaryLimit }

// Cell returns a row's cell.
func (s *Segment) Cell(row int) uint64 {
	switch s.Width {
	case 1:
		return uint64(s.Cells[row])
	case 2:
		return uint64(binary.LittleEndian.Uint16(s.Cells[2*row:]))
	case 4:
		return uint64(binary.LittleEndian.Uint32(s.Cells[4*row:]))
	}
	return binary.LittleEndian.Uint64(s.Cells[8*row:])
}

// Word returns a row's word, or false for NULL.
func (s *Segment) Word(row int) (int64, bool) {
	cell := s.Cell(row)
	return int64(cell) + s.Base, !s.HasNulls || cell != s.NullCell
}

// BytesOf returns what a word refers to. The string is never overwritten, so it may be kept.
func (s *Segment) BytesOf(word int64) string {
	if uint64(word) < DictionaryLimit {
		return s.Codes[word]
	}
	if word < 0 {
		return s.Restored[-1-word]
	}
	return heapEntry(s.Heap, word)
}

func heapEntry(heap []byte, word int64) string {
	entry := heap[word-DictionaryLimit:]
	length, skip := uint64(entry[0]), 1
	if length >= 0x80 {
		length, skip = binary.Uvarint(entry)
	}
	return unsafe.String(unsafe.SliceData(entry[skip:]), length)
}

// Value returns a row's value, given the column's type.
func (s *Segment) Value(t types.Type, row int) types.Value {
	word, ok := s.Word(row)
	switch {
	case !ok:
		return types.Null
	case s.Dictionary == nil:
		return t.FromWord(word)
	}
	return t.Unpack(s.BytesOf(word))
}
