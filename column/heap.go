package column

import (
	"encoding/binary"
	"slices"
)

const (
	// leastWaste is the dead bytes below which compacting a heap is not worth a pass over its segment.
	leastWaste          = 16 << 10
	largestPresizedHeap = 16 << 20
)

// intern returns the word for a string, which it copies into the dictionary or the heap.
func (s *Segment) intern(packed string) int64 {
	if code, ok := s.Dictionary.code(packed); ok {
		return code
	}
	return s.appendToHeap(packed)
}

func (s *Segment) appendToHeap(packed string) int64 {
	word := DictionaryLimit + int64(len(s.Heap))
	s.Heap = append(binary.AppendUvarint(s.Heap, uint64(len(packed))), packed...)
	return word
}

// release counts the row's string as dead.
func (s *Segment) release(row int) {
	if word, ok := s.Word(row); ok && word >= DictionaryLimit {
		s.deadBytes += len(s.BytesOf(word)) + 1
	}
}

func (s *Segment) wastesHeap() bool {
	return s.deadBytes > max(leastWaste, s.Rows()) && s.deadBytes > len(s.Heap)/2
}

// compact moves the live strings to a new heap. The old one stays intact for those who still refer to it.
func (s *Segment) compact() {
	old := *s
	old.Cells = slices.Clone(s.Cells)
	*s = emptySegment(s.Cells, s.Dictionary)
	s.Heap = make([]byte, 0, max(0, len(old.Heap)-old.deadBytes))
	for row := range old.Rows() {
		word, ok := old.Word(row)
		if ok && uint64(word) >= DictionaryLimit {
			word = s.appendToHeap(old.BytesOf(word))
		}
		s.appendWord(word, !ok)
	}
}

// trimHeap gives up much unused capacity.
func (s *Segment) trimHeap() {
	if cap(s.Heap)-len(s.Heap) > len(s.Heap)/8 {
		s.Heap = slices.Clone(s.Heap)
	}
}
