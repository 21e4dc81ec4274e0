package oltp

import (
	"slices"
	"strings"

	"ankerdb/column"
	"ankerdb/sql/plan"
	"ankerdb/types"
)

// lookUp visits each row that has one of the scan's keys, once.
func (x *Executor) lookUp(scan *plan.Scan, eval *plan.Evaluator, visit Emit) (err error) {
	stored := scan.Table.Stored()
	index := stored.Indexes[scan.Lookup.Key]
	x.key, x.fetched, x.found = resized(x.key, len(index.Columns)), resized(x.fetched, len(scan.Ordinals)), x.found[:0]
	for _, tuple := range scan.Lookup.Tuples {
		for i, e := range tuple {
			if x.key[i], err = eval.Eval(e); err != nil {
				return err
			}
		}
		id, found := x.txn.Lookup(stored.Table, index, x.key, scan.Ordinals, x.fetched)
		if !found || slices.Contains(x.found, id) {
			continue
		}
		x.found = append(x.found, id)
		if err := visit(x.fetched); err != nil {
			return err
		}
	}
	return nil
}

// Fetch returns the rows of a scan with a Lookup as a source for the vectorized executor.
func (x *Executor) Fetch(scan *plan.Scan, params []types.Value) (column.Source, error) {
	source := &column.RowSource{}
	for _, id := range scan.Columns {
		source.Types = append(source.Types, x.statement.Query.Columns[id].Type)
	}
	return source, x.lookUp(scan, &plan.Evaluator{Env: x.eval.Env, Params: params}, func(values []types.Value) error {
		source.Values, source.Rows = append(source.Values, values...), source.Rows+1
		return nil
	})
}

// LockScan takes the precision lock of a scan without a Lookup, if the transaction needs one.
func (x *Executor) LockScan(scan *plan.Scan, params []types.Value) {
	if !x.txn.RecordsReads() {
		return
	}
	// The lock outlives the statement, and with it the client's buffers and the session's settings.
	env := *x.eval.Env
	eval := plan.Evaluator{Env: &env, Params: slices.Clone(params)}
	for i := range eval.Params {
		eval.Params[i].Bytes = strings.Clone(params[i].Bytes)
	}
	filters := slices.DeleteFunc(slices.Clone(scan.Filters), (*plan.Expr).IsVolatile)
	columns := len(x.statement.Query.Columns)
	x.txn.RecordScan(scan.Table.Stored().Table, scan.Ordinals, func(values []types.Value) bool {
		eval.Row = resized(eval.Row, columns)
		for i, id := range scan.Columns {
			eval.Row[id] = values[i]
		}
		passes, err := eval.Passes(filters)
		return passes || err != nil
	})
}
