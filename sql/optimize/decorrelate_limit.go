package optimize

import (
	"slices"

	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

var bigint = types.Of(types.Int8)

// withinLimit tells from a row's number, a count and an offset whether a Limit keeps the row.
var withinLimit = &builtin.Function{
	Name: "within_limit", Args: []types.Type{bigint, bigint, bigint}, Result: types.Of(types.Bool), AcceptsNull: true,
	Eval: func(_ *builtin.Env, args []types.Value) (types.Value, error) {
		number, count, offset := args[0].Word, args[1], args[2]
		switch {
		case !offset.Null && offset.Word < 0:
			return types.Null, sqlstate.Errorf(sqlstate.InvalidRowCountInOffset, "OFFSET must not be negative")
		case !count.Null && count.Word < 0:
			return types.Null, sqlstate.Errorf(sqlstate.InvalidRowCountInLimit, "LIMIT must not be negative")
		case !offset.Null:
			number -= offset.Word
		}
		return types.NewBool(number > 0 && (count.Null || number <= count.Word)), nil
	},
}

// joinLimit numbers the rows for each value of the domain, and keeps those whose numbers are wanted.
func (d domain) joinLimit(n *plan.Limit) (plan.Node, []plan.ColumnID) {
	if count, known := constantCount(n); known && count > 0 && n.Offset == nil && d.hasOneRowAtMost(n.Input) {
		return d.join(n.Input)
	}
	// Only the rows that are kept may be computed or locked.
	switch below := n.Input.(type) {
	case *plan.Project:
		n.Input, below.Input = below.Input, n
		return d.join(below)
	case *plan.Lock:
		if skipsRows(below) {
			d.fail(sqlstate.Unsupported("SKIP LOCKED with LIMIT in a correlated subquery"))
		}
		n.Input, below.Input = below.Input, n
		return d.join(below)
	}
	rows, columns := d.join(n.Input)
	order := d.exposeOrder(rows)
	if sort, ok := rows.(*plan.Sort); ok {
		rows = sort.Input
	}
	number := d.query.NewColumn("row_number", bigint)
	call := plan.WindowCall{Column: number, Name: "row_number", Frame: plan.Frame{End: plan.FrameBound{Kind: plan.CurrentRow}}}
	numbered := &plan.Window{Input: rows, Partition: columns, Order: order, Calls: []plan.WindowCall{call}}
	kept := filtered(numbered, []*plan.Expr{plan.NewCall(withinLimit, d.query.Ref(number), orNull(n.Count), orNull(n.Offset))})
	d.bind(kept, columns)
	return sorted(kept, []plan.SortKey{{Column: number}}), columns
}

func orNull(count *plan.Expr) *plan.Expr {
	if count == nil {
		return nullOf(bigint)
	}
	return count
}

func skipsRows(n *plan.Lock) bool {
	return slices.ContainsFunc(n.Targets, func(target plan.LockTarget) bool { return target.SkipLocked })
}

// hasOneRowAtMost reports whether that is so of a tree for each value of the domain.
func (d domain) hasOneRowAtMost(n plan.Node) bool {
	if project, ok := n.(*plan.Project); ok {
		return d.hasOneRowAtMost(project.Input)
	}
	rows, conditions, ok := d.pullUp(n, setOf(d.outer...))
	return isUnique(n, nil) || ok && matchesOnce(&plan.Join{Left: &plan.Values{Columns: d.outer}, Right: rows, Conditions: conditions})
}

// exposeOrder returns the order that a tree's rows are known to have, and makes the tree produce its columns.
func (o *optimizer) exposeOrder(node plan.Node) []plan.SortKey {
	switch n := node.(type) {
	case *plan.Sort:
		return n.Keys
	case *plan.Filter, *plan.Limit, *plan.Lock:
		return o.exposeOrder(*n.Inputs()[0])
	case *plan.Project:
		order := o.exposeOrder(n.Input)
		for _, key := range order {
			if !slices.Contains(n.Columns, key.Column) {
				addOutput(n, key.Column, o.query.Ref(key.Column))
			}
		}
		return order
	}
	return nil
}

func sorted(input plan.Node, order []plan.SortKey) plan.Node {
	if len(order) == 0 {
		return input
	}
	return &plan.Sort{Input: input, Keys: order}
}
