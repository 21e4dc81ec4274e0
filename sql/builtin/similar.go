package builtin

import (
	"strings"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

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
