package mvcc

import (
	"fmt"
	"io"

	"golang.org/x/sync/errgroup"

	"ankerdb/column"
	"ankerdb/cores"
	"ankerdb/types"
	"ankerdb/wal"
)

// Recover fills a new manager from a checkpoint and the log after it. It changes no file. Tables come without keys.
func (m *Manager) Recover(dir *wal.Dir, manifest *wal.Manifest) (wal.Tail, error) {
	for _, definition := range manifest.Definitions {
		m.definitions[definition.DefinitionKey] = definition
	}
	var stores []*column.Store
	for i := range manifest.Tables {
		image := &manifest.Tables[i]
		t, err := m.restoreTable(image.ID, image.Types)
		if err != nil {
			return wal.Tail{}, err
		}
		t.saved, t.savedAt, stores = image, Timestamp(manifest.Timestamp), append(stores, t.store)
	}
	if err := load(dir, manifest.Tables, stores); err != nil {
		return wal.Tail{}, err
	}
	r := replayer{manager: m, dir: dir}
	tail, err := dir.Replay(manifest, r.apply)
	if err != nil {
		return tail, err
	}
	r.applyUpdates()
	m.clock.Store(tail.Timestamp)
	for _, t := range m.committed {
		t.findFreeSlots()
	}
	return tail, nil
}

func (m *Manager) restoreTable(id uint64, columnTypes []types.Type) (*Table, error) {
	for _, t := range columnTypes {
		if !t.IsKnown() {
			return nil, fmt.Errorf("a column has type %d, which needs a newer ankerd", t.ID)
		}
	}
	if m.committed[id] != nil {
		return nil, fmt.Errorf("table %d is created twice", id)
	}
	m.tableIDs.Store(max(m.tableIDs.Load(), id))
	m.committed[id] = m.newTable(id, columnTypes)
	return m.committed[id], nil
}

// load fills empty stores from their images, on all cores.
func load(dir *wal.Dir, images []wal.TableImage, stores []*column.Store) error {
	var group errgroup.Group
	group.SetLimit(cores.Count())
	start := func(image *wal.TableImage, store *column.Store) error {
		if image.Rows == 0 {
			return nil
		}
		if image.Rows < 0 || image.Rows > maxRows || len(image.Columns) != len(store.Columns) {
			return fmt.Errorf("the image of table %d does not match its columns", image.ID)
		}
		for ordinal, c := range store.Columns {
			stored := image.Columns[ordinal]
			if len(stored.Segments) != column.SegmentsFor(image.Rows) {
				return fmt.Errorf("the image of table %d lacks segments", image.ID)
			}
			if stored.Codes > 0 {
				if err := dir.ReadExtent(stored.Dictionary, c.LoadCodes); err != nil {
					return err
				}
			}
			if err := c.StartLoad(image.Rows); err != nil {
				return err
			}
			for index, extent := range stored.Segments {
				group.Go(func() error {
					err := dir.ReadExtent(extent, func(r io.Reader, length int64) error { return c.LoadSegment(index, r, length) })
					if err == nil {
						dir.Offer(c, index, extent)
					}
					return err
				})
			}
		}
		return nil
	}
	for i := range images {
		if err := start(&images[i], stores[i]); err != nil {
			_ = group.Wait() // one error is enough
			return err
		}
	}
	return group.Wait()
}

func (t *Table) findFreeSlots() {
	visibility := t.store.Columns[t.Visibility()]
	for index := range column.SegmentsFor(t.store.Rows()) {
		visibility.View(index, func(segment *column.Segment) {
			for row := 0; segment.Min == 0 && row < segment.Rows(); row++ {
				if segment.Cell(row) == 0 {
					t.free = append(t.free, uint32(index*column.SegmentRows+row))
				}
			}
		})
	}
	t.liveRows.Store(int64(t.store.Rows() - len(t.free)))
}

// RecoveredTable returns a table by its ID, or nil. It is for use before any transaction runs.
func (m *Manager) RecoveredTable(id uint64) *Table { return m.committed[id] }

// RestoreKey builds an index over a recovered table.
func (t *Table) RestoreKey(ordinals []int, equalNulls int) (x *Index, err error) {
	x = &Index{id: t.manager.tableIDs.Add(1), Columns: ordinals, equalNulls: equalNulls}
	if x.hash, err = t.buildIndex(x, t.store, nil, func() error { return nil }); err == nil {
		t.attach(x)
	}
	return x, err
}
