package oltp

import (
	"slices"

	"ankerdb/catalog"
	"ankerdb/column"
	"ankerdb/types"
)

// Loader inserts many rows into one table, a batch at a time.
type Loader struct {
	// Locked lists the tables that the caller locks against DDL before it loads.
	Locked []*catalog.Relation

	executor *Executor
	target   *target
	batches  []column.Batch
	row      []types.Value
	// buffered counts the rows in batches that came one by one.
	buffered int
}

const loadedRows = 4096

// NewLoader prepares a load.
func (x *Executor) NewLoader(table *catalog.Relation, c *catalog.Catalog) (*Loader, error) {
	ts := targets{catalog: c}
	l := &Loader{executor: x, target: ts.of(table), batches: make([]column.Batch, len(table.Columns)), row: make([]types.Value, len(table.Columns))}
	l.Locked = ts.relations()
	return l, ts.err
}

// Row adds one that has a value for every column, though those of generated ones do not count.
func (l *Loader) Row(values []types.Value) error {
	copy(l.row, values)
	if err := l.admit(); err != nil {
		return err
	}
	for ordinal, v := range l.row {
		l.batches[ordinal].Append(l.target.Columns[ordinal].Type, v)
	}
	if l.buffered++; l.buffered == loadedRows {
		return l.flush()
	}
	return nil
}

func (l *Loader) admit() error {
	if err := l.executor.complete(l.target, l.row); err != nil {
		return err
	}
	for _, link := range l.target.parents {
		if err := l.executor.needParent(link, l.row); err != nil {
			return err
		}
	}
	return nil
}

func (l *Loader) flush() (err error) {
	if l.buffered > 0 {
		_, err = l.executor.txn.InsertBatch(l.target.table, l.target.indexes, l.batches, l.buffered)
	}
	for i := range l.batches {
		l.batches[i].Reset()
	}
	l.buffered = 0
	return err
}

// Batch adds rows from a batch for each of the given columns. The others get their defaults.
// On an error it also returns the row at fault. A load uses either Batch or Row.
func (l *Loader) Batch(given []int, batches []column.Batch, rows int) (int, error) {
	t := l.target
	for i, ordinal := range given {
		l.batches[ordinal] = batches[i]
	}
	missing := slices.DeleteFunc(slices.Clone(t.every), func(ordinal int) bool { return slices.Contains(given, ordinal) })
	for _, ordinal := range missing {
		l.batches[ordinal].Reset()
	}
	violatesNotNull := func(ordinal int) bool {
		return t.Columns[ordinal].NotNull && slices.Contains(l.batches[ordinal].Nulls, true)
	}
	if len(missing)+len(t.Checks)+len(t.parents) > 0 || slices.ContainsFunc(given, violatesNotNull) {
		for row := range rows {
			if err := l.completeRow(row, given, missing); err != nil {
				return row, err
			}
		}
	}
	return l.executor.txn.InsertBatch(t.table, t.indexes, l.batches, rows)
}

func (l *Loader) completeRow(row int, given, missing []int) (err error) {
	t := l.target
	for _, ordinal := range given {
		l.row[ordinal] = l.batches[ordinal].Value(t.Columns[ordinal].Type, row)
	}
	for _, ordinal := range missing {
		if l.row[ordinal], err = l.executor.rules.Eval(t.rules.Defaults[ordinal]); err != nil {
			return err
		}
	}
	if err := l.admit(); err != nil {
		return err
	}
	for _, ordinal := range missing {
		l.batches[ordinal].Append(t.Columns[ordinal].Type, l.row[ordinal])
	}
	return nil
}

// Finish ends a load, whose outcome so far is given, and checks the foreign keys.
func (l *Loader) Finish(err error) error {
	defer l.executor.forget()
	if err == nil {
		err = l.flush()
	}
	if err == nil {
		err = l.executor.settle()
	}
	return err
}
