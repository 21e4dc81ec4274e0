package function

import (
	"math"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"ankerdb/sql/builtin"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// IsNumber reports whether a type is an integer, a decimal or a float.
func IsNumber(t types.Type) bool { return t.ID >= types.Int2 && t.ID <= double }

// IsDate reports whether a type's values have a day.
func IsDate(t types.Type) bool { return t.ID >= date && t.ID <= types.TimestampTZ }

// NumberType returns the type in which a value counts as a number.
func NumberType(t types.Type) types.Type {
	switch {
	case t.IsInteger(), t.ID == decimal:
		return t
	case t.ID == types.Bool:
		return types.Of(types.Int4)
	case IsDate(t), t.ID == duration:
		return types.Of(decimal)
	}
	return types.Of(double)
}

// Conversion gives the next step from one type towards another: a function's name, or else a type to cast to.
// A strict conversion, as for a stored value, fails where the other takes what it can, or gives NULL.
func Conversion(from, to types.Type, strict bool) (name string, cast types.Type) {
	isText := from.IsString()
	switch {
	case from.ID == to.ID, isText && to.IsString():
	case from.ID == types.Bool:
		return "", types.Of(types.Int4)
	case from.ID == types.TimestampTZ:
		return "", types.Type{ID: datetime, Modified: from.Modified, Size: from.Size}
	case to.IsString():
		name = "text"
	case to.ID == blob && isText:
		name = "bytes"
	case to.ID == blob, from.ID == blob:
		name = "text"
	case IsNumber(to) && (IsDate(from) || from.ID == duration):
		name = "digits"
	case IsNumber(to) && from.ID == document:
		name = "json_unquote"
	case IsNumber(to) && isText && strict:
		return "", types.Of(decimal)
	case IsNumber(to) && isText && to.IsFloat():
		name = "double"
	case IsNumber(to) && isText && to.IsInteger():
		name = "integer"
	case IsNumber(to) && isText:
		name = "decimal"
	case to.ID == types.Bool && IsNumber(from) && from.ID != types.Int4:
		return "", types.Of(types.Int4)
	case (IsDate(to) || to.ID == duration || to.ID == document) && IsNumber(from), to.ID == duration && IsDate(from):
		name = "text"
	case IsDate(to) && isText && strict:
		name = "strict_datetime"
	case IsDate(to) && isText:
		name = "datetime"
	case to.ID == duration && isText && strict:
		name = "strict_time"
	case to.ID == duration && isText:
		name = "time"
	}
	if name == "" {
		return "", to.Unmodified()
	}
	return Prefix + name, types.Type{}
}

// CommonType returns the type of a construct that may yield any of the list, in which Unknown has no say.
func CommonType(list []types.Type) types.Type {
	list = slices.DeleteFunc(slices.Clone(list), func(t types.Type) bool { return t.ID == types.Unknown })
	if slices.ContainsFunc(list, IsNumber) {
		for i, t := range list {
			if t.ID == types.Bool || t.ID == types.Float4 {
				list[i] = NumberType(t)
			}
		}
	}
	if common, err := builtin.CommonType("", list); err == nil {
		return common
	}
	if slices.Contains(list, types.Of(blob)) {
		return types.Of(blob)
	}
	return types.Of(text)
}

// ComparisonType returns the type in which MySQL compares two values, or false if they compare as in PostgreSQL.
func ComparisonType(a, b types.Type) (types.Type, bool) {
	if a.ID > b.ID {
		a, b = b, a
	}
	numeric := IsNumber(a) || a.ID == types.Bool
	switch {
	case a.ID == types.Bool && IsNumber(b):
		return NumberType(b).Unmodified(), true
	case a.ID < types.Float4 && numeric && b.ID == types.Float4, numeric && (b.IsString() || b.ID == blob || b.ID == document):
		return types.Of(double), true
	case (numeric || a.IsString()) && IsDate(b):
		return types.Of(max(b.ID, datetime)), true
	case (numeric || a.IsString()) && b.ID == duration, a.IsString() && (b.ID == blob || b.ID == types.UUID):
		return b.Unmodified(), true
	case a.IsString() && b.ID == document:
		return types.Of(text), true
	}
	return types.Type{}, false
}

var conversions = map[string]definition{
	"text":            toText,
	"bytes":           fixed(blob, identity, text),
	"double":          fixed(double, total(func(args []value) value { return types.NewFloat(leadingFloat(args[0].Bytes)) }), text),
	"decimal":         fixed(decimal, leadingDecimal, text),
	"integer":         fixed(integer, total(leadingInteger), text),
	"digits":          toDigits,
	"datetime":        fixed(datetime, total(func(args []value) value { return datetimeOf(args[0].Bytes) }), text),
	"strict_datetime": fixed(datetime, strictly("datetime", datetimeOf), text),
	"time":            fixed(duration, total(func(args []value) value { return timeOf(args[0].Bytes) }), text),
	"strict_time":     fixed(duration, strictly("time", timeOf), text),
	"unsigned":        toUnsigned,
	// bits is a hexadecimal or binary literal: a string of bytes that counts as a number where one is wanted.
	"bits":        fixed(blob, identity, blob),
	"bits_number": fixed(decimal, bitsNumber, blob),
	// on_update_now marks a column's default. MySQL's UPDATE sets such a column to the time when it changes the row.
	"on_update_now": func(args []types.Type) *builtin.Function {
		if len(args) != 1 {
			return nil
		}
		return &builtin.Function{Args: args, Result: args[0], Eval: identity, Volatility: builtin.Stable, AcceptsNull: true}
	},
}

func strictly(what string, read func(string) value) evalFunc {
	return func(_ *builtin.Env, args []value) (value, error) {
		if v := read(args[0].Bytes); !v.Null {
			return v, nil
		}
		err := sqlstate.Errorf(sqlstate.InvalidDatetimeFormat, `incorrect %s value: "%s"`, what, args[0].Bytes)
		if strings.Contains(args[0].Bytes, "-00") {
			err = err.WithHint("A date with a zero month or day cannot be stored. Use NULL.")
		}
		return types.Null, err
	}
}

func toText(args []types.Type) *builtin.Function {
	if len(args) != 1 {
		return nil
	}
	t := args[0]
	switch {
	case t.IsString(), t.ID == types.Bool, t.ID == types.TimestampTZ:
		return overload(args, text, identity, text)
	case t.ID == blob:
		return overload(args, text, func(_ *builtin.Env, args []value) (value, error) { return args[0], types.CheckUTF8(args[0].Bytes) }, blob)
	}
	return &builtin.Function{Args: args, Result: types.Of(text), Eval: total(func(args []value) value { return types.NewString(show(t, args[0])) })}
}

// show spells a value as MySQL does.
func show(t types.Type, v value) string {
	switch t.ID {
	case types.Float4:
		return showFloat(v.Float(), 32)
	case double:
		return showFloat(v.Float(), 64)
	}
	shown := string(types.AppendText(nil, t, v, time.UTC))
	if t.ID != datetime && t.ID != duration {
		return shown
	}
	whole, fraction, _ := strings.Cut(shown, ".")
	digits := int(t.Size)
	if !t.Modified && fraction != "" {
		digits = 6
	}
	if digits <= 0 {
		return shown
	}
	return whole + "." + (fraction + "000000")[:digits]
}

func showFloat(f float64, bits int) string {
	if size := math.Abs(f); size == 0 || size >= 1e-15 && size < 1e15 {
		return strconv.FormatFloat(f, 'f', -1, bits)
	}
	return strings.Replace(strconv.FormatFloat(f, 'e', -1, bits), "e+", "e", 1)
}

// toDigits reads a date or a time as a number, such as 20240131.
func toDigits(args []types.Type) *builtin.Function {
	if len(args) != 1 || !IsDate(args[0]) && args[0].ID != duration {
		return nil
	}
	t, punctuation := args[0], strings.NewReplacer("-", "", ":", "", " ", "")
	return &builtin.Function{Args: args, Result: types.Of(decimal), Eval: func(env *builtin.Env, args []value) (value, error) {
		shown := show(t, args[0])
		return leadingDecimal(env, []value{types.NewString(shown[:1] + punctuation.Replace(shown[1:]))})
	}}
}

var numberPrefix = regexp.MustCompile(`^[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?`)

// leadingNumber returns the number that starts a string, which is 0 if none does.
func leadingNumber(s string) string {
	if found := numberPrefix.FindString(strings.TrimLeft(s, " \t\n\r")); found != "" {
		return found
	}
	return "0"
}

func leadingFloat(s string) float64 {
	f, _ := strconv.ParseFloat(leadingNumber(s), 64)
	return max(-math.MaxFloat64, min(f, math.MaxFloat64))
}

func leadingDecimal(_ *builtin.Env, args []value) (value, error) {
	return types.Parse(types.Of(decimal), leadingNumber(args[0].Bytes), time.UTC)
}

func leadingInteger(args []value) value {
	digits := leadingNumber(args[0].Bytes)
	if end := strings.IndexAny(digits, ".eE"); end >= 0 {
		digits = digits[:end]
	}
	n, _ := strconv.ParseInt(digits, 10, 64) // out of range gives the nearest value
	return word(n)
}

// bitsOf rounds a decimal to 64 bits, in two's complement if it is negative.
func bitsOf(v value) (uint64, error) {
	v, err := types.NumericRound(v, 0)
	if err != nil || v.Bytes == "" {
		return uint64(v.Word), err
	}
	if types.NumericIsFinite(v) {
		if n := types.NumericCoefficient(v); n.IsUint64() {
			return n.Uint64(), nil
		} else if n.IsInt64() {
			return uint64(n.Int64()), nil
		}
	}
	return 0, outOfRange()
}

func outOfRange() error {
	return sqlstate.Errorf(sqlstate.NumericValueOutOfRange, "value is out of range")
}

func unsigned(n uint64) value { return types.NumericFromInt128(0, n, 0) }

func toUnsigned(args []types.Type) *builtin.Function {
	if len(args) != 1 || args[0].ID == types.Unknown || !args[0].IsString() {
		return overload(args, decimal, wrapping(unsigned), decimal)
	}
	return overload(args, decimal, total(func(args []value) value {
		if n, err := strconv.ParseUint(leadingNumber(args[0].Bytes), 10, 64); err == nil {
			return unsigned(n)
		}
		return unsigned(uint64(leadingInteger(args).Word))
	}), text)
}

func wrapping(result func(uint64) value) evalFunc {
	return func(_ *builtin.Env, args []value) (value, error) {
		n, err := bitsOf(args[0])
		return result(n), err
	}
}

func bitsNumber(_ *builtin.Env, args []value) (value, error) {
	n := new(big.Int).SetBytes([]byte(args[0].Bytes))
	if !n.IsUint64() {
		return types.Null, outOfRange()
	}
	return unsigned(n.Uint64()), nil
}
