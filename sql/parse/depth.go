package parse

import (
	"unicode/utf8"

	"ankerdb/sqlstate"
)

// The grammar's C code walks its tree recursively with no check of its stack, so the depth of that tree
// is bounded from the tokens first. Every level of a tree takes at least one token, whatever its form.
// So each token counts, except that the parts of a flat list count only as the deepest among them.
const (
	maxDepth = 3000
	// bracketDepth and linkDepth are the extra cost of a bracket and of a JOIN or set operator.
	bracketDepth = 4
	linkDepth    = 2
)

// group is an open bracket or CASE, or the whole statement.
type group struct {
	isCase bool
	// links is the depth of the JOINs and set operators, which nest across the lists within them.
	links int
	// deepest is the depth of the deepest finished part.
	deepest int
	// tokens and inner describe the current part: its own tokens, and the deepest group in it.
	tokens, inner int
	// betweens counts the BETWEENs that await an AND, which then separates nothing.
	betweens int
}

func (g *group) depth() int { return g.links + max(g.deepest, g.tokens+g.inner) }

func (g *group) endPart() {
	g.deepest = max(g.deepest, g.tokens+g.inner)
	g.tokens, g.inner, g.betweens = 0, 0, 0
}

// groups is a stack whose bottom is the statement.
type groups []group

func (s groups) top() *group { return &s[len(s)-1] }

func (s groups) pop() groups {
	depth, rest := s.top().depth()+bracketDepth, s[:len(s)-1]
	rest.top().inner = max(rest.top().inner, depth)
	return rest
}

// popCases closes the groups that were opened by a column label spelled CASE, and so have no END.
func (s groups) popCases() groups {
	for s.top().isCase {
		s = s.pop()
	}
	return s
}

func (s groups) addSymbol(symbol byte) groups {
	switch symbol {
	case ',':
		s = s.popCases()
		s.top().endPart()
	case ';':
		if s = s.popCases(); len(s) == 1 && s[0].depth() <= maxDepth {
			s[0] = group{}
		}
	case '(', '[':
		s.top().tokens++
		s = append(s, group{})
	case ')', ']':
		if s = s.popCases(); len(s) > 1 {
			s = s.pop()
		}
	default:
		s.top().tokens++
	}
	return s
}

func (s groups) addKeyword(l *lexer, t token) groups {
	switch top := s.top(); {
	case l.is(t, "and") && top.betweens > 0:
		top.betweens--
	case l.is(t, "and"), l.is(t, "or"), top.isCase && l.is(t, "when"):
		top.endPart()
	case l.is(t, "between"):
		top.betweens++
		top.tokens++
	case l.is(t, "case"):
		top.tokens++
		s = append(s, group{isCase: true})
	case top.isCase && l.is(t, "end"):
		s = s.pop()
	case l.is(t, "join"), l.is(t, "union"), l.is(t, "intersect"), l.is(t, "except"):
		s = s.popCases()
		s.top().links += linkDepth
		s.top().endPart()
	default:
		top.tokens++
	}
	return s
}

// screen rejects text that nests too deeply, and numbers in forms that are newer than PostgreSQL 15.
// A group that is never closed is a syntax error, which the grammar reports without walking any tree.
func screen(sql string) error {
	l, stack := lexer{sql: sql}, make(groups, 1, 16)
	// After a dot or AS, even a reserved word is a name.
	nameFollows := false
	for {
		t := l.next()
		switch {
		case t.kind == junkToken:
			return junkError(&l, t)
		case t.kind == endToken:
			stack = stack.popCases()
		case t.kind == wordToken && !nameFollows:
			stack = stack.addKeyword(&l, t)
		default:
			stack = stack.addSymbol(l.symbol(t))
		}
		if stack.top().depth()+(len(stack)-1)*bracketDepth > maxDepth {
			return tooDeep()
		}
		if t.kind == endToken {
			return nil
		}
		nameFollows = l.symbol(t) == '.' || !nameFollows && l.is(t, "as")
	}
}

func tooDeep() error {
	return sqlstate.Errorf(sqlstate.StatementTooComplex, "stack depth limit exceeded").
		WithHint("The statement nests too deeply. Split it, or write a list in place of a chain.")
}

func junkError(l *lexer, t token) error {
	what := "numeric literal"
	if l.sql[t.start] == '$' {
		what = "parameter"
	}
	err := sqlstate.Errorf(sqlstate.SyntaxError, `trailing junk after %s at or near "%s"`, what, l.text(t))
	err.Position = utf8.RuneCountInString(l.sql[:t.start]) + 1
	return err
}
