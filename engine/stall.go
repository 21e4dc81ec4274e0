package engine

import (
	"time"

	"ankerdb/sqlstate"
	"ankerdb/vmem"
)

// Stalling is a Client that can tell whether the session is waiting for it.
type Stalling interface {
	// Stalled returns a number that stays the same while one wait for the client lasts, or 0 if there is none. Any goroutine may call it.
	Stalled() uint64
	// Overdue reports whether a statement is running past its timeout. Any goroutine may call it.
	Overdue() bool
}

// stall is how long a session has waited for its client. It belongs to the engine's sweep.
type stall struct {
	wait  uint64
	since time.Time
}

// A transaction that is stalled for hoardingPatience is ended if it is the oldest, and versions take this share of the memory limit.
const (
	hoardingPatience = time.Second
	hoardedShare     = 8
)

// endStalledSessions ends the transactions whose clients neither send nor read, where they harm others.
func (e *Engine) endStalledSessions() {
	for _, s := range e.sessionList() {
		client, ok := s.client.(Stalling)
		if !ok {
			continue
		}
		wait := client.Stalled()
		if wait == 0 || wait != s.stall.wait {
			s.stall = stall{wait, time.Now()}
			continue
		}
		var harm string
		switch stalled := time.Since(s.stall.since); {
		case stalled >= hoardingPatience && client.Overdue():
			// An error would not reach the client, or not before the rest of a message.
			s.End(sqlstate.Errorf(sqlstate.QueryCanceled, "terminating connection due to statement timeout while waiting for the client"))
			continue
		case stalled >= e.config.StallTimeout && s.txn.IsAwaited():
			harm = "others are waiting for its locks"
		case stalled >= hoardingPatience && e.versions.VersionBytes() > vmem.Limit()/hoardedShare && s.txn.HoldsHorizon():
			harm = "the old versions that it keeps take an eighth of the memory limit"
		default:
			continue
		}
		s.End(sqlstate.Errorf(sqlstate.IdleInTransactionTimeout, "terminating connection because its transaction is stalled and %s", harm))
	}
}
