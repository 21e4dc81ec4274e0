package builtin

import (
	"slices"
	"strings"

	"ankerdb/sqlstate"
	"ankerdb/types"
	"ankerdb/vmem"
)

func init() {
	const array, list, item = types.AnyArray, types.AnyCompatibleArray, types.AnyCompatible
	for _, f := range []*Function{
		generic("array_append", list, appendingElement(0), list, item),
		generic("array_prepend", list, appendingElement(1), item, list),
		generic("array_cat", list, concatenatingArrays, list, list),
	} {
		operator := *f.acceptingNull()
		operator.Name = "||"
		Register(f, &operator)
	}
	Register(
		define("array_length", int4, ofDimension(func(d types.Dimension) int64 { return d.Length }), array, int4),
		define("array_lower", int4, ofDimension(func(d types.Dimension) int64 { return d.Lower }), array, int4),
		define("array_upper", int4, ofDimension(types.Dimension.Upper), array, int4),
		define("array_ndims", int4, ofShape(func(s []types.Dimension) value { return types.NewWord(int64(len(s))) }), array),
		define("array_dims", text, ofShape(func(s []types.Dimension) value { return types.NewString(string(types.AppendBounds(nil, s))) }), array),
		define("cardinality", int4, unary(func(v value) (value, error) {
			n, err := types.CountElements(types.ArrayDimensions(v))
			return types.NewWord(int64(n)), err
		}), array),
		searching("array_position", int4, firstPosition, list, item).acceptingNull(),
		searching("array_position", int4, firstPosition, list, item, int4).acceptingNull(),
		returningArray(searching("array_positions", int4, allPositions, list, item)).acceptingNull(),
		searching("array_remove", list, removeElements, list, item).acceptingNull(),
		searching("array_replace", list, replaceElements, list, item, item).acceptingNull(),
		searching("@>", boolean, sharingElements(0, true), array, array),
		searching("<@", boolean, sharingElements(1, true), array, array),
		searching("&&", boolean, sharingElements(0, false), array, array),
		generic("trim_array", array, trimmingArray, array, int4),
		generic("array_to_string", text, joiningElements, array, text).acceptingNull().stable(),
		generic("array_to_string", text, joiningElements, array, text, text).acceptingNull().stable(),
	)
	for extra := range 2 {
		fill := generic("array_fill", array, fillingArray, types.AnyElement).acceptingNull()
		fill.Args = append(fill.Args, slices.Repeat([]types.Type{types.ArrayOf(types.Of(int4))}, 1+extra)...)
		Register(fill, returningArray(define("string_to_array", text, stringToArray, slices.Repeat([]types.ID{text}, 2+extra)...)).acceptingNull())
	}
}

func returningArray(f *Function) *Function {
	f.Result = types.ArrayOf(f.Result)
	return f
}

func ofShape(f func([]types.Dimension) value) evalFunc {
	return total(func(v value) value {
		if shape := types.ArrayDimensions(v); shape != nil {
			return f(shape)
		}
		return types.Null
	})
}

func ofDimension(f func(types.Dimension) int64) evalFunc {
	return binary(func(v, n value) (value, error) {
		if shape := types.ArrayDimensions(v); n.Word >= 1 && n.Word <= int64(len(shape)) {
			return types.NewWord(f(shape[n.Word-1])), nil
		}
		return types.Null, nil
	})
}

// firstSubscript returns the lower bound of the first dimension, and whether there is no other.
func firstSubscript(array value) (lower int64, flat bool) {
	if shape := types.ArrayDimensions(array); shape != nil {
		return shape[0].Lower, len(shape) == 1
	}
	return 1, true
}

func flatArray(element types.Type, lower int64, values []value) (value, error) {
	return shapedArray(element, []types.Dimension{{Length: int64(len(values)), Lower: lower}}, values)
}

