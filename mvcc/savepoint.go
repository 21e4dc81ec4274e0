package mvcc

import (
	"errors"
	"maps"
	"slices"
)

// Savepoint is a place in a transaction that it can go back to.
type Savepoint struct {
	undo   int
	schema schemaChanges
}

// Savepoint marks the present. From then on each write and lock remembers how to undo itself.
func (txn *Txn) Savepoint() Savepoint {
	txn.saving = true
	return Savepoint{len(txn.undo), txn.schema}
}

// RollbackTo undoes the writes, DDL and locks since a savepoint. Reads stay recorded, since the client has seen them.
func (txn *Txn) RollbackTo(s Savepoint) {
	txn.schema.undo(&s.schema)
	for _, undo := range slices.Backward(txn.undo[s.undo:]) {
		undo()
	}
	for _, w := range txn.writes {
		w.searched = nil
	}
	txn.undo, txn.schema = slices.Delete(txn.undo, s.undo, len(txn.undo)), s.schema
}

// Tentatively runs work that may ask for a restart after it has changed something, and then takes that back.
func (txn *Txn) Tentatively(work func() error) error {
	if !txn.saving {
		defer txn.ReleaseSavepoints()
	}
	start := txn.Savepoint()
	err := work()
	if errors.Is(err, ErrRestart) {
		txn.RollbackTo(start)
	}
	return err
}

// ReleaseSavepoints says that none will be gone back to.
func (txn *Txn) ReleaseSavepoints() { txn.saving, txn.undo = false, nil }

// Frozen runs work whose Lookup, Scan and Walk see the tables as they are now, whatever it writes to them.
// That is how the parts of one statement are kept from seeing each other. If it asks for a restart, its writes are undone.
func (txn *Txn) Frozen(tables []*Table, work func() error) error {
	txn.frozen = map[*Table]*tableWrites{}
	defer func() {
		for _, w := range txn.frozen {
			if w != nil {
				w.reset()
			}
		}
		txn.frozen = nil
	}()
	for _, t := range tables {
		if _, done := txn.frozen[t]; !done {
			if err := txn.freeze(t); err != nil {
				return err
			}
		}
	}
	return txn.Tentatively(work)
}

func (txn *Txn) freeze(t *Table) error {
	w := txn.writesTo(t)
	if txn.frozen[t] = nil; w == nil {
		return nil
	}
	frozen := &tableWrites{table: t, changes: slices.Clone(w.changes), cells: slices.Clone(w.cells), places: maps.Clone(w.places)}
	if txn.frozen[t] = frozen; w.stage == nil {
		return nil
	}
	copied := &stage{store: t.manager.newStore(t.types), deleted: w.stage.deleted}
	frozen.stage = copied
	rows := make([]uint32, w.stage.store.Rows())
	for i := range rows {
		rows[i] = uint32(i)
	}
	if err := copied.store.Reserve(len(rows)); err != nil {
		return err
	}
	copied.store.AppendFrom(w.stage.store, rows)
	for _, e := range w.stage.entries {
		copied.hashOf(e.index)
	}
	for row := range rows {
		if copied.store.Exists(row) {
			copied.enterAll(t, row, &txn.scratch)
		}
	}
	return nil
}

// visibleWrites returns the writes to a table that the transaction's reads see, or nil.
func (txn *Txn) visibleWrites(t *Table) *tableWrites {
	if w, ok := txn.frozen[t]; ok {
		return w
	}
	return txn.writesTo(t)
}
