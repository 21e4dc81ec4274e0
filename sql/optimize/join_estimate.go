package optimize

import (
	"math"

	"ankerdb/sql/plan"
)

// minAntiShare is the least share of rows that an anti join is expected to keep.
// Distinct counts suggest that every key has a match far more often than that is so.
const minAntiShare = 0.2

// rows estimates the result of joining a set of relations. It does not depend on the order of the joins.
// It adds logarithms, because the product of many tables' sizes overflows before their predicates bring it back.
func (g *joinGraph) rows(set relationSet) float64 {
	sum := 0.0
	for rest := set; rest != 0; rest &= rest - 1 {
		if r := &g.relations[rest.first()]; r.attachment != nil {
			sum += math.Log(r.attachment.growth)
		} else {
			sum += math.Log(rowsOf(r.node))
		}
	}
	for _, p := range g.predicates {
		if p.relations.within(set) {
			sum += math.Log(p.selectivity)
		}
	}
	for _, class := range g.classes {
		if (class.relations & set).isSingle() {
			continue
		}
		// The smallest domain is taken to lie within all the others.
		smallest := math.Inf(1)
		for _, m := range class.members {
			if m.relation.within(set) {
				sum, smallest = sum-math.Log(m.domain), min(smallest, m.domain)
			}
		}
		sum += math.Log(smallest)
	}
	var corrected relationSet
	for _, key := range g.composites {
		if (key.relation | key.partner).within(set) && key.relation&corrected == 0 {
			sum, corrected = sum+math.Log(key.correction), corrected|key.relation
		}
	}
	return clampRows(math.Exp(sum))
}

func (g *joinGraph) joinSelectivity(p *plan.Expr, set relationSet, hashable bool) float64 {
	if hashable {
		// An expression's domain is a guess. If it is matched with a key, it most likely computes a reference to that.
		for i, side := range p.Args {
			if !isColumn(side) || isColumn(p.Args[1-i]) {
				continue
			}
			if scan, ok := g.origins[side.Column].node.(*plan.Scan); ok && isTableKey(scan, side.Column) {
				return 1 / unfilteredRows(scan)
			}
		}
		return 1 / max(g.spreadOf(p.Args[0]).domain, g.spreadOf(p.Args[1]).domain)
	}
	share := g.selectivity(p)
	// What an OR implies for each relation has been applied there already, and must not count twice.
	for rest := set; rest != 0 && !set.isSingle() && share > 0; rest &= rest - 1 {
		share /= max(g.selectivity(impliedByOrs([]*plan.Expr{p}, outputOf(g.relations[rest.first()].node))...), share)
	}
	return share
}

// keyFilterShare returns the share of an inner join's probing rows whose keys each occur on the build side.
// Each column is filtered on its own, so with several that can be far more than the share with a match.
func (g *joinGraph) keyFilterShare(build, probe *joinPlan) (share float64, keys int) {
	share = 1
	for _, class := range g.classes {
		if class.relations&build.relations == 0 || class.relations&probe.relations == 0 {
			continue
		}
		present, possible := build.rows, math.Inf(1)
		for _, m := range class.members {
			if m.relation.within(build.relations) {
				present = min(present, m.distinct)
			} else if m.relation.within(probe.relations) {
				possible = min(possible, m.domain)
			}
		}
		share, keys = share*min(present/possible, 1), keys+1
	}
	return share, keys
}

func (g *joinGraph) findCompositeKeys() {
	for i := range g.relations {
		for j := range i {
			if g.relations[i].hashable&(1<<j) != 0 {
				g.addCompositeKey(1<<i, 1<<j)
			}
		}
	}
}

func (g *joinGraph) addCompositeKey(a, b relationSet) {
	var columns columnSet
	product, widest, count := 1.0, 1.0, 0
	for _, class := range g.classes {
		if !(a | b).within(class.relations) {
			continue
		}
		domain := 1.0
		for _, m := range class.members {
			if m.relation.within(a | b) {
				columns.add(m.column)
				domain = max(domain, m.domain)
			}
		}
		product, widest, count = clampRows(product*domain), max(widest, domain), count+1
	}
	if count < 2 {
		return
	}
	smaller, larger := g.relations[a.first()].node, g.relations[b.first()].node
	if unfilteredRows(smaller) > unfilteredRows(larger) {
		smaller, larger = larger, smaller
	}
	combinations := unfilteredRows(larger)
	if isUnique(smaller, columns) {
		combinations = unfilteredRows(smaller)
	}
	g.composites = append(g.composites, compositeKey{a, b, product / min(product, max(combinations, widest))})
}

func unfilteredRows(node plan.Node) float64 {
	if scan, ok := node.(*plan.Scan); ok {
		return clampRows(scan.Table.Data.Rows())
	}
	return rowsOf(node)
}

// estimateAttachment works out how a join other than an inner one changes the number of left rows.
func (g *joinGraph) estimateAttachment(a *attachment, right plan.Node) {
	n := a.join
	leftColumns, rightColumns := outputOf(n.Left), outputOf(right)
	domain, widest, distinct, residual := 1.0, 1.0, 1.0, 1.0
	visitExprs(n, func(condition *plan.Expr) {
		key := orient(condition, leftColumns, rightColumns)
		if key == nil {
			residual *= g.selectivity(condition)
			return
		}
		probing, held := g.spreadOf(key.Args[0]), g.spreadOf(key.Args[1])
		domain, widest = clampRows(domain*max(probing.domain, held.domain)), max(widest, probing.domain, held.domain)
		distinct, a.hashable = min(distinct*held.distinct, rowsOf(right)), true
	})
	domain = min(domain, max(widest, unfilteredRows(right)))
	a.keySelectivity = 1 / domain
	// A left row has a match if its key is present and one of that key's rows passes the other conditions.
	matched := min(distinct/domain, 1) * (1 - math.Pow(1-residual, rowsOf(right)/distinct))
	switch n.Kind {
	case plan.Semi:
		a.growth = max(matched, 1/maxEstimate)
	case plan.Anti:
		a.growth = max(1-matched, minAntiShare)
	case plan.Left, plan.Full:
		a.growth = max(rowsOf(right)/domain*residual, 1)
	default:
		a.growth = 1
	}
}
