package oltp

import (
	"slices"

	"ankerdb/column"
	"ankerdb/mvcc"
	"ankerdb/sql/plan"
	"ankerdb/types"
	"ankerdb/vmem"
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
		if scan.Lookup.Array != nil {
			return x.lookUpElements(scan, slices.Index(tuple, scan.Lookup.Array), visit)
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

// lookUpElements tries each element of the array that x.key holds at one place.
func (x *Executor) lookUpElements(scan *plan.Scan, place int, visit Emit) error {
	array := x.key[place]
	if array.Null {
		return nil
	}
	stored, key, seen := scan.Table.Stored(), slices.Clone(x.key), map[mvcc.RowID]bool{}
	for key[place] = range types.ArrayElements(array) {
		id, found := x.txn.Lookup(stored.Table, stored.Indexes[scan.Lookup.Key], key, scan.Ordinals, x.fetched)
		if !found || seen[id] {
			continue
		}
		seen[id] = true
		if err := visit(x.fetched); err != nil {
			return err
		}
	}
	return nil
}

// Fetch returns the rows of a scan as a source for the vectorized executor, or nil if they have to come from the table's columns.
func (x *Executor) Fetch(scan *plan.Scan, params []types.Value) (*column.RowSource, error) {
	if returned, ok := scan.Table.Data.(plan.Returned); ok {
		rows := x.ahead[returned.Index]
		source := x.NewSource(scan)
		for i := range rows.Rows {
			source.Values, source.Rows = pick(source.Values, rows.Values[i*len(rows.Types):], scan.Ordinals), source.Rows+1
		}
		return source, nil
	}
	if scan.Range != nil {
		if served, err := x.walkRange(scan, params); !served || err != nil {
			return nil, err
		}
		source := x.NewSource(scan)
		source.Values, source.Rows = slices.Clone(x.walk.values), x.walk.rows
		return source, nil
	}
	if scan.Lookup == nil {
		return nil, nil
	}
	source := x.NewSource(scan)
	return source, x.lookUp(scan, &plan.Evaluator{Env: x.eval.Env, Params: params}, func(values []types.Value) error {
		var err error
		source.Values, err = vmem.Append(source.Values, values...)
		source.Rows++
		return err
	})
}

// NewSource returns an empty source with a scan's columns.
func (x *Executor) NewSource(scan *plan.Scan) *column.RowSource {
	source := &column.RowSource{Types: make([]types.Type, len(scan.Columns))}
	for i, id := range scan.Columns {
		source.Types[i] = x.statement.Query.Columns[id].Type
	}
	return source
}

// LockScan takes the precision lock of a scan of a whole table, if the transaction needs one.
func (x *Executor) LockScan(scan *plan.Scan, params []types.Value) {
	if predicate := x.predicateOf(scan, params); predicate != nil {
		x.txn.RecordScan(scan.Table.Stored().Table, scan.Ordinals, predicate)
	}
}

// predicateOf returns a scan's filters as a precision lock, or nil if the transaction needs none.
func (x *Executor) predicateOf(scan *plan.Scan, params []types.Value) mvcc.Predicate {
	if !x.txn.RecordsReads() {
		return nil
	}
	// The lock outlives the statement, and with it the client's buffers and the session's settings.
	env := *x.eval.Env
	eval := plan.Evaluator{Env: &env, Params: kept(params)}
	filters := slices.DeleteFunc(slices.Clone(scan.Filters), (*plan.Expr).IsVolatile)
	columns := len(x.statement.Query.Columns)
	return func(values []types.Value) bool {
		eval.Row = resized(eval.Row, columns)
		for i, id := range scan.Columns {
			eval.Row[id] = values[i]
		}
		passes, err := eval.Passes(filters)
		return passes || err != nil
	}
}
