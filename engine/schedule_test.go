package engine

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// TestSchedules runs the interleavings in testdata/schedules. Each starts at a line "== name", from a table
// k(id, v) = {(1, 10), (2, 20)}. A step is "session: SQL", optionally with " -> outcome": rows, a tag, a SQLSTATE,
// "waits", or "eventually" and the outcome of a wait that ends by itself. A step without one must not fail. "session: ..." collects the outcome of the statement that waited.
// No step starts before the last has ended or is queued for a lock, so runs do not vary.
func TestSchedules(t *testing.T) {
	files, _ := filepath.Glob("testdata/schedules/*.txt")
	if len(files) == 0 {
		t.Fatal("no schedules")
	}
	eachConfiguration(t, func(t *testing.T, e *Engine) {
		for _, file := range files {
			text, err := os.ReadFile(file)
			if err != nil {
				t.Fatal(err)
			}
			for _, schedule := range strings.Split(string(text), "\n== ")[1:] {
				name, steps, _ := strings.Cut(schedule, "\n")
				t.Run(filepath.Base(file)+"/"+name, func(t *testing.T) { runSchedule(t, e, steps) })
			}
		}
	})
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

func runSchedule(t *testing.T, e *Engine, steps string) {
	connect(t, e).run("DROP TABLE IF EXISTS k, other CASCADE; CREATE TABLE k (id int PRIMARY KEY, v int); INSERT INTO k VALUES (1, 10), (2, 20)")
	actors := map[string]*actor{}
	for line := range strings.Lines(steps) {
		name, step, ok := strings.Cut(strings.TrimSpace(line), ": ")
		if !ok || strings.HasPrefix(name, "#") {
			continue
		}
		if actors[name] == nil {
			actors[name] = &actor{connect(t, e), make(chan string, 1)}
		}
		a := actors[name]
		sql, want, expects := strings.Cut(step, " -> ")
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
