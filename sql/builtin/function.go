// Package builtin defines each function, operator, cast and aggregate once, for both executors,
// and resolves overloads as PostgreSQL does. A tuned kernel must agree with the definition here.
package builtin

import (
	"time"

	"ankerdb/types"
)

// Env is what a function may know of the statement that calls it.
type Env struct {
	Zone *time.Location
	// TransactionStart and StatementStart are timestamptz words.
	TransactionStart, StatementStart int64
	Session                          Session
	// Planning makes a call fail that would take long or make a large value, so that it is left for run time.
	Planning bool
}

// Session is the connection that runs a statement. Its methods may be called from several goroutines.
type Session interface {
	User() string
	Database() string
	ProcessID() int32
	Setting(name string) (string, error)
	// Sleep returns early, with an error, when the statement is cancelled.
	Sleep(d time.Duration) error
}

// Volatility tells when a call may be evaluated ahead of time.
type Volatility uint8

// The volatilities, as in PostgreSQL.
const (
	Immutable Volatility = iota
	Stable               // constant within a statement
	Volatile
)

// Op tags the functions that the planner reasons about or that have a tuned kernel.
type Op uint8

// The tagged operations. Args and Result tell the overloads apart.
const (
	Other Op = iota
	Add
	Subtract
	Multiply
	Divide
	Modulo
	Negate
	Cast
	Like      // (string, pattern), with backslash as the escape
	Extract   // (field, source), giving numeric
	Substring // (text, start, count)
	EqualsAny // (element, array)
)

// Function is one overload of a function or an operator, or one cast.
type Function struct {
	Name   string
	Op     Op
	Args   []types.Type
	Result types.Type
	// AcceptsNull is false for a strict function: a NULL argument gives NULL without a call.
	AcceptsNull bool
	Volatility  Volatility
	// Monotone marks a cast that keeps order: a <= b implies f(a) <= f(b).
	Monotone bool
	// Eval is safe for concurrent use and does not keep or change args.
	Eval func(env *Env, args []types.Value) (types.Value, error)
	// Rows is set instead of Eval for a set-returning function. Each row has a value for each of Columns,
	// or one of type Result if there are none. A strict one gives no rows for a NULL argument, without a call.
	Rows    func(env *Env, args []types.Value, emit func(row []types.Value) error) error
	Columns []Column
	// Variadic lets the last of Args repeat, once or more.
	Variadic bool
	// Instantiate is for a function that is variadic or has polymorphic types such as types.AnyElement.
	// Resolution calls it on a copy whose Args, Result and Columns are concrete, to set Eval or Rows.
	// It may be nil if those do not depend on the types. A types.Any argument keeps its type; unknown becomes text.
	Instantiate func(f *Function) error
}

// Names is the part of a Session that translates between objects' names and OIDs. kind is a reg* type.
type Names interface {
	ResolveName(kind types.ID, text string) (oid uint32, display string, err error)
	NameOf(kind types.ID, oid uint32) string
}

// Column is one result column of a function.
type Column struct {
	Name string
	Type types.Type
}

// AggregateOp tags the aggregates that have a tuned kernel.
type AggregateOp uint8

// The tagged aggregates.
const (
	OtherAggregate AggregateOp = iota
	CountRows                  // count(*)
	Count
	Sum
	Avg
	Min
	Max
	AnyValue // any one non-NULL input; the planner uses it for columns that the group key determines
)

// Aggregate is one overload of an aggregate function.
type Aggregate struct {
	Name   string
	Op     AggregateOp
	Args   []types.Type
	Result types.Type
	New    func() Accumulator
	// Convert[i], if there is one and it is not nil, is applied to argument i before the accumulator gets it.
	// That is how an aggregate depends on the Env.
	Convert []*Function
}

// Accumulator is an aggregate's state for one group.
type Accumulator interface {
	// Add takes one row's arguments, NULLs included, and does not keep the slice.
	Add(args []types.Value) error
	// Merge adds all that another accumulator of the same aggregate has taken.
	Merge(other Accumulator) error
	Result() (types.Value, error)
}
