package aggregate

import (
	"slices"
	"sync"
	"sync/atomic"

	"ankerdb/olap/expr"
	"ankerdb/olap/keys"
	"ankerdb/olap/partition"
	"ankerdb/olap/spill"
	"ankerdb/olap/tally"
	"ankerdb/olap/vector"
	"ankerdb/sql/plan"
	"ankerdb/vmem"
)

// States are never written to disk, since any builtin's accumulator may be one. When the partials outgrow their share
// of memory they stay as they are, and the remaining rows go to partitions by their keys. Each partition is then
// aggregated alone, starting from the states that its groups had reached.
//
// One group's DISTINCT pairs may be too many too. So all pairs are first partitioned by keys and arguments, where
// repeats are dropped, and only then by keys.

// Aggregation is one run of an Aggregate, which several goroutines feed.
type Aggregation struct {
	node  *plan.Aggregate
	calls []plan.AggregateCall
	// carried lists the input's columns that the calls without DISTINCT use.
	carried []plan.ColumnID
	context *expr.Context
	account *spill.Account
	arena   vmem.Arena
	lanes   []*lane

	mu sync.Mutex
	// spilling is set under mu, once overflow and pairs are made.
	spilling atomic.Bool
	overflow overflow
	// pairs holds the keys and arguments of each bank with DISTINCT, and nil for the others.
	pairs []*spill.Partitions
}

// lane is one goroutine's part of an aggregation.
type lane struct {
	*Partial
	holding spill.Holding

	// The remaining fields serve once the aggregation spills. pairHashers is by bank.
	hasher            *keys.Hasher
	pairHashers       []*keys.Hasher
	gathered, columns []*vector.Vector
}

// New starts an aggregation of some of the node's calls, for that many goroutines. The caller closes it.
// carried lists the columns that the calls without DISTINCT use.
func New(node *plan.Aggregate, calls []plan.AggregateCall, carried []plan.ColumnID, context *expr.Context, account *spill.Account, workers int) *Aggregation {
	return &Aggregation{node: node, calls: calls, carried: carried, context: context, account: account, lanes: make([]*lane, workers)}
}

// Close frees the aggregation. No goroutine may be using it.
func (a *Aggregation) Close() {
	for _, l := range a.lanes {
		if l != nil {
			l.holding.Set(0)
		}
	}
	a.arena.Release()
	a.overflow.close()
	for _, pairs := range a.pairs {
		pairs.Close()
	}
}

// NewSink returns a function that adds batches for one of the goroutines.
func (a *Aggregation) NewSink(worker int, pool *vector.Pool) func(*vector.Batch) {
	if a.lanes[worker] == nil {
		a.lanes[worker] = &lane{Partial: newPartial(a.node, a.calls, a.context, &a.arena, pool), holding: spill.Holding{Account: a.account}}
	}
	l := a.lanes[worker]
	return func(b *vector.Batch) {
		if a.spilling.Load() || a.account.IsOver() && a.startSpilling(l) {
			a.divert(worker, l, b)
		} else {
			l.push(b)
		}
		l.holding.Set(l.bytes())
	}
}

// Merge returns partials that together hold each group once, unless the aggregation has spilled.
// pool is that of the first goroutine.
func (a *Aggregation) Merge(p *partition.Partitioner, pool *vector.Pool) []*Partial {
	partials := a.partials()
	if len(partials) == 0 {
		partials = append(partials, newPartial(a.node, a.calls, a.context, &a.arena, pool))
	}
	return merge(p, partials)
}

func (a *Aggregation) partials() (partials []*Partial) {
	for _, l := range a.lanes {
		if l != nil {
			partials = append(partials, l.Partial)
		}
	}
	return partials
}

// Spilled reports whether the result must be read with Divide and PushPart.
func (a *Aggregation) Spilled() bool { return a.spilling.Load() }

