package builtin

import (
	"slices"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

var aggregates = indexAggregates()

// genericAggregates make an overload for each call, or return nil if the arguments do not fit.
var genericAggregates = map[string]func(args []types.Type) (*Aggregate, error){
	"count":     countOfAny,
	"any_value": anyValueOfAny,
	"min":       extremeOfAny("min", Min, -1),
	"max":       extremeOfAny("max", Max, 1),
	"array_agg": arrayAgg,
}

// IsAggregate reports whether a name is that of an aggregate function.
func IsAggregate(name string) bool {
	return aggregates[name] != nil || genericAggregates[name] != nil || slices.Contains(unsupportedAggregates, name)
}

// ResolveAggregate chooses the overload of an aggregate. "count" without arguments is count(*).
func ResolveAggregate(name string, args []types.Type) (*Aggregate, error) {
	if generic := genericAggregates[name]; generic != nil {
		if a, err := generic(args); a != nil || err != nil {
			return a, err
		}
	}
	if slices.Contains(unsupportedAggregates, name) {
		return nil, sqlstate.Unsupported("aggregate function %s", name)
	}
	a, err := chooseFunction(name, aggregates[name], args)
	if err != nil {
		return nil, err
	}
	// These return one of their inputs, which satisfies the input's modifiers.
	if (a.Op == Min || a.Op == Max || a.Op == AnyValue) && args[0].ID == a.Result.ID && args[0].Modified {
		modified := *a
		modified.Result = args[0]
		return &modified, nil
	}
	return a, nil
}

func indexAggregates() map[string][]*Aggregate {
	index := map[string][]*Aggregate{}
	add := func(name string, op AggregateOp, result types.ID, create func() Accumulator, args ...types.ID) {
		index[name] = append(index[name], &Aggregate{Name: name, Op: op, Args: typesOf(args), Result: types.Of(result), New: create})
	}
	add("count", CountRows, int8, newCounter)
	for id := boolean; int(id) < len(preferred); id++ {
		add("count", Count, int8, newCounter, id)
		add("any_value", AnyValue, id, folding(keepFirst, nil), id)
	}
	for _, id := range []types.ID{
		int2, int4, int8, numeric, float4, float8, text, char, date, timestamp, timestamptz, interval, types.Time, types.TimeTZ, types.OID,
	} {
		add("min", Min, id, folding(keepExtreme(id, -1), nil), id)
		add("max", Max, id, folding(keepExtreme(id, 1), nil), id)
	}
	for id := int2; id <= int8; id++ {
		add("bit_and", OtherAggregate, id, folding(bitAnd, nil), id)
		add("bit_or", OtherAggregate, id, folding(bitOr, nil), id)
		add("bit_xor", OtherAggregate, id, folding(bitXor, nil), id)
	}
	for id := int2; id <= numeric; id++ {
		if id < int8 {
			add("sum", Sum, int8, folding(addBigints, nil), id)
		} else {
			add("sum", Sum, numeric, summing(false), id)
		}
		add("avg", Avg, numeric, summing(true), id)
		for name, kind := range spreads {
			add(name, OtherAggregate, numeric, func() Accumulator { return &exactSpread{kind: kind} }, id)
		}
	}
	for id := float4; id <= float8; id++ {
		add("sum", Sum, id, folding(floatAdder(id), nil), id)
		add("avg", Avg, float8, folding(floatAdder(float8), floatMean), id)
		for name, kind := range spreads {
			add(name, OtherAggregate, float8, func() Accumulator { return &floatSpread{kind: kind} }, id)
		}
	}
	add("sum", Sum, interval, folding(addIntervals, nil), interval)
	add("avg", Avg, interval, folding(addIntervals, intervalMean), interval)
	add("bool_and", OtherAggregate, boolean, folding(bitAnd, nil), boolean)
	add("every", OtherAggregate, boolean, folding(bitAnd, nil), boolean)
	add("bool_or", OtherAggregate, boolean, folding(bitOr, nil), boolean)
	for _, id := range []types.ID{text, types.Bytea} {
		add("string_agg", OtherAggregate, id, func() Accumulator { return new(joiner) }, id, id)
	}
	add("regr_count", OtherAggregate, int8, func() Accumulator { return new(pairCounter) }, float8, float8)
	for name, finish := range statistics {
		add(name, OtherAggregate, float8, func() Accumulator { return &regression{finish: finish} }, float8, float8)
	}
	return index
}

func keepFirst(first, _ value) (value, error) { return first, nil }

func keepExtreme(id types.ID, sign int) func(a, b value) (value, error) {
	return func(a, b value) (value, error) {
		if types.Compare(id, a, b) == sign {
			return a, nil
		}
		return b, nil
	}
}

func addBigints(a, b value) (value, error) {
	sum, fits := types.CheckedAdd(a.Word, b.Word)
	return checkedInteger(int8, sum, fits)
}

func floatAdder(id types.ID) func(a, b value) (value, error) {
	return func(a, b value) (value, error) { return addFloats(id, a.Float(), b.Float()) }
}

func floatMean(sum value, count int64) (value, error) {
	return types.NewFloat(sum.Float() / float64(count)), nil
}

func intervalMean(sum value, count int64) (value, error) {
	return divideInterval(sum, types.NewFloat(float64(count)))
}
