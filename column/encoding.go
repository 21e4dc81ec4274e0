package column

import (
	"encoding/binary"
	"math"
	"slices"
	"unsafe"
)

const (
	maxWidth = 8
	// wideNull is the first choice of NullCell at width 8, where no cell can be set aside for good.
	wideNull = 0x8000_5eed_0bad_c0de
)

type unsigned interface {
	uint8 | uint16 | uint32 | uint64
}

// cellsAs views cells as integers, which assumes a little-endian machine.
func cellsAs[T unsigned](cells []byte) []T {
	var cell T
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(cells))), len(cells)/int(unsafe.Sizeof(cell)))
}

// emptySegment returns a segment without rows. Its memory must hold maxWidth bytes for each row to come.
func emptySegment(memory []byte, dictionary *Dictionary) Segment {
	return Segment{Cells: memory[:0], Width: 1, NullCell: math.MaxUint8, Min: math.MaxInt64, Max: math.MinInt64, Dictionary: dictionary}
}

func (s *Segment) sameEncoding(o *Segment) bool {
	return s.Width == o.Width && s.Base == o.Base && s.NullCell == o.NullCell
}

func (s *Segment) setCell(row int, cell uint64) {
	switch s.Width {
	case 1:
		s.Cells[row] = byte(cell)
	case 2:
		binary.LittleEndian.PutUint16(s.Cells[2*row:], uint16(cell))
	case 4:
		binary.LittleEndian.PutUint32(s.Cells[4*row:], uint32(cell))
	default:
		binary.LittleEndian.PutUint64(s.Cells[8*row:], cell)
	}
}

// encode returns a word's cell, first changing the encoding if the word does not fit.
func (s *Segment) encode(word int64, null bool) uint64 {
	if null {
		s.HasNulls = true
		return s.NullCell
	}
	if word < s.Min || word > s.Max {
		s.cover(word, word)
	}
	if s.Width == maxWidth && uint64(word) == s.NullCell {
		s.moveNullCell([]int64{word})
	}
	return uint64(word - s.Base)
}

func (s *Segment) put(row int, word int64, null bool) { s.setCell(row, s.encode(word, null)) }

func (s *Segment) appendWord(word int64, null bool) {
	cell := s.encode(word, null)
	s.Cells = s.Cells[:len(s.Cells)+s.Width]
	s.setCell(s.Rows()-1, cell)
}

// appendWords appends words of which none is NULL.
func (s *Segment) appendWords(words []int64) {
	low, high := words[0], words[0]
	for _, word := range words {
		low, high = min(low, word), max(high, word)
	}
	s.cover(low, high)
	if s.Width == maxWidth && slices.Contains(words, int64(s.NullCell)) {
		s.moveNullCell(words)
	}
	start := len(s.Cells)
	s.Cells = s.Cells[:start+len(words)*s.Width]
	switch added := s.Cells[start:]; s.Width {
	case 1:
		narrow(cellsAs[uint8](added), words, s.Base)
	case 2:
		narrow(cellsAs[uint16](added), words, s.Base)
	case 4:
		narrow(cellsAs[uint32](added), words, s.Base)
	default:
		narrow(cellsAs[uint64](added), words, s.Base)
	}
}

func narrow[T unsigned](cells []T, words []int64, base int64) {
	for i, word := range words[:len(cells)] {
		cells[i] = T(word - base)
	}
}

// cover widens the zone map to take in low..high, and the encoding with it. The zone map never shrinks
// and a new base halves the slack at worst, so a segment is re-encoded a bounded number of times.
func (s *Segment) cover(low, high int64) {
	s.Min, s.Max = min(s.Min, low), max(s.Max, high)
	if s.Width == maxWidth || s.Min >= s.Base && uint64(s.Max-s.Base) < s.NullCell {
		return
	}
	span := uint64(s.Max - s.Min)
	for width := s.Width; width < maxWidth; width *= 2 {
		nullCell := uint64(1)<<(8*width) - 1
		if span >= nullCell {
			continue
		}
		largest := int64(nullCell - 1)
		var base int64
		if s.Min < 0 || s.Max > largest {
			slack := (largest - int64(span)) / 2
			base = min(max(s.Min, math.MinInt64+slack)-slack, math.MaxInt64-largest-1)
		}
		if s.Max-base <= largest {
			s.reencode(width, base, nullCell)
			return
		}
	}
	s.reencode(maxWidth, 0, s.unusedCell(nil))
}

// unusedCell returns a width-8 cell that stands for no word of the segment and for none of those given.
func (s *Segment) unusedCell(words []int64) uint64 {
candidates:
	for cell := uint64(wideNull); ; cell = cell*6364136223846793005 + 1442695040888963407 {
		if int64(cell) < s.Min || int64(cell) > s.Max {
			return cell
		}
		for row := range s.Rows() {
			if word, ok := s.Word(row); ok && uint64(word) == cell {
				continue candidates
			}
		}
		if !slices.Contains(words, int64(cell)) {
			return cell
		}
	}
}

func (s *Segment) moveNullCell(avoid []int64) { s.reencode(maxWidth, 0, s.unusedCell(avoid)) }

// reencode rewrites the cells in place, from the back, since they never get narrower.
func (s *Segment) reencode(width int, base int64, nullCell uint64) {
	old := *s
	s.Cells, s.Width, s.Base, s.NullCell = s.Cells[:old.Rows()*width], width, base, nullCell
	switch old.Width {
	case 1:
		recodeFrom(cellsAs[uint8](old.Cells), &old, s)
	case 2:
		recodeFrom(cellsAs[uint16](old.Cells), &old, s)
	case 4:
		recodeFrom(cellsAs[uint32](old.Cells), &old, s)
	default:
		recodeFrom(cellsAs[uint64](old.Cells), &old, s)
	}
}

func recodeFrom[From unsigned](from []From, old, s *Segment) {
	switch s.Width {
	case 1:
		recode(cellsAs[uint8](s.Cells), from, old, s)
	case 2:
		recode(cellsAs[uint16](s.Cells), from, old, s)
	case 4:
		recode(cellsAs[uint32](s.Cells), from, old, s)
	default:
		recode(cellsAs[uint64](s.Cells), from, old, s)
	}
}

func recode[To, From unsigned](to []To, from []From, old, s *Segment) {
	shift, oldNull, newNull := uint64(old.Base-s.Base), From(old.NullCell), To(s.NullCell)
	for i := len(from) - 1; i >= 0; i-- {
		if cell := from[i]; cell == oldNull {
			to[i] = newNull
		} else {
			to[i] = To(uint64(cell) + shift)
		}
	}
}
