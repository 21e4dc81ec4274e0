package cores

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"
)

const (
	// turn is how long a scan keeps its lane while others wait for one.
	turn = 2 * time.Millisecond
	// patience bounds the wait for a lane, whose holder may be stuck on a slow client or on the waiter.
	patience = 20 * time.Millisecond
	// headStart is how long work runs before it gives way, which spares short work the change of threads.
	headStart = 300 * time.Microsecond
	// busyMemory is how long after a burst of transactions scans still give way.
	busyMemory = 100 * time.Millisecond
	// starvation is the time for one piece of work that shows that there is no idle time to use. Scans then
	// compete as equals for the time of respite.
	starvation = 30 * time.Millisecond
	respite    = 250 * time.Millisecond
	// threadLifetime is how long a background thread waits for more work.
	threadLifetime = 10 * time.Second
)

var (
	lanes = make(chan struct{}, count)
	// idleThreads hands work to a background thread that has none.
	idleThreads = make(chan func())
	// These are times since start.
	busyUntil, starvedUntil, lastHandover atomic.Int64
	start                                 = time.Now()
)

func now() time.Duration { return time.Since(start) }

func noteBusy() { busyUntil.Store(int64(now() + busyMemory)) }

func mustGiveWay(at time.Duration) bool {
	return int64(at) < busyUntil.Load() && int64(at) >= starvedUntil.Load()
}

// Lane is the right to keep a processor busy. There is one for each.
type Lane struct {
	held, inBackground        bool
	begun, acquired, lastSeen time.Duration
}

// Scan runs long work on that many workers at once and waits for them. The work must not panic. It calls Continue
// between its pieces, and if that says no, returns false and is called again on another thread.
func Scan(workers int, work func(worker int, lane *Lane) (finished bool)) {
	var done sync.WaitGroup
	done.Add(workers)
	begun := now()
	var run func(worker int, inBackground bool)
	move := func(worker int, toBackground bool) {
		if !toBackground {
			go run(worker, false)
			return
		}
		job := func() { run(worker, true) }
		select {
		case idleThreads <- job:
		default:
			go serveInBackground(job)
		}
	}
	run = func(worker int, inBackground bool) {
		lane := Lane{inBackground: inBackground, begun: begun}
		lane.acquire()
		finished := work(worker, &lane)
		if lane.release(); finished {
			done.Done()
		} else {
			move(worker, !inBackground)
		}
	}
	for worker := 1; worker < workers; worker++ {
		move(worker, mustGiveWay(begun))
	}
	run(0, false)
	done.Wait()
}

// Continue lets other scans take their turn, and reports whether the work should go on on this thread.
func (l *Lane) Continue() bool {
	at := now()
	if l.inBackground && at-l.lastSeen > starvation {
		starvedUntil.Store(int64(at + respite))
	}
	if l.inBackground != mustGiveWay(at) && at-l.begun > headStart {
		return false
	}
	if l.lastSeen = at; at-l.acquired > turn {
		l.release()
		l.acquire()
	}
	return true
}

func (l *Lane) acquire() {
	select {
	case lanes <- struct{}{}:
		l.held = true
	default:
		// Lanes that have stopped changing hands are stuck, and not worth another wait.
		if now()-time.Duration(lastHandover.Load()) > patience {
			break
		}
		select {
		case lanes <- struct{}{}:
			l.held = true
		case <-time.After(patience):
		}
	}
	l.acquired = now()
	if l.lastSeen = l.acquired; l.held {
		lastHandover.Store(int64(l.acquired))
	}
}

func (l *Lane) release() {
	if l.held {
		<-lanes
		l.held = false
	}
}

// serveInBackground takes a thread for good, since only a privileged process could raise its priority again.
func serveInBackground(job func()) {
	runtime.LockOSThread()
	// The main thread cannot end, and tools show its priority as the process's. Holding it makes the retry land elsewhere.
	if unix.Gettid() == unix.Getpid() {
		moved := make(chan struct{})
		go func() {
			runtime.LockOSThread()
			close(moved)
			serveInBackground(job)
		}()
		<-moved
		runtime.UnlockOSThread()
		return
	}
	if attributes, err := unix.SchedGetAttr(0, 0); err == nil {
		attributes.Policy, attributes.Priority = unix.SCHED_IDLE, 0
		_ = unix.SchedSetAttr(0, attributes, 0) // a refusal only costs latency
	}
	for expiry := time.NewTimer(threadLifetime); ; expiry.Reset(threadLifetime) {
		job()
		job = nil // or an idle thread would keep all that its last query held
		select {
		case job = <-idleThreads:
		case <-expiry.C:
			return
		}
	}
}
