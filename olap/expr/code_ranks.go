package expr

import (
	"slices"

	"ankerdb/column"
	"ankerdb/olap/kernel"
	"ankerdb/olap/vector"
	"ankerdb/sql/plan"
	"ankerdb/types"
)

// rowsPerRankedCode is how many rows have to be compared, for each code, before ranking the codes pays.
const rowsPerRankedCode = 16

// codeRanks compares two coded vectors as words, by ranking both dictionaries in one order.
type codeRanks struct {
	of           types.ID
	pool         *vector.Pool
	ranked       [2]*vector.Vector
	dictionaries [2]*column.Dictionary
	ranks        [2][]int64
	// unranked counts the rows that have come since the ranks were last up to date.
	unranked int
}

// keep reports false if the vectors have to be compared as strings, as they do if c is nil.
func (c *codeRanks) keep(mask *vector.Mask, op plan.CompareOp, a, b *vector.Vector) bool {
	if c == nil || a.Form != vector.Coded || b.Form != vector.Coded {
		return false
	}
	if !c.covers(0, a) || !c.covers(1, b) {
		if c.unranked += a.Len; c.unranked < rowsPerRankedCode*(len(a.Codes)+len(b.Codes)) {
			return false
		}
		c.rank(a, b)
	}
	kernel.KeepCompare(mask[:], Comparison(op), c.translate(0, a), c.translate(1, b))
	return true
}

func (c *codeRanks) translate(side int, v *vector.Vector) []int64 {
	ranks, words := c.ranks[side], c.ranked[side].ResetWords(v.Len, 0)
	for i, code := range v.Words[:len(words)] {
		words[i] = ranks[code]
	}
	return words
}

func (c *codeRanks) covers(side int, v *vector.Vector) bool {
	return c.dictionaries[side] == v.Dictionary && len(c.ranks[side]) >= len(v.Codes)
}

func (c *codeRanks) rank(a, b *vector.Vector) {
	order := func(x, y string) int { return types.Compare(c.of, types.Value{Bytes: x}, types.Value{Bytes: y}) }
	sorted := slices.Concat(a.Codes, b.Codes)
	slices.SortFunc(sorted, order)
	for side, v := range [...]*vector.Vector{a, b} {
		if c.ranked[side] == nil {
			c.ranked[side] = c.pool.Vector()
		}
		c.dictionaries[side], c.ranks[side] = v.Dictionary, c.ranks[side][:0]
		for _, code := range v.Codes {
			first, _ := slices.BinarySearchFunc(sorted, code, order)
			c.ranks[side] = append(c.ranks[side], int64(first))
		}
	}
	c.unranked = 0
}
