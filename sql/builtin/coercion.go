package builtin

import (
	"strings"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

// CastContext tells how freely a cast applies. Each context allows the casts of those before it.
type CastContext uint8

// The contexts, as in PostgreSQL.
const (
	Implicit CastContext = iota
	Assignment
	Explicit
	never
)

// preferred maps each type up to interval to the preferred type of its category, which also names the category.
// Among numbers and among dates, IDs rise in the order of the implicit casts.
var preferred = [...]types.ID{
	types.Unknown: types.Unknown,

	boolean: boolean,
	int2:    float8, int4: float8, int8: float8, numeric: float8, float4: float8, float8: float8,
	text: text, types.Varchar: text, char: text,
	date: timestamptz, timestamp: timestamptz, timestamptz: timestamptz,
	interval: interval,
}

// listedCasts are the casts that follow from no rule.
var listedCasts = map[[2]types.ID]CastContext{
	{boolean, int4}: Explicit, {int4, boolean}: Explicit, {types.QChar, int4}: Explicit, {int4, types.QChar}: Explicit,
	{types.Time, types.TimeTZ}: Implicit, {types.TimeTZ, types.Time}: Assignment,
	{types.Time, interval}: Implicit, {interval, types.Time}: Assignment,
	{timestamp, types.Time}: Assignment, {timestamptz, types.Time}: Assignment, {timestamptz, types.TimeTZ}: Assignment,
	{types.JSON, types.JSONB}: Assignment, {types.JSONB, types.JSON}: Assignment,
	{types.Name, types.Varchar}: Assignment, {types.Name, char}: Assignment,
	{types.QChar, text}: Implicit, {text, types.QChar}: Assignment, {types.Varchar, types.QChar}: Assignment, {char, types.QChar}: Assignment,
	{types.NodeTree, text}: Implicit, {text, types.RegClass}: Implicit, {types.Varchar, types.RegClass}: Implicit,
	{types.RegProc, types.RegProcedure}: Implicit, {types.RegProcedure, types.RegProc}: Implicit,
}

func isIdentifier(t types.Type) bool { return t.ID == types.OID || t.IsReg() }
func isNumber(t types.Type) bool     { return t.ID >= int2 && t.ID <= float8 }

func isPreferred(t types.Type) bool {
	return t.ID == types.OID || t.ID != types.Unknown && t.ID <= interval && preferred[t.ID] == t.ID
}

// castContext returns the first context in which one type converts to another.
func castContext(from, to types.Type) CastContext {
	if context, ok := listedCasts[[2]types.ID{from.ID, to.ID}]; ok {
		return context
	}
	switch {
	case from.ID == types.Unknown || from.Unmodified() == to.Unmodified():
		return Implicit
	case to.ID == types.Unknown:
		return never
	case from.IsArray() && to.ID == types.Array:
		return castContext(from.Element(), to.Element())
	case from.ID == types.Record && to.ID == types.Record, from.IsString() && to.IsString():
		return Implicit
	case to.IsString():
		return Assignment
	case from.IsString(), from.ID == types.JSONB && (isNumber(to) || to.ID == boolean):
		return Explicit
	case isIdentifier(to) && (from.IsInteger() || from.ID == types.OID), from.IsReg() && to.ID == types.OID:
		return Implicit
	case isIdentifier(from) && (to.ID == int4 || to.ID == int8):
		return Assignment
	case max(from.ID, to.ID) > interval || preferred[from.ID] != preferred[to.ID]:
		return never
	case from.ID < to.ID:
		return Implicit
	}
	return Assignment
}

// ComparisonType returns the type, without modifiers, in which two operands are compared.
func ComparisonType(operator string, left, right types.Type) (types.Type, error) {
	low, high := left.Unmodified(), right.Unmodified()
	if low.ID > high.ID {
		low, high = high, low
	}
	t := high
	switch open := low.ID == types.Unknown; {
	case high.IsReg() && (open || low.IsInteger() || isIdentifier(low)):
		t = types.Of(types.OID)
	case high.ID == types.Unknown || high.ID == types.Varchar || high.ID == types.NodeTree && (open || low == high),
		!open && low.IsString() && (low.ID == text || high.ID > interval) && castContext(high, types.Of(text)) == Implicit:
		t = types.Of(text)
	case high.ID == float4 && !open && low != high && isNumber(low):
		t = types.Of(float8)
	case low.ID == interval && high.ID == types.Time:
		t = low
	case low.ID == types.Array && high.IsArray() && low.Element() == high.Element():
		t = low
	case high.IsArray() && !open && low != high && high.Elem != types.Record, castContext(low, high) != Implicit:
		return types.Type{}, undefinedOperator(operator, []types.Type{left, right})
	}
	if !t.HasEquality() || !t.HasOrder() && strings.ContainsAny(operator, "<>") && operator != "<>" {
		return types.Type{}, undefinedOperator(operator, []types.Type{left, right})
	}
	return t, nil
}

// CommonType returns the type of a construct, such as UNION or CASE, that may yield any of the list.
// It keeps modifiers only if all agree.
func CommonType(context string, list []types.Type) (types.Type, error) {
	common, identical := types.Type{}, true
	for _, t := range list {
		identical = identical && t == list[0]
		switch t = t.Unmodified(); {
		case t.ID == types.Unknown || t == common:
		case common.ID == types.Unknown:
			common = t
		case t.Category() != common.Category():
			return types.Type{}, sqlstate.Errorf(sqlstate.DatatypeMismatch, "%s types %s and %s cannot be matched", context, common, t)
		case t.ID == types.Record && common.ID == types.Record:
			common.Fields = nil
		case castContext(t, common) == Implicit:
		case castContext(common, t) == Implicit:
			common = t
		default:
			return types.Type{}, sqlstate.Errorf(sqlstate.CannotCoerce, "%s could not convert type %s to %s", context, t, common)
		}
	}
	switch {
	case common.ID == types.Unknown:
		return types.Of(text), nil
	case identical:
		return list[0], nil
	}
	return common, nil
}
