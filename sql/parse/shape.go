package parse

import (
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"ankerdb/types"
)

const maxLiterals = 64

// Literal is a constant that Shape took out of a statement.
type Literal struct {
	// Type is Int4, Int8 or Numeric, or Unknown for a string.
	Type types.ID
	// Text is the value, with quotes undone.
	Text string
}

// Shape appends to key the statement with each number and plain string replaced by $1, $2 and so on,
// and appends those to literals. If the new text parses and binds with the literals' types as its
// parameters' types, it means the same as the old. Shape returns false wherever that is not certain.
func Shape(sql string, key []byte, literals []Literal) ([]byte, []Literal, bool) {
	l := lexer{sql: sql}
	if t := l.next(); !l.is(t, "select") && !l.is(t, "insert") && !l.is(t, "update") && !l.is(t, "delete") {
		return key, literals, false
	}
	newKey, newLiterals := key, literals
	copied, count := 0, 0
	var previous token
	for t := l.next(); t.kind != endToken; t = l.next() {
		if !keepsShape(&l, previous, t) {
			return key, literals, false
		}
		if l.symbol(t) != ')' {
			previous = t
		}
		if t.kind != numberToken && t.kind != stringToken {
			continue
		}
		literal, ok := literalOf(t.kind, l.text(t))
		if count++; !ok || count > maxLiterals {
			return key, literals, false
		}
		newLiterals = append(newLiterals, literal)
		newKey = append(newKey, sql[copied:t.start]...)
		// A parameter, unlike a literal, would merge with a word that touches it.
		if isWordPart(sql[t.start-1]) {
			newKey = append(newKey, ' ')
		}
		newKey = strconv.AppendInt(append(newKey, '$'), int64(count), 10)
		if isWordPart(l.at(t.end)) {
			newKey = append(newKey, ' ')
		}
		copied = t.end
	}
	if !utf8.ValidString(sql) || strings.IndexByte(sql, 0) >= 0 {
		return key, literals, false
	}
	return append(newKey, sql[copied:]...), newLiterals, true
}

// keepsShape judges a token by itself and by the one before it, closing parentheses aside.
func keepsShape(l *lexer, previous, t token) bool {
	if l.symbol(previous) == ';' {
		return l.symbol(t) == ';'
	}
	switch t.kind {
	case exoticToken, paramToken, junkToken, unclosedToken:
		return false
	case wordToken:
		// A string that is compared several times is read anew each time, but a parameter has one type.
		if previous.kind == stringToken && (l.is(t, "between") || l.is(t, "in") || l.is(t, "not")) {
			return false
		}
		// In these clauses a number is an ordinal, and expressions are matched with the select list's.
		return !l.is(t, "order") && !l.is(t, "group") && (!l.is(t, "on") || !l.is(previous, "distinct"))
	}
	return true
}

func literalOf(kind tokenKind, text string) (Literal, bool) {
	if kind == stringToken {
		value := strings.ReplaceAll(text[1:len(text)-1], "''", "'")
		return Literal{types.Unknown, value}, !ReadsClock(value)
	}
	const maxInt8Digits = 19
	digits := strings.TrimLeft(text, "0")
	if len(digits) > maxInt8Digits || strings.ContainsAny(digits, ".eE") {
		return Literal{types.Numeric, text}, true
	}
	var magnitude uint64
	for i := range len(digits) {
		magnitude = magnitude*10 + uint64(digits[i]-'0')
	}
	// The magnitude of a type's least value has that type only after a minus sign.
	switch {
	case magnitude <= math.MaxInt32:
		return Literal{types.Int4, text}, true
	case magnitude <= math.MaxInt64:
		return Literal{types.Int8, text}, magnitude != -math.MinInt32
	}
	return Literal{types.Numeric, text}, magnitude != -math.MinInt64
}

// ReadsClock reports whether text, taken as a date or a time, would be relative to the present, like 'today 10:00'.
func ReadsClock(text string) bool {
	l := lexer{sql: text}
	for i := 0; i < len(text); i++ {
		if !isLetter(text[i]) {
			continue
		}
		word := token{wordToken, i, l.skip(i, isLetter)}
		if l.is(word, "now") || l.is(word, "today") || l.is(word, "tomorrow") || l.is(word, "yesterday") {
			return true
		}
		i = word.end
	}
	return false
}
