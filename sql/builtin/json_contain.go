package builtin

import (
	"slices"
	"strings"

	"ankerdb/types"
)

func init() {
	for operator, f := range map[string]*Function{
		"@>": define("jsonb_contains", boolean, binary(jsonbContains), jsonb, jsonb),
		"<@": define("jsonb_contained", boolean, commuted(binary(jsonbContains)), jsonb, jsonb),
		"?":  define("jsonb_exists", boolean, binary(jsonbExists), jsonb, text),
		"?|": define("jsonb_exists_any", boolean, jsonbExistsAmong(false), jsonb, types.Array),
		"?&": define("jsonb_exists_all", boolean, jsonbExistsAmong(true), jsonb, types.Array),
	} {
		Register(takingTextArrays(f), asJSONOperator(operator, f))
	}
}

// jsonbExists looks among an object's keys and an array's strings, or at a string itself.
func jsonbExists(v, name value) (value, error) {
	for key, item := range jsonbAsContainer(v.JSON()).Items() {
		if key != "" {
			item = key
		}
		if item.Kind() == types.JSONString && item.Unquoted() == name.Bytes {
			return types.NewBool(true), nil
		}
	}
	return types.NewBool(false), nil
}

func jsonbExistsAmong(all bool) evalFunc {
	return binary(func(v, names value) (value, error) {
		for name := range types.ArrayElements(names) {
			if found, err := jsonbExists(v, name); !name.Null && found.IsTrue() != all {
				return found, err
			}
		}
		return types.NewBool(all), nil
	})
}

// jsonbAsContainer puts a scalar in an array.
func jsonbAsContainer(j jsonText) jsonText {
	if j.IsScalar() {
		return "[" + j + "]"
	}
	return j
}

// jsonbContains lets an array contain a scalar, which holds at the top level only.
func jsonbContains(a, b value) (value, error) {
	whole, part := a.JSON(), b.JSON()
	if whole.Kind() == types.JSONArray {
		part = jsonbAsContainer(part)
	}
	return types.NewBool(jsonIncludes(whole, part)), nil
}

func jsonIncludes(whole, part jsonText) bool {
	switch {
	case whole.Kind() != part.Kind():
		return false
	case whole.IsScalar():
		return jsonWithoutScale(whole) == jsonWithoutScale(part)
	case whole.Kind() == types.JSONArray:
		return jsonIncludesElements(whole, part)
	}
	// Both have their keys in the same order, so one pass finds them all.
	wanted := jsonItemsOf(part)
	for key, item := range whole.Items() {
		if len(wanted) > 0 && key == wanted[0].key {
			if !jsonIncludes(item, wanted[0].value) {
				return false
			}
			wanted = wanted[1:]
		}
	}
	return len(wanted) == 0
}

func jsonIncludesElements(whole, part jsonText) bool {
	missing := map[jsonText]bool{}
	var containers []jsonText
	for _, item := range part.Items() {
		if item.IsScalar() {
			missing[jsonWithoutScale(item)] = true
		} else {
			containers = append(containers, item)
		}
	}
	for _, item := range whole.Items() {
		if item.IsScalar() {
			delete(missing, jsonWithoutScale(item))
		} else {
			containers = slices.DeleteFunc(containers, func(c jsonText) bool { return jsonIncludes(item, c) })
		}
	}
	return len(missing)+len(containers) == 0
}

// jsonWithoutScale gives equal scalars of a jsonb the same text.
func jsonWithoutScale(j jsonText) jsonText {
	if j.Kind() != types.JSONNumber || !strings.Contains(string(j), ".") {
		return j
	}
	return jsonText(strings.TrimSuffix(strings.TrimRight(string(j), "0"), "."))
}
