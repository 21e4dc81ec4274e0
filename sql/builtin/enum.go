package builtin

import (
	"ankerdb/sqlstate"
	"ankerdb/types"
)

func init() {
	const enum = types.AnyEnum
	Register(
		generic("enum_first", enum, enumEnd(0), enum).acceptingNull().stable(),
		generic("enum_last", enum, enumEnd(1), enum).acceptingNull().stable(),
		generic("enum_range", types.AnyArray, enumRange, enum).acceptingNull().stable(),
		generic("enum_range", types.AnyArray, enumRange, enum, enum).acceptingNull().stable(),
	)
}

// enumEnd gives the first label for 0 and the last for 1.
func enumEnd(end int) func(*Function) evalFunc {
	return func(f *Function) evalFunc {
		return func(*Env, []value) (value, error) {
			labels := f.Result.Enum.Labels()
			if len(labels) == 0 {
				return types.Null, sqlstate.Errorf(sqlstate.ObjectNotInPrerequisiteState, "enum %s contains no values", f.Result)
			}
			return types.NewWord(labels[end*(len(labels)-1)].Position), nil
		}
	}
}

func enumRange(f *Function) evalFunc {
	return func(_ *Env, args []value) (value, error) {
		var values []value
		for _, label := range f.Result.Enum.Labels() {
			if p := label.Position; len(args) == 1 || (args[0].Null || p >= args[0].Word) && (args[1].Null || p <= args[1].Word) {
				values = append(values, types.NewWord(p))
			}
		}
		return types.NewArray(f.Args[0], values), nil
	}
}
