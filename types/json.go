package types

import (
	"iter"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// JSONText is one valid JSON value with no space around it. Its parts are found by scanning, and alias it.
//
// A json is stored as it was written. A jsonb is stored, on disk too, as its canonical text, which is also its output:
//
//   - members are sorted by the length and then the bytes of their unescaped keys, and no key repeats
//   - one space follows each comma and colon, and there is no other
//   - numbers are written as numerics are, so with their scale and without an exponent
//   - strings are escaped as AppendJSONString does it
//
// So the same code reads both types, and every part of a jsonb is itself a jsonb.
type JSONText string

// JSONKind is the type of a JSON value. Kinds are in the order in which jsonb sorts them, and are part of its keys.
type JSONKind uint8

// The kinds.
const (
	JSONNull JSONKind = iota + 1
	JSONString
	JSONNumber
	JSONBoolean
	JSONArray
	JSONObject
)

func (k JSONKind) String() string {
	return [...]string{"", "null", "string", "number", "boolean", "array", "object"}[k]
}

// JSON returns the text of a json or jsonb.
func (v Value) JSON() JSONText {
	return JSONText(strings.TrimRight(skipJSONSpace(v.Bytes), " \t\n\r"))
}

// Value returns the text as a json, or as a jsonb if it is canonical.
func (j JSONText) Value() Value { return Value{Bytes: string(j)} }

// Kind takes the empty text for null.
func (j JSONText) Kind() JSONKind {
	if j == "" {
		return JSONNull
	}
	switch j[0] {
	case 'n':
		return JSONNull
	case '"':
		return JSONString
	case 't', 'f':
		return JSONBoolean
	case '[':
		return JSONArray
	case '{':
		return JSONObject
	}
	return JSONNumber
}

// IsScalar reports whether the value is neither an array nor an object.
func (j JSONText) IsScalar() bool { return j.Kind() < JSONArray }

// Items yields an object's keys and values, or an array's elements with empty keys. A scalar has none.
func (j JSONText) Items() iter.Seq2[JSONText, JSONText] {
	return func(yield func(key, item JSONText) bool) {
		if j.IsScalar() {
			return
		}
		var key, item JSONText
		for s := skipJSONSpace(string(j[1 : len(j)-1])); s != ""; {
			if j[0] == '{' {
				key, s = cutJSON(s)
			}
			if item, s = cutJSON(s); !yield(key, item) {
				return
			}
		}
	}
}

// Len counts the items.
func (j JSONText) Len() (n int) {
	for range j.Items() {
		n++
	}
	return n
}

// cutJSON splits off the first value, and drops the comma or colon after it.
func cutJSON(s string) (first JSONText, rest string) {
	end := 0
	switch s[0] {
	case '"':
		end = jsonStringEnd(s, 0)
	case '[', '{':
		end, _ = measureJSONContainer(s)
	default:
		for end < len(s) && s[end] != ',' && s[end] > ' ' {
			end++
		}
	}
	if rest = skipJSONSpace(s[end:]); rest != "" {
		rest = skipJSONSpace(rest[1:])
	}
	return JSONText(s[:end]), rest
}

func skipJSONSpace(s string) string {
	for s != "" && (s[0] == ' ' || s[0] == '\n' || s[0] == '\t' || s[0] == '\r') {
		s = s[1:]
	}
	return s
}

func jsonStringEnd(s string, start int) int {
	i := start + 1
	for ; s[i] != '"'; i++ {
		if s[i] == '\\' {
			i++
		}
	}
	return i + 1
}

// measureJSONContainer returns the length and nesting of the array or object with which s begins.
func measureJSONContainer(s string) (length, deepest int) {
	for i, depth := 0, 0; ; i++ {
		switch s[i] {
		case '"':
			i = jsonStringEnd(s, i) - 1
		case '[', '{':
			depth++
			deepest = max(deepest, depth)
		case ']', '}':
			if depth--; depth == 0 {
				return i + 1, deepest
			}
		}
	}
}

// The letters that may follow a backslash, except u, and what they stand for.
const jsonEscapes, jsonEscaped = `"\bfnrt/`, "\"\\\b\f\n\r\t/"

// Unquoted returns the characters of a string, and the text of any other value.
// A json may hold escapes that stand for no character; CheckEscapes finds those.
func (j JSONText) Unquoted() string {
	if j.Kind() != JSONString {
		return string(j)
	}
	s := string(j[1 : len(j)-1])
	var out []byte
	for {
		before, after, found := strings.Cut(s, `\`)
		switch {
		case !found && out == nil:
			return s
		case !found:
			return string(append(out, s...))
		case after[0] != 'u':
			out, s = append(append(out, before...), jsonEscaped[strings.IndexByte(jsonEscapes, after[0])]), after[1:]
			continue
		}
		r, _ := unicodeEscape(s[len(before):])
		s = after[5:]
		if low, ok := unicodeEscape(s); ok && utf16.IsSurrogate(r) {
			r, s = utf16.DecodeRune(r, low), s[6:]
		}
		out = utf8.AppendRune(append(out, before...), r)
	}
}

// unicodeEscape reads a leading \uXXXX.
func unicodeEscape(s string) (rune, bool) {
	if len(s) < 6 || s[:2] != `\u` {
		return 0, false
	}
	n, err := strconv.ParseUint(s[2:6], 16, 16)
	return rune(n), err == nil
}

// AppendJSONString quotes a string, escaping only quotes, backslashes and control characters.
func AppendJSONString(dst []byte, s string) []byte {
	const hexDigits = "0123456789abcdef"
	dst = append(dst, '"')
	for i := range len(s) {
		if c := s[i]; c >= ' ' && c != '"' && c != '\\' {
			dst = append(dst, c)
		} else if n := strings.IndexByte(jsonEscaped, c); n >= 0 {
			dst = append(dst, '\\', jsonEscapes[n])
		} else {
			dst = append(dst, '\\', 'u', '0', '0', hexDigits[c>>4], hexDigits[c&15])
		}
	}
	return append(dst, '"')
}

// Number returns a number of a jsonb as a numeric.
func (j JSONText) Number() Value {
	v, _ := parseNumeric(Of(Numeric), string(j)) // a numeric wrote it
	return v
}
