package parse

import "strings"

type tokenKind uint8

const (
	endToken      tokenKind = iota
	wordToken               // a keyword or a name without quotes
	quotedToken             // a name in double quotes
	numberToken             // without a sign
	stringToken             // '...' in one piece
	exoticToken             // any other string, or U&"..."
	paramToken              // $1
	symbolToken             // one character of punctuation or of an operator
	junkToken               // a number or a parameter that runs into a letter
	unclosedToken           // a string, name or comment that runs to the end
)

type token struct {
	kind       tokenKind
	start, end int
}

// lexer splits SQL into tokens without allocating. In any text that PostgreSQL's grammar accepts,
// it finds the same strings, names and comments as PostgreSQL's scanner: the depth bound relies on that.
type lexer struct {
	sql    string
	offset int
}

func isDigit(c byte) bool      { return c-'0' < 10 }
func isLetter(c byte) bool     { return (c|0x20)-'a' < 26 || c == '_' || c >= 0x80 }
func isWordPart(c byte) bool   { return isLetter(c) || isDigit(c) || c == '$' }
func isSpace(c byte) bool      { return c == ' ' || c-'\t' < 5 }
func isTagPart(c byte) bool    { return isLetter(c) || isDigit(c) }
func isOnSameLine(c byte) bool { return c != '\n' && c != '\r' }

// at returns a byte of the text, or 0 past its end.
func (l *lexer) at(i int) byte {
	if i < len(l.sql) {
		return l.sql[i]
	}
	return 0
}

func (l *lexer) skip(i int, match func(byte) bool) int {
	for i < len(l.sql) && match(l.sql[i]) {
		i++
	}
	return i
}

func (l *lexer) text(t token) string { return l.sql[t.start:t.end] }

// symbol returns a symbol's character, and 0 for any other token.
func (l *lexer) symbol(t token) byte {
	if t.kind != symbolToken {
		return 0
	}
	return l.sql[t.start]
}

// is reports whether a token is the keyword, which is given in lower case.
func (l *lexer) is(t token, keyword string) bool {
	return t.kind == wordToken && t.end-t.start == len(keyword) && strings.EqualFold(l.text(t), keyword)
}

func (l *lexer) next() token {
	start := l.skipBlanks(l.offset)
	for l.at(start) == '/' && l.at(start+1) == '*' {
		end := l.commentEnd(start)
		if end < 0 {
			l.offset = len(l.sql)
			return token{unclosedToken, start, l.offset}
		}
		start = l.skipBlanks(end)
	}
	kind, end := l.scan(start)
	l.offset = end
	return token{kind, start, end}
}

// skipBlanks skips white space and line comments.
func (l *lexer) skipBlanks(i int) int {
	i = l.skip(i, isSpace)
	for l.at(i) == '-' && l.at(i+1) == '-' {
		i = l.skip(l.skip(i, isOnSameLine), isSpace)
	}
	return i
}

// commentEnd returns the offset after a block comment, which may nest, or -1.
func (l *lexer) commentEnd(i int) int {
	for depth := 0; i+1 < len(l.sql); {
		switch l.sql[i : i+2] {
		case "/*":
			depth, i = depth+1, i+2
		case "*/":
			if depth, i = depth-1, i+2; depth == 0 {
				return i
			}
		default:
			i++
		}
	}
	return -1
}

func (l *lexer) scan(i int) (tokenKind, int) {
	switch c := l.at(i); {
	case i >= len(l.sql):
		return endToken, i
	case isLetter(c):
		return l.word(i)
	case isDigit(c) || c == '.' && isDigit(l.at(i+1)):
		return l.number(i)
	case c == '\'':
		return l.quoted(i, stringToken, false)
	case c == '"':
		return l.quoted(i, quotedToken, false)
	case c == '$':
		return l.dollar(i)
	}
	return symbolToken, i + 1
}

func (l *lexer) word(i int) (tokenKind, int) {
	end := l.skip(i+1, isWordPart)
	if end == i+1 {
		switch prefix, after := l.sql[i]|0x20, l.at(end); {
		case after == '\'' && strings.IndexByte("ebxn", prefix) >= 0:
			return l.quoted(end, exoticToken, prefix == 'e')
		case prefix == 'u' && after == '&' && (l.at(end+1) == '\'' || l.at(end+1) == '"'):
			return l.quoted(end+1, exoticToken, false)
		}
	}
	return wordToken, end
}

func (l *lexer) number(i int) (tokenKind, int) {
	i = l.skip(i, isDigit)
	if l.at(i) == '.' && l.at(i+1) != '.' {
		i = l.skip(i+1, isDigit)
	}
	if l.at(i)|0x20 == 'e' {
		digits := i + 1
		if c := l.at(digits); c == '+' || c == '-' {
			digits++
		}
		if isDigit(l.at(digits)) {
			i = l.skip(digits, isDigit)
		}
	}
	return l.unlessJunk(numberToken, i)
}

func (l *lexer) unlessJunk(kind tokenKind, end int) (tokenKind, int) {
	if isLetter(l.at(end)) {
		return junkToken, l.skip(end, isWordPart)
	}
	return kind, end
}

// quoted scans from an opening quote. A string that continues on a later line keeps its rule for backslashes.
func (l *lexer) quoted(i int, kind tokenKind, backslashes bool) (tokenKind, int) {
	quote := l.sql[i]
	for i++; i < len(l.sql); i++ {
		switch c := l.sql[i]; {
		case c == '\\' && backslashes, c == quote && l.at(i+1) == quote:
			i++
		case c == quote:
			next := l.skipBlanks(i + 1)
			if quote != '\'' || l.at(next) != quote {
				return kind, i + 1
			}
			i, kind = next, exoticToken
		}
	}
	return unclosedToken, len(l.sql)
}

func (l *lexer) dollar(i int) (tokenKind, int) {
	if isDigit(l.at(i + 1)) {
		return l.unlessJunk(paramToken, l.skip(i+1, isDigit))
	}
	body := l.skip(i+1, isTagPart) + 1
	if l.at(body-1) != '$' {
		return symbolToken, i + 1
	}
	length := strings.Index(l.sql[body:], l.sql[i:body])
	if length < 0 {
		return unclosedToken, len(l.sql)
	}
	return exoticToken, body + length + body - i
}
