// Package optimize rewrites a bound query into one that is cheap to run.
//
// It is a flat list of passes, one in each file. Every pass keeps the query's answer, and statistics
// only ever choose among plans that are all correct, because a plan is cached and outlives them.
// The result holds no subquery and no lateral join, and every node has an estimate.
//
// The passes rely on one property of column IDs: where a column passes through a node under its own ID,
// it keeps its value, unless an outer join makes it NULL.
package optimize

import (
	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
)

// passes run in this order. Columns are pruned twice: first to clear the way for join ordering,
// and then to drop what the later passes left unused.
var passes = []func(*optimizer){
	(*optimizer).simplifyExpressions,
	(*optimizer).decorrelate,
	(*optimizer).inlineShared,
	(*optimizer).mergeProjects,
	(*optimizer).reduceOuterJoins,
	(*optimizer).pushPredicates,
	(*optimizer).dropSorts,
	(*optimizer).pruneColumns,
	(*optimizer).aggregateEarly,
	(*optimizer).reduceAggregates,
	(*optimizer).chooseIndexes,
	(*optimizer).orderJoins,
	(*optimizer).chooseRanges,
	(*optimizer).pruneColumns,
}

// optimizer is the state of one run.
type optimizer struct {
	query *plan.Query
	// shared lists the Shared subplans, each after those that it reads. It is set by decorrelate.
	shared []*plan.Shared
	// unnested holds the Shared subplans that are known to be free of subqueries.
	unnested map[*plan.Shared]bool
	estimator
	// err ends the run after the current pass.
	err error
}

// Query rewrites q in place. Plans are cached, so env only serves estimates and tells when to stop.
func Query(q *plan.Query, env *builtin.Env) (err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case interruption:
			err = cause.error
		default:
			panic(cause)
		}
	}()
	for _, before := range q.Before {
		if err := Query(before, env); err != nil {
			return err
		}
	}
	o := &optimizer{query: q, estimator: estimator{env: env}}
	for _, pass := range passes {
		if pass(o); o.err != nil {
			return o.err
		}
	}
	return nil
}

type interruption struct{ error }

// poll unwinds the run if the statement must stop.
func (o *optimizer) poll() {
	if err := o.env.Interrupted(); err != nil {
		panic(interruption{err})
	}
}

func (o *optimizer) fail(err error) {
	if o.err == nil {
		o.err = err
	}
}

// rewriteRoots replaces the root of each of the query's trees, a Shared subplan before its readers.
func (o *optimizer) rewriteRoots(rewrite func(plan.Node) plan.Node) {
	for _, shared := range o.shared {
		shared.Root = rewrite(shared.Root)
	}
	for i := range o.query.Computed {
		o.query.Computed[i].Root = rewrite(o.query.Computed[i].Root)
	}
	o.query.Root = rewrite(o.query.Root)
}

// rewriteNodes replaces every node of the query, inputs first.
func (o *optimizer) rewriteNodes(rewrite func(plan.Node) plan.Node) {
	polling := func(node plan.Node) plan.Node {
		o.poll()
		return rewrite(node)
	}
	o.rewriteRoots(func(root plan.Node) plan.Node { return bottomUp(root, polling) })
}

func bottomUp(n plan.Node, rewrite func(plan.Node) plan.Node) plan.Node {
	for _, input := range n.Inputs() {
		*input = bottomUp(*input, rewrite)
	}
	return rewrite(n)
}
