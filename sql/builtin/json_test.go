package builtin

import (
	"slices"
	"strings"
	"testing"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

// The answers in this file are PostgreSQL's.

// jsonOperands evaluates a list of expressions written as in TestCases.
func jsonOperands(env *Env, list string) (*caseReader, []operand) {
	r := &caseReader{env: env, tokens: caseToken.FindAllString(list+")", -1)}
	return r, r.list()
}

func jsonOutcome(env *Env, result operand, err error) string {
	if err != nil {
		return "ERROR " + string(sqlstate.From(err).Code)
	}
	return output(env, result.typ, result.value)
}

// jsonRowsOf prints the rows of a call, with the column definitions if there are any.
func jsonRowsOf(env *Env, call string, columns []Column) string {
	name, list, _ := strings.Cut(strings.TrimSuffix(call, ")"), "(")
	r, operands := jsonOperands(env, list)
	var argTypes []types.Type
	for _, o := range operands {
		argTypes = append(argTypes, o.typ)
	}
	f, err := ResolveFunction(name, argTypes)
	if err == nil && columns != nil {
		f, err = WithColumns(f, columns)
	}
	if err != nil {
		return jsonOutcome(env, operand{}, err)
	}
	var args []value
	for i, o := range operands {
		args = append(args, r.cast(o, f.Args[i], Implicit).value)
	}
	var printed string
	r.failed(f.Rows(env, args, func(row []value) error {
		if f.Result.ID == types.Record {
			row = []value{types.NewRecord(f.Result, row)}
		}
		printed += output(env, f.Result, row[0]) + ";"
		return nil
	}))
	return jsonOutcome(env, operand{value: types.NewString(printed)}, r.err)
}

func TestJSONRows(t *testing.T) {
	short, err := types.Named("varchar", []int32{2})
	if err != nil {
		t.Fatal(err)
	}
	columns := []Column{{"a", types.Of(int4)}, {"b", types.ArrayOf(types.Of(int4))}, {"c", types.Of(jsonb)}, {"d", short}}
	for _, c := range []struct {
		call    string
		columns []Column
		want    string
	}{
		{`json_each('{"b": "x", "a": null, "b": 1}')`, nil, `(b,"""x""");(a,null);(b,1);`},
		{`jsonb_each_text('{"b": "x", "a": null}')`, nil, `(a,);(b,x);`},
		{`json_array_elements(' [ 1 , [2 ] ] ')`, nil, `1;[2 ];`},
		{`jsonb_array_elements_text('["a\"", {"b":1}]')`, nil, `a";{"b": 1};`},
		{`jsonb_object_keys('{"aa":1,"b":2}')`, nil, `b;aa;`},
		{`json_each('[]')`, nil, "ERROR 22023"},
		{`jsonb_array_elements('1')`, nil, "ERROR 22023"},
		{`json_to_record('{"a":"12","b":[[1,2],[3,null]],"c":[1e1],"z":0}')`, columns, `(12,"{{1,2},{3,NULL}}",[10],);`},
		{`json_to_record(NULL)`, columns, `(,,,);`},
		{`jsonb_to_recordset('[{"a":1,"c":null},{"b":"{5}","d":"x"}]')`, columns, `(1,,,);(,{5},,x);`},
		{`json_populate_recordset(NULL::record, '[{"b":[]}]')`, columns, `(,{},,);`},
		{`json_to_record('{"d":"abc"}')`, columns, "ERROR 22001"},
		{`json_to_record('{"b":[[1],[1,2]]}')`, columns, "ERROR 22P02"},
		{`json_to_record('{"b":1}')`, columns, "ERROR 22P02"},
		{`json_to_record('[]')`, columns, "ERROR 22023"},
		{`json_to_recordset('[1]')`, columns, "ERROR 22023"},
		{`json_to_recordset('[{}]')`, nil, "ERROR 0A000"},
		{`json_each('{}')`, columns, "ERROR 42601"},
		{`json_typeof('{}')`, columns, "ERROR 42601"},
	} {
		if got := jsonRowsOf(newYork(t), c.call, c.columns); got != c.want {
			t.Errorf("%s\n got %s\nwant %s", c.call, got, c.want)
		}
	}
}

func TestJSONAndRecords(t *testing.T) {
	r := caseReader{env: newYork(t)}
	inner := types.RecordOf(nil, typesOf([]types.ID{text}))
	outer := types.RecordOf([]string{"n", "r"}, []types.Type{types.Of(int4), inner})
	record := operand{types.NewRecord(outer, []value{types.NewWord(1), types.NewRecord(inner, []value{types.NewString("a")})}), outer}
	for want, got := range map[string]operand{
		`{"n":1,"r":{"f1":"a"}}`:            r.call(ResolveFunction, "row_to_json", record),
		"{\"n\":1,\n \"r\":{\"f1\":\"a\"}}": r.call(ResolveFunction, "row_to_json", record, operand{value: types.NewString("t")}),
		`(1,"(b)")`:                         r.call(ResolveFunction, "json_populate_record", record, operand{value: types.NewString(`{"r":{"f1":"b"}}`)}),
	} {
		if printed := jsonOutcome(r.env, got, r.err); printed != want {
			t.Errorf("got %s, want %s", printed, want)
		}
	}
}

func TestJSONBSubscriptAssignment(t *testing.T) {
	for list, want := range map[string]string{
		`NULL, 'a', '1'`:           `{"a": 1}`,
		`NULL, 1, '1'`:             `[null, 1]`,
		`'[0]', 3, NULL`:           `[0, null, null, null]`,
		`'{}', 'a', 2, 'b', '1'`:   `{"a": [null, null, {"b": 1}]}`,
		`'{}', 'a', -1, '1'`:       `{"a": [1]}`,
		`'[0]', 2, 1, '1'`:         `[0, null, [null, 1]]`,
		`'{}', 0, '2'`:             `{"0": 2}`,
		`'[0]', -2, '1'`:           "ERROR 22023",
		`'{"a":1}', 'a', 'b', '1'`: "ERROR 22023",
		`'[]', 'a', '2'`:           "ERROR 22P02",
		`'[]', NULL, '2'`:          "ERROR 22004",
		`'[]', 2000000000, '2'`:    "ERROR 54000",
	} {
		r, operands := jsonOperands(nil, list)
		f, err := SubscriptAssign(types.Of(jsonb), len(operands)-2)
		if err != nil {
			t.Fatal(err)
		}
		var args []value
		for i, o := range operands {
			args = append(args, r.cast(o, f.Args[i], Assignment).value)
		}
		result := r.apply(f, args)
		if got := jsonOutcome(nil, result, r.err); got != want {
			t.Errorf("%s: got %s, want %s", list, got, want)
		}
		if r.err != nil || args[len(args)-1].Null {
			continue
		}
		read, err := Subscript(types.Of(jsonb), make([]bool, len(args)-2))
		if err != nil {
			t.Fatal(err)
		}
		if back := r.apply(read, slices.Concat([]value{result.value}, args[1:len(args)-1])); back.value != args[len(args)-1] {
			t.Errorf("%s: read back %s", list, back.Bytes)
		}
	}
}

func TestJSONAggregatesAtEverySplit(t *testing.T) {
	for _, c := range []struct {
		name       string
		width      int
		list, want string
	}{
		{"json_agg", 1, `NULL::_int4, '{1}'::_int4, NULL, '{2}'::_int4`, "[[null, \n [1], null, \n [2]]] json"},
		{"jsonb_agg", 1, `'a'::text, NULL`, `[["a", null]] jsonb`},
		{"json_object_agg", 2, `2, 'a', 1, NULL, 2, 'c'`, `[{ "2" : "a", "1" : null, "2" : "c" }] json`},
		{"jsonb_object_agg", 2, `2, 'a', 1, NULL, 2, 'c'`, `[{"1": null, "2": "c"}] jsonb`},
		{"json_object_agg", 2, `NULL, 1`, "ERROR 22023 field name must not be null"},
		{"json_object_agg", 2, `'2024-01-02'::timestamptz, '2024-01-02'::timestamptz`, `[{ "2024-01-02T00:00:00-05:00" : "2024-01-02T00:00:00-05:00" }] json`},
	} {
		r, operands := jsonOperands(newYork(t), c.list)
		args := []types.Type{operands[0].typ, operands[1].typ}[:c.width]
		a, err := ResolveAggregate(c.name, args)
		if err != nil {
			t.Fatal(err)
		}
		var values []value
		for i, o := range operands {
			if convert := a.Convert[i%c.width]; convert != nil {
				o = r.apply(convert, []value{o.value})
			}
			values = append(values, o.value)
		}
		rows := slices.Collect(slices.Chunk(values, c.width))
		for split := range len(rows) + 1 {
			if got := aggregateInTwo(c.name, args, rows, split); got != c.want {
				t.Errorf("%s of %s split at %d\n got %s\nwant %s", c.name, c.list, split, got, c.want)
			}
		}
	}
}

func TestJSONVariadicCall(t *testing.T) {
	_, array := jsonOperands(nil, `'{a,1,b,NULL}'::_text`)
	f, err := ResolveVariadic("json_build_object", []types.Type{array[0].typ})
	if err != nil {
		t.Fatal(err)
	}
	if v, err := f.Eval(nil, []value{array[0].value}); err != nil || v.Bytes != `{"a" : "1", "b" : null}` {
		t.Errorf("got %s, %v", v.Bytes, err)
	}
}

func TestJSONPathIsUnsupported(t *testing.T) {
	for _, expression := range []string{`'1'::jsonb @? '$'`, `'1'::jsonb @@ '$ > 0'`, `jsonb_path_query('1', '$')`} {
		if got := evaluate(nil, expression); !strings.HasPrefix(got, "ERROR 0A000") {
			t.Errorf("%s: got %s", expression, got)
		}
	}
}
