package mvcc

import (
	"fmt"
	"slices"

	"ankerdb/column"
	"ankerdb/index"
	"ankerdb/types"
)

// Index enforces a unique key and finds rows by it.
//
// A row's key never changes: an update of one deletes the row and inserts another. So an entry is
// right for as long as its row's slot is in use, and one index serves readers at all timestamps.
// A key with a NULL in it has no entry, unless that is in one of its first equalNulls columns.
type Index struct {
	id         uint64
	Columns    []int
	equalNulls int
	hash       *index.Hash // guarded by the table's latch
}

// DuplicateKey is the error for a second row with one key.
type DuplicateKey struct {
	Index *Index
	Key   []types.Value
}

func (e *DuplicateKey) Error() string {
	return fmt.Sprintf("duplicate key in columns %v", e.Index.Columns)
}

// keyHash returns a key's hash, or false if a NULL keeps it out of the index.
func (t *Table) keyHash(x *Index, key []types.Value) (uint64, bool) {
	var hash uint64
	for i, v := range key {
		if !v.Null {
			hash = types.Hash(t.types[x.Columns[i]].ID, v, hash)
		} else if i >= x.equalNulls {
			return 0, false
		}
	}
	return hash, true
}

// short returns the part of a key's hash that an index keeps.
func short(hash uint64) uint32 { return uint32(hash >> 32) }

// keyOf reads a row's key into the buffer.
func (x *Index) keyOf(buffer []types.Value, store *column.Store, row int) []types.Value {
	buffer = buffer[:0]
	for _, ordinal := range x.Columns {
		buffer = append(buffer, store.Columns[ordinal].Value(row))
	}
	return buffer
}

func (x *Index) hasKey(store *column.Store, row uint32, key []types.Value) bool {
	for i, ordinal := range x.Columns {
		c := store.Columns[ordinal]
		if v := c.Value(int(row)); v.Null != key[i].Null || !v.Null && types.Compare(c.Type.ID, v, key[i]) != 0 {
			return false
		}
	}
	return true
}

// keyScratch is the reusable memory of index operations.
type keyScratch struct {
	key    []types.Value
	rows   []uint32
	cursor index.Cursor
}

// find returns the rows of the store that have the key, in any state, oldest first.
func (s *keyScratch) find(x *Index, entries *index.Hash, store *column.Store, hash uint64, key []types.Value) []uint32 {
	s.rows = entries.Candidates(s.rows[:0], short(hash))
	return s.keepHolders(x, store, key)
}

// keepHolders narrows the candidates in s.rows to those that have the key.
func (s *keyScratch) keepHolders(x *Index, store *column.Store, key []types.Value) []uint32 {
	s.rows = slices.DeleteFunc(s.rows, func(row uint32) bool { return !x.hasKey(store, row, key) })
	return s.rows
}

// hashRow loads a row's key into s.key and returns its hash, or false if it has no entry.
func (s *keyScratch) hashRow(t *Table, x *Index, store *column.Store, row int) (uint64, bool) {
	s.key = x.keyOf(s.key, store, row)
	return t.keyHash(x, s.key)
}

func (s *keyScratch) duplicate(x *Index) error { return &DuplicateKey{x, slices.Clone(s.key)} }
