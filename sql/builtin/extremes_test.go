package builtin

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

var extremeInputs = strings.Split(`t|0|1|-1|2|12|-32768|32767|-2147483648|2147483647|-9223372036854775808|9223372036854775807|`+
	`0.5|-1e-30|1e38|1e308|NaN|infinity|-infinity|4714-11-24 BC|294276-12-31 23:59:59|5874897-12-31|2024-03-10 02:30|`+
	`-178956970 years|2147483647 days|-9223372036854775807 us|| |é|%|\|(|"|FM|year|week|hour|epoch|UTC+167|FM99.99S|.9|0,PR|DD Mon YY TZH|RM Month|23:59:59.9-15|24:00|{1,NULL}|{}`, "|")

// extremes returns each input that is valid for a type.
func extremes(t types.Type) (values []value) {
	for _, input := range extremeInputs {
		if v, err := types.Parse(t, input, nil); err == nil {
			values = append(values, v)
		}
	}
	return values
}

func allCasts() (casts []*Function) {
	for _, from := range types.All() {
		for _, to := range types.All() {
			if f, _ := FindCast(from, to, Explicit); f != nil {
				casts = append(casts, f)
			}
		}
	}
	return casts
}

// A result is valid if it survives its binary form, which checks ranges, encodings and representations.
func TestExtremeArgumentsGiveValidResultsOrErrors(t *testing.T) {
	env := newYork(t)
	env.Session = cancelledSession{}
	all := allCasts()
	for _, index := range []map[string][]*Function{functions, operators} {
		for _, overloads := range index {
			all = append(all, overloads...)
		}
	}
	for _, f := range all {
		r := rand.New(rand.NewPCG(1, 1))
		choices, args := make([][]value, len(f.Args)), make([]value, len(f.Args))
		for i, arg := range f.Args {
			choices[i] = extremes(arg)
		}
		if f.Eval == nil || slices.ContainsFunc(f.Args, isPolymorphic) || slices.ContainsFunc(choices, func(c []value) bool { return c == nil }) {
			continue
		}
		for range 1 + 30*len(args)*len(args) {
			for i := range args {
				args[i] = choices[i][r.IntN(len(choices[i]))]
			}
			v, err := f.Eval(env, args)
			if sqlstate.Is(err, sqlstate.InternalError) {
				t.Fatalf("%s of %v: %v", spellCall(f.Name, f.Args), args, err)
			}
			if err != nil || v.Null {
				continue
			}
			if back, err := types.ParseBinary(f.Result, types.AppendBinary(nil, f.Result, v)); err != nil || types.Compare(f.Result.ID, back, v) != 0 {
				t.Fatalf("%s of %v gave %#v: %v", spellCall(f.Name, f.Args), args, v, err)
			}
		}
	}
}

func TestMonotoneCastsKeepOrder(t *testing.T) {
	for _, f := range allCasts() {
		if !f.Monotone {
			continue
		}
		values := extremes(f.Args[0])
		for _, a := range values {
			for _, b := range values {
				x, xErr := f.Eval(nil, []value{a})
				y, yErr := f.Eval(nil, []value{b})
				if xErr == nil && yErr == nil && types.Compare(f.Args[0].ID, a, b) <= 0 && types.Compare(f.Result.ID, x, y) > 0 {
					t.Errorf("%s to %s reorders %v and %v", f.Args[0], f.Result, a, b)
				}
			}
		}
	}
}
