package wal

import (
	"time"

	"ankerdb/cores"
)

const (
	// censusPeriod is the time over which commits and committers are counted.
	censusPeriod = 20 * time.Millisecond
	// leastBurden is the share of the machine that a sync for each commit must take before commits wait for the sake of scans.
	leastBurden = 0.05
	// bearableBurden is the share that syncs may take before commits wait any longer.
	bearableBurden = 0.1
	// leastKept is the share of the commit rate that must remain while commits wait.
	leastKept = 0.85
	// trialSpacing is the number of periods, of which one tries the choice that is not in favour.
	trialSpacing = 16
)

// company decides whether a leader should wait for more commits. That costs no throughput if they come at their own pace,
// and much if their clients are waiting for the leader's. Connections do not show which holds, since one client may
// use many, so it compares the commit rate of periods with waits and without.
type company struct {
	current, last census
	periods       int
	tasks         map[*cores.Task]struct{}
	// loss is a moving average of the share of the rate that waiting costs.
	loss float64
}

// census describes one period.
type census struct {
	begun               time.Time
	length              time.Duration
	commits, committers int
	waited              bool
}

// rate is in commits a second.
func (c census) rate() float64 { return float64(c.commits) / c.length.Seconds() }

func (c *company) count(task *cores.Task, now time.Time) {
	if length := now.Sub(c.current.begun); length >= censusPeriod {
		c.current.length, c.current.committers = length, len(c.tasks)
		c.compare(c.last, c.current)
		c.last, c.current, c.tasks = c.current, census{begun: now}, map[*cores.Task]struct{}{}
		c.periods++
	}
	c.current.commits++
	c.tasks[task] = struct{}{}
}

// compare learns from neighbouring periods, unless the commits paused in one.
func (c *company) compare(a, b census) {
	if a.waited == b.waited || max(a.length, b.length) > 2*censusPeriod {
		return
	}
	if b.waited {
		a, b = b, a
	}
	// The bounds keep a change of workload from counting for long.
	c.loss += (min(max(1-a.rate()/b.rate(), -0.5), 0.5) - c.loss) / 8
}

// wanted returns the size of group to wait for, or 0 if waiting would not pay.
func (c *company) wanted(syncTime time.Duration, processors int) int {
	// Half of the committers go on, so that they and their clients have work during the sync.
	half, rate := c.last.committers/2, c.last.rate()
	if half < 2 || rate*longestGathering.Seconds() < 2 || rate*syncTime.Seconds() < leastBurden*float64(processors) {
		return 0
	}
	if favoured, trial := 1-c.loss >= leastKept, c.periods%trialSpacing == 0; favoured == trial {
		return 0
	}
	c.current.waited = true
	return half
}

// longestWait returns how long a group may wait to reach that size. The cheaper a sync, the less a commit pays to share it.
func longestWait(syncTime time.Duration, processors int) time.Duration {
	return min(time.Duration(float64(syncTime)/(bearableBurden*float64(processors))), longestGathering)
}
