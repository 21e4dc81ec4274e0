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
	var arena vmem.Arena
	defer arena.Release()
	entries := vmem.Scratch[index.Entry](&arena, store.Rows())
	var group errgroup.Group
	group.SetLimit(cores.Count())
	for first := 0; first < len(entries); first += column.SegmentRows {
		group.Go(func() (err error) {
			defer cores.Contain(&err)
			if err := interrupted(); err != nil {
				return err
			}
			hashSegment(x, store, first, entries[first:min(first+column.SegmentRows, len(entries))])
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	if w != nil {
		for _, c := range w.changes {
			entries[c.row] = 0
		}
	}
	if err := vmem.Admit(index.BuiltSize(len(entries))); err != nil {
		return nil, err
	}
	built := index.Build(entries, t.manager.options.KeyIndex)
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
