// Package olap runs plans over columns: vectorized, and in parallel by morsels.
//
// A plan is run from the top by asking each node to produce its rows into a consumer. A streaming node wraps the
// consumer and asks its input. A source drives a pipeline, in which each worker pushes batches through its own
// chain of sinks. One pipeline runs at a time, apart from those
// that wait for a round of a recursion, and all else happens on Run's goroutine.
package olap

import (
	"cmp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"ankerdb/column"
	"ankerdb/olap/abort"
	"ankerdb/olap/expr"
	"ankerdb/olap/join"
	"ankerdb/olap/partition"
	"ankerdb/olap/scan"
	"ankerdb/olap/spill"
	"ankerdb/olap/vector"
	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
	"ankerdb/vmem"
)

// Execution is what one run of a query needs from its caller.
type Execution struct {
	// Detach, if not nil, is called before work leaves Run's goroutine.
	Detach func()
	// Lock locks one row for a plan.Lock, and reports whether it stays. Calls come one at a time.
	Lock func(target *plan.LockTarget, rowID int64) (keep bool, err error)
	Env  *builtin.Env
	// Params are the client's. Run computes Query.Computed behind a copy of them.
	Params []types.Value
	// Open returns morsels that hold all of scan.Columns, in order. It honours scan.Lookup and does not apply
	// scan.Filters. It is called on Run's goroutine, at most once for each scan.
	Open func(scan *plan.Scan, params []types.Value) (column.Source, error)
	// Interrupted is polled from any goroutine, at least once a morsel and in every long loop. It may be nil.
	Interrupted func() error
	Workers     int
	// Partitioning is how inputs of at least LargeRows are partitioned. Zero rows mean partition.LargeRows.
	Partitioning partition.Method
	LargeRows    int
	// Spill holds the query's share of memory, and the disk for what passes it.
	Spill spill.Options
	// Actuals is filled if it is not nil. A node that never ran gets no entry.
	Actuals map[plan.Node]plan.Actual
}

// run is the state of one execution, or of a part of it with workers and memory of its own.
type run struct {
	*Execution
	columns     []plan.ColumnInfo
	context     expr.Context
	arena       vmem.Arena
	workers     []*worker
	partitioner partition.Partitioner
	shared      map[*plan.Shared]sharedResult
	// halted tells the workers of the current pipeline to give up.
	halted atomic.Bool
	// driving tells that a pipeline has the workers. One inside it would share their buffers, and needs a fork.
	driving bool

	// recursion is the one whose rounds this run computes, or nil.
	recursion *recursion
	// root is the execution's own run. It alone uses the remaining fields, for what outlasts a round.
	root       *run
	budget     spill.Budget
	forks      []*run
	sources    map[*plan.Scan]column.Source
	joins      map[*plan.Join]builtJoin
	workTables map[plan.Node][]*plan.WorkTable
}

// Run delivers q.RootColumns() of each row of q.Root. Calls to emit come one at a time, but from any goroutine.
// The slice is reused, and its strings may be kept. Run ignores q.Write otherwise.
func Run(q *plan.Query, x *Execution, emit func(row []types.Value) error) error {
	r := newRun(x, q.Columns)
	defer r.release()
	r.budget.Options = x.Spill
	return abort.Catch(func() {
		r.computeParams(q)
		r.deliver(q.Root, q.RootColumns(), emit)
	})
}

var idleRuns = sync.Pool{New: func() any {
	r := new(run)
	r.context.Poll = r.poll
	r.partitioner = partition.Partitioner{Parallel: r.parallel, Poll: r.context.Poll}
	return r
}}

func newRun(x *Execution, columns []plan.ColumnInfo) *run {
	r, workers := idleRuns.Get().(*run), max(x.Workers, 1)
	r.Execution, r.columns, r.root = x, columns, r
	r.context.Env, r.context.Params = x.Env, x.Params
	r.partitioner.Method, r.partitioner.Workers, r.partitioner.LargeRows = x.Partitioning, workers, cmp.Or(x.LargeRows, partition.LargeRows)
	if len(r.workers) != workers {
		r.workers = make([]*worker, workers)
	}
	return r
}

// fork returns a run that can drive pipelines from inside a single-morsel pipeline of r. The caller releases it.
func (r *run) fork() *run {
	f := newRun(r.Execution, r.columns)
	f.root, f.context.Params, f.context.Failed = r.root, r.context.Params, r.context.Failed
	return f
}

// lastingFork returns a fork whose results stay until the execution ends.
func (r *run) lastingFork() *run {
	f := r.fork()
	r.root.forks = append(r.root.forks, f)
	return f
}

// reclaim frees all that the run has computed.
func (r *run) reclaim() {
	for _, w := range r.workers {
		if w != nil {
			w.pool.Release()
		}
	}
	r.arena.Release()
	r.shared = nil
}

// release ends the run.
func (r *run) release() {
	for _, f := range r.forks {
		f.release()
	}
	r.reclaim()
	r.budget.End()
	r.context = expr.Context{Poll: r.context.Poll}
	r.Execution, r.columns, r.recursion, r.root, r.forks, r.sources, r.joins, r.workTables = nil, nil, nil, nil, nil, nil, nil, nil
	idleRuns.Put(r)
}

