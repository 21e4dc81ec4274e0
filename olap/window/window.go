// Package window computes window functions over rows that are sorted by partition and order.
//
// The rows are divided into stretches of whole partitions, which goroutines take one at a time. Within a stretch,
// positions count from 0, and each function is asked for every position once, in ascending order.
package window

import (
	"slices"
	"sort"

	"ankerdb/column"
	"ankerdb/olap/expr"
	"ankerdb/olap/vector"
	"ankerdb/sql/plan"
	"ankerdb/types"
	"ankerdb/vmem"
)

// Window is what all goroutines of one plan.Window share.
type Window struct {
	node    *plan.Window
	calls   []plan.WindowCall
	columns []plan.ColumnInfo
	context *expr.Context
	arena   *vmem.Arena
	// offsets holds the offsets of the start and the end of each call's frame.
	offsets [][2]types.Value

	store  *vector.Store
	sorted []uint32
	// Stretch i is sorted[borders[i]:borders[i+1]].
	borders []int
}

// New starts some of a node's calls, and checks their frames' offsets.
func New(node *plan.Window, calls []plan.WindowCall, columns []plan.ColumnInfo, context *expr.Context, arena *vmem.Arena) *Window {
	w := &Window{node: node, calls: calls, columns: columns, context: context, arena: arena}
	for _, call := range calls {
		f := call.Frame
		w.offsets = append(w.offsets, [2]types.Value{w.offset(f.Unit, f.Start, "starting"), w.offset(f.Unit, f.End, "ending")})
	}
	return w
}

// Divide takes the rows and their order, and returns the number of stretches.
func (w *Window) Divide(store *vector.Store, sorted []uint32) int {
	w.store, w.sorted, w.borders = store, sorted, []int{0}
	for end := 0; end < len(sorted); {
		end = min(end+column.MorselRows, len(sorted))
		last, rest := sorted[end-1], sorted[end:]
		end += sort.Search(len(rest), func(i int) bool {
			return slices.ContainsFunc(w.node.Partition, func(id plan.ColumnID) bool {
				return differ(store.Column(id), w.columns[id].Type, last, rest[i])
			})
		})
		w.borders = append(w.borders, end)
	}
	return len(w.borders) - 1
}

func differ(d *vector.Data, t types.Type, a, b uint32) bool {
	x, y := d.Value(int(a)), d.Value(int(b))
	return x != y && (x.Null || y.Null || types.Compare(t.ID, x, y) != 0)
}

// place is a position with its surroundings. All ends are exclusive.
type place struct {
	row int
	// start and end bound the partition.
	start, end int
	// groups holds the start of each of the partition's groups of peers, and then its end. group is the row's.
	groups []uint32
	group  int
}

func (p *place) peers() span { return span{int(p.groups[p.group]), int(p.groups[p.group+1])} }

// A function gives its value at a place.
type function func(p *place) types.Value

// costlyBytes is the size from which one result is worth a poll.
const costlyBytes = 1 << 10

// The bits that mark where a row differs from the one before.
const (
	newGroup = 1 << iota
	newPartition
)

// reader goes through stretches on one goroutine.
type reader struct {
	*Window
	push func(*vector.Batch)
	// input shows batchRows of the store, and output adds the results.
	input, output *vector.Batch
	batchRows     []uint32
	results       []*vector.Vector

	// operands[c] holds the stretch's values of the expressions compiled[c], which serve calls[c].
	compiled []expr.List
	operands [][]vector.Data
	// rows finds the positions of the stretch in the store.
	rows  []uint32
	marks []byte
	place place
}

