package join

import (
	"sync/atomic"

	"ankerdb/olap/abort"
	"ankerdb/olap/expr"
	"ankerdb/olap/vector"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
)

// Prober joins batches of the probe side on one goroutine.
type Prober struct {
	*Join
	pool       *vector.Pool
	push       func(*vector.Batch)
	probeKeys  expr.List
	conditions expr.Filter
	lookup     *lookup
	subset     *vector.Subset
	marker     *marker

	input *vector.Batch
	// all holds the input's rows.
	all, missing vector.Mask
	findings
	// more tells that the input will meet more build rows, so that it is too early to emit rows by their findings.
	more bool

	// paired shows the input's probeRows[i] beside the store's buildRows[i]. probeRows never descends.
	paired               *vector.Batch
	probeRows, buildRows []uint32
	// aligned tells that probeRows is exactly the input's rows.
	aligned bool
	kept    []uint32
}

// findings is what is known so far of a batch of probe rows.
type findings struct {
	// found holds the rows with a partner, and unknown those with one for which a MarkTest is NULL.
	// A row in found is true regardless.
	found, unknown vector.Mask
}

// NewProber makes a prober, after Index.
func (j *Join) NewProber(pool *vector.Pool, push func(*vector.Batch)) *Prober {
	p := &Prober{
		Join: j, pool: pool, push: push, lookup: j.main.newLookup(pool), subset: vector.NewSubset(pool),
		probeRows: pool.Positions(), buildRows: pool.Positions(), kept: pool.Positions(),
	}
	p.paired = vector.NewBatch(pool, p.loadPaired)
	exprs := make([]*plan.Expr, len(j.main.keys))
	for i, key := range j.main.keys {
		exprs[i] = key.probe
	}
	p.probeKeys = j.context.NewScope(pool).CompileList(exprs)
	if len(j.node.Conditions) > 0 {
		p.conditions = j.context.NewScope(pool).CompileFilter(j.node.Conditions)
	}
	if j.node.Kind == plan.Mark {
		p.marker = p.newMarker()
	}
	return p
}

func (p *Prober) loadPaired(id plan.ColumnID, buffer *vector.Vector) *vector.Vector {
	if column := p.Rows.Column(id); column != nil {
		return buffer.Gather(column, p.buildRows[:p.paired.Rows])
	}
	if p.aligned {
		return p.input.Column(id)
	}
	return buffer.Gather(&p.input.Column(id).Data, p.probeRows[:p.paired.Rows])
}

// Push joins one batch.
func (p *Prober) Push(b *vector.Batch) {
	p.findings = findings{}
	p.resume(b)
}

// resume joins a batch whose findings are set.
func (p *Prober) resume(b *vector.Batch) {
	p.input = b
	p.all.Fill(b.Rows)
	var columns []*vector.Vector
	if p.rows > 0 {
		columns = p.probeKeys.Eval(b)
	}
	switch {
	case p.marker != nil:
		if out := p.marker.mark(columns); !p.more {
			p.push(out)
		}
	case p.pairs:
		p.pushPairs(columns)
	case p.matched != nil:
		p.matchBuildRows(columns)
	default:
		if p.findPartners(p.lookup, columns, &p.all, &p.found); p.more {
			return
		}
		if p.probeUnmatched {
			p.all.Remove(&p.found)
			p.found = p.all
		}
		if out := p.subset.Where(b, &p.found); out != nil {
			p.push(out)
		}
	}
}

// expand visits the pairs that pass the conditions, a batch at a time and the last one perhaps empty.
// It skips the remaining pairs of a probe row once that is in settled, which may be nil.
func (p *Prober) expand(x *index, rows, numbers []uint32, settled *vector.Mask, visit func(n int, last bool)) {
	probeRows, buildRows := p.probeRows[:vector.Size], p.buildRows[:vector.Size]
	if x.starts == nil {
		copy(probeRows, rows)
		vector.Pick(buildRows, x.order, numbers)
		visit(p.applyConditions(len(rows), len(rows) == p.input.Rows), true)
		return
	}
	n := 0
	for i, row := range rows {
		for _, partner := range x.order[x.starts[numbers[i]]:x.starts[numbers[i]+1]] {
			if n == vector.Size {
				p.context.Poll()
				visit(p.applyConditions(n, false), false)
				if n = 0; settled != nil && settled.Has(int(row)) {
					break
				}
			}
			probeRows[n], buildRows[n] = row, partner
			n++
		}
	}
	visit(p.applyConditions(n, false), true)
}

