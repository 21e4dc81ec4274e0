package scan

import (
	"math"

	"ankerdb/sql/builtin"
	"ankerdb/sql/plan"
	"ankerdb/types"
)

// bound is a comparison of a column of words, perhaps under casts that keep order, with a fixed value.
type bound struct {
	column *plan.Expr
	op     plan.CompareOp
	// order compares the value of a word with the fixed value. It is nil if the value is itself the word.
	order func(word int64) (int, error)

	// Among the words from searchedLow to searchedHigh, those from equalLow to equalHigh equal the value,
	// the ones before are less and the ones after are greater.
	searchedLow, searchedHigh int64
	equalLow, equalHigh       int64
}

func (s *Scanner) recogniseBound(p *plan.Expr) (*bound, bool) {
	if p.Kind != plan.Compare {
		return nil, false
	}
	subject, other, op := p.Args[0], p.Args[1], p.Op
	if subject.IsFixed() {
		subject, other, op = other, subject, op.Mirrored()
	}
	ref := subject
	for ref.Kind == plan.Call && ref.Func.Op == builtin.Cast && ref.Func.Monotone {
		ref = ref.Args[0]
	}
	if ref.Kind != plan.ColumnRef || !ref.Type.IsOrderedWord() {
		return nil, false
	}
	value, fixed := s.context.Fixed(other)
	if !fixed || value.Null {
		return nil, false
	}
	b := &bound{column: ref, op: op, equalLow: value.Word, equalHigh: value.Word}
	if ref != subject || value.Bytes != "" || value.Scale != ref.Type.Scale {
		convert := s.context.Unary(subject, ref.Column)
		b.searchedLow, b.searchedHigh = math.MaxInt64, math.MinInt64
		b.order = func(word int64) (int, error) {
			v, err := convert(ref.Type.FromWord(word))
			if err != nil {
				return 0, err
			}
			return types.Compare(subject.Type.ID, v, value), nil
		}
	}
	return b, true
}

// search finds the words that equal the value among those from low to high. It fails if a cast does.
func (b *bound) search(low, high int64) bool {
	if b.order == nil || b.searchedLow <= low && high <= b.searchedHigh {
		return true
	}
	low, high = min(low, b.searchedLow), max(high, b.searchedHigh)
	if low == math.MinInt64 || high == math.MaxInt64 {
		return false
	}
	_, lowErr := b.order(low)
	_, highErr := b.order(high)
	ok := lowErr == nil && highErr == nil
	firstReaching := func(wanted int) int64 {
		from, to := low, high+1
		for from < to && ok {
			middle := from + int64(uint64(to-from)/2)
			order, err := b.order(middle)
			if ok = err == nil; order >= wanted {
				to = middle
			} else {
				from = middle + 1
			}
		}
		return from
	}
	if equalLow, greater := firstReaching(0), firstReaching(1); ok {
		b.searchedLow, b.searchedHigh, b.equalLow, b.equalHigh = low, high, equalLow, greater-1
	}
	return ok
}

// words returns the range that passes, or for NotEqual the range that does not.
func (b *bound) words() (low, high int64) {
	switch {
	case b.op == plan.Less && b.equalLow == math.MinInt64, b.op == plan.Greater && b.equalHigh == math.MaxInt64:
		return math.MaxInt64, math.MinInt64
	case b.op == plan.Less:
		return math.MinInt64, b.equalLow - 1
	case b.op == plan.LessEqual:
		return math.MinInt64, b.equalHigh
	case b.op == plan.Greater:
		return b.equalHigh + 1, math.MaxInt64
	case b.op == plan.GreaterEqual:
		return b.equalLow, math.MaxInt64
	}
	return b.equalLow, b.equalHigh
}

// wordRange is one step for all the bounds on a column, or for one NotEqual.
type wordRange struct {
	bounds []*bound
	step   *step
}

func (s *Scanner) addBound(ranges []*wordRange, b *bound, filter int) []*wordRange {
	for _, r := range ranges {
		if first := r.bounds[0]; first.column.Column == b.column.Column && first.op != plan.NotEqual && b.op != plan.NotEqual {
			r.bounds, r.step.covers = append(r.bounds, b), append(r.step.covers, filter)
			return ranges
		}
	}
	r := &wordRange{bounds: []*bound{b}}
	r.step = s.addStep(rangeCost, []int{filter}, func() bool { return s.keepRange(r.bounds) })
	if b.op != plan.NotEqual {
		s.zones = append(s.zones, zoneTest{b.column.Column, func(least, greatest int64) bool {
			low, high, known := within(r.bounds, least, greatest)
			return known && low > high
		}})
	}
	return append(ranges, r)
}

// within returns the words of a zone map that are in the range of each bound.
func within(bounds []*bound, least, greatest int64) (low, high int64, known bool) {
	low, high = least, greatest
	for _, b := range bounds {
		if least <= greatest && !b.search(least, greatest) {
			return 0, 0, false
		}
		from, to := b.words()
		low, high = max(low, from), min(high, to)
	}
	return low, high, true
}

func (s *Scanner) keepRange(bounds []*bound) bool {
	segment := s.segment(bounds[0].column.Column)
	if segment.Min > segment.Max {
		clear(s.mask)
		return true
	}
	low, high, known := within(bounds, segment.Min, segment.Max)
	if !known {
		return false
	}
	if bounds[0].op == plan.NotEqual {
		s.dropWords(segment, low, high)
	} else {
		s.keepWords(segment, low, high)
	}
	return true
}
