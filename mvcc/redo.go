package mvcc

import (
	"encoding/binary"
	"encoding/json"

	"ankerdb/column"
	"ankerdb/types"
	"ankerdb/wal"
)

// A commit's log record is a list of operations, each a code and its operands. Rows are named by slot,
// so replay needs no index. docs/formats.md gives the layout.
const (
	opCreateTable = 1 + iota
	opDropTable
	opDefine
	opUseTable
	opUpdate
	opDelete
	opInsertRows
	opInsertSegments
)

// record builds a log record.
type record []byte

func (r *record) number(n uint64) { *r = binary.AppendUvarint(*r, n) }

func (r *record) op(code byte, operand uint64) {
	*r = append(*r, code)
	r.number(operand)
}

func (r *record) text(s string) {
	r.number(uint64(len(s)))
	*r = append(*r, s...)
}

func appendJSON[T any](r *record, v T) error {
	encoded, err := json.Marshal(v)
	r.text(string(encoded))
	return err
}

func (r *record) value(t types.Type, v types.Value) {
	switch {
	case v.Null:
		*r = append(*r, 0)
	case t.IsWord():
		*r = binary.AppendVarint(append(*r, 1), v.Word)
	default:
		*r = append(*r, 1)
		r.text(t.Pack(v))
	}
}

// appendToLog logs the prepared commit.
func (txn *Txn) appendToLog(at Timestamp) error {
	m := txn.manager
	if m.log == nil {
		return nil
	}
	r := m.record[:0]
	for _, t := range txn.schema.created {
		r.op(opCreateTable, t.id)
		if err := appendJSON(&r, t.types); err != nil {
			return err
		}
	}
	for _, w := range txn.writes {
		if err := w.appendTo(&r); err != nil {
			return err
		}
	}
	for _, t := range txn.schema.retired {
		r.op(opDropTable, t.id)
	}
	for _, definition := range txn.schema.definitions {
		r = append(r, opDefine)
		if err := appendJSON(&r, definition); err != nil {
			return err
		}
	}
	if cap(r) <= keptRecord {
		m.record = r
	}
	if err := m.log.Append(uint64(at), r, !txn.Asynchronous); err != nil {
		return err
	}
	for _, w := range txn.writes {
		if w.file != nil {
			m.log.Dir().Hold(w.file.Number(), uint64(at))
			m.log.Grow(w.file.Size())
			w.file = nil
		}
	}
	return nil
}

const keptRecord = 1 << 20

func (w *tableWrites) appendTo(r *record) error {
	t := w.table
	r.op(opUseTable, t.id)
	for _, c := range w.changes {
		if c.deleted {
			r.op(opDelete, uint64(c.row))
		}
		for i := c.firstCell; i != noCell; i = w.cells[i].next {
			cell := &w.cells[i]
			r.op(opUpdate, uint64(c.row))
			r.number(uint64(cell.ordinal))
			r.value(t.types[cell.ordinal], cell.value)
		}
	}
	if w.stage.liveRows() == 0 {
		return nil
	}
	code := byte(opInsertRows)
	if w.image != nil {
		code = opInsertSegments
	}
	r.op(code, uint64(len(w.reused)))
	for _, slot := range w.reused {
		r.number(uint64(slot))
	}
	if w.image != nil {
		return appendJSON(r, w.image)
	}
	r.number(uint64(w.stage.liveRows()))
	for row := range w.stage.store.Rows() {
		if w.stage.deleted == 0 || w.stage.store.Exists(row) {
			for ordinal, columnType := range t.types {
				r.value(columnType, w.stage.store.Columns[ordinal].Value(row))
			}
		}
	}
	return nil
}

// saveLargeStages writes bulk inserts to segment files, as they are in memory. That happens before the
// commit takes its turn, so others do not wait for it, and the record then only refers to the files.
func (txn *Txn) saveLargeStages() error {
	log := txn.manager.log
	for _, w := range txn.writes {
		if log == nil || w.stage.liveRows() <= column.SmallRows {
			continue
		}
		txn.Task.Detach()
		w.file = log.Dir().NewSegmentWriter()
		w.image = &wal.TableImage{ID: w.table.id, Types: w.table.types, Rows: w.stage.store.Rows()}
		for _, c := range w.stage.store.Columns {
			w.image.Columns = append(w.image.Columns, w.file.PutColumn(c))
		}
		if err := w.file.Finish(); err != nil {
			return err
		}
		for ordinal, c := range w.stage.store.Columns {
			for index, extent := range w.image.Columns[ordinal].Segments {
				log.Dir().Offer(c, index, extent)
			}
		}
	}
	return nil
}
