package function

import (
	"regexp"
	"time"

	"ankerdb/sql/builtin"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

var jsonFunctions = map[string]definition{
	"json_valid":    fixed(integer, total(isJSON), text),
	"json_extract":  fixed(document, atPath(func(j types.JSONText) value { return j.Value() }), document, text),
	"json_length":   optional(1, integer, atPath(jsonLength), document, text),
	"json_value":    fixed(text, atPath(jsonScalar), document, text),
	"json_unquote":  unquote,
	"json_contains": fixed(integer, jsonContains, document, document),
	"json_object":   building("jsonb_build_object"),
	"json_array":    building("jsonb_build_array"),
}

func isJSON(args []value) value {
	_, err := types.Parse(types.Of(types.JSON), args[0].Bytes, time.UTC)
	return truth(err == nil)
}

var pathStep = regexp.MustCompile(`^\s*(?:\.\s*([\pL\pN_$]+)|\.\s*"([^"\\]*)"|\[\s*(\d{1,9})\s*\])`)

// atPath applies a function to the part of a document that the second argument selects, if there is one.
func atPath(f func(types.JSONText) value) evalFunc {
	return func(_ *builtin.Env, args []value) (value, error) {
		j, found := args[0].JSON(), true
		if len(args) == 1 {
			return f(j), nil
		}
		path := args[1].Bytes
		if path == "" || path[0] != '$' {
			return types.Null, sqlstate.Errorf(sqlstate.InvalidParameterValue, `invalid JSON path "%s"`, path)
		}
		for rest := path[1:]; rest != ""; {
			m := pathStep.FindStringSubmatch(rest)
			if m == nil {
				return types.Null, sqlstate.Unsupported(`the JSON path "%s", with more than keys and indexes,`, path)
			}
			if rest = rest[len(m[0]):]; found && m[3] != "" {
				j, found = jsonElement(j, number(m[3]))
			} else if found {
				j, found = jsonMember(j, m[1]+m[2])
			}
		}
		if !found {
			return types.Null, nil
		}
		return f(j), nil
	}
}

// jsonElement takes anything but an array for an array of itself.
func jsonElement(j types.JSONText, index int) (types.JSONText, bool) {
	if j.Kind() != types.JSONArray {
		return j, index == 0
	}
	for _, element := range j.Items() {
		if index--; index < 0 {
			return element, true
		}
	}
	return j, false
}

func jsonMember(j types.JSONText, name string) (types.JSONText, bool) {
	if j.Kind() == types.JSONObject {
		for key, member := range j.Items() {
			if key.Unquoted() == name {
				return member, true
			}
		}
	}
	return j, false
}

func jsonLength(j types.JSONText) value {
	if j.IsScalar() {
		return word(1)
	}
	return word(j.Len())
}

func jsonScalar(j types.JSONText) value {
	if !j.IsScalar() || j.Kind() == types.JSONNull {
		return types.Null
	}
	return unquoted(j)
}

func unquoted(j types.JSONText) value {
	if j.Kind() == types.JSONString {
		return types.NewString(j.Unquoted())
	}
	return types.NewString(show(types.Of(document), j.Value()))
}

func unquote(args []types.Type) *builtin.Function {
	if len(args) == 1 && args[0].ID == document {
		return overload(args, text, total(func(args []value) value { return unquoted(args[0].JSON()) }), document)
	}
	return overload(args, text, total(func(args []value) value {
		if v, err := types.Parse(types.Of(document), args[0].Bytes, time.UTC); err == nil && v.JSON().Kind() == types.JSONString {
			return unquoted(v.JSON())
		}
		return args[0]
	}), text)
}

func jsonContains(_ *builtin.Env, args []value) (value, error) {
	return truth(contains(args[0].JSON(), args[1].JSON())), nil
}

func contains(whole, part types.JSONText) bool {
	switch {
	case whole.Kind() == types.JSONArray && part.Kind() != types.JSONArray:
		return someElementContains(whole, part)
	case whole.Kind() != part.Kind():
		return false
	case whole.IsScalar():
		return types.Compare(document, whole.Value(), part.Value()) == 0
	}
	for key, item := range part.Items() {
		if part.Kind() == types.JSONArray {
			if !someElementContains(whole, item) {
				return false
			}
		} else if member, found := jsonMember(whole, key.Unquoted()); !found || !contains(member, item) {
			return false
		}
	}
	return true
}

func someElementContains(array, part types.JSONText) bool {
	for _, element := range array.Items() {
		if contains(element, part) {
			return true
		}
	}
	return false
}

// building passes dates as strings, since PostgreSQL would spell them otherwise.
func building(name string) definition {
	return func(args []types.Type) *builtin.Function {
		wanted := make([]types.Type, len(args))
		for i, t := range args {
			if wanted[i] = t; IsDate(t) {
				wanted[i] = types.Of(text)
			}
		}
		f, _ := builtin.ResolveFunction(name, wanted)
		return f
	}
}
