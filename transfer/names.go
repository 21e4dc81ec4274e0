package transfer

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

const maxNameSize = 63

func quote(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

const namePart = `("(?:[^"\x00]|"")+"|[^".\x00]+)`

var qualifiedName = regexp.MustCompile(`^(?:` + namePart + `\.)?` + namePart + `$`)

// TableName is a name that is safe to put into SQL.
type TableName struct{ sql, given string }

// ParseTableName reads TABLE or SCHEMA.TABLE. As in SQL, a part is put in lower case unless it is in double quotes.
func ParseTableName(text string) (TableName, error) {
	match := qualifiedName.FindStringSubmatch(text)
	if match == nil {
		return TableName{}, errors.New("want TABLE or SCHEMA.TABLE")
	}
	var parts []string
	for _, part := range match[1:] {
		if strings.HasPrefix(part, `"`) {
			parts = append(parts, part)
		} else if part != "" {
			parts = append(parts, quote(strings.Map(lowerASCII, part)))
		}
	}
	return TableName{strings.Join(parts, "."), text}, nil
}

func lowerASCII(r rune) rune {
	if r > unicode.MaxASCII {
		return r
	}
	return unicode.ToLower(r)
}

func (n TableName) String() string { return n.given }

var (
	// signWords keeps apart headers such as "Sales" and "Sales %".
	signWords = strings.NewReplacer("%", " percent ", "'", "", "’", "")
	// systemColumns cannot be the names of a table's own columns in PostgreSQL.
	systemColumns = []string{"tableoid", "xmin", "xmax", "cmin", "cmax", "ctid"}
)

// plainName turns a header into lower-case words with underscores between them. It may be empty.
func plainName(header string) string {
	words := strings.FieldsFunc(signWords.Replace(strings.ToLower(norm.NFKC.String(header))), func(r rune) bool {
		return !unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark) && r != '_'
	})
	name := shorten(strings.Join(words, "_"), maxNameSize)
	if slices.Contains(systemColumns, name) {
		return name + "_"
	}
	return name
}

func shorten(name string, size int) string {
	return strings.ToValidUTF8(name[:min(len(name), size)], "")
}

// distinct numbers the names that are empty or, but for case, repeated. A name that is fine as it is never changes.
func distinct(names []string) []string {
	taken, result := map[string]bool{"": true}, make([]string, len(names))
	for i, name := range names {
		if key := strings.ToLower(name); !taken[key] {
			taken[key], result[i] = true, name
		}
	}
	for i, name := range names {
		number := 2
		if name == "" {
			name, number = "column", i+1
		}
		for ; result[i] == ""; number++ {
			suffix := fmt.Sprintf("_%d", number)
			if candidate := shorten(name, maxNameSize-len(suffix)) + suffix; !taken[strings.ToLower(candidate)] {
				taken[strings.ToLower(candidate)], result[i] = true, candidate
			}
		}
	}
	return result
}
