package oltp

import (
	"slices"

	"ankerdb/sql/plan"
	"ankerdb/types"
	"ankerdb/vmem"
)

// runSorted runs a chain with a Sort over the walked rows, which are few.
func (x *Executor) runSorted(scan *plan.Scan, emit Emit) error {
	s := x.statement
	rows, err := x.rowsToSort(scan)
	if err != nil {
		return err
	}
	slices.SortStableFunc(rows, func(a, b []types.Value) int {
		for _, key := range s.sort.Keys {
			i := slices.Index(s.sorted, key.Column)
			if order := compareInOrder(s.Query.Columns[key.Column].Type.ID, key, a[i], b[i]); order != 0 {
				return order
			}
		}
		return 0
	})
	for _, values := range rows {
		x.show(s.sorted, values)
		row, err := x.climbFrom(s.sort)
		if row != nil {
			err = emit(row)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (x *Executor) rowsToSort(scan *plan.Scan) ([][]types.Value, error) {
	s := x.statement
	if x.keep == 0 {
		return nil, nil
	}
	values, err := vmem.Grow([]types.Value(nil), x.walk.rows*len(s.sorted))
	if err != nil {
		return nil, err
	}
	rows := make([][]types.Value, 0, x.walk.rows)
	for i := range x.walk.rows {
		if err := x.host.Interrupted(); err != nil {
			return nil, err
		}
		x.show(scan.Columns, x.walk.values[i*len(scan.Columns):])
		x.countRow(scan)
		if passes, err := x.pass(s.unsorted); err != nil {
			return nil, err
		} else if !passes {
			continue
		}
		for _, id := range s.sorted {
			values = append(values, x.eval.Row[id])
		}
		rows = append(rows, values[len(values)-len(s.sorted):])
	}
	return rows, nil
}

func compareInOrder(t types.ID, key plan.SortKey, a, b types.Value) int {
	switch {
	case a.Null && b.Null:
		return 0
	case a.Null != b.Null && a.Null == key.NullsFirst:
		return -1
	case a.Null != b.Null:
		return 1
	case key.Descending:
		return types.Compare(t, b, a)
	}
	return types.Compare(t, a, b)
}
