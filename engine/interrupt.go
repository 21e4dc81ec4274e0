package engine

import (
	"sync/atomic"
	"time"

	"ankerdb/metrics"
	"ankerdb/sqlstate"
)

// interrupter stops a running statement: on request, or when its time is up.
// Work polls Interrupted, and waits listen to Wakeups, so a statement that is let be pays for no timer.
type interrupter struct {
	reason  atomic.Pointer[sqlstate.Error]
	wakeups chan struct{}
	// deadline is 0 for none.
	deadline metrics.Instant
	alarm    *time.Timer
}

// Interrupt stops the running statement, if any. With 57P01 it also stops every later one. Any goroutine may call it.
func (i *interrupter) Interrupt(reason *sqlstate.Error) {
	if old := i.reason.Load(); reason.Code == sqlstate.AdminShutdown {
		i.reason.Store(reason)
	} else if old == nil {
		i.reason.CompareAndSwap(nil, reason)
	}
	i.wake()
}

func (i *interrupter) wake() {
	select {
	case i.wakeups <- struct{}{}:
	default:
	}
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

// Wakeups implements mvcc.Owner.
func (i *interrupter) Wakeups() <-chan struct{} {
	if i.deadline != 0 {
		if i.alarm != nil {
			i.alarm.Stop()
		}
		i.alarm = time.AfterFunc(time.Duration(i.deadline-metrics.Now()), i.wake)
	}
	return i.wakeups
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

// LockTimeout implements mvcc.Owner.
func (s *Session) LockTimeout() time.Duration { return s.settings.LockTimeout }
