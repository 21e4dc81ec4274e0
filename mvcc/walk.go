package mvcc

import (
	"bytes"
	"encoding/binary"
	"slices"

	"ankerdb/index"
	"ankerdb/types"
)

// Walk is a pass over a part of an ordered index.
type Walk struct {
	Order *Order
	// Prefix fixes the first columns. Low and High, unless NULL, bound the next one's value, both inclusive.
	Prefix    []types.Value
	Low, High types.Value
	Backward  bool
	// Newest reads the newest state instead of the transaction's. The caller holds a lock that keeps the answer true.
	Newest bool
	// Ordinals are the columns to read. Predicate, if not nil, is over those and becomes the precision lock, as far as the walk got.
	Ordinals  []int
	Predicate Predicate
	// Visit gets the transaction's own rows first and then, in order, the others. A few may lie outside the bounds.
	// After it has asked to stop, it may still get rows that the index cannot tell from the last. values is reused.
	Visit func(id RowID, values []types.Value, inOrder bool) (more bool)
}

// walkedWrites is the most own writes that a walk looks through. Beyond it a scan is cheaper.
const walkedWrites = 2048

// bounds sets the cursor to the walk's entries.
func (w *Walk) bounds(t *Table, c *index.Cursor) {
	c.From, c.Backward, c.Done = c.From[:0], w.Backward, false
	for i, v := range w.Prefix {
		c.From = w.Order.Columns[i].append(c.From, t, v)
	}
	c.To = append(c.To[:0], c.From...)
	if !w.Low.Null || !w.High.Null {
		next, first, last := w.Order.Columns[len(w.Prefix)], w.Low, w.High
		if next.Descending {
			first, last = last, first
		}
		bound := func(key []byte, v types.Value) []byte {
			if v.Null {
				return append(key, notNull)
			}
			return next.append(key, t, v)
		}
		c.From, c.To = bound(c.From, first), bound(c.To, last)
	}
	c.From = c.From[:min(len(c.From), longestKey)]
	// The end is the least string above all that start with the upper key.
	for c.To = c.To[:min(len(c.To), longestKey)]; len(c.To) > 0; c.To = c.To[:len(c.To)-1] {
		if c.To[len(c.To)-1]++; c.To[len(c.To)-1] != 0 {
			break
		}
	}
}

// Walk reports false, having visited nothing, if the index cannot serve the transaction and it has to scan.
// That never happens for the newest state.
func (txn *Txn) Walk(t *Table, walk *Walk) (bool, error) {
	w, at := txn.visibleWrites(t), txn.at
	if walk.Newest {
		w, at = txn.writesTo(t), txn.manager.newest()
		txn.See(t.lastCommitted())
	} else if w != nil && len(w.changes)+w.stage.liveRows() > walkedWrites {
		return false, nil
	}
	x, err := txn.orderedIndex(t, walk.Order, !walk.Newest)
	if err != nil || x == nil {
		return false, err
	}
	if walk.Newest {
		at = max(at, x.since)
	} else if at < x.since {
		return false, nil
	}
	r := walker{Walk: walk, table: t, writes: w, at: at, values: make([]types.Value, len(walk.Ordinals))}
	cursor := &txn.scratch.cursor
	walk.bounds(t, cursor)
	if w != nil {
		r.visitOwn(cursor)
	}
	for limit := 4; !cursor.Done; limit = min(4*limit, 512) {
		if err := txn.owner.Interrupted(); err != nil {
			return true, err
		}
		entries, err := x.tree.Next(cursor, limit)
		if err != nil {
			return true, err
		}
		for _, entry := range entries {
			if !r.visitEntry(entry) {
				cursor.Done = true
				break
			}
		}
	}
	if walk.Predicate != nil && txn.RecordsReads() {
		txn.recordWalk(t, walk, r.stoppedAt)
	}
	return true, nil
}

func (t *Table) lastCommitted() Timestamp {
	t.latch.RLock()
	defer t.latch.RUnlock()
	return t.lastCommit
}

