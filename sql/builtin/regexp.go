package builtin

import (
	"regexp"
	"strings"
	"unicode/utf8"

	"ankerdb/types"
)

// regularExpression is a compiled pattern. Go's engine, which runs in linear time, does all that it can.
type regularExpression struct {
	direct *regexp.Regexp // nil if the pattern has assertions
	// shifted matches any character and then the pattern, as group 1. It is for a search from the middle
	// of a string, and is nil if what precedes makes no difference.
	shifted *regexp.Regexp
	program *program // nil if direct finds the same matches
	wants   preference
	groups  []int
	// weight bounds the steps that Go's engine takes for a character.
	weight int
}

// regexps are found by their flags, a zero byte, and their pattern. Text cannot hold that byte.
var regexps = patternCache[*regularExpression]{compile: compileRegexp}

func regexpWithFlags(pattern, flags string) (*regularExpression, error) {
	return regexps.get(flags + "\x00" + pattern)
}

// maxRegexpBytes bounds a pattern, whose translation may be thousands of times as long.
const maxRegexpBytes = 1 << 18

func compileRegexp(key string) (re *regularExpression, err error) {
	flags, pattern, _ := strings.Cut(key, "\x00")
	t := regexpTranslator{rest: pattern}
	for _, flag := range flags {
		if known, err := t.set(flag); err != nil {
			return nil, err
		} else if !known {
			return nil, invalidParameter(`invalid regular expression option: "%c"`, flag)
		}
	}
	if len(pattern)+strings.Count(pattern, `\W`)<<10 > maxRegexpBytes {
		return nil, invalidRegexp(tooComplex)
	}
	translated, wants := t.translate()
	if t.err != nil {
		return nil, t.err
	}
	re = &regularExpression{wants: wants, groups: t.groups, weight: weightOf(translated)}
	asserts := len(t.slots) > len(t.groups)
	if asserts || wants == shortest && t.hasGreedy {
		if re.program, err = compileProgram(translated, t.slots); err != nil || asserts {
			return re, err
		}
	}
	if re.direct, err = compileForGo(translated, wants); err == nil && t.looksBack {
		re.shifted, err = compileForGo("(?s:.)("+translated+")", wants)
	}
	return re, err
}

// weightOf counts a pattern's instructions. Only a bound makes them many more than its characters.
func weightOf(translated string) int {
	if strings.Contains(translated, "{") {
		if p, err := compileProgram(translated, nil); err == nil {
			return len(p.Inst)
		}
	}
	return len(translated) + 1
}

// searchSteps is what starting a search costs.
const searchSteps = 16

// search is FindStringSubmatchIndex, in the slower form that can be stopped if it may take long.
func (re *regularExpression) search(in *backtracker, compiled *regexp.Regexp, from int) []int {
	if (len(in.s)-from)*re.weight <= pollSteps {
		return compiled.FindStringSubmatchIndex(in.s[from:])
	}
	text := &polledText{env: in.env, rest: in.s[from:], weight: re.weight, steps: in.unpolled + searchSteps}
	positions := compiled.FindReaderSubmatchIndex(text)
	in.unpolled, in.stopped = text.steps, text.err
	return positions
}

func compileForGo(translated string, wants preference) (*regexp.Regexp, error) {
	re, err := regexp.Compile(translated)
	if err != nil {
		return nil, invalidRegexp(tooComplex)
	}
	if wants == longest {
		re.Longest()
	}
	return re, nil
}

func (re *regularExpression) matches(env *Env, s string) (bool, error) {
	if re.direct != nil && len(s)*re.weight <= pollSteps {
		return re.direct.MatchString(s), nil
	}
	if re.direct != nil {
		text := &polledText{env: env, rest: s, weight: re.weight}
		found := re.direct.MatchReader(text)
		return found, text.err
	}
	positions, err := re.find(&backtracker{env: env, s: s}, 0)
	return positions != nil, err
}

// find returns the positions of Go's groups in the first match that starts at or after from.
func (re *regularExpression) find(in *backtracker, from int) (positions []int, err error) {
	switch {
	case re.program != nil:
		return in.find(re.program, from, re.wants)
	case re.shifted == nil || from == 0:
		positions = re.search(in, re.direct, from)
	default:
		_, size := utf8.DecodeLastRuneInString(in.s[:from])
		from -= size
		if positions = re.search(in, re.shifted, from); positions != nil {
			positions = positions[2:]
		}
	}
	if in.stopped != nil {
		return nil, in.stopped
	}
	for i, at := range positions {
		if at >= 0 {
			positions[i] += from
		}
	}
	return positions, nil
}

// each visits the matches from a byte offset on, while visit returns true. An empty match may touch the one before.
func (re *regularExpression) each(env *Env, s string, from int, visit func(m match) bool) error {
	for in := (backtracker{env: env, s: s}); from <= len(s); {
		positions, err := re.find(&in, from)
		if positions == nil || !visit(match{s, positions, re.groups}) {
			return err
		}
		if from = positions[1]; from == positions[0] {
			from = afterCharacter(s, from)
		}
	}
	return nil
}

// match is one occurrence of a pattern in s. Its group 0 is the whole.
type match struct {
	s                 string
	positions, groups []int
}

// span gives -1 for a group that does not exist or took no part.
func (m match) span(group int) (start, end int) {
	if group > len(m.groups) {
		return -1, -1
	}
	if group > 0 {
		group = m.groups[group-1]
	}
	if 2*group >= len(m.positions) {
		return -1, -1
	}
	return m.positions[2*group], m.positions[2*group+1]
}

func (m match) group(group int) value {
	if start, end := m.span(group); start >= 0 {
		return types.NewString(m.s[start:end])
	}
	return types.Null
}

// array lists the groups, or the whole match if there are none.
func (m match) array() value {
	values := []value{m.group(min(1, len(m.groups)))}
	for group := 2; group <= len(m.groups); group++ {
		values = append(values, m.group(group))
	}
	return types.NewArray(types.Of(text), values)
}
