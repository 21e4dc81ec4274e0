package olap

import (
	"slices"

	"ankerdb/olap/expr"
	"ankerdb/olap/vector"
	"ankerdb/sql/plan"
)

// keeping returns out behind an operator that drops rows.
func keeping(out consumer, newFilter func(w *worker) expr.Filter) consumer {
	return out.behind(func(w *worker, next sink) sink {
		passes, subset := newFilter(w), vector.NewSubset(&w.pool)
		return func(b *vector.Batch) {
			if b = subset.Where(b, passes(b)); b != nil {
				next(b)
			}
		}
	})
}

func (r *run) filter(predicates []*plan.Expr, out consumer) consumer {
	return keeping(out, func(w *worker) expr.Filter { return r.context.NewScope(&w.pool).CompileFilter(predicates) })
}

// project returns the demand and the consumer for the input of a projection.
// A column is computed when it is read, except that volatile ones always are.
func (r *run) project(ids []plan.ColumnID, exprs []*plan.Expr, d demand, out consumer) (demand, consumer) {
	below := demand{filters: filtersThrough(d.filters, ids, exprs)}
	var volatile []plan.ColumnID
	for i, e := range exprs {
		isVolatile := e.IsVolatile()
		if isVolatile {
			volatile = append(volatile, ids[i])
		}
		if isVolatile || d.has(ids[i]) {
			below = below.evaluating(e)
		}
	}
	return below, out.behind(func(w *worker, next sink) sink {
		var input *vector.Batch
		scope, funcs := r.context.NewScope(&w.pool), make([]expr.Func, len(exprs))
		batch := vector.NewBatch(&w.pool, func(id plan.ColumnID, _ *vector.Vector) *vector.Vector {
			i := slices.Index(ids, id)
			if funcs[i] == nil {
				funcs[i] = scope.Compile(exprs[i])
			}
			return funcs[i](input)
		})
		return func(b *vector.Batch) {
			input = b
			batch.Reset(b.Rows).Preload(volatile)
			next(batch)
		}
	})
}
