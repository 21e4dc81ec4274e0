package engine

import (
	"cmp"
	"sync/atomic"
	"time"

	"ankerdb/cores"
	"ankerdb/metrics"
	"ankerdb/sqlstate"
	"ankerdb/vmem"
)

// interrupter stops a running statement: on request, or when its time is up.
// Work polls Interrupted, and only a wait sets a timer.
type interrupter struct {
	// reason stops one statement, and final all.
	reason, final atomic.Pointer[sqlstate.Error]
	task          *cores.Task
	armed         bool
	// deadline is 0 for none.
	deadline metrics.Instant
	// removing marks a statement that only removes data.
	removing       bool
	pollsOverLimit atomic.Int32
}

// Interrupt stops the running statement, if any. Any goroutine may call it.
func (i *interrupter) Interrupt(reason *sqlstate.Error) {
	i.reason.CompareAndSwap(nil, reason)
	i.task.Unpark()
}

// Ended returns why the session must end, or nil.
func (i *interrupter) Ended() *sqlstate.Error { return i.final.Load() }

// arm starts a statement, at its parsing, planning or execution, whichever comes first.
// A cancel request that came between statements is forgotten.
func (i *interrupter) arm(timeout time.Duration) {
	if i.armed {
		return
	}
	if i.armed = true; i.reason.Load() != nil {
		i.reason.Store(nil)
	}
	if i.pollsOverLimit.Load() != 0 {
		i.pollsOverLimit.Store(0)
	}
	if i.deadline = 0; timeout > 0 {
		i.deadline = metrics.Now() + metrics.Instant(timeout)
	}
}

// disarm ends a statement: after its execution or failure, or at a Sync if it was only prepared.
func (i *interrupter) disarm() { i.armed = false }

// Interrupted returns why the statement must stop, or nil.
func (i *interrupter) Interrupted() error {
	if err := i.cancelled(); err != nil || !vmem.Exceeded() {
		return err
	}
	return i.overLimit()
}

func (i *interrupter) cancelled() error {
	if reason := cmp.Or(i.final.Load(), i.reason.Load()); reason != nil {
		return reason
	}
	if i.deadline != 0 && metrics.Now() >= i.deadline {
		return sqlstate.Errorf(sqlstate.QueryCanceled, "canceling statement due to statement timeout")
	}
	return nil
}

// Sleep implements builtin.Session. Several workers may sleep at once, so it polls.
func (i *interrupter) Sleep(d time.Duration) error {
	for start := time.Now(); time.Since(start) < d; time.Sleep(min(d-time.Since(start), 10*time.Millisecond)) {
		if err := i.cancelled(); err != nil {
			return err
		}
	}
	return nil
}

// WaitLimits implements mvcc.Owner.
func (s *Session) WaitLimits() (lock, statement time.Duration) {
	if s.deadline != 0 {
		statement = max(time.Duration(s.deadline-metrics.Now()), 1)
	}
	return s.settings.LockTimeout, statement
}
