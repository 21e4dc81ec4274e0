package builtin

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"ankerdb/sqlstate"
)

// regexpOptions are the flags of a function, or those that a pattern begins with.
type regexpOptions struct {
	ignoreCase, expanded, literal bool
	// dotStops keeps . and [^x] from matching a newline; anchorsLines lets ^ and $ match at one.
	dotStops, anchorsLines bool
}

// set reports whether the letter is that of an option.
func (o *regexpOptions) set(letter rune) (known bool, err error) {
	switch letter {
	case 'i', 'c':
		o.ignoreCase = letter == 'i'
	case 'x', 't':
		o.expanded = letter == 'x'
	case 'q':
		o.literal = true
	case 'n', 'm', 'p', 'w', 's':
		o.dotStops, o.anchorsLines = letter != 'w' && letter != 's', letter != 'p' && letter != 's'
	case 'b', 'e':
		return true, sqlstate.Unsupported(`regular expression option "%c"`, letter)
	default:
		return false, nil
	}
	return true, nil
}

func (o *regexpOptions) goFlags() string {
	choose := func(on bool, flag string) string { return map[bool]string{true: "(?", false: "(?-"}[on] + flag + ")" }
	return choose(o.ignoreCase, "i") + choose(!o.dotStops, "s") + choose(o.anchorsLines, "m")
}

// preference is whether a part of a pattern wants its longest or its shortest match.
type preference uint8

const (
	indifferent preference = iota
	longest
	shortest
)

const (
	maxRegexpDepth = 200
	maxRepetitions = 255
)

// regexpTranslator rewrites one of PostgreSQL's advanced regular expressions in Go's syntax.
// What Go lacks becomes an empty group, which stands for an assertion.
type regexpTranslator struct {
	regexpOptions
	rest  string
	err   error // the first; it empties rest
	depth int

	slots        []*assertion // one for each of Go's groups, nil for one that captures
	groups       []int        // the number in Go of each of the pattern's groups; 0 while it is open
	inLookaround bool
	looksBack    bool // the text before a match matters
	hasGreedy    bool // there is a greedy quantifier or an alternation
}

func invalidRegexp(reason string) error {
	return sqlstate.Errorf(sqlstate.InvalidRegularExpression, "invalid regular expression: %s", reason)
}

const (
	unbalancedParentheses = "parentheses () not balanced"
	invalidQuantifier     = "quantifier operand invalid"
	invalidEscape         = `invalid escape \ sequence`
	tooComplex            = "regular expression is too complex"
)

func (t *regexpTranslator) stop(err error) {
	if t.rest = ""; t.err == nil {
		t.err = err
	}
}

func (t *regexpTranslator) fail(reason string) { t.stop(invalidRegexp(reason)) }

func (t *regexpTranslator) accept(prefix string) (found bool) {
	t.rest, found = strings.CutPrefix(t.rest, prefix)
	return found
}

func (t *regexpTranslator) next() rune {
	r, size := utf8.DecodeRuneInString(t.rest)
	t.rest = t.rest[size:]
	return r
}

func (t *regexpTranslator) startsWithAny(characters string) bool {
	return t.rest != "" && strings.IndexByte(characters, t.rest[0]) >= 0
}

func literalRune(r rune) string { return fmt.Sprintf(`\x{%x}`, r) }

func (t *regexpTranslator) translate() (string, preference) {
	if t.literal = t.literal || t.accept("***="); !t.literal {
		t.accept("***:")
		t.embeddedOptions()
	}
	var out strings.Builder
	for t.literal && t.rest != "" {
		out.WriteString(literalRune(t.next()))
	}
	body, wants := t.alternatives()
	if t.rest != "" {
		t.fail(unbalancedParentheses)
	}
	return t.goFlags() + out.String() + body, wants
}

func (t *regexpTranslator) embeddedOptions() {
	if len(t.rest) < 3 || !unicode.IsLetter(rune(t.rest[2])) || !t.accept("(?") {
		return
	}
	for t.err == nil && !t.accept(")") {
		if known, err := t.set(t.next()); err != nil {
			t.stop(err)
		} else if !known {
			t.fail("invalid embedded option")
		}
	}
}

// skipComments also skips the white space of the expanded syntax.
func (t *regexpTranslator) skipComments() {
	for {
		if t.expanded {
			t.rest = strings.TrimLeftFunc(t.rest, unicode.IsSpace)
		}
		switch {
		case t.accept("(?#"):
			_, t.rest, _ = strings.Cut(t.rest, ")")
		case t.expanded && t.accept("#"):
			_, t.rest, _ = strings.Cut(t.rest, "\n")
		default:
			return
		}
	}
}

