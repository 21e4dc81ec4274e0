package builtin

import (
	"slices"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

// This file has the functions that make a changed copy of a jsonb. They splice text, and types.NewJSON puts it in order.

func init() {
	for _, o := range []struct {
		operator string
		f        *Function
	}{
		{"||", define("jsonb_concat", jsonb, binary(jsonbConcat), jsonb, jsonb)},
		{"-", define("jsonb_delete", jsonb, binary(func(v, name value) (value, error) { return jsonbDeleteKeys(v, name) }), jsonb, text)},
		{"-", define("jsonb_delete", jsonb, binary(jsonbDeleteListed), jsonb, types.Array)},
		{"-", define("jsonb_delete", jsonb, binary(jsonbDeleteElement), jsonb, int4)},
		{"#-", define("jsonb_delete_path", jsonb, binary(jsonbDeletePath), jsonb, types.Array)},
	} {
		Register(takingTextArrays(o.f), asJSONOperator(o.operator, o.f))
	}
	args := []types.ID{jsonb, types.Array, jsonb, boolean, text}
	for n := 3; n <= 5; n++ {
		Register(takingTextArrays(define("jsonb_set_lax", jsonb, jsonbSetLax, args[:n]...)).acceptingNull())
		if n < 5 {
			Register(takingTextArrays(define("jsonb_set", jsonb, jsonbSet, args[:n]...)),
				takingTextArrays(define("jsonb_insert", jsonb, jsonbInsert, args[:n]...)))
		}
	}
}

// jsonItem is a member, or an element with an empty key.
type jsonItem struct{ key, value jsonText }

func jsonItemsOf(j jsonText) (items []jsonItem) {
	for key, item := range j.Items() {
		items = append(items, jsonItem{key, item})
	}
	return items
}

func joinJSON(kind types.JSONKind, items []jsonItem) jsonText {
	out, closer := []byte{'['}, byte(']')
	if kind == types.JSONObject {
		out[0], closer = '{', '}'
	}
	for i, item := range items {
		if i > 0 {
			out = append(out, ", "...)
		}
		if item.key != "" {
			out = append(append(out, item.key...), ": "...)
		}
		out = append(out, item.value...)
	}
	return jsonText(append(out, closer))
}

func jsonbConcat(a, b value) (value, error) {
	kind := types.JSONArray
	if a.JSON().Kind() == types.JSONObject && b.JSON().Kind() == types.JSONObject {
		kind = types.JSONObject
	}
	items := func(j jsonText) []jsonItem {
		if j.Kind() != kind {
			return []jsonItem{{value: j}}
		}
		return jsonItemsOf(j)
	}
	return types.NewJSON(jsonb, joinJSON(kind, append(items(a.JSON()), items(b.JSON())...)))
}

func jsonbDeleteListed(v, names value) (value, error) {
	if len(types.ArrayDimensions(names)) > 1 {
		return types.Null, subscriptError("wrong number of array subscripts")
	}
	return jsonbDeleteKeys(v, types.ArrayValues(names)...)
}

// jsonbDeleteKeys removes an object's members or an array's strings.
func jsonbDeleteKeys(v value, names ...value) (value, error) {
	j := v.JSON()
	if j.IsScalar() {
		return types.Null, invalidParameter("cannot delete from scalar")
	}
	return joinJSON(j.Kind(), slices.DeleteFunc(jsonItemsOf(j), func(item jsonItem) bool {
		if item.key == "" {
			item.key = item.value
		}
		return item.key.Kind() == types.JSONString && slices.Contains(names, types.NewString(item.key.Unquoted()))
	})).Value(), nil
}

func jsonbDeleteElement(v, index value) (value, error) {
	switch j := v.JSON(); {
	case j.IsScalar():
		return types.Null, invalidParameter("cannot delete from scalar")
	case j.Kind() == types.JSONObject:
		return types.Null, invalidParameter("cannot delete from object using integer index")
	}
	items, i := jsonItemsOf(v.JSON()), int(index.Word)
	if i < 0 {
		i += len(items)
	}
	if i < 0 || i >= len(items) {
		return v, nil
	}
	return joinJSON(types.JSONArray, slices.Delete(items, i, i+1)).Value(), nil
}

func jsonbDeletePath(v, path value) (value, error) { return jsonEdit{action: jsonDelete}.call(v, path) }

func jsonbSet(_ *Env, args []value) (value, error) {
	edit := jsonEdit{action: jsonReplace, item: args[2].JSON()}
	if optional(args, 3, types.NewBool(true)).IsTrue() {
		edit.action = jsonCreate
	}
	return edit.call(args[0], args[1])
}

func jsonbInsert(_ *Env, args []value) (value, error) {
	edit := jsonEdit{action: jsonInsertBefore, item: args[2].JSON()}
	if optional(args, 3, value{}).IsTrue() {
		edit.action = jsonInsertAfter
	}
	return edit.call(args[0], args[1])
}

func jsonbSetLax(env *Env, args []value) (value, error) {
	create, treatment := optional(args, 3, types.NewBool(true)), optional(args, 4, types.NewString("use_json_null"))
	switch {
	case args[0].Null || args[1].Null || create.Null:
		return types.Null, nil
	case treatment.Null:
	case !args[2].Null:
		return jsonbSet(env, args)
	case treatment.Bytes == "use_json_null":
		return jsonbSet(env, []value{args[0], args[1], jsonText("null").Value(), create})
	case treatment.Bytes == "delete_key":
		return jsonbDeletePath(args[0], args[1])
	case treatment.Bytes == "return_target":
		return args[0], nil
	case treatment.Bytes == "raise_exception":
		return types.Null, sqlstate.Errorf(sqlstate.NullValueNotAllowed, "JSON value must not be null").
			WithDetail(`Exception was raised because null_value_treatment is "raise_exception".`).
			WithHint("To avoid, either change the null_value_treatment argument or ensure that an SQL NULL is not passed.")
	}
	return types.Null, invalidParameter(`null_value_treatment must be "delete_key", "return_target", "use_json_null", or "raise_exception"`)
}

func jsonbSubscripted(name string, subscripts int) *Function {
	return define(name, jsonb, nil, append([]types.ID{jsonb}, slices.Repeat([]types.ID{text}, subscripts)...)...)
}

func jsonbSubscript(isSlice []bool) (*Function, error) {
	if slices.Contains(isSlice, true) {
		return nil, sqlstate.Errorf(sqlstate.DatatypeMismatch, "jsonb subscript does not support slices")
	}
	f := jsonbSubscripted("subscript", len(isSlice))
	f.Eval = func(_ *Env, args []value) (value, error) {
		return jsonPart(jsonb, jsonAtPath(args[0].JSON(), args[1:])), nil
	}
	return f, nil
}

func jsonbSubscriptAssign(subscripts int) *Function {
	f := jsonbSubscripted("subscript_assign", subscripts).acceptingNull()
	f.Args = append(f.Args, f.Result)
	f.Eval = func(_ *Env, args []value) (value, error) {
		j, edit := args[0].JSON(), jsonEdit{action: jsonAssign, path: args[1 : 1+subscripts], item: "null"}
		if slices.Contains(edit.path, types.Null) {
			return types.Null, sqlstate.Errorf(sqlstate.NullValueNotAllowed, "jsonb subscript in assignment must not be null")
		}
		if item := args[1+subscripts]; !item.Null {
			edit.item = item.JSON()
		}
		if args[0].Null {
			j = emptyJSONFor(edit.path[0])
		}
		return edit.result(j)
	}
	return f
}

func emptyJSONFor(step value) jsonText {
	if _, ok := jsonIndex(step); ok {
		return "[]"
	}
	return "{}"
}
