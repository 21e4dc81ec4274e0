package cores

import (
	"runtime"
	"sync/atomic"
	"testing"
	"time"
	"weak"

	"golang.org/x/sys/unix"
)

func TestIdleThreadForgetsItsLastJob(t *testing.T) {
	held := func() weak.Pointer[[1 << 10]byte] {
		state, done := new([1 << 10]byte), make(chan struct{})
		go serveInBackground(func() { state[0]++; close(done) }, nil)
		<-done
		return weak.Make(state)
	}()
	for range 1000 {
		if runtime.GC(); held.Value() == nil {
			return
		}
	}
	t.Error("what the job referred to is still reachable")
}

func TestScanLeavesSaturatedLoopsTheirProcessors(t *testing.T) {
	saturatedLoops.Add(int32(count))
	defer saturatedLoops.Add(-int32(count))
	var workers atomic.Int32
	Scan(count+1, count+1, func(int, *Lane) bool { return workers.Add(1) > 0 })
	if workers.Load() != 1 {
		t.Errorf("%d workers ran", workers.Load())
	}
}

func TestSeatBindsAThreadUntilItsNextJob(t *testing.T) {
	seated := newCrew(runtime.NumCPU(), true)
	if len(seated.seats) == 0 {
		t.Skip("there is one processor")
	}
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	unseated := newCrew(1, true)
	affinity := func() (set unix.CPUSet) {
		_ = unix.SchedGetaffinity(0, &set)
		return set
	}
	seated.enter(1)
	if set := affinity(); set.Count() != 1 || set == seated.seats[0].processor {
		t.Errorf("the second worker may run on %v", set)
	}
	if seated.leave(&seated.seats[0], true); affinity() != seated.seats[0].processor {
		t.Errorf("after the first has finished it may run on %v", affinity())
	}
	if unseated.enter(0); affinity() != seated.allowed {
		t.Errorf("its next job may run on %v", affinity())
	}
}

func TestOnlyLongWorkBesideTransactionsStartsInBackground(t *testing.T) {
	defer busyUntil.Store(0)
	starvedUntil.Store(0)
	for _, c := range []struct {
		busyFor time.Duration
		pieces  int
		want    int32
	}{{time.Hour, manyPieces, 1}, {time.Hour, manyPieces - 1, 0}, {0, manyPieces, 0}} {
		busyUntil.Store(int64(now() + c.busyFor))
		var inBackground atomic.Int32
		Scan(1, c.pieces, func(_ int, lane *Lane) bool {
			if lane.inBackground {
				inBackground.Add(1)
			}
			return true
		})
		if got := inBackground.Load(); got != c.want {
			t.Errorf("%d pieces, busy for %v: %d workers began in the background", c.pieces, c.busyFor, got)
		}
	}
}
