package checkpoint

import (
	"cmp"
	"slices"

	"ankerdb/cache"
	"ankerdb/column"
	"ankerdb/mvcc"
	"ankerdb/snapshot"
	"ankerdb/wal"
)

// Source is the data that checkpoints and backups read.
type Source struct {
	Versions *mvcc.Manager
	// Snapshots is nil in homogeneous mode.
	Snapshots *snapshot.Manager
}

// manifestOf describes a cut, with zero extents for all that is not on disk yet.
func manifestOf(cut *mvcc.Cut) *wal.Manifest {
	m := &wal.Manifest{Timestamp: uint64(cut.At), Definitions: cut.Definitions}
	slices.SortFunc(m.Definitions, func(a, b wal.Definition) int {
		return cmp.Or(cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Database, b.Database), cmp.Compare(a.Name, b.Name))
	})
	for _, t := range cut.Tables {
		m.Tables = append(m.Tables, t.Unchanged(cut.At))
	}
	return m
}

// forget zeroes the extents that match, so that they are written again.
func forget(m *wal.Manifest, match func(wal.Extent) bool) {
	for _, table := range m.Tables {
		for i := range table.Columns {
			c := &table.Columns[i]
			if match(c.Dictionary) {
				c.Dictionary = wal.Extent{}
			}
			for j, e := range c.Segments {
				if match(e) {
					c.Segments[j] = wal.Extent{}
				}
			}
		}
	}
}

// complete writes what the manifest's zero extents stand for, and makes it durable.
func (s Source) complete(m *wal.Manifest, cut *mvcc.Cut, w *wal.SegmentWriter) (err error) {
	defer cache.CatchUnreadable(&err)
	reader := columnReader{at: cut.At}
	if s.Snapshots != nil {
		reader.snapshot = s.Snapshots.At(cut.At, 0)
		defer reader.snapshot.Release()
	}
	for i, t := range cut.Tables {
		for ordinal := 0; ordinal < len(m.Tables[i].Columns) && w.Err() == nil; ordinal++ {
			image := &m.Tables[i].Columns[ordinal]
			if slices.Contains(image.Segments, wal.Extent{}) {
				reader.write(t, ordinal, m.Tables[i].Rows, image.Segments, w)
			}
			// Rows at the cut use only codes that existed then, and those never change.
			if image.Codes > 0 && image.Dictionary == (wal.Extent{}) {
				var codes []string
				t.Inspect(func(store *column.Store) { codes = store.Columns[ordinal].Codes() })
				image.Dictionary = w.Put(column.EncodeCodes(codes[:image.Codes]))
			}
		}
	}
	return w.Finish()
}

type columnReader struct {
	at       mvcc.Timestamp
	snapshot *snapshot.Snapshot
	buffer   column.Morsel
}

// write reads a column through a view, which costs no copy. One that is being written is read through its versions
// instead: sharing its pages would make the committers copy every segment, where this way the checkpoint does.
func (r *columnReader) write(t *mvcc.Table, ordinal, rows int, extents []wal.Extent, w *wal.SegmentWriter) {
	read := func(index int) *column.Segment { return t.CopySegment(ordinal, index, r.at, &r.buffer) }
	if r.snapshot != nil && rows > column.SmallRows && t.LastChange(ordinal) <= r.at {
		if view := r.snapshot.OpenColumn(t, ordinal); view != nil {
			defer view.Close()
			read = view.Segment
		}
	}
	for index, e := range extents {
		if e == (wal.Extent{}) && w.Err() == nil {
			extents[index] = w.Put(read(index).Encoded()...)
		}
	}
}
