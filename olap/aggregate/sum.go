package aggregate

import (
	"math"
	"math/bits"

	"ankerdb/olap/abort"
	"ankerdb/olap/kernel"
	"ankerdb/olap/vector"
	"ankerdb/sql/builtin"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// count counts the values that are not NULL, as the bank's rows less the NULLs.
type count struct {
	bank *bank
	// nulls is nil until one comes.
	nulls []int64
}

func (b *bank) newCount() *count {
	b.countsRows = true
	return &count{bank: b}
}

func (c *count) bytes() int { return len(c.nulls) * vector.WordBytes }

func (c *count) grow(groups int) {
	if c.nulls != nil {
		c.nulls = vector.Extend(c.bank.arena, c.nulls, groups)
	}
}

func (c *count) of(group uint32) int64 {
	if c.nulls == nil {
		return c.bank.rows[group]
	}
	return c.bank.rows[group] - c.nulls[group]
}

func (c *count) add(g *assignment, args []*vector.Vector) {
	if len(args) == 0 || args[0].Nulls == nil {
		return
	}
	c.nulls = vector.Extend(c.bank.arena, c.nulls, len(c.bank.rows))
	for i, null := range args[0].Nulls {
		c.nulls[g.numbers[i]] += int64(vector.Bit(null))
	}
}

func (c *count) accepts(*argument) bool { return true }

func (c *count) addMasked(g *maskedGroup, arg *argument) { c.takePresent(g, arg) }

// takePresent counts a group's NULLs, and returns its other rows and their number.
func (c *count) takePresent(g *maskedGroup, arg *argument) (*vector.Mask, int) {
	mask, rows := arg.present(g, &c.bank.spare)
	if rows < g.rows {
		c.nulls = vector.Extend(c.bank.arena, c.nulls, len(c.bank.rows))
		c.nulls[g.number] += int64(g.rows - rows)
	}
	return mask, rows
}

func (c *count) merge(other state, from, to []uint32) {
	if nulls := other.(*count).nulls; nulls != nil {
		c.nulls = vector.Extend(c.bank.arena, c.nulls, len(c.bank.rows))
		for i, group := range to {
			c.nulls[group] += nulls[from[i]]
		}
	}
}

func (c *count) result(dst *vector.Vector, _ *builtin.Aggregate, groups []uint32) {
	words := dst.ResetWords(len(groups), 0)
	for i, group := range groups {
		words[i] = c.of(group)
	}
	dst.Measure()
}

// exactSum sums integers or numerics. Words of the first scale that comes are added as words.
// Other values, and sums that would overflow, are set aside in general form.
type exactSum struct {
	count   *count
	sums    []int64
	scale   int16
	started bool
	// reach bounds the magnitude of every sum, or is saturated.
	reach uint64
	// aside is nil until it is needed.
	aside  []asideSum
	zeroed []int64
}

type asideSum struct {
	total types.Value
	// rows counts the values that were never in sums. If those are all, scale must not show in the result.
	rows int64
}

func (s *exactSum) bytes() int {
	return s.count.bytes() + len(s.sums)*vector.WordBytes + len(s.aside)*vector.ValueBytes
}

func (s *exactSum) grow(groups int) {
	s.count.grow(groups)
	s.sums = vector.Extend(s.count.bank.arena, s.sums, groups)
	if s.aside != nil {
		s.aside = append(vector.Grown(s.aside, groups), make([]asideSum, groups-len(s.aside))...)
	}
}

func (s *exactSum) setAside(group uint32, v types.Value, rows int64) {
	if s.aside == nil {
		s.aside = vector.Grown([]asideSum{}, len(s.sums))[:len(s.sums)]
	}
	a := &s.aside[group]
	a.total, a.rows = abort.Value(types.NumericAdd(a.total, v)), a.rows+rows
}

func (s *exactSum) addChecked(group uint32, word int64) {
	old := s.sums[group]
	sum := old + word
	if (sum^old)&(sum^word) < 0 {
		s.setAside(group, types.Value{Word: old, Scale: s.scale}, 0)
		sum = word
	}
	s.sums[group] = sum
}

// reachOf bounds the magnitude of a sum of n words. It saturates just above the largest word.
func reachOf(low, high int64, n int) uint64 {
	over, reach := bits.Mul64(max(uint64(max(low, -low)), uint64(max(high, -high))), uint64(n))
	if over != 0 {
		return 1 << 63
	}
	return min(reach, 1<<63)
}

func (s *exactSum) add(g *assignment, args []*vector.Vector) {
	s.count.add(g, args)
	v := args[0]
	if v.Form == vector.Words && !s.started {
		s.scale, s.started = v.Scale, true
	}
	if v.Form != vector.Words || v.Scale != s.scale {
		for i, group := range g.numbers {
			if !v.IsNull(i) {
				s.setAside(group, v.Value(i), 1)
			}
		}
		return
	}
	words, reach := s.withoutNulls(v), reachOf(v.Min, v.Max, v.Len)
	if reach > math.MaxInt64>>16 {
		low, high := kernel.MinMax(words)
		reach = reachOf(low, high, v.Len)
	}
	s.reach += min(reach, 1<<63-s.reach)
	switch {
	case len(g.masks) == 1 && reach <= math.MaxInt64:
		s.addChecked(0, kernel.Sum(words))
	case len(g.masks) > 1 && reach <= math.MaxInt64:
		for group := range g.masks {
			s.addChecked(uint32(group), int64(kernel.SumCells(vector.Cells(words), 8, g.masks[group][:])))
		}
	case s.reach <= math.MaxInt64:
		sums, numbers := s.sums, g.numbers[:len(words)]
		for i, word := range words {
			sums[numbers[i]] += word
		}
	default:
		for i, word := range words {
			s.addChecked(g.numbers[i], word)
		}
	}
}

func (s *exactSum) accepts(arg *argument) bool {
	return (!s.started || arg.scale == s.scale) && (arg.Min > arg.Max || reachOf(arg.Min, arg.Max, vector.Size) <= math.MaxInt64)
}

func (s *exactSum) addMasked(g *maskedGroup, arg *argument) {
	if mask, rows := s.count.takePresent(g, arg); rows > 0 {
		s.scale, s.started = arg.scale, true
		s.reach += min(reachOf(arg.Min, arg.Max, rows), 1<<63-s.reach)
		var cells uint64
		if rows == len(g.listed) {
			cells = kernel.SumCellsAt(arg.Run, arg.Width, g.listed)
		} else {
			cells = kernel.SumCells(arg.Run, arg.Width, mask[:])
		}
		s.addChecked(g.number, int64(cells)+arg.Base*int64(rows))
	}
}

func (s *exactSum) withoutNulls(v *vector.Vector) []int64 {
	if v.Nulls == nil {
		return v.Words
	}
	if s.zeroed == nil {
		s.zeroed = s.count.bank.pool.Words()
	}
	words := s.zeroed[:v.Len]
	for i, word := range v.Words {
		words[i] = word & int64(vector.Bit(v.Nulls[i])-1)
	}
	return words
}

func (s *exactSum) merge(other state, from, to []uint32) {
	o := other.(*exactSum)
	s.count.merge(o.count, from, to)
	if !s.started {
		s.scale, s.started = o.scale, o.started
	}
	s.reach = 1 << 63
	for i, group := range to {
		if o.aside == nil && o.scale == s.scale {
			s.addChecked(group, o.sums[from[i]])
		} else if rows := o.count.of(from[i]); rows > 0 {
			s.setAside(group, o.total(from[i]), rows)
		}
	}
}

// total returns the sum of a group that has a value.
func (s *exactSum) total(group uint32) types.Value {
	words := types.Value{Word: s.sums[group], Scale: s.scale}
	switch {
	case s.aside == nil:
		return words
	case s.aside[group].rows == s.count.of(group):
		return s.aside[group].total
	}
	return abort.Value(types.NumericAdd(s.aside[group].total, words))
}

func (s *exactSum) result(dst *vector.Vector, f *builtin.Aggregate, groups []uint32) {
	if f.Op == builtin.Sum && s.aside == nil {
		kernel.Gather(dst.ResetWords(len(groups), s.scale), s.sums, groups)
		dst.Measure()
		for i, group := range groups {
			if s.count.of(group) == 0 {
				dst.WritableNulls()[i] = true
			}
		}
		return
	}
	dst.Reset(f.Result, len(groups))
	for i, group := range groups {
		rows, v := s.count.of(group), types.Null
		if rows > 0 {
			if v = s.total(group); f.Op == builtin.Avg {
				v = abort.Value(types.NumericDivide(v, types.NewWord(rows)))
			}
		}
		if f.Result.ID == types.Int8 && v.Bytes != "" {
			abort.On(sqlstate.Errorf(sqlstate.NumericValueOutOfRange, "bigint out of range"))
		}
		dst.Set(i, v)
	}
	dst.Finish()
}

// floatSum sums float8 values.
type floatSum struct {
	count *count
	sums  []float64
}

func (s *floatSum) bytes() int { return s.count.bytes() + len(s.sums)*vector.WordBytes }

func (s *floatSum) grow(groups int) {
	s.count.grow(groups)
	had := len(s.sums)
	s.sums = vector.Extend(s.count.bank.arena, s.sums, groups)
	for group := had; group < groups; group++ {
		s.sums[group] = math.Copysign(0, -1) // the one value that changes nothing when added
	}
}

func (s *floatSum) addOne(group uint32, x float64) {
	old := s.sums[group]
	if s.sums[group] += x; math.IsInf(s.sums[group], 0) && !math.IsInf(old, 0) && !math.IsInf(x, 0) {
		abort.On(sqlstate.Errorf(sqlstate.NumericValueOutOfRange, "value out of range: overflow"))
	}
}

func (s *floatSum) add(g *assignment, args []*vector.Vector) {
	s.count.add(g, args)
	for i, word := range args[0].Words {
		if !args[0].IsNull(i) {
			s.addOne(g.numbers[i], math.Float64frombits(uint64(word)))
		}
	}
}

func (s *floatSum) merge(other state, from, to []uint32) {
	o := other.(*floatSum)
	s.count.merge(o.count, from, to)
	for i, group := range to {
		s.addOne(group, o.sums[from[i]])
	}
}

func (s *floatSum) result(dst *vector.Vector, f *builtin.Aggregate, groups []uint32) {
	dst.Reset(f.Result, len(groups))
	for i, group := range groups {
		switch rows := s.count.of(group); {
		case rows == 0:
			dst.Set(i, types.Null)
		case f.Op == builtin.Avg:
			dst.Set(i, types.NewFloat((0+s.sums[group])/float64(rows)))
		default:
			dst.Set(i, types.NewFloat(s.sums[group]))
		}
	}
	dst.Finish()
}
