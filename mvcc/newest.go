package mvcc

import "ankerdb/types"

// Constraints hold in the newest state, not at a transaction's timestamp. The methods here read that
// state, under locks that keep their answers true until the transaction ends.

// LockKey locks a key's value, whether or not a row has it. Those who rely on the key share the lock,
// and one who inserts it or takes it away has it alone. A key with a NULL needs none.
func (txn *Txn) LockKey(t *Table, x *Index, key []types.Value, mode LockMode) error {
	if hash, ok := t.keyHash(x, key); ok {
		return txn.lock(x.id, hash, mode)
	}
	return nil
}

// FindNewest returns the row that has a key in the newest state, with the transaction's own writes.
func (txn *Txn) FindNewest(t *Table, x *Index, key []types.Value) (RowID, bool) {
	hash, ok := t.keyHash(x, key)
	if !ok {
		return 0, false
	}
	w := txn.writesTo(t)
	if w != nil && w.stage != nil {
		if row, found := w.stage.find(x, hash, key, &txn.scratch); found {
			return firstStaged + RowID(row), true
		}
	}
	txn.scratch.key = append(txn.scratch.key[:0], key...)
	holder, taken, changed := txn.keyHolder(t, w, x, hash)
	if changed {
		txn.seen = txn.manager.newest()
	}
	return RowID(holder), taken
}

// Claim locks a row that was found in the newest state, and reports whether it is still there. If it has changed
// since the transaction's timestamp, a serializable one moves to the present and a repeatable read fails.
func (txn *Txn) Claim(t *Table, id RowID) (bool, error) {
	w := txn.writesTo(t)
	if id >= firstStaged {
		return w.stage.store.Exists(int(id - firstStaged)), nil
	}
	if err := txn.lock(t.id, uint64(id), Exclusive); err != nil {
		return false, err
	}
	var exists, changed bool
	t.latched(func() {
		then := t.moment(txn.at)
		exists, changed = t.keeps(w, uint32(id)), int(id) >= then.rows || t.headSince(int(id), then.boundary) >= then.boundary
	})
	if !changed {
		return exists, nil
	}
	return exists, txn.catchUp()
}

func (txn *Txn) catchUp() error {
	switch txn.seen = txn.manager.newest(); txn.Isolation {
	case Serializable:
		return txn.refresh()
	case RepeatableRead:
		return concurrentUpdate()
	}
	return nil
}

// Rely is Claim for a row whose existence alone matters. It keeps no lock, and waits for the row's writer only if asked to.
func (txn *Txn) Rely(t *Table, id RowID, wait bool) (bool, error) {
	w := txn.writesTo(t)
	if id >= firstStaged {
		return true, nil
	}
	if wait {
		if err := txn.await(t.id, uint64(id)); err != nil {
			return false, err
		}
	}
	var exists, changed bool
	t.latched(func() {
		exists, changed = t.keeps(w, uint32(id)), t.changedSince(int(id), nil, t.moment(txn.at))
	})
	if changed && (exists || txn.Isolation != RepeatableRead) {
		if err := txn.catchUp(); err != nil {
			return false, err
		}
	}
	if exists && txn.RecordsReads() {
		txn.reads.rows = append(txn.reads.rows, rowRead{t, uint32(id), nil})
	}
	return exists, nil
}
