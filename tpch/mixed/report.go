package mixed

import (
	"fmt"
	"strings"
)

// Report is the outcome of a run, or of a run so far.
type Report struct {
	Seconds     float64 `json:"seconds"`
	Interrupted bool    `json:"interrupted"`
	Clients     int     `json:"clients"`
	Analysts    int     `json:"analysts"`
	Rate        float64 `json:"rate"`
	Isolation   string  `json:"isolation"`
	Writes      Group   `json:"writes"`
	Analytics   Group   `json:"analytics"`
}

// Group is the writing or the analytic transactions.
type Group struct {
	Total Figures   `json:"total"`
	Kinds []Figures `json:"kinds"`
}

// Figures describe committed transactions. Latencies are in milliseconds, and zero if nothing committed.
type Figures struct {
	Name      string  `json:"name"`
	Commits   int64   `json:"commits"`
	PerSecond float64 `json:"per_second"`
	Retries   int64   `json:"retries"`
	P50       float64 `json:"p50_ms"`
	P95       float64 `json:"p95_ms"`
	P99       float64 `json:"p99_ms"`
	Max       float64 `json:"max_ms"`
}

// Table returns the report as lines of text that fit a terminal of 80 by 24. An idle group is left out.
func (r Report) Table() string {
	const layout = "%-13s %9v %9s %7v %8s %8s %8s %8s\n"
	var out strings.Builder
	fmt.Fprintf(&out, "%.1f s at %s; writers: %d, analysts: %d", r.Seconds, r.Isolation, r.Clients, r.Analysts)
	if r.Interrupted {
		out.WriteString(" (interrupted)")
	}
	fmt.Fprintf(&out, "\n"+layout, "transaction", "commits", "per sec", "retries", "p50 ms", "p95 ms", "p99 ms", "max ms")
	row := func(f Figures) {
		fmt.Fprintf(&out, layout, f.Name, f.Commits, fmt.Sprintf("%.1f", f.PerSecond), f.Retries,
			f.latency(f.P50), f.latency(f.P95), f.latency(f.P99), f.latency(f.Max))
	}
	group := func(g Group, connections int) {
		if connections == 0 {
			return
		}
		out.WriteByte('\n')
		for _, kind := range g.Kinds {
			row(kind)
		}
		row(g.Total)
	}
	group(r.Writes, r.Clients)
	group(r.Analytics, r.Analysts)
	return out.String()
}

// Line returns the totals as one line of text.
func (r Report) Line() string {
	w, a := r.Writes.Total, r.Analytics.Total
	return fmt.Sprintf("%3.0f s: %.0f writes/s, p99 %s ms; %.1f analytics/s, p50 %s ms\n",
		r.Seconds, w.PerSecond, w.latency(w.P99), a.PerSecond, a.latency(a.P50))
}

func (f Figures) latency(milliseconds float64) string {
	switch {
	case f.Commits == 0:
		return "-"
	case milliseconds >= 1000:
		return fmt.Sprintf("%.0f", milliseconds)
	}
	return fmt.Sprintf("%.2f", milliseconds)
}
