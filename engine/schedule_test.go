package engine

import (
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// TestSchedules runs the interleavings in testdata/schedules. Each starts at a line "== name", from a table
// k(id, v) = {(1, 10), (2, 20)}. A step is "session: SQL", optionally with " -> outcome": rows, a tag, a SQLSTATE,
// "waits", or "eventually" and the outcome of a wait that ends by itself. A step without one must not fail. "session: ..." collects the outcome of the statement that waited.
// No step starts before the last has ended or is queued for a lock, so runs do not vary.
//
// Those in the directory levels run at each isolation level. An outcome that varies is given as "a|b|c", or as "a|b" if the last two agree.
func TestSchedules(t *testing.T) {
	eachConfiguration(t, func(t *testing.T, e *Engine) {
		runSchedules(t, e, "testdata/schedules/*.txt", len(levels)-1)
		for level, name := range levels {
			t.Run(name, func(t *testing.T) { runSchedules(t, e, "testdata/schedules/levels/*.txt", level) })
		}
	})
}

var levels = []string{"read committed", "repeatable read", "serializable"}

func runSchedules(t *testing.T, e *Engine, pattern string, level int) {
	files, _ := filepath.Glob(pattern)
	if len(files) == 0 {
		t.Fatal("no schedules")
	}
	for _, file := range files {
		for _, schedule := range strings.Split(readFile(t, file), "\n== ")[1:] {
			name, steps, _ := strings.Cut(schedule, "\n")
			t.Run(filepath.Base(file)+"/"+name, func(t *testing.T) { runSchedule(t, e, steps, level) })
		}
	}
}

type actor struct {
	*testClient
	outcomes chan string
}

func (a *actor) await() string {
	for {
		select {
		case outcome := <-a.outcomes:
			return outcome
		case <-time.After(time.Millisecond):
			if a.session.txn.IsWaiting() {
				return "waits"
			}
		}
	}
}

func runSchedule(t *testing.T, e *Engine, steps string, level int) {
	connect(t, e).run("DROP TABLE IF EXISTS k, other CASCADE; CREATE TABLE k (id int PRIMARY KEY, v int); INSERT INTO k VALUES (1, 10), (2, 20)")
	actors := map[string]*actor{}
	for line := range strings.Lines(steps) {
		name, step, ok := strings.Cut(strings.TrimSpace(line), ": ")
		if !ok || strings.HasPrefix(name, "#") {
			continue
		}
		if actors[name] == nil {
			actors[name] = &actor{connect(t, e), make(chan string, 1)}
			actors[name].run("SET default_transaction_isolation = '" + levels[level] + "'")
		}
		a := actors[name]
		sql, want, expects := strings.Cut(step, " -> ")
		byLevel := strings.Split(want, "|")
		want = byLevel[min(level, len(byLevel)-1)]
		if sql != "..." {
			go func() {
				if outcome, err := a.try(sql); err == nil || !expects {
					a.outcomes <- describe(outcome, err)
				} else {
					a.outcomes <- codeOf(err)
				}
			}()
		}
		got := a.await()
		if rest, ok := strings.CutPrefix(want, "eventually "); ok {
			if want = rest; got == "waits" {
				got = <-a.outcomes
			}
		}
		if expects && got != want || !expects && (got == "waits" || strings.HasPrefix(got, "error")) {
			t.Errorf("%s: %s gives %q, want %q", name, sql, got, want)
		}
	}
}

func describe(outcome string, err error) string {
	if err != nil {
		return "error: " + err.Error()
	}
	if outcome == "" {
		return "none"
	}
	return outcome
}
