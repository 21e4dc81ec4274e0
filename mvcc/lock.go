package mvcc

import (
	"slices"
	"sync"
	"time"

	"ankerdb/metrics"
	"ankerdb/sqlstate"
)

// LockMode tells whether others may hold the same lock.
type LockMode bool

// The lock modes.
const (
	Exclusive LockMode = false
	Shared    LockMode = true
)

// lockTable holds the logical locks on rows, keys and names, which last until their transaction ends.
// Items are grouped 64 to a page, so that locking a whole table's rows costs bits and not entries.
type lockTable struct {
	mu    sync.Mutex
	pages map[pageKey]*lockPage
	spare []*lockPage
}

const spareLockPages = 4096

type pageKey struct{ object, page uint64 }

type lockPage struct {
	key     pageKey
	holders []claim
	queue   []claim // first come, first served
}

// claim is a transaction's hold on, or wish for, some items of a page.
type claim struct {
	txn   *Txn
	items uint64
	mode  LockMode
}

func (c claim) conflicts(o claim) bool {
	return c.txn != o.txn && c.items&o.items != 0 && (c.mode == Exclusive || o.mode == Exclusive)
}

// lockState is a transaction's part of the lock table, guarded by lockTable.mu.
type lockState struct {
	held      []*lockPage
	waitingOn *lockPage
}

// isBlocked tells whether a claim must wait, given the claims queued before it.
// A transaction that already holds the item jumps the queue, which waits for it anyway.
func (p *lockPage) isBlocked(c claim, ahead []claim) bool {
	holds := false
	for _, h := range p.holders {
		if h.conflicts(c) {
			return true
		}
		holds = holds || h.txn == c.txn && h.items&c.items != 0
	}
	return !holds && slices.ContainsFunc(ahead, c.conflicts)
}

func (p *lockPage) grant(c claim) {
	known := false
	for i := range p.holders {
		h := &p.holders[i]
		if h.txn == c.txn && h.mode == c.mode {
			h.items |= c.items
			return
		}
		known = known || h.txn == c.txn
	}
	p.holders = append(p.holders, c)
	if !known {
		c.txn.locks.held = append(c.txn.locks.held, p)
	}
}

func (p *lockPage) placeOf(txn *Txn) int {
	return slices.IndexFunc(p.queue, func(c claim) bool { return c.txn == txn })
}

func (l *lockTable) page(key pageKey) *lockPage {
	p := l.pages[key]
	if p == nil {
		if n := len(l.spare); n > 0 {
			p, l.spare = l.spare[n-1], l.spare[:n-1]
		} else {
			p = new(lockPage)
		}
		p.key, l.pages[key] = key, p
	}
	return p
}

// settle grants what can be granted after a claim has left the page.
func (l *lockTable) settle(p *lockPage) {
	waiting := p.queue[:0]
	for _, c := range p.queue {
		if p.isBlocked(c, waiting) {
			waiting = append(waiting, c)
			continue
		}
		p.grant(c)
		c.txn.locks.waitingOn = nil
		c.txn.Task.Unpark()
	}
	if p.queue = waiting; len(p.holders) == 0 && len(p.queue) == 0 {
		delete(l.pages, p.key)
		if len(l.spare) < spareLockPages {
			l.spare = append(l.spare, p)
		}
	}
}

// waitsFor reports whether txn waits, through any chain, for target.
func waitsFor(txn, target *Txn, visited map[*Txn]bool) bool {
	p := txn.locks.waitingOn
	if p == nil || visited[txn] {
		return false
	}
	visited[txn] = true
	place := p.placeOf(txn)
	wish := p.queue[place]
	leadsThere := func(c claim) bool { return c.conflicts(wish) && (c.txn == target || waitsFor(c.txn, target, visited)) }
	// Those ahead of an exclusive wish wait for the same holders, so only a shared one needs to look at them.
	return slices.ContainsFunc(p.holders, leadsThere) || wish.mode == Shared && slices.ContainsFunc(p.queue[:place], leadsThere)
}

// request grants the lock, or queues for it if wait is set. The one whose wait would close a cycle is refused.
func (l *lockTable) request(txn *Txn, object, item uint64, mode LockMode, wait bool) (granted bool, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	p, c := l.page(pageKey{object, item / 64}), claim{txn, 1 << (item % 64), mode}
	if !p.isBlocked(c, p.queue) {
		p.grant(c)
		return true, nil
	}
	if !wait {
		return false, nil
	}
	p.queue, txn.locks.waitingOn = append(p.queue, c), p
	if len(txn.locks.held) > 0 && waitsFor(txn, txn, map[*Txn]bool{}) {
		p.queue, txn.locks.waitingOn = p.queue[:len(p.queue)-1], nil
		return false, sqlstate.Errorf(sqlstate.DeadlockDetected, "deadlock detected").
			WithDetail("This transaction would wait for another that is waiting for it.")
	}
	return false, nil
}

// withdraw ends a wait. The lock may have been granted meanwhile, and then stays held.
func (l *lockTable) withdraw(txn *Txn) {
	l.mu.Lock()
	defer l.mu.Unlock()
	p := txn.locks.waitingOn
	if p == nil {
		return
	}
	place := p.placeOf(txn)
	p.queue, txn.locks.waitingOn = slices.Delete(p.queue, place, place+1), nil
	l.settle(p)
}

func (l *lockTable) releaseAll(txn *Txn) {
	// Only a waiting transaction's list is touched by others.
	if len(txn.locks.held) == 0 {
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, p := range txn.locks.held {
		p.holders = slices.DeleteFunc(p.holders, func(c claim) bool { return c.txn == txn })
		l.settle(p)
	}
	txn.locks.held = recycled(txn.locks.held)
}

// nameSpace is the lock object under which names are items. Tables and indexes number from 1.
const nameSpace = 0

// LockName locks a name, given by its hash, until the transaction ends.
func (txn *Txn) LockName(hash uint64, mode LockMode) error { return txn.lock(nameSpace, hash, mode) }

// TryLockName is LockName, but gives up rather than wait.
func (txn *Txn) TryLockName(hash uint64, mode LockMode) bool {
	granted, _ := txn.manager.locks.request(txn, nameSpace, hash, mode, false)
	return granted
}

// IsWaiting reports whether the transaction is queued for a lock. Any goroutine may ask.
func (txn *Txn) IsWaiting() bool {
	txn.manager.locks.mu.Lock()
	defer txn.manager.locks.mu.Unlock()
	return txn.locks.waitingOn != nil
}

func (txn *Txn) lock(object, item uint64, mode LockMode) error {
	locks := &txn.manager.locks
	if granted, err := locks.request(txn, object, item, mode, true); granted || err != nil {
		return err
	}
	defer txn.manager.options.Metrics.Latency.LockWait.Since(metrics.Now())
	start := time.Now()
	lockLimit, statementLimit := txn.owner.WaitLimits()
	for _, limit := range [...]time.Duration{lockLimit, statementLimit} {
		if limit > 0 {
			defer time.AfterFunc(limit, txn.Task.Unpark).Stop()
		}
	}
	for txn.IsWaiting() {
		err := txn.owner.Interrupted()
		if err == nil && lockLimit > 0 && time.Since(start) >= lockLimit {
			err = sqlstate.Errorf(sqlstate.LockNotAvailable, "canceling statement due to lock timeout")
		}
		if err != nil {
			locks.withdraw(txn)
			return err
		}
		txn.Task.Park()
	}
	return nil
}
