package main

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sync/errgroup"

	"ankerdb/bench/report"
	"ankerdb/tpch/mixed"
)

func (l *lab) durability(ctx context.Context, r *report.Result) error {
	var logged, unlogged []*mixed.Report
	err := l.withLoadedAnker(ctx, durable, l.scale, func(a *anker, loadSeconds float64) (err error) {
		times := report.Table{Columns: []string{fmt.Sprintf("TPC-H SF%g", l.scale), "Seconds"}}
		times.Add("Load: COPY and primary keys", loadSeconds)
		restart := func(after string, stop func() error) error {
			seconds, err := a.restart(ctx, stop)
			times.Add("Restart after "+after, seconds)
			r.AtMost("Restart after "+after+", against the load", seconds/loadSeconds, 0.25, "x")
			return err
		}
		kill := func() error { a.end(syscall.SIGKILL); return nil }
		if err := restart("kill -9 at the end of the load", kill); err != nil {
			return err
		}
		if err := restart("a clean stop", a.stop); err != nil {
			return err
		}
		err = l.withLoadedAnker(ctx, inMemory, l.scale, func(volatile *anker, _ float64) (err error) {
			logged, unlogged, err = l.runPhases(ctx, a.dsn, volatile.dsn, writesAlone, fullSpeed)
			return err
		})
		if err != nil {
			return err
		}
		if err := restart("kill -9 at the end of the writes", kill); err != nil {
			return err
		}
		r.Tables = append(r.Tables, times)
		return l.checkpointLatency(ctx, a.dsn, r)
	})
	if err != nil {
		return err
	}
	rates := report.Table{Columns: []string{"Writes a second", "Durable", "In memory"}}
	for i, name := range []string{"alone", "beside analytics"} {
		with, without := logged[i].Writes.Total.PerSecond, unlogged[i].Writes.Total.PerSecond
		rates.Add("Writes "+name, with, without)
		r.AtLeast("Durable writes "+name+", against in memory", with/without, 0.7, "x")
	}
	r.Tables = append(r.Tables, rates)
	r.Note("A restart counts from the start of the process to the first answered query, with a warm page cache.")
	r.Note("%d clients write at full speed for %s in each phase.", writers, l.phase)
	return nil
}

// restart returns the seconds from starting the process to its first answer, which must be as before the stop.
func (a *anker) restart(ctx context.Context, stop func() error) (float64, error) {
	const probe = "SELECT sum(l_extendedprice) FROM lineitem"
	before, err := queryValue(ctx, a.dsn, probe)
	if err != nil {
		return 0, err
	}
	if err := stop(); err != nil {
		return 0, err
	}
	start := time.Now()
	if err := a.start(ctx); err != nil {
		return 0, err
	}
	after, err := queryValue(ctx, a.dsn, probe)
	if err == nil && after != before {
		err = fmt.Errorf("%s gave %s before the restart and %s after it", probe, before, after)
	}
	return time.Since(start).Seconds(), err
}

// span is a stretch of time.
type span struct{ start, end time.Time }

// overlapsAny takes spans that are in order and apart.
func (s span) overlapsAny(spans []span) bool {
	i, _ := slices.BinarySearchFunc(spans, s.start, func(other span, t time.Time) int { return other.end.Compare(t) })
	return i < len(spans) && spans[i].start.Before(s.end)
}

// checkpointLatency alternates pauses and checkpoints in one run, so that both groups of writes meet the same machine.
func (l *lab) checkpointLatency(ctx context.Context, dsn string, r *report.Result) error {
	if err := l.warmUp(ctx, dsn); err != nil {
		return err
	}
	// This empties the log, so that its size starts no checkpoint during the short pauses.
	if err := execute(ctx, dsn, "CHECKPOINT"); err != nil {
		return err
	}
	var mu sync.Mutex // guards writes
	var writes, checkpoints []span
	began, finished := make(chan struct{}), make(chan struct{})
	begin := sync.OnceFunc(func() { close(began) })
	options := l.options(writesAlone, 2*l.phase)
	options.Committed = func(start time.Time, latency time.Duration) {
		begin()
		mu.Lock()
		defer mu.Unlock()
		writes = append(writes, span{start, start.Add(latency)})
	}
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		defer begin()
		defer close(finished)
		_, err := mixed.Run(ctx, dsn, options)
		return err
	})
	group.Go(func() error {
		for <-began; ; {
			select {
			case <-finished:
				return nil
			case <-time.After(min(l.phase/2, time.Second)):
			}
			start := time.Now()
			if err := execute(ctx, dsn, "CHECKPOINT"); err != nil {
				return err
			}
			checkpoints = append(checkpoints, span{start, time.Now()})
		}
	})
	if err := group.Wait(); err != nil {
		return err
	}
	latencies := map[bool][]float64{}
	for _, w := range writes {
		overlaps := w.overlapsAny(checkpoints)
		latencies[overlaps] = append(latencies[overlaps], milliseconds(w.end.Sub(w.start)))
	}
	during, between := latencies[true], latencies[false]
	table := report.Table{Columns: []string{"Writes", fmt.Sprintf("During %d checkpoints", len(checkpoints)), "Between them"}}
	table.Add("Transactions", float64(len(during)), float64(len(between)))
	table.Add("Median, ms", report.Median(during), report.Median(between))
	table.Add("p99, ms", report.Percentile(during, 99), report.Percentile(between, 99))
	r.Tables = append(r.Tables, table)
	r.AtMost("Write p99 during checkpoints, against between them", report.Percentile(during, 99)/report.Percentile(between, 99), 2, "x")
	return nil
}

func milliseconds(d time.Duration) float64 { return d.Seconds() * 1000 }
