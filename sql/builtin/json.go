package builtin

import (
	"strconv"
	"strings"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

// This file has the functions that read parts of a json or jsonb.

type jsonText = types.JSONText

const jsonb = types.JSONB

var jsonTypes = []types.ID{types.JSON, jsonb}

func init() {
	for _, id := range jsonTypes {
		Register(define(id.Name()+"_typeof", text, total(func(v value) value { return types.NewString(v.JSON().Kind().String()) }), id),
			define(id.Name()+"_array_length", int4, unary(jsonArrayLength), id))
		registerJSONAccess(id, id, "", "")
		registerJSONAccess(id, text, ">", "_text")
	}
	for _, name := range []string{"@?", "@@"} {
		f := define(name, boolean, nil, jsonb, text)
		f.Instantiate = func(*Function) error { return sqlstate.Unsupported("type jsonpath") }
		Register(f)
	}
}

func registerJSONAccess(id, result types.ID, operatorSuffix, nameSuffix string) {
	access := func(name string, find func(j jsonText, args []value) jsonText, args ...types.ID) *Function {
		return define(id.Name()+name+nameSuffix, result, func(_ *Env, args []value) (value, error) {
			j, err := readableJSON(id, args[0])
			if err != nil {
				return types.Null, err
			}
			return jsonPart(result, find(j, args[1:])), nil
		}, append([]types.ID{id}, args...)...)
	}
	field := access("_object_field", func(j jsonText, args []value) jsonText { return jsonField(j, args[0].Bytes) }, text)
	element := access("_array_element", func(j jsonText, args []value) jsonText {
		if id == jsonb { // PostgreSQL keeps a scalar jsonb as an array of one, and here that shows
			j = jsonbAsContainer(j)
		}
		return jsonElement(j, int(args[0].Word))
	}, int4)
	path := access("_extract_path", jsonAtPath, text)
	path.Variadic = true
	pathArray := access("", func(j jsonText, args []value) jsonText { return jsonAtPath(j, types.ArrayValues(args[0])) }, types.Array)
	Register(field, element, path, asJSONOperator("->"+operatorSuffix, field), asJSONOperator("->"+operatorSuffix, element),
		asJSONOperator("#>"+operatorSuffix, takingTextArrays(pathArray)))
}

func asJSONOperator(name string, f *Function) *Function {
	operator := *f
	operator.Name = name
	return &operator
}

// takingTextArrays makes text[] of each argument that was defined as types.Array.
func takingTextArrays(f *Function) *Function {
	for i, t := range f.Args {
		if t.ID == types.Array {
			f.Args[i].Elem = text
		}
	}
	return f
}

// readableJSON returns the text of a value whose strings can all be unquoted.
func readableJSON(id types.ID, v value) (jsonText, error) {
	if id == jsonb {
		return v.JSON(), nil
	}
	return v.JSON(), v.JSON().CheckEscapes()
}

// jsonPart returns a part as text or as it is. Here and below, the empty text is a part that does not exist.
func jsonPart(result types.ID, j jsonText) value {
	switch {
	case j == "" || result == text && j.Kind() == types.JSONNull:
		return types.Null
	case result == text:
		return types.NewString(j.Unquoted())
	}
	return j.Value()
}

// jsonField finds the last member with the name, since a json may have several.
func jsonField(j jsonText, name string) (found jsonText) {
	if j.Kind() == types.JSONObject {
		for key, item := range j.Items() {
			if key.Unquoted() == name {
				found = item
			}
		}
	}
	return found
}

// jsonElement counts a negative index from the end.
func jsonElement(j jsonText, index int) jsonText {
	if j.Kind() != types.JSONArray {
		return ""
	}
	if index < 0 {
		index += j.Len()
	}
	for _, item := range j.Items() {
		if index--; index == -1 {
			return item
		}
	}
	return ""
}

func jsonIndex(step value) (int, bool) {
	n, err := strconv.ParseInt(strings.TrimLeft(step.Bytes, " \t\n\r\v\f"), 10, 32)
	return int(n), err == nil
}

func jsonAtPath(j jsonText, path []value) jsonText {
	for _, step := range path {
		if step.Null {
			return ""
		}
		if j.Kind() == types.JSONObject {
			j = jsonField(j, step.Bytes)
		} else if index, ok := jsonIndex(step); ok {
			j = jsonElement(j, index)
		} else {
			return ""
		}
	}
	return j
}

func jsonArrayLength(v value) (value, error) {
	switch j := v.JSON(); j.Kind() {
	case types.JSONArray:
		return types.NewWord(int64(j.Len())), nil
	case types.JSONObject:
		return types.Null, invalidParameter("cannot get array length of a non-array")
	}
	return types.Null, invalidParameter("cannot get array length of a scalar")
}
