package vector

import (
	"ankerdb/column"
	"ankerdb/olap/kernel"
	"ankerdb/sql/plan"
)

// Window shows a batch as the run of stored rows that it was taken from, for an operator that can work under a mask
// and so needs no compacted copy.
type Window struct {
	// All holds every row of the run. Those outside Live have valid values, but must not make the query fail.
	All *Batch
	// Live holds the rows that are in the batch.
	Live Mask
	// Stored returns a column of the run as the table holds it.
	Stored func(id plan.ColumnID) Stored
}

// Stored is a run of rows of a segment.
type Stored struct {
	*column.Segment
	// Run holds the cells of those rows.
	Run []byte
}

// RemoveNulls drops the rows that are NULL from a mask.
func (s Stored) RemoveNulls(mask []uint64) {
	if s.Min > s.Max {
		clear(mask)
	} else if s.HasNulls {
		kernel.KeepRange(mask, s.Run, s.Width, s.NullCell+1, s.LargestCell()-1)
	}
}

// KeepNulls drops the rows that are not NULL from a mask.
func (s Stored) KeepNulls(mask []uint64) {
	switch {
	case s.Min > s.Max:
	case s.HasNulls:
		kernel.KeepRange(mask, s.Run, s.Width, s.NullCell, 0)
	default:
		clear(mask)
	}
}

// KeepWords drops the rows whose word is not from low to high from a mask. The zone map may decide for all of them.
func (s Stored) KeepWords(mask []uint64, low, high int64) {
	if low, high = s.Storable(low, high); low > high {
		clear(mask)
		return
	}
	if low > s.Min || high < s.Max {
		kernel.KeepRange(mask, s.Run, s.Width, uint64(low-s.Base), uint64(high-low))
	}
	s.RemoveNulls(mask)
}

// WordAt returns the word of one of the run's rows, or false for NULL.
func (s Stored) WordAt(row int) (int64, bool) {
	run := *s.Segment
	run.Cells = s.Run
	word, present := run.Word(row)
	return word, present && s.Min <= s.Max
}
