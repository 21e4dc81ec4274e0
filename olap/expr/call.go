package expr

import (
	"ankerdb/olap/abort"
	"ankerdb/olap/vector"
	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/types"
)

// A tuned kernel computes a call into out. It returns false to leave the batch to the builtin definition.
type tuned func(out *vector.Vector, args []*vector.Vector) bool

func (s *Scope) tune(e *plan.Expr) tuned {
	switch e.Func.Op {
	case builtin.Add, builtin.Subtract, builtin.Multiply, builtin.Divide, builtin.Modulo, builtin.Negate:
		return s.arithmetic(e)
	case builtin.Cast:
		return cast(e.Args[0].Type, e.Type)
	case builtin.Extract:
		return s.extract(e)
	case builtin.Substring:
		return s.substring(e)
	}
	return nil
}

// pollRows is the number of calls to a builtin between two polls, since a call may be slow.
const pollRows = 64

func (s *Scope) call(e *plan.Expr) Func {
	args, kernel, out := s.CompileList(e.Args), s.tune(e), s.pool.Vector()
	row := make([]types.Value, len(e.Args))
	return func(b *vector.Batch) *vector.Vector {
		inputs := args.Eval(b)
		if kernel != nil && kernel(out, inputs) {
			return out
		}
		out.Reset(e.Type, b.Rows)
		for i := range b.Rows {
			if i%pollRows == pollRows-1 {
				s.context.Poll()
			}
			sawNull := false
			for a, input := range inputs {
				row[a] = input.Value(i)
				sawNull = sawNull || row[a].Null
			}
			if sawNull && !e.Func.AcceptsNull {
				out.Set(i, types.Null)
			} else {
				out.Set(i, abort.Value(e.Func.Call(s.context.Env, row)))
			}
		}
		out.Finish()
		return out
	}
}

var dateFields = map[string]int{"year": 0, "month": 1, "day": 2}

const (
	// firstCommonEraDay is 0001-01-01. Earlier years skip zero, which is left to the builtin.
	firstCommonEraDay = -730119
	microsecondsADay  = 86_400_000_000
)

func (s *Scope) extract(e *plan.Expr) tuned {
	name, fixed := s.context.Fixed(e.Args[0])
	field, known := dateFields[name.Bytes]
	source := e.Args[1].Type.ID
	if !fixed || !known || source != types.Date && source != types.Timestamp {
		return nil
	}
	usual := interval{firstCommonEraDay, timestampDays.high}
	if source == types.Timestamp {
		usual = interval{usual.low * microsecondsADay, usual.high * microsecondsADay}
	}
	return func(out *vector.Vector, args []*vector.Vector) bool {
		in := args[1]
		if !usual.covers(boundsOf(in)) {
			return false
		}
		words := out.ResetWords(in.Len, 0)
		for i, day := range in.Words {
			if source == types.Timestamp {
				day = int64(uint64(day-usual.low)/microsecondsADay) + firstCommonEraDay
			}
			var parts [3]int
			parts[0], parts[1], parts[2] = types.CivilDate(day)
			words[i] = int64(parts[field])
		}
		out.Nulls = in.Nulls
		out.Measure()
		return true
	}
}

func (s *Scope) substring(e *plan.Expr) tuned {
	if len(e.Args) != 3 || !e.Args[0].Type.IsString() || !e.Args[1].Type.IsInteger() {
		return nil
	}
	start, fixedStart := s.context.Fixed(e.Args[1])
	count, fixedCount := s.context.Fixed(e.Args[2])
	if !fixedStart || !fixedCount || start.Null || count.Null || start.Word < 1 || count.Word < 0 {
		return nil
	}
	return func(out *vector.Vector, args []*vector.Vector) bool {
		strings := out.ResetStrings(args[0].Len)
		for i := range strings {
			text := args[0].StringAt(i)
			text = text[characterOffset(text, start.Word-1):]
			strings[i] = text[:characterOffset(text, count.Word)]
		}
		out.Nulls = args[0].Nulls
		return true
	}
}

// characterOffset returns the length in bytes of the first n characters.
func characterOffset(text string, n int64) int {
	for offset := range text {
		if n == 0 {
			return offset
		}
		n--
	}
	return len(text)
}
