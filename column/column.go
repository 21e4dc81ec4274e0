// Package column stores a table's values column by column, in segments with narrow, updatable encodings.
//
// A column is one contiguous range in which each segment has a slot wide enough for any encoding.
// Only the cells in use touch pages, so the rest costs address space alone. Small columns stay on the
// Go heap and cost no mapping. Nothing here locks: a column's owner keeps writers and readers apart,
// except for the readers of a Mirror, whom no write to the column disturbs.
//
// With a cache, full segments may be evicted at any time. A method that cannot get one back and returns no error
// panics with a *sqlstate.Error.
package column

import (
	"sync"

	"ankerdb/cache"
	"ankerdb/types"
	"ankerdb/vmem"
)

const (
	// SmallRows is the most rows that a column keeps on the Go heap.
	SmallRows = 4096
	slotBytes = SegmentRows * maxWidth
	// firstSlots and growthFactor keep the extents of a column, and so its mappings, few.
	firstSlots   = 4
	growthFactor = 4
)

// Column is the newest state of one column.
type Column struct {
	Type types.Type

	backend    vmem.Backend
	region     vmem.Region // nil while the column is small
	memory     []byte
	segments   []Segment
	rows       int
	dictionary *Dictionary
	mirrors    []*Mirror

	// cache is nil if nothing may be evicted. Otherwise every segment but the last has a frame.
	cache  *cache.Cache
	frames []*frame
	// moving is held while memory changes, and shared by the cache while it uses that.
	moving sync.RWMutex
}

// New returns an empty column.
func New(t types.Type, backend vmem.Backend) *Column {
	c := &Column{Type: t, backend: backend}
	if !t.IsWord() {
		c.dictionary = &Dictionary{}
	}
	return c
}

// Rows returns the number of rows.
func (c *Column) Rows() int { return c.rows }

func (c *Column) frameOf(index int) *frame {
	if index < len(c.frames) {
		return c.frames[index]
	}
	return nil
}

// segment returns the current state of a segment. If that has a frame, its cells and heap are valid only while it is fixed.
func (c *Column) segment(index int) Segment {
	s := c.segments[index]
	if c.dictionary != nil {
		s.Codes = c.dictionary.strings
	}
	if f := c.frameOf(index); f != nil {
		if heap := f.heap.Load(); heap != nil {
			s.Heap = *heap
		}
	}
	return s
}

// View lends the current state of a segment.
func (c *Column) View(index int, read func(s *Segment)) {
	f := c.frameOf(index)
	if f == nil {
		read(new(c.segment(index)))
		return
	}
	buffer := segmentBuffers.Get().(*[slotBytes]byte)
	defer segmentBuffers.Put(buffer)
	s := c.segment(index)
	s.Cells, s.Heap = f.copyRows(&s, 0, SegmentRows, buffer[:])
	read(&s)
}

var segmentBuffers = sync.Pool{New: func() any { return new([slotBytes]byte) }}

// Value returns a row's value.
func (c *Column) Value(row int) types.Value { return c.Resolve(c.Image(row)) }

// slot returns the memory of a segment.
func slot(memory []byte, index int) []byte {
	start := index * slotBytes
	end := min(start+slotBytes, len(memory))
	return memory[start:end:end]
}

// Reserve makes room for more rows, so that appending them cannot fail.
func (c *Column) Reserve(more int) error {
	if c.rows%SegmentRows != 0 {
		if err := c.Unshare(c.rows - 1); err != nil {
			return err
		}
	}
	needed := (c.rows + more) * maxWidth
	if needed <= len(c.memory) {
		return nil
	}
	c.moving.Lock()
	defer c.moving.Unlock()
	memory, err := c.largerMemory(needed)
	if err != nil {
		return err
	}
	c.memory = memory
	for i := range c.segments {
		s := &c.segments[i]
		s.Cells = slot(memory, i)[:len(s.Cells)]
	}
	return nil
}

func (c *Column) largerMemory(needed int) ([]byte, error) {
	if needed <= SmallRows*maxWidth {
		memory := make([]byte, min(2*needed, SmallRows*maxWidth))
		copy(memory, c.memory)
		return memory, nil
	}
	size := max(len(c.memory), firstSlots*slotBytes)
	for size < needed {
		size *= growthFactor
	}
	if c.region != nil {
		err := c.region.Grow(size)
		return c.region.Bytes(), err
	}
	region, err := c.backend.NewRegion(size)
	if err != nil {
		return nil, err
	}
	c.region = region
	if c.rows > 0 {
		copy(region.Bytes(), c.segments[0].Cells)
	}
	return region.Bytes(), nil
}

