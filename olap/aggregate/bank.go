package aggregate

import (
	"slices"

	"ankerdb/olap/expr"
	"ankerdb/olap/kernel"
	"ankerdb/olap/keys"
	"ankerdb/olap/vector"
	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/types"
	"ankerdb/vmem"
)

// state is one aggregate's progress for all groups.
type state interface {
	grow(groups int)
	// bytes estimates the memory of all groups.
	bytes() int
	// add takes row i of args into group g.numbers[i].
	add(g *assignment, args []*vector.Vector)
	// merge adds group from[i] of a state of the same kind to group to[i].
	merge(other state, from, to []uint32)
	// result makes dst hold f's value for the listed groups. It changes nothing else.
	result(dst *vector.Vector, f *builtin.Aggregate, groups []uint32)
}

// assignment tells each row's group.
type assignment struct {
	numbers []uint32
	// masks holds the rows of each group while there are so few that a pass for each beats scattered updates.
	masks []vector.Mask
}

// fewGroups is the most groups that are given masks, by SIMD level.
var fewGroups = [...]int{kernel.Portable: 1, kernel.AVX2: 2, kernel.AVX512: 6}

// bank holds the states that see the same rows: those of all plain calls, or of one with FILTER or DISTINCT.
type bank struct {
	*Partial
	scope  *expr.Scope
	filter expr.Filter
	subset *vector.Subset
	picked []uint32

	// distinct collects the pairs of a group and the arguments. The state sees them once all partials are merged.
	distinct         *keys.Table
	distinctInserter *keys.Inserter
	distinctColumns  []*vector.Vector
	discarded        []uint32

	members []member
	current assignment
	spare   vector.Mask
	// rows counts the rows of each group, if a state needs that.
	rows       []int64
	countsRows bool
}

type member struct {
	call  plan.AggregateCall
	args  expr.List
	state state
}

func (p *Partial) newBank(call plan.AggregateCall, scope *expr.Scope) *bank {
	b := &bank{Partial: p, scope: scope}
	if call.Filter != nil {
		b.filter, b.subset, b.picked = scope.CompileFilter([]*plan.Expr{call.Filter}), vector.NewSubset(p.pool), p.pool.Positions()
		b.scope = p.context.NewScope(p.pool)
	}
	if call.Distinct {
		b.startDistinct(call, p.arena, p.pool)
	}
	return b
}

// startDistinct begins an empty collection of pairs.
func (b *bank) startDistinct(call plan.AggregateCall, arena *vmem.Arena, pool *vector.Pool) {
	group := types.Of(types.Int8)
	b.distinct = keys.NewTable(arena, append(kindsOf(call.Args), keys.KindOf(group, group)))
	b.distinctInserter, b.discarded = b.distinct.NewInserter(pool), pool.Positions()
	b.distinctColumns = append(make([]*vector.Vector, len(call.Args)), pool.Vector())
}

func (b *bank) isDistinct() bool { return b.members[0].call.Distinct }

// pairKinds returns the kinds of the keys and then of the first call's arguments.
func (b *bank) pairKinds() []keys.Kind {
	return append(kindsOf(b.node.Keys), kindsOf(b.members[0].call.Args)...)
}

func isTotal(f *builtin.Aggregate) bool { return f.Op == builtin.Sum || f.Op == builtin.Avg }

func isExactTotal(call plan.AggregateCall) bool {
	return isTotal(call.Func) && (call.Args[0].Type.IsInteger() || call.Args[0].Type.ID == types.Numeric)
}

// stateFor returns a state for a call. Exact sums and averages of one argument share theirs.
func (b *bank) stateFor(call plan.AggregateCall) state {
	for _, m := range b.members {
		if isExactTotal(call) && isExactTotal(m.call) && call.Args[0].Equals(m.call.Args[0]) && !call.Args[0].IsVolatile() {
			return m.state
		}
	}
	s := b.newState(call)
	b.members = append(b.members, member{call, b.scope.CompileList(call.Args), s})
	return s
}

