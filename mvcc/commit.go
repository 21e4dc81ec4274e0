package mvcc

import (
	"fmt"
	"runtime/debug"
	"slices"
	"unsafe"

	"ankerdb/cache"
	"ankerdb/column"
	"ankerdb/metrics"
	"ankerdb/types"
	"ankerdb/wal"
)

// Commit makes the transaction's writes durable and visible, all at once, and ends it. On an error it has
// aborted, or the log has failed and nobody will see it before a restart. Afterwards Timestamp is that of the commit.
func (txn *Txn) Commit() error {
	if !txn.HasWritten() && !txn.schema.any() {
		txn.end()
		return nil
	}
	defer txn.manager.options.Metrics.Latency.Commit.Since(metrics.Now())
	if err := txn.commitWrites(); err != nil {
		txn.Abort()
		return err
	}
	txn.end()
	return txn.AwaitDurable()
}

// DefineNow commits definitions on their own. It does not wait for the log: whoever shows their effect must See the commit.
func (m *Manager) DefineNow(definitions ...wal.Definition) (Timestamp, error) {
	txn := &Txn{manager: m, schema: schemaChanges{definitions: definitions}}
	err := txn.commitWrites()
	return txn.at, err
}

func (txn *Txn) commitWrites() (err error) {
	defer cache.CatchUnreadable(&err)
	if err := txn.saveLargeStages(); err != nil {
		return err
	}
	// Scans can take long to validate. Doing most of it first keeps others' commits moving.
	if len(txn.reads.scans) > 0 {
		if err := txn.refresh(); err != nil {
			return err
		}
	}
	return txn.commitWithinLimit()
}

func (txn *Txn) commitInTurn() error {
	m := txn.manager
	m.commitMu.Lock()
	defer m.commitMu.Unlock()
	if err := txn.refresh(); err != nil {
		return err
	}
	at := m.newest() + 1
	if err := txn.install(at); err != nil {
		return err
	}
	txn.schema.commit(m, at)
	m.clock.Store(uint64(at))
	txn.at, txn.seen = at, at
	return nil
}

// install does all that can fail for every table before it changes any.
func (txn *Txn) install(at Timestamp) error {
	for _, w := range txn.writes {
		w.table.latch.Lock()
	}
	defer func() {
		for _, w := range txn.writes {
			w.table.latch.Unlock()
		}
	}()
	for _, w := range txn.writes {
		if err := txn.recheckKeys(w); err != nil {
			return err
		}
		if err := w.prepare(); err != nil {
			return err
		}
	}
	if err := txn.claimRoom(); err != nil {
		return err
	}
	if err := txn.appendToLog(at); err != nil {
		return err
	}
	defer stopOnPanic()
	for _, w := range txn.writes {
		w.install(at, &txn.scratch)
	}
	return nil
}

// stopOnPanic ends the process past every recover, since serving a half-installed commit would be worse.
func stopOnPanic() {
	if cause := recover(); cause != nil {
		message := fmt.Sprintf("a commit failed half-way: %v\n%s", cause, debug.Stack())
		go panic(message)
		select {}
	}
}

// adopts tells whether the table takes over the staged columns instead of copying their rows.
func (w *tableWrites) adopts() bool {
	return w.table.store.Rows() == 0 && w.stage.liveRows() > column.SmallRows && w.stage.deleted == 0
}

// prepare chooses slots for the staged rows, grows the columns and unshares every segment that will change.
func (w *tableWrites) prepare() error {
	t := w.table
	for i := range w.changes {
		c := &w.changes[i]
		for cell := c.firstCell; cell != noCell; cell = w.cells[cell].next {
			t.store.Columns[w.cells[cell].ordinal].Prefetch(int(c.row))
		}
		if c.deleted {
			if err := t.store.Columns[t.Visibility()].PrepareSet(int(c.row), types.NewBool(false)); err != nil {
				return err
			}
		}
		for cell := c.firstCell; cell != noCell; cell = w.cells[cell].next {
			if err := t.store.Columns[w.cells[cell].ordinal].PrepareSet(int(c.row), w.cells[cell].value); err != nil {
				return err
			}
		}
	}
	inserts := w.stage.liveRows()
	w.reused = append(w.reused[:0], t.free[max(0, len(t.free)-inserts):]...)
	slices.Sort(w.reused)
	if err := w.prepareReused(); err != nil {
		return err
	}
	w.appended = inserts - len(w.reused)
	if t.store.Rows()+w.appended > maxRows {
		return tooManyRows()
	}
	if w.appended == 0 || w.adopts() {
		return nil
	}
	return t.store.Reserve(w.appended)
}

