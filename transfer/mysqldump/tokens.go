package mysqldump

import (
	"slices"
	"strings"
)

// token is a word, a number, a symbol, or a string or a name with its quotes.
type token struct {
	text string
	line int
	// spaced tells whether anything parted it from the one before.
	spaced bool
}

func (t token) is(words ...string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return len(word) == len(t.text) && strings.EqualFold(word, t.text) })
}

func (t token) isString() bool { return t.text != "" && (t.text[0] == '\'' || t.text[0] == '"') }

var escapes = [256]string{'0': "\x00", 'b': "\b", 'n': "\n", 'r': "\r", 't': "\t", 'Z': "\x1a", '%': `\%`, '_': `\_`}

// unquoted returns a string's bytes or a name.
func (t token) unquoted() string {
	if !t.isString() && !strings.HasPrefix(t.text, "`") {
		return t.text
	}
	quote, inside := t.text[0], t.text[1:len(t.text)-1]
	if strings.IndexByte(inside, quote) < 0 && strings.IndexByte(inside, '\\') < 0 {
		return inside
	}
	var out strings.Builder
	for i := 0; i < len(inside); i++ {
		if c := inside[i]; c == quote || c == '\\' && quote != '`' {
			if i++; c == '\\' && escapes[inside[i]] != "" {
				out.WriteString(escapes[inside[i]])
				continue
			}
		}
		out.WriteByte(inside[i])
	}
	return out.String()
}

// tokens is a statement or a part of one.
type tokens []token

// at returns an empty token beyond the end.
func (ts tokens) at(i int) token {
	if i < len(ts) {
		return ts[i]
	}
	return token{}
}

func (ts tokens) from(i int) tokens { return ts[min(i, len(ts)):] }

// after drops some words from the start, if they are all there.
func (ts tokens) after(words ...string) (tokens, bool) {
	for i, word := range words {
		if !ts.at(i).is(word) {
			return ts, false
		}
	}
	return ts[len(words):], true
}

// index finds the first of some words or symbols outside brackets, or returns the length.
func (ts tokens) index(words ...string) int {
	depth := 0
	for i, t := range ts {
		if depth == 0 && t.is(words...) {
			return i
		} else if t.text == "(" {
			depth++
		} else if t.text == ")" {
			depth--
		}
	}
	return len(ts)
}

func (ts tokens) has(words ...string) bool { return ts.index(words...) < len(ts) }

// bracketed splits off what a leading bracket holds.
func (ts tokens) bracketed() (inside, rest tokens, ok bool) {
	end := 1 + ts.from(1).index(")")
	if ts.at(0).text != "(" || end >= len(ts) {
		return nil, ts, false
	}
	return ts[1:end], ts[end+1:], true
}

// items splits a list at its commas, and appends the entries.
func (ts tokens) items(list []tokens) []tokens {
	for len(ts) > 0 {
		end := ts.index(",")
		list, ts = append(list, ts[:end]), ts.from(end+1)
	}
	return list
}

func (ts tokens) String() string {
	var out strings.Builder
	for i, t := range ts {
		if t.spaced && i > 0 {
			out.WriteByte(' ')
		}
		out.WriteString(t.text)
	}
	return out.String()
}

// name is that of a table or a view, as the dump spells it. schema is empty if no database was chosen.
type name struct{ schema, own string }

// folded gives the names that the server keeps.
func (n name) folded() name { return name{fold(n.schema), fold(n.own)} }

func fold(s string) string {
	const longestName = 63
	s = strings.ToLower(s)
	return strings.ToValidUTF8(s[:min(len(s), longestName)], "")
}

func (n name) join(quote func(string) string) string {
	if n.schema == "" {
		return quote(n.own)
	}
	return quote(n.schema) + "." + quote(n.own)
}

func (n name) String() string { return n.join(func(s string) string { return s }) }
func (n name) mysql() string  { return n.join(backticked) }

func (n name) postgres() string { return n.folded().join(doubleQuoted) }

func backticked(s string) string   { return "`" + strings.ReplaceAll(s, "`", "``") + "`" }
func doubleQuoted(s string) string { return `"` + strings.ReplaceAll(s, `"`, `""`) + `"` }
