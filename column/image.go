package column

import (
	"ankerdb/types"
	"ankerdb/vmem"
)

// Image is a row's value in a form that outlasts re-encoding and compaction: NULL,
// a word (which may be a dictionary code), or the bytes of a string outside the dictionary.
type Image struct {
	Word    int64
	Bytes   string
	Null    bool
	InBytes bool
}

// Image returns a row's image.
func (c *Column) Image(row int) Image {
	s := &c.segments[row/SegmentRows]
	if f := c.frameOf(row / SegmentRows); f != nil {
		return f.image(s, row%SegmentRows)
	}
	word, present := s.Word(row % SegmentRows)
	return s.imageOf(word, present, s.Heap)
}

// Prefetch announces a read or a write of a row, so that the waits for the memory of several columns overlap.
func (c *Column) Prefetch(row int) {
	if f := c.frameOf(row / SegmentRows); f != nil && f.IsEvicted() {
		return
	}
	s := &c.segments[row/SegmentRows]
	if offset := row % SegmentRows * s.Width; offset < len(s.Cells) {
		vmem.Prefetch(&s.Cells[offset])
	}
}

func (s *Segment) imageOf(word int64, present bool, heap []byte) Image {
	switch {
	case !present:
		return Image{Null: true}
	case s.Dictionary != nil && word >= DictionaryLimit:
		return Image{Bytes: heapEntry(heap, word), InBytes: true}
	}
	return Image{Word: word}
}

// Resolve returns the value of one of the column's images.
func (c *Column) Resolve(image Image) types.Value {
	switch {
	case image.Null:
		return types.Null
	case image.InBytes:
		return c.Type.Unpack(image.Bytes)
	case c.dictionary != nil:
		return c.Type.Unpack(c.dictionary.strings[image.Word])
	}
	return c.Type.FromWord(image.Word)
}

// ImageOf returns an image of any value of the column's type, without storing it.
func (c *Column) ImageOf(v types.Value) Image {
	if v.Null || c.dictionary == nil {
		return Image{Word: v.Word, Null: v.Null}
	}
	packed := c.Type.Pack(v)
	if code, ok := c.dictionary.find(packed); ok {
		return Image{Word: code}
	}
	return Image{Bytes: packed, InBytes: true}
}

// Restore puts an image into a reader's own copy of a segment.
func (s *Segment) Restore(row int, image Image) {
	if image.InBytes {
		s.Restored = append(s.Restored, image.Bytes)
		image.Word = -int64(len(s.Restored))
	}
	s.put(row, image.Word, image.Null)
}
