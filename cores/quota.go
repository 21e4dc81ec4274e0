package cores

import (
	"io/fs"
	"math"
	"os"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"ankerdb/cgroup"
)

const (
	// restPeriod is the usual period of a quota. Each has one rest, since a host takes back only a processor that sleeps for long.
	restPeriod = 100 * time.Millisecond
	// quotaCheck is how often the lost time is read.
	quotaCheck = 250 * time.Millisecond
	// restMemory is the time in which a rest fades to 1/e of its length.
	restMemory = 10 * time.Second
	// A host also steals time for its other guests, which no rest cures, so that one stays short.
	mostRestForHost, mostRestForGroup = 5 * time.Millisecond, 50 * time.Millisecond
	// statTick is the unit of /proc/stat.
	statTick = 10 * time.Millisecond
)

var quota = headroom{root: os.DirFS("/"), checked: -restMemory}

// headroom keeps scans from using up a processor quota, be it a container's or that of the host under a virtual machine.
// A spent quota stops every thread until its period ends, whatever their priorities. So scans that give way
// rest for about as long as they would have been stopped, and transactions run on.
type headroom struct {
	root fs.FS
	rest atomic.Int64

	mu          sync.Mutex
	checked     time.Duration
	host, group shortage
}

// shortage turns a counter of lost time into a length of rest.
type shortage struct{ lost, rest time.Duration }

// restDue returns how long a scan should sleep now.
func (h *headroom) restDue(at time.Duration) time.Duration {
	// The lock is only ever tried, so a holder that has lost its processor delays nobody.
	if h.mu.TryLock() {
		if elapsed := at - h.checked; elapsed >= quotaCheck {
			h.checked = at
			h.host.update(stolenTime(h.root), elapsed, mostRestForHost)
			if int(saturatedLoops.Load()) >= Loops() {
				h.host.rest = 0 // no processor would get to sleep
			}
			h.group.update(throttledTime(h.root)/time.Duration(count), elapsed, mostRestForGroup)
			h.rest.Store(int64(h.host.rest + h.group.rest))
		}
		h.mu.Unlock()
	}
	return max(time.Duration(h.rest.Load())-at%restPeriod, 0)
}

func (s *shortage) update(lost, elapsed, most time.Duration) {
	s.rest = time.Duration(float64(s.rest) * math.Exp(-float64(elapsed)/float64(restMemory)))
	// A long time between readings means that scans were not the cause.
	if lost > s.lost && elapsed < 2*quotaCheck {
		s.rest = min(s.rest+time.Duration(float64(lost-s.lost)/float64(elapsed)*float64(restPeriod)), most)
	}
	s.lost = lost
}

// stolenTime returns for how long the host has kept the average processor waiting, or 0 if the system does not tell.
func stolenTime(root fs.FS) time.Duration {
	const stealField = 8
	text, _ := fs.ReadFile(root, "proc/stat")
	totals, _, _ := strings.Cut(string(text), "\n")
	fields, processors := strings.Fields(totals), strings.Count(string(text), "\ncpu")
	if len(fields) <= stealField || processors == 0 {
		return 0
	}
	ticks, _ := strconv.ParseInt(fields[stealField], 10, 64)
	return time.Duration(ticks) * (statTick / time.Duration(processors))
}

// throttledTime returns for how long the process's control groups have been stopped, added up over the processors.
func throttledTime(root fs.FS) (total time.Duration) {
	units := map[string]time.Duration{"throttled_usec": time.Microsecond, "throttled_time": time.Nanosecond}
	for _, text := range cgroup.Read(root, "cpu", "cpu.stat", "cpu.stat") {
		for line := range strings.Lines(text) {
			name, value, _ := strings.Cut(strings.TrimSpace(line), " ")
			n, _ := strconv.ParseInt(value, 10, 64)
			total += time.Duration(n) * units[name]
		}
	}
	return total
}
