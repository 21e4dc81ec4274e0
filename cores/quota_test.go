package cores

import (
	"fmt"
	"testing"
	"testing/fstest"
	"time"
)

// machine has four processors, and a group whose parent sets the limit.
type machine struct {
	headroom
	files             fstest.MapFS
	at                time.Duration
	stolen, throttled time.Duration
}

func newMachine() *machine {
	m := &machine{files: fstest.MapFS{"proc/self/cgroup": {Data: []byte("0::/a/b\n")}}, stolen: time.Hour, throttled: time.Hour}
	m.root, m.checked = m.files, -restMemory
	return m
}

// pass lets some periods go by, in each of which every processor loses that much, and returns the next one's rest.
func (m *machine) pass(periods int, stolen, throttled time.Duration) time.Duration {
	n := time.Duration(periods)
	m.at, m.stolen, m.throttled = m.at+n*restPeriod, m.stolen+n*stolen, m.throttled+n*throttled
	m.files["proc/stat"] = &fstest.MapFile{Data: fmt.Appendf(nil, "cpu  1 2 3 4 5 6 7 %d 9 10\ncpu0\ncpu1\ncpu2\ncpu3\nintr 5\n", 4*m.stolen/statTick)}
	m.files["sys/fs/cgroup/a/cpu.stat"] = &fstest.MapFile{Data: fmt.Appendf(nil, "usage_usec %d\nthrottled_usec %d\n", m.at, count*int(m.throttled.Microseconds()))}
	return m.restDue(m.at)
}

func TestRestFollowsLostTime(t *testing.T) {
	const ms = time.Millisecond
	for name, c := range map[string]struct {
		periods                 int
		stolen, throttled, want time.Duration
	}{
		"nothing lost":         {4, 0, 0, 0},
		"stolen":               {4, 2500 * time.Microsecond, 0, 2500 * time.Microsecond},
		"throttled":            {4, 0, 20 * ms, 20 * ms},
		"both at their bounds": {4, 40 * ms, 60 * ms, mostRestForHost + mostRestForGroup},
		"while no scan ran":    {50, 10 * ms, 10 * ms, 0},
	} {
		m := newMachine()
		if rest := m.pass(1, 0, 0); rest != 0 {
			t.Errorf("%s: the first reading gave a rest of %v", name, rest)
		}
		if rest := m.pass(c.periods, c.stolen, c.throttled); rest.Round(time.Microsecond) != c.want {
			t.Errorf("%s: the rest is %v, want %v", name, rest, c.want)
		}
		if rest := m.restDue(m.at + c.want + ms); rest != 0 {
			t.Errorf("%s: after the rest, another %v is due", name, rest)
		}
		if rest := m.pass(600, 0, 0); rest > c.want/100 {
			t.Errorf("%s: a minute later the rest is %v", name, rest)
		}
	}
}

func TestRestEndsThrottling(t *testing.T) {
	const excess = 15 * time.Millisecond
	m := newMachine()
	rest := m.pass(1, 0, 0)
	for range 100 {
		rest = m.pass(3, 0, max(excess-rest, 0))
	}
	if rest > excess || rest < excess*9/10 {
		t.Errorf("scans that pass their quota by %v rest for %v", excess, rest)
	}
}

func TestLostTimeOnOtherSystems(t *testing.T) {
	version1 := fstest.MapFS{
		"proc/self/cgroup":           {Data: []byte("4:memory:/\n3:cpu,cpuacct:/hidden\n")},
		"sys/fs/cgroup/cpu/cpu.stat": {Data: []byte("nr_throttled 7\nthrottled_time 3000\n")},
		"proc/stat":                  {Data: []byte("cpu  1 2 3 4\ncpu0 1 2 3 4\n")},
	}
	if throttled, stolen := throttledTime(version1), stolenTime(version1); throttled != 3*time.Microsecond || stolen != 0 {
		t.Errorf("version 1, without a count of stolen time: %v throttled, %v stolen", throttled, stolen)
	}
	if lost := throttledTime(fstest.MapFS{}) + stolenTime(fstest.MapFS{}); lost != 0 {
		t.Errorf("without any file %v was lost", lost)
	}
}

func TestNoRestForTheHostBesideSaturatedLoops(t *testing.T) {
	saturatedLoops.Add(int32(Loops()))
	defer saturatedLoops.Add(-int32(Loops()))
	m := newMachine()
	m.pass(1, 0, 0)
	if rest := m.pass(4, 5*time.Millisecond, 20*time.Millisecond); rest.Round(time.Microsecond) != 20*time.Millisecond {
		t.Errorf("the rest is %v", rest)
	}
}
