package cores

import (
	"sync/atomic"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// alarm wakes one task of a loop at a time. Go's timers are good to a millisecond only, and wake two more threads.
type alarm struct {
	fd      int
	sleeper atomic.Pointer[Task]
}

// set makes the alarm ring once after a time, or never if that is 0.
func (a *alarm) set(after time.Duration) {
	spec := unix.ItimerSpec{Value: unix.NsecToTimespec(int64(after))}
	_, _, _ = unix.RawSyscall6(unix.SYS_TIMERFD_SETTIME, uintptr(a.fd), 0, uintptr(unsafe.Pointer(&spec)), 0, 0, 0) // the arguments are valid
}

// ParkFor is Park, but returns after a positive time at the latest.
func (t *Task) ParkFor(limit time.Duration) {
	if t.loop == nil || !t.loop.alarm.sleeper.CompareAndSwap(nil, t) {
		defer time.AfterFunc(limit, t.Unpark).Stop()
		t.Park()
		return
	}
	a := &t.loop.alarm
	a.set(limit)
	t.Park()
	a.set(0)
	a.sleeper.Store(nil)
}
