package mvcc

import (
	"slices"

	"ankerdb/column"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// lockedKeys is how many of a transaction's inserts into a table lock their keys. A key lock makes a second
// inserter wait, as in PostgreSQL. Past it, commit finds the duplicate instead.
const lockedKeys = 4096

// Insert adds a row with a value for every column. After an error the transaction must abort.
func (txn *Txn) Insert(t *Table, keys []*Index, row []types.Value) error {
	w, err := txn.reserve(t, 1)
	if err != nil {
		return err
	}
	if err := w.stage.admit(w.stage.store.RowGrowth(row)); err != nil {
		return err
	}
	w.stage.store.Append(row)
	return txn.claimKeys(w, keys, w.stage.store.Rows()-1)
}

// InsertBatch adds rows from one batch for each column. On an error it also returns the row at fault.
func (txn *Txn) InsertBatch(t *Table, keys []*Index, batches []column.Batch, rows int) (int, error) {
	w, err := txn.reserve(t, rows)
	if err != nil {
		return 0, err
	}
	if err := w.stage.admit(w.stage.store.BatchGrowth(batches)); err != nil {
		return 0, err
	}
	first := w.stage.store.Rows()
	w.stage.store.AppendBatches(batches, rows)
	for i := 0; i < rows && len(keys) > 0; i++ {
		if err := txn.claimKeys(w, keys, first+i); err != nil {
			return i, err
		}
	}
	return 0, nil
}

func (txn *Txn) reserve(t *Table, rows int) (*tableWrites, error) {
	w := txn.startWriting(t)
	if w.stage == nil {
		w.stage = t.newStage()
	}
	if w.stage.store.Rows()+rows > maxRows {
		return nil, tooManyRows()
	}
	if first := w.stage.store.Rows(); txn.saving {
		txn.undo = append(txn.undo, func() {
			for row := first; row < min(first+rows, w.stage.store.Rows()); row++ {
				if w.stage.store.Exists(row) {
					w.stage.delete(t, row, &txn.scratch)
				}
			}
		})
	}
	return w, w.stage.store.Reserve(rows)
}

func tooManyRows() error {
	return sqlstate.Errorf(sqlstate.ProgramLimitExceeded, "a table can have at most %d rows", maxRows)
}

// claimKeys makes sure that no other row, staged or committed, has a key of the staged row.
func (txn *Txn) claimKeys(w *tableWrites, keys []*Index, row int) error {
	for _, x := range keys {
		hash, ok := txn.scratch.hashRow(w.table, x, w.stage.store, row)
		if !ok {
			continue
		}
		if err := w.stage.enter(x, hash, row, &txn.scratch); err != nil {
			return err
		}
		if row < lockedKeys {
			if err := txn.lock(x.id, hash, Exclusive); err != nil {
				return err
			}
		}
		if err := txn.claimCommittedKey(w, x, hash); err != nil {
			return err
		}
	}
	return nil
}

// claimCommittedKey checks the key in scratch against the table's newest state.
func (txn *Txn) claimCommittedKey(w *tableWrites, x *Index, hash uint64) error {
	holder, taken, changed := txn.keyHolder(w.table, w, x, hash)
	// The holder's writer, if any, may be about to delete it.
	for awaited := -1; taken && holder != awaited; holder, taken, changed = txn.keyHolder(w.table, w, x, hash) {
		if err := txn.await(w.table.id, uint64(holder)); err != nil {
			return err
		}
		awaited = holder
	}
	// The answer depends on the newest state, so a serializable transaction has to be there.
	if changed {
		if txn.seen = txn.manager.newest(); txn.Isolation == Serializable {
			if err := txn.refresh(); err != nil {
				return err
			}
		}
	}
	if taken {
		return txn.scratch.duplicate(x)
	}
	return nil
}

// keyHolder finds the newest row with the key in scratch, and tells whether
// the key has changed hands since the transaction's timestamp.
func (txn *Txn) keyHolder(t *Table, w *tableWrites, x *Index, hash uint64) (holder int, taken, changed bool) {
	t.latch.RLock()
	defer t.latch.RUnlock()
	rows := txn.scratch.find(x, x.hash, t.store, hash, txn.scratch.key)
	if len(rows) == 0 {
		return 0, false, false
	}
	// A key passes to a row only after the one before is deleted, so the last row tells all.
	holder = int(rows[len(rows)-1])
	return holder, t.keeps(w, uint32(holder)), t.changedSince(holder, nil, t.moment(txn.at))
}

// keeps reports whether a row exists in the newest state and the transaction has not deleted it.
func (t *Table) keeps(w *tableWrites, row uint32) bool {
	own := w.changeOf(row)
	return t.store.Exists(int(row)) && (own == nil || !own.deleted)
}

// recheckKeys finds duplicates that were committed without key locks. It needs the latch.
func (txn *Txn) recheckKeys(w *tableWrites) error {
	if w.stage == nil || w.table.lastInsert <= w.stage.since {
		return nil
	}
	for _, x := range w.table.indexes {
		if txn.schema.keeps(x) {
			if err := w.checkAgainstTable(x, &txn.scratch); err != nil {
				return err
			}
		}
	}
	return nil
}

// checkAgainstTable fails if a staged row has the key of one of the table's. It needs the latch.
func (w *tableWrites) checkAgainstTable(x *Index, scratch *keyScratch) error {
	t := w.table
	keeps := func(row uint32) bool { return t.keeps(w, row) }
	for row := range w.stage.store.Rows() {
		hash, ok := scratch.hashRow(t, x, w.stage.store, row)
		if ok && w.stage.store.Exists(row) && slices.ContainsFunc(scratch.find(x, x.hash, t.store, hash, scratch.key), keeps) {
			return scratch.duplicate(x)
		}
	}
	return nil
}
