// Package mixed drives the AnKerDB paper's workload (section 5.2) on loaded TPC-H tables: nine kinds of short
// writing transactions beside seven analytic ones.
//
// Every update hits a row that exists and keeps its values within fixed bounds, and the driver's memory does not
// grow with the length of the run.
package mixed

import (
	"context"
	"slices"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"golang.org/x/sync/errgroup"

	"ankerdb/tpch/client"
)

// Options describe a run.
type Options struct {
	Duration  time.Duration
	Clients   int     // writing connections
	Analysts  int     // analytic connections
	Rate      float64 // writing transactions a second over all clients, or 0 for full speed
	Isolation string  // as SQL spells it
	// WholeRound lets the run outlast Duration until each kind of analytic transaction has committed.
	WholeRound bool

	// Watch, unless nil, gets the figures so far once every WatchEvery, on the goroutine that called Run.
	Watch      func(Report)
	WatchEvery time.Duration

	// Committed, unless nil, is told of each counted writing transaction, on its client's goroutine.
	Committed func(start time.Time, latency time.Duration)
}

// Run drives the workload. Ending ctx ends the run early with the figures so far, which is no error.
// If a transaction fails for good, the error comes with the figures up to then. The report is nil if the run never began.
func Run(ctx context.Context, dsn string, options Options) (*Report, error) {
	var conns []*pgconn.PgConn
	defer func() {
		for _, conn := range conns {
			client.Close(conn)
		}
	}()
	for range options.Clients + options.Analysts {
		conn, err := client.Connect(ctx, dsn, options.Isolation)
		if err != nil {
			return nil, err
		}
		conns = append(conns, conn)
	}
	w := workload{options: options, analysts: conns[options.Clients:]}
	if err := w.prepare(ctx, conns[:options.Clients]); err != nil {
		return nil, err
	}
	return w.run(ctx)
}

type workload struct {
	options           Options
	writers           []*writer
	analysts          []*pgconn.PgConn
	writes, analytics []*recorder
}

func (w *workload) prepare(ctx context.Context, writing []*pgconn.PgConn) (err error) {
	for _, kind := range writes {
		r := newRecorder(kind.name)
		r.committed = w.options.Committed
		w.writes = append(w.writes, r)
	}
	for _, kind := range analytics {
		w.analytics = append(w.analytics, newRecorder(kind.name))
	}
	var k *keys
	for _, conn := range writing {
		if k == nil {
			if k, err = readKeys(ctx, conn); err != nil {
				return err
			}
		}
		prepared, err := prepareWriter(ctx, conn, k)
		if err != nil {
			return err
		}
		w.writers = append(w.writers, prepared)
	}
	if k == nil && len(w.analysts) > 0 {
		_, err = client.CountRows(ctx, w.analysts[0], tables[part].name)
	}
	return err
}

func (w *workload) run(ctx context.Context) (*Report, error) {
	start := time.Now()
	timed, stop := context.WithCancel(ctx)
	defer stop()
	sessions, running := errgroup.WithContext(timed)

	var spacing time.Duration
	if w.options.Rate > 0 {
		spacing = time.Duration(float64(time.Second) / w.options.Rate)
	}
	for i, session := range w.writers {
		pace := pacer{next: start.Add(time.Duration(i) * spacing), gap: time.Duration(len(w.writers)) * spacing}
		sessions.Go(func() error { return session.run(running, pace, w.writes) })
	}
	for i, conn := range w.analysts {
		sessions.Go(func() error { return analyze(running, conn, i, w.analytics) })
	}

	var elapsed time.Duration
	sessions.Go(func() error {
		// The clock stops here: cancelling what is still in flight is not part of the run.
		elapsed = w.awaitEnd(running, start)
		stop()
		return nil
	})
	w.watch(running, start)
	err := sessions.Wait()
	report := w.report(elapsed)
	report.Interrupted = elapsed < w.options.Duration
	return &report, err
}

// awaitEnd returns the length of the run once it is over.
func (w *workload) awaitEnd(running context.Context, start time.Time) time.Duration {
	const overtimeStep = 10 * time.Millisecond
	for length := w.options.Duration; ; length += overtimeStep {
		select {
		case <-running.Done():
			return min(time.Since(start), length)
		case <-time.After(length - time.Since(start)):
		}
		if !w.options.WholeRound || len(w.analysts) == 0 || !slices.ContainsFunc(w.analytics, (*recorder).isEmpty) {
			return length
		}
	}
}

// watch returns when the run is over.
func (w *workload) watch(running context.Context, start time.Time) {
	var ticks <-chan time.Time
	if w.options.Watch != nil {
		ticks = time.Tick(w.options.WatchEvery)
	}
	for {
		select {
		case <-running.Done():
			return
		case <-ticks:
			w.options.Watch(w.report(time.Since(start)))
		}
	}
}

func (w *workload) report(elapsed time.Duration) Report {
	return Report{
		Seconds: elapsed.Seconds(), Clients: w.options.Clients, Analysts: w.options.Analysts,
		Rate: w.options.Rate, Isolation: w.options.Isolation,
		Writes:    summarize("all writes", w.writes, elapsed),
		Analytics: summarize("all analytics", w.analytics, elapsed),
	}
}
