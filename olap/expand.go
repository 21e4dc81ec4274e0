package olap

import (
	"iter"
	"slices"

	"ankerdb/olap/abort"
	"ankerdb/olap/expr"
	"ankerdb/olap/scan"
	"ankerdb/olap/vector"
	"ankerdb/sql/plan"
	"ankerdb/types"
)

func (r *run) expand(n *plan.Expand, d demand, out consumer) {
	var added []plan.ColumnID
	for _, call := range n.Calls {
		added, d = append(added, call.Columns...), d.evaluating(call.Args...)
	}
	if n.Numbered {
		added = append(added, n.Ordinality)
	}
	d.filters = slices.DeleteFunc(slices.Clone(d.filters), func(f scan.RuntimeFilter) bool { return slices.Contains(added, f.Column) })
	r.produce(n.Input, d, out.behind(func(w *worker, next sink) sink {
		x := &expander{run: r, node: n, added: added, next: next, room: vector.Size}
		if out.mayEndEarly() {
			x.room = 1
		}
		scope := r.context.NewScope(&w.pool)
		for _, call := range n.Calls {
			x.calls = append(x.calls, setCall{SetCall: call, args: scope.CompileList(call.Args), row: make([]types.Value, len(call.Args))})
		}
		x.batch = vector.NewBatch(&w.pool, x.load)
		return x.push
	}))
}

// expander runs an Expand on one worker. The first call pushes its rows, and the others are pulled along.
type expander struct {
	*run
	node  *plan.Expand
	added []plan.ColumnID
	calls []setCall
	next  sink

	input, batch *vector.Batch
	// Pending row i joins the input's row sources[i] with the i-th run of len(added) results.
	sources []uint32
	results []types.Value
	// room is the size of the next batch. Under a limit it starts small, so that little is computed in vain.
	room       int
	source     uint32
	ordinality int64
}

type setCall struct {
	plan.SetCall
	args    expr.List
	vectors []*vector.Vector
	row     []types.Value
	pull    func() ([]types.Value, bool)
}

func (x *expander) push(b *vector.Batch) {
	x.input = b
	for i := range x.calls {
		x.calls[i].vectors = x.calls[i].args.Eval(b)
	}
	emit := x.emit
	for row := range b.Rows {
		x.source, x.ordinality = uint32(row), 0
		x.expandRow(emit)
	}
	x.flush()
}

func (x *expander) expandRow(emit func([]types.Value) error) {
	if len(x.calls) > 1 {
		for i := range x.calls[1:] {
			var stop func()
			x.calls[1+i].pull, stop = iter.Pull(x.rowsOf(&x.calls[1+i]))
			defer stop()
		}
	}
	abort.On(x.invoke(&x.calls[0], emit))
	for len(x.calls) > 1 && x.add(nil) {
		if len(x.sources) == x.room {
			x.flush()
		}
	}
}

func (x *expander) invoke(call *setCall, emit func([]types.Value) error) error {
	for i, v := range call.vectors {
		if call.row[i] = v.Value(int(x.source)); call.row[i].Null && !call.Func.AcceptsNull {
			return nil
		}
	}
	return call.Func.CallRows(x.Env, call.row, emit)
}

func (x *expander) rowsOf(call *setCall) iter.Seq[[]types.Value] {
	return func(yield func([]types.Value) bool) {
		wanted := true
		err := x.invoke(call, func(row []types.Value) error {
			if wanted = wanted && yield(row); !wanted {
				return errHalted
			}
			return nil
		})
		if wanted {
			abort.On(err)
		}
	}
}

// emit takes a row of the first call. The function that calls it is left by an error, not unwound.
func (x *expander) emit(row []types.Value) error {
	if x.add(row); len(x.sources) < x.room {
		return nil
	}
	return abort.Catch(x.flush)
}

// add sets a row of the first call, or nil after its last, beside the next rows of the others, unless all have ended.
func (x *expander) add(row []types.Value) bool {
	had, found := len(x.results), false
	for i := range x.calls {
		call := &x.calls[i]
		if i > 0 {
			row, _ = call.pull()
		}
		found, x.results = found || row != nil, append(x.results, row...)
		for range len(call.Columns) - len(row) {
			x.results = append(x.results, types.Null)
		}
	}
	if !found {
		x.results = x.results[:had]
		return false
	}
	if x.ordinality++; x.node.Numbered {
		x.results = append(x.results, types.NewWord(x.ordinality))
	}
	x.sources = append(x.sources, x.source)
	return true
}

func (x *expander) flush() {
	if x.poll(); len(x.sources) > 0 {
		x.next(x.batch.Reset(len(x.sources)))
		x.sources, x.results, x.room = x.sources[:0], x.results[:0], min(2*x.room, vector.Size)
	}
}

func (x *expander) load(id plan.ColumnID, v *vector.Vector) *vector.Vector {
	column := slices.Index(x.added, id)
	if column < 0 {
		return v.Gather(&x.input.Column(id).Data, x.sources)
	}
	v.Reset(x.columns[id].Type, len(x.sources))
	for i := range x.sources {
		v.Set(i, x.results[i*len(x.added)+column])
	}
	v.Finish()
	return v
}
