package optimize

import (
	"math/bits"
	"slices"

	"ankerdb/sql/plan"
)

// maxRelations is the size of a relationSet. Larger trees of joins are ordered in parts.
const maxRelations = 64

// relationSet is a bit set of a graph's relations.
type relationSet uint64

func (s relationSet) within(other relationSet) bool { return s&^other == 0 }
func (s relationSet) isSingle() bool                { return s&(s-1) == 0 }
func (s relationSet) first() int                    { return bits.TrailingZeros64(uint64(s)) }

// joinGraph is a tree of joins taken apart into relations and predicates, which any order of inner joins may reassemble.
type joinGraph struct {
	*optimizer
	relations  []relation
	predicates []joinPredicate
	classes    []equivalenceClass
	composites []compositeKey
	// owners gives the relation that produces each column.
	owners map[plan.ColumnID]int
	// joins counts the joins that were taken apart.
	joins int
}

// relation is an input of the joins.
type relation struct {
	node plan.Node
	// neighbors share a predicate with the relation, and hashable is those of them that share an equality.
	neighbors, hashable relationSet
	// attachment is set for the right side of a join other than an inner one.
	attachment *attachment
}

// attachment keeps a relation with its own join. That join commutes with the others,
// so its left side may be any set of relations that holds the required ones.
type attachment struct {
	join     *plan.Join
	required relationSet
	// keySelectivity is the share of pairs with equal keys. It is 1 without keys.
	keySelectivity float64
	hashable       bool
	// growth is the number of rows that the join produces for each left row.
	growth float64
}

type joinPredicate struct {
	expr        *plan.Expr
	relations   relationSet
	selectivity float64
}

// equivalenceClass is a set of columns that are all equal, so any two of them can be joined directly.
type equivalenceClass struct {
	members   []classMember
	relations relationSet
}

type classMember struct {
	column   plan.ColumnID
	relation relationSet
	spread
}

// compositeKey corrects the estimate for a relation that is joined to an earlier one on several columns,
// whose combinations are far fewer than the product of their domains.
type compositeKey struct {
	relation, partner relationSet
	correction        float64
}

func (o *optimizer) newJoinGraph(root *plan.Join) *joinGraph {
	g := &joinGraph{optimizer: o, owners: map[plan.ColumnID]int{}}
	var predicates []*plan.Expr
	g.addJoin(root, &predicates)
	for _, p := range predicates {
		g.addPredicate(p)
	}
	for _, class := range g.classes {
		g.connect(class.relations, true)
	}
	g.findCompositeKeys()
	return g
}

// isReorderable is false for the joins whose result, or whose errors, depend on exactly which rows reach them.
func isReorderable(n *plan.Join) bool {
	return n.Kind != plan.Full && n.Kind != plan.Single && !holdsExpr(n, (*plan.Expr).IsVolatile)
}

func (g *joinGraph) addJoin(n *plan.Join, predicates *[]*plan.Expr) {
	g.joins++
	firstLeft := relationSet(1) << len(g.relations)
	if isReorderable(n) {
		g.addTree(n.Left, predicates)
	} else {
		g.addRelation(n.Left)
	}
	if n.Kind == plan.Inner {
		g.addTree(n.Right, predicates)
		*predicates = append(*predicates, n.Conditions...)
		return
	}
	index := g.addRelation(n.Right)
	if n.Kind == plan.Mark {
		g.owners[n.Mark] = index
	}
	var used columnSet
	used.addNode(n)
	a := &attachment{join: n, required: g.relationsOf(used) &^ (1 << index)}
	if a.required == 0 {
		a.required = firstLeft
	}
	g.estimateAttachment(a, g.relations[index].node)
	g.relations[index].attachment = a
}

func (g *joinGraph) addTree(node plan.Node, predicates *[]*plan.Expr) {
	below, filters := node, []*plan.Expr(nil)
	if filter, ok := node.(*plan.Filter); ok && !holdsExpr(filter, (*plan.Expr).IsVolatile) {
		below, filters = filter.Input, filter.Predicates
	}
	if join, ok := below.(*plan.Join); ok && isReorderable(join) && g.joins < maxRelations-1 {
		g.addJoin(join, predicates)
		*predicates = append(*predicates, filters...)
	} else {
		g.addRelation(node)
	}
}

func (g *joinGraph) addRelation(node plan.Node) int {
	node = g.order(node)
	for _, c := range node.Output() {
		g.owners[c] = len(g.relations)
	}
	g.relations = append(g.relations, relation{node: node})
	return len(g.relations) - 1
}

func (g *joinGraph) relationsOf(columns columnSet) relationSet {
	var set relationSet
	for _, c := range columns.list() {
		set |= 1 << g.owners[c]
	}
	return set
}

// attachmentOf returns the attachment of a set that holds just one attached relation, and otherwise nil.
func (g *joinGraph) attachmentOf(set relationSet) *attachment {
	if !set.isSingle() {
		return nil
	}
	return g.relations[set.first()].attachment
}

func (g *joinGraph) addPredicate(p *plan.Expr) {
	set := max(g.relationsOf(columnsOf(p)), 1)
	switch {
	case set.isSingle() && g.attachmentOf(set) == nil:
		r := &g.relations[set.first()]
		r.node = filtered(r.node, []*plan.Expr{p})
		g.estimate(r.node)
	case isColumnEquality(p) && g.attachmentOf(set&-set) == nil && g.attachmentOf(set&(set-1)) == nil:
		g.equate(p.Args[0].Column, p.Args[1].Column)
	default:
		hashable := p.Kind == plan.Compare && (p.Op == plan.Equal || p.Op == plan.NotDistinct) &&
			g.relationsOf(columnsOf(p.Args[0]))&g.relationsOf(columnsOf(p.Args[1])) == 0
		g.predicates = append(g.predicates, joinPredicate{p, set, g.joinSelectivity(p, set, hashable)})
		g.connect(set, hashable)
	}
}

func (g *joinGraph) connect(set relationSet, hashable bool) {
	for rest := set; rest != 0; rest &= rest - 1 {
		r := &g.relations[rest.first()]
		r.neighbors |= set
		if hashable {
			r.hashable |= set
		}
	}
}

func (g *joinGraph) equate(a, b plan.ColumnID) {
	if into, from := g.classOf(a), g.classOf(b); into != from {
		g.classes[into].members = append(g.classes[into].members, g.classes[from].members...)
		g.classes[into].relations |= g.classes[from].relations
		g.classes = slices.Delete(g.classes, from, from+1)
	}
}

// classOf returns the index of a column's class, which it starts if need be.
func (g *joinGraph) classOf(c plan.ColumnID) int {
	for i, class := range g.classes {
		if slices.ContainsFunc(class.members, func(m classMember) bool { return m.column == c }) {
			return i
		}
	}
	member := classMember{c, 1 << g.owners[c], g.columnSpread(c)}
	g.classes = append(g.classes, equivalenceClass{[]classMember{member}, member.relation})
	return len(g.classes) - 1
}
