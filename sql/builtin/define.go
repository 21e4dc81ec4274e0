package builtin

import (
	"slices"

	"ankerdb/types"
)

// Short names keep the tables of definitions to a line for each overload.
type (
	value    = types.Value
	evalFunc = func(env *Env, args []value) (value, error)
)

const (
	boolean     = types.Bool
	int2        = types.Int2
	int4        = types.Int4
	int8        = types.Int8
	numeric     = types.Numeric
	float4      = types.Float4
	float8      = types.Float8
	text        = types.Text
	char        = types.Char
	date        = types.Date
	timestamp   = types.Timestamp
	timestamptz = types.TimestampTZ
	interval    = types.Interval
)

// define makes a strict, immutable overload.
func define(name string, result types.ID, eval evalFunc, args ...types.ID) *Function {
	return &Function{Name: name, Args: typesOf(args), Result: types.Of(result), Eval: eval}
}

func typesOf(ids []types.ID) []types.Type {
	list := make([]types.Type, len(ids))
	for i, id := range ids {
		list[i] = types.Of(id)
	}
	return list
}

func (f *Function) tagged(op Op) *Function {
	f.Op = op
	return f
}

func (f *Function) stable() *Function {
	f.Volatility = Stable
	return f
}

func (f *Function) volatile() *Function {
	f.Volatility = Volatile
	return f
}

func (f *Function) acceptingNull() *Function {
	f.AcceptsNull = true
	return f
}

func (f *Function) signature() []types.Type  { return f.Args }
func (a *Aggregate) signature() []types.Type { return a.Args }

func byName(families ...[]*Function) map[string][]*Function {
	index := map[string][]*Function{}
	for _, f := range slices.Concat(families...) {
		index[f.Name] = append(index[f.Name], f)
	}
	return index
}

func unary(f func(v value) (value, error)) evalFunc {
	return func(_ *Env, args []value) (value, error) { return f(args[0]) }
}

// total adapts a function of one argument that cannot fail.
func total(f func(v value) value) evalFunc {
	return func(_ *Env, args []value) (value, error) { return f(args[0]), nil }
}

func binary(f func(a, b value) (value, error)) evalFunc {
	return func(_ *Env, args []value) (value, error) { return f(args[0], args[1]) }
}

// commuted swaps two arguments.
func commuted(f evalFunc) evalFunc {
	return func(env *Env, args []value) (value, error) { return f(env, []value{args[1], args[0]}) }
}

// negated inverts a boolean result.
func negated(f evalFunc) evalFunc {
	return func(env *Env, args []value) (value, error) {
		v, err := f(env, args)
		return types.NewBool(v.Word == 0), err
	}
}

func constant(v value) evalFunc {
	return func(*Env, []value) (value, error) { return v, nil }
}

func identity(_ *Env, args []value) (value, error) { return args[0], nil }

// optional returns an argument that the shorter overloads lack.
func optional(args []value, i int, otherwise value) value {
	if i < len(args) {
		return args[i]
	}
	return otherwise
}