// appendingElement takes the place of the array among the two arguments.
func appendingElement(array int) func(*Function) evalFunc {
	return func(f *Function) evalFunc {
		return func(_ *Env, args []value) (value, error) {
			lower, flat := firstSubscript(args[array])
			if !flat {
				return types.Null, sqlstate.Errorf(sqlstate.DataException, "argument must be empty or one-dimensional array")
			}
			values := types.ArrayValues(args[array])
			return flatArray(f.Result.Element(), lower, slices.Insert(values, len(values)*(1-array), args[1-array]))
		}
	}
}

func concatenatingArrays(f *Function) evalFunc {
	return binary(func(a, b value) (value, error) {
		shape, other := types.ArrayDimensions(a), types.ArrayDimensions(b)
		if len(shape) < len(other) {
			shape, other = other, shape
		}
		switch {
		case b.Null:
			return a, nil
		case a.Null:
			return b, nil
		case other == nil:
		case slices.Equal(shape[1:], other):
			shape[0].Length++
		case slices.Equal(shape[1:], other[1:]):
			shape[0].Length += other[0].Length
		default:
			return types.Null, subscriptError("cannot concatenate incompatible arrays")
		}
		return shapedArray(f.Result.Element(), shape, slices.AppendSeq(types.ArrayValues(a), types.ArrayElements(b)))
	})
}

// searching defines a function that tests the elements of its first argument for equality. It is NULL if that is.
func searching(name string, result types.ID, search func(element types.Type, args []value) (value, error), args ...types.ID) *Function {
	f := define(name, result, nil, args...)
	f.Instantiate = func(f *Function) error {
		element := f.Args[0].Element()
		if !element.HasEquality() {
			return sqlstate.Errorf(sqlstate.UndefinedFunction, "could not identify an equality operator for type %s", element)
		}
		f.Eval = func(_ *Env, args []value) (value, error) {
			if args[0].Null {
				return types.Null, nil
			}
			return search(element, args)
		}
		return nil
	}
	return f
}

func notDistinctFrom(t types.Type, a value) func(b value) bool {
	return func(b value) bool { return a.Null == b.Null && (a.Null || types.Compare(t.ID, a, b) == 0) }
}

func allPositions(element types.Type, args []value) (value, error) {
	lower, flat := firstSubscript(args[0])
	if !flat {
		return types.Null, sqlstate.Errorf(sqlstate.FeatureNotSupported, "searching for elements in multidimensional arrays is not supported")
	}
	var found []value
	for i, e := range types.ArrayValues(args[0]) {
		if notDistinctFrom(element, args[1])(e) {
			found = append(found, types.NewWord(lower+int64(i)))
		}
	}
	return types.NewArray(types.Of(int4), found), nil
}

func firstPosition(element types.Type, args []value) (value, error) {
	if optional(args, 2, value{}).Null && types.ArrayDimensions(args[0]) != nil {
		return types.Null, sqlstate.Errorf(sqlstate.NullValueNotAllowed, "initial position must not be null")
	}
	found, err := allPositions(element, args)
	for position := range types.ArrayElements(found) {
		if position.Word >= optional(args, 2, position).Word {
			return position, nil
		}
	}
	return types.Null, err
}

func removeElements(element types.Type, args []value) (value, error) {
	lower, flat := firstSubscript(args[0])
	if !flat {
		return types.Null, sqlstate.Errorf(sqlstate.FeatureNotSupported, "removing elements from multidimensional arrays is not supported")
	}
	return flatArray(element, lower, slices.DeleteFunc(types.ArrayValues(args[0]), notDistinctFrom(element, args[1])))
}

func replaceElements(element types.Type, args []value) (value, error) {
	values := types.ArrayValues(args[0])
	for i, e := range values {
		if notDistinctFrom(element, args[1])(e) {
			values[i] = args[2]
		}
	}
	return shapedArray(element, types.ArrayDimensions(args[0]), values)
}

// sharingElements tests whether one argument holds all, or any, of the other's elements.
func sharingElements(holder int, all bool) func(types.Type, []value) (value, error) {
	return func(element types.Type, args []value) (value, error) {
		held := types.ArrayValues(args[holder])
		for e := range types.ArrayElements(args[1-holder]) {
			if found := !e.Null && slices.ContainsFunc(held, notDistinctFrom(element, e)); found != all {
				return types.NewBool(found), nil
			}
		}
		return types.NewBool(all), nil
	}
}

