package scan

import (
	"ankerdb/column"
	"ankerdb/olap/kernel"
	"ankerdb/olap/vector"
	"ankerdb/sql/plan"
	"ankerdb/types"
)

// Ranking the dictionaries is cheaper than a pass for each of more than mostPasses codes, or judging more than
// mostPairs pairs of codes for each morsel.
const (
	mostPasses = 16
	mostPairs  = 256
)

// codePairs compares two string columns on their one-byte codes. For each code of the column with fewer, one pass
// finds its rows and another keeps those whose other code passes beside it.
type codePairs struct {
	op plan.CompareOp
	of types.ID

	ofA, ofB   []codedCell
	passing    [256]byte
	rows, kept [column.MorselRows / 64]uint64
}

// keep narrows a morsel's mask, or returns false if the segments do not suit.
func (p *codePairs) keep(mask []uint64, a, b *column.Segment) bool {
	if a.Width > 1 || b.Width > 1 || !a.IsCoded() || !b.IsCoded() {
		return false
	}
	p.ofA, p.ofB = appendCodes(p.ofA[:0], a), appendCodes(p.ofB[:0], b)
	op, outer, inner := p.op, p.ofA, p.ofB
	if len(outer) > len(inner) {
		op, a, b, outer, inner = op.Mirrored(), b, a, inner, outer
	}
	if len(outer) > mostPasses || len(outer)*len(inner) > mostPairs {
		return false
	}
	rows, kept := p.rows[:len(mask)], p.kept[:len(mask)]
	clear(kept)
	clear(p.passing[:])
	for _, x := range outer {
		for _, y := range inner {
			p.passing[y.cell] = byte(vector.Bit(op.Holds(types.Compare(p.of, types.NewString(x.text), types.NewString(y.text)))))
		}
		copy(rows, mask)
		kernel.KeepRange(rows, a.Cells, 1, uint64(x.cell), 0)
		kernel.KeepByteSet(rows, b.Cells, &p.passing)
		for w, word := range rows {
			kept[w] |= word
		}
	}
	copy(mask, kept)
	return true
}

type codedCell struct {
	cell byte
	text string
}

// appendCodes lists the cells that a coded segment of width 1 may hold, apart from NULL.
func appendCodes(cells []codedCell, segment *column.Segment) []codedCell {
	low, high := segment.Storable(0, int64(len(segment.Codes)-1))
	for code := low; code <= high; code++ {
		if cell := uint64(code - segment.Base); !segment.HasNulls || cell != segment.NullCell {
			cells = append(cells, codedCell{byte(cell), segment.Codes[code]})
		}
	}
	return cells
}
