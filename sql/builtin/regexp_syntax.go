package builtin

import (
	"errors"
	"regexp"
	"regexp/syntax"
	"strings"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

// regexpEscapes translates the escapes that Go spells differently. The empty ones have no translation.
var regexpEscapes = map[byte]string{
	'b': `\x08`, 'B': `\\`, 'e': `\x1b`, 'y': `\b`, 'Y': `\B`, 'Z': `\z`,
	'm': "", 'M': "", 'c': "", 'u': "", 'U': "",
	'1': "", '2': "", '3': "", '4': "", '5': "", '6': "", '7': "", '8': "", '9': "",
}

// regexpClasses widens the classes that Go limits to ASCII. They are written for use inside brackets.
var regexpClasses = [...][2]string{
	{`\w`, `\pL\p{Nd}_`}, {"[:alpha:]", `\pL`}, {"[:alnum:]", `\pL\p{Nd}`}, {"[:upper:]", `\p{Lu}`}, {"[:lower:]", `\p{Ll}`},
}

var regexpFailures = map[syntax.ErrorCode]string{
	syntax.ErrMissingParen:          "parentheses () not balanced",
	syntax.ErrUnexpectedParen:       "parentheses () not balanced",
	syntax.ErrMissingBracket:        "brackets [] not balanced",
	syntax.ErrInvalidCharRange:      "invalid character range",
	syntax.ErrInvalidEscape:         `invalid escape \ sequence`,
	syntax.ErrTrailingBackslash:     `invalid escape \ sequence`,
	syntax.ErrMissingRepeatArgument: "quantifier operand invalid",
	syntax.ErrInvalidRepeatOp:       "quantifier operand invalid",
	syntax.ErrInvalidRepeatSize:     "invalid repetition count(s)",
}

// compileRegexp compiles a PostgreSQL regular expression with Go's engine, which runs in linear time.
func compileRegexp(pattern string) (*regexp.Regexp, error) {
	translated, greedy, err := translateRegexp(pattern)
	if err != nil {
		return nil, err
	}
	re, err := regexp.Compile(translated)
	if failure, ok := errors.AsType[*syntax.Error](err); ok {
		if reason, ok := regexpFailures[failure.Code]; ok {
			return nil, sqlstate.Errorf(sqlstate.InvalidRegularExpression, "invalid regular expression: %s", reason)
		}
		return nil, sqlstate.Unsupported("regular expression with %s", failure.Code)
	}
	if err == nil && greedy {
		re.Longest()
	}
	return re, err
}

// translateRegexp also reports whether every quantifier is greedy, in which case the longest match wins.
func translateRegexp(pattern string) (translated string, greedy bool, err error) {
	var out strings.Builder
	greedy, inBrackets := true, false
	for pattern != "" {
		token, replacement := regexpToken(pattern, inBrackets)
		switch {
		case replacement == "":
			return "", false, sqlstate.Unsupported(`"%s" in a regular expression`, token)
		case inBrackets:
			inBrackets = token != "]"
		case token[0] == '[':
			inBrackets = true
		case len(token) == 1 && strings.Contains("*+?}", token) && strings.HasPrefix(pattern[1:], "?"):
			greedy = false
		}
		out.WriteString(replacement)
		pattern = pattern[len(token):]
	}
	return out.String(), greedy, nil
}

// regexpToken returns the start of a pattern and Go's spelling of it, which is empty if there is none.
func regexpToken(pattern string, inBrackets bool) (token, replacement string) {
	for _, class := range regexpClasses {
		switch {
		case !strings.HasPrefix(pattern, class[0]):
		case inBrackets:
			return class[0], class[1]
		case pattern[0] == '\\':
			return class[0], "[" + class[1] + "]"
		}
	}
	if len(pattern) > 1 && pattern[0] == '\\' {
		if replacement, ok := regexpEscapes[pattern[1]]; ok {
			return pattern[:2], replacement
		}
		return pattern[:2], pattern[:2]
	}
	untranslatable, whole := []string{"(?=", "(?!", "(?<", "***", "[[:<:]]", "[[:>:]]"}, []string{"[^]", "[]"}
	if inBrackets {
		untranslatable, whole = []string{"[.", "[="}, nil
		if strings.HasPrefix(pattern, "[:") {
			if end := strings.Index(pattern[:min(len(pattern), len("[:xdigit:]"))], ":]"); end > 0 {
				return pattern[:end+2], pattern[:end+2]
			}
		}
	}
	for _, token := range untranslatable {
		if strings.HasPrefix(pattern, token) {
			return token, ""
		}
	}
	for _, token := range whole {
		if strings.HasPrefix(pattern, token) {
			return token, token
		}
	}
	return pattern[:1], pattern[:1]
}

// similarSeparators replace the two escaped quotes that mark the part which SUBSTRING returns.
var similarSeparators = [...]string{"){1,1}?(", "){1,1}(?:"}

// similarToRegexp rewrites a SIMILAR TO pattern as a regular expression.
func similarToRegexp(_ *Env, args []value) (value, error) {
	escape, err := escapeRune(optional(args, 1, types.NewString(`\`)).Bytes)
	if err != nil {
		return types.Null, err
	}
	var out strings.Builder
	escaped, inBrackets, separators := false, false, 0
	for _, r := range args[0].Bytes {
		replacement, wasEscaped := string(r), escaped
		escaped = !escaped && r == escape
		switch {
		case escaped:
			continue
		case wasEscaped && r == '"' && !inBrackets:
			if separators == len(similarSeparators) {
				return types.Null, sqlstate.Errorf(sqlstate.InvalidUseOfEscapeCharacter,
					"SQL regular expression may not contain more than two escape-double-quote separators")
			}
			replacement = similarSeparators[separators]
			separators++
		case wasEscaped || r == '\\' || !inBrackets && strings.ContainsRune(".^$", r):
			replacement = `\` + replacement
		case inBrackets || r == '[':
			inBrackets = r != ']'
		case r == '%':
			replacement = ".*"
		case r == '_':
			replacement = "."
		case r == '(':
			replacement = "(?:"
		}
		out.WriteString(replacement)
	}
	return newString("^(?:" + out.String() + ")$")
}
