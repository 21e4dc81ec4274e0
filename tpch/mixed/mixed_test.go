package mixed

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
)

func TestPercentiles(t *testing.T) {
	fast, slow := newRecorder("fast"), newRecorder("slow")
	for i := range time.Duration(500) {
		fast.record((i + 1) * time.Millisecond)
		slow.record((i + 501) * time.Millisecond)
	}
	group := summarize("all", []*recorder{fast, slow, newRecorder("idle")}, 10*time.Second)
	for i, want := range []Figures{
		{Name: "fast", Commits: 500, PerSecond: 50, P50: 250, P95: 475, P99: 495, Max: 500},
		{Name: "slow", Commits: 500, PerSecond: 50, P50: 750, P95: 975, P99: 995, Max: 1000},
		{Name: "idle"},
		{Name: "all", Commits: 1000, PerSecond: 100, P50: 500, P95: 950, P99: 990, Max: 1000},
	} {
		got := append(group.Kinds, group.Total)[i]
		near := func(got, want float64) bool { return math.Abs(got-want) <= want/100 }
		if got.Name != want.Name || got.Commits != want.Commits || got.PerSecond != want.PerSecond || got.Max != want.Max ||
			!near(got.P50, want.P50) || !near(got.P95, want.P95) || !near(got.P99, want.P99) {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

func TestExtremeLatenciesAreCounted(t *testing.T) {
	r := newRecorder("extreme")
	r.record(0)
	r.record(2 * longestLatency)
	if got := summarize("all", []*recorder{r}, 0).Total; got.Commits != 2 || got.Max != 48*3600*1000 || got.PerSecond != 0 {
		t.Errorf("got %+v", got)
	}
}

func TestOnlyConflictsAreRetried(t *testing.T) {
	r := newRecorder("kind")
	measure := func(ctx context.Context, codes ...string) error {
		return r.measure(ctx, time.Now(), func() error {
			if len(codes) == 0 {
				return nil
			}
			defer func() { codes = codes[1:] }()
			return &pgconn.PgError{Code: codes[0]}
		})
	}
	if err := measure(t.Context(), "40001", "40P01"); err != nil {
		t.Errorf("conflicts ended in %v", err)
	}
	if err := measure(t.Context(), "22003"); err == nil {
		t.Error("an overflow was retried")
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if err := measure(ended, "57014"); err != nil {
		t.Errorf("the end of the run gave %v", err)
	}
	if got := summarize("all", []*recorder{r}, time.Second).Total; got.Commits != 1 || got.Retries != 2 {
		t.Errorf("got %+v, want 1 commit and 2 retries", got)
	}
}

func TestALateWriterCountsFromWhenItWasDue(t *testing.T) {
	first := time.Now().Add(-time.Hour)
	p := pacer{next: first, gap: time.Minute}
	for i := range time.Duration(3) {
		if start, ok := p.wait(t.Context()); !ok || !start.Equal(first.Add(i*time.Minute)) {
			t.Errorf("transaction %d starts at %v, %t", i, start.Sub(first), ok)
		}
	}
}

func TestUpdatesGetTheirParametersAndExistingKeys(t *testing.T) {
	w := writer{keys: &keys{lineitem: {7, 2, 32, 5}, orders: {33}, part: {9}}}
	existing := []string{"lineitem 7 2", "lineitem 32 5", "orders 33", "part 9"}
	for _, transaction := range slices.Repeat(writes, 10) {
		for i, parameters := range w.draw(transaction.updates) {
			u := transaction.updates[i]
			key := tables[u.table].name
			for _, value := range parameters[len(u.assignments):] {
				key += " " + string(value)
			}
			if strings.Count(u.sql(), "$") != len(parameters) || !slices.Contains(existing, key) {
				t.Errorf("%s got %q", u.sql(), parameters)
			}
		}
	}
}

func TestTableFitsASmallTerminal(t *testing.T) {
	w := workload{options: Options{Clients: 1000, Analysts: 100, Isolation: "repeatable read"}}
	if err := w.prepare(t.Context(), nil); err != nil {
		t.Fatal(err)
	}
	w.analytics[0].record(time.Hour)
	lines := strings.Split(w.report(time.Hour).Table(), "\n")
	if len(lines) < len(writes)+len(analytics) || len(lines) > 24 ||
		slices.ContainsFunc(lines, func(line string) bool { return len(line) >= 80 }) {
		t.Errorf("the table is\n%s", strings.Join(lines, "\n"))
	}
}

func TestAWholeRoundOutlastsTheDuration(t *testing.T) {
	w := workload{options: Options{Duration: time.Millisecond}, analysts: make([]*pgconn.PgConn, 1), analytics: []*recorder{newRecorder("slow")}}
	if length := w.awaitEnd(t.Context(), time.Now()); length != w.options.Duration {
		t.Errorf("a plain run lasted %v", length)
	}
	w.options.WholeRound = true
	time.AfterFunc(50*time.Millisecond, func() { w.analytics[0].record(time.Second) })
	if w.awaitEnd(t.Context(), time.Now()); w.analytics[0].isEmpty() {
		t.Error("the run ended before its query")
	}
}