// Unshare gives each mirror its own copy of the row's segment, and loads it if it is evicted. Then a write
// to the row cannot fail, unless the segment is evicted again and the swap file has become unreadable meanwhile.
func (c *Column) Unshare(row int) error {
	if f := c.frameOf(row / SegmentRows); f != nil {
		if _, resident := f.Peek(); !resident {
			if err := f.Fix(); err != nil {
				return err
			}
			f.Unfix()
		}
	}
	for _, m := range c.mirrors {
		if err := m.detach(row / SegmentRows); err != nil {
			return err
		}
	}
	return nil
}

// Set overwrites a row, after Unshare or PrepareSet.
func (c *Column) Set(row int, v types.Value) {
	index, offset := row/SegmentRows, row%SegmentRows
	s := &c.segments[index]
	if f := c.frameOf(index); f != nil {
		if f.postpone(s, offset, v) {
			return
		}
		f.beginChange(s)
		defer f.endChange(s)
	}
	if c.dictionary != nil {
		s.release(offset)
	}
	s.put(offset, c.wordFor(s, v), v.Null)
	compacted := s.wastesHeap()
	if compacted {
		s.compact()
	}
	for _, m := range c.mirrors {
		m.noteWrite(index, offset, compacted)
	}
}

func (c *Column) wordFor(s *Segment, v types.Value) int64 {
	if c.dictionary == nil || v.Null {
		return v.Word
	}
	return s.intern(c.Type.Pack(v))
}

// tail returns the segment that takes the next row.
func (c *Column) tail() *Segment {
	index := c.rows / SegmentRows
	if index == len(c.segments) {
		s := emptySegment(slot(c.memory, index), c.dictionary)
		if index > 0 && c.dictionary != nil {
			// Segments are alike, so sizing the heap after the last one spares both regrowth and slack.
			previous := &c.segments[index-1]
			previous.trimHeap()
			s.Heap = vmem.NewBytes(0, min(len(previous.Heap)+len(previous.Heap)/32, largestPresizedHeap))
		}
		if index > 0 && c.cache != nil {
			c.frames = append(c.frames, c.enrol(index-1))
		}
		c.segments = append(c.segments, s)
	}
	return &c.segments[index]
}

// Append adds a row, after Reserve.
func (c *Column) Append(v types.Value) {
	s := c.tail()
	s.appendWord(c.wordFor(s, v), v.Null)
	c.rows++
}

// AppendBatch adds rows, after Reserve.
func (c *Column) AppendBatch(b *Batch) {
	var words [2048]int64
	for done, total := 0, b.Len(); done < total; {
		s := c.tail()
		if len(s.Cells) == 0 && c.rows > 0 {
			// A bulk load will fill this segment like the last, and one call is cheaper than a fault for each page.
			vmem.Populate(s.Cells[:len(c.segments[len(c.segments)-2].Cells)])
		}
		n := min(total-done, SegmentRows-s.Rows())
		var run []int64
		if c.dictionary == nil {
			run = b.Words[done : done+n]
		} else {
			n = min(n, len(words))
			run = words[:n]
			for i, packed := range b.Bytes[done : done+n] {
				if !b.IsNull(done + i) {
					run[i] = s.intern(packed)
				}
			}
		}
		if len(b.Nulls) == 0 {
			s.appendWords(run)
		} else {
			for i, word := range run {
				s.appendWord(word, b.Nulls[done+i])
			}
		}
		done, c.rows = done+n, c.rows+n
	}
}

// Zone returns the zone map of a row's segment.
func (c *Column) Zone(row int) (low, high int64) {
	s := &c.segments[row/SegmentRows]
	return s.Min, s.Max
}

// Bounds returns the least and greatest word of the zone maps.
func (c *Column) Bounds() (low, high int64) {
	bounds := emptySegment(nil, nil)
	for i := range c.segments {
		bounds.Min, bounds.Max = min(bounds.Min, c.segments[i].Min), max(bounds.Max, c.segments[i].Max)
	}
	return bounds.Min, bounds.Max
}

// Clear removes all rows and releases any mapping. No mirror may be read afterwards.
func (c *Column) Clear() {
	for _, f := range c.frames {
		if f != nil { // a load may have failed
			f.Retire()
			f.dropOverlay()
		}
	}
	c.frames = nil
	if c.region != nil {
		c.region.Release()
		c.region, c.memory = nil, nil
	}
	clear(c.segments)
	c.segments, c.rows = c.segments[:0], 0
	if c.dictionary != nil && len(c.dictionary.strings) > 0 {
		c.dictionary = &Dictionary{}
	}
}