func trimmingArray(f *Function) evalFunc {
	return binary(func(v, n value) (value, error) {
		shape, values := types.ArrayDimensions(v), types.ArrayValues(v)
		if shape == nil {
			shape = make([]types.Dimension, 1)
		}
		length := shape[0].Length
		if n.Word < 0 || n.Word > length {
			return types.Null, subscriptError("number of elements to trim must be between 0 and %d", length)
		}
		shape[0].Length -= n.Word
		for i := range shape {
			shape[i].Lower = 1
		}
		return shapedArray(f.Result.Element(), shape, values[:int64(len(values))/max(length, 1)*shape[0].Length])
	})
}

func fillingArray(f *Function) evalFunc {
	return func(_ *Env, args []value) (value, error) {
		lengths, lowers := types.ArrayValues(args[1]), types.ArrayValues(optional(args, 2, value{}))
		switch {
		case slices.Contains(args[1:], types.Null):
			return types.Null, sqlstate.Errorf(sqlstate.NullValueNotAllowed, "dimension array or low bound array cannot be null")
		case len(types.ArrayDimensions(args[1])) > 1 || len(types.ArrayDimensions(optional(args, 2, value{}))) > 1:
			return types.Null, subscriptError("wrong number of array subscripts").WithDetail("Dimension array must be one dimensional.")
		case slices.Contains(lengths, types.Null) || slices.Contains(lowers, types.Null):
			return types.Null, sqlstate.Errorf(sqlstate.NullValueNotAllowed, "dimension values cannot be null")
		case len(args) > 2 && len(lowers) != len(lengths):
			return types.Null, subscriptError("wrong number of array subscripts")
		}
		shape := make([]types.Dimension, len(lengths))
		for i, n := range lengths {
			shape[i] = types.Dimension{Length: n.Word, Lower: optional(lowers, i, types.NewWord(1)).Word}
		}
		count, err := admitElements(shape)
		if err == nil && count*len(args[0].Bytes) >= 1<<30 {
			err = sqlstate.Errorf(sqlstate.ProgramLimitExceeded, "array size exceeds the maximum allowed (%d)", 1<<30-1)
		}
		if err != nil {
			return types.Null, err
		}
		return shapedArray(f.Result.Element(), shape, slices.Repeat(args[:1], count))
	}
}

func joiningElements(f *Function) evalFunc {
	return func(env *Env, args []value) (value, error) {
		if args[0].Null || args[1].Null {
			return types.Null, nil
		}
		var out boundedText
		separator := ""
		for e := range types.ArrayElements(args[0]) {
			shown := optional(args, 2, types.Null)
			if !e.Null {
				shown = types.NewString(output(env, f.Args[0].Element(), e))
			}
			if !shown.Null {
				out.write(separator)
				out.write(shown.Bytes)
				separator = args[1].Bytes
			}
		}
		return out.result()
	}
}

func stringToArray(_ *Env, args []value) (value, error) {
	if args[0].Null {
		return types.Null, nil
	}
	fields, err := splitFields(args)
	if err != nil {
		return types.Null, err
	}
	return flatArray(types.Of(text), 1, fields)
}

// splitFields takes a string, a separator, and perhaps the text that stands for NULL.
func splitFields(args []value) ([]value, error) {
	parts := []string{args[0].Bytes}
	switch {
	case args[0].Bytes == "":
		parts = nil
	case args[1].Null || args[1].Bytes != "":
		if err := vmem.Admit(strings.Count(args[0].Bytes, args[1].Bytes) * elementCost); err != nil {
			return nil, err
		}
		parts = strings.Split(args[0].Bytes, args[1].Bytes)
	}
	values := make([]value, len(parts))
	for i, part := range parts {
		if values[i] = types.NewString(part); values[i] == optional(args, 2, types.Null) {
			values[i] = types.Null
		}
	}
	return values, nil
}
