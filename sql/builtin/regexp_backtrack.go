package builtin

import (
	"cmp"
	"regexp/syntax"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"ankerdb/types"
)

// assertion is what Go's engine cannot match. One of wordEdge, around and repeats is set.
type assertion struct {
	wordEdge        func(before, after bool) bool // told which sides are word characters
	around          *program
	behind, negated bool
	repeats         int // the group of a back reference
	ignoreCase      bool
}

func startsWord(before, after bool) bool { return !before && after }
func endsWord(before, after bool) bool   { return before && !after }

var wordEdges = map[string]func(before, after bool) bool{
	`\m`: startsWord, "[[:<:]]": startsWord, `\M`: endsWord, "[[:>:]]": endsWord,
	`\y`: func(before, after bool) bool { return before != after },
	`\Y`: func(before, after bool) bool { return before == after },
}

// program is a translated pattern, compiled for the backtracker.
type program struct {
	*syntax.Prog
	slots    []*assertion // slots[i] is what group i+1 stands for
	repeated []int        // the groups that back references name
	widest   int          // bounds the bytes of a match, if it is not 0
}

func compileProgram(translated string, slots []*assertion) (*program, error) {
	parsed, err := syntax.Parse(translated, syntax.Perl)
	if err != nil {
		return nil, invalidRegexp(tooComplex)
	}
	p := &program{slots: slots}
	if p.Prog, err = syntax.Compile(parsed.Simplify()); err != nil {
		return nil, invalidRegexp(tooComplex)
	}
	for _, a := range slots {
		if a != nil && a.repeats != 0 {
			p.repeated = append(p.repeated, a.repeats)
		}
	}
	if !strings.ContainsAny(translated, "*+,") {
		p.widest = utf8.UTFMax * len(p.Inst)
	}
	return p, nil
}

// These bound the time and the memory of the searches in one string.
const (
	maxBacktrackSteps  = 1 << 27
	maxBacktrackStates = 1 << 21
)

// backtracker searches one string. It never tries a state twice, so only back references and lookarounds
// make it slower than linear.
type backtracker struct {
	s     string
	steps int

	env *Env
	// polledAt is steps at the last poll, and unpolled counts the steps of Go's engine since its last.
	polledAt, unpolled int
	// stopped is why the statement must stop.
	stopped error
}

func (b *backtracker) exhausted() bool {
	if b.steps-b.polledAt > pollSteps && b.stopped == nil {
		b.polledAt, b.stopped = b.steps, b.env.carryOn()
	}
	return b.steps > maxBacktrackSteps || b.stopped != nil
}

// branch is a state to try later, or with a slot, a capture's position to restore on the way back.
type branch struct{ pc, at, slot int }

type branchKey struct {
	pc, at   int
	captures uint64 // a hash of those that back references can see
}

// attempt is the search for one match of one program.
type attempt struct {
	*backtracker
	*program
	captures []int
	pending  []branch
	tried    map[branchKey]struct{}
}

func (b *backtracker) begin(p *program) *attempt {
	return &attempt{backtracker: b, program: p, captures: slices.Repeat([]int{-1}, 2+2*len(p.slots)), tried: map[branchKey]struct{}{}}
}

// find returns the positions of the groups of the first match that starts at or after from.
func (b *backtracker) find(p *program, from int, wants preference) (best []int, err error) {
	a := b.begin(p)
	for start := from; best == nil && start <= len(b.s) && !b.exhausted(); start = afterCharacter(b.s, start) {
		if len(a.tried) > maxBacktrackStates/2 {
			clear(a.tried)
		}
		a.explore(start, func(end int) bool {
			if best == nil || end != best[1] && (end < best[1]) == (wants == shortest) {
				best = append(append(best[:0], start, end), a.captures[2:]...)
			}
			return wants != shortest && end == len(b.s)
		})
	}
	if b.exhausted() {
		return nil, cmp.Or(b.stopped, invalidRegexp(tooComplex))
	}
	return best, nil
}

// afterCharacter steps past the end of the string too.
func afterCharacter(s string, at int) int {
	_, size := utf8.DecodeRuneInString(s[at:])
	return at + max(size, 1)
}

