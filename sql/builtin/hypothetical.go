package builtin

import (
	"slices"

	"ankerdb/types"
)

// standing is where a hypothetical row would sort among the real ones.
type standing struct{ rows, before, distinctBefore, peers int64 }

var rankings = map[string]struct {
	result types.ID
	of     func(standing) value
}{
	"rank":         {int8, func(s standing) value { return types.NewWord(s.before + 1) }},
	"dense_rank":   {int8, func(s standing) value { return types.NewWord(s.distinctBefore + 1) }},
	"percent_rank": {float8, func(s standing) value { return types.NewFloat(float64(s.before) / float64(max(s.rows, 1))) }},
	"cume_dist":    {float8, func(s standing) value { return types.NewFloat(float64(s.before+s.peers+1) / float64(s.rows+1)) }},
}

func resolveHypothetical(name string, args []types.Type, ordered []OrderedArg) (*Aggregate, error) {
	if direct := len(args) - len(ordered); direct != len(ordered) {
		return nil, undefinedFunction(name, args).WithHint("To use the hypothetical-set aggregate %s, the number of hypothetical "+
			"direct arguments (here %d) must match the number of ordering columns (here %d).", name, direct, len(ordered))
	}
	keys, common := slices.Clone(ordered), make([]types.Type, len(ordered))
	for i, key := range keys {
		t, err := CommonType("WITHIN GROUP", []types.Type{key.Type, args[i]})
		if err != nil {
			return nil, err
		}
		keys[i].Type, common[i] = t, t.Unmodified()
	}
	ranking := rankings[name]
	return &Aggregate{Name: name, Args: slices.Repeat(common, 2), Result: types.Of(ranking.result), New: func() Accumulator {
		return &hypothetical{keys: keys, finish: ranking.of}
	}}, nil
}

type hypothetical struct {
	inOrder
	standing
	keys     []OrderedArg
	finish   func(standing) value
	previous []value
}

func (h *hypothetical) Add(args []value) error {
	supposed, row := args[:len(h.keys)], args[len(h.keys):]
	h.rows++
	switch order := h.compare(row, supposed); {
	case order == 0:
		h.peers++
	case order < 0:
		if h.before++; h.before == 1 || h.compare(row, h.previous) != 0 {
			h.distinctBefore++
			h.previous = append(h.previous[:0], row...)
		}
	}
	return nil
}

func (h *hypothetical) compare(a, b []value) int {
	for i, key := range h.keys {
		switch x, y := a[i], b[i]; {
		case x.Null && y.Null:
		case x.Null || y.Null:
			if x.Null == key.NullsFirst {
				return -1
			}
			return 1
		default:
			if key.Descending {
				x, y = y, x
			}
			if order := types.Compare(key.Type.ID, x, y); order != 0 {
				return order
			}
		}
	}
	return 0
}

func (h *hypothetical) Result() (value, error) { return h.finish(h.standing), nil }