// prepareReused readies the free slots for the first staged rows.
func (w *tableWrites) prepareReused() error {
	from := 0
	for _, slot := range w.reused {
		staged := w.stage.store
		for w.stage.deleted > 0 && !staged.Exists(from) {
			from++
		}
		for ordinal, c := range w.table.store.Columns {
			if err := c.PrepareSet(int(slot), staged.Columns[ordinal].Value(from)); err != nil {
				return err
			}
		}
		from++
	}
	return nil
}

func (w *tableWrites) install(at Timestamp, scratch *keyScratch) {
	t := w.table
	for i := range w.changes {
		c := &w.changes[i]
		w.leaveOrders(c, at)
		if c.deleted {
			a := t.overwrite(version{at: at, row: c.row, column: uint16(t.Visibility()), moved: c.moved}, types.NewBool(false))
			a.deleted, t.lastDelete = append(a.deleted, c.row), at
			t.liveRows.Add(-1)
		}
		for cell := c.firstCell; cell != noCell; cell = w.cells[cell].next {
			t.overwrite(version{at: at, row: c.row, column: uint16(w.cells[cell].ordinal)}, w.cells[cell].value)
		}
		w.enterOrders(c)
	}
	inserts := w.stage.liveRows()
	if inserts > 0 {
		w.installInserts(at, scratch)
		t.liveRows.Add(int64(inserts))
	}
	t.lastCommit = at
	t.changes.Add(int64(len(w.changes) + inserts))
}

// overwrite sets a cell and keeps its old value as the row's newest version. It returns that version's arena.
func (t *Table) overwrite(v version, value types.Value) *arena {
	row, c := int(v.row), t.store.Columns[v.column]
	if missing := row/blockRows + 1 - len(t.blocks); missing > 0 {
		t.blocks = append(t.blocks, make([]block, missing)...)
	}
	b := &t.blocks[row/blockRows]
	if b.heads == nil {
		b.heads = new([blockRows]versionID)
		t.headBytes += int(unsafe.Sizeof(*b.heads))
	}
	v.older = b.heads[row%blockRows]
	a, id := t.log.add(t.manager.interval.Load(), v, c.Image(row))
	b.link(row, id, t.log.floor())
	t.set(row, int(v.column), value, v.at)
	t.changed[v.column] = v.at
	return a
}

func (w *tableWrites) installInserts(at Timestamp, scratch *keyScratch) {
	t, staged := w.table, w.stage.store
	t.lastInsert = at
	// Building again on demand is cheaper than this many inserts, and keeps no commit waiting.
	if w.adopts() || w.stage.liveRows() > column.SegmentRows {
		t.ordered = nil
	}
	for i := range t.changed {
		t.changed[i] = at
	}
	firstAppended := t.store.Rows()
	if w.appended > 0 {
		t.growth = append(t.growth, growth{at, firstAppended})
	}
	if w.adopts() {
		t.store, w.stage.store = staged, t.store
		for _, x := range t.indexes {
			x.hash = w.stage.hashOf(x)
		}
		w.stage.entries, t.saved, t.savedAt = nil, w.image, at
		return
	}
	rows := scratch.rows[:0]
	for row := range staged.Rows() {
		if w.stage.deleted == 0 || staged.Exists(row) {
			rows = append(rows, uint32(row))
		}
	}
	// No reader sees a free slot, so only its visibility needs a version.
	for i, slot := range w.reused {
		for ordinal := range t.types {
			t.set(int(slot), ordinal, staged.Columns[ordinal].Value(int(rows[i])), at)
		}
		t.overwrite(version{at: at, row: slot, column: uint16(t.Visibility())}, types.NewBool(true))
		t.enterKeys(int(slot), scratch)
	}
	t.free = t.free[:len(t.free)-len(w.reused)]
	t.store.AppendFrom(staged, rows[len(w.reused):])
	t.touchFrom(firstAppended, at)
	for row := firstAppended; row < t.store.Rows(); row++ {
		t.enterKeys(row, scratch)
	}
	scratch.rows = recycled(rows)
}

func (t *Table) enterKeys(row int, scratch *keyScratch) {
	for _, x := range t.ordered {
		x.enter(t, row)
	}
	for _, x := range t.indexes {
		if hash, ok := scratch.hashRow(t, x, t.store, row); ok {
			x.hash.Insert(short(hash), uint32(row))
		}
	}
}
