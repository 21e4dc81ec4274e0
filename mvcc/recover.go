package mvcc

import (
	"encoding/binary"
	"errors"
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

// replayer applies log records straight to the columns, since nobody reads yet.
type replayer struct {
	manager *Manager
	dir     *wal.Dir
	at      Timestamp
	table   *Table
	rest    []byte
	// err stops the record. Reads after it give zeros.
	err error
}

var errBadRecord = errors.New("the record is malformed")

func (r *replayer) fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

// number reads a number below a limit.
func (r *replayer) number(limit int) int {
	n, length := binary.Uvarint(r.rest)
	if length <= 0 || n >= uint64(limit) {
		r.fail(errBadRecord)
		return 0
	}
	r.rest = r.rest[length:]
	return int(n)
}

const anyNumber = 1 << 62

func (r *replayer) text() []byte {
	length := r.number(anyNumber)
	if length > len(r.rest) {
		r.fail(errBadRecord)
		return nil
	}
	text := r.rest[:length]
	r.rest = r.rest[length:]
	return text
}

func (r *replayer) value(t types.Type) types.Value {
	if r.number(2) == 0 {
		return types.Null
	}
	if !t.IsWord() {
		packed := string(r.text())
		if !t.CanUnpack(packed) {
			r.fail(errBadRecord)
			return types.Null
		}
		return t.Unpack(packed)
	}
	word, length := binary.Varint(r.rest)
	if length <= 0 {
		r.fail(errBadRecord)
	}
	r.rest = r.rest[max(length, 0):]
	return t.FromWord(word)
}

func (r *replayer) namedTable() *Table {
	t := r.manager.committed[uint64(r.number(anyNumber))]
	if t == nil {
		r.fail(errors.New("the record names a table that does not exist"))
	}
	return t
}

func (r *replayer) apply(at uint64, record []byte) error {
	m := r.manager
	for r.at, r.rest, r.table = Timestamp(at), record, nil; len(r.rest) > 0 && r.err == nil; {
		switch code := r.number(256); {
		case code == opCreateTable:
			id := r.number(anyNumber)
			var columnTypes []types.Type
			r.fail(wal.DecodeJSON(r.text(), &columnTypes))
			_, err := m.restoreTable(uint64(id), columnTypes)
			r.fail(err)
		case code == opDropTable:
			if t := r.namedTable(); t != nil {
				delete(m.committed, t.id)
				m.destroy(t)
				r.table = nil
			}
		case code == opDefine:
			var definition wal.Definition
			r.fail(wal.DecodeJSON(r.text(), &definition))
			m.define(definition)
		case code == opUseTable:
			r.table = r.namedTable()
		case code > opInsertSegments || code == 0 || r.table == nil:
			r.fail(errBadRecord)
		case code == opUpdate:
			row, ordinal := r.number(r.table.store.Rows()), r.number(len(r.table.types))
			if r.err == nil {
				r.set(row, ordinal, r.value(r.table.types[ordinal]))
			}
		case code == opDelete:
			r.set(r.number(r.table.store.Rows()), r.table.Visibility(), types.NewBool(false))
		default:
			r.insert(code == opInsertSegments)
		}
	}
	return r.err
}

func (r *replayer) set(row, ordinal int, v types.Value) {
	if r.err == nil {
		r.table.set(row, ordinal, v, r.at)
	}
}

func (r *replayer) insert(fromSegments bool) {
	t := r.table
	slots := make([]int, r.number(len(r.rest)))
	for i := range slots {
		slots[i] = r.number(t.store.Rows())
	}
	row, firstAppended := make([]types.Value, len(t.types)), t.store.Rows()
	place := func() {
		if len(slots) == 0 {
			if r.fail(t.store.Reserve(1)); r.err == nil {
				t.store.Append(row)
			}
			return
		}
		for ordinal, v := range row {
			r.set(slots[0], ordinal, v)
		}
		r.set(slots[0], t.Visibility(), types.NewBool(true))
		slots = slots[1:]
	}
	if !fromSegments {
		for n := r.number(column.SmallRows + 1); n > 0 && r.err == nil; n-- {
			for ordinal, columnType := range t.types {
				row[ordinal] = r.value(columnType)
			}
			place()
		}
		t.touchFrom(firstAppended, r.at)
		return
	}
	image, staged := r.loadStage()
	// This must decide as tableWrites.adopts did, or later records would name the wrong slots.
	if r.err == nil && firstAppended == 0 && !hasEmptySlots(staged) {
		t.store, t.saved, t.savedAt = staged, image, r.at
		return
	}
	defer staged.Clear()
	for i := 0; r.err == nil && i < staged.Rows(); i++ {
		if staged.Exists(i) {
			for ordinal := range row {
				row[ordinal] = staged.Columns[ordinal].Value(i)
			}
			place()
		}
	}
	t.touchFrom(firstAppended, r.at)
}

func hasEmptySlots(store *column.Store) bool {
	low, _ := store.Columns[store.Visibility()].Bounds()
	return low == 0
}

func (r *replayer) loadStage() (*wal.TableImage, *column.Store) {
	images, staged := make([]wal.TableImage, 1), r.manager.newStore(r.table.types)
	if r.fail(wal.DecodeJSON(r.text(), &images[0])); r.err == nil {
		r.fail(load(r.dir, images, []*column.Store{staged}))
	}
	images[0].EachExtent(func(e wal.Extent) { r.dir.Hold(e.File, uint64(r.at)) })
	return &images[0], staged
}
