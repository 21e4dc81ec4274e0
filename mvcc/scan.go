package mvcc

import (
	"ankerdb/column"
	"ankerdb/types"
)

// versionedSource reads a table through its versions and one transaction's writes.
// It copies a morsel's cells under the latch and patches the copy, so the operators above see plain segments.
type versionedSource struct {
	table    *Table
	at       Timestamp
	ordinals []int
	rows     int

	writes *tableWrites
	// changes groups the transaction's changes by morsel.
	changes    map[int][]*rowChange
	stagedRows int
}

// Scan returns a source of the given columns as the transaction sees them now. It takes no precision lock.
// The transaction must not write to the table while the source is read.
func (txn *Txn) Scan(t *Table, ordinals []int) column.Source {
	s := &versionedSource{table: t, at: txn.at, ordinals: ordinals, rows: t.RowsAt(txn.at), writes: txn.visibleWrites(t)}
	if w := s.writes; w != nil {
		s.changes = map[int][]*rowChange{}
		for i := range w.changes {
			if row := int(w.changes[i].row); row < s.rows {
				s.changes[row/column.MorselRows] = append(s.changes[row/column.MorselRows], &w.changes[i])
			}
		}
		if w.stage != nil {
			s.stagedRows = w.stage.store.Rows()
		}
	}
	txn.manager.options.Metrics.Scans.Versions.Inc()
	return s
}

func (s *versionedSource) Morsels() int {
	return column.MorselsFor(s.rows) + column.MorselsFor(s.stagedRows)
}

func (s *versionedSource) Read(morsel int, into *column.Morsel) {
	if staged := morsel - column.MorselsFor(s.rows); staged >= 0 {
		s.readStaged(staged*column.MorselRows, into)
		return
	}
	t, first := s.table, morsel*column.MorselRows
	into.Begin(min(column.MorselRows, s.rows-first), len(s.ordinals))
	t.latch.RLock()
	defer t.latch.RUnlock()
	boundary := t.log.boundary(s.at)
	var few [64]int
	versioned := few[:0]
	t.eachVersioned(first, first+into.Rows, boundary, func(row int) { versioned = append(versioned, row) })
	if into.Rejects != nil && s.changes[morsel] == nil && s.isRejected(first, len(versioned) > 0, into.Rejects) {
		into.Begin(0, 0)
		return
	}
	resolve := func(buffer, ordinal int) column.Segment {
		c := t.store.Columns[ordinal]
		segment := into.Copy(buffer, c, first)
		if t.changed[ordinal] > s.at {
			for _, row := range versioned {
				if image, found := t.undo(row, ordinal, boundary); found {
					segment.Restore(row-first, image)
				}
			}
		}
		for _, own := range s.changes[morsel] {
			if cell := s.writes.cellOf(own, ordinal); cell != nil {
				segment.Restore(int(own.row)-first, c.ImageOf(cell.value))
			} else if own.deleted && ordinal == t.Visibility() {
				segment.Restore(int(own.row)-first, c.ImageOf(types.NewBool(false)))
			}
		}
		return segment
	}
	for i, ordinal := range s.ordinals {
		if ordinal == RowIDColumn {
			into.Columns[i] = into.Sequence(i, int64(first))
		} else {
			into.Columns[i] = resolve(i, ordinal)
		}
	}
	into.SetVisibility(resolve(len(s.ordinals), t.Visibility()))
}

// isRejected asks the zone maps before anything is copied or read from disk. They speak only for the newest values.
func (s *versionedSource) isRejected(first int, hasVersions bool, rejects func(index int, low, high int64) bool) bool {
	for i, ordinal := range s.ordinals {
		if ordinal == RowIDColumn || hasVersions && s.table.changed[ordinal] > s.at {
			continue
		}
		if low, high := s.table.store.Columns[ordinal].Zone(first); rejects(i, low, high) {
			return true
		}
	}
	return false
}

func (s *versionedSource) readStaged(first int, into *column.Morsel) {
	store := s.writes.stage.store
	into.Begin(min(column.MorselRows, s.stagedRows-first), len(s.ordinals))
	for i, ordinal := range s.ordinals {
		if ordinal == RowIDColumn {
			into.Columns[i] = into.Sequence(i, int64(firstStaged)+int64(first))
		} else {
			into.Columns[i] = into.Copy(i, store.Columns[ordinal], first)
		}
	}
	into.SetVisibility(into.Copy(len(s.ordinals), store.Columns[store.Visibility()], first))
}
