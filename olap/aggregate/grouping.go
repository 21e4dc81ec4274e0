// Package aggregate groups rows and computes aggregate functions.
//
// Each goroutine fills a Partial of its own, with states held column by column and indexed by group number.
// Partials are then merged in pairs, or by partition if they are many and large. An Aggregation holds the partials
// of one query, and goes on with temporary files when they outgrow their share of memory.
package aggregate

import (
	"slices"
	"sync"

	"ankerdb/olap/expr"
	"ankerdb/olap/keys"
	"ankerdb/olap/partition"
	"ankerdb/olap/vector"
	"ankerdb/sql/plan"
	"ankerdb/vmem"
)

// Partial aggregates one goroutine's share of the rows.
type Partial struct {
	node    *plan.Aggregate
	calls   []plan.AggregateCall
	context *expr.Context
	arena   *vmem.Arena
	pool    *vector.Pool

	keys     expr.List
	table    *keys.Table
	inserter *keys.Inserter
	numbers  []uint32
	banks    []*bank
	// inPlace is made for the first window, and is nil again once unsuited is set.
	inPlace  *inPlace
	unsuited bool
	// states[i] serves calls[i].
	states []state
	// moved marks the groups that were merged into another partial. It is nil if there are none.
	moved []bool
}

// newPartial makes a partial for some of the node's calls.
func newPartial(node *plan.Aggregate, calls []plan.AggregateCall, context *expr.Context, arena *vmem.Arena, pool *vector.Pool) *Partial {
	scope := context.NewScope(pool)
	p := &Partial{
		node: node, calls: calls, context: context, arena: arena, pool: pool,
		keys: scope.CompileList(node.Keys), table: keys.NewTable(arena, kindsOf(node.Keys)), numbers: pool.Positions(),
	}
	p.inserter = p.table.NewInserter(pool)
	var plain *bank
	for _, call := range calls {
		b := plain
		if special := call.Distinct || call.Filter != nil; special || plain == nil {
			b = p.newBank(call, scope)
			if p.banks = append(p.banks, b); !special {
				plain = b
			}
		}
		p.states = append(p.states, b.stateFor(call))
	}
	if len(node.Keys) == 0 {
		p.inserter.Insert(nil, nil)
		p.grow()
	}
	return p
}

func kindsOf(exprs []*plan.Expr) []keys.Kind {
	kinds := make([]keys.Kind, len(exprs))
	for i, e := range exprs {
		kinds[i] = keys.KindOf(e.Type, e.Type)
	}
	return kinds
}

// Len returns one more than the largest group number.
func (p *Partial) Len() int { return p.table.Len() }

func (p *Partial) grow() {
	for _, b := range p.banks {
		b.grow(p.Len())
	}
}

// bytes estimates the memory of the groups, with the strings that they keep alive.
func (p *Partial) bytes() int {
	bytes := p.table.Bytes()
	for _, b := range p.banks {
		if bytes += len(b.rows) * vector.WordBytes; b.distinct != nil {
			bytes += b.distinct.Bytes()
		}
		for i := range b.members {
			bytes += b.members[i].state.bytes()
		}
	}
	return bytes
}

// hasDistinct reports whether a bank collects pairs.
func (p *Partial) hasDistinct() bool {
	return slices.ContainsFunc(p.banks, func(b *bank) bool { return b.distinct != nil })
}

// number returns the group of each of that many rows, and adds the groups that are new.
func (p *Partial) number(groupKeys []*vector.Vector, rows int) []uint32 {
	p.inserter.Insert(groupKeys, p.numbers[:rows])
	p.grow()
	return p.numbers[:rows]
}

// push adds a batch's rows.
func (p *Partial) push(batch *vector.Batch) {
	if batch.Window != nil && p.addInPlace(batch) {
		return
	}
	numbers := p.number(p.keys.Eval(batch), batch.Rows)
	for _, b := range p.banks {
		b.push(batch, numbers)
	}
}

// addInPlace adds a batch's window if it suits. After one that does not, it tries no more.
func (p *Partial) addInPlace(batch *vector.Batch) bool {
	if p.inPlace == nil && !p.unsuited {
		p.inPlace = newInPlace(p)
	}
	if p.unsuited = p.inPlace == nil || !p.inPlace.add(batch.Window, batch.Rows); p.unsuited {
		p.inPlace = nil
	}
	return !p.unsuited
}

