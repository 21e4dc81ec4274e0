package mvcc

import (
	"slices"

	"ankerdb/types"
)

// ownRows finds a transaction's written rows by their values in some columns. Without it, checking a foreign key
// for each of many rows would look through all the writes each time. It may list rows that no longer have the values.
type ownRows struct {
	columns []OrderColumn
	byKey   map[string][]RowID
	// changes and staged count those that have been entered, and updated lists the rows that have to be entered again.
	changes, staged int
	updated         []RowID
}

// ownValue returns a cell of a row that is staged or locked. It needs the latch.
func (w *tableWrites) ownValue(id RowID, ordinal int) types.Value {
	if id >= firstStaged {
		return w.stage.store.Columns[ordinal].Value(int(id - firstStaged))
	}
	if cell := w.cellOf(w.changeOf(uint32(id)), ordinal); cell != nil {
		return cell.value
	}
	return w.table.store.Columns[ordinal].Value(int(id))
}

func (w *tableWrites) stagedRows() int {
	if w.stage == nil {
		return 0
	}
	return w.stage.store.Rows()
}

// rowsWith returns the written rows that may have some values in some columns.
func (w *tableWrites) rowsWith(columns []OrderColumn, values []types.Value) []RowID {
	i := slices.IndexFunc(w.searched, func(o *ownRows) bool { return slices.Equal(o.columns, columns) })
	if i < 0 {
		i, w.searched = len(w.searched), append(w.searched, &ownRows{columns: columns, byKey: map[string][]RowID{}})
	}
	o := w.searched[i]
	for ; o.changes < len(w.changes); o.changes++ {
		if c := &w.changes[o.changes]; !c.deleted {
			o.updated = append(o.updated, RowID(c.row))
		}
	}
	for ; o.staged < w.stagedRows(); o.staged++ {
		o.updated = append(o.updated, firstStaged+RowID(o.staged))
	}
	var key []byte
	for _, id := range o.updated {
		key = key[:0]
		w.table.latched(func() {
			for _, c := range columns {
				key = c.append(key, w.table, w.ownValue(id, c.Ordinal))
			}
		})
		o.byKey[string(key)] = append(o.byKey[string(key)], id)
	}
	o.updated, key = o.updated[:0], key[:0]
	for i, c := range columns {
		key = c.append(key, w.table, values[i])
	}
	return slices.Compact(slices.Sorted(slices.Values(o.byKey[string(key)])))
}