func (b *bank) newState(call plan.AggregateCall) state {
	switch op := call.Func.Op; {
	case op == builtin.CountRows || op == builtin.Count:
		return b.newCount()
	case isExactTotal(call):
		return &exactSum{count: b.newCount()}
	case isTotal(call.Func) && call.Args[0].Type.ID == types.Float8:
		return &floatSum{count: b.newCount()}
	case op == builtin.AnyValue:
		return &firstValue{arena: b.arena, picked: b.pool.Positions(), buffer: b.pool.Vector(), incoming: b.pool.Vector()}
	case (op == builtin.Min || op == builtin.Max) && call.Args[0].Type.IsOrderedWord():
		return newWordExtreme(b.arena, b.pool, op, call.Args[0].Type.Scale)
	case op == builtin.Min || op == builtin.Max:
		t := call.Args[0].Type
		return &valueExtreme{id: t.ID, isMax: op == builtin.Max, equalIsSame: t.IsString() && (t.ID != types.Char || t.Modified)}
	}
	return newAccumulators(b.context, call)
}

func (b *bank) grow(groups int) {
	if b.countsRows {
		b.rows = vector.Extend(b.arena, b.rows, groups)
	}
	for _, m := range b.members {
		m.state.grow(groups)
	}
}

func (b *bank) push(batch *vector.Batch, numbers []uint32) {
	if b.filter != nil {
		if batch = b.subset.Where(batch, b.filter(batch)); batch == nil {
			return
		}
		numbers = vector.Pick(b.picked, numbers, b.subset.Positions)
	}
	if b.distinct != nil {
		b.collectDistinct(b.members[0].args.Eval(batch), numbers)
		return
	}
	b.assign(numbers)
	for _, m := range b.members {
		m.state.add(&b.current, m.args.Eval(batch))
	}
}

// assign starts a batch and counts its rows.
func (b *bank) assign(numbers []uint32) {
	g := &b.current
	g.numbers, g.masks = numbers, g.masks[:0]
	if !b.countsRows {
		return
	}
	rows := b.rows
	if len(rows) > fewGroups[kernel.Active()] {
		for _, number := range numbers {
			rows[number]++
		}
		return
	}
	g.masks = slices.Grow(g.masks, len(rows))[:len(rows)]
	for group := range g.masks {
		mask := &g.masks[group]
		if mask.Fill(len(numbers)); len(rows) > 1 {
			kernel.KeepRange(mask[:], vector.Cells(numbers), 4, uint64(group), 0)
		}
		rows[group] += int64(mask.Count())
	}
}

func (b *bank) merge(other *bank, from, to []uint32) {
	if b.distinct != nil {
		return
	}
	if b.countsRows {
		for i, group := range to {
			b.rows[group] += other.rows[from[i]]
		}
	}
	for i, m := range b.members {
		m.state.merge(other.members[i].state, from, to)
	}
}

func (b *bank) collectDistinct(args []*vector.Vector, numbers []uint32) {
	groups := b.distinctColumns[len(args)]
	kernel.Decode(groups.ResetWords(len(numbers), 0), vector.Cells(numbers), 4, 0)
	groups.Max = int64(b.Len() - 1)
	copy(b.distinctColumns, args)
	b.distinctInserter.Insert(b.distinctColumns, b.discarded[:len(numbers)])
}

// eachDistinct visits the pairs that a bank collected.
func (b *bank) eachDistinct(source *bank, pool *vector.Pool, visit func(args []*vector.Vector, numbers []uint32)) {
	if source.distinct == nil {
		return
	}
	args := pool.Vectors(len(source.distinctColumns) - 1)
	b.eachRun(pool, 0, source.distinct.Len(), func(numbers []uint32) {
		loadKeys(source.distinct, args, numbers)
		visit(args, groupsOf(source.distinct, len(args), numbers))
	})
}

func (b *bank) absorbDistinct(other *bank, renumbered []uint32, pool *vector.Pool) {
	b.eachDistinct(other, pool, func(args []*vector.Vector, numbers []uint32) {
		b.collectDistinct(args, vector.Pick(numbers, renumbered, numbers))
	})
}

func (b *bank) finishDistinct(pool *vector.Pool) { b.eachDistinct(b, pool, b.addUnique) }

// addUnique gives the state pairs that it will not get again.
func (b *bank) addUnique(args []*vector.Vector, numbers []uint32) {
	b.assign(numbers)
	b.members[0].state.add(&b.current, args)
}
