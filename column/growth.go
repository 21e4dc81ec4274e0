package column

import (
	"ankerdb/types"
	"ankerdb/vmem"
)

// HeapGrowth returns what the column allocates at once to take that many bytes of strings into a row's segment.
func (c *Column) HeapGrowth(row, bytes int) int {
	if c.dictionary == nil {
		return 0
	}
	if index := row / SegmentRows; index < len(c.segments) {
		return vmem.GrowthOf(c.segments[index].Heap, bytes+lengthBytes)
	}
	return bytes
}

// lengthBytes is the most that a string's length takes in a heap.
const lengthBytes = 5

// HeapBytesAt returns the length of a row's string if that is outside the dictionary, and else 0.
func (c *Column) HeapBytesAt(row int) int {
	if c.dictionary == nil {
		return 0
	}
	s := &c.segments[row/SegmentRows]
	if word, ok := s.Word(row % SegmentRows); ok && word >= DictionaryLimit {
		return len(s.BytesOf(word))
	}
	return 0
}

// RowGrowth returns the bytes of a row's strings, and what appending the row allocates at once.
func (s *Store) RowGrowth(row []types.Value) (bytes, growth int) {
	for ordinal := range row {
		if n := len(row[ordinal].Bytes); n > 0 {
			c := s.Columns[ordinal]
			bytes, growth = bytes+n, growth+c.HeapGrowth(c.rows, n)
		}
	}
	return bytes, growth
}

// BatchGrowth is RowGrowth for a batch of each column.
func (s *Store) BatchGrowth(batches []Batch) (bytes, growth int) {
	for ordinal := range batches {
		c, n := s.Columns[ordinal], 0
		for _, packed := range batches[ordinal].Bytes {
			n += len(packed) + 1
		}
		bytes, growth = bytes+n, growth+c.HeapGrowth(c.rows, n)
	}
	return bytes, growth
}

// Vacate gives up the strings of rows that nobody can see any more.
func (c *Column) Vacate(rows []uint32) {
	if c.dictionary == nil {
		return
	}
	for _, row := range rows {
		if c.HeapBytesAt(int(row)) > 0 && c.Unshare(int(row)) == nil {
			index, offset := int(row/SegmentRows), int(row%SegmentRows)
			c.segments[index].release(offset)
			c.segments[index].put(offset, 0, true)
			for _, m := range c.mirrors {
				m.noteWrite(index, offset, false)
			}
		}
	}
	for index := range c.segments {
		s := &c.segments[index]
		if s.deadBytes > max(leastWaste, len(s.Heap)/16) && vmem.Fits(vmem.Removal, len(s.Heap)-s.deadBytes) && c.Unshare(index*SegmentRows) == nil {
			s.compact()
			for _, m := range c.mirrors {
				m.noteWrite(index, 0, true)
			}
		}
	}
}
