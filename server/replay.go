package server

import (
	"math/rand/v2"
	"slices"
	"time"

	"ankerdb/sqlstate"
)

const (
	maxRetries = 1000
	// After eagerRetries, a random pause of up to maxRetryPause breaks the lockstep of rival transactions.
	eagerRetries  = 4
	maxRetryPause = time.Millisecond
)

// replay lets a connection return to the last point at which it had no transaction,
// no portal and no buffered output, and handle the messages since then again.
//
// The inbox's mark is that point. Writing to the socket removes it, so a client never sees part
// of two attempts. The session undoes its own state; what is left to undo here is the changes
// to prepared statements, and the portals and output, which are dropped.
type replay struct {
	undo    []statementChange
	retries int
	// bound is set once a Bind, and so perhaps a transaction, has followed the last ReadyForQuery.
	bound bool
}

type statementChange struct {
	name     string
	previous *prepared
}

// beginReplayable marks the present point, which must follow a flush.
func (c *connection) beginReplayable() {
	c.endReplayable()
	c.replay.retries, c.replay.bound = 0, false
	if c.session.Status() == 'I' {
		c.in.mark = c.in.next
	}
}

func (c *connection) endReplayable() {
	c.in.mark = noMark
	clear(c.replay.undo)
	c.replay.undo = c.replay.undo[:0]
}

// setStatement is the one way in which prepared statements change. A nil statement frees the name.
func (c *connection) setStatement(name string, p *prepared) {
	previous := c.statements[name]
	if previous == p {
		return
	}
	if c.in.mark != noMark {
		c.replay.undo = append(c.replay.undo, statementChange{name, previous})
	}
	c.storeStatement(name, p)
}

func (c *connection) storeStatement(name string, p *prepared) {
	if p == nil {
		delete(c.statements, name)
	} else {
		c.statements[name] = p
	}
}

// retry returns to the mark if the failure, of which the session has been told, allows that.
func (c *connection) retry(err error) bool {
	r := &c.replay
	if !sqlstate.Retryable(err) || c.in.mark == noMark || r.retries == maxRetries || !c.session.Replayable() {
		return false
	}
	for _, change := range slices.Backward(r.undo) {
		c.storeStatement(change.name, change.previous)
	}
	r.undo, r.bound = r.undo[:0], false
	c.expirePortals()
	c.portals.dropAll()
	c.out = c.out[:0]
	c.in.rewind()
	c.server.metrics.Retries.Inc()
	if r.retries++; r.retries > eagerRetries {
		time.AfterFunc(rand.N(maxRetryPause), c.task.Unpark)
		c.task.Park()
	}
	return true
}
