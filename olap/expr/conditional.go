package expr

import (
	"ankerdb/olap/vector"
	"ankerdb/sql/plan"
	"ankerdb/types"
)

// arm is one result of a CASE or COALESCE, computed only for the rows that reach it.
type arm struct {
	eval   Func
	subset *vector.Subset
	// result holds the rows subset.Positions, and is nil if there are none.
	result *vector.Vector
}

func (s *Scope) arm(e *plan.Expr) *arm {
	return &arm{eval: s.branch().Compile(e), subset: vector.NewSubset(s.pool)}
}

func (a *arm) take(b *vector.Batch, rows *vector.Mask) {
	a.result = nil
	if taken := a.subset.Where(b, rows); taken != nil {
		a.result = a.eval(taken)
	}
}

func (s *Scope) choose(e *plan.Expr) Func {
	var (
		conditions []test
		arms       []*arm
		open       vector.Mask
	)
	for args := e.Args; len(args) > 1; args = args[2:] {
		conditions, arms = append(conditions, s.test(args[0])), append(arms, s.arm(args[1]))
	}
	arms = append(arms, s.arm(e.Args[len(e.Args)-1]))
	out := s.pool.Vector()
	return func(b *vector.Batch) *vector.Vector {
		open.Fill(b.Rows)
		for i, condition := range conditions {
			if open.IsEmpty() {
				arms[i].result = nil
				continue
			}
			taken := &condition(b, &open).yes
			arms[i].take(b, taken)
			open.Remove(taken)
		}
		arms[len(conditions)].take(b, &open)
		return combine(out, e.Type, b.Rows, arms)
	}
}

func (s *Scope) coalesce(e *plan.Expr) Func {
	arms := make([]*arm, len(e.Args))
	for i, arg := range e.Args {
		arms[i] = s.arm(arg)
	}
	var open vector.Mask
	out := s.pool.Vector()
	return func(b *vector.Batch) *vector.Vector {
		open.Fill(b.Rows)
		for _, a := range arms {
			a.take(b, &open)
			open = vector.Mask{}
			if a.result != nil {
				for i, null := range a.result.Nulls {
					open.SetIf(int(a.subset.Positions[i]), null)
				}
			}
		}
		return combine(out, e.Type, b.Rows, arms)
	}
}

// combine scatters the arms' results to their rows. A later arm overwrites an earlier one.
func combine(out *vector.Vector, t types.Type, rows int, arms []*arm) *vector.Vector {
	var last *vector.Vector
	taken, sameScale := 0, true
	for _, a := range arms {
		if v := a.result; v != nil {
			sameScale = sameScale && v.Form == vector.Words && (last == nil || last.Scale == v.Scale)
			last = v
			taken++
		}
	}
	switch {
	case taken == 1:
		return last
	case sameScale:
		out.ResetWords(rows, last.Scale)
	default:
		out.Reset(t, rows)
	}
	for _, a := range arms {
		if a.result != nil {
			scatter(out, a.result, a.subset.Positions)
		}
	}
	out.Finish()
	return out
}

func scatter(out, v *vector.Vector, rows []uint32) {
	if out.Form == vector.Words {
		for i, row := range rows {
			out.Words[row] = v.Words[i]
		}
	} else {
		for i, row := range rows {
			out.Set(int(row), v.Value(i))
		}
	}
	if v.Nulls != nil || out.Nulls != nil {
		nulls := out.WritableNulls()
		for i, row := range rows {
			nulls[row] = v.IsNull(i)
		}
	}
}
