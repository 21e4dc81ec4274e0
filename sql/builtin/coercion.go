package builtin

import (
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

// preferred maps each type to the preferred type of its category, which also names the category.
// Among numbers and among dates, IDs rise in the order of the implicit casts.
var preferred = [...]types.ID{
	types.Unknown: types.Unknown,

	boolean: boolean,
	int2:    float8, int4: float8, int8: float8, numeric: float8, float4: float8, float8: float8,
	text: text, types.Varchar: text, char: text,
	date: timestamptz, timestamp: timestamptz, timestamptz: timestamptz,
	interval: interval,
}

// castContext returns the first context in which one type converts to another.
func castContext(from, to types.ID) CastContext {
	related := preferred[from] == preferred[to]
	switch {
	case from == types.Unknown || related && (from <= to || preferred[to] == text):
		return Implicit
	case related || preferred[to] == text:
		return Assignment
	case to == types.Unknown:
		return never
	case preferred[from] == text || from == boolean && to == int4 || from == int4 && to == boolean:
		return Explicit
	}
	return never
}

// ComparisonType returns the type, without modifiers, in which two operands are compared.
func ComparisonType(operator string, left, right types.Type) (types.Type, error) {
	low, high := min(left.ID, right.ID), max(left.ID, right.ID)
	switch {
	case low != types.Unknown && preferred[low] != preferred[high]:
		return types.Type{}, undefinedOperator(operator, []types.Type{left, right})
	case high == types.Unknown || high == types.Varchar || low == text:
		return types.Of(text), nil
	case high == float4 && low != float4 && low != types.Unknown:
		return types.Of(float8), nil
	}
	return types.Of(high), nil
}

// CommonType returns the type of a construct, such as UNION or CASE, that may yield any of the list.
// It keeps modifiers only if all agree.
func CommonType(context string, list []types.Type) (types.Type, error) {
	common, identical := types.Unknown, true
	for _, t := range list {
		identical = identical && t == list[0]
		switch {
		case t.ID == types.Unknown:
		case common == types.Unknown:
			common = t.ID
		case preferred[t.ID] != preferred[common]:
			return types.Type{}, sqlstate.Errorf(sqlstate.DatatypeMismatch, "%s types %s and %s cannot be matched", context, common, t.ID)
		case castContext(t.ID, common) != Implicit:
			common = t.ID
		}
	}
	switch {
	case common == types.Unknown:
		return types.Of(text), nil
	case identical:
		return list[0], nil
	}
	return types.Of(common), nil
}
