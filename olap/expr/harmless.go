package expr

import (
	"slices"

	"ankerdb/olap/vector"
	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/types"
)

// cheapOps cost so little that computing them for unwanted rows beats leaving those out.
var cheapOps = []builtin.Op{builtin.Add, builtin.Subtract, builtin.Multiply, builtin.Negate, builtin.Cast}

// CompileHarmless compiles exact arithmetic for batches with rows that must not raise an error. It uses tuned kernels
// alone, so the function returns nil for a batch whose bounds do not rule out a failure. It returns nil for any other
// expression. The scope must compile nothing else.
func (s *Scope) CompileHarmless(e *plan.Expr) Func {
	if !e.Type.IsInteger() && e.Type.ID != types.Numeric {
		return nil
	}
	if _, fixed := s.context.Fixed(e); fixed || e.Kind == plan.ColumnRef && e.Type.IsWord() {
		return s.Compile(e)
	}
	if e.Kind != plan.Call || !slices.Contains(cheapOps, e.Func.Op) {
		return nil
	}
	return s.share(e, func() Func { return s.harmlessCall(e) })
}

func (s *Scope) harmlessCall(e *plan.Expr) Func {
	kernel, args := s.tune(e), List{results: make([]*vector.Vector, len(e.Args))}
	for _, arg := range e.Args {
		f := s.CompileHarmless(arg)
		if f == nil || kernel == nil {
			return nil
		}
		args.funcs = append(args.funcs, f)
	}
	out := s.pool.Vector()
	return func(b *vector.Batch) *vector.Vector {
		if inputs := args.Eval(b); slices.Contains(inputs, nil) || !kernel(out, inputs) {
			return nil
		}
		return out
	}
}
