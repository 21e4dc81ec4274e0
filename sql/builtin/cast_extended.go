package builtin

import (
	"math"
	"strings"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

// readsEnvironment reports whether a cast depends on the zone, the clock or the catalog.
func readsEnvironment(from, to types.Type) bool {
	switch {
	case from.Unmodified() == to.Unmodified():
		return false
	case to.ID == types.Array && from.IsArray():
		return readsEnvironment(from.Element(), to.Element())
	case to.ID == types.Array:
		return readsEnvironment(from, to.Element())
	case to.IsString():
		return printsByEnvironment(from)
	}
	return from.ID == timestamptz || to.ID == timestamptz || to.ID == types.TimeTZ || to.IsReg() || from.IsString() && to.Category() == 'D'
}

func printsByEnvironment(t types.Type) bool {
	return t.ID == timestamptz || t.Elem == timestamptz || t.ID == types.Record || t.Elem == types.Record
}

// Input is types.Parse with a session's zone, clock and names of objects.
func Input(env *Env, t types.Type, s string) (types.Value, error) {
	switch {
	case env == nil:
		return types.Parse(t, s, nil)
	case t.ID == types.Array && t.Element().IsReg():
		names, err := types.Parse(types.ArrayOf(types.Of(text)), s, nil)
		if err != nil {
			return types.Null, err
		}
		return types.MapArray(names, t.Element(), func(v value) (value, error) { return Input(env, t.Element(), v.Bytes) })
	case !t.IsReg():
		return types.ParseAt(t, s, env.Zone, func() int64 { return env.TransactionStart })
	case s == "-":
		return types.NewReg(0, ""), nil
	}
	if names, ok := env.Session.(Names); ok && strings.Trim(s, "0123456789") != "" {
		oid, display, err := names.ResolveName(t.ID, s)
		return types.NewReg(oid, display), err
	}
	v, err := types.Parse(t, s, nil)
	return named(env, t.ID, v.OID()), err
}

func named(env *Env, kind types.ID, oid uint32) value {
	if names, ok := env.Session.(Names); ok {
		return types.NewReg(oid, names.NameOf(kind, oid))
	}
	return types.NewReg(oid, "")
}

// extendedConversion is conversion where either type comes after interval.
func extendedConversion(from, to types.Type) evalFunc {
	switch to = to.Unmodified(); {
	case from.Unmodified() == to || from.ID == types.Record && to.ID == types.Record || from.ID == jsonb && to.ID == types.JSON:
		return identity
	case from.IsArray() && to.ID == types.Array:
		convert := conversion(from.Element(), to.Element())
		return func(env *Env, args []value) (value, error) {
			return types.MapArray(args[0], to.Element(), func(v value) (value, error) { return convert(env, []value{v}) })
		}
	case from.ID == char && to.ID == types.Name:
		return total(func(v value) value { return types.NewName(types.TrimPadding(v.Bytes)) })
	case from.ID == jsonb && (isNumber(to) || to.ID == boolean):
		return jsonScalarConversion(to)
	case from.IsString() || to.IsString() || to.ID == jsonb:
		return func(env *Env, args []value) (value, error) { return Input(env, to, output(env, from, args[0])) }
	case isIdentifier(to):
		return func(env *Env, args []value) (value, error) {
			if from.ID == int8 && uint64(args[0].Word) > math.MaxUint32 {
				return types.Null, sqlstate.Errorf(sqlstate.NumericValueOutOfRange, "OID out of range")
			}
			if to.IsReg() {
				return named(env, to.ID, args[0].OID()), nil
			}
			return types.NewWord(int64(args[0].OID())), nil
		}
	case to.ID == types.QChar:
		return unary(func(v value) (value, error) {
			if v.Word < math.MinInt8 || v.Word > math.MaxInt8 {
				return types.Null, sqlstate.Errorf(sqlstate.NumericValueOutOfRange, `"char" out of range`)
			}
			return types.NewWord(v.Word & math.MaxUint8), nil
		})
	case from.ID == types.QChar:
		return total(func(v value) value { return types.NewWord(v.Word << 56 >> 56) })
	case to.ID == int4:
		return total(func(v value) value { return types.NewWord(int64(int32(v.OID()))) })
	case to.ID == int8:
		return total(func(v value) value { return types.NewWord(int64(v.OID())) })
	case to.ID == interval:
		return unary(func(v value) (value, error) { return types.NewInterval(types.Span{Micros: v.Word}) })
	}
	return timeConversion(from.ID, to.ID)
}

func jsonScalarConversion(to types.Type) evalFunc {
	fromNumeric := conversion(types.Of(numeric), to)
	return func(env *Env, args []value) (value, error) {
		j := args[0].JSON()
		kind := j.Kind().String()
		switch {
		case j.Kind() == types.JSONBoolean && to.ID == boolean:
			return types.NewBool(j == "true"), nil
		case j.Kind() == types.JSONNumber && to.ID != boolean:
			return fromNumeric(env, []value{j.Number()})
		case j.Kind() == types.JSONNumber:
			kind = "numeric"
		}
		return types.Null, invalidParameter("cannot cast jsonb %s to type %s", kind, to)
	}
}

func timeConversion(from, to types.ID) evalFunc {
	return func(env *Env, args []value) (value, error) {
		v := args[0]
		var clock, offset int64
		switch from {
		case interval:
			_, clock = types.FloorDivide(v.Span().Micros, types.MicrosPerDay)
		case types.TimeTZ:
			clock, _ = v.TimeTZ()
		case types.Time:
			clock, offset = v.Word, types.ZoneOffset(env.TransactionStart, env.Zone)
		default:
			if !types.IsFiniteTimestamp(v.Word) {
				return types.Null, nil
			}
			c := civilInstant(v.Word, zoneFor(env, from))
			clock, offset = c.clock, c.offset
		}
		return newTime(to, clock, offset), nil
	}
}

func newTime(id types.ID, clock, offset int64) value {
	if id == types.Time {
		return types.NewWord(clock)
	}
	return types.NewTimeTZ(clock, offset)
}
