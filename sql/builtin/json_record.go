package builtin

import (
	"slices"
	"strings"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

// This file has the functions that fill records from JSON objects. The last argument is the JSON.

// jsonRecordFunctions have the names of those functions.
var jsonRecordFunctions = map[string]bool{}

func init() {
	for _, id := range jsonTypes {
		for _, suffix := range []string{"_record", "_recordset"} {
			for _, f := range []*Function{
				define(id.Name()+"_to"+suffix, types.Record, nil, id),
				define(id.Name()+"_populate"+suffix, types.AnyElement, nil, types.AnyElement, id),
			} {
				f.Instantiate, jsonRecordFunctions[f.Name] = instantiateJSONRecord, true
				Register(f.acceptingNull().stable())
			}
		}
	}
}

func instantiateJSONRecord(f *Function) error {
	if f.Result.ID != types.Record {
		return sqlstate.Errorf(sqlstate.DatatypeMismatch, "first argument of %s must be a row type", f.Name)
	}
	if !strings.HasSuffix(f.Name, "set") {
		f.Eval = func(env *Env, args []value) (record value, err error) {
			if len(args) == 2 && args[1].Null {
				return args[0], nil
			}
			err = f.jsonRecords(env, args, func(row []value) error {
				record = types.NewRecord(f.Result, row)
				return nil
			})
			return record, err
		}
		return nil
	}
	if f.Rows = f.jsonRecords; f.Result.Fields != nil {
		for i, name := range f.Result.Fields.Names {
			f.Columns = append(f.Columns, Column{name, f.Result.Fields.Types[i]})
		}
	}
	return nil
}

// WithColumns returns the function as FROM calls it with a column definition list.
func WithColumns(f *Function, columns []Column) (*Function, error) {
	g := *f
	g.setColumns(columns)
	g.Eval = nil
	switch {
	case jsonRecordFunctions[f.Name]:
		g.Rows = g.jsonRecords
	case len(f.Columns) > 1:
		return nil, sqlstate.Errorf(sqlstate.SyntaxError, "a column definition list is redundant for a function with OUT parameters")
	case f.Result.ID != types.Record:
		return nil, sqlstate.Errorf(sqlstate.SyntaxError, `a column definition list is only allowed for functions returning "record"`)
	default:
		g.Rows = func(env *Env, args []value, emit rowSink) error {
			spread := func(row []value) error {
				fields, err := fieldsAs(g.Result.Fields, row[0])
				if err != nil {
					return err
				}
				return emit(fields)
			}
			if f.Rows != nil {
				return f.Rows(env, args, spread)
			}
			record, err := f.Eval(env, args)
			if err != nil {
				return err
			}
			return spread([]value{record})
		}
	}
	return &g, nil
}

func (f *Function) setColumns(columns []Column) {
	names, list := make([]string, len(columns)), make([]types.Type, len(columns))
	for i, c := range columns {
		names[i], list[i] = c.Name, c.Type
	}
	f.Columns, f.Result = columns, types.RecordOf(names, list)
}

// fieldsAs returns the fields of a record, which must have the shape's types. Those of NULL are NULL.
func fieldsAs(shape *types.RecordType, record value) ([]value, error) {
	if record.Null {
		return slices.Repeat([]value{types.Null}, len(shape.Types)), nil
	}
	fits := func(have, want types.Type) bool { return have == want || have.Unmodified() == want }
	if !slices.EqualFunc(types.RecordFields(record).Types, shape.Types, fits) {
		return nil, sqlstate.Errorf(sqlstate.DatatypeMismatch, "function return row and query-specified return row do not match")
	}
	return types.RecordValues(record), nil
}

// jsonRecords emits the fields of each record.
func (f *Function) jsonRecords(env *Env, args []value, emit rowSink) error {
	base, source := types.Null, args[len(args)-1]
	if len(args) == 2 {
		base = args[0]
	}
	if f.Result.Fields == nil {
		return sqlstate.Errorf(sqlstate.FeatureNotSupported, "could not determine row type for result of %s", f.Name).
			WithHint("Provide a non-null record argument, or call the function in the FROM clause using a column definition list.")
	}
	j, err := readableJSON(f.Args[len(args)-1].ID, source)
	isSet := strings.HasSuffix(f.Name, "set")
	switch {
	case err != nil || source.Null && isSet:
		return err
	case source.Null:
		j = "[{}]"
	case !isSet:
		j = "[" + j + "]"
	case j.Kind() != types.JSONArray:
		return wrongJSONKind(f.Name, j)
	}
	for _, object := range j.Items() {
		if isSet && object.Kind() != types.JSONObject {
			return invalidParameter("argument of %s must be an array of objects", f.Name)
		}
		row, err := jsonToFields(env, f.Result.Fields, base, object)
		if err == nil {
			err = emit(row)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// jsonToFields takes from base the fields that the object lacks. Such a base's own names are the ones looked for.
func jsonToFields(env *Env, shape *types.RecordType, base value, object jsonText) ([]value, error) {
	if object.Kind() != types.JSONObject {
		return nil, wrongJSONKind("populate_composite", object)
	}
	row, err := fieldsAs(shape, base)
	if err != nil {
		return nil, err
	}
	if !base.Null {
		shape = types.RecordFields(base)
	}
	members := map[string]jsonText{}
	for key, item := range object.Items() {
		members[key.Unquoted()] = item
	}
	for i, name := range shape.Names {
		if item, found := members[name]; found {
			if row[i], err = jsonToValue(env, shape.Types[i], row[i], name, item); err != nil {
				return nil, err
			}
		}
	}
	return row, nil
}

func jsonToValue(env *Env, t types.Type, base value, key string, j jsonText) (value, error) {
	switch {
	case j.Kind() == types.JSONNull:
		return types.Null, nil
	case slices.Contains(jsonTypes, t.ID):
		return types.NewJSON(t.ID, j)
	case j.Kind() == types.JSONString:
	case t.ID == types.Array:
		return jsonToArray(env, t.Element(), key, j)
	case t.ID == types.Record && t.Fields != nil:
		fields, err := jsonToFields(env, t.Fields, base, j)
		return types.NewRecord(t, fields), err
	}
	return Input(env, t, j.Unquoted())
}

// jsonToArray unnests one dimension at a time, for as long as the first element is an array.
func jsonToArray(env *Env, element types.Type, key string, j jsonText) (_ value, err error) {
	var shape []types.Dimension
	level := []jsonItem{{value: j}}
	for len(shape) == 0 || len(level) > 0 && level[0].value.Kind() == types.JSONArray {
		if len(shape) == types.MaxDimensions {
			return types.Null, types.TooManyDimensions(len(shape) + 1)
		}
		var next []jsonItem
		length := level[0].value.Len()
		for i, array := range level {
			if array.value.Kind() != types.JSONArray {
				return types.Null, sqlstate.Errorf(sqlstate.InvalidTextRepresentation, "expected JSON array").WithHint(`See the value of key "%s".`, key)
			}
			if next = append(next, jsonItemsOf(array.value)...); len(next) != (i+1)*length {
				return types.Null, sqlstate.Errorf(sqlstate.InvalidTextRepresentation, "malformed JSON array").
					WithDetail("Multidimensional arrays must have sub-arrays with matching dimensions.")
			}
		}
		shape, level = append(shape, types.Dimension{Length: int64(length), Lower: 1}), next
	}
	values := make([]value, len(level))
	for i, item := range level {
		if values[i], err = jsonToValue(env, element, types.Null, key, item.value); err != nil {
			return types.Null, err
		}
	}
	return shapedArray(element, shape, values)
}
