package optimize

import (
	"math"
	"slices"

	"ankerdb/sql/plan"
)

// maxExhaustive is the largest number of relations for which every order is considered.
const maxExhaustive = 10

// orderJoins estimates every node, and chooses the order, the keys and the build sides of the joins.
// Semi, anti, mark and left joins take part, so each runs wherever it is cheapest.
func (o *optimizer) orderJoins() {
	o.origins = make([]origin, len(o.query.Columns))
	o.rewriteRoots(o.order)
}

func (o *optimizer) order(node plan.Node) plan.Node {
	o.poll()
	if join, ok := node.(*plan.Join); ok {
		g := o.newJoinGraph(join)
		return g.build(g.search())
	}
	for _, input := range node.Inputs() {
		*input = o.order(*input)
	}
	o.estimate(node)
	return node
}

func (g *joinGraph) search() *joinPlan {
	if len(g.relations) > maxExhaustive {
		return g.searchGreedily()
	}
	if best := g.searchExhaustively(false); best != nil {
		return best
	}
	return g.searchExhaustively(true)
}

// searchExhaustively finds the best plan for each set of relations from those of its subsets.
// Without cross products it skips the sets that are not connected, and returns nil if the whole is one.
func (g *joinGraph) searchExhaustively(cross bool) *joinPlan {
	best := make([]*joinPlan, 1<<len(g.relations))
	for set := relationSet(1); int(set) < len(best); set++ {
		if set.isSingle() {
			best[set] = g.leafPlan(set.first())
			continue
		}
		for part := (set - 1) & set; part != 0; part = (part - 1) & set {
			left, right := best[part], best[set&^part]
			if left == nil || right == nil || !g.canJoin(left, right, cross) {
				continue
			}
			if best[set] == nil {
				best[set] = new(g.joinPlans(left, right, g.rows(set)))
			} else if candidate := g.joinPlans(left, right, best[set].rows); candidate.cost() < best[set].cost() {
				*best[set] = candidate
			}
		}
	}
	return best[len(best)-1]
}

// searchGreedily keeps making the join with the smallest result.
func (g *joinGraph) searchGreedily() *joinPlan {
	plans := make([]*joinPlan, len(g.relations))
	for i := range plans {
		plans[i] = g.leafPlan(i)
	}
	known := map[relationSet]float64{}
	for len(plans) > 1 {
		g.poll()
		left, right := g.smallestJoin(plans, known, false)
		if left == nil {
			left, right = g.smallestJoin(plans, known, true)
		}
		plans = slices.DeleteFunc(plans, func(p *joinPlan) bool { return p == left || p == right })
		plans = append(plans, new(g.joinPlans(left, right, known[left.relations|right.relations])))
	}
	return plans[0]
}

// smallestJoin picks two of the plans. It remembers its estimates in known.
func (g *joinGraph) smallestJoin(plans []*joinPlan, known map[relationSet]float64, cross bool) (left, right *joinPlan) {
	fewest := math.Inf(1)
	for _, a := range plans {
		for _, b := range plans {
			if a == b || !g.canJoin(a, b, cross) {
				continue
			}
			set := a.relations | b.relations
			rows, ok := known[set]
			if !ok {
				rows = g.rows(set)
				known[set] = rows
			}
			if left == nil || rows < fewest {
				left, right, fewest = a, b, rows
			}
		}
	}
	return left, right
}
