package cores

import (
	"os"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"
)

const (
	// seatCheck is how long a worker may go without progress before it is free to leave its processor.
	seatCheck = 4 * time.Millisecond
	// lastPiece is how long a finished worker waits for the others to finish. Moving one takes longer than that.
	lastPiece = 50 * time.Microsecond
)

var mainThread = os.Getpid()

// crew gives each background worker of a scan a processor of its own. Linux counts a processor that runs only such a
// worker as idle, so left alone it often stacks two on one and lets another sleep.
//
// Affinity is only ever a hint here: its errors are ignored, and every job starts by setting its own.
type crew struct {
	allowed unix.CPUSet
	// seats is empty if the workers may run anywhere.
	seats []seat
	// dismissed tells that the scan is over.
	dismissed atomic.Bool
	// checked belongs to the watchdog.
	checked time.Duration
}

type seat struct {
	processor unix.CPUSet
	// thread is 0 unless a worker is bound to the processor.
	thread     atomic.Int32
	progressed atomic.Bool
}

// newCrew seats the workers only if they fill every processor, since otherwise the kernel knows better which are free.
func newCrew(workers int, alone bool) *crew {
	c := new(crew)
	if unix.SchedGetaffinity(mainThread, &c.allowed) != nil || !alone || workers < 2 || workers != c.allowed.Count() {
		return c
	}
	c.seats = make([]seat, workers)
	for processor, next := 0, 0; next < workers; processor++ {
		if c.allowed.IsSet(processor) {
			c.seats[next].processor.Set(processor)
			next++
		}
	}
	return c
}

// enter binds the calling thread to the worker's seat, which it returns, or else frees it from its last.
func (c *crew) enter(worker int) *seat {
	if len(c.seats) == 0 {
		_ = unix.SchedSetaffinity(0, &c.allowed)
		return nil
	}
	s := &c.seats[worker]
	s.progressed.Store(true)
	s.thread.Store(int32(unix.Gettid()))
	_ = unix.SchedSetaffinity(0, &s.processor)
	return s
}

// leave gives a finished worker's processor to one that still works, perhaps behind transactions.
func (c *crew) leave(s *seat, finished bool) {
	s.thread.Store(0)
	for i, begun := 0, now(); finished && i < len(c.seats); {
		switch thread := c.seats[i].thread.Load(); {
		case thread == 0:
			i++
		case now()-begun < lastPiece:
			yieldProcessor()
		default:
			_ = unix.SchedSetaffinity(int(thread), &s.processor)
			return
		}
	}
}

// supervise returns when done is closed. Until then the watchdog checks the seats.
func (c *crew) supervise(done <-chan struct{}) {
	if len(c.seats) > 0 {
		c.checked = now()
		watch(c)
	}
	<-done
	c.dismissed.Store(true)
}

// check frees each worker that is stuck, and all once other scans run.
func (c *crew) check() bool {
	if at := now(); at-c.checked >= seatCheck {
		c.checked = at
		for i := range c.seats {
			if s := &c.seats[i]; !s.progressed.Swap(false) || scans.Load() > 1 {
				if thread := s.thread.Swap(0); thread != 0 {
					_ = unix.SchedSetaffinity(int(thread), &c.allowed)
				}
			}
		}
	}
	return !c.dismissed.Load()
}
