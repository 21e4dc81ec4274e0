package kernel

import "math"

// Comparison is a relation between two signed integers.
type Comparison uint8

// The comparisons, each read as "a op b".
const (
	Equal Comparison = iota
	NotEqual
	Less
	LessEqual
	Greater
	GreaterEqual
)

// A comparisonForm reduces a comparison to a == b or a > b, the only two that AVX2 has.
type comparisonForm struct {
	ordered bool // a > b rather than a == b
	swapped bool // the operands change places
	negated bool // the verdict is inverted
}

var comparisonForms = [...]comparisonForm{
	Equal:        {},
	NotEqual:     {negated: true},
	Less:         {ordered: true, swapped: true},
	LessEqual:    {ordered: true, negated: true},
	Greater:      {ordered: true},
	GreaterEqual: {ordered: true, swapped: true, negated: true},
}

// KeepCompare keeps the rows where a[i] op b[i].
func KeepCompare(mask []uint64, op Comparison, a, b []int64) {
	mask, b = first(mask, maskWords(len(a))), first(b, len(a))
	form := comparisonForms[op]
	if form.swapped {
		a, b = b, a
	}
	invert := -bit(form.negated)
	done := keepCompareBlocks(mask, a, b, form.ordered, invert)
	keepComparePortable(mask[done/blockRows:], a[done:], b[done:], form.ordered, invert)
}

func keepComparePortable(mask []uint64, a, b []int64, ordered bool, invert uint64) {
	for w, word := range mask {
		if word == 0 {
			continue
		}
		var keep uint64
		left := block(a, w)
		right := block(b, w)[:len(left)]
		if ordered {
			for i := len(left) - 1; i >= 0; i-- {
				keep = 2*keep + bit(left[i] > right[i])
			}
		} else {
			for i := len(left) - 1; i >= 0; i-- {
				keep = 2*keep + bit(left[i] == right[i])
			}
		}
		mask[w] = word & (keep ^ invert)
	}
}

// KeepCompareConst keeps the rows where a[i] op b. Each comparison with a constant is a wrapping range.
func KeepCompareConst(mask []uint64, op Comparison, a []int64, b int64) {
	form := comparisonForms[op]
	// low..high is where the form holds, or for an ordered form where it fails; neither is ever empty.
	low, high, inside := b, b, !form.negated
	switch {
	case form.swapped:
		high, inside = math.MaxInt64, form.negated
	case form.ordered:
		low, inside = math.MinInt64, form.negated
	}
	if !inside {
		if high+1 == low {
			clear(first(mask, maskWords(len(a))))
			return
		}
		low, high = high+1, low-1
	}
	KeepRange(mask, bytesOf(a), 8, uint64(low), uint64(high-low))
}
