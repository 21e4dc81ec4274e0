package types

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"
	"strings"
)

// This file has jsonb's canonical text, which JSONText describes, and its order.

// appendCanonicalJSON rewrites the value with which valid JSON text begins, and returns what follows it and any space.
func appendCanonicalJSON(dst []byte, s string) (_ []byte, rest string, err error) {
	end := 0
	switch JSONText(s).Kind() {
	case JSONArray, JSONObject:
		return appendCanonicalItems(dst, s)
	case JSONString:
		end = jsonStringEnd(s, 0)
		dst = AppendJSONString(dst, JSONText(s[:end]).Unquoted())
	case JSONNumber:
		end, _ = scanJSONNumber(s)
		var v Value
		if v, err = parseNumeric(Of(Numeric), s[:end]); err == nil {
			dst = appendNumeric(dst, v)
		}
	default:
		end = wordEnd(s, 0)
		dst = append(dst, s[:end]...)
	}
	if len(dst) > MaxJSONBytes {
		err = JSONTooLong()
	}
	return dst, skipJSONSpace(s[end:]), err
}

// writtenMember is the place of a key and its value, counted from the object's first key.
type writtenMember struct {
	key        string
	start, end int
}

func appendCanonicalItems(dst []byte, s string) (_ []byte, rest string, err error) {
	isObject := s[0] == '{'
	dst, s = append(dst, s[0]), skipJSONSpace(s[1:])
	first, sorted := len(dst), true
	members := make([]writtenMember, 0, 8)
	for s[0] != ']' && s[0] != '}' {
		if s[0] == ',' {
			dst, s = append(dst, ", "...), skipJSONSpace(s[1:])
		}
		m := writtenMember{start: len(dst) - first}
		if isObject {
			var key JSONText
			key, s = cutJSON(s)
			m.key = key.Unquoted()
			dst = append(AppendJSONString(dst, m.key), ": "...)
		}
		if dst, s, err = appendCanonicalJSON(dst, s); err != nil {
			return nil, "", err
		}
		if m.end = len(dst) - first; isObject {
			sorted = sorted && (len(members) == 0 || compareMembers(members[len(members)-1], m) < 0)
			members = append(members, m)
		}
	}
	if !sorted {
		dst = appendSortedMembers(dst[:first], string(dst[first:]), members)
	}
	return append(dst, s[0]), skipJSONSpace(s[1:]), nil
}

func compareMembers(a, b writtenMember) int {
	return cmp.Or(cmp.Compare(len(a.key), len(b.key)), strings.Compare(a.key, b.key))
}

// appendSortedMembers keeps the last of the members that share a key.
func appendSortedMembers(dst []byte, written string, members []writtenMember) []byte {
	slices.SortStableFunc(members, compareMembers)
	separator := ""
	for i, m := range members {
		if i+1 == len(members) || m.key != members[i+1].key {
			dst, separator = append(append(dst, separator...), written[m.start:m.end]...), ", "
		}
	}
	return dst
}

func compareJSONB(a, b Value) int {
	if a.Bytes == b.Bytes {
		return 0
	}
	return bytes.Compare(appendJSONBKey(nil, a), appendJSONBKey(nil, b))
}

// appendJSONBKey appends an ordered key. As in PostgreSQL, an empty array that is not nested comes before all else.
func appendJSONBKey(dst []byte, v Value) []byte {
	if v.Bytes == "[]" {
		return append(dst, 0)
	}
	return appendJSONItemKey(slices.Grow(dst, len(v.Bytes)+16), JSONText(v.Bytes))
}

// appendJSONItemKey orders by kind, and containers by their count before their keys and values.
func appendJSONItemKey(dst []byte, j JSONText) []byte {
	dst = append(dst, byte(j.Kind()))
	switch j.Kind() {
	case JSONNull:
		return dst
	case JSONString:
		return appendTerminated(dst, j.Unquoted())
	case JSONNumber:
		return appendOrderedNumeric(dst, j.Number())
	case JSONBoolean:
		return append(dst, j[0])
	}
	countAt, count := len(dst), uint32(0)
	dst = append(dst, 0, 0, 0, 0)
	for key, item := range j.Items() {
		if count++; key != "" {
			dst = appendTerminated(dst, key.Unquoted())
		}
		dst = appendJSONItemKey(dst, item)
	}
	binary.BigEndian.PutUint32(dst[countAt:], count)
	return dst
}