// applyConditions narrows the first n pairs, leaves them in paired and returns how many are left.
func (p *Prober) applyConditions(n int, aligned bool) int {
	p.aligned = aligned
	if p.paired.Reset(n); n == 0 || p.conditions == nil {
		return n
	}
	kept := p.conditions(p.paired).Positions(p.kept)
	if len(kept) < n {
		vector.Pick(p.probeRows, p.probeRows, kept)
		vector.Pick(p.buildRows, p.buildRows, kept)
		p.aligned = false
		p.paired.Reset(len(kept))
	}
	return len(kept)
}

// findPartners adds to found the live rows that have a partner in an index.
func (p *Prober) findPartners(l *lookup, columns []*vector.Vector, live, found *vector.Mask) {
	switch {
	case l.size == 0 || live.IsEmpty():
	case p.conditions == nil:
		found.Add(l.contains(columns, live))
	default:
		rows, numbers := l.find(columns, live)
		p.expand(l.index, rows, numbers, found, func(n int, _ bool) {
			for _, row := range p.probeRows[:n] {
				found.Set(int(row))
			}
		})
	}
}

// matchBuildRows serves semi and anti joins whose left side is the build side.
func (p *Prober) matchBuildRows(columns []*vector.Vector) {
	rows, numbers := p.lookup.find(columns, &p.all)
	x := p.main
	if p.conditions != nil || x.starts == nil {
		p.expand(x, rows, numbers, nil, func(n int, _ bool) { p.noteMatched(p.buildRows[:n]) })
		return
	}
	// Whoever marked the first row of a key marks all of them.
	for _, number := range numbers {
		partners := x.order[x.starts[number]:x.starts[number+1]]
		if first := partners[0]; atomic.LoadUint64(&p.matched[first/64])>>(first%64)&1 == 0 {
			p.noteMatched(partners)
		}
	}
}

// noteMatched marks build rows. Neighbours in one word share an atomic operation.
func (p *Prober) noteMatched(rows []uint32) {
	for i := 0; i < len(rows); {
		var bits, repeated uint64
		index := rows[i] / 64
		for ; i < len(rows) && rows[i]/64 == index; i++ {
			bit := uint64(1) << (rows[i] % 64)
			bits, repeated = bits|bit, repeated|bits&bit
		}
		before := atomic.LoadUint64(&p.matched[index])
		if before&bits != bits {
			before = atomic.OrUint64(&p.matched[index], bits)
		}
		if p.node.Kind == plan.Single && repeated|before&bits != 0 {
			abort.On(SecondRowError())
		}
	}
}

// SecondRowError is the error for a scalar subquery with several rows.
func SecondRowError() error {
	return sqlstate.Errorf(sqlstate.CardinalityViolation, "more than one row returned by a subquery used as an expression")
}

func (p *Prober) pushPairs(columns []*vector.Vector) {
	rows, numbers := p.lookup.find(columns, &p.all)
	p.expand(p.main, rows, numbers, nil, func(n int, last bool) {
		if p.matched != nil {
			p.noteMatched(p.buildRows[:n])
		}
		if p.probeUnmatched {
			p.noteFound(p.probeRows[:n])
			if last && !p.more {
				n = p.addUnmatched(n)
			}
		}
		if n > 0 {
			p.push(p.paired)
		}
	})
}

func (p *Prober) noteFound(rows []uint32) {
	single := p.node.Kind == plan.Single
	for _, row := range rows {
		if single && p.found.Has(int(row)) {
			abort.On(SecondRowError())
		}
		p.found.Set(int(row))
	}
}

// addUnmatched merges the probe rows without a partner, paired with the row of NULLs, into the last n pairs.
// That keeps the probe side's order whenever its result fits one batch.
func (p *Prober) addUnmatched(n int) int {
	p.missing = p.all
	p.missing.Remove(&p.found)
	missing := p.missing.Positions(p.kept)
	if len(missing) == 0 {
		return n
	}
	if n+len(missing) > vector.Size {
		p.push(p.paired)
		n = 0
	}
	total := n + len(missing)
	for at, m := total-1, len(missing)-1; m >= 0; at-- {
		if n > 0 && p.probeRows[n-1] > missing[m] {
			n--
			p.probeRows[at], p.buildRows[at] = p.probeRows[n], p.buildRows[n]
		} else {
			p.probeRows[at], p.buildRows[at] = missing[m], uint32(p.rows)
			m--
		}
	}
	p.aligned = p.main.starts == nil && total == p.input.Rows
	p.paired.Reset(total)
	return total
}
