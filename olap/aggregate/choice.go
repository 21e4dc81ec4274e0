package aggregate

import (
	"math"
	"slices"

	"ankerdb/olap/kernel"
	"ankerdb/olap/vector"
	"ankerdb/sql/builtin"
	"ankerdb/types"
	"ankerdb/vmem"
)

// wordExtreme is min or max of words. A maximum is kept as the minimum of the complements.
type wordExtreme struct {
	arena *vmem.Arena
	flip  int64
	scale int16
	least []int64
	seen  []bool
	// decoded is taken from pool on first use.
	decoded []int64
	pool    *vector.Pool
}

func newWordExtreme(arena *vmem.Arena, pool *vector.Pool, op builtin.AggregateOp, scale int16) *wordExtreme {
	return &wordExtreme{arena: arena, pool: pool, flip: -int64(vector.Bit(op == builtin.Max)), scale: scale}
}

func (s *wordExtreme) bytes() int { return len(s.least) * vector.WordBytes * 9 / 8 }

func (s *wordExtreme) grow(groups int) {
	s.least, s.seen = vector.Reserve(s.arena, s.least, groups), vector.Extend(s.arena, s.seen, groups)
	for len(s.least) < groups {
		s.least = append(vector.Grown(s.least, groups), math.MaxInt64)
	}
}

func (s *wordExtreme) add(g *assignment, args []*vector.Vector) {
	v, least, seen, flip := args[0], s.least, s.seen, s.flip
	if len(least) == 1 && v.Nulls == nil {
		low, high := kernel.MinMax(v.Words)
		least[0], seen[0] = min(least[0], low^flip, high^flip), true
		return
	}
	for i, group := range g.numbers {
		if !v.IsNull(i) {
			least[group], seen[group] = min(least[group], v.Words[i]^flip), true
		}
	}
}

func (s *wordExtreme) accepts(arg *argument) bool { return arg.scale == s.scale }

// addMasked decodes only the rows that beat the group's extreme, of which there are soon none.
func (s *wordExtreme) addMasked(g *maskedGroup, arg *argument) {
	low, high := arg.Min, arg.Max
	if s.seen[g.number] {
		switch best := s.least[g.number] ^ s.flip; {
		case s.flip == 0 && low < best:
			high = min(high, best-1)
		case s.flip != 0 && high > best:
			low = max(low, best+1)
		default:
			return
		}
	}
	better := g.mask
	if arg.KeepWords(better[:], low, high); better.IsEmpty() {
		return
	}
	if s.decoded == nil {
		s.decoded = s.pool.Words()
	}
	low, high = kernel.MinMax(s.decoded[:kernel.DecodeMasked(s.decoded, arg.Run, arg.Width, arg.Base, better[:])])
	s.least[g.number], s.seen[g.number] = min(s.least[g.number], low^s.flip, high^s.flip), true
}

func (s *wordExtreme) merge(other state, from, to []uint32) {
	o := other.(*wordExtreme)
	for i, group := range to {
		s.least[group], s.seen[group] = min(s.least[group], o.least[from[i]]), s.seen[group] || o.seen[from[i]]
	}
}

func (s *wordExtreme) result(dst *vector.Vector, _ *builtin.Aggregate, groups []uint32) {
	words := dst.ResetWords(len(groups), s.scale)
	for i, group := range groups {
		if words[i] = s.least[group] ^ s.flip; !s.seen[group] {
			dst.Set(i, types.Null)
		}
	}
	dst.Measure()
}

// valueExtreme is min or max of any other type.
type valueExtreme struct {
	id    types.ID
	isMax bool
	// equalIsSame tells that equal values look the same, so that it does not matter which comes last.
	equalIsSame bool
	best        []types.Value
	// textBytes is the length of the strings in best.
	textBytes int
	// offered marks the pairs of a group and a code in the current batch.
	offered []bool
}

func (s *valueExtreme) bytes() int { return len(s.best)*vector.ValueBytes + s.textBytes }

func (s *valueExtreme) grow(groups int) {
	for len(s.best) < groups {
		s.best = append(vector.Grown(s.best, groups), types.Null)
	}
}

// offer lets the later of two equal values win, as PostgreSQL does.
func (s *valueExtreme) offer(group uint32, v types.Value) {
	if v.Null {
		return
	}
	best := &s.best[group]
	if best.Null {
		*best, s.textBytes = v, s.textBytes+len(v.Bytes)
	} else if order := types.Compare(s.id, v, *best); order == 0 || order > 0 == s.isMax {
		s.textBytes += len(v.Bytes) - len(best.Bytes)
		*best = v
	}
}

