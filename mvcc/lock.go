package mvcc

import (
	"slices"
	"sync"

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
	return c.txn.locks.principal != o.txn.locks.principal && c.items&o.items != 0 && (c.mode == Exclusive || o.mode == Exclusive)
}

// lockState is a transaction's part of the lock table, guarded by lockTable.mu.
type lockState struct {
	held []*lockPage
	// principal is the transaction itself, or the one whose companion it is. Only a principal has waitingOn.
	principal *Txn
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
		holds = holds || h.txn.locks.principal == c.txn.locks.principal && h.items&c.items != 0
	}
	return !holds && slices.ContainsFunc(ahead, c.conflicts)
}

// grant reports whether the claim was held already.
func (p *lockPage) grant(c claim) (had bool) {
	known := false
	for i := range p.holders {
		h := &p.holders[i]
		if h.txn == c.txn && h.mode == c.mode {
			had, h.items = h.items&c.items != 0, h.items|c.items
			return had
		}
		known = known || h.txn == c.txn
	}
	p.holders = append(p.holders, c)
	if !known {
		c.txn.locks.held = append(c.txn.locks.held, p)
	}
	return false
}

func (p *lockPage) placeOf(txn *Txn) int {
	return slices.IndexFunc(p.queue, func(c claim) bool { return c.txn.locks.principal == txn })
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
		c.txn.locks.principal.locks.waitingOn = nil
		c.txn.Task.Unpark()
	}
	clear(p.queue[len(waiting):]) // a spare page must not keep ended sessions alive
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
	leadsThere := func(c claim) bool {
		holder := c.txn.locks.principal
		return c.conflicts(wish) && (holder == target || waitsFor(holder, target, visited))
	}
	// Those ahead of an exclusive wish wait for the same holders, so only a shared one needs to look at them.
	return slices.ContainsFunc(p.holders, leadsThere) || wish.mode == Shared && slices.ContainsFunc(p.queue[:place], leadsThere)
}

// request grants the lock, or queues for it if wait is set. The one whose wait would close a cycle is refused.
// had tells that the transaction held the lock already.
func (l *lockTable) request(txn *Txn, object, item uint64, mode LockMode, wait bool) (granted, had bool, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	p, c := l.page(pageKey{object, item / 64}), claim{txn, 1 << (item % 64), mode}
	if !p.isBlocked(c, p.queue) {
		return true, p.grant(c), nil
	}
	if !wait {
		return false, false, nil
	}
	principal := txn.locks.principal
	p.queue, principal.locks.waitingOn = append(p.queue, c), p
	if waitsFor(principal, principal, map[*Txn]bool{}) {
		p.queue, principal.locks.waitingOn = slices.Delete(p.queue, len(p.queue)-1, len(p.queue)), nil
		return false, false, sqlstate.Errorf(sqlstate.DeadlockDetected, "deadlock detected").
			WithDetail("This transaction would wait for another that is waiting for it.")
	}
	return false, false, nil
}

// release gives one lock up, and reports whether it was held.
func (l *lockTable) release(txn *Txn, object, item uint64, mode LockMode) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	p, bit := l.pages[pageKey{object, item / 64}], uint64(1)<<(item%64)
	if p == nil {
		return false
	}
	i := slices.IndexFunc(p.holders, func(h claim) bool { return h.txn == txn && h.mode == mode && h.items&bit != 0 })
	if i < 0 {
		return false
	}
	if p.holders[i].items &^= bit; p.holders[i].items == 0 {
		p.holders = slices.Delete(p.holders, i, i+1)
	}
	if !slices.ContainsFunc(p.holders, func(h claim) bool { return h.txn == txn }) {
		place := len(txn.locks.held) - 1 // locks mostly go in reverse order
		for txn.locks.held[place] != p {
			place--
		}
		txn.locks.held = slices.Delete(txn.locks.held, place, place+1)
	}
	l.settle(p)
	return true
}

// withdraw ends a principal's wait, unless the lock has been granted meanwhile.
func (l *lockTable) withdraw(txn *Txn) (withdrawn bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	p := txn.locks.waitingOn
	if p == nil {
		return false
	}
	place := p.placeOf(txn)
	p.queue, txn.locks.waitingOn = slices.Delete(p.queue, place, place+1), nil
	l.settle(p)
	return true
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