// alternatives reads up to a closing parenthesis. A branch has the preference of its first atom that has one.
func (t *regexpTranslator) alternatives() (_ string, wants preference) {
	var out strings.Builder
	for t.skipComments(); t.rest != "" && t.rest[0] != ')'; t.skipComments() {
		if t.accept("|") {
			out.WriteByte('|')
			wants, t.hasGreedy = longest, true
			continue
		}
		piece, own := t.constraint(), indifferent
		if piece == "" {
			piece, own = t.quantified(t.atom())
		}
		if out.WriteString(piece); wants == indifferent {
			wants = own
		}
	}
	return out.String(), wants
}

func (t *regexpTranslator) parenthesized() (string, preference) {
	if t.depth++; t.depth > maxRegexpDepth {
		t.fail(tooComplex)
	}
	body, wants := t.alternatives()
	if t.depth--; !t.accept(")") {
		t.fail(unbalancedParentheses)
	}
	return body, wants
}

func (t *regexpTranslator) asserting(a assertion) string {
	t.slots = append(t.slots, &a)
	return "()"
}

// constraint reads what matches a position, and so takes no quantifier. It is empty if there is none.
func (t *regexpTranslator) constraint() string {
	for _, anchor := range [...][2]string{{"^", "^"}, {"$", "$"}, {`\A`, `\A`}, {`\Z`, `\z`}} {
		if t.accept(anchor[0]) {
			t.looksBack = t.looksBack || anchor[0] == "^" || anchor[0] == `\A`
			return anchor[1]
		}
	}
	if !t.startsWithAny(`\[(`) {
		return ""
	}
	for spelling, holds := range wordEdges {
		if t.accept(spelling) {
			return t.asserting(assertion{wordEdge: holds})
		}
	}
	for _, opening := range [...]string{"(?=", "(?!", "(?<=", "(?<!"} {
		if t.accept(opening) {
			return t.lookaround(assertion{behind: opening[2] == '<', negated: strings.HasSuffix(opening, "!")})
		}
	}
	return ""
}

func (t *regexpTranslator) lookaround(a assertion) string {
	outerSlots, nested := t.slots, t.inLookaround
	t.slots, t.inLookaround = nil, true
	body, _ := t.parenthesized()
	var err error
	if a.around, err = compileProgram(t.goFlags()+body, t.slots); err != nil {
		t.stop(err)
	}
	t.slots, t.inLookaround = outerSlots, nested
	return t.asserting(a)
}

func (t *regexpTranslator) startsBound() bool {
	return len(t.rest) > 1 && t.rest[0] == '{' && isDigit(t.rest[1])
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

func (t *regexpTranslator) atom() (string, preference) {
	switch {
	case t.startsWithAny("*+?") || t.startsBound():
		t.fail(invalidQuantifier)
		return "", indifferent
	case t.accept("(?:") || t.inLookaround && t.accept("("):
		body, wants := t.parenthesized()
		return "(?:" + body + ")", wants
	case t.accept("("):
		t.slots, t.groups = append(t.slots, nil), append(t.groups, 0)
		slot, group := len(t.slots), len(t.groups)-1
		body, wants := t.parenthesized()
		t.groups[group] = slot
		return "(" + body + ")", wants
	case t.accept("."):
		return ".", indifferent
	case t.accept("["):
		return t.brackets(), indifferent
	case t.accept(`\`):
		return t.escapedAtom(), indifferent
	}
	return literalRune(t.next()), indifferent
}

func (t *regexpTranslator) quantified(atom string, inner preference) (string, preference) {
	t.skipComments()
	quantifier, exact := "", false
	switch {
	case t.startsWithAny("*+?"):
		quantifier = string(t.next())
	case t.startsBound():
		quantifier, exact = t.bound()
	default:
		return atom, inner
	}
	switch lazy := t.accept("?"); {
	case exact:
		return atom + quantifier, inner
	case lazy && quantifier == "{1,1}" && inner == longest:
		return "(?U:" + atom + ")", shortest // the idiom that makes a whole group lazy
	case lazy:
		return atom + quantifier + "?", shortest
	}
	t.hasGreedy = true
	return atom + quantifier, longest
}

// bound reads {m}, which is exact, {m,} or {m,n}.
func (t *regexpTranslator) bound() (quantifier string, exact bool) {
	t.next()
	low, _ := t.digits(10, len(t.rest))
	high := low
	quantifier = "{" + strconv.Itoa(low)
	if exact = !t.accept(","); !exact {
		if quantifier += ","; t.rest != "" && isDigit(t.rest[0]) {
			high, _ = t.digits(10, len(t.rest))
			quantifier += strconv.Itoa(high)
		}
	}
	switch {
	case t.rest == "":
		t.fail("braces {} not balanced")
	case !t.accept("}") || low > high || high > maxRepetitions:
		t.fail("invalid repetition count(s)")
	}
	return quantifier + "}", exact
}
