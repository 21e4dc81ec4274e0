// Package expr evaluates expressions over batches, and agrees with plan.Evaluator.
//
// A tuned kernel runs only when its inputs' bounds prove that it cannot fail; otherwise the builtin definition
// runs for each row. An expression that can fail sees only the rows for which the evaluator would reach it.
// Compiled expressions own their buffers, so each goroutine compiles its own.
package expr

import (
	"ankerdb/olap/abort"
	"ankerdb/olap/vector"
	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// Context is what all expressions of one execution share. It is read-only while they run.
type Context struct {
	Env    *builtin.Env
	Params []types.Value
	// Failed holds the errors of computed parameters, by index. One is raised only if a row needs the value.
	Failed map[int]error
	// Poll aborts if the query is to stop. Any goroutine may call it.
	Poll func()
}

// Failure returns the error of a failed parameter that e uses.
func (c *Context) Failure(e *plan.Expr) (err error) {
	if len(c.Failed) > 0 {
		e.Contains(func(x *plan.Expr) bool {
			if x.Kind == plan.Param {
				err = c.Failed[x.Index]
			}
			return err != nil
		})
	}
	return err
}

// Eval computes an expression without columns.
func (c *Context) Eval(e *plan.Expr) (types.Value, error) {
	if e.Kind == plan.Const {
		return e.Value, nil
	}
	if err := c.Failure(e); err != nil {
		return types.Null, err
	}
	evaluator := plan.Evaluator{Env: c.Env, Params: c.Params}
	return evaluator.Eval(e)
}

// NewAccumulator starts an aggregate's state.
func (c *Context) NewAccumulator(f *builtin.Aggregate) builtin.Accumulator {
	return f.New()
}

// Fixed returns the value of an expression that has one throughout the statement and does not fail.
func (c *Context) Fixed(e *plan.Expr) (types.Value, bool) {
	if !e.IsFixed() {
		return types.Null, false
	}
	v, err := c.Eval(e)
	return v, err == nil
}

// SoleColumn returns a reference to the one column that determines e's value, or nil.
func (c *Context) SoleColumn(e *plan.Expr) (sole *plan.Expr) {
	several := e.Contains(func(x *plan.Expr) bool {
		if x.Kind == plan.ColumnRef && sole == nil {
			sole = x
		}
		return x.Kind == plan.ColumnRef && x.Column != sole.Column
	})
	if several || e.IsVolatile() || c.Failure(e) != nil {
		return nil
	}
	return sole
}

// Unary returns e as a function of its sole column's value.
func (c *Context) Unary(e *plan.Expr, column plan.ColumnID) func(types.Value) (types.Value, error) {
	evaluator := plan.Evaluator{Env: c.Env, Params: c.Params}
	return func(v types.Value) (types.Value, error) {
		if evaluator.Row == nil {
			evaluator.Row = make([]types.Value, column+1)
		}
		evaluator.Row[column] = v
		return evaluator.Eval(e)
	}
}

// Func computes an expression for every row of a batch. The result is valid until the next batch.
type Func func(b *vector.Batch) *vector.Vector

// Scope compiles expressions that are all given the same batches, so that they can share their common parts.
type Scope struct {
	context *Context
	pool    *vector.Pool
	shared  []sharedFunc
}

type sharedFunc struct {
	expr *plan.Expr
	eval Func
}

// sharedLimit keeps the search for common parts linear in huge expressions.
const sharedLimit = 64

// NewScope makes a scope whose buffers come from pool.
func (c *Context) NewScope(pool *vector.Pool) *Scope { return &Scope{context: c, pool: pool} }

// branch makes a scope for expressions that see only some of the rows.
func (s *Scope) branch() *Scope { return s.context.NewScope(s.pool) }

// List is several compiled expressions.
type List struct {
	funcs   []Func
	results []*vector.Vector
}

// CompileList compiles several expressions.
func (s *Scope) CompileList(exprs []*plan.Expr) List {
	list := List{make([]Func, len(exprs)), make([]*vector.Vector, len(exprs))}
	for i, e := range exprs {
		list.funcs[i] = s.Compile(e)
	}
	return list
}

// Eval computes each expression of the list.
func (l List) Eval(b *vector.Batch) []*vector.Vector {
	for i, f := range l.funcs {
		l.results[i] = f(b)
	}
	return l.results
}

// Compile compiles an expression.
func (s *Scope) Compile(e *plan.Expr) Func {
	switch {
	case e.Kind == plan.ColumnRef:
		return func(b *vector.Batch) *vector.Vector { return b.Column(e.Column) }
	case e.Kind == plan.Param || e.IsFixed() && s.context.Failure(e) == nil:
		return s.constant(e)
	case e.IsVolatile():
		return s.compute(e)
	}
	return s.share(e, func() Func {
		if e.Kind == plan.Call || e.Kind == plan.Case {
			return s.valueByCode(e, s.compute(e))
		}
		return s.compute(e)
	})
}

// share returns the scope's function for e. If there is none yet it asks compile, which may return nil.
func (s *Scope) share(e *plan.Expr, compile func() Func) Func {
	for _, known := range s.shared {
		if known.expr.Equals(e) {
			return known.eval
		}
	}
	eval := compile()
	if eval != nil && len(s.shared) < sharedLimit {
		eval = oncePerBatch(eval)
		s.shared = append(s.shared, sharedFunc{e, eval})
	}
	return eval
}

func (s *Scope) compute(e *plan.Expr) Func {
	switch e.Kind {
	case plan.Call:
		return s.call(e)
	case plan.Case:
		return s.choose(e)
	case plan.Coalesce:
		return s.coalesce(e)
	case plan.Compare, plan.And, plan.Or, plan.Not, plan.IsNull, plan.In:
		return s.truthValue(e)
	}
	abort.On(sqlstate.Errorf(sqlstate.InternalError, "a subquery reached the executor"))
	return nil
}

func oncePerBatch(eval Func) Func {
	var (
		batch  *vector.Batch
		epoch  uint64
		result *vector.Vector
	)
	return func(b *vector.Batch) *vector.Vector {
		if b != batch || b.Epoch() != epoch {
			result, batch, epoch = eval(b), b, b.Epoch()
		}
		return result
	}
}

// constant evaluates e when the first row needs it.
func (s *Scope) constant(e *plan.Expr) Func {
	var (
		value  types.Value
		filled *vector.Vector
		view   vector.Vector
	)
	return func(b *vector.Batch) *vector.Vector {
		if filled == nil {
			value, filled = abort.Value(s.context.Eval(e)), s.pool.Vector()
			filled.Fill(e.Type, value, b.Rows)
		} else if filled.Len < b.Rows {
			filled.Fill(e.Type, value, vector.Size)
		}
		return view.View(&filled.Data, 0, b.Rows)
	}
}
