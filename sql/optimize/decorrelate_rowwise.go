package optimize

import (
	"slices"

	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// isRowwise reports whether a tree reads no rows but only computes them, as a function in FROM does.
// On the right of a lateral join it needs no domain, since it can be stacked on the left side.
func isRowwise(node plan.Node) bool {
	switch n := node.(type) {
	case *plan.Values:
		return len(n.Rows) == 1
	case *plan.Series:
		return true
	case *plan.Filter, *plan.Project, *plan.Expand:
		return isRowwise(*n.Inputs()[0])
	}
	return false
}

// applyRowwise pairs each row of outer with the rows that a rowwise tree gives for it.
func (o *optimizer) applyRowwise(node, outer plan.Node) plan.Node {
	switch n := node.(type) {
	case *plan.Series:
		return seriesAsExpand(n, outer)
	case *plan.Values:
		return o.applyRowwise(&plan.Project{Columns: n.Columns, Exprs: n.Rows[0]}, outer)
	case *plan.Project:
		project := o.passing(outer, outer.Output())
		for i, c := range n.Columns {
			if !slices.Contains(project.Columns, c) {
				addOutput(project, c, n.Exprs[i])
			}
		}
		if n.Input != nil {
			project.Input = o.applyRowwise(n.Input, outer)
		}
		return project
	}
	input := node.Inputs()[0]
	*input = o.applyRowwise(*input, outer)
	return node
}

// seriesAsExpand computes a series for each row of input, so that its bounds may use columns.
func seriesAsExpand(n *plan.Series, input plan.Node) *plan.Expand {
	step := n.Step
	if step == nil {
		step = oneExpr
	}
	function := &builtin.Function{
		Name: "generate_series", Args: []types.Type{n.Start.Type, n.Stop.Type, step.Type}, Result: n.Start.Type, Rows: countSeries,
	}
	return &plan.Expand{Input: input, Calls: []plan.SetCall{{Func: function, Args: []*plan.Expr{n.Start, n.Stop, step}, Columns: n.Output()}}}
}

func countSeries(_ *builtin.Env, args []types.Value, emit func([]types.Value) error) error {
	next, stop, step := args[0].Word, args[1].Word, args[2].Word
	if step == 0 {
		return sqlstate.Errorf(sqlstate.InvalidParameterValue, "step size cannot equal zero")
	}
	for ; next == stop || next < stop == (step > 0); next += step {
		if err := emit([]types.Value{types.NewWord(next)}); err != nil {
			return err
		}
		if overflows := next+step < next == (step > 0); overflows {
			break
		}
	}
	return nil
}
