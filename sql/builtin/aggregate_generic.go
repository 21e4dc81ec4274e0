package builtin

import (
	"slices"

	"ankerdb/sqlstate"
	"ankerdb/types"
	"ankerdb/vmem"
)

// aggregateOver makes an overload for one argument of any type.
func aggregateOver(name string, op AggregateOp, arg, result types.Type, create func() Accumulator) *Aggregate {
	return &Aggregate{Name: name, Op: op, Args: []types.Type{arg.Unmodified()}, Result: result, New: create}
}

// isExtended reports whether a call has one argument, of a type that the table of overloads does not list for every aggregate.
func isExtended(args []types.Type) bool { return len(args) == 1 && args[0].ID > interval }

func countOfAny(args []types.Type) (*Aggregate, error) {
	if !isExtended(args) {
		return nil, nil
	}
	return aggregateOver("count", Count, args[0], types.Of(int8), newCounter), nil
}

func anyValueOfAny(args []types.Type) (*Aggregate, error) {
	if !isExtended(args) {
		return nil, nil
	}
	return aggregateOver("any_value", AnyValue, args[0], args[0], folding(keepFirst, nil)), nil
}

func extremeOfAny(name string, op AggregateOp, sign int) func([]types.Type) (*Aggregate, error) {
	return func(args []types.Type) (*Aggregate, error) {
		if len(args) != 1 || !args[0].IsArray() && args[0].ID != types.Enum {
			return nil, nil
		}
		t := args[0].Unmodified()
		if !t.HasOrder() {
			return nil, noOrder(t.Element())
		}
		return aggregateOver(name, op, t, t, folding(keepExtreme(t.ID, sign), nil)), nil
	}
}

func noArrayType(t types.Type) error {
	return sqlstate.Errorf(sqlstate.UndefinedObject, "could not find array type for data type %s", t)
}

func arrayAgg(args []types.Type) (*Aggregate, error) {
	if len(args) != 1 {
		return nil, nil
	}
	t := args[0].Unmodified()
	switch {
	case t.ID == types.Unknown:
		return nil, ambiguousFunction("array_agg", args)
	case t.ID != types.Array && !t.HasArray():
		return nil, noArrayType(t)
	}
	result := types.ArrayOf(t)
	return aggregateOver("array_agg", OtherAggregate, t, result, func() Accumulator {
		if t.ID == types.Array {
			return &arrayStack{collector: collector{element: t.Element()}}
		}
		return &collector{element: t}
	}), nil
}

// collector is array_agg of elements.
type collector struct {
	element types.Type
	values  []value
}

func (c *collector) Add(args []value) (err error) {
	c.values, err = vmem.Append(c.values, args[0])
	return err
}

func (c *collector) Merge(other Accumulator) (err error) {
	c.values, err = vmem.Append(c.values, other.(*collector).values...)
	return err
}

func (c *collector) Result() (value, error) {
	if len(c.values) == 0 {
		return types.Null, nil
	}
	return flatArray(c.element, 1, c.values)
}

// arrayStack is array_agg of arrays, which all have one shape.
type arrayStack struct {
	collector
	shape []types.Dimension
	count int64
}

func (s *arrayStack) take(shape []types.Dimension, values []value, count int64) error {
	switch {
	case s.count > 0 && !slices.Equal(shape, s.shape):
		return subscriptError("cannot accumulate arrays of different dimensionality")
	case len(shape) == 0:
		return subscriptError("cannot accumulate empty arrays")
	case len(shape) == types.MaxDimensions:
		return types.TooManyDimensions(len(shape) + 1)
	}
	var err error
	s.shape, s.count = shape, s.count+count
	s.values, err = vmem.Append(s.values, values...)
	return err
}

func (s *arrayStack) Add(args []value) error {
	if args[0].Null {
		return sqlstate.Errorf(sqlstate.NullValueNotAllowed, "cannot accumulate null arrays")
	}
	return s.take(types.ArrayDimensions(args[0]), types.ArrayValues(args[0]), 1)
}

func (s *arrayStack) Merge(other Accumulator) error {
	if o := other.(*arrayStack); o.count > 0 {
		return s.take(o.shape, o.values, o.count)
	}
	return nil
}

func (s *arrayStack) Result() (value, error) {
	if s.count == 0 {
		return types.Null, nil
	}
	return shapedArray(s.element, append([]types.Dimension{{Length: s.count, Lower: 1}}, s.shape...), s.values)
}