type walker struct {
	*Walk
	table  *Table
	writes *tableWrites
	at     Timestamp
	values []types.Value
	key    []byte
	// stoppedAt is the key at which Visit had enough, or nil.
	stoppedAt []byte
}

// visitOwn delivers the rows whose place the tree does not know.
func (r *walker) visitOwn(c *index.Cursor) {
	w := r.writes
	if r.Newest && len(w.changes)+w.stagedRows() > searchedOwnRows {
		for _, id := range w.rowsWith(r.Order.Columns[:len(r.Prefix)], r.Prefix) {
			r.visitIfWithin(id, c)
		}
		return
	}
	for i := range w.changes {
		r.visitIfWithin(RowID(w.changes[i].row), c)
	}
	for row := range w.stagedRows() {
		r.visitIfWithin(firstStaged+RowID(row), c)
	}
}

// searchedOwnRows is the most writes that a walk of the newest state looks at one by one.
const searchedOwnRows = 64

func (r *walker) visitIfWithin(id RowID, c *index.Cursor) {
	t, w := r.table, r.writes
	within := func() (ok bool) {
		r.key, ok = r.Order.appendKey(r.key[:0], t, func(ordinal int) types.Value { return w.ownValue(id, ordinal) })
		return ok && bytes.Compare(r.key, c.From) >= 0 && (len(c.To) == 0 || bytes.Compare(r.key, c.To) < 0)
	}
	var found bool
	if row := int(id - firstStaged); row >= 0 {
		if found = w.stage.store.Exists(row) && within(); found {
			w.stage.read(row, r.Ordinals, r.values)
		}
	} else if own := w.changeOf(uint32(id)); !own.deleted && w.moves(own, r.Order) {
		t.latched(func() {
			if found = within(); found {
				t.read(own.row, t.newest(), w, own, r.Ordinals, r.values)
			}
		})
	}
	if found {
		r.Visit(id, r.values, false)
	}
}

// visitEntry reports whether to go on.
func (r *walker) visitEntry(entry []byte) bool {
	key, row := entry[:len(entry)-4], binary.BigEndian.Uint32(entry[len(entry)-4:])
	if r.stoppedAt != nil && !bytes.Equal(key, r.stoppedAt) {
		return false
	}
	if r.load(key, row) && !r.Visit(RowID(row), r.values, true) && r.stoppedAt == nil {
		r.stoppedAt = slices.Clone(key)
	}
	return r.stoppedAt == nil || len(key) == longestKey
}

// load reads the entry's row, if the transaction sees it under that key.
func (r *walker) load(key []byte, row uint32) (ok bool) {
	t, own := r.table, r.writes.changeOf(row)
	if own != nil && r.writes.moves(own, r.Order) {
		return false
	}
	t.latch.RLock()
	defer t.latch.RUnlock()
	m := t.moment(r.at)
	if !t.existsAt(int(row), m) {
		return false
	}
	r.key, ok = r.Order.appendKey(r.key[:0], t, func(ordinal int) types.Value { return t.valueAt(int(row), ordinal, m) })
	if ok = ok && bytes.Equal(r.key, key); ok {
		t.read(row, m, r.writes, own, r.Ordinals, r.values)
	}
	return ok
}

// recordWalk locks the rows that match the predicate, up to the key at which the walk stopped.
func (txn *Txn) recordWalk(t *Table, walk *Walk, stoppedAt []byte) {
	predicate, order, backward, given := walk.Predicate, walk.Order, walk.Backward, len(walk.Ordinals)
	ordinals := slices.Clone(walk.Ordinals)
	for _, c := range order.Columns {
		ordinals = append(ordinals, c.Ordinal)
	}
	if order.Partial {
		ordinals = append(ordinals, order.Predicate)
	}
	txn.RecordScan(t, ordinals, func(values []types.Value) bool {
		if matches := predicate(values[:given]); !matches || stoppedAt == nil {
			return matches
		}
		key, _ := order.appendKey(nil, t, func(ordinal int) types.Value { return values[slices.Index(ordinals, ordinal)] })
		position := bytes.Compare(key, stoppedAt)
		return position == 0 || position > 0 == backward
	})
}
