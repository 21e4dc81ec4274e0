package builtin

import (
	"testing"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

func TestComparisonAndCommonTypes(t *testing.T) {
	const none, varchar = types.Unknown, types.Varchar
	for _, c := range []struct{ left, right, compared, common types.ID }{
		{types.Unknown, types.Unknown, text, text},
		{int2, int8, int8, int8},
		{int4, numeric, numeric, numeric},
		{float4, int4, float8, float4},
		{float4, types.Unknown, float4, float4},
		{varchar, types.Unknown, text, varchar},
		{char, text, text, char},
		{varchar, char, char, varchar},
		{date, timestamptz, timestamptz, timestamptz},
		{int4, text, none, none},
		{date, interval, none, none},
	} {
		pair := typesOf([]types.ID{c.left, c.right})
		if got, err := ComparisonType("=", pair[0], pair[1]); got.ID != c.compared || sqlstate.Is(err, sqlstate.UndefinedFunction) != (c.compared == none) {
			t.Errorf("%s = %s: got %s, %v", c.left, c.right, got, err)
		}
		if got, err := CommonType("UNION", pair); got.ID != c.common || sqlstate.Is(err, sqlstate.DatatypeMismatch) != (c.common == none) {
			t.Errorf("%s UNION %s: got %s, %v", c.left, c.right, got, err)
		}
	}
}

func TestCastContexts(t *testing.T) {
	for _, c := range []struct {
		from, to types.ID
		first    CastContext
	}{
		{int4, float4, Implicit}, {text, char, Implicit}, {date, timestamp, Implicit}, {types.Unknown, interval, Implicit},
		{numeric, int8, Assignment}, {date, text, Assignment}, {timestamptz, date, Assignment},
		{text, int4, Explicit}, {int4, boolean, Explicit}, {int8, boolean, never}, {date, int4, never},
	} {
		for context := range never {
			if _, ok := FindCast(types.Of(c.from), types.Of(c.to), context); ok != (context >= c.first) {
				t.Errorf("%s to %s in context %d: got %v", c.from, c.to, context, ok)
			}
		}
	}
}
