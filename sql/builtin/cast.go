package builtin

import (
	"math"
	"strconv"
	"time"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

// FindCast returns the conversion between two types, modifiers included, if the context allows one.
// The function is nil if the types are the same.
func FindCast(from, to types.Type, context CastContext) (*Function, bool) {
	if from == to {
		return nil, true
	}
	if castContext(from, to) > context {
		return nil, false
	}
	f := &Function{
		Name: to.ID.Name(), Op: Cast, Args: []types.Type{from}, Result: to,
		Monotone: keepsOrder(from, to), Eval: conversion(from, to),
	}
	if convert := f.Eval; to.Modified {
		f.Eval = func(env *Env, args []value) (value, error) {
			v, err := convert(env, args)
			if err != nil {
				return types.Null, err
			}
			return to.Fit(v, context == Explicit)
		}
	}
	if readsEnvironment(from, to) {
		f.stable()
	}
	return f, true
}

// keepsOrder holds for widening casts. Zones are left out because clocks are set back.
func keepsOrder(from, to types.Type) bool {
	switch {
	case to.Modified || max(from.ID, to.ID) > interval:
		return false
	case from.ID == to.ID:
		return true
	case preferred[from.ID] == float8:
		return preferred[to.ID] == float8 && from.ID < to.ID
	case from.IsString():
		return to.ID == text || to.ID == types.Varchar
	}
	return from.ID == date && to.ID == timestamp
}

func conversion(from, to types.Type) evalFunc {
	switch {
	case max(from.ID, to.ID) > interval:
		return extendedConversion(from, to)
	case from.ID == to.ID:
		return identity
	case from.ID == char && to.IsString():
		return total(func(v value) value { return types.NewString(types.TrimPadding(v.Bytes)) })
	case from.IsString():
		return inputConversion(to)
	case to.IsString():
		return outputConversion(from)
	case to.ID == boolean:
		return total(func(v value) value { return types.NewBool(v.Word != 0) })
	case to.IsInteger():
		return integerConversion(from, to.ID)
	case to.IsFloat():
		return floatConversion(from, to.ID)
	case to.ID != numeric:
		return datetimeConversion(from.ID, to.ID)
	case from.IsFloat():
		return unary(func(v value) (value, error) { return floatToNumeric(from.ID, v.Float()) })
	}
	return identity // an integer is a numeric of scale 0
}

func inputConversion(to types.Type) evalFunc {
	if to.IsString() {
		return identity
	}
	if preferred[to.ID] != timestamptz {
		return unary(func(v value) (value, error) { return types.Parse(to, v.Bytes, nil) })
	}
	return func(env *Env, args []value) (value, error) {
		return types.ParseAt(to, args[0].Bytes, env.Zone, func() int64 { return env.TransactionStart })
	}
}

func outputConversion(from types.Type) evalFunc {
	if from.ID == boolean {
		return total(func(v value) value { return types.NewString(strconv.FormatBool(v.IsTrue())) })
	}
	return func(env *Env, args []value) (value, error) { return types.NewString(output(env, from, args[0])), nil }
}

// output returns the text form of a value. Only a timestamptz within it needs env.
func output(env *Env, t types.Type, v value) string {
	if t.IsString() {
		return v.Bytes
	}
	var buffer [48]byte
	var zone *time.Location
	if env != nil {
		zone = env.Zone
	}
	return string(types.AppendText(buffer[:0], t, v, zone))
}

func integerConversion(from types.Type, to types.ID) evalFunc {
	switch {
	case from.ID == numeric:
		return unary(func(v value) (value, error) { return numericToInteger(to, v) })
	case from.IsFloat():
		return unary(func(v value) (value, error) {
			rounded := math.RoundToEven(v.Float())
			return checkedInteger(to, int64(rounded), fitsWord(rounded))
		})
	}
	return func(_ *Env, args []value) (value, error) { return checkedInteger(to, args[0].Word, true) }
}

// fitsWord is false for NaN.
func fitsWord(f float64) bool { return f >= -0x1p63 && f < 0x1p63 }

func numericToInteger(to types.ID, v value) (value, error) {
	switch {
	case v == types.NumericNaN:
		return types.Null, sqlstate.Errorf(sqlstate.FeatureNotSupported, "cannot convert NaN to %s", to)
	case !types.NumericIsFinite(v):
		return types.Null, sqlstate.Errorf(sqlstate.FeatureNotSupported, "cannot convert infinity to %s", to)
	}
	rounded, err := types.NumericRound(v, 0)
	return checkedInteger(to, rounded.Word, err == nil && rounded.Bytes == "")
}

func floatConversion(from types.Type, to types.ID) evalFunc {
	switch {
	case from.ID == numeric:
		return unary(func(v value) (value, error) { return numericToFloat(to, v) })
	case from.IsFloat():
		return unary(func(v value) (value, error) {
			f := v.Float()
			return checkedFloat(to, f, math.IsInf(f, 0), f == 0)
		})
	case to == float4:
		return total(func(v value) value { return types.NewFloat(float64(float32(v.Word))) })
	}
	return total(func(v value) value { return types.NewFloat(float64(v.Word)) })
}

func numericToFloat(to types.ID, v value) (value, error) {
	// Both operands are exact here, so their quotient is rounded correctly.
	if to == float8 && v.Bytes == "" && v.Word > -1<<53 && v.Word < 1<<53 {
		return types.NewFloat(float64(v.Word) / float64(types.Pow10[v.Scale])), nil
	}
	return types.Parse(types.Of(to), output(nil, types.Of(numeric), v), nil)
}

// floatToNumeric keeps only the digits that the float type guarantees.
func floatToNumeric(from types.ID, f float64) (value, error) {
	digits := 15
	if from == float4 {
		digits = 6
	}
	return types.Parse(types.Of(numeric), strconv.FormatFloat(f, 'g', digits, 64), nil)
}

func datetimeConversion(from, to types.ID) evalFunc {
	return func(env *Env, args []value) (value, error) {
		local, err := args[0], error(nil)
		switch from {
		case date:
			local, err = dateToTimestamp(local)
		case timestamptz:
			local, err = types.ToLocal(local.Word, env.Zone)
		}
		switch {
		case err != nil || to == timestamp:
			return local, err
		case to == date:
			return timestampToDate(local), nil
		}
		return types.ToInstant(local.Word, env.Zone)
	}
}

func dateToTimestamp(v value) (value, error) {
	switch v.Word {
	case math.MaxInt32:
		return types.NewWord(math.MaxInt64), nil
	case math.MinInt32:
		return types.NewWord(math.MinInt64), nil
	}
	midnight, err := types.TimestampAt(v.Word, 0)
	if err != nil {
		return types.Null, fieldOverflow("date out of range for timestamp")
	}
	return midnight, nil
}

func timestampToDate(v value) value {
	switch v.Word {
	case math.MaxInt64:
		return types.NewWord(math.MaxInt32)
	case math.MinInt64:
		return types.NewWord(math.MinInt32)
	}
	days, _ := types.FloorDivide(v.Word, types.MicrosPerDay)
	return types.NewWord(days)
}
