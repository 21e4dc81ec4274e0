package olap

import (
	"slices"

	"ankerdb/column"
	"ankerdb/olap/keys"
	"ankerdb/olap/vector"
	"ankerdb/sql/plan"
)

// A Recursive is the source of one pipeline, inside which a forked run computes the rounds. That run's memory is
// released after each round. What does not depend on a work table is computed once, in a fork that lasts.

// settlingRounds is the number of rounds after which a recursion counts as deep. Its joins then hold their invariant
// side in memory, whichever side the plan chose.
const settlingRounds = 4

// recursion is the state of a running Recursive.
type recursion struct {
	node *plan.Recursive
	// outer is the recursion in whose step this one runs, or nil.
	outer  *recursion
	rounds int
	// streams tells that the step keeps no state, so that one pipeline can carry many rounds.
	streams bool
	// work holds the last round's new rows, and found collects the current round's.
	work, found *vector.Store
	// keepNew moves the new rows of found to work, for UNION. deliver pushes work to the nodes above.
	keepNew, deliver func()
}

func (r *run) recursive(n *plan.Recursive, out consumer) {
	r.driveAlone(out, func(w *worker, push sink) {
		c := &recursion{
			node: n, outer: r.recursion,
			work: vector.NewStore(&r.arena, n.StepColumns), found: vector.NewStore(&r.arena, n.InitialColumns),
		}
		read := newColumnReader(&w.pool, n.Columns)
		c.deliver = func() { r.pushStore(c.work, read, push) }
		if !n.All {
			c.keepNew = r.deduplicator(c, &w.pool)
		}
		round := r.fork()
		defer round.release()
		round.recursion = c
		round.produce(n.Initial, demand{}.using(n.InitialColumns...), collector(c.found))
		d := demand{}.using(n.StepColumns...)
		for !out.isSatisfied() && c.advance() {
			round.reclaim()
			c.streams = c.streams || c.rounds == settlingRounds && r.streams(n.Step)
			round.produce(n.Step, d, collector(c.found))
		}
	})
}

// advance ends a round. It delivers the new rows, and reports whether there were any.
func (c *recursion) advance() bool {
	if c.node.All {
		*c.work, *c.found = *c.found, *c.work
	} else {
		c.keepNew()
	}
	c.found.Clear()
	c.found.IDs = c.node.StepColumns
	c.rounds++
	c.deliver()
	return c.work.Rows > 0
}

func (r *run) deduplicator(c *recursion, pool *vector.Pool) func() {
	ids := c.node.Columns
	seen := keys.NewTable(&r.arena, r.kindsOf(ids))
	inserter, numbers, columns := seen.NewInserter(pool), pool.Positions(), make([]*vector.Vector, len(ids))
	read, subset := newColumnReader(pool, ids), vector.NewSubset(pool)
	var fresh vector.Mask
	keep := func(b *vector.Batch) {
		for i, id := range ids {
			columns[i] = b.Column(id)
		}
		next := uint32(seen.Len())
		inserter.Insert(columns, numbers[:b.Rows])
		fresh = vector.Mask{}
		for row, number := range numbers[:b.Rows] {
			if number == next {
				fresh.Set(row)
				next++
			}
		}
		if b = subset.Where(b, &fresh); b != nil {
			c.work.Append(b)
		}
	}
	c.work.IDs = ids
	return func() {
		c.work.Clear()
		r.pushStore(c.found, read, keep)
	}
}

func (r *run) pushStore(store *vector.Store, read columnReader, push sink) {
	for from := 0; from < store.Rows; from += vector.Size {
		r.poll()
		push(read(store, from))
	}
}

func (r *run) workScan(n *plan.WorkScan, out consumer) {
	c := r.recursion
	for c.node.Work != n.Work {
		c = c.outer
	}
	if !c.streams || c.work.Rows > column.MorselRows {
		r.readStore(c.work, n.Columns, out)
		return
	}
	r.driveAlone(out, func(w *worker, push sink) {
		read := newColumnReader(&w.pool, n.Columns)
		r.pushStore(c.work, read, push)
		for c.found.Rows <= column.MorselRows && c.advance() {
			r.pushStore(c.work, read, push)
		}
	})
}

// streams reports whether a deep recursion's step turns each batch of the work table into rows at once.
func (r *run) streams(node plan.Node) bool {
	switch n := node.(type) {
	case *plan.WorkScan:
		return true
	case *plan.Filter:
		return r.streams(n.Input)
	case *plan.Project:
		return r.streams(n.Input)
	case *plan.Expand:
		return r.streams(n.Input)
	case *plan.Join:
		return n.Kind != plan.Full && !r.varies(n.Right) && r.streams(n.Left) ||
			n.Kind == plan.Inner && !r.varies(n.Left) && r.streams(n.Right)
	}
	return false
}

// varies reports whether a tree reads the work table of a Recursive above it.
func (r *run) varies(node plan.Node) bool { return len(r.workTablesOf(node)) > 0 }

func (r *run) workTablesOf(node plan.Node) []*plan.WorkTable {
	tables, known := r.root.workTables[node]
	if known {
		return tables
	}
	for _, input := range node.Inputs() {
		tables = append(tables, r.workTablesOf(*input)...)
	}
	switch n := node.(type) {
	case *plan.WorkScan:
		tables = append(tables, n.Work)
	case *plan.SharedScan:
		tables = r.workTablesOf(n.Source.Root)
	case *plan.Recursive:
		tables = slices.DeleteFunc(tables, func(t *plan.WorkTable) bool { return t == n.Work })
	}
	remember(&r.root.workTables, node, tables)
	return tables
}

// remember adds to a map that is made on first use.
func remember[K comparable, V any](m *map[K]V, key K, value V) {
	if *m == nil {
		*m = map[K]V{}
	}
	(*m)[key] = value
}
