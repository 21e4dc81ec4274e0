package builtin

import (
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"ankerdb/sqlstate"
)

func TestLikeAgreesWithRegexp(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	random := func(pieces ...string) (s string) {
		for range r.IntN(7) {
			s += pieces[r.IntN(len(pieces))]
		}
		return s
	}
	toRegexp := strings.NewReplacer(`\%`, "%", "%", ".*", "_", ".")
	for range 2000 {
		pattern := random("a", "b", "é", "%", "%", "_", `\%`)
		p, err := CompileLike(pattern)
		if err != nil {
			t.Fatal(err)
		}
		re := regexp.MustCompile("^" + toRegexp.Replace(pattern) + "$")
		for range 20 {
			s := random("a", "b", "é", "%")
			if got := p.Match(s); got != re.MatchString(s) || got && !strings.Contains(s, p.LongestLiteral()) {
				t.Fatalf("%q LIKE %q is %v, with literal %q", s, pattern, got, p.LongestLiteral())
			}
		}
	}
}

func TestLikeDoesNotBacktrack(t *testing.T) {
	p, err := CompileLike(strings.Repeat("%a_", 200) + "%b%")
	if err != nil || p.Match(strings.Repeat("a", 10000)) {
		t.Fatalf("matched, or %v", err)
	}
}

func TestRegexpsRefuseWhatTheyCannotDo(t *testing.T) {
	for pattern, want := range map[string]sqlstate.Code{
		`(?b)a`:                       sqlstate.FeatureNotSupported,
		`[[.space.]]`:                 sqlstate.FeatureNotSupported,
		strings.Repeat("(", 100_000):  sqlstate.InvalidRegularExpression,
		strings.Repeat(`\W`, 100_000): sqlstate.InvalidRegularExpression,
		`((a{255}){255}){255}`:        sqlstate.InvalidRegularExpression,
	} {
		if _, err := regexpWithFlags(pattern, ""); !sqlstate.Is(err, want) {
			t.Errorf("%.20s: %v", pattern, err)
		}
	}
}

func TestBacktrackingStopsAtItsBudget(t *testing.T) {
	re, err := regexpWithFlags(`(a*)(a*)(a*)\1\2\3b`, "")
	if err == nil {
		_, err = re.find(&backtracker{s: strings.Repeat("a", 500), steps: maxBacktrackSteps - 1<<16}, 0)
	}
	if !sqlstate.Is(err, sqlstate.InvalidRegularExpression) {
		t.Errorf("got %v", err)
	}
}
