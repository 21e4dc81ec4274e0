package builtin

import (
	"slices"
	"strings"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

// genericFunctions take any number or any type of arguments, so each call gets an overload of its own.
// They return nil if the arguments do not fit.
var genericFunctions = map[string]func(name string, args []types.Type) (*Function, error){
	"greatest":       extremum(1),
	"least":          extremum(-1),
	"num_nulls":      nullCounter(true),
	"num_nonnulls":   nullCounter(false),
	"pg_typeof":      typeOf,
	"concat":         concat,
	"concat_ws":      concatWithSeparator,
	"format":         format,
	"quote_literal":  quoteAny,
	"quote_nullable": quoteAny,
}

// defineFor makes an overload that takes the arguments as they are, except that unknown ones become text.
func defineFor(name string, result types.ID, args []types.Type) *Function {
	f := &Function{Name: name, Args: make([]types.Type, len(args)), Result: types.Of(result)}
	for i, arg := range args {
		if f.Args[i] = arg.Unmodified(); arg.ID == types.Unknown {
			f.Args[i].ID = text
		}
	}
	return f
}

// definePrinter is defineFor a function that prints its arguments.
func definePrinter(name string, args []types.Type) *Function {
	f := defineFor(name, text, args)
	if slices.ContainsFunc(f.Args, printsByEnvironment) {
		f.stable()
	}
	return f
}

func noOrder(t types.Type) error {
	return sqlstate.Errorf(sqlstate.UndefinedFunction, "could not identify a comparison function for type %s", t)
}

func extremum(sign int) func(string, []types.Type) (*Function, error) {
	return func(name string, args []types.Type) (*Function, error) {
		common, err := CommonType(strings.ToUpper(name), args)
		if err != nil || len(args) == 0 {
			return nil, err
		}
		if !common.HasOrder() {
			return nil, noOrder(common)
		}
		f := defineFor(name, common.ID, slices.Repeat([]types.Type{common}, len(args))).acceptingNull()
		f.Result = common
		f.Eval = func(_ *Env, values []value) (value, error) {
			best := types.Null
			for _, v := range values {
				if !v.Null && (best.Null || types.Compare(common.ID, v, best) == sign) {
					best = v
				}
			}
			return best, nil
		}
		return f, nil
	}
}

func nullCounter(null bool) func(string, []types.Type) (*Function, error) {
	return func(name string, args []types.Type) (*Function, error) {
		if len(args) == 0 {
			return nil, nil
		}
		f := defineFor(name, int4, args).acceptingNull()
		f.Eval = func(_ *Env, values []value) (count value, _ error) {
			for _, v := range values {
				if v.Null == null {
					count.Word++
				}
			}
			return count, nil
		}
		return f, nil
	}
}

func typeOf(name string, args []types.Type) (*Function, error) {
	if len(args) != 1 {
		return nil, nil
	}
	t := args[0].Unmodified()
	f := define(name, types.RegType, constant(types.NewReg(t.OID(), t.String()))).acceptingNull()
	f.Args = []types.Type{t}
	return f, nil
}

func concat(name string, args []types.Type) (*Function, error) {
	if len(args) == 0 {
		return nil, nil
	}
	f := definePrinter(name, args).acceptingNull()
	f.Eval = func(env *Env, values []value) (value, error) { return join(env, "", f.Args, values) }
	return f, nil
}

func concatWithSeparator(name string, args []types.Type) (*Function, error) {
	if len(args) < 2 || !args[0].IsString() {
		return nil, nil
	}
	f := definePrinter(name, args).acceptingNull()
	f.Args[0] = types.Of(text)
	f.Eval = func(env *Env, values []value) (value, error) {
		if values[0].Null {
			return types.Null, nil
		}
		return join(env, values[0].Bytes, f.Args[1:], values[1:])
	}
	return f, nil
}

// join skips NULLs.
func join(env *Env, separator string, list []types.Type, values []value) (value, error) {
	var out boundedText
	before := ""
	for i, v := range values {
		if !v.Null {
			out.write(before)
			out.write(output(env, list[i], v))
			before = separator
		}
	}
	return out.result()
}

func invalidParameter(format string, args ...any) *sqlstate.Error {
	return sqlstate.Errorf(sqlstate.InvalidParameterValue, format, args...)
}
