package types

import (
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"ankerdb/sqlstate"
)

// Every json and jsonb is within these limits, so code that reads one may recurse.
const (
	MaxJSONDepth = 2000
	MaxJSONBytes = 1<<28 - 1
)

func jsonTooDeep() error {
	return sqlstate.Errorf(sqlstate.StatementTooComplex, "stack depth limit exceeded").
		WithDetail("JSON values can be nested at most %d levels deep.", MaxJSONDepth)
}

// JSONTooLong is the error for passing MaxJSONBytes.
func JSONTooLong() error {
	return sqlstate.Errorf(sqlstate.ProgramLimitExceeded, "total size of JSON value exceeds the maximum of %d bytes", MaxJSONBytes)
}

// NewJSON makes a json or jsonb of text that was put together from valid parts, and so can be at fault only in its size.
func NewJSON(id ID, j JSONText) (Value, error) {
	if len(j) > MaxJSONBytes {
		return Null, JSONTooLong()
	}
	if len(j) > 2*MaxJSONDepth && !j.IsScalar() {
		if _, depth := measureJSONContainer(string(j)); depth > MaxJSONDepth {
			return Null, jsonTooDeep()
		}
	}
	if id == JSON {
		return j.Value(), nil
	}
	if err := j.CheckEscapes(); err != nil {
		return Null, err
	}
	canonical, _, err := appendCanonicalJSON(make([]byte, 0, len(j)+len(j)/4), string(j))
	return Value{Bytes: string(canonical)}, err
}

func parseJSON(id ID, text string) (Value, error) {
	p := jsonChecker{rest: text}
	if !p.advance() || !p.value(0) || p.token != "" && !p.expected("end of input") {
		return Null, p.err
	}
	v, err := NewJSON(id, NewString(text).JSON())
	if id == JSON && err == nil {
		v.Bytes = text
	}
	return v, err
}

// jsonChecker checks the syntax of JSON. Its methods return false once they have set err.
type jsonChecker struct {
	token, rest string // token is empty at the end
	err         error
}

func jsonSyntaxError(detail string, args ...any) error {
	return sqlstate.Errorf(sqlstate.InvalidTextRepresentation, "invalid input syntax for type json").WithDetail(detail, args...)
}

func (p *jsonChecker) fail(detail string, args ...any) bool {
	p.err = jsonSyntaxError(detail, args...)
	return false
}

func (p *jsonChecker) expected(what string) bool {
	if p.token == "" {
		return p.fail("The input string ended unexpectedly.")
	}
	return p.fail(`Expected %s, but found "%s".`, what, p.token)
}

func (p *jsonChecker) skip(token, expectation string) bool {
	if p.token != token {
		return p.expected(expectation)
	}
	return p.advance()
}

func (p *jsonChecker) value(depth int) bool {
	switch p.token {
	case "", "]", "}", ",", ":":
		return p.expected("JSON value")
	case "[":
		return p.items(depth+1, "]", `"," or "]"`)
	case "{":
		return p.items(depth+1, "}", `"," or "}"`)
	}
	return p.advance()
}

func (p *jsonChecker) items(depth int, closer, afterItem string) bool {
	if depth > MaxJSONDepth {
		p.err = jsonTooDeep()
		return false
	}
	for expectation := `string or "}"`; p.advance(); expectation = "string" {
		switch {
		case p.token == closer && expectation != "string":
			return p.advance()
		case closer == "}" && !p.key(expectation), !p.value(depth):
			return false
		case p.token != ",":
			return p.skip(closer, afterItem)
		}
	}
	return false
}

func (p *jsonChecker) key(expectation string) bool {
	if !strings.HasPrefix(p.token, `"`) {
		return p.expected(expectation)
	}
	return p.advance() && p.skip(":", `":"`)
}

func (p *jsonChecker) advance() bool {
	s := skipJSONSpace(p.rest)
	end, valid := 0, true
	switch {
	case s == "":
	case s[0] == '"':
		return p.quoted(s)
	case s[0] == '-' || isDigit(s[0]):
		length, complete := scanJSONNumber(s)
		end = wordEnd(s, length)
		valid = complete && end == length
	case strings.IndexByte("[]{},:", s[0]) >= 0:
		end = 1
	default:
		end = max(1, wordEnd(s, 0))
		valid = s[:end] == "true" || s[:end] == "false" || s[:end] == "null"
	}
	p.token, p.rest = s[:end], s[end:]
	return valid || p.fail(`Token "%s" is invalid.`, p.token)
}

func wordEnd(s string, i int) int {
	for i < len(s) && (isDigit(s[i]) || s[i]|0x20-'a' < 26 || s[i] == '_' || s[i] >= utf8.RuneSelf) {
		i++
	}
	return i
}

func scanJSONNumber(s string) (length int, complete bool) {
	unsigned := strings.TrimPrefix(s, "-")
	digits, rest := cutDigits(unsigned)
	if complete = digits != ""; complete && digits[0] == '0' {
		rest = unsigned[1:]
	}
	if strings.HasPrefix(rest, ".") {
		digits, rest = cutDigits(rest[1:])
		complete = complete && digits != ""
	}
	if rest != "" && rest[0]|0x20 == 'e' {
		rest, _ = cutSign(rest[1:])
		digits, rest = cutDigits(rest)
		complete = complete && digits != ""
	}
	return len(s) - len(rest), complete
}

func (p *jsonChecker) quoted(s string) bool {
	for i := 1; i < len(s); i++ {
		switch c := s[i]; {
		case c == '"':
			p.token, p.rest = s[:i+1], s[i+1:]
			return true
		case c < ' ':
			return p.fail("Character with value 0x%02x must be escaped.", c)
		case c != '\\' || i+1 == len(s):
		case s[i+1] == 'u':
			if _, ok := unicodeEscape(s[i:]); !ok {
				return p.fail(`"\u" must be followed by four hexadecimal digits.`)
			}
		case strings.IndexByte(jsonEscapes, s[i+1]) < 0:
			r, _ := utf8.DecodeRuneInString(s[i+1:])
			return p.fail(`Escape sequence "\%c" is invalid.`, r)
		default:
			i++
		}
	}
	return p.fail(`Token "%s" is invalid.`, s)
}

// CheckEscapes refuses \u0000 and unpaired surrogates, which a json may hold but a text may not.
func (j JSONText) CheckEscapes() error {
	const firstLowSurrogate = 0xdc00
	for s := string(j); ; s = s[2:] {
		i := strings.IndexByte(s, '\\')
		if i < 0 {
			return nil
		}
		s = s[i:]
		switch r, ok := unicodeEscape(s); {
		case ok && r == 0:
			return sqlstate.Errorf(sqlstate.UntranslatableCharacter, "unsupported Unicode escape sequence").
				WithDetail(`\u0000 cannot be converted to text.`)
		case ok && utf16.IsSurrogate(r):
			s = s[6:]
			next, _ := unicodeEscape(s)
			if utf16.IsSurrogate(next) && max(r, next) < firstLowSurrogate {
				return jsonSyntaxError("Unicode high surrogate must not follow a high surrogate.")
			}
			if utf16.DecodeRune(r, next) == utf8.RuneError {
				return jsonSyntaxError("Unicode low surrogate must follow a high surrogate.")
			}
		}
	}
}
