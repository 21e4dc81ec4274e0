package optimize

import "ankerdb/sql/plan"

// Costs per row, relative to reading one row out of a scan.
const (
	buildCost     = 6
	probeCost     = 1
	missCost      = 2 // added to a probe of a table that outgrows the cache
	keyFilterCost = 0.2
	outputCost    = 1
	groupCost     = 5
	pairCost      = 0.5 // for each pair of rows of a join without keys

	cachedRows = 100_000
)

// joinPlan is one way to join a set of relations.
//
// A hash join runs its build side first and hands a filter of its keys to the scans of its probe side.
// So cost has two parts: streaming work, which shrinks when a join above filters the rows, and work that does not.
type joinPlan struct {
	relations, neighbors, hashable relationSet
	rows                           float64
	fixedCost, streamCost          float64
	// left and right are nil for a single relation. An attached relation is always right.
	left, right *joinPlan
	buildLeft   bool
	// passing is the share of the probe side that the filter of keys lets through.
	passing float64
}

func (p *joinPlan) cost() float64 { return p.fixedCost + p.streamCost }

func (p *joinPlan) sides() (build, probe *joinPlan) {
	if p.buildLeft {
		return p.left, p.right
	}
	return p.right, p.left
}

func (g *joinGraph) leafPlan(index int) *joinPlan {
	r := &g.relations[index]
	return &joinPlan{relations: 1 << index, neighbors: r.neighbors, hashable: r.hashable, rows: rowsOf(r.node), streamCost: streamCost(r.node)}
}

// streamCost is the work of a tree that a filter on its output's keys would reduce.
func streamCost(node plan.Node) float64 {
	switch n := node.(type) {
	case *plan.Project, *plan.Filter:
		return streamCost(*n.Inputs()[0])
	case *plan.Aggregate:
		return streamCost(n.Input) + groupCost*rowsOf(n.Input)
	}
	return rowsOf(node)
}

// canJoin reports whether two disjoint plans may be joined, in this order. Unless cross is set, a predicate must connect them.
func (g *joinGraph) canJoin(left, right *joinPlan, cross bool) bool {
	if g.attachmentOf(left.relations) != nil {
		return false
	}
	if a := g.attachmentOf(right.relations); a != nil {
		return a.required.within(left.relations)
	}
	// An inner join is the same either way round, so one of the two orders is enough.
	return left.relations < right.relations && (cross || left.neighbors&right.relations != 0)
}

// joinPlans returns the join of two plans, which has the given number of rows, with the better build side.
func (g *joinGraph) joinPlans(left, right *joinPlan, rows float64) joinPlan {
	best := joinPlan{
		relations: left.relations | right.relations, neighbors: left.neighbors | right.neighbors,
		hashable: left.hashable | right.hashable, rows: rows, left: left, right: right,
	}
	mirrored := best
	mirrored.buildLeft = true
	a := g.attachmentOf(right.relations)
	if a == nil {
		hashable := left.hashable&right.relations != 0
		best.price(hashable, g.innerPassing(right, left, rows))
		mirrored.price(hashable, g.innerPassing(left, right, rows))
	} else {
		// Keys can filter the probe side only if the join drops that side's unmatched rows.
		leftPassing, rightPassing := 1.0, 1.0
		if a.join.Kind == plan.Semi {
			leftPassing = a.growth
		}
		if a.join.Kind != plan.Full {
			rightPassing = min(left.rows*a.keySelectivity, 1)
		}
		best.price(a.hashable, leftPassing)
		mirrored.price(a.hashable, rightPassing)
	}
	if mirrored.cost() < best.cost() && (a == nil || a.join.Kind != plan.Mark) {
		return mirrored
	}
	return best
}

// innerPassing returns the share of an inner join's probe side that gets past the filter of keys.
func (g *joinGraph) innerPassing(build, probe *joinPlan, rows float64) float64 {
	matching := min(rows/probe.rows, 1)
	if share, keys := g.keyFilterShare(build, probe); keys != 1 {
		return max(share, matching)
	}
	return matching
}

// price sets the costs, given the share of the probe side that a filter of keys would let through.
func (p *joinPlan) price(hashable bool, passing float64) {
	build, probe := p.sides()
	p.fixedCost = build.cost() + buildCost*build.rows + probe.fixedCost
	if !hashable {
		p.passing, p.streamCost = 1, probe.streamCost+pairCost*build.rows*probe.rows+outputCost*p.rows
		return
	}
	perProbe := probeCost + missCost*min(build.rows/cachedRows, 1)
	p.passing = passing
	p.streamCost = passing*(probe.streamCost+perProbe*probe.rows) + keyFilterCost*probe.rows + outputCost*p.rows
}
