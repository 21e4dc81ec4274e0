package builtin

import (
	"slices"
	"strings"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

var (
	operators = byName(arithmeticOperators(), powerOperators, datetimeOperators, patternOperators(), stringOperators)
	functions = byName(numericFunctions, floatFunctions, stringFunctions, quotingFunctions, patternFunctions,
		extractFunctions(), datetimeFunctions, makeIntervalFunctions(), templateFunctions, sessionFunctions)
)

// ResolveFunction chooses the overload of a function for the argument types, as PostgreSQL does.
func ResolveFunction(name string, args []types.Type) (*Function, error) {
	if instantiate, ok := genericFunctions[name]; ok {
		if f, err := instantiate(name, args); f != nil || err != nil {
			return f, err
		}
	}
	overloads := functions[name]
	if f := functionStyleCast(name, args); f != nil {
		return f, nil
	}
	if len(overloads) == 0 && isUnsupportedFunction(name) {
		return nil, sqlstate.Unsupported("function %s", name)
	}
	return chooseFunction(name, overloads, args)
}

// functionStyleCast resolves calls such as date(x) and float8(x).
func functionStyleCast(name string, args []types.Type) *Function {
	if len(args) != 1 {
		return nil
	}
	to, err := types.Named(name, nil)
	if err != nil || to.ID == types.Unknown {
		return nil
	}
	if args[0].ID == to.ID {
		return define(name, to.ID, identity, to.ID)
	}
	cast, _ := FindCast(types.Of(args[0].ID), to, Explicit)
	return cast
}

func chooseFunction[T overload](name string, overloads []T, args []types.Type) (chosen T, err error) {
	switch best := bestOverloads(overloads, args); len(best) {
	case 1:
		return best[0], nil
	case 0:
		return chosen, sqlstate.Errorf(sqlstate.UndefinedFunction, "function %s does not exist", spellCall(name, args)).
			WithHint("No function matches the given name and argument types. You might need to add explicit type casts.")
	}
	return chosen, sqlstate.Errorf(sqlstate.AmbiguousFunction, "function %s is not unique", spellCall(name, args)).
		WithHint("Could not choose a best candidate function. You might need to add explicit type casts.")
}

// ResolveOperator chooses the overload of a prefix or infix operator other than a comparison.
func ResolveOperator(name string, args []types.Type) (*Function, error) {
	if len(args) == 2 {
		if name == "||" && args[0].IsString() != args[1].IsString() {
			return mixedConcatenation(args), nil
		}
		// An operand of unknown type is first taken to have the other's type.
		if known := max(args[0].ID, args[1].ID); min(args[0].ID, args[1].ID) == types.Unknown {
			for _, f := range operators[name] {
				if len(f.Args) == 2 && f.Args[0].ID == known && f.Args[1].ID == known {
					return f, nil
				}
			}
		}
	}
	switch best := bestOverloads(operators[name], args); len(best) {
	case 1:
		return best[0], nil
	case 0:
		return nil, undefinedOperator(name, args)
	}
	return nil, sqlstate.Errorf(sqlstate.AmbiguousFunction, "operator is not unique: %s", spellOperation(name, args)).
		WithHint("Could not choose a best candidate operator. You might need to add explicit type casts.")
}

func undefinedOperator(name string, args []types.Type) error {
	err := sqlstate.Errorf(sqlstate.UndefinedFunction, "operator does not exist: %s", spellOperation(name, args))
	if len(args) == 1 {
		return err.WithHint("No operator matches the given name and argument type. You might need to add an explicit type cast.")
	}
	return err.WithHint("No operator matches the given name and argument types. You might need to add explicit type casts.")
}

func typeNames(args []types.Type) []string {
	names := make([]string, len(args))
	for i, arg := range args {
		names[i] = arg.ID.String()
	}
	return names
}

func spellCall(name string, args []types.Type) string {
	return name + "(" + strings.Join(typeNames(args), ", ") + ")"
}

func spellOperation(name string, args []types.Type) string {
	return strings.Join(slices.Insert(typeNames(args), len(args)/2, name), " ")
}

type overload interface{ signature() []types.Type }

// bestOverloads narrows the candidates by the steps in the chapter "Type Conversion" of PostgreSQL's manual.
func bestOverloads[T overload](overloads []T, args []types.Type) []T {
	var candidates []T
	for _, o := range overloads {
		if len(o.signature()) == len(args) && countPositions(o, args, convertsImplicitly) == len(args) {
			candidates = append(candidates, o)
		}
	}
	candidates = keepBest(candidates, args, func(arg, wanted types.ID) bool { return arg == wanted })
	candidates = keepBest(candidates, args, func(arg, wanted types.ID) bool { return arg == wanted || preferred[arg] == wanted })
	if len(candidates) > 1 {
		candidates = narrowByCategory(candidates, args)
	}
	if len(candidates) > 1 {
		candidates = narrowByKnownType(candidates, args)
	}
	return candidates
}

func convertsImplicitly(arg, wanted types.ID) bool { return castContext(arg, wanted) == Implicit }

func countPositions(o overload, args []types.Type, holds func(arg, wanted types.ID) bool) (count int) {
	for i, wanted := range o.signature() {
		if holds(args[i].ID, wanted.ID) {
			count++
		}
	}
	return count
}

// keepBest keeps the candidates for which a condition holds at the most positions.
func keepBest[T overload](candidates []T, args []types.Type, holds func(arg, wanted types.ID) bool) []T {
	most := 0
	for _, c := range candidates {
		most = max(most, countPositions(c, args, holds))
	}
	return slices.DeleteFunc(candidates, func(c T) bool { return countPositions(c, args, holds) < most })
}

// narrowByCategory gives each unknown argument a category, strings winning any
// conflict, and then that category's preferred type if some candidate takes it.
func narrowByCategory[T overload](candidates []T, args []types.Type) []T {
	kept := slices.Clone(candidates)
	for i, arg := range args {
		if arg.ID != types.Unknown {
			continue
		}
		wanted := func(c T) types.ID { return c.signature()[i].ID }
		category := preferred[wanted(candidates[0])]
		if slices.ContainsFunc(candidates, func(c T) bool { return preferred[wanted(c)] == text }) {
			category = text
		} else if slices.ContainsFunc(candidates, func(c T) bool { return preferred[wanted(c)] != category }) {
			return candidates
		}
		hasPreferred := slices.ContainsFunc(candidates, func(c T) bool { return wanted(c) == category })
		kept = slices.DeleteFunc(kept, func(c T) bool { return preferred[wanted(c)] != category || hasPreferred && wanted(c) != category })
	}
	if len(kept) == 0 {
		return candidates
	}
	return kept
}

// narrowByKnownType gives unknown arguments the type of the others, if those agree.
func narrowByKnownType[T overload](candidates []T, args []types.Type) []T {
	known := types.Unknown
	for _, arg := range args {
		if arg.ID != types.Unknown && known != types.Unknown && arg.ID != known {
			return candidates
		}
		known = max(known, arg.ID)
	}
	kept := slices.DeleteFunc(slices.Clone(candidates), func(c T) bool {
		return countPositions(c, args, func(_, wanted types.ID) bool { return convertsImplicitly(known, wanted) }) < len(args)
	})
	if len(kept) != 1 {
		return candidates
	}
	return kept
}
