// Package spill holds what operators need to go on beyond their query's share of memory: the accounts that tell
// when, and temporary files of checksummed blocks of rows.
//
// Sizes are estimates that operators add up once a batch. They decide only when to spill; the memory limit itself is
// enforced by package vmem. A failure of a file aborts the query.
package spill

import (
	"math"
	"sync/atomic"

	"ankerdb/metrics"
	"ankerdb/vmem"
)

const (
	// sharesInLimit says that queries together aim at a quarter of the memory limit.
	sharesInLimit = 4
	// heavyInLimit says that a query takes part in dividing that once it has held a sixty-fourth of the limit.
	heavyInLimit = 64
	// leastShare keeps blocks worth a system call, however many queries run.
	leastShare = 1 << 20
	// leastSplit is the size below which the buffers for splitting a partition outweigh it.
	leastSplit = 64 << 10
	// floorsInShare says that an operator may hold a quarter of the share whatever the others hold.
	floorsInShare = 4
)

// heavyQueries counts the running queries that have held much or have spilled.
var heavyQueries atomic.Int64

// Options is what a query may use.
type Options struct {
	// Disk is nil if nothing may spill.
	Disk Disk
	// Share is the memory, in bytes, past which the query's operators spill. Zero means a quarter of the
	// memory limit, divided among the queries that hold much.
	Share int64
	// FileLimit is the most bytes in the query's files at once. It is negative for no limit.
	FileLimit int64
	// Metrics must be set if Disk is.
	Metrics *metrics.Set
}

// Budget is one query's use of memory and files. It is safe for concurrent use.
type Budget struct {
	Options
	held, fileBytes atomic.Int64
	heavy           atomic.Bool
}

// End ends the query, whose accounts and files must be closed. The budget can then serve another.
func (b *Budget) End() {
	if b.heavy.Load() {
		b.heavy.Store(false)
		heavyQueries.Add(-1)
	}
	b.Options = Options{}
}

func (b *Budget) becomeHeavy() {
	if !b.heavy.Load() && !b.heavy.Swap(true) {
		heavyQueries.Add(1)
	}
}

func (b *Budget) share() int64 {
	if b.Share > 0 {
		return b.Share
	}
	queries := heavyQueries.Load()
	if !b.heavy.Load() {
		queries++
	}
	return max(vmem.Limit()/sharesInLimit/max(queries, 1), leastShare)
}

// Account is the memory that one operator holds. It is safe for concurrent use.
type Account struct {
	budget *Budget
	held   atomic.Int64
}

// Open starts an empty account.
func (b *Budget) Open() *Account { return &Account{budget: b} }

// Budget returns the budget of the account's query.
func (a *Account) Budget() *Budget { return a.budget }

// Allowance returns the most that the operator should hold now.
func (a *Account) Allowance() int {
	b := a.budget
	if b.Disk == nil {
		return math.MaxInt
	}
	share := b.share()
	return int(max(share-max(b.held.Load()-a.held.Load(), 0), share/floorsInShare))
}

// IsOver reports whether the operator holds more than its allowance.
func (a *Account) IsOver() bool { return int(a.held.Load()) > a.Allowance() }

// Holding is the part of an account that one structure holds. It is for one goroutine at a time.
type Holding struct {
	*Account
	Bytes int
}

// Set records the structure's size, which must be zero in the end.
func (h *Holding) Set(bytes int) {
	if change := int64(bytes - h.Bytes); change != 0 {
		h.Bytes = bytes
		h.held.Add(change)
		if h.budget.held.Add(change) > vmem.Limit()/heavyInLimit {
			h.budget.becomeHeavy()
		}
	}
}

// ShouldSplit reports whether the structure, which is one of that many and whose rows were split depth times before,
// is to be split again.
func (h *Holding) ShouldSplit(depth, lanes int) bool {
	return h.Exceeds(lanes) && (depth == 0 || depth < MaxDepth && h.Bytes > leastSplit)
}

// Exceeds reports whether the structure is too large for one of that many that the operator holds at once.
func (h *Holding) Exceeds(lanes int) bool { return h.Bytes > h.Allowance()/lanes }