// outranks tells whether the only group's extreme is at least as good as every code, so that no row can change it.
func (s *valueExtreme) outranks(codes []string) bool {
	return len(s.best) == 1 && !s.best[0].Null && !slices.ContainsFunc(codes, func(code string) bool {
		order := types.Compare(s.id, types.Value{Bytes: code}, s.best[0])
		return order != 0 && order > 0 == s.isMax
	})
}

// addCodes compares each code once for a group, however many rows hold it.
func (s *valueExtreme) addCodes(groups []uint32, v *vector.Vector) {
	const rowsPerComparison = 16 // with fewer rows for each code, marking them is the cheaper way
	codes := len(v.Codes)
	if codes*rowsPerComparison <= v.Len && s.outranks(v.Codes) {
		return
	}
	offered := slices.Grow(s.offered[:0], len(s.best)*codes)[:len(s.best)*codes]
	clear(offered)
	if s.offered = offered; len(s.best) == 1 && v.Nulls == nil {
		for _, code := range v.Words {
			offered[code] = true
		}
	} else {
		for i, group := range groups {
			if !v.IsNull(i) {
				offered[int(group)*codes+int(v.Words[i])] = true
			}
		}
	}
	for pair, occurs := range offered {
		if occurs {
			s.offer(uint32(pair/codes), types.Value{Bytes: v.Codes[pair%codes]})
		}
	}
}

func (s *valueExtreme) add(g *assignment, args []*vector.Vector) {
	if v := args[0]; v.Form == vector.Coded && s.equalIsSame && len(s.best)*len(v.Codes) <= 2*v.Len {
		s.addCodes(g.numbers, v)
		return
	}
	for i, group := range g.numbers {
		s.offer(group, args[0].Value(i))
	}
}

func (s *valueExtreme) merge(other state, from, to []uint32) {
	best := other.(*valueExtreme).best
	for i, group := range to {
		s.offer(group, best[from[i]])
	}
}

func (s *valueExtreme) result(dst *vector.Vector, f *builtin.Aggregate, groups []uint32) {
	dst.Reset(f.Result, len(groups))
	for i, group := range groups {
		dst.Set(i, s.best[group])
	}
	dst.Finish()
}

// firstValue is any_value. It copies one value for each group, in whatever form it comes.
type firstValue struct {
	arena  *vmem.Arena
	values vector.Data
	// places holds 1 + the row in values for each group, or 0.
	places           []uint32
	picked           []uint32
	buffer, incoming *vector.Vector
}

func (s *firstValue) bytes() int { return len(s.places)*vector.WordBytes/2 + s.values.Bytes() }

func (s *firstValue) grow(groups int) { s.places = vector.Extend(s.arena, s.places, groups) }

func (s *firstValue) add(g *assignment, args []*vector.Vector) { s.take(g.numbers, args[0]) }

func (s *firstValue) take(groups []uint32, v *vector.Vector) {
	picked := s.picked[:0]
	for i, group := range groups {
		if s.places[group] == 0 && !v.IsNull(i) {
			picked = append(picked, uint32(i))
			s.places[group] = uint32(s.values.Len + len(picked))
		}
	}
	if len(picked) > 0 {
		s.buffer.Gather(&v.Data, picked).Nulls = nil
		s.values.Append(s.arena, &s.buffer.Data)
	}
}

func (s *firstValue) merge(other state, from, to []uint32) {
	if o := other.(*firstValue); o.values.Len > 0 {
		o.load(s.incoming, from)
		s.take(to, s.incoming)
	}
}

func (s *firstValue) result(dst *vector.Vector, f *builtin.Aggregate, groups []uint32) {
	if s.values.Len == 0 {
		dst.Fill(f.Result, types.Null, len(groups))
	} else {
		s.load(dst, groups)
	}
}

func (s *firstValue) load(dst *vector.Vector, groups []uint32) {
	var buffer [vector.Size]uint32
	rows := buffer[:len(groups)]
	for i, group := range groups {
		rows[i] = max(s.places[group], 1) - 1
	}
	dst.Gather(&s.values, rows)
	for i, group := range groups {
		if s.places[group] == 0 {
			dst.WritableNulls()[i] = true
		}
	}
}
