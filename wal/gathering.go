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
)

// gather returns once the leader's group should be synced.
func (l *Log) gather(task *cores.Task) {
	begun := time.Now()
	l.awaitCompany(task)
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

// awaitCompany sleeps for as long as the group should stay open.
func (l *Log) awaitCompany(task *cores.Task) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for left := l.patience(); left > 0; left = l.patience() {
		l.sleeper = task
		l.mu.Unlock()
		task.ParkFor(left)
		l.mu.Lock()
	}
	l.sleeper = nil
}

// patience returns how much longer the waiters should wait for others, so that scans lose less time to syncs.
// It is for the leader, and needs mu.
func (l *Log) patience() time.Duration {
	if len(l.waiters) == 0 || !cores.IsScanning() {
		return 0
	}
	if l.wanted = l.company.wanted(l.syncTime, cores.Count()); len(l.waiters) >= l.wanted {
		return 0
	}
	return longestWait(l.syncTime, cores.Count()) - time.Since(l.waiters[0].since)
}

// enlist adds a waiter, and wakes the leader if that completes its group. It needs mu.
func (l *Log) enlist(at uint64, task *cores.Task) {
	now := time.Now()
	l.company.count(task, now)
	if l.waiters = append(l.waiters, waiter{at, task, now}); l.sleeper != nil && len(l.waiters) >= l.wanted {
		l.sleeper.Unpark()
	}
}
