package engine

import (
	"sync/atomic"
	"time"

	"ankerdb/cores"
	"ankerdb/metrics"
	"ankerdb/sqlstate"
)

// interrupter stops a running statement: on request, or when its time is up.
// Work polls Interrupted, and only a wait sets a timer.
type interrupter struct {
	reason atomic.Pointer[sqlstate.Error]
	task   *cores.Task
	// deadline is 0 for none.
	deadline metrics.Instant
}

// Interrupt stops the running statement, if any. With 57P01 it also stops every later one. Any goroutine may call it.
func (i *interrupter) Interrupt(reason *sqlstate.Error) {
	if old := i.reason.Load(); reason.Code == sqlstate.AdminShutdown {
		i.reason.Store(reason)
	} else if old == nil {
		i.reason.CompareAndSwap(nil, reason)
	}
	i.task.Unpark()
}

// arm starts a statement. A cancel request that came between statements is forgotten.
func (i *interrupter) arm(timeout time.Duration) {
	if old := i.reason.Load(); old != nil && old.Code != sqlstate.AdminShutdown {
		i.reason.CompareAndSwap(old, nil)
	}
	if i.deadline = 0; timeout > 0 {
		i.deadline = metrics.Now() + metrics.Instant(timeout)
	}
}

// Interrupted returns why the statement must stop, or nil.
func (i *interrupter) Interrupted() error {
	if reason := i.reason.Load(); reason != nil {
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
		if err := i.Interrupted(); err != nil {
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