// computeParams runs the subqueries without outer references. An error about their data is kept until
// a row needs the value, since the subquery would not have run otherwise.
func (r *run) computeParams(q *plan.Query) {
	if len(q.Computed) == 0 {
		return
	}
	params := make([]types.Value, len(q.Params)+len(q.Computed))
	copy(params[:len(q.Params)], r.Params)
	r.context.Params, r.context.Failed = params, map[int]error{}
	for i, computed := range q.Computed {
		index, value, seen := len(q.Params)+i, types.Null, false
		err := abort.Catch(func() {
			r.deliver(computed.Root, []plan.ColumnID{computed.Column}, func(row []types.Value) error {
				if seen {
					return join.SecondRowError()
				}
				value, seen = row[0], true
				return nil
			})
		})
		if err != nil {
			if code := sqlstate.From(err).Code; code != sqlstate.CardinalityViolation && !strings.HasPrefix(string(code), "22") {
				abort.On(err)
			}
			value, r.context.Failed[index] = types.Null, err
		}
		params[index] = value
	}
}

func (r *run) deliver(root plan.Node, ids []plan.ColumnID, emit func(row []types.Value) error) {
	row, vectors := make([]types.Value, len(ids)), make([]*vector.Vector, len(ids))
	r.produce(root, demand{}.using(ids...), consumer{ordered: true, open: func(w *worker) sink {
		return func(b *vector.Batch) {
			b.Preload(ids)
			w.awaitTurn()
			r.poll()
			for c, id := range ids {
				vectors[c] = b.Column(id)
			}
			for i := range b.Rows {
				for c, v := range vectors {
					row[c] = v.Value(i)
				}
				abort.On(emit(row))
			}
		}
	}})
}

// demand is what the nodes above ask of a node.
type demand struct {
	// columns lists those that may be read, perhaps among those of other nodes.
	columns []plan.ColumnID
	// filters are on the node's columns.
	filters []scan.RuntimeFilter
}

func (d demand) has(id plan.ColumnID) bool { return slices.Contains(d.columns, id) }

// using returns d with more columns.
func (d demand) using(ids ...plan.ColumnID) demand {
	d.columns = slices.Clip(d.columns)
	for _, id := range ids {
		if !d.has(id) {
			d.columns = append(d.columns, id)
		}
	}
	return d
}

// evaluating returns d with the columns of some expressions, which may be nil.
func (d demand) evaluating(exprs ...*plan.Expr) demand {
	for _, e := range exprs {
		switch {
		case e == nil:
		case e.Kind == plan.ColumnRef:
			d = d.using(e.Column)
		default:
			d = d.evaluating(e.Args...)
		}
	}
	return d
}

// of lists the demanded columns that a node produces.
func (d demand) of(node plan.Node) []plan.ColumnID {
	output := node.Output()
	return slices.DeleteFunc(slices.Clone(d.columns), func(id plan.ColumnID) bool { return !slices.Contains(output, id) })
}

// produce pushes all of a node's rows into out.
func (r *run) produce(node plan.Node, d demand, out consumer) {
	if out.isSatisfied() {
		return
	}
	out, done := r.measure(node, out)
	defer done()
	switch n := node.(type) {
	case *plan.Scan:
		r.scan(n, d, out)
	case *plan.Values:
		r.values(n, out)
	case *plan.Series:
		r.series(n, out)
	case *plan.SharedScan:
		r.readStore(r.sharedRows(n.Source), n.Columns, out)
	case *plan.Filter:
		r.produce(n.Input, d.evaluating(n.Predicates...), r.filter(n.Predicates, out))
	case *plan.Project:
		d, out = r.project(n.Columns, n.Exprs, d, out)
		r.produce(n.Input, d, out)
	case *plan.Join:
		r.join(n, d, out)
	case *plan.Aggregate:
		r.aggregate(n, d, out)
	case *plan.Sort:
		r.sort(n, d, unlimited, out)
	case *plan.Limit:
		r.limit(n, d, out)
	case *plan.SetOp:
		r.setOp(n, d, out)
	case *plan.Window:
		r.window(n, d, out)
	case *plan.Expand:
		r.expand(n, d, out)
	case *plan.Recursive:
		r.recursive(n, out)
	case *plan.WorkScan:
		r.workScan(n, out)
	case *plan.Lock:
		r.lock(n, d, out)
	default:
		abort.On(sqlstate.Errorf(sqlstate.InternalError, "the executor does not know the node %T", node))
	}
}

// measure counts the rows on their way into out, if that is asked for. The caller calls done after the last.
func (r *run) measure(node plan.Node, out consumer) (_ consumer, done func()) {
	if r.Actuals == nil {
		return out, func() {}
	}
	var rows atomic.Int64
	start := time.Now()
	counted := out.behind(func(_ *worker, next sink) sink {
		return func(b *vector.Batch) {
			rows.Add(int64(b.Rows))
			next(b)
		}
	})
	return counted, func() {
		earlier := r.Actuals[node] // rounds of a recursion add up
		r.Actuals[node] = plan.Actual{Rows: earlier.Rows + rows.Load(), Milliseconds: earlier.Milliseconds + time.Since(start).Seconds()*1000}
	}
}
