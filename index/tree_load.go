package index

import (
	"bytes"
	"container/heap"
	"slices"

	"ankerdb/cores"
	"ankerdb/sqlstate"
	"ankerdb/vmem"
)

const (
	// pollSteps is the number of comparisons or insertions between two polls of a load.
	pollSteps = 1 << 13
	// leastBatch is the memory that a load may sort in, however full the cache is.
	leastBatch = 4 << 20
	packedSize = 1 << 16
	sliceSize  = 24
)

// Loader fills a tree with many entries that come in any order. If they do not fit the cache, it sorts them in batches,
// each into a tree of its own that can be evicted, and merges those.
type Loader struct {
	tree        *Tree
	interrupted func() error
	// entries point into buffers like packed. bytes is the size of both, and budget that at which a batch ends, or 0.
	entries       [][]byte
	packed        []byte
	bytes, budget int
	batches       []*Tree
}

// NewLoader prepares for about that many entries. The caller must Close it.
func NewLoader(t *Tree, entries int, interrupted func() error) (_ *Loader, err error) {
	l := &Loader{tree: t, interrupted: interrupted}
	if pool := t.root.storage.pool; pool != nil {
		l.budget = int(max(pool.cache.Room()/2, leastBatch))
		entries = min(entries, l.budget/sliceSize)
	}
	l.entries, err = vmem.Grow(l.entries, entries)
	return l, err
}

// Add takes a copy of an entry.
func (l *Loader) Add(entry []byte) error {
	if cap(l.packed)-len(l.packed) < len(entry) {
		if err := l.interrupted(); err != nil {
			return err
		}
		l.packed = make([]byte, 0, packedSize)
	}
	l.packed = append(l.packed, entry...)
	l.entries = append(l.entries, l.packed[len(l.packed)-len(entry):])
	if l.bytes += len(entry) + sliceSize; l.budget > 0 && l.bytes >= l.budget {
		return l.endBatch()
	}
	return nil
}

func (l *Loader) endBatch() error {
	batch := NewTree(l.tree.root.storage.pool)
	l.batches = append(l.batches, batch)
	return l.sortInto(batch)
}

func (l *Loader) sortInto(t *Tree) error {
	if err := sortEntries(l.entries, l.interrupted); err != nil {
		return err
	}
	return l.flush(t)
}

// flush moves the entries, which are sorted, into a tree.
func (l *Loader) flush(t *Tree) error {
	for part := range slices.Chunk(l.entries, pollSteps) {
		if err := l.interrupted(); err != nil {
			return err
		}
		t.InsertSorted(part)
	}
	clear(l.entries)
	l.entries, l.packed, l.bytes = l.entries[:0], l.packed[:0], 0
	return t.Err()
}

// sortEntries unwinds the sort when it is interrupted, which has no other way out.
func sortEntries(entries [][]byte, interrupted func() error) (err error) {
	defer cores.Contain(&err)
	steps := 0
	slices.SortFunc(entries, func(a, b []byte) int {
		if steps++; steps%pollSteps == 0 {
			if err := interrupted(); err != nil {
				panic(sqlstate.From(err))
			}
		}
		return bytes.Compare(a, b)
	})
	return nil
}

// Finish inserts what was added, in which no entry may be twice.
func (l *Loader) Finish() error {
	if l.batches == nil {
		return l.sortInto(l.tree)
	}
	if err := l.endBatch(); err != nil {
		return err
	}
	l.entries = nil
	return l.merge()
}

func (l *Loader) merge() error {
	var sources mergeHeap
	for _, batch := range l.batches {
		s := &mergeSource{tree: batch}
		if err := s.fill(); err != nil {
			return err
		}
		if len(s.entries) > 0 {
			sources = append(sources, s)
		}
	}
	for heap.Init(&sources); len(sources) > 0; {
		s := sources[0]
		if cap(l.packed)-len(l.packed) < MaxEntry {
			if err := l.flush(l.tree); err != nil {
				return err
			}
		}
		start := len(l.packed)
		l.packed = append(l.packed, s.entries[0]...)
		l.entries, s.entries = append(l.entries, l.packed[start:]), s.entries[1:]
		if err := s.fill(); err != nil {
			return err
		}
		if len(s.entries) == 0 {
			sources.Swap(0, len(sources)-1)
			sources.Pop()
		}
		if len(sources) > 1 {
			heap.Fix(&sources, 0)
		}
	}
	return l.flush(l.tree)
}

// Close frees the batches.
func (l *Loader) Close() {
	for _, batch := range l.batches {
		batch.Release()
	}
}

// mergeSource reads a batch a leaf at a time.
type mergeSource struct {
	tree    *Tree
	cursor  Cursor
	entries [][]byte
}

// fill leaves entries empty only at the batch's end.
func (s *mergeSource) fill() (err error) {
	for len(s.entries) == 0 && !s.cursor.Done && err == nil {
		s.entries, err = s.tree.Next(&s.cursor, treePageSize)
	}
	return err
}

// mergeHeap orders sources by their next entries.
type mergeHeap []*mergeSource

func (h mergeHeap) Len() int           { return len(h) }
func (h mergeHeap) Less(i, j int) bool { return bytes.Compare(h[i].entries[0], h[j].entries[0]) < 0 }
func (h mergeHeap) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *mergeHeap) Push(s any)        { *h = append(*h, s.(*mergeSource)) }

func (h *mergeHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
