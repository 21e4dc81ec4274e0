package builtin

import (
	"regexp/syntax"
	"strconv"
	"strings"
	"unicode"

	"ankerdb/sqlstate"
)

// characterClasses are written for use inside Go's brackets.
var characterClasses = map[string]string{
	"alpha": `\pL`, "alnum": `\pL\p{Nd}`, "word": `\pL\p{Nd}_`, "upper": `\p{Lu}`, "lower": `\p{Ll}`,
	"digit": `0-9`, "xdigit": `0-9A-Fa-f`, "ascii": `\x00-\x7f`, "blank": `\t `, "cntrl": `\p{Cc}`,
	"space": `\t-\r \x{1680}\x{2000}-\x{2006}\x{2008}-\x{200a}\x{2028}\x{2029}\x{205f}\x{3000}`,
	"punct": `\pP\pS`, "graph": `\pL\pM\pN\pP\pS`, "print": `\pL\pM\pN\pP\pS\p{Zs}`,
}

var (
	classEscapes     = map[rune]string{'d': "digit", 's': "space", 'w': "word"}
	characterEscapes = map[rune]rune{'a': '\a', 'b': '\b', 'B': '\\', 'e': 0x1b, 'f': '\f', 'n': '\n', 'r': '\r', 't': '\t', 'v': '\v'}
	// hexEscapes give the fewest and the most digits.
	hexEscapes = map[rune][2]int{'x': {1, 255}, 'u': {4, 4}, 'U': {8, 8}}
)

// complement lists the characters outside a class.
func complement(class string) string {
	var out strings.Builder
	if parsed, err := syntax.Parse("[^"+class+"]", syntax.Perl); err == nil {
		for i := 0; i < len(parsed.Rune); i += 2 {
			out.WriteString(literalRune(parsed.Rune[i]) + "-" + literalRune(parsed.Rune[i+1]))
		}
	}
	return out.String()
}

// digits reads a number of at most so many digits. It stops growing once it is too large for a character.
func (t *regexpTranslator) digits(base, most int) (n, count int) {
	for ; count < most && t.rest != ""; count++ {
		digit, err := strconv.ParseUint(t.rest[:1], base, 8)
		if err != nil {
			break
		}
		n, t.rest = min(n*base+int(digit), unicode.MaxRune+1), t.rest[1:]
	}
	return n, count
}

// escape reads what follows a backslash: a class, or else a character.
func (t *regexpTranslator) escape() (class string, r rune) {
	if t.startsWithAny("01234567") {
		n, count := t.digits(8, 3)
		if count == 1 && n != 0 {
			t.fail(invalidEscape)
		}
		return "", rune(n)
	}
	missing := t.rest == ""
	r = t.next()
	switch class, size := characterClasses[classEscapes[unicode.ToLower(r)]], hexEscapes[r]; {
	case missing:
	case r > unicode.MaxASCII || !unicode.IsLetter(r) && !unicode.IsDigit(r):
		return "", r
	case class != "" && unicode.IsUpper(r):
		return complement(class), 0
	case class != "":
		return class, 0
	case characterEscapes[r] != 0:
		return "", characterEscapes[r]
	case r == 'c' && t.rest != "":
		return "", t.next() & 0x1f
	case size[0] > 0:
		if n, count := t.digits(16, size[1]); count >= size[0] && n <= unicode.MaxRune {
			return "", rune(n)
		}
	}
	t.fail(invalidEscape)
	return "", 0
}

func (t *regexpTranslator) escapedAtom() string {
	if start := t.rest; t.startsWithAny("123456789") {
		// Several digits are an octal character unless there is such a group.
		n, count := t.digits(10, len(t.rest))
		switch exists := n <= len(t.groups); {
		case exists && t.groups[n-1] != 0 && !t.inLookaround:
			return "(?:" + t.asserting(assertion{repeats: t.groups[n-1], ignoreCase: t.ignoreCase}) + ")"
		case exists || count == 1:
			t.fail("invalid backreference number")
			return ""
		}
		t.rest = start
	}
	class, r := t.escape()
	if class != "" {
		return "[" + class + "]"
	}
	return literalRune(r)
}

// brackets reads a bracket expression after its opening.
func (t *regexpTranslator) brackets() string {
	var out strings.Builder
	if t.accept("^") {
		if out.WriteByte('^'); t.dotStops {
			out.WriteString(`\n`)
		}
	}
	for first := true; t.err == nil && (first || !t.accept("]")); first = false {
		class, low := t.bracketItem()
		high, wrong := low, false
		if t.acceptRange() {
			var other string
			other, high = t.bracketItem()
			wrong = class != "" || other != "" || low > high || t.acceptRange()
		}
		switch {
		case wrong:
			t.fail("invalid character range")
		case class != "":
			out.WriteString(class)
		default:
			out.WriteString(literalRune(low) + "-" + literalRune(high))
		}
	}
	return "[" + out.String() + "]"
}

func (t *regexpTranslator) acceptRange() bool {
	return !strings.HasPrefix(t.rest, "-]") && t.accept("-")
}

func (t *regexpTranslator) bracketItem() (class string, r rune) {
	const unbalanced = "brackets [] not balanced"
	switch {
	case t.rest == "":
		t.fail(unbalanced)
	case t.accept(`\`):
		return t.escape()
	case len(t.rest) > 1 && t.rest[0] == '[' && strings.Contains(":.=", t.rest[1:2]):
		kind := t.rest[1:2]
		name, rest, closed := strings.Cut(t.rest[2:], kind+"]")
		switch t.rest = rest; {
		case !closed:
			t.fail(unbalanced)
		case kind == ":" && characterClasses[name] == "":
			t.fail("invalid character class")
		case kind == ":":
			return characterClasses[name], 0
		case countCharacters(name) == 1:
			return "", []rune(name)[0]
		default:
			t.stop(sqlstate.Unsupported("a named collating element in a regular expression"))
		}
	}
	return "", t.next()
}
