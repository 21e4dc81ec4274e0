package main

import (
	"errors"
	"fmt"
	"runtime"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"ankerdb/bench/report"
	"ankerdb/engine"
)

func init() { experiments["processing"] = processingModes }

// paperSettings give each transaction one thread, and take a snapshot every 10,000 commits.
const paperSettings = "SET anker.workers = 1; SET anker.snapshot_interval = 10000"

// configuration is one column of the figures: a processing mode at an isolation level.
type configuration struct {
	name    string
	workers []*worker
	// samples are by the label of a figure's row.
	samples map[string][]float64
}

var batches = []struct {
	label    string
	analytic int
}{{"writes only", 0}, {"mixed", 2 * len(analytics)}}

// processingModes is sections 5.3 and 5.4 of the AnKerDB paper. The configurations take turns, so that the machine's drift falls on all alike.
func processingModes(quick bool) (_ []*figure, err error) {
	scale, rounds, runs, batch := sized(quick, 0.005, 1), sized(quick, 1, 7), sized(quick, 1, 3), sized(quick, 2000, 200_000)
	var configurations []*configuration
	var columns []string
	for _, mode := range []string{"homogeneous", "heterogeneous"} {
		e, failure := engine.Open(engine.Config{Homogeneous: mode == "homogeneous"})
		if failure != nil {
			return nil, failure
		}
		defer func() { err = errors.Join(err, e.Close()) }()
		keys, err := load(e, scale)
		if err != nil {
			return nil, err
		}
		for _, level := range []string{"serializable", "repeatable read"} {
			c := &configuration{name: mode + ", " + level, samples: map[string][]float64{}}
			defer c.close()
			if err := c.warmUp(e, keys, level, batch); err != nil {
				return nil, err
			}
			configurations, columns = append(configurations, c), append(columns, c.name)
		}
	}
	for range rounds {
		for _, c := range configurations {
			if err := errors.Join(c.measureThroughput(batch), c.measureLatency(runs)); err != nil {
				return nil, err
			}
		}
	}
	latency := &figure{name: "processing-latency", title: "Analytic latency under writes", unit: "ms", varied: "transaction", columns: columns}
	throughput := &figure{name: "processing-throughput", title: "Throughput of a batch", unit: "transactions/s", varied: "batch", columns: columns}
	latency.method = fmt.Sprintf("TPC-H at scale factor %g, in memory, with one thread for each transaction and a snapshot every 10,000 commits. "+
		"The configurations take turns, and each figure is the median of %d. A batch is %d transactions, of which a mixed one has %d analytic.",
		scale, rounds, batch, 2*len(analytics))
	for _, c := range configurations {
		for _, transaction := range analytics {
			latency.add(transaction.name, report.Median(c.samples[transaction.name]))
		}
		for _, b := range batches {
			throughput.add(b.label, report.Median(c.samples[b.label]))
		}
	}
	return []*figure{latency, throughput}, nil
}

// warmUp connects the workers. Their first batch pays for the fresh pages, so that no measured one does.
func (c *configuration) warmUp(e *engine.Engine, keys map[string]*tableKeys, level string, batch int) error {
	for range max(runtime.GOMAXPROCS(0), 2) {
		s, err := connect(e)
		if err != nil {
			return err
		}
		w := &worker{session: s}
		c.workers = append(c.workers, w)
		if err := errors.Join(s.run(paperSettings+"; SET default_transaction_isolation = '"+level+"'"), w.prepare(keys)); err != nil {
			return err
		}
	}
	_, err := runBatch(c.workers, batch, len(analytics))
	return err
}

func (c *configuration) close() {
	for _, w := range c.workers {
		w.Close()
	}
}

func (c *configuration) measureThroughput(size int) error {
	for _, b := range batches {
		perSecond, err := runBatch(c.workers, size, b.analytic)
		if err != nil {
			return err
		}
		c.samples[b.label] = append(c.samples[b.label], perSecond)
	}
	return nil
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

// measureLatency times the first worker's analytic transactions while the others write.
func (c *configuration) measureLatency(runs int) (err error) {
	var done atomic.Bool
	var group errgroup.Group
	for _, w := range c.workers[1:] {
		group.Go(func() (err error) {
			for err == nil && !done.Load() {
				err = w.write()
			}
			return err
		})
	}
	for kind, transaction := range analytics {
		elapsed := medianOf(runs, func() { err = errors.Join(err, c.workers[0].analyze(kind)) })
		c.samples[transaction.name] = append(c.samples[transaction.name], milliseconds(elapsed))
	}
	done.Store(true)
	return errors.Join(err, group.Wait())
}
