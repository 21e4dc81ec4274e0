package builtin

import (
	"slices"

	"ankerdb/types"
)

type rowSink = func(row []value) error

func init() {
	set := func(name string, result types.ID, rows func(*Env, []value, rowSink) error, args ...types.ID) *Function {
		f := define(name, result, nil, args...)
		f.Rows = rows
		return f
	}
	Register(
		set("unnest", types.AnyElement, func(_ *Env, args []value, emit rowSink) error { return emitSingly(types.ArrayValues(args[0]), emit) }, types.AnyArray),
		set("string_to_table", text, stringToTable, text, text).acceptingNull(),
		set("string_to_table", text, stringToTable, text, text, text).acceptingNull(),
		set("generate_subscripts", int4, subscriptSeries, types.AnyArray, int4),
		set("generate_subscripts", int4, subscriptSeries, types.AnyArray, int4, boolean),
		set("generate_series", timestamp, steppedSeries(timestamp, interval, shiftBy(timestamp, 1)), timestamp, timestamp, interval),
		set("generate_series", timestamptz, steppedSeries(timestamptz, interval, shiftBy(timestamptz, 1)), timestamptz, timestamptz, interval).stable(),
	)
	for _, id := range []types.ID{int4, int8, numeric} {
		rows := integerSeries
		if id == numeric {
			rows = numericSeries
		}
		Register(set("generate_series", id, rows, id, id), set("generate_series", id, rows, id, id, id))
	}
}

func emitSingly(values []value, emit rowSink) error {
	for row := range slices.Chunk(values, 1) {
		if err := emit(row); err != nil {
			return err
		}
	}
	return nil
}

func stringToTable(_ *Env, args []value, emit rowSink) error {
	fields, err := splitFields(args)
	if err != nil {
		return err
	}
	return emitSingly(fields, emit)
}

func zeroStep() error { return invalidParameter("step size cannot equal zero") }

func integerSeries(_ *Env, args []value, emit rowSink) error {
	stop, step, row := args[1].Word, optional(args, 2, types.NewWord(1)).Word, make([]value, 1)
	if step == 0 {
		return zeroStep()
	}
	for n, fits := args[0].Word, true; fits && (step > 0 && n <= stop || step < 0 && n >= stop); n, fits = types.CheckedAdd(n, step) {
		row[0] = types.NewWord(n)
		if err := emit(row); err != nil {
			return err
		}
	}
	return nil
}

func numericSeries(env *Env, args []value, emit rowSink) error {
	for i, v := range args {
		if role := [...]string{"start value", "stop value", "step size"}[i]; v == types.NumericNaN {
			return invalidParameter("%s cannot be NaN", role)
		} else if !types.NumericIsFinite(v) {
			return invalidParameter("%s cannot be infinity", role)
		}
	}
	return steppedSeries(numeric, numeric, binary(types.NumericAdd))(env, args, emit)
}

func steppedSeries(id, stepID types.ID, add evalFunc) func(*Env, []value, rowSink) error {
	return func(env *Env, args []value, emit rowSink) (err error) {
		step := optional(args, 2, types.NewWord(1))
		sign := types.Compare(stepID, step, value{})
		if sign == 0 {
			return zeroStep()
		}
		for v := args[0]; err == nil && types.Compare(id, v, args[1]) != sign; {
			if err = emit([]value{v}); err == nil {
				v, err = add(env, []value{v, step})
			}
		}
		return err
	}
}

func subscriptSeries(env *Env, args []value, emit rowSink) error {
	shape, n := types.ArrayDimensions(args[0]), args[1].Word
	if n < 1 || n > int64(len(shape)) {
		return nil
	}
	lower, upper := types.NewWord(shape[n-1].Lower), types.NewWord(shape[n-1].Upper())
	if optional(args, 2, value{}).IsTrue() {
		return integerSeries(env, []value{upper, lower, types.NewWord(-1)}, emit)
	}
	return integerSeries(env, []value{lower, upper}, emit)
}
