package builtin

import (
	"math"
	"slices"

	"ankerdb/sqlstate"
	"ankerdb/types"
	"ankerdb/vmem"
)

// OrderedArg is one expression of WITHIN GROUP (ORDER BY ...).
type OrderedArg struct {
	Type                   types.Type
	Descending, NullsFirst bool
}

// orderedSets holds only signatures: an accumulator is made once the types are concrete.
var orderedSets = func() map[string][]*Aggregate {
	index := map[string][]*Aggregate{"mode": {{Args: typesOf([]types.ID{types.AnyElement}), Result: types.Of(types.AnyElement)}}}
	add := func(name string, sorted, many types.Type) {
		fraction := types.Of(float8)
		index[name] = append(index[name],
			&Aggregate{Args: []types.Type{fraction, sorted}, Result: sorted},
			&Aggregate{Args: []types.Type{types.ArrayOf(fraction), sorted}, Result: many})
	}
	add("percentile_disc", types.Of(types.AnyElement), types.Of(types.AnyArray))
	for _, t := range typesOf([]types.ID{float8, interval}) {
		add("percentile_cont", t, types.ArrayOf(t))
	}
	return index
}()

// IsOrderedSet reports whether a name is that of an aggregate that takes WITHIN GROUP.
func IsOrderedSet(name string) bool {
	_, hypothetical := rankings[name]
	return hypothetical || orderedSets[name] != nil
}

// ResolveOrderedSet chooses the overload of an ordered-set or hypothetical-set aggregate. Its Args are the direct
// arguments and then the ordered ones. Its accumulators must get their rows in order, and cannot be merged.
func ResolveOrderedSet(name string, direct []types.Type, ordered []OrderedArg) (*Aggregate, error) {
	args := slices.Clone(direct)
	for _, o := range ordered {
		args = append(args, o.Type)
	}
	if _, ok := rankings[name]; ok {
		return resolveHypothetical(name, args, ordered)
	}
	declared, err := chooseFunction(name, orderedSets[name], args)
	if err != nil {
		return nil, err
	}
	if wanted := len(declared.Args) - 1; len(direct) != wanted {
		plural := map[bool]string{true: "s"}[wanted != 1]
		return nil, undefinedFunction(name, args).
			WithHint("There is an ordered-set aggregate %s, but it requires %d direct argument%s, not %d.", name, wanted, plural, len(direct))
	}
	a := &Aggregate{Name: name}
	if a.Args, a.Result, err = concreteSignature(declared.Args, declared.Result, args); err != nil {
		return nil, err
	}
	sorted := a.Args[len(direct)]
	if name == "mode" {
		a.New = func() Accumulator { return &mode{id: sorted.ID} }
		return a, nil
	}
	several, pick := a.Args[0].IsArray(), discretePercentile
	if several && (sorted.ID == types.Array || !sorted.HasArray()) {
		return nil, noArrayType(sorted)
	}
	if name == "percentile_cont" {
		pick = continuousPercentile
	}
	a.New = func() Accumulator { return &percentile{sorted: sorted, several: several, pick: pick} }
	return a, nil
}

// inOrder is part of every accumulator that depends on the order of all its rows.
type inOrder struct{}

func (inOrder) Merge(Accumulator) error {
	return sqlstate.Unsupported("partial aggregation of an ordered set")
}

// mode keeps the first of the longest runs of equal values.
type mode struct {
	inOrder
	id                    types.ID
	best, run             value
	bestLength, runLength int64
}

func (m *mode) Add(args []value) error {
	if args[0].Null {
		return nil
	}
	if m.runLength == 0 || types.Compare(m.id, m.run, args[0]) != 0 {
		m.run, m.runLength = args[0], 0
	}
	if m.runLength++; m.runLength > m.bestLength {
		m.best, m.bestLength = m.run, m.runLength
	}
	return nil
}

func (m *mode) Result() (value, error) {
	if m.bestLength == 0 {
		return types.Null, nil
	}
	return m.best, nil
}

type percentile struct {
	inOrder
	sorted    types.Type
	several   bool // fractions is an array
	pick      func(id types.ID, values []value, fraction float64) (value, error)
	fractions value
	values    []value
}

func (p *percentile) Add(args []value) error {
	if p.fractions = args[0]; !args[1].Null {
		var err error
		p.values, err = vmem.Append(p.values, args[1])
		return err
	}
	return nil
}

func (p *percentile) Result() (value, error) {
	switch {
	case p.fractions.Null, p.several && len(p.values) == 0:
		return types.Null, nil
	case p.several:
		return types.MapArray(p.fractions, p.sorted, p.at)
	}
	return p.at(p.fractions)
}

func (p *percentile) at(fraction value) (value, error) {
	f := fraction.Float()
	switch {
	case math.IsNaN(f) || f < 0 || f > 1:
		return types.Null, outOfRange("percentile value %s is not between 0 and 1", shortFloat(f))
	case len(p.values) == 0:
		return types.Null, nil
	}
	return p.pick(p.sorted.ID, p.values, f)
}

func discretePercentile(_ types.ID, values []value, fraction float64) (value, error) {
	return values[max(int(math.Ceil(fraction*float64(len(values)))), 1)-1], nil
}

func continuousPercentile(id types.ID, values []value, fraction float64) (value, error) {
	row, share := math.Modf(fraction * float64(len(values)-1))
	low := values[int(row)]
	if share == 0 {
		return low, nil
	}
	high := values[int(row)+1]
	if id == float8 {
		return types.NewFloat(low.Float() + float64(share*(high.Float()-low.Float()))), nil
	}
	gap, err := subtractIntervals(high, low)
	if err == nil {
		gap, err = multiplyInterval(gap, types.NewFloat(share))
	}
	if err != nil {
		return types.Null, err
	}
	return addIntervals(gap, low)
}
