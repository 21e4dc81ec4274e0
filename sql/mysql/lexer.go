package mysql

import (
	"iter"
	"strings"
)

type tokenKind uint8

const (
	endToken      tokenKind = iota
	wordToken               // a keyword, a name without quotes or a number
	quotedToken             // a string, or a name in backticks
	symbolToken             // one character
	commentToken            // also each end of a versioned comment, whose inside is SQL
	unclosedToken           // a string, name or comment that runs to the end
)

type token struct {
	kind       tokenKind
	start, end int
}

// lexer finds the strings and comments that MySQL's scanner does.
type lexer struct {
	sql       string
	offset    int
	versioned bool
}

func isDigit(c byte) bool { return c-'0' < 10 }
func isSpace(c byte) bool { return c == ' ' || c-'\t' < 5 }
func isWordPart(c byte) bool {
	return (c|0x20)-'a' < 26 || isDigit(c) || c == '_' || c == '$' || c >= 0x80
}

func (l *lexer) skip(i int, match func(byte) bool) int {
	for i < len(l.sql) && match(l.sql[i]) {
		i++
	}
	return i
}

func (l *lexer) text(t token) string { return l.sql[t.start:t.end] }

// is reports whether a token is one of some keywords or symbols.
func (l *lexer) is(t token, choices ...string) bool {
	for _, choice := range choices {
		if t.end-t.start == len(choice) && strings.EqualFold(l.text(t), choice) {
			return true
		}
	}
	return false
}

func (l *lexer) next() token {
	t := token{start: l.skip(l.offset, isSpace)}
	t.kind, t.end = l.scan(t.start)
	l.offset = t.end
	return t
}

func (l *lexer) nextCode() token {
	for {
		if t := l.next(); t.kind != commentToken {
			return t
		}
	}
}

func (l *lexer) scan(i int) (tokenKind, int) {
	switch rest := l.sql[i:]; {
	case rest == "":
		return endToken, i
	case isWordPart(rest[0]):
		return wordToken, l.skip(i, isWordPart)
	case rest[0] == '\'' || rest[0] == '"' || rest[0] == '`':
		return l.quoted(i)
	case rest[0] == '#', strings.HasPrefix(rest, "--") && (len(rest) == 2 || isSpace(rest[2])):
		return commentToken, l.skip(i, func(c byte) bool { return c != '\n' })
	case l.versioned && strings.HasPrefix(rest, "*/"):
		l.versioned = false
		return commentToken, i + 2
	case strings.HasPrefix(rest, "/*"):
		return l.comment(i)
	}
	return symbolToken, i + 1
}

func (l *lexer) comment(i int) (tokenKind, int) {
	if strings.HasPrefix(l.sql[i:], "/*!") {
		// A version of six digits is MariaDB's, and beyond any of MySQL's.
		switch end := l.skip(i+3, isDigit); {
		case end-i-3 < 5:
			l.versioned = true
			return commentToken, i + 3
		case end-i-3 == 5:
			l.versioned = true
			return commentToken, end
		}
	}
	if length := strings.Index(l.sql[i+2:], "*/"); length >= 0 {
		return commentToken, i + length + 4
	}
	return unclosedToken, len(l.sql)
}

func (l *lexer) quoted(i int) (tokenKind, int) {
	quote := l.sql[i]
	for i++; i < len(l.sql); i++ {
		switch c := l.sql[i]; {
		case c == '\\' && quote != '`', c == quote && i+1 < len(l.sql) && l.sql[i+1] == quote:
			i++
		case c == quote:
			return quotedToken, i + 1
		}
	}
	return unclosedToken, len(l.sql)
}

// Settings yields the start and the end of each statement that begins with SET or RESET and ends with a semicolon.
func Settings(sql string) iter.Seq2[int, int] {
	return func(yield func(start, end int) bool) {
		l := lexer{sql: sql}
		for start := 0; start < len(sql); start = l.offset {
			first := l.nextCode()
			last := first
			for last.kind != endToken && !l.is(last, ";") {
				last = l.nextCode()
			}
			if last.kind != endToken && l.is(first, "set", "reset") && !yield(start, last.end) {
				return
			}
		}
	}
}
