package cores

import (
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

const (
	// longestLinger is how long a loop polls before it sleeps.
	longestLinger = 100 * time.Microsecond
	// A loop that loses its processor for crowdedOut while it lingers has company that does not sleep. It then gives up lingering for lingerPause.
	crowdedOut  = time.Millisecond
	lingerPause = 100 * time.Millisecond
)

// waiter waits for a loop's events. Going to sleep and being woken costs more than a short statement, and the client
// pays part of it. So while requests come close together, and no scan wants the processor, it lingers: it polls for a moment first.
type waiter struct {
	// lingers tells that the last wait was short.
	lingers     bool
	pausedUntil time.Duration
}

// pollNow returns the number of events that are ready. It cannot block, so Go's scheduler need not hear of it.
func pollNow(epoll int, events []unix.EpollEvent) int {
	n, _, _ := unix.RawSyscall6(unix.SYS_EPOLL_PWAIT, uintptr(epoll), uintptr(unsafe.Pointer(&events[0])), uintptr(len(events)), 0, 0, 0)
	return max(int(n), 0)
}

// wait returns the number of events, which is 0 only after a signal, and how long they took to come.
func (w *waiter) wait(epoll int, events []unix.EpollEvent) (n int, waited time.Duration) {
	begun := now()
	if w.lingers && count > 1 && begun >= w.pausedUntil && !IsScanning() {
		n = w.linger(epoll, events, begun)
	}
	if n == 0 {
		n, _ = unix.EpollWait(epoll, events, -1)
	}
	waited = now() - begun
	w.lingers = waited < longestLinger
	return max(n, 0), waited
}

func (w *waiter) linger(epoll int, events []unix.EpollEvent, begun time.Duration) int {
	for at := begun; at-begun < longestLinger; {
		if n := pollNow(epoll, events); n > 0 {
			return n
		}
		yieldProcessor() // to a client on this processor
		if at = now(); at-begun > crowdedOut {
			w.pausedUntil = at + lingerPause
		}
	}
	return 0
}
