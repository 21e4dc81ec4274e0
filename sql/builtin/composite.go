package builtin

import (
	"slices"
	"strings"
	"sync/atomic"

	"ankerdb/sqlstate"
	"ankerdb/types"
	"ankerdb/vmem"
)

// This file has the functions behind the syntax for arrays and records.

func subscriptError(format string, args ...any) *sqlstate.Error {
	return sqlstate.Errorf(sqlstate.ArraySubscriptError, format, args...)
}

func shapedArray(element types.Type, shape []types.Dimension, values []value) (value, error) {
	if _, err := types.CountElements(shape); err != nil {
		return types.Null, err
	}
	if err := vmem.Admit(3 * (types.BytesIn(values) + 9*len(values))); err != nil {
		return types.Null, err
	}
	return types.NewShapedArray(element, shape, values), nil
}

// admitElements returns the size of an array that is about to be made, if the memory limit allows it.
func admitElements(shape []types.Dimension) (int, error) {
	count, err := types.CountElements(shape)
	if err != nil {
		return 0, err
	}
	return count, vmem.Admit(count * elementCost)
}

// ArrayConstructor returns ARRAY[...]. Elements that are arrays add a dimension.
func ArrayConstructor(elements []types.Type) (*Function, error) {
	if len(elements) == 0 {
		return nil, sqlstate.Errorf(sqlstate.IndeterminateDatatype, "cannot determine type of empty array").
			WithHint("Explicitly cast to the desired type, for example ARRAY[]::integer[].")
	}
	t, err := CommonType("ARRAY", elements)
	if err != nil {
		return nil, err
	}
	if t.ID != types.Array && !t.HasArray() {
		return nil, sqlstate.Errorf(sqlstate.UndefinedObject, "could not find array type for data type %s", t)
	}
	f := &Function{Name: "array", Args: slices.Repeat([]types.Type{t}, len(elements)), Result: types.ArrayOf(t), AcceptsNull: true}
	f.Eval = func(_ *Env, args []value) (value, error) {
		if t.ID != types.Array {
			return types.NewArray(t, args), nil
		}
		var values []value
		inner := types.ArrayDimensions(args[0])
		for _, v := range args {
			if !slices.Equal(inner, types.ArrayDimensions(v)) {
				return types.Null, subscriptError("multidimensional arrays must have array expressions with matching dimensions")
			}
			values = slices.AppendSeq(values, types.ArrayElements(v))
		}
		return shapedArray(t.Element(), slices.Insert(inner, 0, types.Dimension{Length: int64(len(args)), Lower: 1}), values)
	}
	return f, nil
}

// RowConstructor returns ROW(...) for a type that types.RecordOf gave.
func RowConstructor(t types.Type) *Function {
	return &Function{Name: "row", Args: t.Fields.Types, Result: t, AcceptsNull: true,
		Eval: func(_ *Env, args []value) (value, error) { return types.NewRecord(t, args), nil }}
}

// FieldSelector returns the function, named "field" and a dot and the field's name, that reads one field of a record.
func FieldSelector(t types.Type, i int) *Function {
	return &Function{Name: "field." + t.Fields.Names[i], Args: []types.Type{t}, Result: t.Fields.Types[i],
		Eval: total(func(v value) value { return optional(types.RecordValues(v), i, types.Null) })}
}

func subscripted(name string, t types.Type, subscripts int) (*Function, error) {
	if !t.IsArray() {
		return nil, sqlstate.Errorf(sqlstate.DatatypeMismatch, "cannot subscript type %s because it does not support subscripting", t.Unmodified())
	}
	if subscripts > types.MaxDimensions {
		return nil, types.TooManyDimensions(subscripts)
	}
	return &Function{Name: name, Args: append([]types.Type{t}, slices.Repeat(typesOf([]types.ID{int4}), subscripts)...), Result: t}, nil
}

