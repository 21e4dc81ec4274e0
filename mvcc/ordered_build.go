package mvcc

import (
	"encoding/binary"
	"errors"
	"slices"

	"ankerdb/column"
	"ankerdb/cores"
	"ankerdb/index"
	"ankerdb/types"
)

// backgroundRows is the size of table from which a scan answers much sooner than a new tree would.
const backgroundRows = 4 * column.SegmentRows

var errAbandoned = errors.New("nobody needs the index any more")

// orderedIndex returns the table's index in that order, building it if need be. If the caller can scan instead, a large
// one is built in the background, and the result is nil until it is ready. The transaction must be pinned.
func (txn *Txn) orderedIndex(t *Table, order *Order, canScan bool) (*orderedIndex, error) {
	x, isNew := t.claimOrder(order)
	if !x.used.Load() {
		x.used.Store(true)
	}
	if x.ready.Load() {
		return x, nil
	}
	rows := t.RowsAt(x.since)
	// After a failure in the background a statement builds, so that somebody gets the error.
	if canScan && rows >= backgroundRows && (!isNew || !t.orderFailed.Swap(false)) {
		if isNew {
			t.buildInBackground(x, txn.at)
		}
		return nil, nil
	}
	if !isNew || rows > column.SmallRows {
		txn.Task.Detach()
	}
	if isNew {
		return x, t.build(x, txn.owner.Interrupted)
	}
	x.building.Lock()
	built := x.ready.Load()
	if x.building.Unlock(); !built {
		return txn.orderedIndex(t, order, canScan) // its builder has failed
	}
	return x, nil
}

// claimOrder finds or adds an index. The caller must build a new one.
func (t *Table) claimOrder(order *Order) (x *orderedIndex, isNew bool) {
	find := func() *orderedIndex {
		if i := slices.IndexFunc(t.ordered, func(x *orderedIndex) bool { return x.order.equals(order) && x.tree.Err() == nil }); i >= 0 {
			return t.ordered[i]
		}
		return nil
	}
	if t.latched(func() { x = find() }); x != nil {
		return x, false
	}
	t.latch.Lock()
	defer t.latch.Unlock()
	if x = find(); x != nil {
		return x, false
	}
	x = &orderedIndex{order: *order, tree: index.NewTree(t.manager.treePool), since: t.lastCommit}
	x.building.Lock()
	t.ordered = append(t.ordered, x)
	return x, true
}

// buildInBackground shares the caller's pin, which keeps the table and its rows at x.since.
func (t *Table) buildInBackground(x *orderedIndex, pinned Timestamp) {
	m, pin := t.manager, new(Pin)
	m.PinAt(pin, pinned)
	build := func() (err error) {
		defer cores.Contain(&err)
		return t.build(x, func() error {
			if m.closing.Load() || t.IsRetired() {
				return errAbandoned
			}
			return nil
		})
	}
	m.builders.Go(func() {
		defer m.Unpin(pin)
		if build() != nil {
			t.orderFailed.Store(true)
		}
	})
}

// build makes a new index ready, or else removes it.
func (t *Table) build(x *orderedIndex, interrupted func() error) error {
	defer func() {
		if !x.ready.Load() {
			t.latch.Lock()
			t.ordered = slices.DeleteFunc(t.ordered, func(o *orderedIndex) bool { return o == x })
			t.latch.Unlock()
		}
		x.building.Unlock()
	}()
	err := t.fill(x, interrupted)
	x.ready.Store(err == nil)
	return err
}

// fill gives the tree the rows at x.since.
func (t *Table) fill(x *orderedIndex, interrupted func() error) error {
	rows := t.RowsAt(x.since)
	loader, err := index.NewLoader(x.tree, rows, interrupted)
	if err != nil {
		return err
	}
	defer loader.Close()
	buffers, segments := make([]column.Morsel, len(t.types)+1), make([]*column.Segment, len(t.types)+1)
	var entry []byte
	for index := range column.SegmentsFor(rows) {
		if err := interrupted(); err != nil {
			return err
		}
		for ordinal := range segments {
			if ordinal == t.Visibility() || x.order.uses(ordinal) {
				segments[ordinal] = t.CopySegment(ordinal, index, x.since, &buffers[ordinal])
			}
		}
		for row, visible := range segments[t.Visibility()].Cells {
			if visible == 0 {
				continue
			}
			key, ok := x.order.appendKey(entry[:0], t, func(ordinal int) types.Value { return segments[ordinal].Value(t.types[ordinal], row) })
			if !ok {
				continue
			}
			entry = binary.BigEndian.AppendUint32(key, uint32(index*column.SegmentRows+row))
			if err := loader.Add(entry); err != nil {
				return err
			}
		}
	}
	return loader.Finish()
}
