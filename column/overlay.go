package column

import (
	"math"
	"weak"

	"ankerdb/cache"
	"ankerdb/types"
)

const (
	// overlayShare is the reciprocal of the share of a frame's size that its overlay may reach.
	overlayShare = 16
	// overlayCellBytes is about what an entry of overlay.cells takes.
	overlayCellBytes = 32
)

// overlay holds writes to an evicted frame, so that many of them share the cost of loading it and writing it back.
//
// The frame's contents are its image with the overlay on top. Loading applies the overlay but keeps it, and the image
// with it, since other readers may be using both. Only a writer, who has no reader beside it, changes or drops an overlay.
type overlay struct {
	cells map[uint16]uint64
	// heap continues the image's heap.
	heap []byte
	// bytes is the overlay's size. promised is what it would be after all the writes that were prepared.
	bytes, promised int
}

// apply patches a segment's cells, which start at the row first.
func (o *overlay) apply(s *Segment, first int) {
	rows := s.Rows()
	for row, cell := range o.cells {
		if at := int(row) - first; at >= 0 && at < rows {
			s.setCell(at, cell)
		}
	}
}

func (f *frame) dropOverlay() {
	if f.overlay.bytes > 0 {
		f.column.cache.Postpone(-f.overlay.bytes)
	}
	f.overlay = overlay{}
}

func overlayBytes(v types.Value) int { return overlayCellBytes + len(v.Bytes) }

// imageUnder returns the frame's image if an overlay of that size may take v as well, or else nil.
func (f *frame) imageUnder(size int, v types.Value) *cache.Image {
	if !f.IsEvicted() || !f.keepsEncoding(v) {
		return nil
	}
	saved := f.Bypass()
	if saved == nil || size+overlayBytes(v) > saved.Size()/overlayShare || !f.column.cache.MayPostpone(saved) {
		return nil
	}
	return saved
}

// keepsEncoding reports whether v is sure to have a cell without a change to the others.
func (f *frame) keepsEncoding(v types.Value) bool {
	switch s := &f.column.segments[f.index]; {
	case v.Null:
		return true
	case s.Dictionary != nil:
		return s.Width >= 4 && s.Base == 0 && f.heapBytes < math.MaxInt32
	case s.Width == maxWidth:
		return uint64(v.Word) != s.NullCell
	default:
		return v.Word >= s.Base && uint64(v.Word-s.Base) < s.NullCell
	}
}

// PrepareSet is Unshare for a write of v alone. It may leave the segment evicted, and then checks only the row's pages.
// It panics if they cannot be read.
func (c *Column) PrepareSet(row int, v types.Value) error {
	if f := c.frameOf(row / SegmentRows); f != nil {
		if saved := f.imageUnder(max(f.overlay.promised, f.overlay.bytes), v); saved != nil {
			f.overlay.promised += overlayBytes(v)
			f.savedImage(saved, c.segments[f.index], row%SegmentRows)
			return nil
		}
	}
	return c.Unshare(row)
}

// postpone tries to put a write into the overlay. An evicted frame has no mirror to tell.
func (f *frame) postpone(s *Segment, row int, v types.Value) bool {
	o := &f.overlay
	saved := f.imageUnder(o.bytes, v)
	if saved == nil {
		return false
	}
	word := v.Word
	if s.Dictionary != nil {
		if old := f.savedImage(saved, *s, row); old.InBytes {
			s.deadBytes += len(old.Bytes) + 1
		}
		if !v.Null {
			word = f.internInOverlay(f.column.Type.Pack(v))
		}
	}
	if o.cells == nil {
		o.cells = map[uint16]uint64{}
	}
	o.cells[uint16(row)] = s.encode(word, v.Null)
	o.bytes += overlayBytes(v)
	f.column.cache.Postpone(overlayBytes(v))
	return true
}

func (f *frame) internInOverlay(packed string) int64 {
	before := len(f.overlay.heap)
	tail := Segment{Dictionary: f.column.dictionary, Heap: f.overlay.heap}
	word := tail.intern(packed)
	if word < DictionaryLimit {
		return word
	}
	word += int64(f.heapBytes - before)
	f.overlay.heap, f.heapBytes = tail.Heap, f.heapBytes+len(tail.Heap)-before
	f.lentMu.Lock()
	defer f.lentMu.Unlock()
	f.lent = weak.Pointer[byte]{}
	return word
}