// NewReader returns a function that pushes one stretch's rows in order.
func (w *Window) NewReader(pool *vector.Pool, push func(*vector.Batch)) func(stretch int) {
	r := &reader{Window: w, push: push}
	gather := func(id plan.ColumnID, v *vector.Vector) *vector.Vector {
		return v.Gather(w.store.Column(id), r.batchRows)
	}
	r.input = vector.NewBatch(pool, gather)
	r.output = vector.NewBatch(pool, func(id plan.ColumnID, v *vector.Vector) *vector.Vector {
		if c := slices.IndexFunc(w.calls, func(call plan.WindowCall) bool { return call.Column == id }); c >= 0 {
			return r.results[c]
		}
		return gather(id, v)
	})
	scope := w.context.NewScope(pool)
	for _, call := range w.calls {
		exprs := operandsOf(call)
		r.compiled, r.operands = append(r.compiled, scope.CompileList(exprs)), append(r.operands, make([]vector.Data, len(exprs)))
		r.results = append(r.results, pool.Vector())
	}
	return r.read
}

// operandsOf lists a call's arguments, then its filter and then its frame's key, as far as it has them.
// An argument is not computed for a row that the filter drops.
func operandsOf(call plan.WindowCall) []*plan.Expr {
	exprs := slices.Clone(call.Args)
	if call.Filter != nil {
		for i, arg := range exprs {
			if arg.Kind != plan.ColumnRef {
				exprs[i] = &plan.Expr{Kind: plan.Case, Type: arg.Type, Args: []*plan.Expr{call.Filter, arg, plan.NewConst(arg.Type, types.Null)}}
			}
		}
		exprs = append(exprs, call.Filter)
	}
	if call.Frame.Key != nil {
		exprs = append(exprs, call.Frame.Key)
	}
	return exprs
}

func (r *reader) read(stretch int) {
	rows := r.sorted[r.borders[stretch]:r.borders[stretch+1]]
	r.rows = rows
	r.computeOperands(rows)
	r.marks = vector.Extend(r.arena, r.marks[:0], len(rows))
	for _, id := range r.node.Partition {
		r.markChanges(id, rows, newPartition)
	}
	for _, key := range r.node.Order {
		r.markChanges(key.Column, rows, newGroup)
	}
	functions := make([]function, len(r.calls))
	for c := range functions {
		functions[c] = r.newFunction(c)
	}
	r.place = place{row: -1, groups: r.place.groups}
	for r.batchRows = range slices.Chunk(rows, vector.Size) {
		r.context.Poll()
		for c, v := range r.results {
			v.Reset(r.columns[r.calls[c].Column].Type, len(r.batchRows))
		}
		for i := range r.batchRows {
			r.step()
			for c, f := range functions {
				v := f(&r.place)
				if r.results[c].Set(i, v); len(v.Bytes) >= costlyBytes {
					r.context.Poll()
				}
			}
		}
		for _, v := range r.results {
			v.Finish()
		}
		r.push(r.output.Reset(len(r.batchRows)))
	}
}

func (r *reader) computeOperands(rows []uint32) {
	for _, operands := range r.operands {
		for i := range operands {
			operands[i].Len = 0
		}
	}
	for r.batchRows = range slices.Chunk(rows, vector.Size) {
		r.context.Poll()
		r.input.Reset(len(r.batchRows))
		for c, list := range r.compiled {
			for i, v := range list.Eval(r.input) {
				r.operands[c][i].Append(r.arena, &v.Data)
			}
		}
	}
}

func (r *reader) markChanges(id plan.ColumnID, rows []uint32, mark byte) {
	d, t := r.store.Column(id), r.columns[id].Type
	plain := t.IsOrderedWord() && d.Nulls == nil
	r.context.Poll()
	for i, row := range rows[1:] {
		if i%vector.Size == vector.Size-1 {
			r.context.Poll()
		}
		if plain && d.Words[rows[i]] != d.Words[row] || !plain && differ(d, t, rows[i], row) {
			r.marks[i+1] |= mark
		}
	}
}

// step moves to the next position.
func (r *reader) step() {
	p := &r.place
	if p.row++; p.row < p.end {
		p.group += vector.Bit(r.marks[p.row] != 0)
		return
	}
	p.start, p.group, p.groups = p.row, 0, append(p.groups[:0], uint32(p.row))
	for p.end++; p.end < len(r.marks) && r.marks[p.end]&newPartition == 0; p.end++ {
		if r.marks[p.end] != 0 {
			p.groups = append(p.groups, uint32(p.end))
		}
	}
	p.groups = append(p.groups, uint32(p.end))
}
