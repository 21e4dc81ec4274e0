package main

import (
	"errors"
	"fmt"
	"runtime"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"ankerdb/engine"
)

func init() { experiments["processing"] = processingModes }

// paperSettings give each transaction one thread, and take a snapshot every 10,000 commits.
const paperSettings = "SET anker.workers = 1; SET anker.snapshot_interval = 10000"

// processing is sections 5.3 and 5.4 of the AnKerDB paper. Each configuration adds a column to both figures.
type processing struct {
	scale               float64
	runs, batch         int
	latency, throughput *figure
}

func processingModes(quick bool) ([]*figure, error) {
	columns := []string{
		"homogeneous, serializable", "homogeneous, repeatable read", "heterogeneous, serializable", "heterogeneous, repeatable read",
	}
	p := processing{
		scale: sized(quick, 0.005, 0.25), runs: sized(quick, 1, 5), batch: sized(quick, 2000, 200_000),
		latency:    &figure{name: "processing-latency", title: "Analytic latency under writes", unit: "ms", varied: "transaction", columns: columns},
		throughput: &figure{name: "processing-throughput", title: "Throughput of a batch", unit: "transactions/s", varied: "batch", columns: columns},
	}
	p.latency.method = fmt.Sprintf("TPC-H at scale factor %g, in memory, with one thread for each transaction and a snapshot every "+
		"10,000 commits. A latency is the median of %d runs. A batch is %d transactions, of which a mixed one has %d analytic.",
		p.scale, p.runs, p.batch, 2*len(analytics))
	for _, homogeneous := range []bool{true, false} {
		e, err := engine.Open(engine.Config{Homogeneous: homogeneous})
		if err != nil {
			return nil, err
		}
		keys, err := load(e, p.scale)
		for _, level := range []string{"serializable", "repeatable read"} {
			if err == nil {
				err = p.measure(e, keys, level)
			}
		}
		if err := errors.Join(err, e.Close()); err != nil {
			return nil, err
		}
	}
	return []*figure{p.latency, p.throughput}, nil
}

func (p processing) measure(e *engine.Engine, keys map[string]*tableKeys, level string) error {
	workers := make([]*worker, max(runtime.GOMAXPROCS(0), 2))
	for i := range workers {
		s, err := connect(e)
		if err != nil {
			return err
		}
		defer s.Close()
		workers[i] = &worker{session: s}
		if err := errors.Join(s.run(paperSettings+"; SET default_transaction_isolation = '"+level+"'"), workers[i].prepare(keys)); err != nil {
			return err
		}
	}
	// A first batch pays for the fresh pages, so that no measured one does.
	if _, err := runBatch(workers, p.batch/4, len(analytics)); err != nil {
		return err
	}
	for _, batch := range []struct {
		label    string
		analytic int
	}{{"writes only", 0}, {"mixed", 2 * len(analytics)}} {
		perSecond, err := runBatch(workers, p.batch, batch.analytic)
		if err != nil {
			return err
		}
		p.throughput.add(batch.label, perSecond)
	}
	return p.measureLatency(workers[0], workers[1:])
}

// runBatch has the workers share a queue of writes, with analytic transactions spread evenly between them.
func runBatch(workers []*worker, size, analytic int) (perSecond float64, err error) {
	var next atomic.Int64
	var group errgroup.Group
	start := time.Now()
	for _, w := range workers {
		group.Go(func() (err error) {
			for n := int(next.Add(1)) - 1; n < size && err == nil; n = int(next.Add(1)) - 1 {
				if n*analytic%size < analytic {
					err = w.analyze(n * analytic / size % len(analytics))
				} else {
					err = w.write()
				}
			}
			return err
		})
	}
	err = group.Wait()
	return float64(size) / time.Since(start).Seconds(), err
}

func (p processing) measureLatency(analyst *worker, writers []*worker) (err error) {
	var done atomic.Bool
	var group errgroup.Group
	for _, w := range writers {
		group.Go(func() (err error) {
			for err == nil && !done.Load() {
				err = w.write()
			}
			return err
		})
	}
	for kind, transaction := range analytics {
		elapsed := medianOf(p.runs, func() { err = errors.Join(err, analyst.analyze(kind)) })
		p.latency.add(transaction.name, milliseconds(elapsed))
	}
	done.Store(true)
	return errors.Join(err, group.Wait())
}
