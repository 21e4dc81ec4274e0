package oltp

import (
	"math"
	"time"

	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// runChain runs a point statement. Columns live in the evaluator's row, each at its ID.
func (x *Executor) runChain(emit Emit) error {
	if err := x.startChain(); err != nil {
		return err
	}
	push := func() error {
		row, err := x.climb()
		if row == nil {
			return err
		}
		return emit(row)
	}
	if scan, ok := x.statement.leaf.(*plan.Scan); ok {
		return x.lookUp(scan, &x.eval, func(values []types.Value) error {
			if passes, err := x.load(scan, values); !passes {
				return err
			}
			return push()
		})
	}
	values := x.statement.leaf.(*plan.Values)
	for _, exprs := range values.Rows {
		if x.keep == 0 {
			break
		}
		if err := x.host.Interrupted(); err != nil {
			return err
		}
		if err := x.assign(values.Columns, exprs); err != nil {
			return err
		}
		if err := push(); err != nil {
			return err
		}
	}
	return nil
}

// runChainOnRange runs a chain over the rows of an ordered index. It reports false, having emitted nothing, if a scan is needed.
func (x *Executor) runChainOnRange(scan *plan.Scan, emit Emit) (bool, error) {
	if served, err := x.walkRange(scan, x.eval.Params); !served || err != nil {
		return false, err
	}
	if err := x.startChain(); err != nil {
		return true, err
	}
	if x.statement.sort != nil {
		return true, x.runSorted(scan, emit)
	}
	for i, width := 0, len(scan.Columns); i < x.walk.rows; i++ {
		x.show(scan.Columns, x.walk.values[i*width:])
		row, err := x.climb()
		if row != nil {
			err = emit(row)
		}
		if err != nil {
			return true, err
		}
	}
	return true, nil
}

func (x *Executor) startChain() (err error) {
	x.skip, x.keep = 0, math.MaxInt64
	if x.Actuals != nil {
		x.started = time.Now()
		plan.Walk(x.statement.Query.Root, func(node plan.Node) { x.Actuals[node] = plan.Actual{} })
	}
	for _, step := range x.statement.steps {
		if limit, ok := step.(*plan.Limit); ok {
			if x.skip, err = x.bound(limit.Offset, 0, "OFFSET", sqlstate.InvalidRowCountInOffset); err != nil {
				return err
			}
			x.keep, err = x.bound(limit.Count, math.MaxInt64, "LIMIT", sqlstate.InvalidRowCountInLimit)
		}
	}
	return err
}

func (x *Executor) bound(e *plan.Expr, absent int64, clause string, negative sqlstate.Code) (int64, error) {
	if e == nil {
		return absent, nil
	}
	v, err := x.eval.Eval(e)
	switch {
	case err != nil || v.Null:
		return absent, err
	case v.Word < 0:
		return 0, sqlstate.Errorf(negative, "%s must not be negative", clause)
	}
	return v.Word, nil
}

// load puts a scanned row in place and applies the scan's filters.
func (x *Executor) load(scan *plan.Scan, values []types.Value) (bool, error) {
	for i, id := range scan.Columns {
		x.eval.Row[id] = values[i]
	}
	return x.eval.Passes(scan.Filters)
}

func (x *Executor) assign(columns []plan.ColumnID, exprs []*plan.Expr) (err error) {
	for i, e := range exprs {
		if x.eval.Row[columns[i]], err = x.eval.Eval(e); err != nil {
			return err
		}
	}
	return nil
}

// climb takes the leaf's row up the chain. It returns the root's row, or nil if a step dropped it.
func (x *Executor) climb() ([]types.Value, error) { return x.climbFrom(x.statement.leaf) }

func (x *Executor) climbFrom(source plan.Node) ([]types.Value, error) {
	if x.keep == 0 {
		return nil, nil
	}
	x.countRow(source)
	if passes, err := x.pass(x.statement.steps); !passes {
		return nil, err
	}
	// Never nil, even without columns.
	x.root = resized(x.root, len(x.statement.root)+1)[:len(x.statement.root)]
	for i, id := range x.statement.root {
		x.root[i] = x.eval.Row[id]
	}
	return x.root, nil
}

// pass reports whether the evaluator's row gets through some steps.
func (x *Executor) pass(steps []plan.Node) (bool, error) {
	for _, step := range steps {
		switch n := step.(type) {
		case *plan.Project:
			if err := x.assign(n.Columns, n.Exprs); err != nil {
				return false, err
			}
		case *plan.Filter:
			if passes, err := x.eval.Passes(n.Predicates); !passes {
				return false, err
			}
		case *plan.Lock:
			for i := range n.Targets {
				if keep, err := x.LockRow(&n.Targets[i], x.eval.Row[n.Targets[i].RowID].Word); !keep || err != nil {
					return false, err
				}
			}
		case *plan.Limit:
			if x.skip > 0 {
				x.skip--
				return false, nil
			}
			x.keep--
		}
		x.countRow(step)
	}
	return true, nil
}

func (x *Executor) countRow(node plan.Node) {
	if x.Actuals != nil {
		x.Actuals[node] = plan.Actual{Rows: x.Actuals[node].Rows + 1, Milliseconds: time.Since(x.started).Seconds() * 1000}
	}
}
