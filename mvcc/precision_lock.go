package mvcc

import (
	"slices"

	"ankerdb/types"
)

// readSet is what a serializable transaction has read: its precision locks. They block nobody.
// Each is tested later against what others have committed.
type readSet struct {
	rows     []rowRead
	absences []absentKey
	scans    []scanRead
}

// rowRead is a lookup that found a row. No other row can take the key while this one exists.
type rowRead struct {
	table    *Table
	row      uint32
	ordinals []int
}

// absentKey is a lookup that found nothing.
type absentKey struct {
	table *Table
	index *Index
	hash  uint32
}

// scanRead is a scan of some columns in the rows that match a predicate.
type scanRead struct {
	table     *Table
	ordinals  []int
	predicate Predicate
}

// Predicate tells whether a scan keeps a row, given the scanned columns. In doubt it must say yes.
type Predicate func(values []types.Value) bool

type readMark struct{ rows, absences, scans int }

func (r *readSet) mark() readMark { return readMark{len(r.rows), len(r.absences), len(r.scans)} }

func (r *readSet) truncate(m readMark) {
	r.rows, r.absences, r.scans = r.rows[:m.rows], r.absences[:m.absences], r.scans[:m.scans]
}

// RecordsReads reports whether the transaction's reads may have to be validated.
func (txn *Txn) RecordsReads() bool {
	return txn.Isolation == Serializable && (!txn.ReadOnly || txn.HasWritten() || txn.schema.any())
}

// RecordScan takes a precision lock on the given columns of the rows that match. The ordinals must not change afterwards.
func (txn *Txn) RecordScan(t *Table, ordinals []int, predicate Predicate) {
	txn.reads.scans = append(txn.reads.scans, scanRead{t, ordinals, predicate})
}

// hold reports whether every read gives the same result at both timestamps.
func (r *readSet) hold(from, to Timestamp, scratch *keyScratch) bool {
	for i := range r.rows {
		read := &r.rows[i]
		if !read.table.holds(from, func(then moment) bool { return !read.table.changedSince(int(read.row), read.ordinals, then) }) {
			return false
		}
	}
	for i := range r.absences {
		read := &r.absences[i]
		if !read.table.holds(from, func(then moment) bool { return read.holds(then, scratch) }) {
			return false
		}
	}
	for i := range r.scans {
		read := &r.scans[i]
		if !read.table.holds(from, func(then moment) bool { return read.holds(then, read.table.moment(to)) }) {
			return false
		}
	}
	return true
}

// holds runs a test under the latch, unless the table has not changed since the timestamp or is gone.
func (t *Table) holds(since Timestamp, test func(then moment) bool) bool {
	if retired := t.retired.Load(); retired != 0 {
		return retired == neverCommitted // nobody else has seen it, and a savepoint has taken it back
	}
	t.latch.RLock()
	defer t.latch.RUnlock()
	return t.lastCommit <= since || t.lastKeyDrop <= since && test(t.moment(since))
}

func (r *absentKey) holds(then moment, scratch *keyScratch) bool {
	scratch.rows = r.index.hash.Candidates(scratch.rows[:0], r.hash)
	return !slices.ContainsFunc(scratch.rows, func(row uint32) bool { return r.table.changedSince(int(row), nil, then) })
}

// holds tests the before and after image of each row in which a scanned column changed.
func (r *scanRead) holds(then, now moment) bool {
	t, values := r.table, make([]types.Value, len(r.ordinals))
	matches := func(row int, m moment) bool {
		if !t.existsAt(row, m) {
			return false
		}
		for i, ordinal := range r.ordinals {
			if ordinal != RowIDColumn {
				values[i] = t.valueAt(row, ordinal, m)
			}
		}
		return r.predicate(values)
	}
	// A hot row has many versions, but its two images need only one look.
	cleared := map[uint32]struct{}{}
	for id := then.boundary; id < now.boundary; id++ {
		_, v := t.log.get(id)
		if int(v.column) != t.Visibility() && !slices.Contains(r.ordinals, int(v.column)) {
			continue
		}
		if _, seen := cleared[v.row]; seen {
			continue
		}
		if matches(int(v.row), then) || matches(int(v.row), now) {
			return false
		}
		cleared[v.row] = struct{}{}
	}
	for row := then.rows; row < now.rows; row++ {
		if matches(row, now) {
			return false
		}
	}
	return true
}
