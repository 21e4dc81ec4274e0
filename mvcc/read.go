package mvcc

import (
	"slices"

	"ankerdb/types"
	"ankerdb/vmem"
)

// RowID locates a row for one transaction: a slot of the table, or a row that the transaction inserted.
type RowID int64

// firstStaged is the RowID of a transaction's first insert into a table.
const firstStaged RowID = 1 << 32

// RowIDColumn is the ordinal that reads a row's RowID as a bigint.
const RowIDColumn = -1

// NextRowID returns the RowID that the transaction's next insert into the table gets. Later ones get higher ones.
func (txn *Txn) NextRowID(t *Table) RowID {
	if w := txn.writesTo(t); w != nil && w.stage != nil {
		return firstStaged + RowID(w.stage.store.Rows())
	}
	return firstStaged
}

// Lookup finds the row with a key and reads the given columns into values. The ordinals must not change afterwards.
func (txn *Txn) Lookup(t *Table, x *Index, key []types.Value, ordinals []int, values []types.Value) (RowID, bool) {
	hash, ok := t.keyHash(x, key)
	if !ok || x.equalNulls > 0 && slices.ContainsFunc(key, func(v types.Value) bool { return v.Null }) {
		return 0, false
	}
	w := txn.visibleWrites(t)
	if w != nil && w.stage != nil {
		if row, found := w.stage.find(x, hash, key, &txn.scratch); found {
			w.stage.read(row, ordinals, values)
			return firstStaged + RowID(row), true
		}
	}
	t.latch.RLock()
	defer t.latch.RUnlock()
	candidates := x.hash.Candidates(txn.scratch.rows[:0], short(hash))
	if txn.scratch.rows = candidates; len(candidates) > 0 {
		t.prefetch(int(candidates[len(candidates)-1]), ordinals)
	}
	m := t.moment(txn.at)
	for _, row := range slices.Backward(txn.scratch.keepHolders(x, t.store, key)) {
		if !t.existsAt(int(row), m) {
			continue
		}
		own := w.changeOf(row)
		if own != nil && own.deleted {
			return 0, false
		}
		t.read(row, m, w, own, ordinals, values)
		// A row that the transaction has changed is locked, so it needs no watching unless a savepoint may unlock it.
		if (own == nil || txn.saving) && txn.RecordsReads() {
			txn.reads.rows = append(txn.reads.rows, rowRead{t, row, ordinals})
		}
		return RowID(row), true
	}
	if txn.RecordsReads() {
		txn.reads.absences = append(txn.reads.absences, absentKey{t, x, short(hash)})
	}
	return 0, false
}

// ReadLocked reads the newest state of a row that the transaction has locked or inserted, with its own changes.
func (txn *Txn) ReadLocked(t *Table, id RowID, ordinals []int, values []types.Value) {
	w := txn.writesTo(t)
	if id >= firstStaged {
		w.stage.read(int(id-firstStaged), ordinals, values)
		return
	}
	t.latch.RLock()
	defer t.latch.RUnlock()
	t.read(uint32(id), t.newest(), w, w.changeOf(uint32(id)), ordinals, values)
}

// prefetch announces an access to a row's versions, its visibility and some of its columns. It needs the latch.
func (t *Table) prefetch(row int, ordinals []int) {
	for _, ordinal := range ordinals {
		if ordinal != RowIDColumn {
			t.store.Columns[ordinal].Prefetch(row)
		}
	}
	t.store.Columns[t.Visibility()].Prefetch(row)
	if b := row / blockRows; b < len(t.blocks) && t.blocks[b].heads != nil {
		vmem.Prefetch(&t.blocks[b].heads[row%blockRows])
	}
}

func (t *Table) read(row uint32, m moment, w *tableWrites, own *rowChange, ordinals []int, values []types.Value) {
	for i, ordinal := range ordinals {
		if ordinal == RowIDColumn {
			values[i] = types.NewWord(int64(row))
		} else if cell := w.cellOf(own, ordinal); cell != nil {
			values[i] = cell.value
		} else {
			values[i] = t.valueAt(int(row), ordinal, m)
		}
	}
}
