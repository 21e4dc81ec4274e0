package builtin

import (
	"slices"
	"strconv"
	"strings"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

// This file has the functions that make JSON of SQL values. Their spacing is PostgreSQL's, which a json keeps.

func init() {
	Register(
		jsonConverter("row_to_json", types.JSON, types.Record), jsonConverter("row_to_json", types.JSON, types.Record, boolean),
		jsonConverter("array_to_json", types.JSON, types.AnyArray), jsonConverter("array_to_json", types.JSON, types.AnyArray, boolean),
	)
	for _, id := range jsonTypes {
		Register(jsonConverter("to_"+id.Name(), id, types.AnyElement),
			takingTextArrays(define(id.Name()+"_object", id, jsonObjectOfPairs(id), types.Array)),
			takingTextArrays(define(id.Name()+"_object", id, jsonObjectOfColumns(id), types.Array, types.Array)))
		for suffix, build := range map[string]func(*Function) evalFunc{"_build_array": buildingJSONArray, "_build_object": buildingJSONObject} {
			variadic := generic(id.Name()+suffix, id, build, types.Any).acceptingNull().stable()
			variadic.Variadic = true
			Register(variadic, generic(id.Name()+suffix, id, build).stable())
		}
	}
}

// jsonConverter defines a function whose second argument, if any, asks for a line for each outermost item.
func jsonConverter(name string, result types.ID, args ...types.ID) *Function {
	return generic(name, result, func(f *Function) evalFunc {
		return func(env *Env, args []value) (value, error) {
			separator := ","
			if optional(args, 1, value{}).IsTrue() {
				separator = ",\n "
			}
			return types.NewJSON(result, jsonText(appendAsJSON(nil, env, f.Args[0], args[0], separator)))
		}
	}, args...).stable()
}

func appendAsJSON(dst []byte, env *Env, t types.Type, v value, separator string) []byte {
	switch {
	case v.Null:
		return append(dst, "null"...)
	case t.ID == types.JSON || t.ID == jsonb:
		return append(dst, v.Bytes...)
	case t.IsArray():
		return appendArrayAsJSON(dst, env, t.Element(), types.ArrayDimensions(v), types.ArrayValues(v), separator)
	case t.ID == types.Record:
		fields := types.RecordFields(v)
		dst = append(dst, '{')
		for i, field := range types.RecordValues(v) {
			if i > 0 {
				dst = append(dst, separator...)
			}
			dst = appendAsJSON(append(types.AppendJSONString(dst, fields.Names[i]), ':'), env, fields.Types[i], field, ",")
		}
		return append(dst, '}')
	}
	s := jsonSpelling(env, t, v)
	if t.ID == boolean || isNumber(t) && s != "NaN" && !strings.HasSuffix(s, "Infinity") {
		return append(dst, s...)
	}
	return types.AppendJSONString(dst, s)
}

func appendArrayAsJSON(dst []byte, env *Env, element types.Type, shape []types.Dimension, values []value, separator string) []byte {
	dst = append(dst, '[')
	for i := 0; i < len(values); {
		if i > 0 {
			dst = append(dst, separator...)
		}
		step := len(values) / int(shape[0].Length)
		if len(shape) == 1 {
			dst = appendAsJSON(dst, env, element, values[i], ",")
		} else {
			dst = appendArrayAsJSON(dst, env, element, shape[1:], values[i:i+step], ",")
		}
		i += step
	}
	return append(dst, ']')
}

// jsonSpelling is a scalar's text form, except that booleans are words and timestamps follow ISO 8601.
func jsonSpelling(env *Env, t types.Type, v value) string {
	if t.ID == boolean {
		return strconv.FormatBool(v.IsTrue())
	}
	s := output(env, t, v)
	if t.ID != timestamp && t.ID != timestamptz || !types.IsFiniteTimestamp(v.Word) {
		return s
	}
	s = strings.Replace(s, " ", "T", 1)
	if offset := strings.LastIndexAny(s, "+-"); t.ID == timestamptz && !strings.Contains(s[offset:], ":") {
		s = s[:offset+3] + ":00" + s[offset+3:]
	}
	return s
}

func checkJSONKeyType(t types.Type) error {
	if t.IsArray() || t.ID == types.Record || slices.Contains(jsonTypes, t.ID) {
		return invalidParameter("key value must be scalar, not array, composite, or json")
	}
	return nil
}

// jsonList gathers the items of an array or object.
type jsonList struct{ text []byte }

func (l *jsonList) separate() {
	if len(l.text) > 0 {
		l.text = append(l.text, ", "...)
	}
}

func (l *jsonList) addValue(env *Env, t types.Type, v value) error {
	l.text = appendAsJSON(l.text, env, t, v, ",")
	return l.checkSize()
}

func (l *jsonList) addMember(env *Env, key string, t types.Type, v value) error {
	l.separate()
	l.text = append(types.AppendJSONString(l.text, key), " : "...)
	return l.addValue(env, t, v)
}

func (l *jsonList) checkSize() error {
	if len(l.text) > types.MaxJSONBytes {
		return types.JSONTooLong()
	}
	return nil
}

func (l *jsonList) enclosed(id types.ID, opener, closer string) (value, error) {
	return types.NewJSON(id, jsonText(opener+string(l.text)+closer))
}

func buildingJSONArray(f *Function) evalFunc {
	return func(env *Env, args []value) (value, error) {
		var list jsonList
		for i, v := range args {
			list.separate()
			if err := list.addValue(env, f.Args[i], v); err != nil {
				return types.Null, err
			}
		}
		return list.enclosed(f.Result.ID, "[", "]")
	}
}

func buildingJSONObject(f *Function) evalFunc {
	return func(env *Env, args []value) (value, error) {
		if len(args)%2 != 0 {
			return types.Null, invalidParameter("argument list must have even number of elements").
				WithHint("The arguments of %s() must consist of alternating keys and values.", f.Name)
		}
		var list jsonList
		for i := 0; i < len(args); i += 2 {
			err := checkJSONKeyType(f.Args[i])
			switch {
			case args[i].Null && f.Result.ID == jsonb:
				err = invalidParameter("argument %d: key must not be null", i+1)
			case args[i].Null:
				err = invalidParameter("argument %d cannot be null", i+1).WithHint("Object keys should be text.")
			case err == nil:
				err = list.addMember(env, jsonSpelling(env, f.Args[i], args[i]), f.Args[i+1], args[i+1])
			}
			if err != nil {
				return types.Null, err
			}
		}
		return list.enclosed(f.Result.ID, "{", "}")
	}
}

func jsonObjectOfPairs(id types.ID) evalFunc {
	return unary(func(array value) (value, error) {
		switch shape := types.ArrayDimensions(array); {
		case len(shape) > 2:
			return types.Null, subscriptError("wrong number of array subscripts")
		case len(shape) == 2 && shape[1].Length != 2:
			return types.Null, subscriptError("array must have two columns")
		case len(shape) == 1 && shape[0].Length%2 != 0:
			return types.Null, subscriptError("array must have even number of elements")
		}
		return jsonObjectOfTexts(id, types.ArrayValues(array))
	})
}

func jsonObjectOfColumns(id types.ID) evalFunc {
	return binary(func(a, b value) (value, error) {
		if n := len(types.ArrayDimensions(a)); n > 1 || n != len(types.ArrayDimensions(b)) {
			return types.Null, subscriptError("wrong number of array subscripts")
		}
		keys, values := types.ArrayValues(a), types.ArrayValues(b)
		if len(keys) != len(values) {
			return types.Null, subscriptError("mismatched array dimensions")
		}
		var pairs []value
		for i, key := range keys {
			pairs = append(pairs, key, values[i])
		}
		return jsonObjectOfTexts(id, pairs)
	})
}

func jsonObjectOfTexts(id types.ID, pairs []value) (value, error) {
	var list jsonList
	for pair := range slices.Chunk(pairs, 2) {
		if pair[0].Null {
			return types.Null, sqlstate.Errorf(sqlstate.NullValueNotAllowed, "null value not allowed for object key")
		}
		if err := list.addMember(nil, pair[0].Bytes, types.Of(text), pair[1]); err != nil {
			return types.Null, err
		}
	}
	return list.enclosed(id, "{", "}")
}
