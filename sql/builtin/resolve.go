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
	f, err := chooseFunction(name, overloads, args)
	if err != nil {
		return nil, err
	}
	return f.instance(args)
}

// functionStyleCast resolves calls such as date(x) and float8(x).
func functionStyleCast(name string, args []types.Type) *Function {
	if len(args) != 1 {
		return nil
	}
	to, err := types.Named(name, nil)
	if err != nil || to.ID == types.Unknown || to.ID == types.Array || to.ID == types.Record {
		return nil
	}
	if args[0].ID == to.ID {
		return define(name, to.ID, identity, to.ID)
	}
	cast, _ := FindCast(args[0].Unmodified(), to, Explicit)
	return cast
}

func chooseFunction[T overload](name string, overloads []T, args []types.Type) (chosen T, err error) {
	switch best := bestOverloads(overloads, args); len(best) {
	case 1:
		return best[0], nil
	case 0:
		return chosen, undefinedFunction(name, args)
	}
	return chosen, ambiguousFunction(name, args)
}

func undefinedFunction(name string, args []types.Type) *sqlstate.Error {
	return sqlstate.Errorf(sqlstate.UndefinedFunction, "function %s does not exist", spellCall(name, args)).
		WithHint("No function matches the given name and argument types. You might need to add explicit type casts.")
}

func ambiguousFunction(name string, args []types.Type) error {
	return sqlstate.Errorf(sqlstate.AmbiguousFunction, "function %s is not unique", spellCall(name, args)).
		WithHint("Could not choose a best candidate function. You might need to add explicit type casts.")
}

// ResolveOperator chooses the overload of a prefix or infix operator other than a comparison.
func ResolveOperator(name string, args []types.Type) (*Function, error) {
	if len(args) == 2 {
		if name == "||" && isMixedConcatenation(args[0], args[1]) {
			return mixedConcatenation(args), nil
		}
		// An operand of unknown type is first taken to have the other's type.
		if known := max(args[0].ID, args[1].ID); min(args[0].ID, args[1].ID) == types.Unknown {
			for _, f := range operators[name] {
				if len(f.Args) == 2 && f.Args[0].ID == known && f.Args[1].ID == known {
					return f.instance(args)
				}
			}
		}
	}
	switch best := bestOverloads(operators[name], args); len(best) {
	case 1:
		return best[0].instance(args)
	case 0:
		return nil, undefinedOperator(name, args)
	}
	return nil, sqlstate.Errorf(sqlstate.AmbiguousFunction, "operator is not unique: %s", spellOperation(name, args)).
		WithHint("Could not choose a best candidate operator. You might need to add explicit type casts.")
}

// isMixedConcatenation reports whether || joins a string to a value that has no || of its own.
func isMixedConcatenation(a, b types.Type) bool {
	if b.IsString() {
		a, b = b, a
	}
	ownsOperator := b.IsArray() || a.ID == types.Unknown && (b.ID == types.Bytea || b.ID == types.JSONB)
	return a.IsString() && !b.IsString() && !ownsOperator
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
		names[i] = arg.Unmodified().String()
	}
	return names
}

func spellCall(name string, args []types.Type) string {
	return name + "(" + strings.Join(typeNames(args), ", ") + ")"
}

func spellOperation(name string, args []types.Type) string {
	return strings.Join(slices.Insert(typeNames(args), len(args)/2, name), " ")
}
