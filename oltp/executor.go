package oltp

import (
	"slices"
	"time"

	"ankerdb/column"
	"ankerdb/mvcc"
	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
	"ankerdb/vmem"
)

// Emit takes a row, and does not keep the slice.
type Emit func(row []types.Value) error

// Host is the session that an Executor works for.
type Host interface {
	// RunVectorized delivers the rows of the plan's root.
	RunVectorized(s *Statement, params []types.Value, emit Emit) error
	Interrupted() error
}

// Executor runs one connection's statements, reusing its buffers.
type Executor struct {
	// Actuals, if not nil, receives the row counts of point statements.
	Actuals map[plan.Node]plan.Actual

	txn  *mvcc.Txn
	host Host
	// eval is for the statement, and rules for the expressions of a table's definition.
	eval, rules plan.Evaluator
	Deferral

	statement *Statement
	result    Emit
	count     int64
	started   time.Time
	// skip and keep are what is left of the chain's Limit.
	skip, keep int64

	// pending holds a write's rows until all are read, so that it never meets its own changes.
	pending                    []types.Value
	key, fetched, root, full   []types.Value
	returned, changed, linkKey []types.Value
	found                      []mvcc.RowID
	walk                       walk

	moved       []movedRow
	obligations []obligation
	// An upsert has inserted the rows from firstNew on, and updated those in touched.
	firstNew mvcc.RowID
	touched  map[mvcc.RowID]bool
	// ahead holds the rows of the queries that ran before the main one, and rewritten those that any of them has locked.
	ahead     []*column.RowSource
	rewritten map[tableRow]bool
	// firstOfParts is, for each table, the first row that any of them inserts.
	firstOfParts map[*mvcc.Table]mvcc.RowID

	// Method values allocate, so these are bound once.
	deliverRow, insertRow, modifyRow, deferRow Emit
}

// NewExecutor returns an executor for a connection's transactions.
func NewExecutor(txn *mvcc.Txn, env *builtin.Env, host Host) *Executor {
	x := &Executor{txn: txn, host: host, eval: plan.Evaluator{Env: env}, rules: plan.Evaluator{Env: env}}
	x.deliverRow, x.insertRow, x.modifyRow, x.deferRow = x.deliver, x.insert, x.modify, x.hold
	x.walk.Visit = x.visitWalked
	return x
}

// Run executes a statement, sends its result rows to emit, and returns the number of rows selected or written.
// It may return mvcc.ErrRestart, but only before it has emitted or written anything.
func (x *Executor) Run(s *Statement, params []types.Value, emit Emit) (_ int64, err error) {
	x.eval.Params = params
	defer x.forget()
	if len(s.before) == 0 {
		err = x.runPart(s, emit)
	} else {
		err = x.runInParts(s, emit)
	}
	if err == nil {
		err = x.settle()
	}
	return x.count, err
}

// runInParts runs a statement with writes in WITH. No part sees what another writes.
func (x *Executor) runInParts(s *Statement, emit Emit) error {
	var tables []*mvcc.Table
	x.rewritten, x.firstOfParts = map[tableRow]bool{}, map[*mvcc.Table]mvcc.RowID{}
	for _, relation := range s.Locked {
		table := relation.Stored().Table
		tables, x.firstOfParts[table] = append(tables, table), x.txn.NextRowID(table)
	}
	return x.txn.Frozen(tables, func() error {
		for _, part := range s.before {
			rows := &column.RowSource{}
			for _, field := range part.Query.Fields {
				rows.Types = append(rows.Types, field.Type)
			}
			x.ahead = append(x.ahead, rows)
			err := x.runPart(part, func(row []types.Value) (err error) {
				rows.Values, err = vmem.Append(rows.Values, kept(row)...)
				rows.Rows++
				return err
			})
			if err != nil {
				return err
			}
		}
		return x.runPart(s, emit)
	})
}

// IsInParts reports whether the running statement has writes in WITH.
func (x *Executor) IsInParts() bool { return x.rewritten != nil }

func (x *Executor) runPart(s *Statement, emit Emit) error {
	x.statement, x.result, x.count, x.pending = s, emit, 0, x.pending[:0]
	x.eval.Row = resized(x.eval.Row, len(s.Query.Columns))
	w := s.Query.Write
	if w != nil && w.OnConflict != nil {
		if x.firstNew = x.txn.NextRowID(s.target.table); x.IsInParts() {
			x.firstNew = x.firstOfParts[s.target.table]
		}
		clear(x.touched)
	}
	// Locking a row may restart the statement, so then no row goes anywhere before all are locked.
	switch {
	case w == nil && !s.locksRows:
		return x.produce(x.deliverRow)
	case w != nil && w.Kind == plan.Insert && !s.readsTarget && !s.locksRows:
		return x.produce(x.insertRow)
	}
	if err := x.produce(x.deferRow); err != nil {
		return err
	}
	if w != nil {
		return x.writePending()
	}
	for i, width := 0, len(s.root); i < int(x.count); i++ {
		if err := emit(x.pending[i*width : (i+1)*width]); err != nil {
			return err
		}
	}
	return nil
}

// LockRow locks a row for FOR UPDATE or FOR SHARE, and reports whether it stays in the result.
func (x *Executor) LockRow(lock *plan.LockTarget, id int64) (bool, error) {
	state, err := x.txn.LockRowAs(lock.Table.Stored().Table, mvcc.RowID(id), mvcc.LockMode(lock.Share), !lock.NoWait && !lock.SkipLocked)
	switch {
	case err != nil || state == mvcc.Unchanged:
		return true, err
	case state != mvcc.Busy:
		return false, x.txn.Restart()
	case lock.NoWait:
		return false, sqlstate.Errorf(sqlstate.LockNotAvailable, `could not obtain lock on row in relation "%s"`, lock.Table.Name)
	}
	return false, nil
}

// keptValues bounds the buffers that one statement leaves to the next.
const keptValues = 4096

func (x *Executor) forget() {
	if cap(x.pending) > keptValues {
		x.pending = nil
	}
	if len(x.touched) > keptValues {
		x.touched = nil
	}
	clear(x.pending) // its strings may be large
	x.moved, x.obligations, x.ahead, x.rewritten, x.firstOfParts = nil, nil, nil, nil, nil
	x.pending, x.statement, x.result, x.eval.Params = x.pending[:0], nil, nil, nil
}

func (x *Executor) produce(emit Emit) error {
	if s := x.statement; s.IsPoint() {
		return x.runChain(emit)
	} else if scan, ok := s.leaf.(*plan.Scan); ok && scan.Range != nil {
		if served, err := x.runChainOnRange(scan, emit); served || err != nil {
			return err
		}
	}
	return x.host.RunVectorized(x.statement, x.eval.Params, emit)
}

func (x *Executor) deliver(row []types.Value) error {
	x.count++
	return x.result(row)
}

func (x *Executor) hold(row []types.Value) (err error) {
	x.count++
	x.pending, err = vmem.Append(x.pending, row...)
	return err
}

func resized(buffer []types.Value, n int) []types.Value { return slices.Grow(buffer[:0], n)[:n] }
