package cores

import (
	"slices"
	"sync"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// stallCheck is how often the watchdog makes its round.
const stallCheck = 2 * time.Millisecond

// A ward is work that may get stuck. The watchdog calls check in each round, until that returns false.
type ward interface{ check() (keepWatching bool) }

// watchdog serves all loops and scans, since each timed wake-up takes a processor from one of them. It runs only while it has wards.
var watchdog struct {
	mu        sync.Mutex
	newcomers []ward
	running   bool
}

// watch gives a ward to the watchdog, which checks it within a round.
func watch(w ward) {
	watchdog.mu.Lock()
	defer watchdog.mu.Unlock()
	if watchdog.newcomers = append(watchdog.newcomers, w); !watchdog.running {
		watchdog.running = true
		go patrol()
	}
}

func patrol() {
	var wards []ward
	for running := true; running; {
		nap(stallCheck)
		watchdog.mu.Lock()
		wards = append(wards, watchdog.newcomers...)
		clear(watchdog.newcomers)
		watchdog.newcomers = watchdog.newcomers[:0]
		watchdog.mu.Unlock()

		wards = slices.DeleteFunc(wards, func(w ward) bool { return !w.check() })

		watchdog.mu.Lock()
		running = len(wards)+len(watchdog.newcomers) > 0
		watchdog.running = running
		watchdog.mu.Unlock()
	}
}

// nap sleeps in the kernel and keeps its P, if one is spare. That wakes one thread, where a timer of Go's wakes several.
// The runtime can still preempt it, since its signal ends the sleep.
func nap(length time.Duration) {
	if !hasSpare.Load() {
		time.Sleep(length)
		return
	}
	for end := now() + length; length > 0; length = end - now() {
		spec := unix.NsecToTimespec(int64(length))
		_, _, _ = unix.RawSyscall(unix.SYS_NANOSLEEP, uintptr(unsafe.Pointer(&spec)), 0, 0) // only a signal makes it fail
	}
}
