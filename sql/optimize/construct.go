package optimize

import (
	"slices"

	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/types"
)

func filtered(input plan.Node, predicates []*plan.Expr) plan.Node {
	if len(predicates) == 0 {
		return input
	}
	return &plan.Filter{Input: input, Predicates: predicates}
}

func oneRow() *plan.Values {
	return &plan.Values{NodeInfo: plan.NodeInfo{Estimate: 1}, Rows: [][]*plan.Expr{nil}}
}

func (o *optimizer) refs(columns []plan.ColumnID) []*plan.Expr {
	exprs := make([]*plan.Expr, len(columns))
	for i, c := range columns {
		exprs[i] = o.query.Ref(c)
	}
	return exprs
}

// twin makes a new column with the name and type of another.
func (o *optimizer) twin(c plan.ColumnID) plan.ColumnID {
	info := o.query.Columns[c]
	return o.query.NewColumn(info.Name, info.Type)
}

func (o *optimizer) twins(columns []plan.ColumnID) []plan.ColumnID {
	result := make([]plan.ColumnID, len(columns))
	for i, c := range columns {
		result[i] = o.twin(c)
	}
	return result
}

// passing makes a Project that passes the columns through.
func (o *optimizer) passing(input plan.Node, columns []plan.ColumnID) *plan.Project {
	return &plan.Project{Input: input, Columns: slices.Clone(columns), Exprs: o.refs(columns)}
}

func addOutput(p *plan.Project, column plan.ColumnID, e *plan.Expr) {
	p.Columns, p.Exprs = append(slices.Clip(p.Columns), column), append(slices.Clip(p.Exprs), e)
}

// extend adds a computed column to a node's output.
func (o *optimizer) extend(input plan.Node, name string, e *plan.Expr) (plan.Node, *plan.Expr) {
	project, column := o.passing(input, input.Output()), o.query.NewColumn(name, e.Type)
	addOutput(project, column, e)
	return project, o.query.Ref(column)
}

// grouping makes an Aggregate whose keys are columns that keep their IDs.
func (o *optimizer) grouping(input plan.Node, keys []plan.ColumnID) *plan.Aggregate {
	return &plan.Aggregate{Input: input, KeyColumns: slices.Clone(keys), Keys: o.refs(keys)}
}

// addKey makes an Aggregate group by e too, and returns a reference to that key.
func (o *optimizer) addKey(n *plan.Aggregate, e *plan.Expr) *plan.Expr {
	if i := slices.IndexFunc(n.Keys, e.Equals); i >= 0 {
		return o.query.Ref(n.KeyColumns[i])
	}
	column := e.Column
	if !isColumn(e) {
		column = o.query.NewColumn("key", e.Type)
	}
	n.KeyColumns, n.Keys = append(slices.Clip(n.KeyColumns), column), append(slices.Clip(n.Keys), e)
	return o.query.Ref(column)
}

// addCall adds a call of a built-in aggregate and returns a reference to its result.
func (o *optimizer) addCall(n *plan.Aggregate, name string, args ...*plan.Expr) *plan.Expr {
	argTypes := make([]types.Type, len(args))
	for i, arg := range args {
		argTypes[i] = arg.Type
	}
	function, err := builtin.ResolveAggregate(name, argTypes)
	if err != nil {
		o.fail(err)
		return args[0]
	}
	column := o.query.NewColumn(name, function.Result)
	n.Calls = append(slices.Clip(n.Calls), plan.AggregateCall{Column: column, Func: function, Args: args})
	return o.query.Ref(column)
}

// orEmptyResult gives a call's result where an outer join found no group for it: 0 for a count, otherwise NULL.
func orEmptyResult(function *builtin.Aggregate, result *plan.Expr) *plan.Expr {
	accumulator := function.New()
	if empty, err := accumulator.Result(); err == nil && !empty.Null {
		return newCoalesce(result, plan.NewConst(result.Type, empty))
	}
	return result
}

// share prepares a tree without subqueries or outer references for being read again, by copying the result.
// It moves the tree into a Shared subplan, with new columns so that the reader that it returns can stand in for it.
// A tree that changes with each round of a recursion stays as it is, and is computed once for each copy.
func (o *optimizer) share(name string, n plan.Node) plan.Node {
	if plan.ReadsWorkTable(n) {
		return n
	}
	root := o.copyNode(n, nil)
	source := &plan.Shared{Name: name, Root: root, Columns: slices.Clone(root.Output())}
	o.markUnnested(source)
	return &plan.SharedScan{Source: source, Columns: slices.Clone(n.Output())}
}

// matching pairs two lists of columns so that NULL matches NULL. The first list belongs to the node.
func (o *optimizer) matching(n plan.Node, columns, others []plan.ColumnID) []*plan.Expr {
	conditions := make([]*plan.Expr, len(columns))
	for i, c := range columns {
		op := plan.NotDistinct
		if columnNotNull(n, c) {
			op = plan.Equal
		}
		conditions[i] = plan.NewCompare(op, o.query.Ref(c), o.query.Ref(others[i]))
	}
	return conditions
}
