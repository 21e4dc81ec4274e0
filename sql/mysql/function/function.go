// Package function defines MySQL's functions, and the conversions that MySQL makes between types.
//
// Their names start with Prefix. Views, defaults and checks are stored with those names in them, so a name and its
// arguments never change. A function's Args say what it wants, and the binder converts by the steps that Conversion gives.
package function

import (
	"strings"

	"ankerdb/sql/builtin"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// Prefix starts the name of each function here.
const Prefix = "mysql_"

type (
	value    = types.Value
	evalFunc = func(env *builtin.Env, args []value) (value, error)
)

const (
	integer  = types.Int8
	decimal  = types.Numeric
	double   = types.Float8
	text     = types.Text
	blob     = types.Bytea
	date     = types.Date
	datetime = types.Timestamp
	// MySQL's TIME may be negative or longer than a day.
	duration = types.Interval
	document = types.JSONB
)

// A definition makes the overload for some argument types, or returns nil if there is none.
type definition func(args []types.Type) *builtin.Function

var definitions = map[string]definition{}

func init() {
	for _, family := range []map[string]definition{conversions, numberFunctions, textFunctions, dateFunctions(), jsonFunctions, counterFunctions} {
		for name, d := range family {
			definitions[Prefix+name] = d
		}
	}
}

// Exists reports whether a name, with its Prefix, is that of a function.
func Exists(name string) bool { return definitions[name] != nil }

// Resolve returns the overload of a function that Exists.
func Resolve(name string, args []types.Type) (*builtin.Function, error) {
	f := definitions[name](args)
	if f == nil {
		return nil, sqlstate.Errorf(sqlstate.UndefinedFunction, "function %s does not take %d arguments", strings.TrimPrefix(name, Prefix), len(args))
	}
	if f.Name == "" {
		f.Name = name
	}
	return f, nil
}

// overload makes a strict, immutable one, or nil if args are not as many as the wanted types.
func overload(args []types.Type, result types.ID, eval evalFunc, wanted ...types.ID) *builtin.Function {
	if len(args) != len(wanted) {
		return nil
	}
	f := &builtin.Function{Result: types.Of(result), Eval: eval}
	for _, id := range wanted {
		f.Args = append(f.Args, types.Of(id))
	}
	return f
}

// fixed defines a function with one signature.
func fixed(result types.ID, eval evalFunc, wanted ...types.ID) definition {
	return optional(len(wanted), result, eval, wanted...)
}

// optional defines a function whose arguments after the first few may be left out.
func optional(fewest int, result types.ID, eval evalFunc, wanted ...types.ID) definition {
	return func(args []types.Type) *builtin.Function {
		return overload(args, result, eval, wanted[:max(fewest, min(len(args), len(wanted)))]...)
	}
}

// repeating defines a function whose last argument comes once or more.
func repeating(result types.ID, eval evalFunc, wanted ...types.ID) definition {
	return func(args []types.Type) *builtin.Function {
		all := append([]types.ID(nil), wanted...)
		for len(all) < len(args) {
			all = append(all, wanted[len(wanted)-1])
		}
		return overload(args, result, eval, all...)
	}
}

// standard defines a function that is one of PostgreSQL's, once its arguments are converted.
func standard(name string, wanted ...types.ID) definition {
	return func(args []types.Type) *builtin.Function {
		f := overload(args, text, nil, wanted...)
		if f != nil {
			f, _ = builtin.ResolveFunction(name, f.Args)
		}
		return f
	}
}

func (d definition) with(change func(f *builtin.Function)) definition {
	return func(args []types.Type) *builtin.Function {
		f := d(args)
		if f != nil {
			change(f)
		}
		return f
	}
}

func (d definition) stable() definition {
	return d.with(func(f *builtin.Function) { f.Volatility = builtin.Stable })
}

func (d definition) acceptingNull() definition {
	return d.with(func(f *builtin.Function) { f.AcceptsNull = true })
}

// total adapts a function that cannot fail.
func total(f func(args []value) value) evalFunc {
	return func(_ *builtin.Env, args []value) (value, error) { return f(args), nil }
}

func identity(_ *builtin.Env, args []value) (value, error) { return args[0], nil }

// wordOr returns an integer argument that may have been left out.
func wordOr(args []value, i int, otherwise int64) int64 {
	if i < len(args) {
		return args[i].Word
	}
	return otherwise
}

func word[T int | int64](n T) value { return types.NewWord(int64(n)) }

// truth is a boolean as MySQL returns one.
func truth(holds bool) value { return types.NewBool(holds) }
