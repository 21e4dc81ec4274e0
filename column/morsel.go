package column

import (
	"slices"

	"ankerdb/types"
)

// MorselsFor returns the number of morsels that hold that many rows.
func MorselsFor(rows int) int { return (rows + MorselRows - 1) / MorselRows }

// Begin readies the morsel for a source to fill in the given numbers of rows and columns.
func (m *Morsel) Begin(rows, columns int) {
	m.Rows, m.Visible = rows, nil
	m.Columns = slices.Grow(m.Columns[:0], columns)[:columns]
}

// buffer returns memory in which the morsel's rows fit at any width.
func (m *Morsel) buffer(index int) []byte {
	for len(m.buffers) <= index {
		m.buffers = append(m.buffers, nil)
	}
	if len(m.buffers[index]) < m.Rows*maxWidth {
		m.buffers[index] = make([]byte, m.Rows*maxWidth)
	}
	return m.buffers[index]
}

// Cut returns the part of a segment that starts at a row of its column. It shares the cells.
func (m *Morsel) Cut(s *Segment, firstRow int) Segment {
	part := *s
	start := firstRow % SegmentRows * s.Width
	end := start + m.Rows*s.Width
	part.Cells = s.Cells[start:end:end]
	return part
}

// Copy returns the morsel's own copy of a column's rows, which Restore may change. Each copy in use needs its own index.
func (m *Morsel) Copy(index int, c *Column, firstRow int) Segment {
	live := c.segment(firstRow / SegmentRows)
	if f := c.frameOf(firstRow / SegmentRows); f != nil {
		live.Cells, live.Heap = f.copyRows(&live, firstRow%SegmentRows, m.Rows, m.buffer(index))
		return live
	}
	part := m.Cut(&live, firstRow)
	part.Cells = append(m.buffer(index)[:0], part.Cells...)
	return part
}

// Sequence returns a segment of consecutive words.
func (m *Morsel) Sequence(index int, first int64) Segment {
	s := emptySegment(m.buffer(index), nil)
	s.cover(first, first+int64(m.Rows)-1)
	s.Cells = s.Cells[:m.Rows*s.Width]
	for row := range m.Rows {
		s.setCell(row, uint64(first+int64(row)-s.Base))
	}
	return s
}

// SetVisibility takes Visible from a part of a table's visibility column, whose words are 0 and 1.
func (m *Morsel) SetVisibility(s Segment) {
	if s.Min == 0 {
		m.Visible = s.Cells
	}
}

// RowSource is a Source over a few rows that were already fetched.
type RowSource struct {
	Types []types.Type
	// Values holds the rows one after another.
	Values []types.Value
	Rows   int
}

// Morsels implements Source.
func (r *RowSource) Morsels() int { return MorselsFor(r.Rows) }

// Read implements Source.
func (r *RowSource) Read(morsel int, into *Morsel) {
	first := morsel * MorselRows
	into.Begin(min(MorselRows, r.Rows-first), len(r.Types))
	for i, t := range r.Types {
		s := emptySegment(into.buffer(i), nil)
		if !t.IsWord() {
			s.Dictionary = &Dictionary{}
		}
		for row := first; row < first+into.Rows; row++ {
			v := r.Values[row*len(r.Types)+i]
			if s.Dictionary != nil && !v.Null {
				v.Word = s.appendToHeap(t.Pack(v))
			}
			s.appendWord(v.Word, v.Null)
		}
		into.Columns[i] = s
	}
}
