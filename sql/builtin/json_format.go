package builtin

import (
	"ankerdb/types"
)

// This file has the functions that write a whole JSON value anew.

func init() {
	Register(define("jsonb_pretty", text, unary(func(v value) (value, error) {
		var out boundedText
		writePrettyJSON(&out, v.JSON(), 0)
		return out.result()
	}), jsonb))
	for _, id := range jsonTypes {
		Register(define(id.Name()+"_strip_nulls", id, unary(func(v value) (value, error) {
			j, err := readableJSON(id, v)
			if err != nil {
				return types.Null, err
			}
			return types.NewJSON(id, jsonText(appendJSONWithoutNulls(nil, j)))
		}), id))
	}
}

func writePrettyJSON(out *boundedText, j jsonText, depth int64) {
	const indent = "    "
	if j.IsScalar() {
		out.write(string(j))
		return
	}
	out.write(string(j[:1]))
	separator := "\n"
	for key, item := range j.Items() {
		out.write(separator)
		out.repeat(indent, depth+1)
		if separator = ",\n"; key != "" {
			out.write(string(key) + ": ")
		}
		writePrettyJSON(out, item, depth+1)
	}
	out.write("\n")
	out.repeat(indent, depth)
	out.write(string(j[len(j)-1:]))
}

// appendJSONWithoutNulls drops members that are null, and all space.
func appendJSONWithoutNulls(dst []byte, j jsonText) []byte {
	switch {
	case j.Kind() == types.JSONString:
		return types.AppendJSONString(dst, j.Unquoted())
	case j.IsScalar():
		return append(dst, j...)
	}
	dst = append(dst, j[0])
	separator := ""
	for key, item := range j.Items() {
		if key != "" && item.Kind() == types.JSONNull {
			continue
		}
		if dst, separator = append(dst, separator...), ","; key != "" {
			dst = append(appendJSONWithoutNulls(dst, key), ':')
		}
		dst = appendJSONWithoutNulls(dst, item)
	}
	return append(dst, j[len(j)-1])
}
