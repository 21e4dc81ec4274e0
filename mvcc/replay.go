package mvcc

import (
	"encoding/binary"
	"errors"

	"ankerdb/column"
	"ankerdb/types"
	"ankerdb/wal"
)

// replayer applies log records straight to the columns, since nobody reads yet.
type replayer struct {
	manager *Manager
	dir     *wal.Dir
	at      Timestamp
	table   *Table
	rest    []byte
	// err stops the record. Reads after it give zeros.
	err error
	// updates wait while their cells are fetched from memory. Any other change comes after them.
	updates []replayedUpdate
}

type replayedUpdate struct {
	table        *Table
	row, ordinal int
	value        types.Value
	at           Timestamp
}

// waitingUpdates is more than a processor fetches at once.
const waitingUpdates = 64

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
		code := r.number(256)
		if code != opUpdate && code != opUseTable || len(r.updates) == waitingUpdates {
			r.applyUpdates()
		}
		switch {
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
			r.update()
		case code == opDelete:
			r.set(r.number(r.table.store.Rows()), r.table.Visibility(), types.NewBool(false))
		default:
			r.insert(code == opInsertSegments)
		}
	}
	return r.err
}

func (r *replayer) update() {
	t := r.table
	row, ordinal := r.number(t.store.Rows()), r.number(len(t.types))
	if r.err != nil {
		return
	}
	t.store.Columns[ordinal].Prefetch(row)
	if value := r.value(t.types[ordinal]); r.err == nil {
		r.updates = append(r.updates, replayedUpdate{t, row, ordinal, value, r.at})
	}
}

func (r *replayer) applyUpdates() {
	for _, u := range r.updates {
		u.table.set(u.row, u.ordinal, u.value, u.at)
	}
	r.updates = r.updates[:0]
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
