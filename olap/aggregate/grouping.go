// Package aggregate groups rows and computes aggregate functions.
//
// Each goroutine fills a Partial of its own, with states held column by column and indexed by group number.
// Partials are then merged in pairs.
package aggregate

import (
	"slices"

	"ankerdb/olap/expr"
	"ankerdb/olap/keys"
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
	// states[i] serves calls[i].
	states []state
	// moved marks the groups that were merged into another partial. It is nil if there are none.
	moved []bool
}

// NewPartial makes a partial for some of the node's calls.
func NewPartial(node *plan.Aggregate, calls []plan.AggregateCall, context *expr.Context, arena *vmem.Arena, pool *vector.Pool) *Partial {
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

// Push adds a batch's rows.
func (p *Partial) Push(batch *vector.Batch) {
	numbers := p.numbers[:batch.Rows]
	p.inserter.Insert(p.keys.Eval(batch), numbers)
	p.grow()
	for _, b := range p.banks {
		b.push(batch, numbers)
	}
}

// keyLoader returns a function that loads the keys of the listed groups of a table.
func keyLoader(table *keys.Table, width int, pool *vector.Pool) func(numbers []uint32) []*vector.Vector {
	columns := make([]*vector.Vector, width)
	for i := range columns {
		columns[i] = pool.Vector()
	}
	return func(numbers []uint32) []*vector.Vector {
		for i, v := range columns {
			table.Load(v, i, numbers)
		}
		return columns
	}
}

// eachRun visits the numbers below count, a batch at a time.
func (p *Partial) eachRun(count int, visit func(numbers []uint32)) {
	buffer := p.pool.Positions()
	for from := 0; from < count; from += vector.Size {
		p.context.Poll()
		visit(vector.Count(buffer[:min(vector.Size, count-from)], from))
	}
}

// Absorb moves all groups of other into p.
func (p *Partial) Absorb(other *Partial) {
	load, renumbered := keyLoader(other.table, len(p.node.Keys), p.pool), vector.Allocate[uint32](p.arena, other.Len())
	p.eachRun(other.Len(), func(from []uint32) {
		to := renumbered[from[0]:][:len(from)]
		p.inserter.Insert(load(from), to)
		p.grow()
		p.merge(other, from, to)
	})
	for i, b := range p.banks {
		b.absorbDistinct(other.banks[i], renumbered)
	}
}

func (p *Partial) merge(other *Partial, from, to []uint32) {
	for i, b := range p.banks {
		b.merge(other.banks[i], from, to)
	}
}

// Finish completes the last two partials, of which other may be nil, and returns those that hold the result.
// Groups that only other has stay there, which saves copying them.
func (p *Partial) Finish(other *Partial) []*Partial {
	if other != nil && slices.ContainsFunc(p.banks, func(b *bank) bool { return b.distinct != nil }) {
		p.Absorb(other)
		other = nil
	}
	if other == nil {
		for _, b := range p.banks {
			b.finishDistinct()
		}
		return []*Partial{p}
	}
	load, finder := keyLoader(other.table, len(p.node.Keys), p.pool), p.table.NewFinder(p.pool)
	other.moved = vector.Zeroed[bool](p.arena, other.Len())
	var all vector.Mask
	p.eachRun(other.Len(), func(numbers []uint32) {
		all.Fill(len(numbers))
		from, to := finder.Find(load(numbers), &all)
		for i := range from {
			from[i] += numbers[0]
			other.moved[from[i]] = true
		}
		if len(from) > 0 {
			p.merge(other, from, to)
		}
	})
	return []*Partial{p, other}
}

// NewReader returns a function that pushes the result for vector.Size group numbers from a number on.
// Goroutines may read at once.
func (p *Partial) NewReader(pool *vector.Pool, push func(*vector.Batch)) func(from int) {
	numbers := pool.Positions()
	batch := vector.NewBatch(pool, func(id plan.ColumnID, v *vector.Vector) *vector.Vector {
		if i := slices.Index(p.node.KeyColumns, id); i >= 0 {
			return p.table.Load(v, i, numbers)
		}
		i := slices.IndexFunc(p.calls, func(call plan.AggregateCall) bool { return call.Column == id })
		p.states[i].result(v, p.calls[i].Func, numbers)
		return v
	})
	return func(from int) {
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
