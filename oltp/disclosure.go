package oltp

import (
	"ankerdb/mvcc"
	"ankerdb/sql/plan"
)

// Discloses returns the newest commit on which the answer of the statement, having succeeded, can depend.
// It knows that only for short writes that answer with a count, and whose constraints do not judge what they read.
func (s *Statement) Discloses() (newest mvcc.Timestamp, known bool) {
	w := s.Query.Write
	if w == nil || len(w.Returning) > 0 || w.OnConflict != nil || s.before != nil || !s.IsPoint() {
		return 0, false
	}
	scan, readsTable := s.leaf.(*plan.Scan)
	switch {
	case w.Kind == plan.Insert && !readsTable:
		return s.target.admitsRowsSince()
	case readsTable && scan.Table == w.Table && !s.Sequential && (s.simpleUpdate || w.Kind == plan.Delete && len(s.target.children) == 0):
		return s.findsRowsSince(scan)
	}
	return 0, false
}

// admitsRowsSince returns the newest commit that may have freed one of the table's keys, or supplied a parent row.
func (t *target) admitsRowsSince() (newest mvcc.Timestamp, known bool) {
	if len(t.indexes) > 0 {
		_, newest = t.table.LastInsertAndDelete()
	}
	for _, l := range t.parents {
		if l.unique {
			return 0, false
		}
		inserted, _ := l.parent.table.LastInsertAndDelete()
		newest = max(newest, inserted)
	}
	return newest, true
}

// findsRowsSince returns the newest commit that may have changed which rows a write finds.
func (s *Statement) findsRowsSince(scan *plan.Scan) (newest mvcc.Timestamp, known bool) {
	for _, step := range s.steps {
		if _, keepsAll := step.(*plan.Project); !keepsAll {
			return 0, false
		}
	}
	// Only keys, which never change in place. Another column may hold what the transaction has computed from any commit.
	for i, ordinal := range scan.Ordinals {
		if ordinal >= 0 && !s.target.keyed[ordinal] && mentions(scan.Filters, scan.Columns[i]) {
			return 0, false
		}
	}
	return max(s.target.table.LastInsertAndDelete()), true
}
