package column

import (
	"encoding/binary"
	"errors"
	"io"
	"sync"

	"ankerdb/vmem"
)

// segmentHeader precedes a stored segment's cells, which its heap follows.
type segmentHeader struct {
	Rows      uint32
	Width     uint8
	HasNulls  bool
	_         uint16
	Base      int64
	NullCell  uint64
	Min, Max  int64
	DeadBytes uint64
}

var (
	headerBytes = binary.Size(segmentHeader{})
	errLayout   = errors.New("the segment's layout is impossible")
)

// Encoded returns the parts of a segment's stored form. They share its memory.
func (s *Segment) Encoded() [][]byte {
	if len(s.Restored) > 0 || s.wastesHeap() {
		own := *s
		own.Cells = append(make([]byte, 0, s.Rows()*maxWidth), s.Cells...)
		own.compact()
		s = &own
	}
	return [][]byte{s.header(), s.Cells, s.Heap}
}

func (s *Segment) header() []byte {
	header, _ := binary.Append(nil, binary.LittleEndian, segmentHeader{ // fails only for a type without a fixed size
		Rows: uint32(s.Rows()), Width: uint8(s.Width), HasNulls: s.HasNulls,
		Base: s.Base, NullCell: s.NullCell, Min: s.Min, Max: s.Max, DeadBytes: uint64(s.deadBytes),
	})
	return header
}

// Codes returns the dictionary's contents, if the column has one.
func (c *Column) Codes() []string {
	if c.dictionary == nil {
		return nil
	}
	return c.dictionary.strings
}

// EncodeCodes returns a dictionary's stored form: each string behind its length in one byte.
func EncodeCodes(codes []string) (encoded []byte) {
	for _, s := range codes {
		encoded = append(append(encoded, byte(len(s))), s...)
	}
	return encoded
}

// LoadCodes fills an empty column's dictionary.
func (c *Column) LoadCodes(r io.Reader, _ int64) error {
	encoded, err := io.ReadAll(r)
	for err == nil && len(encoded) > 0 {
		end := 1 + int(encoded[0])
		if c.dictionary == nil || end > len(encoded) || !c.Type.CanUnpack(string(encoded[1:end])) {
			return errors.New("the dictionary's layout is impossible")
		}
		next := len(c.dictionary.strings)
		if code, ok := c.dictionary.code(string(encoded[1:end])); !ok || int(code) != next {
			return errors.New("the dictionary holds a string that it should not")
		}
		encoded = encoded[end:]
	}
	return err
}

// StartLoad gives an empty column its length. LoadSegment must then fill each segment.
func (c *Column) StartLoad(rows int) error {
	if err := c.Reserve(rows); err != nil {
		return err
	}
	c.rows, c.segments = rows, make([]Segment, SegmentsFor(rows))
	if c.cache != nil && rows > 0 {
		c.frames = make([]*frame, len(c.segments)-1)
	}
	return nil
}

// SegmentsFor returns the number of segments that hold that many rows.
func SegmentsFor(rows int) int { return (rows + SegmentRows - 1) / SegmentRows }

const copyBufferSize = 128 << 10

var copyBuffers = sync.Pool{New: func() any { return new([copyBufferSize]byte) }}

// LoadSegment reads a segment's stored form, after LoadCodes. Different segments may be loaded at once.
func (c *Column) LoadSegment(index int, r io.Reader, length int64) error {
	var h segmentHeader
	if err := binary.Read(r, binary.LittleEndian, &h); err != nil {
		return err
	}
	width := int(h.Width)
	cellBytes := int(h.Rows) * width
	heapBytes := int(length) - headerBytes - cellBytes
	switch {
	case int(h.Rows) != min(SegmentRows, c.rows-index*SegmentRows), heapBytes < 0, c.dictionary == nil && heapBytes > 0:
		return errLayout
	case width == maxWidth && h.Base == 0:
	case width != 1 && width != 2 && width != 4, h.NullCell != 1<<(8*width)-1:
		return errLayout
	}
	s := Segment{
		Cells: slot(c.memory, index)[:cellBytes], Width: width, Base: h.Base, NullCell: h.NullCell, HasNulls: h.HasNulls, Min: h.Min, Max: h.Max,
		Dictionary: c.dictionary, Heap: vmem.NewBytes(heapBytes, heapBytes), deadBytes: int(min(h.DeadBytes, uint64(heapBytes))),
	}
	// Writers take any word within the bounds to fit the cells.
	if width < maxWidth && s.Min <= s.Max && (s.Min < s.Base || uint64(s.Max-s.Base) >= s.NullCell) {
		return errLayout
	}
	var err error
	if c.region == nil {
		_, err = io.ReadFull(r, s.Cells)
	} else {
		buffer := copyBuffers.Get().(*[copyBufferSize]byte)
		defer copyBuffers.Put(buffer)
		_, err = io.CopyBuffer(io.NewOffsetWriter(c.region, int64(index*slotBytes)), io.LimitReader(r, int64(cellBytes)), buffer[:])
	}
	if err != nil {
		return err
	}
	if _, err := io.ReadFull(r, s.Heap); err != nil {
		return err
	}
	c.segments[index] = s
	if err := c.checkStrings(index); err != nil {
		return err
	}
	if index < len(c.frames) {
		c.frames[index] = c.enrol(index)
	}
	return nil
}

// Verify checks that every cell lies within its zone map and refers to a whole string.
func (c *Column) Verify() (err error) {
	for index := 0; index < len(c.segments) && err == nil; index++ {
		c.View(index, func(s *Segment) { err = s.verify() })
	}
	return err
}

func (s *Segment) verify() error {
	for row := range s.Rows() {
		word, ok := s.Word(row)
		if ok && (word < s.Min || word > s.Max || s.Dictionary != nil && !s.refersToString(word)) {
			return errors.New("a cell is outside its segment's bounds")
		}
	}
	return nil
}

func (s *Segment) refersToString(word int64) bool {
	if word < DictionaryLimit {
		return word >= 0 && int(word) < len(s.Codes)
	}
	entry := s.Heap[min(int(word-DictionaryLimit), len(s.Heap)):]
	length, skip := binary.Uvarint(entry)
	return skip > 0 && length <= uint64(len(entry)-skip)
}