// explore offers the ends of the matches from start, in order of priority, until one is taken.
func (a *attempt) explore(start int, take func(end int) bool) (taken bool) {
	for a.pending = append(a.pending[:0], branch{pc: a.Start, at: start}); len(a.pending) > 0 && !a.exhausted(); {
		next := a.pending[len(a.pending)-1]
		if a.pending = a.pending[:len(a.pending)-1]; next.slot != 0 {
			a.captures[next.slot] = next.at
		} else if end, matched := a.follow(next.pc, next.at); matched && take(end) {
			return true
		}
	}
	return false
}

// follow takes the preferred way at each choice, and leaves the others pending.
func (a *attempt) follow(pc, at int) (end int, matched bool) {
	for ok := true; ok; pc = int(a.Inst[pc].Out) {
		a.steps++
		switch inst := &a.Inst[pc]; inst.Op {
		case syntax.InstMatch:
			return at, true
		case syntax.InstFail:
			ok = false
		case syntax.InstNop:
		case syntax.InstAlt, syntax.InstAltMatch:
			if ok = a.firstVisit(pc, at); ok {
				a.pending = append(a.pending, branch{pc: int(inst.Arg), at: at})
			}
		case syntax.InstEmptyWidth:
			ok = inst.MatchEmptyWidth(a.neighbours(at))
		case syntax.InstCapture:
			if slot := int(inst.Arg); a.slots[slot/2-1] == nil {
				a.pending = append(a.pending, branch{at: a.captures[slot], slot: slot})
				a.captures[slot] = at
			} else if slot%2 == 0 {
				at, ok = a.check(a.slots[slot/2-1], at)
			}
		default:
			r, size := utf8.DecodeRuneInString(a.s[at:])
			at, ok = at+size, size > 0 && inst.MatchRune(r)
		}
	}
	return 0, false
}

func (a *attempt) firstVisit(pc, at int) bool {
	const cost = 8 // in steps
	key, before := branchKey{pc: pc, at: at}, len(a.tried)
	for _, group := range a.repeated {
		key.captures = types.Hash(int8, types.NewWord(int64(a.captures[2*group])<<32+int64(a.captures[2*group+1])), key.captures)
	}
	if a.steps += cost; max(before, len(a.pending)) > maxBacktrackStates {
		a.steps += maxBacktrackSteps
	}
	a.tried[key] = struct{}{}
	return len(a.tried) > before && !a.exhausted()
}

// neighbours gives -1 beyond either end.
func (b *backtracker) neighbours(at int) (before, after rune) {
	before, after = -1, -1
	if at > 0 {
		before, _ = utf8.DecodeLastRuneInString(b.s[:at])
	}
	if at < len(b.s) {
		after, _ = utf8.DecodeRuneInString(b.s[at:])
	}
	return before, after
}

func isWordRune(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }

func (a *attempt) check(test *assertion, at int) (next int, holds bool) {
	switch {
	case test.wordEdge != nil:
		before, after := a.neighbours(at)
		return at, test.wordEdge(isWordRune(before), isWordRune(after))
	case test.around != nil:
		return at, a.begin(test.around).touches(at, test.behind) != test.negated
	}
	start, end := a.captures[2*test.repeats], a.captures[2*test.repeats+1]
	if next = at + end - start; start < 0 || end < start || next > len(a.s) {
		return at, false
	}
	a.steps += (end - start) / 8
	return next, a.s[start:end] == a.s[at:next] || test.ignoreCase && strings.EqualFold(a.s[start:end], a.s[at:next])
}

// touches reports whether some match begins at a position or, looking behind, ends there.
func (a *attempt) touches(at int, behind bool) bool {
	if !behind {
		return a.explore(at, func(int) bool { return true })
	}
	for start := at; start >= 0 && (a.widest == 0 || at-start <= a.widest) && !a.exhausted(); start-- {
		if (start == len(a.s) || utf8.RuneStart(a.s[start])) && a.explore(start, func(end int) bool { return end == at }) {
			return true
		}
	}
	return false
}
