package builtin

import (
	"maps"
	"slices"
	"strings"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

// Register adds functions, and operators if their names are symbols. Call it only during initialisation.
// One with the name and arguments of an earlier one replaces it.
func Register(list ...*Function) {
	for _, f := range list {
		index := functions
		if strings.ContainsAny(f.Name, "+-*/<>=~!@#%^&|?") {
			index = operators
		}
		f.restoreOIDs()
		others := slices.DeleteFunc(index[f.Name], func(g *Function) bool { return slices.Equal(f.Args, g.Args) && f.Variadic == g.Variadic })
		index[f.Name] = append(others, f)
	}
}

// restoreOIDs lets a function read a reg* argument's Word, which vectors do not keep.
func (f *Function) restoreOIDs() {
	if eval := f.Eval; eval != nil && slices.ContainsFunc(f.Args, types.Type.IsReg) {
		f.Eval = func(env *Env, args []value) (value, error) {
			args = slices.Clone(args)
			for i, t := range f.Args {
				if t.IsReg() {
					args[i].Word = int64(args[i].OID())
				}
			}
			return eval(env, args)
		}
	}
}

// Functions returns the overloads of every function, in order of name.
func Functions() (list []*Function) {
	for _, name := range slices.Sorted(maps.Keys(functions)) {
		list = append(list, functions[name]...)
	}
	return list
}

// generic makes a strict, immutable overload whose evaluation depends on the concrete types.
func generic(name string, result types.ID, build func(f *Function) evalFunc, args ...types.ID) *Function {
	f := define(name, result, nil, args...)
	f.Instantiate = func(f *Function) error {
		f.Eval = build(f)
		return nil
	}
	return f
}

func isPolymorphic(t types.Type) bool { return t.ID >= types.Any }

// instance returns the function as it applies to arguments for which it was chosen.
func (f *Function) instance(args []types.Type) (*Function, error) {
	if f.Instantiate == nil && !f.Variadic && !slices.ContainsFunc(f.Args, isPolymorphic) {
		return f, nil
	}
	g, declared := *f, parametersOf(f, len(args))
	var err error
	if g.Args, g.Result, err = concreteSignature(declared, f.Result, args); err != nil {
		return nil, err
	}
	g.Columns, g.Variadic, g.Instantiate = slices.Clone(f.Columns), false, nil
	b, _ := bindTypes(declared, args)
	for i, c := range g.Columns {
		g.Columns[i].Type = b.concrete(c.Type)
	}
	if f.Instantiate != nil {
		err = f.Instantiate(&g)
	}
	if err != nil {
		return nil, err
	}
	return &g, nil
}

// concreteSignature replaces the polymorphic types of a signature that fits the arguments.
func concreteSignature(declared []types.Type, result types.Type, args []types.Type) ([]types.Type, types.Type, error) {
	b, _ := bindTypes(declared, args)
	list := make([]types.Type, len(args))
	for i, t := range declared {
		switch list[i] = b.concrete(t); {
		case t.ID == types.Any && args[i].ID == types.Unknown:
			list[i] = types.Of(text)
		case t.ID == types.Any:
			list[i] = args[i].Unmodified()
		case isPolymorphic(t) && t.ID < types.AnyCompatible && b.element.ID == types.Unknown:
			return nil, result, sqlstate.Errorf(sqlstate.DatatypeMismatch, "could not determine polymorphic type because input has type unknown")
		}
	}
	return list, b.concrete(result), nil
}

// binding is what the two families of polymorphic types stand for in one call.
type binding struct{ element, compatible types.Type }

func (b binding) concrete(t types.Type) types.Type {
	switch t.ID {
	case types.AnyElement, types.AnyNonArray, types.AnyEnum:
		return b.element
	case types.AnyArray:
		return types.ArrayOf(b.element)
	case types.AnyCompatible:
		return b.compatible
	case types.AnyCompatibleArray:
		return types.ArrayOf(b.compatible)
	}
	return t
}

// bindTypes reports whether the arguments fit the declared types.
func bindTypes(declared, args []types.Type) (b binding, fits bool) {
	var compatible []types.Type
	needsEnum := false
	for i, t := range declared {
		arg := args[i].Unmodified()
		needsEnum = needsEnum || t.ID == types.AnyEnum
		switch wantsArray := t.ID == types.AnyArray || t.ID == types.AnyCompatibleArray; {
		case arg.ID == types.Unknown || t.ID == types.Any:
			continue
		case !isPolymorphic(t):
			if castContext(arg, t) != Implicit {
				return b, false
			}
			continue
		case wantsArray && arg.IsArray():
			arg = arg.Element()
		case wantsArray, arg.IsArray() && t.ID == types.AnyNonArray,
			arg.ID == types.Array && slices.Contains(declared, types.Of(types.AnyCompatibleArray)):
			return b, false
		}
		switch {
		case t.ID >= types.AnyCompatible:
			compatible = append(compatible, arg)
		case b.element.ID == types.Unknown:
			b.element = arg
		case b.element != arg:
			return b, false
		}
	}
	var err error
	b.compatible, err = CommonType("argument", compatible)
	return b, err == nil && (!needsEnum || b.element.ID == types.Enum)
}

type overload interface{ signature() []types.Type }

// parametersOf returns the declared types for a call with n arguments.
func parametersOf(o overload, n int) []types.Type {
	list := o.signature()
	if f, ok := o.(*Function); ok && f.Variadic && n > len(list) {
		return slices.Concat(list, slices.Repeat(list[len(list)-1:], n-len(list)))
	}
	return list
}

// bestOverloads narrows the candidates by the steps in the chapter "Type Conversion" of PostgreSQL's manual.
func bestOverloads[T overload](overloads []T, args []types.Type) []T {
	candidates := fitting(overloads, args)
	candidates = keepBest(candidates, args, func(arg, wanted types.Type) bool { return arg.Unmodified() == wanted })
	candidates = keepBest(candidates, args, func(arg, wanted types.Type) bool {
		return arg.Unmodified() == wanted || isPreferred(wanted) && arg.Category() == wanted.Category()
	})
	if len(candidates) > 1 {
		candidates = narrowByCategory(candidates, args)
	}
	if len(candidates) > 1 {
		candidates = narrowByKnownType(candidates, args)
	}
	return candidates
}

func fitting[T overload](overloads []T, args []types.Type) (candidates []T) {
	for _, o := range overloads {
		if declared := parametersOf(o, len(args)); len(declared) == len(args) {
			if _, fits := bindTypes(declared, args); fits {
				candidates = append(candidates, o)
			}
		}
	}
	return candidates
}

// keepBest keeps the candidates for which a condition holds at the most positions.
func keepBest[T overload](candidates []T, args []types.Type, holds func(arg, wanted types.Type) bool) []T {
	positions := func(c T) (count int) {
		for i, wanted := range parametersOf(c, len(args)) {
			if holds(args[i], wanted) {
				count++
			}
		}
		return count
	}
	most := 0
	for _, c := range candidates {
		most = max(most, positions(c))
	}
	return slices.DeleteFunc(candidates, func(c T) bool { return positions(c) < most })
}

// narrowByCategory gives each unknown argument a category, strings winning any
// conflict, and then that category's preferred type if some candidate takes it.
func narrowByCategory[T overload](candidates []T, args []types.Type) []T {
	kept := slices.Clone(candidates)
	for i, arg := range args {
		if arg.ID != types.Unknown {
			continue
		}
		wanted := func(c T) types.Type { return parametersOf(c, len(args))[i] }
		category := wanted(candidates[0]).Category()
		outside := func(c T) bool { return wanted(c).Category() != category }
		if slices.ContainsFunc(candidates, func(c T) bool { return wanted(c).IsString() }) {
			category = types.Of(text).Category()
		} else if slices.ContainsFunc(candidates, outside) {
			return candidates
		}
		hasPreferred := slices.ContainsFunc(candidates, func(c T) bool { return !outside(c) && isPreferred(wanted(c)) })
		kept = slices.DeleteFunc(kept, func(c T) bool { return outside(c) || hasPreferred && !isPreferred(wanted(c)) })
	}
	if len(kept) == 0 {
		return candidates
	}
	return kept
}

// narrowByKnownType gives unknown arguments the type of the others, if those agree.
func narrowByKnownType[T overload](candidates []T, args []types.Type) []T {
	var known types.Type
	for _, arg := range args {
		if arg.ID == types.Unknown {
			continue
		}
		if known.ID != types.Unknown && arg.Unmodified() != known {
			return candidates
		}
		known = arg.Unmodified()
	}
	if kept := fitting(candidates, slices.Repeat([]types.Type{known}, len(args))); len(kept) == 1 {
		return kept
	}
	return candidates
}

// ResolveVariadic resolves a call whose last argument is an array marked VARIADIC.
func ResolveVariadic(name string, args []types.Type) (*Function, error) {
	last := len(args) - 1
	if last < 0 || !args[last].IsArray() {
		return nil, sqlstate.Errorf(sqlstate.DatatypeMismatch, "VARIADIC argument must be an array")
	}
	spread := func(n int) (*Function, error) {
		return ResolveFunction(name, slices.Concat(args[:last], slices.Repeat([]types.Type{args[last].Element()}, n)))
	}
	pair, err := spread(2)
	if err != nil {
		return nil, err
	}
	if pair.Eval == nil {
		return nil, sqlstate.Unsupported("VARIADIC in a call of %s", name)
	}
	f := &Function{Name: name, Args: append(slices.Clone(pair.Args[:last]), types.ArrayOf(pair.Args[last])), Result: pair.Result, Volatility: pair.Volatility}
	f.Eval = func(env *Env, values []value) (value, error) {
		values = slices.Concat(values[:last], types.ArrayValues(values[last]))
		g, err := spread(len(values) - last)
		if err != nil || !g.AcceptsNull && slices.Contains(values, types.Null) {
			return types.Null, err
		}
		return g.Eval(env, values)
	}
	return f, nil
}
