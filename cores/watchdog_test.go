package cores

import (
	"runtime"
	"sync"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

type wardFunc func() bool

func (f wardFunc) check() bool { return f() }

func TestEveryWardIsCheckedUntilItDeclines(t *testing.T) {
	var checks [40]int
	var wards sync.WaitGroup
	for i := range checks {
		wards.Add(1)
		watch(wardFunc(func() bool {
			if checks[i]++; checks[i] == 1+i%3 {
				wards.Done()
				return false
			}
			return true
		}))
		time.Sleep(time.Duration(i%5) * stallCheck) // some come as the watchdog ends, and some after
	}
	wards.Wait()
	for i, n := range checks {
		if n != 1+i%3 {
			t.Errorf("ward %d was checked %d times", i, n)
		}
	}
}

func TestPreemptionDoesNotShortenANap(t *testing.T) {
	defer hasSpare.Store(hasSpare.Swap(true))
	const length = 50 * time.Millisecond
	slept := make(chan time.Duration)
	go func() {
		begun := now()
		nap(length)
		slept <- now() - begun
	}()
	for {
		select {
		case got := <-slept:
			if got < length {
				t.Errorf("a nap of %v took %v", length, got)
			}
			return
		default:
			runtime.GC()
		}
	}
}

func TestAStuckWorkerIsFreedFromItsSeat(t *testing.T) {
	c := newCrew(runtime.NumCPU(), true)
	if len(c.seats) == 0 {
		t.Skip("there is one processor")
	}
	done := make(chan struct{})
	go func() {
		defer close(done)
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		c.enter(0)
		for set := (unix.CPUSet{}); set != c.allowed; time.Sleep(seatCheck) {
			_ = unix.SchedGetaffinity(0, &set)
		}
	}()
	if c.supervise(done); c.seats[0].thread.Load() != 0 {
		t.Error("the worker still holds its seat")
	}
}