// pushPlain adds a batch's rows, whose keys are given, to the banks without DISTINCT.
func (p *Partial) pushPlain(groupKeys []*vector.Vector, batch *vector.Batch) {
	numbers := p.number(groupKeys, batch.Rows)
	for _, b := range p.banks {
		if !b.isDistinct() {
			b.push(batch, numbers)
		}
	}
}

// loadKeys fills columns with the keys of the listed groups of a table, and returns them.
func loadKeys(table *keys.Table, columns []*vector.Vector, numbers []uint32) []*vector.Vector {
	for i, v := range columns {
		table.Load(v, i, numbers)
	}
	return columns
}

// eachRun visits the numbers from one up to another, a batch at a time.
func (p *Partial) eachRun(pool *vector.Pool, from, to int, visit func(numbers []uint32)) {
	buffer := pool.Positions()
	for ; from < to; from += vector.Size {
		p.context.Poll()
		visit(vector.Count(buffer[:min(vector.Size, to-from)], from))
	}
}

// absorb moves all groups of other into p.
func (p *Partial) absorb(other *Partial, pool *vector.Pool) {
	columns, renumbered := pool.Vectors(len(p.node.Keys)), vector.Allocate[uint32](p.arena, other.Len())
	p.eachRun(pool, 0, other.Len(), func(from []uint32) {
		to := renumbered[from[0]:][:len(from)]
		p.adopt(other, columns, from, to)
		p.merge(other, from, to)
	})
	for i, b := range p.banks {
		b.absorbDistinct(other.banks[i], renumbered, pool)
	}
}

func (p *Partial) merge(other *Partial, from, to []uint32) {
	for i, b := range p.banks {
		b.merge(other.banks[i], from, to)
	}
}

// finish completes the last two partials, of which other may be nil, and returns those that hold the result.
// Groups that only other has stay there, which saves copying them.
func (p *Partial) finish(partitioner *partition.Partitioner, other *Partial) []*Partial {
	if other != nil && p.hasDistinct() {
		p.absorb(other, p.pool)
		other = nil
	}
	if other == nil {
		for _, b := range p.banks {
			b.finishDistinct(p.pool)
		}
		return []*Partial{p}
	}
	other.moved = vector.Zeroed[bool](p.arena, other.Len())
	var merging sync.Mutex
	lanes := min(partitioner.Workers, 1+other.Len()/partitioner.LargeRows)
	partitioner.Parallel(lanes, func(_ int, pool *vector.Pool, lane int) {
		columns, finder := pool.Vectors(len(p.node.Keys)), p.table.NewFinder(pool)
		var all vector.Mask
		p.eachRun(pool, lane*other.Len()/lanes, (lane+1)*other.Len()/lanes, func(numbers []uint32) {
			all.Fill(len(numbers))
			from, to := finder.Find(loadKeys(other.table, columns, numbers), &all)
			for i := range from {
				from[i] += numbers[0]
				other.moved[from[i]] = true
			}
			if len(from) > 0 {
				merging.Lock()
				defer merging.Unlock()
				p.merge(other, from, to)
			}
		})
	})
	return []*Partial{p, other}
}

// NewReader returns a function that pushes a partial's result for vector.Size group numbers from a number on.
// Goroutines may read at once.
func NewReader(pool *vector.Pool, push func(*vector.Batch)) func(p *Partial, from int) {
	var p *Partial
	numbers := pool.Positions()
	batch := vector.NewBatch(pool, func(id plan.ColumnID, v *vector.Vector) *vector.Vector {
		if i := slices.Index(p.node.KeyColumns, id); i >= 0 {
			return p.table.Load(v, i, numbers)
		}
		i := slices.IndexFunc(p.calls, func(call plan.AggregateCall) bool { return call.Column == id })
		p.states[i].result(v, p.calls[i].Func, numbers)
		return v
	})
	return func(partial *Partial, from int) {
		p = partial
		numbers = vector.Count(numbers[:min(vector.Size, p.Len()-from)], from)
		if p.moved != nil {
			kept := 0
			for _, number := range numbers {
				numbers[kept] = number
				kept += vector.Bit(!p.moved[number])
			}
			numbers = numbers[:kept]
		}
		if len(numbers) > 0 {
			push(batch.Reset(len(numbers)))
		}
	}
}
