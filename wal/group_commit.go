package wal

import (
	"time"

	"ankerdb/cores"
)

const (
	// idleFlush bounds what synchronous_commit = off can lose, and how long the last frame stays unconfirmed.
	idleFlush = 100 * time.Millisecond
	// slowSync is the time from which a sync is too long for other connections to wait behind.
	slowSync = 500 * time.Microsecond
)

// waiter is a task that wants Settled to reach a timestamp.
type waiter struct {
	at    uint64
	task  *cores.Task
	since time.Time
}

// Await returns once Settled has reached a timestamp, or the log has failed short of it.
// The first to wait leads: it writes and syncs for all who join it, so a lone committer involves no other thread.
func (l *Log) Await(at uint64, task *cores.Task) error {
	for enlisted := false; l.settled.Load() < at; enlisted = true {
		l.mu.Lock()
		done, lost, leads := l.settled.Load() >= at, l.lost, !l.led
		if !done && lost == nil {
			if l.led = true; !enlisted {
				l.enlist(at, task)
			}
		}
		l.mu.Unlock()
		switch {
		case done:
		case lost != nil:
			return lost
		case leads:
			l.lead(task)
		default:
			task.Park()
		}
	}
	return nil
}

func (l *Log) lead(task *cores.Task) {
	l.gather(task)
	if l.syncTime > slowSync {
		l.mu.Lock()
		alone := len(l.waiters) <= 1
		l.mu.Unlock()
		if !alone {
			go l.syncBackToBack()
			return
		}
		task.Detach()
	}
	l.syncGroup()
	l.mu.Lock()
	defer l.mu.Unlock()
	l.resign()
}

// syncBackToBack leads for as long as groups form behind slow syncs. The disk would stand idle
// while a leader from their ranks queued on its loop behind the replies to the group before.
func (l *Log) syncBackToBack() {
	for more := true; more; {
		l.syncGroup()
		l.mu.Lock()
		if more = len(l.waiters) > 0 && l.syncTime > slowSync && l.patience() <= 0; !more {
			l.resign()
		}
		l.mu.Unlock()
	}
}

func (l *Log) syncGroup() {
	start := time.Now()
	_ = l.flush(recordsFrame, false) // waiters find an error in lost
	l.syncTime += (min(time.Since(start), 4*slowSync) - l.syncTime) / 16
}

// resign leaves the next group to its first waiter. It needs mu.
func (l *Log) resign() {
	if l.led = false; len(l.waiters) > 0 {
		l.waiters[0].task.Unpark()
	}
}

// release wakes those whom a sync, or its failure, has answered. It needs mu.
func (l *Log) release() {
	remaining := l.waiters[:0]
	for _, w := range l.waiters {
		if w.at <= l.settled.Load() || l.lost != nil {
			w.task.Unpark()
		} else {
			remaining = append(remaining, w)
		}
	}
	clear(l.waiters[len(remaining):])
	// A sync that nobody led may have answered the very waiter that was woken to lead.
	if l.waiters = remaining; !l.led {
		l.resign()
	}
}

// run syncs the commits for which nobody waits, and confirms the last frame when no other has followed it.
func (l *Log) run() {
	defer close(l.stopped)
	ticker := time.NewTicker(idleFlush)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			_ = l.flush(recordsFrame, true) // the directory keeps an error, where later commits find it
		case <-l.stop:
			return
		}
	}
}
