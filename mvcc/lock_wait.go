package mvcc

import (
	"slices"
	"time"

	"ankerdb/metrics"
	"ankerdb/sqlstate"
)

// nameSpace is the lock object under which names are items. Tables and indexes number from 1.
const nameSpace = 0

// LockName locks a name, given by its hash, until the transaction ends.
func (txn *Txn) LockName(hash uint64, mode LockMode) error { return txn.lock(nameSpace, hash, mode) }

// TryLockName is LockName, but gives up rather than wait.
func (txn *Txn) TryLockName(hash uint64, mode LockMode) bool {
	granted, _, _ := txn.acquire(nameSpace, hash, mode, false)
	return granted
}

// UnlockName gives a name's lock up early, and reports whether it was held.
func (txn *Txn) UnlockName(hash uint64, mode LockMode) bool {
	return txn.manager.locks.release(txn, nameSpace, hash, mode)
}

// IsWaiting reports whether the transaction is queued for a lock. Any goroutine may ask.
func (txn *Txn) IsWaiting() bool {
	txn.manager.locks.mu.Lock()
	defer txn.manager.locks.mu.Unlock()
	return txn.locks.principal.locks.waitingOn != nil
}

func (txn *Txn) lock(object, item uint64, mode LockMode) error {
	_, _, err := txn.acquire(object, item, mode, true)
	return err
}

// await waits until nobody else has the item to themselves.
func (txn *Txn) await(object, item uint64) error {
	granted, had, err := txn.acquire(object, item, Shared, true)
	if granted && !had {
		txn.manager.locks.release(txn, object, item, Shared)
	}
	return err
}

func (txn *Txn) acquire(object, item uint64, mode LockMode, wait bool) (granted, had bool, err error) {
	locks := &txn.manager.locks
	if granted, had, err = locks.request(txn, object, item, mode, wait); !granted && wait && err == nil {
		err = txn.waitForGrant()
		granted = err == nil
	}
	if granted && !had && txn.saving {
		txn.undo = append(txn.undo, func() { locks.release(txn, object, item, mode) })
	}
	return granted, had, err
}

func (txn *Txn) waitForGrant() error {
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
		if err == nil {
			txn.Task.Park()
		} else if txn.manager.locks.withdraw(txn.locks.principal) {
			return err
		}
	}
	return nil
}

// IsNameAwaited reports whether another transaction is queued for a name that this one has locked. Any goroutine may ask.
func (txn *Txn) IsNameAwaited(hash uint64) bool {
	locks := &txn.manager.locks
	locks.mu.Lock()
	defer locks.mu.Unlock()
	p := locks.pages[pageKey{nameSpace, hash / 64}]
	return p != nil && p.isAwaiting(txn)
}

func (p *lockPage) isAwaiting(txn *Txn) bool {
	return slices.ContainsFunc(p.queue, func(wish claim) bool {
		return slices.ContainsFunc(p.holders, func(h claim) bool { return h.txn == txn && h.conflicts(wish) })
	})
}

// IsAwaited reports whether another transaction is queued for one of this one's locks. Any goroutine may ask.
func (txn *Txn) IsAwaited() bool {
	locks := &txn.manager.locks
	locks.mu.Lock()
	defer locks.mu.Unlock()
	for _, p := range locks.pages {
		if p.isAwaiting(txn) {
			return true
		}
	}
	return false
}