// Subscript returns a[i][lower:upper]. After the array comes one argument for each index and two for each slice.
// Slices are clipped to the array, so the extremes of int4 stand for omitted bounds. The subscripts of a jsonb are text.
func Subscript(t types.Type, isSlice []bool) (*Function, error) {
	if t.ID == jsonb {
		return jsonbSubscript(isSlice)
	}
	if t.ID == types.Name && slices.Equal(isSlice, []bool{false}) {
		return nameSubscript, nil
	}
	f, err := subscripted("subscript", t, len(isSlice))
	if err != nil {
		return nil, err
	}
	if !slices.Contains(isSlice, true) {
		f.Result = t.Element()
		f.Eval = func(_ *Env, args []value) (value, error) {
			n := offsetOf(types.ArrayDimensions(args[0]), args[1:])
			for e := range types.ArrayElements(args[0]) {
				if n--; n == -1 {
					return e, nil
				}
			}
			return types.Null, nil
		}
		return f, nil
	}
	for _, slice := range isSlice {
		if slice {
			f.Args = append(f.Args, types.Of(int4))
		}
	}
	f.Name, f.Result = "slice", types.ArrayOf(t.Element())
	f.Eval = func(_ *Env, args []value) (value, error) {
		shape, values, bounds := types.ArrayDimensions(args[0]), types.ArrayValues(args[0]), args[1:]
		if len(isSlice) > len(shape) {
			return types.NewArray(t.Element(), nil), nil
		}
		block := len(values)
		for i, slice := range isSlice {
			lower, d := int64(1), shape[i]
			if slice {
				lower, bounds = bounds[0].Word, bounds[1:]
			}
			from, to := int(max(lower, d.Lower)-d.Lower), int(min(bounds[0].Word, d.Upper())-d.Lower+1)
			if from >= to {
				return types.NewArray(t.Element(), nil), nil
			}
			var kept []value
			step := block / int(d.Length)
			for part := range slices.Chunk(values, block) {
				kept = append(kept, part[from*step:to*step]...)
			}
			values, block, bounds, shape[i].Length = kept, step, bounds[1:], int64(to-from)
		}
		for i := range shape {
			shape[i].Lower = 1
		}
		return shapedArray(t.Element(), shape, values)
	}
	return f, nil
}

// offsetOf returns an element's place in row-major order, or -1.
func offsetOf(shape []types.Dimension, subscripts []value) (n int64) {
	if len(shape) != len(subscripts) {
		return -1
	}
	for i, d := range shape {
		if subscripts[i].Word < d.Lower || subscripts[i].Word > d.Upper() {
			return -1
		}
		n = n*d.Length + subscripts[i].Word - d.Lower
	}
	return n
}

// SubscriptAssign returns the function of (array, subscripts..., element) that replaces one element.
func SubscriptAssign(t types.Type, subscripts int) (*Function, error) {
	if t.ID == jsonb {
		return jsonbSubscriptAssign(subscripts), nil
	}
	f, err := subscripted("subscript_assign", t, subscripts)
	if err != nil {
		return nil, err
	}
	f.Args = append(f.Args, t.Element())
	f.Eval = func(_ *Env, args []value) (value, error) {
		shape, values, at := types.ArrayDimensions(args[0]), types.ArrayValues(args[0]), args[1:1+subscripts]
		switch {
		case slices.Contains(at, types.Null):
			return types.Null, sqlstate.Errorf(sqlstate.NullValueNotAllowed, "array subscript in assignment must not be null")
		case len(shape) == 0:
			for _, i := range at {
				shape = append(shape, types.Dimension{Length: 1, Lower: i.Word})
			}
			values = []value{types.Null}
		case len(shape) != subscripts:
			return types.Null, subscriptError("wrong number of array subscripts")
		case subscripts == 1:
			before, after := max(0, shape[0].Lower-at[0].Word), max(0, at[0].Word-shape[0].Upper())
			shape[0] = types.Dimension{Length: shape[0].Length + before + after, Lower: shape[0].Lower - before}
			if _, err := admitElements(shape); err != nil {
				return types.Null, err
			}
			null := []value{types.Null}
			values = slices.Concat(slices.Repeat(null, int(before)), values, slices.Repeat(null, int(after)))
		}
		n := offsetOf(shape, at)
		if n < 0 {
			return types.Null, subscriptError("array subscript out of range")
		}
		values[n] = args[1+subscripts]
		return shapedArray(t.Element(), shape, values)
	}
	return f.acceptingNull(), nil
}

