package olap

import (
	"errors"
	"math"
	"slices"
	"sync"

	"ankerdb/column"
	"ankerdb/cores"
	"ankerdb/olap/abort"
	"ankerdb/olap/spill"
	"ankerdb/olap/vector"
	"ankerdb/sqlstate"
)

// A sink takes one worker's batches.
type sink = func(*vector.Batch)

// consumer is the rest of a pipeline. Several pipelines may feed it, one after the other.
type consumer struct {
	open func(w *worker) sink
	// ordered tells that a sink calls awaitTurn.
	ordered bool
	// satisfied, if not nil, tells between pipelines that no more rows are wanted.
	satisfied func() bool
}

func (c consumer) isSatisfied() bool { return c.satisfied != nil && c.satisfied() }

// mayEndEarly reports whether a limit lies ahead.
func (c consumer) mayEndEarly() bool { return c.satisfied != nil }

// inOrder returns out behind an operator that lets workers pass in the order of their morsels.
func inOrder(out consumer) consumer {
	out.ordered = true
	return out.behind(func(w *worker, next sink) sink {
		return func(b *vector.Batch) {
			w.awaitTurn()
			next(b)
		}
	})
}

// behind returns c with an operator in front.
func (c consumer) behind(operator func(w *worker, next sink) sink) consumer {
	open := c.open
	c.open = func(w *worker) sink { return operator(w, w.lazily(open)) }
	return c
}

// worker is one of the run's lanes. Its buffers last until the run ends, whichever goroutine uses them.
type worker struct {
	id       int
	pool     vector.Pool
	pipeline *pipeline
}

func (r *run) worker(id int) *worker {
	if r.workers[id] == nil {
		r.workers[id] = &worker{id: id}
	}
	return r.workers[id]
}

// lazily opens a sink when its first batch comes.
func (w *worker) lazily(open func(w *worker) sink) sink {
	var push sink
	return func(b *vector.Batch) {
		if push == nil {
			push = open(w)
		}
		push(b)
	}
}

// errHalted unwinds a worker whose pipeline has failed elsewhere or has delivered enough.
var errHalted = errors.New("the pipeline was halted")

func (r *run) poll() {
	if r.halted.Load() {
		abort.On(errHalted)
	}
	if r.Interrupted != nil {
		abort.On(r.Interrupted())
	}
}

// pipeline hands out morsels in ascending order.
type pipeline struct {
	morsels int

	mu       sync.Mutex
	progress sync.Cond
	next     int
	// current holds each worker's morsel, or idle.
	current []int
	// err is the first reason to stop.
	err error
}

const idle = math.MaxInt

// claim ends a worker's morsel and gives it the next, or idle.
func (p *pipeline) claim(w *worker) int {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.current[w.id] = idle
	if p.next < p.morsels && p.err == nil {
		p.current[w.id] = p.next
		p.next++
	}
	p.progress.Broadcast()
	return p.current[w.id]
}

// waitLocked returns once all earlier morsels are done or the pipeline has stopped.
func (p *pipeline) waitLocked(w *worker) {
	for p.err == nil && slices.Min(p.current) < p.current[w.id] {
		p.progress.Wait()
	}
}

// awaitTurn returns once all earlier morsels are done. The worker then runs alone behind the call, until its
// morsel ends.
func (w *worker) awaitTurn() {
	p := w.pipeline
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.waitLocked(w); p.err != nil {
		abort.On(errHalted)
	}
}

// stop ends the pipeline. In an ordered one an error waits its turn, since a limit may be met before its morsel.
func (r *run) stop(w *worker, err error, ordered bool) {
	p := w.pipeline
	p.mu.Lock()
	defer p.mu.Unlock()
	if ordered {
		p.waitLocked(w)
	}
	if p.err == nil {
		p.err = err
	}
	r.halted.Store(true)
	p.progress.Broadcast()
}

// drive runs a pipeline. start prepares a worker and returns the function that pushes one morsel.
func (r *run) drive(morsels int, out consumer, start func(w *worker, push sink) func(morsel int)) {
	if morsels == 0 || out.isSatisfied() {
		return
	}
	if r.driving {
		abort.On(sqlstate.Errorf(sqlstate.InternalError, "a pipeline was started inside another"))
	}
	r.driving = true
	defer func() { r.driving = false }()
	p := &pipeline{morsels: morsels, current: slices.Repeat([]int{idle}, min(morsels, len(r.workers)))}
	p.progress.L = &p.mu
	pushers := make([]func(morsel int), len(p.current))
	work := func(id int, lane *cores.Lane) (finished bool) {
		w := r.worker(id)
		w.pipeline, finished = p, true
		err := abort.Catch(func() {
			for morsel := p.claim(w); morsel != idle; morsel = p.claim(w) {
				if pushers[id] == nil {
					pushers[id] = start(w, w.lazily(out.open))
				}
				r.poll()
				if pushers[id](morsel); morsel+1 < morsels && !lane.Continue() {
					finished = false
					return
				}
			}
		})
		if err != nil {
			r.stop(w, err, out.ordered)
		}
		return finished
	}
	if morsels == 1 {
		work(0, nil)
	} else {
		if r.Detach != nil {
			r.Detach()
		}
		cores.Scan(len(p.current), morsels, work)
	}
	if r.halted.Store(false); !errors.Is(p.err, errHalted) {
		abort.On(p.err)
	}
}

// parallel runs tasks that push no rows.
func (r *run) parallel(tasks int, work func(worker int, pool *vector.Pool, task int)) {
	r.drive(tasks, consumer{}, func(w *worker, _ sink) func(int) {
		return func(task int) { work(w.id, &w.pool, task) }
	})
}

// driveRows runs a pipeline over rows in memory. start returns the function that pushes a batch from a row on.
func (r *run) driveRows(rows int, out consumer, start func(w *worker, push sink) func(from int)) {
	r.drive((rows+column.MorselRows-1)/column.MorselRows, out, func(w *worker, push sink) func(int) {
		pushBatch := start(w, push)
		return func(morsel int) {
			for from := morsel * column.MorselRows; from < min(rows, (morsel+1)*column.MorselRows); from += vector.Size {
				pushBatch(from)
			}
		}
	})
}

// driveParts runs a pipeline whose morsels are the partitions of an operator that has spilled.
func (r *run) driveParts(out consumer, pushPart func(part int, push sink)) {
	r.drive(spill.Fanout, out, func(_ *worker, push sink) func(int) {
		return func(part int) { pushPart(part, push) }
	})
}

// driveAlone runs a pipeline of one morsel, which keeps the order of its rows for any consumer.
func (r *run) driveAlone(out consumer, pushAll func(w *worker, push sink)) {
	r.drive(1, out, func(w *worker, push sink) func(int) {
		return func(int) { pushAll(w, push) }
	})
}

// collector returns a consumer that appends to a store.
func collector(store *vector.Store) consumer {
	var mu sync.Mutex
	push := func(b *vector.Batch) {
		b.Preload(store.IDs)
		mu.Lock()
		defer mu.Unlock()
		store.Append(b)
	}
	return consumer{open: func(*worker) sink { return push }}
}
