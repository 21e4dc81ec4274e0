package mvcc

import (
	"ankerdb/cache"
	"ankerdb/column"
	"ankerdb/index"
	"ankerdb/types"
	"ankerdb/vmem"
)

// stage holds the rows that one transaction has inserted into one table. It is a column store like the
// table's own, so a large load is as compact before its commit as after, and an empty table can adopt it.
type stage struct {
	store *column.Store
	// entries indexes the staged rows that exist, for each of the table's keys.
	entries  []stagedIndex
	keyIndex index.Mode
	cache    *cache.Cache
	deleted  int
	// bytes is the length of the staged strings.
	bytes int
	// since is a timestamp from before any staged key was checked against the table.
	since Timestamp
}

type stagedIndex struct {
	index *Index
	hash  *index.Hash
}

func (t *Table) newStage() *stage {
	s, _ := t.stages.Get().(*stage)
	if s == nil {
		s = &stage{store: t.manager.newStore(t.types), keyIndex: t.manager.options.KeyIndex, cache: t.manager.cache}
	}
	s.since = t.manager.Now()
	return s
}

func (t *Table) releaseStage(s *stage) {
	small := s.store.Rows() <= keptCapacity
	s.store.Clear()
	for _, e := range s.entries {
		e.hash.Clear()
	}
	if small {
		s.deleted, s.bytes = 0, 0
		t.stages.Put(s)
	}
}

// admit counts strings that are about to be staged, and the memory that they need at once.
func (s *stage) admit(bytes, growth int) error {
	s.bytes += bytes
	return vmem.Admit(max(bytes, growth))
}

func (s *stage) hashOf(x *Index) *index.Hash {
	for _, e := range s.entries {
		if e.index == x {
			return e.hash
		}
	}
	s.entries = append(s.entries, stagedIndex{x, index.NewHash(s.keyIndex, s.cache)})
	return s.entries[len(s.entries)-1].hash
}

func (s *stage) find(x *Index, hash uint64, key []types.Value, scratch *keyScratch) (int, bool) {
	if rows := scratch.find(x, s.hashOf(x), s.store, hash, key); len(rows) > 0 {
		return int(rows[0]), true
	}
	return 0, false
}

// enter indexes a staged row whose key is in scratch, and fails if another staged row has that key.
func (s *stage) enter(x *Index, hash uint64, row int, scratch *keyScratch) error {
	entries := s.hashOf(x)
	if entries.Insert(short(hash), uint32(row)) && len(scratch.find(x, entries, s.store, hash, scratch.key)) > 1 {
		return scratch.duplicate(x)
	}
	return nil
}

func (s *stage) read(row int, ordinals []int, values []types.Value) {
	for i, ordinal := range ordinals {
		if ordinal == RowIDColumn {
			values[i] = types.NewWord(int64(firstStaged) + int64(row))
		} else {
			values[i] = s.store.Columns[ordinal].Value(row)
		}
	}
}

func (s *stage) delete(t *Table, row int, scratch *keyScratch) {
	for _, e := range s.entries {
		if hash, ok := scratch.hashRow(t, e.index, s.store, row); ok {
			e.hash.Remove(short(hash), uint32(row))
		}
	}
	s.store.Columns[t.Visibility()].Set(row, types.NewBool(false))
	s.deleted++
}

func (s *stage) undelete(t *Table, row int, scratch *keyScratch) {
	s.enterAll(t, row, scratch)
	s.store.Columns[t.Visibility()].Set(row, types.NewBool(true))
	s.deleted--
}

func (s *stage) enterAll(t *Table, row int, scratch *keyScratch) {
	for _, e := range s.entries {
		if hash, ok := scratch.hashRow(t, e.index, s.store, row); ok {
			e.hash.Insert(short(hash), uint32(row))
		}
	}
}

// liveRows returns the number of staged rows that have not been deleted again.
func (s *stage) liveRows() int {
	if s == nil {
		return 0
	}
	return s.store.Rows() - s.deleted
}
