package oltp

import (
	"slices"
	"time"

	"ankerdb/mvcc"
	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/types"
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
	eval plan.Evaluator

	statement *Statement
	result    Emit
	count     int64
	started   time.Time
	// skip and keep are what is left of the chain's Limit.
	skip, keep int64

	// pending holds a write's rows until all are read, so that it never meets its own changes.
	pending                  []types.Value
	key, fetched, root, full []types.Value
	returned                 []types.Value
	found                    []mvcc.RowID

	// Method values allocate, so these are bound once.
	deliverRow, insertRow, deferRow Emit
}

// NewExecutor returns an executor for a connection's transactions.
func NewExecutor(txn *mvcc.Txn, env *builtin.Env, host Host) *Executor {
	x := &Executor{txn: txn, host: host, eval: plan.Evaluator{Env: env}}
	x.deliverRow, x.insertRow, x.deferRow = x.deliver, x.insert, x.hold
	return x
}

// Run executes a statement, sends its result rows to emit, and returns the number of rows selected or written.
// It may return mvcc.ErrRestart, but only before it has emitted or written anything.
func (x *Executor) Run(s *Statement, params []types.Value, emit Emit) (int64, error) {
	x.statement, x.result, x.count = s, emit, 0
	x.eval.Params, x.eval.Row = params, resized(x.eval.Row, len(s.Query.Columns))
	defer x.forget()
	var err error
	switch w := s.Query.Write; {
	case w == nil:
		err = x.produce(x.deliverRow)
	case w.Kind == plan.Insert && !s.readsTarget:
		err = x.produce(x.insertRow)
	default:
		if err = x.produce(x.deferRow); err == nil {
			err = x.writePending()
		}
	}
	return x.count, err
}

// keptValues bounds the buffers that one statement leaves to the next.
const keptValues = 4096

func (x *Executor) forget() {
	if cap(x.pending) > keptValues {
		x.pending = nil
	}
	x.pending, x.statement, x.result, x.eval.Params = x.pending[:0], nil, nil, nil
}

func (x *Executor) produce(emit Emit) error {
	if x.statement.IsPoint() {
		return x.runChain(emit)
	}
	return x.host.RunVectorized(x.statement, x.eval.Params, emit)
}

func (x *Executor) deliver(row []types.Value) error {
	x.count++
	return x.result(row)
}

func (x *Executor) hold(row []types.Value) error {
	x.count++
	x.pending = append(x.pending, row...)
	return nil
}

func resized(buffer []types.Value, n int) []types.Value { return slices.Grow(buffer[:0], n)[:n] }
