package mvcc

import (
	"slices"

	"ankerdb/types"
	"ankerdb/wal"
)

// schemaChanges is a transaction's DDL, as far as storage is concerned. The caller
// locks the tables' names exclusively, so no other transaction writes them meanwhile.
type schemaChanges struct {
	created, retired       []*Table
	addedKeys, droppedKeys []tableKey
	definitions            []wal.Definition
	publish                []func(Timestamp)
}

// neverCommitted retires a table at once. No real retirement has this timestamp, since a commit that creates comes first.
const neverCommitted = 1

type tableKey struct {
	table *Table
	index *Index
}

func (s *schemaChanges) any() bool { return len(s.created)+len(s.retired)+len(s.definitions) > 0 }

// Define stores or removes a definition at commit.
func (txn *Txn) Define(definition wal.Definition) {
	txn.schema.definitions = append(txn.schema.definitions, definition)
}

// OnCommit goes with Define. Commit calls publish before anyone can read at the timestamp it passes.
func (txn *Txn) OnCommit(publish func(Timestamp)) {
	txn.schema.publish = append(txn.schema.publish, publish)
}

// CreateTable returns an empty table, which goes away if the transaction aborts.
func (txn *Txn) CreateTable(columnTypes []types.Type) *Table {
	t := txn.manager.newTable(txn.manager.tableIDs.Add(1), columnTypes)
	txn.schema.created = append(txn.schema.created, t)
	return t
}

// DropTable retires a table at commit. Its memory goes once no reader is old enough to see it.
func (txn *Txn) DropTable(t *Table) {
	txn.schema.retired = append(txn.schema.retired, t)
	if w := txn.writesTo(t); w != nil {
		txn.stopWriting(w)
		if !txn.saving {
			w.reset()
			return
		}
		txn.discarded = append(txn.discarded, w)
		txn.undo = append(txn.undo, func() {
			txn.writes, txn.discarded = append(txn.writes, w), txn.discarded[:len(txn.discarded)-1]
		})
	}
}

// IsCurrent reports whether the transaction sees every commit to the table.
func (txn *Txn) IsCurrent(t *Table) bool {
	t.latch.RLock()
	defer t.latch.RUnlock()
	return t.lastCommit <= txn.at
}

// DropKey stops maintaining a key at commit. Older readers go on using the index as it was.
func (txn *Txn) DropKey(t *Table, x *Index) {
	txn.schema.droppedKeys = append(txn.schema.droppedKeys, tableKey{t, x})
}

func (t *Table) attach(x *Index) {
	t.latch.Lock()
	defer t.latch.Unlock()
	t.indexes = append(t.indexes, x)
}

func (t *Table) detach(x *Index, at Timestamp) {
	t.latch.Lock()
	defer t.latch.Unlock()
	t.indexes = slices.DeleteFunc(t.indexes, func(o *Index) bool { return o == x })
	t.lastKeyDrop = max(t.lastKeyDrop, at)
	t.dropped = append(t.dropped, droppedIndex{x, at})
}

type droppedIndex struct {
	index *Index
	at    Timestamp
}

// releaseDropped empties the dropped indexes that no reader is old enough to use, since cached plans
// may keep them reachable for long. It needs the latch.
func (t *Table) releaseDropped(horizon Timestamp) {
	t.dropped = slices.DeleteFunc(t.dropped, func(d droppedIndex) bool {
		if d.at <= horizon {
			d.index.hash.Clear()
		}
		return d.at <= horizon
	})
}

// AddKey builds an index over a table for which IsCurrent holds. It fails with *DuplicateKey if two rows share a key.
// others are the table's keys so far.
func (txn *Txn) AddKey(t *Table, others []*Index, ordinals []int, equalNulls int) (*Index, error) {
	w := txn.writesTo(t)
	if err := txn.restageUpdates(w, others); err != nil {
		return nil, err
	}
	x := &Index{id: txn.manager.tableIDs.Add(1), Columns: ordinals, equalNulls: equalNulls}
	// The columns are read without the latch: only commits change them, and the name's lock keeps those out.
	var err error
	if x.hash, err = t.buildIndex(x, t.store, w, txn.owner.Interrupted); err != nil {
		return nil, err
	}
	t.attach(x)
	txn.schema.addedKeys = append(txn.schema.addedKeys, tableKey{t, x})
	if w == nil || w.stage == nil {
		return x, nil
	}
	staged, err := t.buildIndex(x, w.stage.store, nil, txn.owner.Interrupted)
	if err != nil {
		return nil, err
	}
	w.stage.entries = append(w.stage.entries, stagedIndex{x, staged})
	if t.store.Rows() == 0 {
		return x, nil
	}
	t.latch.RLock()
	defer t.latch.RUnlock()
	return x, w.checkAgainstTable(x, &txn.scratch)
}

// restageUpdates turns pending updates into deletions and inserts, since they may touch what is about to be a key.
func (txn *Txn) restageUpdates(w *tableWrites, keys []*Index) error {
	if w == nil {
		return nil
	}
	t := w.table
	ordinals, row := make([]int, len(t.types)), make([]types.Value, len(t.types))
	for i := range ordinals {
		ordinals[i] = i
	}
	for _, c := range w.changes {
		if !c.deleted {
			txn.ReadLocked(t, RowID(c.row), ordinals, row)
			txn.Delete(t, RowID(c.row), true)
			if err := txn.Insert(t, keys, row); err != nil {
				return err
			}
		}
	}
	return nil
}

// keeps reports whether an index outlives the transaction.
func (s *schemaChanges) keeps(x *Index) bool {
	return !slices.ContainsFunc(s.droppedKeys, func(k tableKey) bool { return k.index == x })
}

func (s *schemaChanges) commit(m *Manager, at Timestamp) {
	for _, t := range s.created {
		m.committed[t.id] = t
	}
	for _, definition := range s.definitions {
		m.define(definition)
	}
	for _, k := range s.droppedKeys {
		k.table.detach(k.index, at)
	}
	for _, t := range s.retired {
		t.retired.Store(uint64(at))
		delete(m.committed, t.id)
	}
	for _, publish := range s.publish {
		publish(at)
	}
}

// undo takes back what was done since an earlier state.
func (s *schemaChanges) undo(since *schemaChanges) {
	for _, k := range s.addedKeys[len(since.addedKeys):] {
		k.table.detach(k.index, 0)
	}
	for _, t := range s.created[len(since.created):] {
		t.retired.Store(neverCommitted)
	}
}
