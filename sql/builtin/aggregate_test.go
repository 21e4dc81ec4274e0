package builtin

import (
	"cmp"
	"os"
	"strings"
	"testing"

	"ankerdb/types"
)

// The answers are PostgreSQL's.
var aggregateCases = []struct{ name, typeName, inputs, want string }{
	{"count", "int4", "1,NULL,3", "[2] bigint"},
	{"count", "text", "NULL", "[0] bigint"},
	{"sum", "int4", "2147483647,NULL,1", "[2147483648] bigint"},
	{"sum", "int4", "NULL", "NULL bigint"},
	{"sum", "int8", "9223372036854775807,9223372036854775807,-1", "[18446744073709551613] numeric"},
	{"sum", "numeric", "1.5,2.25,1e30,-7", "[999999999999999999999999999996.75] numeric"},
	{"sum", "numeric", "1,inf,-inf", "[NaN] numeric"},
	{"sum", "float4", "1.5,2", "[3.5] real"},
	{"sum", "interval", "1 day,2 hours", "[1 day 02:00:00] interval"},
	{"avg", "int2", "1,2,2", "[1.6666666666666667] numeric"},
	{"avg", "numeric", "1.10,NULL,2.205", "[1.6525000000000000] numeric"},
	{"avg", "float4", "1,2", "[1.5] double precision"},
	{"avg", "interval", "1 mon,1 day", "[15 days 12:00:00] interval"},
	{"min", "varchar", "b,a,c", "[a] text"},
	{"max", "float8", "1,NaN,2", "[NaN] double precision"},
	{"max", "date", "2024-01-01,NULL,1999-01-01", "[2024-01-01] date"},
	{"min", "bool", "t", "ERROR 42883 function min(boolean) does not exist"},
	{"sum", "text", "a", "ERROR 42883 function sum(text) does not exist"},
	{"bool_and", "bool", "t,NULL,f", "[f] boolean"},
	{"bool_or", "bool", "f,t", "[t] boolean"},
	{"bit_and", "int4", "6,3", "[2] integer"},
	{"bit_or", "int8", "6,3", "[7] bigint"},
	{"variance", "int4", "1,2,4", "[2.3333333333333333] numeric"},
	{"var_pop", "numeric", "1.5,2.5,9", "[11.0555555555555556] numeric"},
	{"stddev", "int8", "1,2,4", "[1.5275252316519467] numeric"},
	{"stddev", "int4", "1", "NULL numeric"},
	{"stddev_pop", "numeric", "3,3", "[0] numeric"},
	{"stddev_samp", "numeric", "1,inf", "[NaN] numeric"},
	{"var_samp", "float8", "1,2,3", "[1] double precision"},
	{"stddev_pop", "float8", "1,3,NULL", "[1] double precision"},
}

// aggregateInTwo adds the rows before and after a split to separate accumulators, and merges those.
func aggregateInTwo(name string, args []types.Type, rows [][]value, split int) string {
	a, err := ResolveAggregate(name, args)
	if err != nil {
		return describe(nil, operand{}, err)
	}
	var c calculation
	first, second := a.New(), a.New()
	for i, row := range rows {
		if i < split {
			c.keep(value{}, first.Add(row))
		} else {
			c.keep(value{}, second.Add(row))
		}
	}
	c.keep(value{}, first.Merge(second))
	result := c.keep(first.Result())
	return describe(nil, operand{result, a.Result}, c.err)
}

func TestAggregatesAtEverySplit(t *testing.T) {
	for _, c := range aggregateCases {
		typ, err := types.Named(c.typeName, nil)
		var rows [][]value
		for input := range strings.SplitSeq(c.inputs, ",") {
			v := types.Null
			if input != "NULL" && err == nil {
				v, err = types.Parse(typ, input, nil)
			}
			rows = append(rows, []value{v})
		}
		if err != nil {
			t.Fatal(err)
		}
		for split := range len(rows) + 1 {
			if got := aggregateInTwo(c.name, []types.Type{typ}, rows, split); got != c.want {
				t.Errorf("%s(%s) split at %d: got %s, want %s", c.name, c.inputs, split, got, c.want)
			}
		}
	}
}