// orderings tells for each comparison whether it holds when the left is less, equal and greater.
var orderings = map[string][3]bool{
	"=": {false, true, false}, "<>": {true, false, true}, "<": {true, false, false},
	"<=": {true, true, false}, ">": {false, false, true}, ">=": {false, true, true},
}

// Comparison returns one of the six comparisons as a function, or nil for another operator.
func Comparison(operator string, t types.Type) *Function {
	holds, ok := orderings[operator]
	if !ok {
		return nil
	}
	return &Function{Name: operator, Args: []types.Type{t, t}, Result: types.Of(boolean),
		Eval: binary(func(a, b value) (value, error) { return types.NewBool(holds[1+types.Compare(t.ID, a, b)]), nil })}
}

// Quantified returns x op ANY (array) or x op ALL (array), named as in "= ANY". The elements are of op's second type.
func Quantified(op *Function, array types.Type, all bool) *Function {
	f := &Function{Name: op.Name + " ANY", Args: []types.Type{op.Args[0], array}, Result: op.Result, AcceptsNull: true, Volatility: op.Volatility}
	f.Eval = func(env *Env, args []value) (value, error) {
		if args[1].Null {
			return types.Null, nil
		}
		result, pair := types.NewBool(all), []value{args[0], {}}
		for pair[1] = range types.ArrayElements(args[1]) {
			if pair[0].Null || pair[1].Null {
				result = types.Null
			} else if v, err := op.Eval(env, pair); err != nil || v.IsTrue() != all {
				return v, err
			}
		}
		return result, nil
	}
	if all {
		f.Name = op.Name + " ALL"
	} else if op.Name == "=" {
		f.Op, f.Eval = EqualsAny, searchingSet(op.Args[0].ID, f.Eval)
	}
	return f
}

// searchingSet sorts a long array that it is given twice in a row, as for each row of a statement, and bisects that.
func searchingSet(id types.ID, scan evalFunc) evalFunc {
	const shortArrayBytes = 100
	type set struct {
		array string
		// sorted is nil until the array comes again.
		sorted []value
		absent value
	}
	var last atomic.Pointer[set]
	compare := func(a, b value) int { return types.Compare(id, a, b) }
	return func(env *Env, args []value) (value, error) {
		if args[0].Null || len(args[1].Bytes) < shortArrayBytes {
			return scan(env, args)
		}
		s := last.Load()
		if s == nil || s.array != args[1].Bytes {
			last.Store(&set{array: strings.Clone(args[1].Bytes)})
			return scan(env, args)
		}
		if s.sorted == nil {
			s = &set{array: s.array}
			values := types.ArrayValues(value{Bytes: s.array})
			s.absent.Null = slices.Contains(values, types.Null)
			s.sorted = slices.DeleteFunc(values, func(v value) bool { return v.Null })
			slices.SortFunc(s.sorted, compare)
			last.Store(s)
		}
		if _, found := slices.BinarySearchFunc(s.sorted, args[0], compare); found {
			return types.NewBool(true), nil
		}
		return s.absent, nil
	}
}

// nameSubscript reads a name as an array of 64 bytes that counts from 0 and is padded with zeros.
var nameSubscript = &Function{
	Name: "subscript", Args: []types.Type{types.Of(types.Name), types.Of(int4)}, Result: types.Of(types.QChar),
	Eval: func(_ *Env, args []value) (value, error) {
		const nameBytes = 64
		name, i := args[0].Bytes, args[1].Word
		switch {
		case i < 0 || i >= nameBytes:
			return types.Null, nil
		case i >= int64(len(name)):
			return value{}, nil
		}
		return types.NewWord(int64(name[i])), nil
	},
}
