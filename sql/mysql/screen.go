package mysql

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"ankerdb/sqlstate"
)

// The grammar walks its tree recursively, and a stack overflow ends the process, so the tree's depth is bounded from
// the tokens first. Each level takes a token. The entries of a flat list count only as the deepest among them.
const maxTokenDepth = 50_000

// source is one statement as the grammar gets it: with blanks for its comments, and a question mark for each parameter.
type source struct {
	text string
	// start is its offset in the whole text, and keyword its first token.
	start   int
	keyword string
	// params has each parameter's number, by its offset in the whole text.
	params map[int]int
}

// group is an open bracket, or the whole statement.
type group struct {
	// chained is set once commas may part tables, which nest.
	chained bool
	// deepest is the depth of the finished entries. tokens and inner describe the current one: its own tokens, and its deepest group.
	deepest, tokens, inner int
}

func (g *group) depth() int { return max(g.deepest, g.tokens+g.inner) }

type groups []group

func (s groups) add(l *lexer, previous, t token) groups {
	switch top := &s[len(s)-1]; {
	case l.is(t, ")") && len(s) > 1:
		s = s[:len(s)-1]
		s[len(s)-1].inner = max(s[len(s)-1].inner, top.depth()+1)
	case l.is(t, ",") && !top.chained:
		*top = group{deepest: top.depth()}
	case l.is(t, "("):
		top.tokens++
		s = append(s, group{chained: top.chained && !l.is(previous, "in")})
	default:
		top.tokens++
		top.chained = top.chained || l.is(t, "from", "update", "delete", "union", "except", "intersect")
	}
	return s
}

// screen splits a text into its statements, and rejects it if one nests too deeply.
func screen(sql string) (sources []source, err error) {
	l, cleaned, stack := lexer{sql: sql}, []byte(sql), make(groups, 1, 16)
	current, marks := source{start: -1}, 0
	blank := func(t token) {
		for i := t.start; i < t.end; i++ {
			cleaned[i] = ' '
		}
	}
	for previous := (token{}); ; {
		t := l.next()
		switch {
		case t.kind == unclosedToken:
			return nil, syntaxError(sql, t.start, "unterminated string, name or comment")
		case t.kind == commentToken:
			blank(t)
			continue
		case t.kind == endToken || l.is(t, ";"):
			if current.start >= 0 {
				current.text = withNamedBrackets(string(cleaned[current.start:t.start]))
				sources = append(sources, current)
			}
			if t.kind == endToken {
				return sources, nil
			}
			current, marks, stack = source{start: -1}, 0, append(stack[:0], group{})
			continue
		case current.start < 0:
			current = source{start: t.start, keyword: l.text(t), params: map[int]int{}}
		}
		if l.is(t, "?") {
			marks++
			current.params[t.start] = marks
		} else if number, ok := numberedParam(l.text(t)); ok {
			blank(t)
			cleaned[t.start], current.params[t.start] = '?', number
		}
		if marks > 0 && marks < len(current.params) {
			return nil, syntaxError(sql, t.start, "a statement cannot have both ? and numbered parameters")
		}
		if stack = stack.add(&l, previous, t); stack[len(stack)-1].depth()+len(stack) > maxTokenDepth {
			return nil, tooDeep()
		}
		previous = t
	}
}

// bracketedDefault is the function that stands for the brackets of DEFAULT (expression), where the grammar takes only a call.
const bracketedDefault = "bracketed_default"

func withNamedBrackets(text string) string {
	l := lexer{sql: text}
	if !l.is(l.next(), "create", "alter") {
		return text
	}
	var out strings.Builder
	var before, previous token
	copied := 0
	for t := l.next(); t.kind != endToken; before, previous, t = previous, t, l.next() {
		if l.is(t, "(") && l.is(previous, "default") && !l.is(before, "set") {
			out.WriteString(text[copied:t.start] + " " + bracketedDefault)
			copied = t.start
		}
	}
	return out.String() + text[copied:]
}

// numberedParam reads $1, which is what PostgreSQL's drivers send.
func numberedParam(word string) (int, bool) {
	if len(word) < 2 || word[0] != '$' {
		return 0, false
	}
	number, err := strconv.ParseInt(word[1:], 10, 32)
	return int(number), err == nil
}

func syntaxError(sql string, offset int, message string) error {
	return &sqlstate.Error{Code: sqlstate.SyntaxError, Message: message, Position: utf8.RuneCountInString(sql[:min(offset, len(sql))]) + 1}
}

func tooDeep() *sqlstate.Error {
	return sqlstate.Errorf(sqlstate.StatementTooComplex, "stack depth limit exceeded").
		WithHint("The statement nests too deeply. Split it, or write a list in place of a chain.")
}
