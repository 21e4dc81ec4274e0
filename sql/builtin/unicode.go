package builtin

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"

	"golang.org/x/text/unicode/norm"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

func init() {
	for _, args := range [][]types.ID{{text}, {text, text}} {
		Register(
			define("normalize", text, normalizing(func(f norm.Form, s string) (value, error) { return newString(f.String(s)) }), args...),
			define("is_normalized", boolean, normalizing(func(f norm.Form, s string) (value, error) { return types.NewBool(f.IsNormalString(s)), nil }), args...),
		)
	}
	Register(
		define("unistr", text, unary(unescapeUnicode), text),
		returningArray(define("parse_ident", text, parseIdentifier, text)),
		returningArray(define("parse_ident", text, parseIdentifier, text, boolean)),
	)
}

var normalForms = map[string]norm.Form{"NFC": norm.NFC, "NFD": norm.NFD, "NFKC": norm.NFKC, "NFKD": norm.NFKD}

func normalizing(f func(form norm.Form, s string) (value, error)) evalFunc {
	return func(_ *Env, args []value) (value, error) {
		name := optional(args, 1, types.NewString("NFC")).Bytes
		form, ok := normalForms[strings.ToUpper(name)]
		if !ok {
			return types.Null, invalidParameter("invalid normalization form: %s", name)
		}
		return f(form, args[0].Bytes)
	}
}

var unicodeEscape = regexp.MustCompile(`^(?:u?[[:xdigit:]]{4}|\+[[:xdigit:]]{6}|U[[:xdigit:]]{8})`)

func unescapeUnicode(s value) (value, error) {
	var out strings.Builder
	var pending rune // the first half of a surrogate pair
	brokenPair := func() error { return sqlstate.Errorf(sqlstate.SyntaxError, "invalid Unicode surrogate pair") }
	for rest := s.Bytes; ; {
		literal, after, found := strings.Cut(rest, `\`)
		doubled := strings.HasPrefix(after, `\`)
		if pending != 0 && (literal != "" || !found || doubled) {
			return types.Null, brokenPair()
		}
		if out.WriteString(literal); !found {
			return types.NewString(out.String()), nil
		}
		if doubled {
			out.WriteByte('\\')
			rest = after[1:]
			continue
		}
		escape := unicodeEscape.FindString(after)
		code, err := strconv.ParseUint(strings.TrimLeft(escape, "u+U"), 16, 32)
		switch r := rune(code); {
		case err != nil:
			return types.Null, sqlstate.Errorf(sqlstate.SyntaxError, "invalid Unicode escape").
				WithHint(`Unicode escapes must be \XXXX, \+XXXXXX, \uXXXX, or \UXXXXXXXX.`)
		case code == 0 || code > unicode.MaxRune:
			return types.Null, invalidParameter("invalid Unicode code point: %04X", code)
		case pending == 0 && r >= 0xd800 && r < 0xdc00:
			pending = r
		case pending == 0 && !utf16.IsSurrogate(r):
			out.WriteRune(r)
		case utf16.DecodeRune(pending, r) == unicode.ReplacementChar:
			return types.Null, brokenPair()
		default:
			out.WriteRune(utf16.DecodeRune(pending, r))
			pending = 0
		}
		rest = after[len(escape):]
	}
}

var leadingIdentifier = regexp.MustCompile(`^(?:"(?:[^"]|"")*"|[A-Za-z_[:^ascii:]][\w$[:^ascii:]]*)`)

func lowerASCII(r rune) rune {
	if r > unicode.MaxASCII {
		return r
	}
	return unicode.ToLower(r)
}

// parseIdentifier splits a qualified name. Unless it is strict, other text may follow the name.
func parseIdentifier(_ *Env, args []value) (value, error) {
	failure := func() *sqlstate.Error {
		return invalidParameter(`string is not a valid identifier: "%s"`, args[0].Bytes)
	}
	var parts []value
	rest := args[0].Bytes
	for dotted := true; dotted; {
		rest = strings.TrimLeft(rest, asciiSpaces)
		name := leadingIdentifier.FindString(rest)
		switch {
		case name == `""`:
			return types.Null, failure().WithDetail("Quoted identifier must not be empty.")
		case name == "" && strings.HasPrefix(rest, `"`):
			return types.Null, failure().WithDetail("String has unclosed double quotes.")
		case name == "" && strings.HasPrefix(rest, "."):
			return types.Null, failure().WithDetail(`No valid identifier before ".".`)
		case name == "" && parts != nil:
			return types.Null, failure().WithDetail(`No valid identifier after ".".`)
		case name == "":
			return types.Null, failure()
		case name[0] == '"':
			parts = append(parts, types.NewString(strings.ReplaceAll(name[1:len(name)-1], `""`, `"`)))
		default:
			parts = append(parts, types.NewString(strings.Map(lowerASCII, name)))
		}
		rest, dotted = strings.CutPrefix(strings.TrimLeft(rest[len(name):], asciiSpaces), ".")
	}
	if rest != "" && optional(args, 1, types.NewBool(true)).IsTrue() {
		return types.Null, failure()
	}
	return flatArray(types.Of(text), 1, parts)
}
