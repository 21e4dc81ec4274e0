// Package mvcc runs transactions: timestamps, versions, locks, precision locks and commit.
//
// Writes stay private until commit, which installs them in place and keeps the old values, newest first.
// Commits run one at a time. Each installs under timestamp clock+1 and then advances the clock, so a
// reader at timestamp T sees exactly the commits up to T by undoing all newer versions.
//
// A serializable transaction records what it read as predicates. It may move from timestamp A to B
// only if no commit in between changed a row that a predicate matches before or after, so all its
// reads hold at B as well. Commit makes that move to the present. Commit order is therefore a serial
// order, and a transaction that only reads is correct at its own timestamp with no validation.
//
// With a log, a commit releases its locks before it is durable, but new transactions start at the newest
// commit that is. Only one that runs into a newer row moves past that, and it waits before it tells its client.
//
// Lock order: logical locks (lockTable), then Manager.commitMu, then Table.latch, then the
// leaf mutexes. Only the committer holds more than one latch, and nobody waits for a logical lock
// while holding a mutex.
package mvcc

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"ankerdb/cache"
	"ankerdb/index"
	"ankerdb/metrics"
	"ankerdb/vmem"
	"ankerdb/wal"
)

// Timestamp numbers commits. A reader at a timestamp sees that commit and all before it.
type Timestamp uint64

// Options configure a Manager.
type Options struct {
	Backend vmem.Backend
	Metrics *metrics.Set
	// Homogeneous frees versions with a pass over their chains, as classical MVCC does.
	Homogeneous bool
	KeyIndex    index.Mode
}

// Manager is the state that all transactions share.
type Manager struct {
	options Options
	// cache and treePool are nil if nothing may be evicted.
	cache    *cache.Cache
	treePool *index.Pool
	locks    lockTable

	// log is nil if nothing is durable.
	log *wal.Log

	// commitMu guards definitions, committed and record, and changes of clock.
	commitMu    sync.Mutex
	definitions map[wal.DefinitionKey]wal.Definition
	committed   map[uint64]*Table
	record      record
	clock       atomic.Uint64
	// interval numbers the time between two snapshots. Each has its own version arenas.
	interval     atomic.Uint64
	tableIDs     atomic.Uint64
	versionBytes atomic.Int64

	pinMu sync.Mutex
	pins  []*Pin

	tablesMu sync.Mutex
	tables   map[*Table]struct{}
	// reclaimMu keeps reclaiming passes apart. It is taken before any latch.
	reclaimMu sync.Mutex

	// builders fill ordered indexes in the background, until closing is set.
	builders sync.WaitGroup
	closing  atomic.Bool
}

// NewManager returns a manager without tables. Its owner calls Reclaim every ReclaimPeriod.
func NewManager(options Options) *Manager {
	m := &Manager{options: options, tables: map[*Table]struct{}{}, committed: map[uint64]*Table{}, definitions: map[wal.DefinitionKey]wal.Definition{}}
	m.locks.pages = map[pageKey]*lockPage{}
	return m
}

// Now returns the newest commit that may be shown to clients. It never goes back.
func (m *Manager) Now() Timestamp {
	// The clock is read first: a commit enters the log before it advances the clock.
	now := m.newest()
	if m.log != nil {
		now = min(now, Timestamp(m.log.Settled()))
	}
	return now
}

// newest returns the newest commit, durable or not.
func (m *Manager) newest() Timestamp { return Timestamp(m.clock.Load()) }

// EndInterval starts new version arenas, so that the versions before a snapshot can be freed apart from those after.
func (m *Manager) EndInterval() { m.interval.Add(1) }

// ReclaimPeriod returns how often Reclaim should run. The paper's collector runs every second.
func (m *Manager) ReclaimPeriod() time.Duration {
	if m.options.Homogeneous {
		return time.Second
	}
	return 100 * time.Millisecond
}

// Pin keeps a timestamp readable. The zero value pins nothing.
type Pin struct {
	at    Timestamp // guarded by Manager.pinMu, as is place
	place int       // in Manager.pins, plus one
}

// pinNow pins the present, or a commit after it, and returns that.
func (m *Manager) pinNow(p *Pin, atLeast Timestamp) Timestamp {
	m.pinMu.Lock()
	defer m.pinMu.Unlock()
	m.setPin(p, max(m.Now(), atLeast))
	return p.at
}

// PinAt pins a timestamp that the caller knows another pin to hold.
func (m *Manager) PinAt(p *Pin, at Timestamp) {
	m.pinMu.Lock()
	defer m.pinMu.Unlock()
	m.setPin(p, at)
}

func (m *Manager) setPin(p *Pin, at Timestamp) {
	if p.at = at; p.place == 0 {
		m.pins = append(m.pins, p)
		p.place = len(m.pins)
	}
}

// Unpin releases a pin, if it is held.
func (m *Manager) Unpin(p *Pin) {
	m.pinMu.Lock()
	defer m.pinMu.Unlock()
	if p.place == 0 {
		return
	}
	last := m.pins[len(m.pins)-1]
	m.pins[p.place-1], last.place = last, p.place
	m.pins, p.place = slices.Delete(m.pins, len(m.pins)-1, len(m.pins)), 0
}

// Horizon returns the oldest timestamp at which anyone reads, now or in future.
func (m *Manager) Horizon() Timestamp {
	m.pinMu.Lock()
	defer m.pinMu.Unlock()
	horizon := m.Now()
	for _, p := range m.pins {
		horizon = min(horizon, p.at)
	}
	return horizon
}

// VersionBytes returns the memory that versions took at the last Reclaim.
func (m *Manager) VersionBytes() int64 { return m.versionBytes.Load() }

// HoldsHorizon reports whether no one reads at an older timestamp than the transaction. Any goroutine may ask.
func (txn *Txn) HoldsHorizon() bool {
	m := txn.manager
	m.pinMu.Lock()
	defer m.pinMu.Unlock()
	return txn.pin.place != 0 && txn.pin.at < m.Now() && !slices.ContainsFunc(m.pins, func(p *Pin) bool { return p.at < txn.pin.at })
}
