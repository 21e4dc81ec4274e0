package parse

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// Respell replaces the names, with their qualifiers, or the strings that start at some positions.
func Respell(sql string, replacements map[ast.Pos]string) string {
	for _, pos := range slices.Backward(slices.Sorted(maps.Keys(replacements))) {
		l := lexer{sql: sql, offset: types.CharacterOffset(sql, int64(pos)-1)}
		first := l.next()
		end := first.end
		for l.symbol(l.next()) == '.' {
			end = l.next().end
		}
		sql = sql[:first.start] + replacements[pos] + sql[end:]
	}
	return sql
}

var namePart = regexp.MustCompile(`^\s*(?:"((?:[^"]|"")+)"|([^\s."][^\s.]*))\s*(\.|$)`)

// SplitName reads a name that is given as a string, and may be quoted and qualified.
func SplitName(text string) (parts []string, err error) {
	fold := func(r rune) rune {
		if r >= 'A' && r <= 'Z' {
			return r + 'a' - 'A'
		}
		return r
	}
	for {
		m := namePart.FindStringSubmatch(text)
		if m == nil {
			return nil, sqlstate.Errorf(sqlstate.InvalidName, "invalid name syntax")
		}
		parts, text = append(parts, strings.ReplaceAll(m[1], `""`, `"`)+strings.Map(fold, m[2])), text[len(m[0]):]
		if m[3] == "" {
			return parts, nil
		}
	}
}
