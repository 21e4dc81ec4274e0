package cores

import (
	"runtime"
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
	// Short work would also wait longer for a preempted worker than it runs.
	headStart = 500 * time.Microsecond
	// manyPieces is the number from which work is known to outlast its head start, and so gets none.
	manyPieces = 64
	// yieldInterval is how often work that gives way offers its processor. A morsel can take less time than the offer.
	yieldInterval = 200 * time.Microsecond
	// busyMemory is how long after a burst of transactions scans still give way.
	busyMemory = 100 * time.Millisecond
	// A background worker that ran for less than one part in leastShare of starvation has no idle time to use.
	// Scans then compete as equals for the time of respite.
	starvation = 30 * time.Millisecond
	leastShare = 10
	respite    = 100 * time.Millisecond
	// threadLifetime is how long a background thread waits for more work.
	threadLifetime = 10 * time.Second
)

var (
	lanes = make(chan struct{}, count)
	// idleThreads hands work to a background thread that has none. A channel for each worker keeps threads on their processors.
	idleThreads = func() (channels []chan func()) {
		for range count {
			channels = append(channels, make(chan func()))
		}
		return channels
	}()
	scans, saturatedLoops atomic.Int32
	// These are times since start.
	busyUntil, starvedUntil, lastHandover atomic.Int64
	start                                 = time.Now()
)

func now() time.Duration { return time.Since(start) }

func threadTime() time.Duration {
	var used unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &used) // without it, scans merely seem starved
	return time.Duration(used.Nano())
}

func yieldProcessor() { _, _, _ = unix.RawSyscall(unix.SYS_SCHED_YIELD, 0, 0, 0) } // it cannot fail

func noteBusy() { busyUntil.Store(int64(now() + busyMemory)) }

func mustGiveWay(at time.Duration) bool {
	return int64(at) < busyUntil.Load() && int64(at) >= starvedUntil.Load()
}

// IsScanning reports whether long work is running.
func IsScanning() bool { return scans.Load() > 0 }

// Lane is the right to keep a processor busy. There is one for each.
type Lane struct {
	held, inBackground       bool
	begun, acquired, yielded time.Duration
	// ran is the processor time that the thread had used at the time of measured.
	measured, ran time.Duration
	seat          *seat
}

// Scan runs long work on up to that many workers at once and waits for them. The work must not panic. It calls Continue
// between its pieces, and if that says no, returns false and is called again on another thread.
func Scan(workers, pieces int, work func(worker int, lane *Lane) (finished bool)) {
	// A worker on a saturated loop's processor would slow the transactions and get next to nothing done.
	if saturated := int(saturatedLoops.Load()); saturated > 0 {
		workers = max(1, min(workers, count-saturated))
	}
	s := &scan{work: work, begun: now(), done: make(chan struct{})}
	s.working.Store(int32(workers))
	alone := scans.Add(1) == 1
	defer scans.Add(-1)
	givesWay := mustGiveWay(s.begun)
	s.crew = newCrew(workers, alone && givesWay)
	inBackground := givesWay && pieces >= manyPieces
	for worker := 1; worker < workers; worker++ {
		s.move(worker, inBackground)
	}
	if inBackground {
		s.move(0, true)
	} else {
		s.run(0, false)
	}
	s.crew.supervise(s.done)
}

type scan struct {
	work    func(worker int, lane *Lane) (finished bool)
	begun   time.Duration
	crew    *crew
	working atomic.Int32
	done    chan struct{}
}

func (s *scan) move(worker int, toBackground bool) {
	if !toBackground {
		go s.run(worker, false)
		return
	}
	job, idle := func() { s.run(worker, true) }, idleThreads[worker%count]
	select {
	case idle <- job:
	default:
		go serveInBackground(job, idle)
	}
}

func (s *scan) run(worker int, inBackground bool) {
	lane := Lane{inBackground: inBackground, begun: s.begun, yielded: now()}
	if inBackground {
		lane.measured, lane.ran = now(), threadTime()
		lane.seat = s.crew.enter(worker)
	}
	lane.acquire()
	finished := s.work(worker, &lane)
	if lane.release(); lane.seat != nil {
		s.crew.leave(lane.seat, finished)
	}
	if !finished {
		s.move(worker, !inBackground)
	} else if s.working.Add(-1) == 0 {
		close(s.done)
	}
}

// Continue lets other scans take their turn, and reports whether the work should go on on this thread.
func (l *Lane) Continue() bool {
	at := now()
	if l.seat != nil {
		l.seat.progressed.Store(true)
	}
	if l.inBackground && at-l.measured > starvation {
		ran := threadTime()
		if (ran-l.ran)*leastShare < at-l.measured {
			starvedUntil.Store(int64(at + respite))
		}
		l.measured, l.ran = at, ran
	}
	givesWay := mustGiveWay(at)
	if l.inBackground != givesWay && at-l.begun > headStart {
		return false
	}
	// Whoever wants the processor would otherwise wait for the kernel's next tick: anyone during the head start, and
	// then other programs, since SCHED_IDLE counts only within the server's scheduling group.
	if givesWay && at-l.yielded > yieldInterval {
		yieldProcessor()
		l.yielded = now()
	}
	if l.inBackground {
		l.rest(at)
	}
	if at-l.acquired > turn {
		l.release()
		l.acquire()
	}
	return true
}

// rest leaves the lane to short work meanwhile.
func (l *Lane) rest(at time.Duration) {
	if due := quota.restDue(at); due > 0 {
		l.release()
		time.Sleep(due)
		l.measured += now() - at // resting is not starving
		l.acquire()
	}
}

func (l *Lane) acquire() {
	select {
	case lanes <- struct{}{}:
		l.held = true
	default:
		// Lanes that have stopped changing hands are stuck, and not worth another wait.
		waitingSince := now()
		if waitingSince-time.Duration(lastHandover.Load()) > patience {
			break
		}
		select {
		case lanes <- struct{}{}:
			l.held = true
		case <-time.After(patience):
		}
		l.measured += now() - waitingSince // waiting for other scans is not starving
	}
	if l.acquired = now(); l.held {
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
func serveInBackground(job func(), idle <-chan func()) {
	runtime.LockOSThread()
	// The main thread cannot end, and tools show its priority as the process's. Holding it makes the retry land elsewhere.
	if unix.Gettid() == mainThread {
		moved := make(chan struct{})
		go func() {
			runtime.LockOSThread()
			close(moved)
			serveInBackground(job, idle)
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
		case job = <-idle:
		case <-expiry.C:
			return
		}
	}
}
