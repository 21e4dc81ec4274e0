package builtin

import (
	"cmp"
	"math"
	"math/bits"

	"ankerdb/types"
)

// counter counts rows, or the values of its argument that are not NULL.
type counter struct{ count int64 }

func newCounter() Accumulator { return new(counter) }

func (c *counter) Add(args []value) error {
	if len(args) == 0 || !args[0].Null {
		c.count++
	}
	return nil
}

func (c *counter) Merge(other Accumulator) error {
	c.count += other.(*counter).count
	return nil
}

func (c *counter) Result() (value, error) { return types.NewWord(c.count), nil }

// fold combines its inputs with an associative function.
type fold struct {
	combine func(a, b value) (value, error)
	finish  func(state value, count int64) (value, error) // nil if the state is the result
	state   value
	count   int64
}

func folding(combine func(a, b value) (value, error), finish func(value, int64) (value, error)) func() Accumulator {
	return func() Accumulator { return &fold{combine: combine, finish: finish, state: types.Null} }
}

func (f *fold) take(v value, count int64) (err error) {
	if v.Null {
		return nil
	}
	if !f.state.Null {
		v, err = f.combine(f.state, v)
	}
	f.state, f.count = v, f.count+count
	return err
}

func (f *fold) Add(args []value) error { return f.take(args[0], 1) }

func (f *fold) Merge(other Accumulator) error {
	o := other.(*fold)
	return f.take(o.state, o.count)
}

func (f *fold) Result() (value, error) {
	if f.state.Null || f.finish == nil {
		return f.state, nil
	}
	return f.finish(f.state, f.count)
}

// exactSum adds integers or numerics. Words at the first input's scale go to
// a 128-bit total, which 2^63 of them cannot overflow; all else goes to rest.
type exactSum struct {
	high, low uint64
	scale     int16
	mean      bool
	rest      value
	count     int64
}

func summing(mean bool) func() Accumulator {
	return func() Accumulator { return &exactSum{mean: mean} }
}

func (s *exactSum) take(v value, count int64) (err error) {
	if s.count == 0 {
		s.scale = v.Scale
	}
	s.count += count
	if v.Bytes != "" || v.Scale != s.scale {
		s.rest, err = types.NumericAdd(s.rest, v)
		return err
	}
	low, carry := bits.Add64(s.low, uint64(v.Word), 0)
	s.high, s.low = s.high+uint64(v.Word>>63)+carry, low
	return nil
}

func (s *exactSum) total() (value, error) {
	return types.NumericAdd(types.NumericFromInt128(int64(s.high), s.low, s.scale), s.rest)
}

func (s *exactSum) Add(args []value) error {
	if args[0].Null {
		return nil
	}
	return s.take(args[0], 1)
}

func (s *exactSum) Merge(other Accumulator) error {
	o := other.(*exactSum)
	sum, err := o.total()
	if err != nil {
		return err
	}
	return s.take(sum, o.count)
}

func (s *exactSum) Result() (value, error) {
	if s.count == 0 {
		return types.Null, nil
	}
	sum, err := s.total()
	if err != nil || !s.mean {
		return sum, err
	}
	return types.NumericDivide(sum, types.NewWord(s.count))
}

// joiner is string_agg. It keeps the first row's delimiter too, because a merge needs it.
type joiner struct {
	text           boundedText
	firstDelimiter int // its length
	started        bool
}

func (j *joiner) take(delimiterLength int, parts ...string) error {
	if !j.started {
		j.firstDelimiter, j.started = delimiterLength, true
	}
	for _, part := range parts {
		j.text.write(part)
	}
	_, err := j.text.result()
	return err
}

func (j *joiner) Add(args []value) error {
	if args[0].Null {
		return nil
	}
	return j.take(len(args[1].Bytes), args[1].Bytes, args[0].Bytes)
}

func (j *joiner) Merge(other Accumulator) error {
	if o := other.(*joiner); o.started {
		return j.take(o.firstDelimiter, o.text.builder.String())
	}
	return nil
}

func (j *joiner) Result() (value, error) {
	joined, err := j.text.result()
	if err != nil || !j.started {
		return types.Null, err
	}
	return types.NewString(joined.Bytes[j.firstDelimiter:]), nil
}

// spreadKind tells the variances and standard deviations apart.
type spreadKind struct {
	lostDegrees int64 // 1 for a sample, 0 for a population
	root        bool
}

var spreads = map[string]spreadKind{
	"var_pop": {0, false}, "var_samp": {1, false}, "variance": {1, false},
	"stddev_pop": {0, true}, "stddev_samp": {1, true}, "stddev": {1, true},
}

// exactSpread works from exact sums of the values and of their squares.
type exactSpread struct {
	kind            spreadKind
	values, squares exactSum
}

func (s *exactSpread) Add(args []value) error {
	if args[0].Null {
		return nil
	}
	square, err := types.NumericMultiply(args[0], args[0])
	if err != nil {
		return err
	}
	return cmp.Or(s.values.take(args[0], 1), s.squares.take(square, 1))
}

func (s *exactSpread) Merge(other Accumulator) error {
	o := other.(*exactSpread)
	return cmp.Or(s.values.Merge(&o.values), s.squares.Merge(&o.squares))
}

func (s *exactSpread) Result() (value, error) {
	count := s.values.count
	if count <= s.kind.lostDegrees {
		return types.Null, nil
	}
	var c calculation
	sum, squares, n := c.keep(s.values.total()), c.keep(s.squares.total()), types.NewWord(count)
	numerator := c.subtract(c.multiply(n, squares), c.multiply(sum, sum))
	if types.NumericSign(numerator) <= 0 {
		return value{}, c.err
	}
	variance := c.keep(types.NumericDivide(numerator, c.multiply(n, types.NewWord(count-s.kind.lostDegrees))))
	if c.err != nil || !s.kind.root || !types.NumericIsFinite(variance) {
		return variance, c.err
	}
	return squareRootAt(variance, int(variance.Scale))
}

// floatSpread uses the Youngs-Cramer recurrence, which avoids subtracting two large sums.
type floatSpread struct {
	kind                   spreadKind
	count, sum, deviations float64
}

func (s *floatSpread) Add(args []value) error {
	if args[0].Null {
		return nil
	}
	x := args[0].Float()
	s.count++
	s.sum += x
	switch deviation := x*s.count - s.sum; {
	case math.IsNaN(x) || math.IsInf(x, 0):
		s.deviations = math.NaN()
	case s.count > 1:
		s.deviations += deviation * deviation / (s.count * (s.count - 1))
	}
	return nil
}

func (s *floatSpread) Merge(other Accumulator) error {
	o := other.(*floatSpread)
	if s.count > 0 && o.count > 0 {
		gap := s.sum/s.count - o.sum/o.count
		s.deviations += s.count * o.count * gap * gap / (s.count + o.count)
	}
	s.count, s.sum, s.deviations = s.count+o.count, s.sum+o.sum, s.deviations+o.deviations
	return nil
}

func (s *floatSpread) Result() (value, error) {
	degrees := s.count - float64(s.kind.lostDegrees)
	if degrees <= 0 {
		return types.Null, nil
	}
	spread := s.deviations / degrees
	if s.kind.root {
		spread = math.Sqrt(spread)
	}
	return checkedFloat(float8, spread, false, true)
}
