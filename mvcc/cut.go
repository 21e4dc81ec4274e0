package mvcc

import (
	"cmp"
	"maps"
	"slices"

	"ankerdb/column"
	"ankerdb/types"
	"ankerdb/wal"
)

// UseLog makes all later commits durable. No transaction may be running.
func (m *Manager) UseLog(log *wal.Log) { m.log = log }

// Cut is all that exists at one commit. It stays readable until it is released.
type Cut struct {
	At          Timestamp
	Definitions []wal.Definition
	Tables      []*Table

	manager *Manager
	pin     Pin
}

// Cut returns the state at the newest commit. It calls between while no commit runs, unless that is nil.
func (m *Manager) Cut(between func() error) (*Cut, error) {
	m.commitMu.Lock()
	defer m.commitMu.Unlock()
	if between != nil {
		if err := between(); err != nil {
			return nil, err
		}
	}
	c := &Cut{At: m.newest(), manager: m, Definitions: slices.Collect(maps.Values(m.definitions))}
	c.Tables = slices.SortedFunc(maps.Values(m.committed), func(a, b *Table) int { return cmp.Compare(a.id, b.id) })
	m.PinAt(&c.pin, c.At)
	return c, nil
}

// Release lets go of the cut's versions.
func (c *Cut) Release() { c.manager.Unpin(&c.pin) }

// define needs commitMu.
func (m *Manager) define(definition wal.Definition) {
	if len(definition.Body) == 0 {
		delete(m.definitions, definition.DefinitionKey)
	} else {
		m.definitions[definition.DefinitionKey] = definition
	}
}

// DefinitionsOf lists what is stored for a database.
func (m *Manager) DefinitionsOf(database string) (keys []wal.DefinitionKey) {
	m.commitMu.Lock()
	defer m.commitMu.Unlock()
	for key := range m.definitions {
		if key.Database == database {
			keys = append(keys, key)
		}
	}
	return keys
}

// ID returns the number by which files know the table.
func (t *Table) ID() uint64 { return t.id }

// Types returns the types of the table's columns.
func (t *Table) Types() []types.Type { return t.types }

// set overwrites a cell and notes that its segment now differs from the one on disk.
func (t *Table) set(row, ordinal int, v types.Value, at Timestamp) {
	t.store.Columns[ordinal].Set(row, v)
	t.touch(ordinal, row/column.SegmentRows, at)
}

func (t *Table) touch(ordinal, segment int, at Timestamp) {
	stamps := &t.touched[ordinal]
	if missing := segment + 1 - len(*stamps); missing > 0 {
		*stamps = append(*stamps, make([]Timestamp, missing)...)
	}
	(*stamps)[segment] = at
}

// touchFrom notes that the rows from first on were appended.
func (t *Table) touchFrom(first int, at Timestamp) {
	for segment := first / column.SegmentRows; first < t.store.Rows() && segment < column.SegmentsFor(t.store.Rows()); segment++ {
		for ordinal := range t.touched {
			t.touch(ordinal, segment, at)
		}
	}
}

// Unchanged returns an image of the table at a pinned timestamp that holds only what is on disk already.
// The extents that must still be written are zero, and Codes is the size that each dictionary has now.
func (t *Table) Unchanged(at Timestamp) wal.TableImage {
	t.latch.RLock()
	defer t.latch.RUnlock()
	image := wal.TableImage{ID: t.id, Types: t.types, Rows: t.rowsAt(at)}
	for ordinal := 0; image.Rows > 0 && ordinal < len(t.store.Columns); ordinal++ {
		c := wal.ColumnImage{Codes: len(t.store.Columns[ordinal].Codes()), Segments: make([]wal.Extent, column.SegmentsFor(image.Rows))}
		if t.saved != nil && t.saved.Rows > 0 {
			saved := t.saved.Columns[ordinal]
			if copy(c.Segments, saved.Segments); saved.Codes == c.Codes {
				c.Dictionary = saved.Dictionary
			}
		}
		for segment, stamp := range t.touched[ordinal] {
			if stamp > t.savedAt && segment < len(c.Segments) {
				c.Segments[segment] = wal.Extent{}
			}
		}
		image.Columns = append(image.Columns, c)
	}
	return image
}

// SetSaved records that a durable checkpoint holds the table as it was at a timestamp.
func (t *Table) SetSaved(image *wal.TableImage, at Timestamp) {
	t.latch.Lock()
	defer t.latch.Unlock()
	if at < t.savedAt {
		return
	}
	before := t.saved
	t.saved, t.savedAt = image, at
	for ordinal, stored := range image.Columns {
		for index, extent := range stored.Segments {
			if touched := t.touched[ordinal]; index < len(touched) && touched[index] > at {
				extent = wal.Extent{}
			} else if before.Segment(ordinal, index) == extent {
				continue
			}
			t.manager.log.Dir().Offer(t.store.Columns[ordinal], index, extent)
		}
	}
}

// CopySegment returns one segment as it was at a pinned timestamp, in the buffer's memory.
func (t *Table) CopySegment(ordinal, index int, at Timestamp, buffer *column.Morsel) *column.Segment {
	t.latch.RLock()
	defer t.latch.RUnlock()
	first, boundary := index*column.SegmentRows, t.log.boundary(at)
	buffer.Begin(min(column.SegmentRows, t.rowsAt(at)-first), 0)
	segment := buffer.Copy(0, t.store.Columns[ordinal], first)
	t.eachVersioned(first, first+buffer.Rows, boundary, func(row int) {
		if image, found := t.undo(row, ordinal, boundary); found {
			segment.Restore(row-first, image)
		}
	})
	return &segment
}
