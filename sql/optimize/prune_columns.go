package optimize

import (
	"slices"

	"ankerdb/sql/plan"
)

// pruneColumns drops the columns that nothing uses, and the nodes that are then left with nothing to do.
func (o *optimizer) pruneColumns() {
	q := o.query
	var p pruner
	q.Root = p.prune(q.Root, setOf(q.RootColumns()...))
	for i := range q.Computed {
		q.Computed[i].Root = p.prune(q.Computed[i].Root, setOf(q.Computed[i].Column))
	}
	for _, shared := range slices.Backward(o.shared) {
		p.pruneShared(shared)
	}
}

// pruner collects the readers of Shared subplans, which keep what any reader uses.
type pruner struct {
	readers []*plan.SharedScan
	read    columnSet
}

// pick returns the items at the positions. It does not write to the list.
func pick[T any](list []T, positions []int) []T {
	if len(positions) == len(list) {
		return list
	}
	picked := make([]T, len(positions))
	for i, position := range positions {
		picked[i] = list[position]
	}
	return picked
}

func positionsIn(columns []plan.ColumnID, used columnSet) []int {
	positions := make([]int, 0, len(columns))
	for i, c := range columns {
		if used.has(c) {
			positions = append(positions, i)
		}
	}
	return positions
}

func (p *pruner) pruneShared(shared *plan.Shared) {
	readers, _ := partition(p.readers, func(reader *plan.SharedScan) bool { return reader.Source == shared })
	var used columnSet
	for _, reader := range readers {
		used.add(pick(shared.Columns, positionsIn(reader.Columns, p.read))...)
	}
	kept := positionsIn(shared.Columns, used)
	for _, reader := range readers {
		reader.Columns = pick(reader.Columns, kept)
	}
	shared.Columns = pick(shared.Columns, kept)
	shared.Root = p.prune(shared.Root, used)
}

// prune may add to used. Columns that the node does not produce are ignored there.
func (p *pruner) prune(node plan.Node, used columnSet) plan.Node {
	switch n := node.(type) {
	case *plan.Scan:
		used.addNode(n)
		kept := positionsIn(n.Columns, used)
		n.Columns, n.Ordinals = pick(n.Columns, kept), pick(n.Ordinals, kept)
		return n
	case *plan.Values:
		kept := positionsIn(n.Columns, used)
		for i, row := range n.Rows {
			n.Rows[i] = pick(row, kept)
		}
		n.Columns = pick(n.Columns, kept)
		return n
	case *plan.SharedScan:
		p.readers = append(p.readers, n)
		p.read.add(pick(n.Columns, positionsIn(n.Columns, used))...)
	case *plan.SetOp:
		return p.pruneSetOp(n, used)
	case *plan.Project:
		if onlyPassesThrough := pruneProject(n, used); onlyPassesThrough {
			return p.prune(n.Input, setOf(n.Columns...))
		}
		used = nil
	case *plan.Aggregate:
		n.Calls, _ = partition(n.Calls, func(call plan.AggregateCall) bool { return used.has(call.Column) })
		if len(n.Keys)+len(n.Calls) == 0 {
			return oneRow()
		}
		used = nil
	case *plan.Sort:
		for _, key := range n.Keys {
			used.add(key.Column)
		}
	case *plan.Window:
		if n.Calls, _ = partition(n.Calls, func(call plan.WindowCall) bool { return used.has(call.Column) }); len(n.Calls) == 0 {
			return p.prune(n.Input, used)
		}
		used.add(n.Partition...)
		for _, key := range n.Order {
			used.add(key.Column)
		}
	case *plan.Lock:
		for _, target := range n.Targets {
			used.add(target.RowID)
		}
	case *plan.Recursive:
		n.Initial, n.Step = p.prune(n.Initial, setOf(n.InitialColumns...)), p.prune(n.Step, setOf(n.StepColumns...))
		return n
	case *plan.Join:
		if n.Kind == plan.Mark && !used.has(n.Mark) || n.Kind == plan.Left && !used.overlaps(outputOf(n.Right)) && matchesOnce(n) {
			return p.prune(n.Left, used)
		}
		used.addNode(n)
		n.Left, n.Right = p.prune(n.Left, slices.Clone(used)), p.prune(n.Right, used)
		return n
	}
	used.addNode(node)
	for _, input := range node.Inputs() {
		*input = p.prune(*input, used)
	}
	return node
}

// pruneProject keeps volatile expressions for their effects.
func pruneProject(n *plan.Project, used columnSet) (onlyPassesThrough bool) {
	kept := make([]int, 0, len(n.Columns))
	onlyPassesThrough = true
	for i, e := range n.Exprs {
		if used.has(n.Columns[i]) || e.IsVolatile() {
			kept = append(kept, i)
			onlyPassesThrough = onlyPassesThrough && isColumn(e) && e.Column == n.Columns[i]
		}
	}
	n.Columns, n.Exprs = pick(n.Columns, kept), pick(n.Exprs, kept)
	return onlyPassesThrough
}

// pruneSetOp narrows only UNION ALL, since the other operations compare whole rows.
func (p *pruner) pruneSetOp(n *plan.SetOp, used columnSet) plan.Node {
	if n.Kind != plan.Union || !n.All {
		used.add(n.Columns...)
	}
	kept := positionsIn(n.Columns, used)
	n.Columns = pick(n.Columns, kept)
	for b, branch := range n.Branches {
		n.BranchColumns[b] = pick(n.BranchColumns[b], kept)
		n.Branches[b] = p.prune(branch, setOf(n.BranchColumns[b]...))
	}
	return n
}
