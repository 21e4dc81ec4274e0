package function

import (
	"ankerdb/sql/builtin"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// Counters is the part of a builtin.Session that serves AUTO_INCREMENT. Its methods may be called from several goroutines.
type Counters interface {
	// Generate draws a value from a sequence, and Pass moves one beyond a value.
	Generate(sequence types.Value) (types.Value, error)
	Pass(sequence types.Value, given int64) error
	// Inserted tells of a row's value. The first that the statement has generated becomes LAST_INSERT_ID once it succeeds.
	Inserted(id int64)
	LastInsertID() int64
	SetLastInsertID(id int64)
}

func counting(eval func(c Counters, args []value) (value, error)) evalFunc {
	return func(env *builtin.Env, args []value) (value, error) {
		if c, ok := env.Session.(Counters); ok {
			return eval(c, args)
		}
		return types.Null, sqlstate.Unsupported("AUTO_INCREMENT here")
	}
}

func counterFunction(name string, eval func(c Counters, args []value) (value, error), args ...types.ID) *builtin.Function {
	f := overload(make([]types.Type, len(args)), integer, counting(eval), args...)
	f.Name, f.Volatility, f.AcceptsNull = Prefix+name, builtin.Volatile, true
	return f
}

// These are for the binder alone, which has checked that the statement may write the sequence's table.
var (
	// AutoIncrement takes a sequence, the value given for its column, and whether the row is sure to be inserted.
	AutoIncrement = counterFunction("auto_increment", func(c Counters, args []value) (value, error) {
		if given := args[1]; !given.Null && given.Word != 0 {
			return given, c.Pass(args[0], given.Word)
		}
		id, err := c.Generate(args[0])
		if err == nil && args[2].IsTrue() {
			c.Inserted(id.Word)
		}
		return id, err
	}, types.RegClass, integer, types.Bool)
	// Passing takes a sequence and the value that an update gives its column.
	Passing = counterFunction("passing", func(c Counters, args []value) (value, error) {
		if args[1].Null {
			return types.Null, nil
		}
		return args[1], c.Pass(args[0], args[1].Word)
	}, types.RegClass, integer)
	// Inserted takes the value of a row that has met no conflict.
	Inserted = counterFunction("inserted", func(c Counters, args []value) (value, error) {
		c.Inserted(args[0].Word)
		return args[0], nil
	}, integer)
)

var counterFunctions = map[string]definition{"last_insert_id": func(args []types.Type) *builtin.Function {
	if len(args) == 1 {
		return counterFunction("last_insert_id", func(c Counters, args []value) (value, error) {
			c.SetLastInsertID(args[0].Word)
			return args[0], nil
		}, integer)
	}
	return fixed(integer, counting(func(c Counters, _ []value) (value, error) { return word(c.LastInsertID()), nil })).stable()(args)
}}
