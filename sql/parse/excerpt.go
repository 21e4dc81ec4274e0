package parse

import (
	"slices"
	"strings"
)

// Views and the expressions in a table's definition are stored as the text that was written, so reading them again gives the same tree.

func (l *lowerer) lexerAt(offset int) *lexer { return &lexer{sql: l.sql[:l.end], offset: offset} }

// nextOutside returns the next token, taking a bracket with all that it holds as one.
func (l *lexer) nextOutside() token {
	first := l.next()
	for t, depth := first, 0; ; t = l.next() {
		switch l.symbol(t) {
		case '(', '[':
			depth++
		case ')', ']':
			depth--
		}
		if depth <= 0 || t.kind == endToken {
			return token{first.kind, first.start, t.end}
		}
	}
}

// skipPast moves beyond a reserved word outside brackets.
func (l *lexer) skipPast(keyword string) {
	var previous token
	for t := l.nextOutside(); t.kind != endToken; previous, t = t, l.nextOutside() {
		if l.is(t, keyword) && l.symbol(previous) != '.' {
			return
		}
	}
}

// skipPastSymbol moves beyond the next such symbol.
func (l *lexer) skipPastSymbol(symbol byte) {
	for t := l.next(); t.kind != endToken && l.symbol(t) != symbol; {
		t = l.next()
	}
}

// excerpt returns the text of the tokens up to the end, a closing bracket or one of the separators.
func (l *lexer) excerpt(separators string) string {
	t := l.nextOutside()
	start, end := t.start, t.start
	for ; t.kind != endToken && l.symbol(t) != ')' && strings.IndexByte(separators, l.symbol(t)) < 0; t = l.nextOutside() {
		end = t.end
	}
	return strings.Clone(l.sql[start:end])
}

var (
	// unnamedWords are left out of a command's name, and after openWords the name goes on.
	unnamedWords = []string{"OR", "REPLACE", "UNIQUE", "TEMP", "TEMPORARY", "UNLOGGED"}
	openWords    = []string{"CREATE", "ALTER", "DROP", "REFRESH", "MATERIALIZED", "FOREIGN", "EVENT", "DEFAULT", "TEXT", "ACCESS", "SET"}
)

// commandName gives the words that start the current statement, as in "CREATE INDEX".
func (l *lowerer) commandName() string {
	var words []string
	text := l.lexerAt(l.start)
	for t := text.next(); t.kind == wordToken; t = text.next() {
		word := strings.ToUpper(text.text(t))
		if slices.Contains(unnamedWords, word) {
			continue
		}
		if words = append(words, word); !slices.Contains(openWords, word) {
			break
		}
	}
	return strings.Join(words, " ")
}
