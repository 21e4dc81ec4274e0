package wal

import (
	"time"

	"ankerdb/cores"
)

// A fast sync is mostly work for a processor, on a virtual machine that of several transactions, and it ends too soon for
// a group to form behind it. So the leader lets its group grow first, where that spares other work.

const (
	// longestLull is how long a group stays open, while its loop has work, after the last commit joined.
	longestLull = 400 * time.Microsecond
	// longestGathering bounds the time for which it stays open.
	longestGathering = 1500 * time.Microsecond
	// censusPeriod is the time over which committers are counted.
	censusPeriod = 20 * time.Millisecond
	// leastBurden is the share of the machine that a sync for each commit must take before commits wait for the sake of scans.
	leastBurden = 0.05
	// A group that fills raises the goal a little, and one that does not lowers it more, so about one in 17 waits in vain.
	goalRise, goalFall = 1.0 / 64, 1.0 / 4
)

// gather returns once the leader's group should be synced.
func (l *Log) gather(task *cores.Task) {
	begun := time.Now()
	if l.syncTime <= slowSync && cores.IsScanning() {
		l.awaitCompany(task, begun)
	}
	// The loop's other tasks work meanwhile, so no time is lost.
	for size, grown := 0, begun; task.Yield(); {
		l.mu.Lock()
		now, waiters := time.Now(), len(l.waiters)
		l.mu.Unlock()
		if waiters > size {
			size, grown = waiters, now
		}
		if now.Sub(grown) > longestLull || now.Sub(begun) > longestGathering {
			return
		}
	}
}

// awaitCompany sleeps until as many commits wait as usually come in time.
func (l *Log) awaitCompany(task *cores.Task, begun time.Time) {
	l.mu.Lock()
	defer l.mu.Unlock()
	c := &l.company
	if c.wanted = c.expected(l.syncTime, cores.Count()); c.wanted == 0 {
		return
	}
	for left := longestGathering; left > 0 && len(l.waiters) < c.wanted; left = longestGathering - time.Since(begun) {
		c.leader = task
		l.mu.Unlock()
		task.ParkFor(left)
		l.mu.Lock()
	}
	c.leader = nil
	c.learn(len(l.waiters) >= c.wanted)
}

// enlist adds a waiter, and wakes the leader if that completes its group. It needs mu.
func (l *Log) enlist(w waiter) {
	c := &l.company
	c.count(w.task, time.Now())
	if l.waiters = append(l.waiters, w); c.leader != nil && len(l.waiters) >= c.wanted {
		c.leader.Unpark()
	}
}

// company learns how many commits a leader can wait for.
type company struct {
	// leader, unless nil, sleeps until there are as many waiters as wanted.
	leader *cores.Task
	wanted int

	goal float64
	// arrivals and tasks are the count so far of the period that began at since.
	since    time.Time
	arrivals int
	tasks    map[*cores.Task]struct{}
	// rate, in commits a second, and committers are those of the period before.
	rate       float64
	committers int
}

func (c *company) count(task *cores.Task, now time.Time) {
	if passed := now.Sub(c.since); passed >= censusPeriod {
		c.rate, c.committers = float64(c.arrivals)/passed.Seconds(), len(c.tasks)
		c.since, c.arrivals, c.tasks = now, 0, map[*cores.Task]struct{}{}
	}
	c.arrivals++
	c.tasks[task] = struct{}{}
}

// expected returns the size of group to wait for, or 0 if waiting would not pay.
func (c *company) expected(syncTime time.Duration, processors int) int {
	// Half of the committers go on, so that they and their clients have work during the sync.
	most := c.committers / 2
	if most < 2 || c.rate*longestGathering.Seconds() < 2 || c.rate*syncTime.Seconds() < leastBurden*float64(processors) {
		return 0
	}
	c.goal = min(max(c.goal, 1), float64(most))
	return int(c.goal)
}

func (c *company) learn(filled bool) {
	if filled {
		c.goal += goalRise
	} else {
		c.goal -= goalFall
	}
}
