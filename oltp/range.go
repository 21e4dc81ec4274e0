package oltp

import (
	"math"
	"slices"

	"ankerdb/mvcc"
	"ankerdb/sql/plan"
	"ankerdb/types"
)

// longestWalk is the number of rows after which a scan is the better way, whatever the planner expected.
const longestWalk = 16384

// walk is the state of a pass over an ordered index, which collects the rows that pass a scan's filters.
type walk struct {
	mvcc.Walk
	scan   *plan.Scan
	eval   plan.Evaluator
	values []types.Value
	// wanted is how many more rows are needed in the index's order.
	rows, visited int
	wanted        int64
	err           error
}

// walkRange fills x.walk for a scan with a Range. It reports false if the table has to be scanned.
func (x *Executor) walkRange(scan *plan.Scan, params []types.Value) (served bool, err error) {
	w, r := &x.walk, scan.Range
	w.eval.Env, w.eval.Params, w.eval.Row = x.eval.Env, params, resized(w.eval.Row, len(x.statement.Query.Columns))
	w.scan, w.values, w.rows, w.visited, w.err = scan, w.values[:0], 0, 0, nil
	w.Order, w.Backward, w.Ordinals, w.Prefix = x.statement.orders[scan], r.Backward, scan.Ordinals, w.Prefix[:0]
	value := func(e *plan.Expr) types.Value {
		if e == nil || err != nil {
			return types.Null
		}
		var v types.Value
		v, err = w.eval.Eval(e)
		return v
	}
	for _, e := range r.Prefix {
		w.Prefix = append(w.Prefix, value(e))
	}
	w.Low, w.High, w.wanted = value(r.Low), value(r.High), math.MaxInt64
	if limit := value(r.Limit); !limit.Null {
		w.wanted = limit.Word
	}
	// A bound that cannot be computed is left to the filters, which may never need it.
	if err != nil || slices.ContainsFunc(w.Prefix, isNull) {
		return err == nil, nil
	}
	w.Predicate = x.predicateOf(scan, params)
	if served, err = x.txn.Walk(scan.Table.Stored().Table, &w.Walk); err == nil {
		err = w.err
	}
	return served && w.visited <= longestWalk, err
}

func (x *Executor) visitWalked(_ mvcc.RowID, values []types.Value, inOrder bool) bool {
	w := &x.walk
	if w.visited++; w.visited > longestWalk || w.err != nil {
		return false
	}
	for i, id := range w.scan.Columns {
		w.eval.Row[id] = values[i]
	}
	var passes bool
	if passes, w.err = w.eval.Passes(w.scan.Filters); !passes {
		return w.err == nil
	}
	if w.values, w.rows = append(w.values, values...), w.rows+1; inOrder {
		w.wanted--
	}
	// The index's later columns do not keep the rows that tie in the first ones together, but any of those will do.
	return w.wanted > 0
}
