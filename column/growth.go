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
	if f := c.frameOf(row / SegmentRows); f != nil {
		if heap := f.heap.Load(); heap != nil {
			return vmem.GrowthOf(*heap, bytes+lengthBytes)
		}
		return f.heapBytes + bytes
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
	return len(c.Image(row).Bytes)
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

// Vacate gives up the strings of rows that nobody can see any more, in the segments that are in memory.
func (c *Column) Vacate(rows []uint32) {
	if c.dictionary == nil {
		return
	}
	for _, row := range rows {
		index, offset := int(row/SegmentRows), int(row%SegmentRows)
		if !c.isEvicted(index) && c.HeapBytesAt(int(row)) > 0 && c.Unshare(int(row)) == nil {
			c.change(index, offset, false, func(s *Segment) {
				s.release(offset)
				s.put(offset, 0, true)
			})
		}
	}
	for index := range c.segments {
		dead, heap := c.segments[index].deadBytes, c.heapBytes(index)
		if dead > max(leastWaste, heap/16) && !c.isEvicted(index) && vmem.Fits(vmem.Removal, heap-dead) && c.Unshare(index*SegmentRows) == nil {
			c.change(index, 0, true, (*Segment).compact)
		}
	}
}

// change is a write to one row of a segment or to every row, after Unshare.
func (c *Column) change(index, row int, everyRow bool, write func(s *Segment)) {
	s := &c.segments[index]
	if f := c.frameOf(index); f != nil {
		f.beginChange(s)
		defer f.endChange(s)
	}
	write(s)
	for _, m := range c.mirrors {
		m.noteWrite(index, row, everyRow)
	}
}

func (c *Column) isEvicted(index int) bool {
	f := c.frameOf(index)
	return f != nil && f.IsEvicted()
}

func (c *Column) heapBytes(index int) int {
	if f := c.frameOf(index); f != nil {
		return f.heapBytes
	}
	return len(c.segments[index].Heap)
}
