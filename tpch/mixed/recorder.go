package mixed

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/HdrHistogram/hdrhistogram-go"
)

// longestLatency is the top of the histogram, which counts microseconds in fixed memory and to within 1%.
const longestLatency = 24 * time.Hour

// recorder collects the figures of one kind of transaction.
type recorder struct {
	name      string
	committed func(start time.Time, latency time.Duration) // may be nil

	mu        sync.Mutex // guards the fields below
	latencies *hdrhistogram.Histogram
	longest   time.Duration
	retries   int64
}

func newRecorder(name string) *recorder {
	return &recorder{name: name, latencies: hdrhistogram.New(1, longestLatency.Microseconds(), 2)}
}

// measure repeats attempt until it commits and records the time since start, retries included.
// A transaction that the end of the run overtakes is neither counted nor an error.
func (r *recorder) measure(ctx context.Context, start time.Time, attempt func() error) error {
	for {
		err := attempt()
		select {
		case <-ctx.Done():
			return nil
		default:
		}
		if err == nil {
			latency := time.Since(start)
			r.record(latency)
			if r.committed != nil {
				r.committed(start, latency)
			}
			return nil
		}
		if !retryable(err) {
			return fmt.Errorf("%s: %w", r.name, err)
		}
		r.mu.Lock()
		r.retries++
		r.mu.Unlock()
	}
}

func (r *recorder) record(latency time.Duration) {
	r.mu.Lock()
	defer r.mu.Unlock()
	_ = r.latencies.RecordValue(min(latency, longestLatency).Microseconds()) // fails only out of range
	r.longest = max(r.longest, latency)
}

func (r *recorder) isEmpty() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.latencies.TotalCount() == 0
}

// summarize returns the figures of each recorder and of all together. It is safe while they record.
func summarize(name string, recorders []*recorder, elapsed time.Duration) Group {
	var group Group
	total := newRecorder(name)
	for _, r := range recorders {
		r.mu.Lock()
		group.Kinds = append(group.Kinds, r.figures(elapsed))
		total.latencies.Merge(r.latencies)
		total.longest = max(total.longest, r.longest)
		total.retries += r.retries
		r.mu.Unlock()
	}
	group.Total = total.figures(elapsed)
	return group
}

// figures needs r.mu held.
func (r *recorder) figures(elapsed time.Duration) Figures {
	longest := r.longest.Microseconds()
	percentile := func(p float64) float64 { return float64(min(r.latencies.ValueAtPercentile(p), longest)) / 1000 }
	f := Figures{
		Name: r.name, Commits: r.latencies.TotalCount(), Retries: r.retries,
		P50: percentile(50), P95: percentile(95), P99: percentile(99), Max: float64(longest) / 1000,
	}
	if elapsed > 0 {
		f.PerSecond = float64(f.Commits) / elapsed.Seconds()
	}
	return f
}
