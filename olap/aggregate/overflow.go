package aggregate

import (
	"slices"

	"ankerdb/olap/abort"
	"ankerdb/olap/keys"
	"ankerdb/olap/spill"
	"ankerdb/olap/vector"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/vmem"
)

// overflow is the input that partials had no room for, partitioned by group.
type overflow struct {
	of *Aggregation
	// depth counts the times that the input was partitioned before.
	depth int
	// rows holds keys and carried columns, for the banks without DISTINCT.
	rows *spill.Partitions
	// unique holds keys and arguments without repeats for each bank with DISTINCT, and nil for the others.
	unique []*spill.Partitions
	seeds  []seeds

	// The partials of lanes partitions hold memory of account at once.
	account *spill.Account
	lanes   int
}

// seeds lists the groups of a partial that took the start of the input, by partition.
type seeds struct {
	from   *Partial
	groups [spill.Fanout][]uint32
}

func (p *Partial) seeds(pool *vector.Pool, depth int) seeds {
	s, columns, hasher := seeds{from: p}, pool.Vectors(len(p.node.Keys)), keys.NewHasher(pool, kindsOf(p.node.Keys))
	p.eachRun(pool, 0, p.Len(), func(numbers []uint32) {
		for i, hash := range hasher.Hash(loadKeys(p.table, columns, numbers), len(numbers)) {
			groups := &s.groups[spill.PartOf(hash, depth)]
			*groups = append(*groups, numbers[i])
		}
	})
	return s
}

// open makes the files that are still missing, for the banks of a partial and that many writing goroutines.
func (o *overflow) open(a *Aggregation, like *Partial, depth, writers int) {
	o.of, o.depth = a, depth
	budget := a.account.Budget()
	if o.rows == nil {
		o.rows = budget.NewPartitions(len(a.node.Keys)+len(a.carried), depth, writers, a.context.Poll)
	}
	for _, b := range like.banks[len(o.unique):] {
		var unique *spill.Partitions
		if b.isDistinct() {
			unique = budget.NewPartitions(len(b.pairKinds()), depth, writers, a.context.Poll)
		}
		o.unique = append(o.unique, unique)
	}
}

// files lists rows and then unique.
func (o *overflow) files() []*spill.Partitions {
	return append([]*spill.Partitions{o.rows}, o.unique...)
}

func (o *overflow) finish() {
	for _, file := range o.files() {
		if file != nil {
			file.Finish()
		}
	}
}

func (o *overflow) close() {
	o.rows.Close()
	for _, unique := range o.unique {
		unique.Close()
	}
}

func (o *overflow) isEmpty(part int) bool {
	return !slices.ContainsFunc(o.files(), func(file *spill.Partitions) bool { return file != nil && !file.IsEmpty(part) }) &&
		!slices.ContainsFunc(o.seeds, func(s seeds) bool { return len(s.groups[part]) > 0 })
}

// pushPart aggregates one partition on the calling goroutine, and pushes its groups.
func (o *overflow) pushPart(part int, push func(*vector.Batch)) {
	if o.isEmpty(part) {
		return
	}
	g := &regrouping{outer: o, holding: spill.Holding{Account: o.account}, rest: overflow{account: o.account, lanes: o.lanes}}
	defer g.close()
	if err := abort.Catch(func() { g.fill(part) }); err != nil {
		if sqlstate.Is(err, sqlstate.OutOfMemory) && g.holding.Exceeds(o.lanes) {
			err = sqlstate.From(err).WithDetail("The aggregate spilled to disk, but the state of a single group has to fit in memory.")
		}
		abort.On(err)
	}
	if g.rest.rows == nil {
		read := NewReader(&g.pool, push)
		for from := 0; from < g.partial.Len(); from += vector.Size {
			o.of.context.Poll()
			read(g.partial, from)
		}
		return
	}
	g.rest.seeds = []seeds{g.partial.seeds(&g.pool, g.rest.depth)}
	g.rest.finish()
	for part := range spill.Fanout {
		g.rest.pushPart(part, push)
	}
}

// regrouping aggregates one partition of an overflow.
type regrouping struct {
	outer   *overflow
	arena   vmem.Arena
	pool    vector.Pool
	holding spill.Holding
	partial *Partial
	// rest is opened if the partition is itself too large.
	rest overflow
}

func (g *regrouping) close() {
	g.rest.close()
	g.holding.Set(0)
	g.arena.Release()
	g.pool.Release()
}

// fill takes the seeds first, so that a group gets the rows of one goroutine in the order in which they came.
func (g *regrouping) fill(part int) {
	o, a := g.outer, g.outer.of
	p, width := newPartial(a.node, a.calls, a.context, &g.arena, &g.pool), len(a.node.Keys)
	p.dropDistinct()
	g.partial = p
	buffers := g.pool.Vectors(width)
	for _, s := range o.seeds {
		for from := range slices.Chunk(s.groups[part], vector.Size) {
			a.context.Poll()
			to := p.numbers[:len(from)]
			p.adopt(s.from, buffers, from, to)
			p.merge(s.from, from, to)
		}
	}

	var carried []*vector.Vector
	batch := vector.NewBatch(&g.pool, func(id plan.ColumnID, _ *vector.Vector) *vector.Vector { return carried[slices.Index(a.carried, id)] })
	g.read(0, part, func(columns []*vector.Vector, rows int) {
		carried = columns[width:]
		p.pushPlain(columns[:width], batch.Reset(rows))
	})
	for i, b := range p.banks {
		if b.isDistinct() {
			g.read(1+i, part, func(columns []*vector.Vector, rows int) {
				b.addUnique(columns[width:], p.number(columns[:width], rows))
			})
		}
	}
}

// read hands a partition of one of the outer files to add while there is room, and after that to rest.
func (g *regrouping) read(file, part int, add func(columns []*vector.Vector, rows int)) {
	o, hasher := g.outer, keys.NewHasher(&g.pool, kindsOf(g.partial.node.Keys))
	for columns, rows := range o.files()[file].Read(part) {
		if g.rest.rows == nil && g.holding.ShouldSplit(o.depth+1, o.lanes) && g.partial.Len() > 1 {
			g.rest.open(o.of, g.partial, o.depth+1, 1)
		}
		if g.rest.rows != nil {
			g.rest.files()[file].Write(0, hasher.Hash(columns, rows), columns)
			continue
		}
		add(columns, rows)
		g.holding.Set(g.partial.bytes())
	}
}
