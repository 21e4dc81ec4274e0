package expr

import (
	"slices"

	"ankerdb/olap/kernel"
	"ankerdb/olap/vector"
	"ankerdb/sql/plan"
)

// verdict splits the live rows of a batch three ways. Those in neither mask are false.
type verdict struct{ yes, unknown vector.Mask }

// A test judges the live rows of a batch, of which there is at least one. Its caller may change the verdict.
type test func(b *vector.Batch, live *vector.Mask) *verdict

// start assumes that the live rows are true, except that a NULL in any input makes them unknown.
func (v *verdict) start(live *vector.Mask, inputs ...*vector.Vector) {
	v.yes, v.unknown = *live, *live
	for _, input := range inputs {
		v.yes.RemoveNulls(input)
	}
	v.unknown.Remove(&v.yes)
}

// keep narrows the true rows to those for which holds is true.
func (v *verdict) keep(holds func(row int) bool) {
	var kept vector.Mask
	for row := range v.yes.Rows() {
		kept.SetIf(row, holds(row))
	}
	v.yes = kept
}

func (v *verdict) negate(live *vector.Mask) *verdict {
	for w := range live {
		v.yes[w] = live[w] &^ (v.yes[w] | v.unknown[w])
	}
	return v
}

// Filter returns the rows of a batch that pass. The mask is valid until the next batch.
type Filter func(b *vector.Batch) *vector.Mask

// CompileFilter compiles predicates that must all be true. Each sees only the rows that passed those before it.
func (s *Scope) CompileFilter(predicates []*plan.Expr) Filter {
	tests := s.tests(predicates)
	var live vector.Mask
	return func(b *vector.Batch) *vector.Mask {
		live.Fill(b.Rows)
		for _, t := range tests {
			if live = t(b, &live).yes; live.IsEmpty() {
				break
			}
		}
		return &live
	}
}

func (s *Scope) tests(predicates []*plan.Expr) []test {
	tests := make([]test, len(predicates))
	for i, p := range predicates {
		tests[i] = s.test(p)
	}
	return tests
}

func (s *Scope) truthValue(e *plan.Expr) Func {
	judge, out := s.test(e), s.pool.Vector()
	var all vector.Mask
	return func(b *vector.Batch) *vector.Vector {
		all.Fill(b.Rows)
		v := judge(b, &all)
		for i := range out.ResetWords(b.Rows, 0) {
			out.Words[i] = int64(vector.Bit(v.yes.Has(i)))
		}
		out.Max = 1
		for row := range v.unknown.Rows() {
			out.WritableNulls()[row] = true
		}
		return out
	}
}

func (s *Scope) test(e *plan.Expr) test {
	var t test
	switch {
	case e.Kind == plan.Not:
		inner := s.test(e.Args[0])
		return func(b *vector.Batch, live *vector.Mask) *verdict { return inner(b, live).negate(live) }
	case e.Kind == plan.And || e.Kind == plan.Or:
		t = connect(s.tests(e.Args), e.Kind == plan.Or)
	case s.isSafeForAllRows(e):
		t = s.leaf(e)
	default:
		t = s.onLiveRows(s.branch().leaf(e))
	}
	return s.testByCode(e, t)
}

// isSafeForAllRows reports whether the leaf e computes nothing for the rows that are not live.
func (s *Scope) isSafeForAllRows(e *plan.Expr) bool {
	isComputed := func(arg *plan.Expr) bool { return arg.Kind != plan.ColumnRef && !arg.IsFixed() }
	return (e.Kind == plan.Compare || e.Kind == plan.IsNull || e.Kind == plan.In || e.Kind == plan.ColumnRef) &&
		!slices.ContainsFunc(e.Args, isComputed)
}

// connect makes an OR, which true decides, or an AND, which false decides.
func connect(tests []test, decisive bool) test {
	var (
		out  verdict
		open vector.Mask
	)
	return func(b *vector.Batch, live *vector.Mask) *verdict {
		out, open = verdict{}, *live
		for _, t := range tests {
			v := t(b, &open)
			if !decisive {
				v.negate(&open)
			}
			out.yes.Add(&v.yes)
			out.unknown.Add(&v.unknown)
			if open.Remove(&v.yes); open.IsEmpty() {
				break
			}
		}
		if out.unknown.Remove(&out.yes); !decisive {
			out.negate(live)
		}
		return &out
	}
}

// onLiveRows hides the other rows from a test that may fail or is costly.
func (s *Scope) onLiveRows(inner test) test {
	var (
		out verdict
		all vector.Mask
	)
	subset := vector.NewSubset(s.pool)
	return func(b *vector.Batch, live *vector.Mask) *verdict {
		rows := subset.Where(b, live)
		if rows == b {
			return inner(b, live)
		}
		all.Fill(rows.Rows)
		v := inner(rows, &all)
		out = verdict{}
		for i := range v.yes.Rows() {
			out.yes.Set(int(subset.Positions[i]))
		}
		for i := range v.unknown.Rows() {
			out.unknown.Set(int(subset.Positions[i]))
		}
		return &out
	}
}

func (s *Scope) leaf(e *plan.Expr) test {
	var out verdict
	switch e.Kind {
	case plan.Compare:
		return s.compare(e)
	case plan.In:
		return s.member(e)
	case plan.IsNull:
		arg := s.Compile(e.Args[0])
		return func(b *vector.Batch, live *vector.Mask) *verdict {
			out.start(live, arg(b))
			out = verdict{yes: out.unknown}
			return &out
		}
	}
	if like, ok := s.context.Like(e); ok {
		subject := s.Compile(like.Subject)
		return func(b *vector.Batch, live *vector.Mask) *verdict {
			v := subject(b)
			out.start(live, v)
			out.keep(func(row int) bool { return like.Pattern.Match(v.StringAt(row)) != like.Negated })
			return &out
		}
	}
	value := s.Compile(e)
	return func(b *vector.Batch, live *vector.Mask) *verdict {
		v := value(b)
		out.start(live, v)
		kernel.KeepCompareConst(out.yes[:], kernel.NotEqual, v.Words, 0)
		return &out
	}
}
