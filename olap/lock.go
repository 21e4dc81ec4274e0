package olap

import (
	"ankerdb/olap/abort"
	"ankerdb/olap/vector"
	"ankerdb/sql/plan"
)

// lock locks rows in order. Under a limit it passes each on before it locks the next.
func (r *run) lock(n *plan.Lock, d demand, out consumer) {
	d.filters = nil
	for _, target := range n.Targets {
		d = d.using(target.RowID)
	}
	locking := out.behind(func(w *worker, next sink) sink {
		var kept vector.Mask
		subset := vector.NewSubset(&w.pool)
		return func(b *vector.Batch) {
			for row := range b.Rows {
				kept.SetIf(row, r.lockRow(n, b, row))
				if (out.mayEndEarly() || row == b.Rows-1) && !kept.IsEmpty() {
					next(subset.Where(b, &kept))
					kept = vector.Mask{}
				}
			}
		}
	})
	r.produce(n.Input, d, inOrder(locking))
}

func (r *run) lockRow(n *plan.Lock, b *vector.Batch, row int) bool {
	for i := range n.Targets {
		keep, err := r.Lock(&n.Targets[i], b.Column(n.Targets[i].RowID).Words[row])
		if abort.On(err); !keep {
			return false
		}
	}
	return true
}
