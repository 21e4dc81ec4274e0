package olap

import (
	"slices"

	"ankerdb/column"
	"ankerdb/olap/abort"
	"ankerdb/olap/scan"
	"ankerdb/olap/vector"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
)

func (r *run) scan(n *plan.Scan, d demand, out consumer) {
	if n.Lookup != nil {
		for _, e := range slices.Concat(n.Lookup.Tuples...) {
			abort.On(r.context.Failure(e))
		}
	}
	source := r.open(r.narrowed(n, d.filters))
	r.drive(source.Morsels(), out, func(w *worker, push sink) func(int) {
		scanner := scan.New(n, r.columns, source, d.filters, &r.context, &w.pool)
		return func(morsel int) { scanner.Scan(morsel, push) }
	})
}

// open keeps the sources that a fork opens, since later rounds read them again.
func (r *run) open(n *plan.Scan) column.Source {
	source, known := r.root.sources[n]
	if known {
		return source
	}
	source, err := r.Open(n, r.context.Params)
	if abort.On(err); r != r.root {
		remember(&r.root.sources, n, source)
	}
	return source
}

func (r *run) values(n *plan.Values, out consumer) {
	r.driveAlone(out, func(w *worker, push sink) {
		var rows [][]*plan.Expr
		batch := vector.NewBatch(&w.pool, func(id plan.ColumnID, v *vector.Vector) *vector.Vector {
			v.Reset(r.columns[id].Type, len(rows))
			c := slices.Index(n.Columns, id)
			for i, row := range rows {
				v.Set(i, abort.Value(r.context.Eval(row[c])))
			}
			v.Finish()
			return v
		})
		for rows = range slices.Chunk(n.Rows, vector.Size) {
			r.poll()
			push(batch.Reset(len(rows)))
		}
	})
}

func (r *run) series(n *plan.Series, out consumer) {
	bounds := [3]int64{2: 1} // a missing step is 1
	for i, e := range []*plan.Expr{n.Start, n.Stop, n.Step} {
		if e == nil {
			continue
		}
		v := abort.Value(r.context.Eval(e))
		if v.Null {
			return
		}
		bounds[i] = v.Word
	}
	start, stop, step := bounds[0], bounds[1], bounds[2]
	// last is the index of the last row, because the count may not fit a word.
	var last uint64
	switch {
	case step == 0:
		abort.On(sqlstate.Errorf(sqlstate.InvalidParameterValue, "step size cannot equal zero"))
	case step > 0 && start <= stop:
		last = uint64(stop-start) / uint64(step)
	case step < 0 && start >= stop:
		last = uint64(start-stop) / uint64(-step)
	default:
		return
	}
	r.drive(int(last/column.MorselRows)+1, out, func(w *worker, push sink) func(int) {
		var first, rows int64
		batch := vector.NewBatch(&w.pool, func(_ plan.ColumnID, v *vector.Vector) *vector.Vector {
			words := v.ResetWords(int(rows), 0)
			for i := range words {
				words[i] = first + int64(i)*step
			}
			v.Min, v.Max = min(first, words[rows-1]), max(first, words[rows-1])
			return v
		})
		return func(morsel int) {
			base := uint64(morsel) * column.MorselRows
			for offset := uint64(0); offset < column.MorselRows && base+offset <= last; offset += vector.Size {
				first, rows = start+int64(base+offset)*step, int64(min(last-base-offset, vector.Size-1)+1)
				push(batch.Reset(int(rows)))
			}
		}
	})
}

// A columnReader shows up to vector.Size rows of a store, from a row on, as a batch.
type columnReader func(store *vector.Store, from int) *vector.Batch

// newColumnReader makes a reader that names a store's columns by ids.
func newColumnReader(pool *vector.Pool, ids []plan.ColumnID) columnReader {
	var (
		current     *vector.Store
		first, rows int
	)
	batch := vector.NewBatch(pool, func(id plan.ColumnID, v *vector.Vector) *vector.Vector {
		return v.View(&current.Columns[slices.Index(ids, id)], first, rows)
	})
	return func(store *vector.Store, from int) *vector.Batch {
		current, first, rows = store, from, min(vector.Size, store.Rows-from)
		return batch.Reset(rows)
	}
}

func (r *run) readStore(store *vector.Store, ids []plan.ColumnID, out consumer) {
	r.driveRows(store.Rows, out, func(w *worker, push sink) func(int) {
		read := newColumnReader(&w.pool, ids)
		return func(from int) { push(read(store, from)) }
	})
}

// sharedRows runs a shared subplan the first time, or once a round if it reads a work table.
// If it fails under a computed parameter, later readers fail too.
func (r *run) sharedRows(source *plan.Shared) *vector.Store {
	keeper := r
	if r != r.root && !r.varies(source.Root) {
		keeper = r.root
	}
	result, ok := keeper.shared[source]
	if !ok {
		producer := r
		if keeper != r {
			producer = r.lastingFork()
		}
		rows := vector.NewStore(&producer.arena, source.Columns)
		result = sharedResult{rows, abort.Catch(func() { producer.produce(source.Root, demand{}.using(source.Columns...), collector(rows)) })}
		remember(&keeper.shared, source, result)
	}
	abort.On(result.err)
	return result.rows
}

type sharedResult struct {
	rows *vector.Store
	err  error
}
