package builtin

import (
	"strings"

	"ankerdb/types"
)

// This file has the functions that return a row for each item of an array or object.

func init() {
	for _, id := range jsonTypes {
		Register(jsonItemRows(id, "_object_keys", text, types.JSONObject, func(key, _ jsonText) []value { return []value{jsonPart(text, key)} }))
		for suffix, result := range map[string]types.ID{"": id, "_text": text} {
			elements := jsonItemRows(id, "_array_elements"+suffix, result, types.JSONArray, func(_, item jsonText) []value {
				return []value{jsonPart(result, item)}
			})
			elements.Columns = []Column{{"value", types.Of(result)}}
			each := jsonItemRows(id, "_each"+suffix, types.Record, types.JSONObject, func(key, item jsonText) []value {
				return []value{jsonPart(text, key), jsonPart(result, item)}
			})
			each.setColumns([]Column{{"key", types.Of(text)}, {"value", types.Of(result)}})
			Register(elements, each)
		}
	}
}

func jsonItemRows(id types.ID, suffix string, result types.ID, kind types.JSONKind, row func(key, item jsonText) []value) *Function {
	f := define(id.Name()+suffix, result, nil, id)
	f.Rows = func(_ *Env, args []value, emit rowSink) error {
		j, err := readableJSON(id, args[0])
		switch {
		case j.Kind() != kind:
			return wrongJSONKind(f.Name, j)
		case err != nil && result != types.JSON: // elements that stay json are not unquoted
			return err
		}
		for key, item := range j.Items() {
			if err := emit(row(key, item)); err != nil {
				return err
			}
		}
		return nil
	}
	return f
}

// wrongJSONKind words the complaint as each of PostgreSQL's functions does.
func wrongJSONKind(function string, j jsonText) error {
	is := func(prefix string) bool { return strings.HasPrefix(function, prefix) }
	found := "a scalar"
	if !j.IsScalar() {
		found = "an " + j.Kind().String()
	}
	switch {
	case is("json_each") && j.IsScalar():
		return invalidParameter("cannot deconstruct a scalar")
	case is("json_each"):
		return invalidParameter("cannot deconstruct an array as an object")
	case is("jsonb_array_elements"):
		return invalidParameter("cannot extract elements from %s", found)
	case is("jsonb_each"):
		found = "a non-object"
	case is("json_array_elements") && !j.IsScalar(), is("jsonb") && strings.HasSuffix(function, "recordset"):
		found = "a non-array"
	}
	return invalidParameter("cannot call %s on %s", function, found)
}
