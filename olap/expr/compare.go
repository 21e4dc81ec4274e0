package expr

import (
	"slices"
	"strings"

	"ankerdb/olap/kernel"
	"ankerdb/olap/vector"
	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/types"
)

// Comparison returns the kernel's name for a comparison of values that are not NULL.
func Comparison(op plan.CompareOp) kernel.Comparison {
	return [...]kernel.Comparison{
		plan.Equal: kernel.Equal, plan.NotEqual: kernel.NotEqual, plan.NotDistinct: kernel.Equal,
		plan.Less: kernel.Less, plan.LessEqual: kernel.LessEqual,
		plan.Greater: kernel.Greater, plan.GreaterEqual: kernel.GreaterEqual,
	}[op]
}

func (s *Scope) compare(e *plan.Expr) test {
	left, right, t := s.Compile(e.Args[0]), s.Compile(e.Args[1]), e.Args[0].Type
	var (
		out     verdict
		aligned *vector.Vector
		ranks   *codeRanks
	)
	switch t.ID {
	case types.Numeric:
		aligned = s.pool.Vector()
	case types.Text, types.Varchar, types.Char:
		ranks = &codeRanks{of: t.ID, pool: s.pool}
	}
	return func(batch *vector.Batch, live *vector.Mask) *verdict {
		a, b := left(batch), right(batch)
		out.start(live, a, b)
		if t.IsFloat() || !keepWords(&out.yes, e.Op, a, b, aligned) && !ranks.keep(&out.yes, e.Op, a, b) {
			out.keep(func(row int) bool { return e.Op.Holds(types.Compare(t.ID, a.Value(row), b.Value(row))) })
		}
		if e.Op == plan.NotDistinct {
			for row := range out.unknown.Rows() {
				out.yes.SetIf(row, a.IsNull(row) && b.IsNull(row))
			}
			out.unknown = vector.Mask{}
		}
		return &out
	}
}

// keepWords compares two vectors as words, if they can be brought to one scale.
func keepWords(mask *vector.Mask, op plan.CompareOp, a, b, aligned *vector.Vector) bool {
	if a.Form != vector.Words || b.Form != vector.Words {
		return false
	}
	if a.Scale > b.Scale {
		a, b, op = b, a, op.Mirrored()
	}
	if a.Scale < b.Scale {
		if !multiplyBy(aligned, a, types.Pow10[b.Scale-a.Scale], b.Scale, anyWord) {
			return false
		}
		a = aligned
	}
	kernel.KeepCompare(mask[:], Comparison(op), a.Words, b.Words)
	return true
}

// member compiles IN. A list that is not all fixed is compared item by item, and stops at a match.
func (s *Scope) member(e *plan.Expr) test {
	t, sawNull := e.Args[0].Type, false
	items := make([]types.Value, 0, len(e.Args)-1)
	for _, item := range e.Args[1:] {
		switch v, fixed := s.context.Fixed(item); {
		case !fixed:
			return s.memberByRow(e)
		case v.Null:
			sawNull = true
		default:
			items = append(items, v)
		}
	}
	subject, keep := s.Compile(e.Args[0]), keepListed(t, items)
	var out verdict
	return func(b *vector.Batch, live *vector.Mask) *verdict {
		v := subject(b)
		out.start(live, v)
		if keep(&out, v); sawNull {
			out.unknown = *live
			out.unknown.Remove(&out.yes)
		}
		return &out
	}
}

// listedSpan is the widest range of words for which an IN list becomes a bitmap.
const listedSpan = 1 << 14

func keepListed(t types.Type, items []types.Value) func(out *verdict, v *vector.Vector) {
	order := func(a, b types.Value) int { return types.Compare(t.ID, a, b) }
	slices.SortFunc(items, order)
	otherScale := func(item types.Value) bool { return item.Bytes != "" || item.Scale != t.Scale }
	switch {
	case t.ID == types.Text || t.ID == types.Varchar:
		listed := make(map[string]bool, len(items))
		for _, item := range items {
			listed[item.Bytes] = true
		}
		return func(out *verdict, v *vector.Vector) { out.keep(func(row int) bool { return listed[v.StringAt(row)] }) }
	case !t.IsOrderedWord() || len(items) == 0 || slices.ContainsFunc(items, otherScale):
		return func(out *verdict, v *vector.Vector) {
			out.keep(func(row int) bool {
				_, found := slices.BinarySearchFunc(items, v.Value(row), order)
				return found
			})
		}
	}
	low := items[0].Word
	if span := uint64(items[len(items)-1].Word - low); span < listedSpan {
		bitmap := make([]uint64, span/64+1)
		for _, item := range items {
			bitmap[(item.Word-low)/64] |= 1 << ((item.Word - low) % 64)
		}
		return func(out *verdict, v *vector.Vector) {
			kernel.KeepMembers(out.yes[:], vector.Cells(v.Words), 8, -low, bitmap)
		}
	}
	listed := make(map[int64]bool, len(items))
	for _, item := range items {
		listed[item.Word] = true
	}
	return func(out *verdict, v *vector.Vector) { out.keep(func(row int) bool { return listed[v.Words[row]] }) }
}

func (s *Scope) memberByRow(e *plan.Expr) test {
	subject, id := s.Compile(e.Args[0]), e.Args[0].Type.ID
	items := make([]*arm, len(e.Args)-1)
	for i, item := range e.Args[1:] {
		items[i] = s.arm(item)
	}
	var (
		out  verdict
		open vector.Mask
	)
	return func(b *vector.Batch, live *vector.Mask) *verdict {
		wanted := subject(b)
		out.start(live, wanted)
		open, out.yes = out.yes, vector.Mask{}
		for _, item := range items {
			item.take(b, &open)
			for i, row := range item.subset.Positions {
				if v := item.result.Value(i); v.Null {
					out.unknown.Set(int(row))
				} else {
					out.yes.SetIf(int(row), types.Compare(id, wanted.Value(int(row)), v) == 0)
				}
			}
			open.Remove(&out.yes)
		}
		out.unknown.Remove(&out.yes)
		return &out
	}
}

// Like is a LIKE or NOT LIKE with a fixed, valid pattern.
type Like struct {
	Subject *plan.Expr
	Pattern *builtin.LikePattern
	Negated bool
}

// Like recognises a predicate as a Like.
func (c *Context) Like(e *plan.Expr) (Like, bool) {
	if e.Kind == plan.Not {
		like, ok := c.Like(e.Args[0])
		like.Negated = !like.Negated
		return like, ok
	}
	if e.Kind != plan.Call || e.Func.Op != builtin.Like && e.Func.Name != "!~~" || !e.Args[0].Type.IsString() {
		return Like{}, false
	}
	text, fixed := c.Fixed(e.Args[1])
	if !fixed || text.Null {
		return Like{}, false
	}
	pattern, err := builtin.CompileLike(text.Bytes)
	return Like{e.Args[0], pattern, strings.HasPrefix(e.Func.Name, "!")}, err == nil && !pattern.MayBeSlow()
}
