package mvcc

import (
	"encoding/binary"
	"slices"
	"sync"
	"sync/atomic"

	"ankerdb/index"
	"ankerdb/types"
)

// OrderColumn is one column of an ordered index.
type OrderColumn struct {
	Ordinal    int  `json:"ordinal"`
	Descending bool `json:"descending,omitempty"`
	NullsFirst bool `json:"nulls_first,omitempty"`
}

// Order describes an ordered index. If Partial is set, it holds only rows whose column Predicate is not NULL.
type Order struct {
	Columns   []OrderColumn
	Partial   bool
	Predicate int
}

func (o *Order) equals(other *Order) bool {
	return o.Partial == other.Partial && o.Predicate == other.Predicate && slices.Equal(o.Columns, other.Columns)
}

func (o *Order) uses(ordinal int) bool {
	return o.Partial && o.Predicate == ordinal || slices.ContainsFunc(o.Columns, func(c OrderColumn) bool { return c.Ordinal == ordinal })
}

// An entry is a key, cut to longestKey, and then its row. Each column of a key starts with a mark that places NULLs.
const (
	longestKey                        = index.MaxEntry - 4
	nullFirst, notNull, nullLast byte = 0, 1, 2
)

func (c OrderColumn) append(key []byte, t *Table, v types.Value) []byte {
	switch {
	case v.Null && c.NullsFirst:
		return append(key, nullFirst)
	case v.Null:
		return append(key, nullLast)
	}
	start := len(key) + 1
	key = types.AppendOrderedKey(append(key, notNull), t.types[c.Ordinal].ID, v)
	for i := start; c.Descending && i < len(key); i++ {
		key[i] = ^key[i]
	}
	return key
}

// appendKey adds a row's key to an empty buffer, and reports whether the index holds the row.
func (o *Order) appendKey(key []byte, t *Table, value func(ordinal int) types.Value) ([]byte, bool) {
	if o.Partial && value(o.Predicate).Null {
		return key, false
	}
	for _, c := range o.Columns {
		key = c.append(key, t, value(c.Ordinal))
	}
	return key[:min(len(key), longestKey)], true
}

// orderedIndex is a B+tree over all versions of a table's rows from some commit on. A changed key gets a new entry at once,
// and its old one goes when no reader is left, so a reader checks each entry against the row that it sees.
// It is built when it is first used, which spares loads and recovery the indexes that no query needs,
// and built again if one of its evicted pages could not be read.
type orderedIndex struct {
	order Order
	tree  *index.Tree
	since Timestamp
	// building is held until the tree has the rows at since. Commits add theirs meanwhile.
	building sync.Mutex
	ready    atomic.Bool
	used     atomic.Bool
	// outdated and idlePasses are guarded by the table's latch.
	outdated   []outdatedEntry
	idlePasses int
}

type outdatedEntry struct {
	at    Timestamp
	entry []byte
}

// entryOf returns a row's entry in the newest state, or nil. It needs the latch.
func (x *orderedIndex) entryOf(t *Table, row int) []byte {
	key, ok := x.order.appendKey(make([]byte, 0, 48), t, func(ordinal int) types.Value { return t.store.Columns[ordinal].Value(row) })
	if !ok {
		return nil
	}
	return binary.BigEndian.AppendUint32(key, uint32(row))
}

func (x *orderedIndex) enter(t *Table, row int) {
	if entry := x.entryOf(t, row); entry != nil {
		x.tree.Insert(entry)
	}
}

// moves reports whether a change takes its row out of its place in the order.
func (w *tableWrites) moves(c *rowChange, order *Order) bool {
	for i := c.firstCell; i != noCell; i = w.cells[i].next {
		if order.uses(int(w.cells[i].ordinal)) {
			return true
		}
	}
	return c.deleted
}

// leaveOrders runs before a change is installed, and enterOrders after.
func (w *tableWrites) leaveOrders(c *rowChange, at Timestamp) {
	for _, x := range w.table.ordered {
		if w.moves(c, &x.order) {
			if entry := x.entryOf(w.table, int(c.row)); entry != nil {
				x.outdated = append(x.outdated, outdatedEntry{at, entry})
			}
		}
	}
}

func (w *tableWrites) enterOrders(c *rowChange) {
	for _, x := range w.table.ordered {
		if !c.deleted && w.moves(c, &x.order) {
			x.enter(w.table, int(c.row))
		}
	}
}

// pruneOrders removes the entries that no reader needs, and the indexes that are ruined or that none has used for idleLimit passes.
func (t *Table) pruneOrders(horizon Timestamp, idleLimit int) {
	expired := map[*orderedIndex][]outdatedEntry{}
	t.latch.Lock()
	t.ordered = slices.DeleteFunc(t.ordered, func(x *orderedIndex) bool {
		if x.idlePasses++; x.used.Swap(false) {
			x.idlePasses = 0
		}
		n := 0
		for x.ready.Load() && n < len(x.outdated) && x.outdated[n].at <= horizon {
			n++
		}
		expired[x], x.outdated = x.outdated[:n], x.outdated[n:]
		return x.idlePasses > idleLimit || x.tree.Err() != nil
	})
	t.latch.Unlock()
	for x, entries := range expired {
		for _, e := range entries {
			x.tree.Remove(e.entry)
		}
	}
}
