package mvcc

import (
	"slices"

	"golang.org/x/sync/errgroup"

	"ankerdb/column"
	"ankerdb/cores"
	"ankerdb/index"
	"ankerdb/types"
	"ankerdb/vmem"
)

// buildIndex indexes a store that nobody changes meanwhile, less the rows that w has deleted. w may be nil.
func (t *Table) buildIndex(x *Index, store *column.Store, w *tableWrites, interrupted func() error) (_ *index.Hash, err error) {
	defer cores.Contain(&err)
	t.unlatchedReaders.RLock()
	defer t.unlatchedReaders.RUnlock()
	build := t.buildAtOnce
	if index.OutgrowsCache(store.Rows(), t.manager.cache) {
		build = t.buildByPartition
	}
	built, err := build(x, store, w, interrupted)
	if err != nil {
		return nil, err
	}
	var scratch keyScratch
	for hash := range built.SharedHashes() {
		if err := interrupted(); err != nil {
			built.Clear()
			return nil, err
		}
		rows := built.Candidates(nil, hash)
		for i, row := range rows {
			scratch.key = x.keyOf(scratch.key, store, int(row))
			if slices.ContainsFunc(rows[:i], func(other uint32) bool { return x.hasKey(store, other, scratch.key) }) {
				built.Clear()
				return nil, scratch.duplicate(x)
			}
		}
	}
	return built, nil
}

func (t *Table) buildAtOnce(x *Index, store *column.Store, w *tableWrites, interrupted func() error) (*index.Hash, error) {
	var arena vmem.Arena
	defer arena.Release()
	entries := vmem.Scratch[index.Entry](&arena, store.Rows())
	if err := hashRows(x, store, w, 0, entries, interrupted); err != nil {
		return nil, err
	}
	if err := vmem.Admit(index.BuiltSize(len(entries))); err != nil {
		return nil, err
	}
	return index.Build(entries, t.manager.options.KeyIndex, t.manager.cache), nil
}

// hashedSegments is how many segments buildByPartition hashes at a time.
const hashedSegments = 4

func (t *Table) buildByPartition(x *Index, store *column.Store, w *tableWrites, interrupted func() error) (*index.Hash, error) {
	builder := index.NewBuilder(store.Rows(), t.manager.options.KeyIndex, t.manager.cache)
	defer builder.Close()
	var arena vmem.Arena
	defer arena.Release()
	buffer := vmem.Scratch[index.Entry](&arena, hashedSegments*column.SegmentRows)
	for first := 0; first < store.Rows(); first += len(buffer) {
		entries := buffer[:min(len(buffer), store.Rows()-first)]
		if err := hashRows(x, store, w, first, entries, interrupted); err != nil {
			return nil, err
		}
		if err := builder.Add(entries); err != nil {
			return nil, err
		}
	}
	return builder.Finish(interrupted)
}

// hashRows fills entries with those of the rows from first on, which starts a segment, less the rows that w has deleted.
func hashRows(x *Index, store *column.Store, w *tableWrites, first int, entries []index.Entry, interrupted func() error) error {
	var group errgroup.Group
	group.SetLimit(cores.Count())
	for start := 0; start < len(entries); start += column.SegmentRows {
		group.Go(func() (err error) {
			defer cores.Contain(&err)
			if err := interrupted(); err != nil {
				return err
			}
			hashSegment(x, store, first+start, entries[start:min(start+column.SegmentRows, len(entries))])
			return nil
		})
	}
	err := group.Wait()
	for i := 0; w != nil && i < len(w.changes); i++ {
		if place := int(w.changes[i].row) - first; place >= 0 && place < len(entries) {
			entries[place] = 0
		}
	}
	return err
}

// hashSegment computes keyHash for a segment's rows, a column at a time.
func hashSegment(x *Index, store *column.Store, first int, entries []index.Entry) {
	clear(entries)
	var indexed []byte
	store.Columns[store.Visibility()].View(first/column.SegmentRows, func(visible *column.Segment) { indexed = slices.Clone(visible.Cells) })
	for i, ordinal := range x.Columns {
		c := store.Columns[ordinal]
		c.View(first/column.SegmentRows, func(segment *column.Segment) {
			isWord := c.Type.IsWord()
			for row := range entries {
				switch word, ok := segment.Word(row); {
				case !ok && i < x.equalNulls:
				case !ok:
					indexed[row] = 0
				case isWord:
					entries[row] = types.Hash(c.Type.ID, c.Type.FromWord(word), entries[row])
				default:
					entries[row] = types.Hash(c.Type.ID, c.Type.Unpack(segment.BytesOf(word)), entries[row])
				}
			}
		})
	}
	for row, hash := range entries {
		if entries[row] = 0; indexed[row] != 0 {
			entries[row] = index.NewEntry(short(hash), uint32(first+row))
		}
	}
}