// startSpilling does so unless the lane holds a single state, which partitions would not make smaller.
func (a *Aggregation) startSpilling(l *lane) bool {
	if l.Len() <= 1 && !l.hasDistinct() {
		return false
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.spilling.Load() {
		return true
	}
	a.overflow.open(a, l.Partial, 0, len(a.lanes))
	for _, b := range l.banks[len(a.pairs):] { // another lane may have failed halfway
		var pairs *spill.Partitions
		if b.isDistinct() {
			pairs = a.account.Budget().NewPartitions(len(b.pairKinds()), 0, len(a.lanes), a.context.Poll)
		}
		a.pairs = append(a.pairs, pairs)
	}
	a.account.Budget().Metrics.Spills.Aggregate.Inc()
	a.spilling.Store(true)
	return true
}

// divert sends a batch to disk instead of the lane's partial.
func (a *Aggregation) divert(worker int, l *lane, batch *vector.Batch) {
	if l.hasher == nil {
		l.hasher, l.gathered = keys.NewHasher(l.pool, kindsOf(a.node.Keys)), l.pool.Vectors(len(a.node.Keys))
		for _, b := range l.banks {
			l.pairHashers = append(l.pairHashers, keys.NewHasher(l.pool, b.pairKinds()))
		}
	}
	groupKeys := l.keys.Eval(batch)
	for i, b := range l.banks {
		if b.isDistinct() {
			if columns, rows := l.pairsOf(b, groupKeys, batch); rows > 0 {
				a.pairs[i].Write(worker, l.pairHashers[i].Hash(columns, rows), columns)
			}
		}
	}
	if len(groupKeys) == 0 {
		l.pushPlain(groupKeys, batch)
		return
	}
	l.columns = append(l.columns[:0], groupKeys...)
	for _, id := range a.carried {
		l.columns = append(l.columns, batch.Column(id))
	}
	a.overflow.rows.Write(worker, l.hasher.Hash(l.columns, batch.Rows), l.columns)
}

// pairsOf returns the keys and arguments of the rows that a bank with DISTINCT takes.
func (l *lane) pairsOf(b *bank, groupKeys []*vector.Vector, batch *vector.Batch) (columns []*vector.Vector, rows int) {
	if b.filter != nil {
		if batch = b.subset.Where(batch, b.filter(batch)); batch == nil {
			return nil, 0
		}
		for i, v := range groupKeys {
			l.gathered[i].Gather(&v.Data, b.subset.Positions)
		}
		groupKeys = l.gathered
	}
	l.columns = append(append(l.columns[:0], groupKeys...), b.members[0].args.Eval(batch)...)
	return l.columns, batch.Rows
}

// Divide ends the input of an aggregation that has spilled.
func (a *Aggregation) Divide(p *partition.Partitioner) {
	partials := a.partials()
	for number, pairs := range a.pairs {
		if pairs != nil {
			a.writeCollectedPairs(p, partials, number)
			a.dropRepeats(p, partials[0].banks[number].pairKinds(), number)
		}
	}
	a.overflow.seeds = make([]seeds, len(partials))
	p.Parallel(len(partials), func(_ int, pool *vector.Pool, i int) { a.overflow.seeds[i] = partials[i].seeds(pool, 0) })
	a.overflow.finish()
	a.overflow.account, a.overflow.lanes = a.account.Budget().Open(), min(p.Workers, spill.Fanout)
}

// writeCollectedPairs adds the pairs that a bank took before the aggregation spilled to those on disk.
func (a *Aggregation) writeCollectedPairs(p *partition.Partitioner, partials []*Partial, bank int) {
	p.Parallel(len(partials), func(worker int, pool *vector.Pool, i int) {
		b, groupKeys := partials[i].banks[bank], pool.Vectors(len(a.node.Keys))
		hasher := keys.NewHasher(pool, b.pairKinds())
		b.eachDistinct(b, pool, func(args []*vector.Vector, groups []uint32) {
			columns := slices.Concat(loadKeys(b.table, groupKeys, groups), args)
			a.pairs[bank].Write(worker, hasher.Hash(columns, len(groups)), columns)
		})
	})
	a.pairs[bank].Finish()
}

// dropRepeats moves each of a bank's pairs, once, to the partition of its group.
func (a *Aggregation) dropRepeats(p *partition.Partitioner, kinds []keys.Kind, bank int) {
	account := a.account.Budget().Open()
	p.Parallel(spill.Fanout, func(worker int, _ *vector.Pool, part int) {
		if a.pairs[bank].IsEmpty(part) {
			return
		}
		var pool vector.Pool
		defer pool.Release()
		seen, hasher := tally.New(kinds, account, 1, min(p.Workers, spill.Fanout), p.Poll), keys.NewHasher(&pool, kinds[:len(a.node.Keys)])
		defer seen.Close()
		for columns, rows := range a.pairs[bank].Read(part) {
			seen.Add(columns, rows, 0)
		}
		seen.Each(func(t *tally.Tally) {
			t.EachBatch(func(columns []*vector.Vector, numbers []uint32) {
				a.overflow.unique[bank].Write(worker, hasher.Hash(columns, len(numbers)), columns)
			})
		})
	})
	a.pairs[bank].Close()
}

// PushPart pushes the groups of one of spill.Fanout partitions, after Divide. Goroutines may each push one at once.
func (a *Aggregation) PushPart(part int, push func(*vector.Batch)) { a.overflow.pushPart(part, push) }