func TestStringAggKeepsDelimitersAcrossMerges(t *testing.T) {
	s := types.NewString
	rows := [][]value{{types.Null, s("!")}, {s("a"), s("?")}, {s("b"), s(", ")}, {s("c"), types.Null}}
	for split := range len(rows) + 1 {
		if got := aggregateInTwo("string_agg", make([]types.Type, 2), rows, split); got != "[a, bc] text" {
			t.Errorf("split at %d: got %s", split, got)
		}
	}
}

func TestSelectingAggregatesKeepModifiers(t *testing.T) {
	money := types.Type{ID: numeric, Modified: true, Size: 15, Scale: 2}
	for name, want := range map[string]types.Type{"min": money, "max": money, "any_value": money, "sum": types.Of(numeric)} {
		if a, err := ResolveAggregate(name, []types.Type{money}); err != nil || a.Result != want {
			t.Errorf("%s: got %+v, %v", name, a, err)
		}
	}
}

// TestAggregateCases runs testdata/aggregates.cases, whose answers are PostgreSQL's. A line is one of
//
//	name | argument types | rows => answer
//	name | direct types | ordered types | rows => answer
//
// Rows end with a semicolon, and are in order. An ordered type may have the suffix -desc, and then -nullsfirst.
func TestAggregateCases(t *testing.T) {
	content, err := os.ReadFile("testdata/aggregates.cases")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(content)) {
		call, want, _ := strings.Cut(strings.TrimSpace(line), " => ")
		fields := strings.Split(call, "|")
		a, err := resolveAggregateCase(t, fields)
		got := ""
		if err == nil {
			got, err = runAggregateCase(a, fields[len(fields)-1], !IsOrderedSet(a.Name))
		}
		if err != nil {
			got = describe(nil, operand{}, err)
		}
		if got != want {
			t.Errorf("%s\n got %s\nwant %s", call, got, want)
		}
	}
}

func resolveAggregateCase(t *testing.T, fields []string) (*Aggregate, error) {
	named := func(name string) types.Type {
		typ, err := types.Named(name, nil)
		if err != nil {
			t.Fatal(err)
		}
		return typ
	}
	name, args, ordered := strings.TrimSpace(fields[0]), []types.Type{}, []OrderedArg{}
	for typeName := range strings.FieldsSeq(fields[1]) {
		args = append(args, named(typeName))
	}
	if IsAggregate(name) {
		return ResolveAggregate(name, args)
	}
	for key := range strings.FieldsSeq(fields[2]) {
		key, nullsFirst := strings.CutSuffix(key, "-nullsfirst")
		key, descending := strings.CutSuffix(key, "-desc")
		ordered = append(ordered, OrderedArg{named(key), descending, nullsFirst})
	}
	return ResolveOrderedSet(name, args, ordered)
}

// runAggregateCase asks for the result after every row, as a window does. It merges in the last row if it may.
func runAggregateCase(a *Aggregate, rows string, merges bool) (string, error) {
	state, list := a.New(), strings.Split(rows, ";")
	for n, row := range list[:len(list)-1] {
		var c calculation
		args := make([]value, len(a.Args))
		for i, input := range strings.Fields(row) {
			if args[i] = types.Null; input != "NULL" {
				args[i] = c.keep(types.Parse(a.Args[i], input, nil))
			}
		}
		if last := a.New(); merges && n == len(list)-2 {
			c.keep(value{}, cmp.Or(last.Add(args), state.Merge(last)))
		} else {
			c.keep(value{}, state.Add(args))
		}
		if c.keep(state.Result()); c.err != nil {
			return "", c.err
		}
	}
	result, err := state.Result()
	return describe(nil, operand{result, a.Result}, nil), err
}

func TestExtremesOfAnEnumFollowItsOrder(t *testing.T) {
	mood := types.NewEnum(20000, 20001, "mood", []types.EnumLabel{{Name: "sad", Position: 1}, {Name: "happy", Position: 2}})
	rows := [][]value{{types.NewWord(2)}, {types.NewWord(1)}}
	for name, want := range map[string]string{"min": "[sad] mood", "max": "[happy] mood", "any_value": "[happy] mood", "array_agg": "[{happy,sad}] mood[]"} {
		if got := aggregateInTwo(name, []types.Type{mood}, rows, 1); got != want {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
}
