package cores

import "sync/atomic"

// Task is a line of work that waits by Park and is woken by Unpark. On a Loop it is a coroutine, so waiting
// and waking cost no switch of threads. Without one, or while detached, it waits as any goroutine does.
type Task struct {
	state   atomic.Int32
	wakeups chan struct{}

	loop   *Loop
	resume func() (struct{}, bool)
	yield  func(struct{}) bool
	// turn is the loop's turn in which the task was last resumed. It and detached belong to the task.
	turn     uint64
	detached bool
}

const (
	running   = iota
	permitted // running or queued, and the next Park returns at once
	parked    // waits for the loop to resume it
	blocked   // waits on wakeups
)

// NewTask returns a task that belongs to no loop.
func NewTask() *Task { return &Task{wakeups: make(chan struct{}, 1), detached: true} }

// Park returns after an Unpark, which may have come before it and for any reason, so call it in a loop.
// Only one goroutine may park at a time, and only the task's own unless it is detached.
func (t *Task) Park() {
	switch {
	case t.state.Load() == permitted:
	case !t.detached:
		t.yield(struct{}{})
	case t.state.CompareAndSwap(running, blocked):
		<-t.wakeups
	}
	t.state.Store(running)
}

// Yield lets the loop's other ready tasks run, and reports whether there were any. A detached task has none.
func (t *Task) Yield() bool {
	if t.detached {
		return false
	}
	before := t.turn
	t.Unpark()
	t.yield(struct{}{})
	t.state.Store(running)
	return t.turn > before+2
}

// Unpark ends the current or the next Park. Any goroutine may call it.
func (t *Task) Unpark() {
	switch t.state.Swap(permitted) {
	case parked:
		t.loop.enqueue(t)
	case blocked:
		t.wakeups <- struct{}{}
	}
}

// Detach announces long work, or work on several goroutines: the loop goes on without the task.
func (t *Task) Detach() {
	if !t.detached {
		t.detached = true
		t.loop.handOver(t.turn)
	}
}

// IsDetached tells whether the task has left its loop, or has none.
func (t *Task) IsDetached() bool { return t.detached }

// Attach undoes Detach from the next Park on.
func (t *Task) Attach() { t.detached = t.loop == nil }
