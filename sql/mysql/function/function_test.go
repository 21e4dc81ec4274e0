package function

import (
	"slices"
	"testing"
	"time"

	"ankerdb/sql/builtin"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// awkward has values at the edges of each type. The answers themselves are compared with MariaDB's in package sqltest.
var awkward = map[types.ID][]string{
	integer:           {"0", "-1", "3", "9223372036854775807", "-9223372036854775808"},
	types.Int4:        {"0", "-1", "2147483647"},
	decimal:           {"0", "-1.5", "1e40", "NaN", "Infinity"},
	double:            {"0", "-1.5", "1e308", "NaN", "-Infinity"},
	text:              {"", "é%é%", "day", "year_month", "-9999999999999999999 1", "%j%D%M%Y", "$[0].a", "2024-02-29"},
	blob:              {"", `\x00ffffffffffffffffff`},
	date:              {"0001-01-01", "infinity"},
	datetime:          {"9999-12-31 23:59:59.999999", "4000-01-01 BC", "infinity", "-infinity"},
	types.TimestampTZ: {"2024-01-01", "-infinity"},
	duration:          {"-838:59:59", "100000 years 2000000000 days"},
	document:          {"null", `[{"a": []}]`},
}

func eachCombination[T any](choices [][]T, chosen []T, visit func([]T)) {
	if len(choices) == 0 {
		visit(chosen)
		return
	}
	for _, choice := range choices[0] {
		eachCombination(choices[1:], append(slices.Clip(chosen), choice), visit)
	}
}

func TestAwkwardArgumentsGiveValuesOrErrors(t *testing.T) {
	env := &builtin.Env{Zone: time.UTC}
	for name := range definitions {
		var tried [][]types.Type
		for arity := range 5 {
			for id := range awkward {
				f, err := Resolve(name, slices.Repeat([]types.Type{types.Of(id)}, arity))
				if err != nil || slices.ContainsFunc(tried, func(args []types.Type) bool { return slices.Equal(args, f.Args) }) {
					continue
				}
				tried = append(tried, f.Args)
				choices := make([][]value, arity)
				for i, arg := range f.Args {
					for _, s := range awkward[arg.ID] {
						v, err := types.Parse(arg, s, time.UTC)
						if err != nil {
							t.Fatal(err)
						}
						choices[i] = append(choices[i], v)
					}
				}
				eachCombination(choices, nil, func(args []value) {
					defer func() {
						if r := recover(); r != nil {
							t.Errorf("%s%v panics: %v", name, args, r)
						}
					}()
					if v, err := f.Eval(env, args); sqlstate.Is(err, sqlstate.InternalError) || err == nil && f.Result.ID == text && types.CheckUTF8(v.Bytes) != nil {
						t.Errorf("%s%v gives %v, %v", name, args, v, err)
					}
				})
			}
		}
		if tried == nil {
			t.Errorf("%s takes none of the arguments", name)
		}
	}
}
