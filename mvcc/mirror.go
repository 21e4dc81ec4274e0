package mvcc

import "ankerdb/column"

// NewMirror returns a mirror of a column, unless the mappings that it may need exceed the budget, or memory is short.
func (t *Table) NewMirror(ordinal, budget int) (mirror *column.Mirror, mappings int, err error) {
	t.latch.Lock()
	defer t.latch.Unlock()
	c := t.store.Columns[ordinal]
	if mappings = c.MirrorMappings(); mappings > max(budget, 0) || !c.SuitsMirror() {
		return nil, 0, nil
	}
	mirror, err = c.NewMirror(t.manager.options.Metrics.SegmentsCopied.Inc)
	return mirror, mappings, err
}

// ReleaseMirror frees a mirror that nobody reads.
func (t *Table) ReleaseMirror(mirror *column.Mirror) {
	t.latch.Lock()
	mirror.Unlink()
	t.latch.Unlock()
	mirror.Release()
}

// MirrorHoldsCopies reports whether a mirror costs memory beside its page tables.
func (t *Table) MirrorHoldsCopies(mirror *column.Mirror) bool {
	t.latch.RLock()
	defer t.latch.RUnlock()
	return mirror.HoldsCopies()
}

// LastChange returns the newest commit that changed a column.
func (t *Table) LastChange(ordinal int) Timestamp {
	t.latch.RLock()
	defer t.latch.RUnlock()
	return t.changed[ordinal]
}

// Roll makes a mirror that nobody reads show its column at a pinned timestamp.
// It works a segment at a time, and commits go on in between.
func (t *Table) Roll(mirror *column.Mirror, ordinal int, at Timestamp) error {
	rows := t.RowsAt(at)
	for first := 0; first < rows; first += column.SegmentRows {
		if err := t.rollSegment(mirror, ordinal, at, first, min(rows, first+column.SegmentRows)); err != nil {
			return err
		}
	}
	return nil
}

func (t *Table) rollSegment(mirror *column.Mirror, ordinal int, at Timestamp, first, end int) (err error) {
	t.latch.RLock()
	defer t.latch.RUnlock()
	if err = mirror.Sync(first/column.SegmentRows, end-first); err != nil || t.changed[ordinal] <= at {
		return err
	}
	boundary := t.log.boundary(at)
	t.eachVersioned(first, end, boundary, func(row int) {
		if image, found := t.undo(row, ordinal, boundary); found && err == nil {
			err = mirror.Restore(row, image)
		}
	})
	return err
}
