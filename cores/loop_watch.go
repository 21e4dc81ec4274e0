package cores

import (
	"runtime"
	"time"
)

const (
	// busyTurns between two checks are more than a few analytic queries account for.
	busyTurns = 4
	// loadPeriod is the time over which a loop counts as saturated if it slept for less than a third.
	loadPeriod = 20 * time.Millisecond
)

// loopWatch follows a working loop: it takes the loop from a task that does not let go, and tells scans about its load.
type loopWatch struct {
	loop *Loop
	// seen is the loop's turn at the last check.
	seen      uint64
	loadSince time.Duration
	saturated bool
}

func (w *loopWatch) check() bool {
	l := w.loop
	turn := l.turn.Load()
	if turn-w.seen >= 2*busyTurns {
		noteBusy()
	}
	if at := now(); at-w.loadSince > loadPeriod {
		w.setSaturated(3*time.Duration(l.slept.Swap(0)) < at-w.loadSince)
		w.loadSince = at
	}
	if turn == w.seen && turn%2 == 1 {
		l.handOver(turn)
		runtime.Gosched() // the loop's new goroutine is queued on this P, which a nap would keep
	} else if turn == w.seen {
		// A task that started just now either sees this and starts a new watch, or is seen below.
		if l.watched.Store(false); l.turn.Load() == turn || l.watched.Swap(true) {
			w.setSaturated(false)
			return false
		}
	}
	w.seen = turn
	return true
}

func (w *loopWatch) setSaturated(is bool) {
	if is && !w.saturated {
		saturatedLoops.Add(1)
	} else if w.saturated && !is {
		saturatedLoops.Add(-1)
	}
	w.saturated = is
}
