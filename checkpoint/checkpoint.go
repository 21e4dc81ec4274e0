// Package checkpoint writes the state at one commit to a data directory: the server's own, where it lets
// old log files go, or a new one as a backup. It reads a snapshot, so writers go on meanwhile.
package checkpoint

import (
	"sync"
	"sync/atomic"
	"time"

	"ankerdb/metrics"
	"ankerdb/mvcc"
	"ankerdb/wal"
)

const (
	// restFactor is how many times as long as it works a checkpoint rests while commits are arriving.
	restFactor = 9
	// settling is the pause after the cut in which the columns that are being written show themselves.
	settling = time.Millisecond
)

// Checkpointer takes the checkpoints of one data directory.
type Checkpointer struct {
	source  Source
	log     *wal.Log
	metrics *metrics.Set
	// finished is when the last checkpoint ended, as a metrics.Instant.
	finished atomic.Int64

	mu sync.Mutex
	// covered is the last commit in the durable manifest.
	covered mvcc.Timestamp
}

// New returns a checkpointer for a directory whose manifest is the one given.
func New(source Source, log *wal.Log, current *wal.Manifest, set *metrics.Set) *Checkpointer {
	c := &Checkpointer{source: source, log: log, metrics: set, covered: mvcc.Timestamp(current.Timestamp)}
	c.finished.Store(int64(metrics.Now()))
	return c
}

// Age returns the time since the last checkpoint, or since New.
func (c *Checkpointer) Age() time.Duration {
	return time.Duration(int64(metrics.Now()) - c.finished.Load())
}

// Run takes a checkpoint that covers every commit acknowledged so far. If interrupted returns an error, it gives up.
// A failed checkpoint leaves the last one and the log as they were.
func (c *Checkpointer) Run(interrupted func() error) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.source.Versions.Now() > c.covered {
		if err := c.run(interrupted); err != nil {
			c.metrics.CheckpointFailures.Inc()
			return err
		}
		c.metrics.Checkpoints.Inc()
	}
	c.finished.Store(int64(metrics.Now()))
	return c.log.Dir().Failure()
}

func (c *Checkpointer) run(interrupted func() error) error {
	dir := c.log.Dir()
	next, err := c.log.PrepareSwitch()
	if err != nil {
		return err
	}
	var firstLog uint64
	var logged int64
	cut, err := c.source.Versions.Cut(func() (err error) {
		logged = c.log.Size()
		firstLog, err = c.log.Switch(next)
		return err
	})
	if err != nil {
		return err
	}
	defer cut.Release()
	m := manifestOf(cut)
	m.FirstLog = firstLog
	c.evacuateSparseFiles(m)

	time.Sleep(settling)
	w := dir.NewSegmentWriter()
	w.Pace = c.pacer(interrupted)
	if err := c.source.complete(m, cut, w); err != nil {
		w.Discard()
		return err
	}
	// Even a failed write may have replaced the manifest, so the file stays until a later one is durable.
	dir.Hold(w.Number(), m.Timestamp)
	if err := dir.WriteManifest(m); err != nil {
		return err
	}
	for i, t := range cut.Tables {
		t.SetSaved(&m.Tables[i], cut.At)
	}
	c.covered = cut.At
	c.log.Grow(-logged)
	c.metrics.CheckpointBytes.Add(float64(w.Size()))
	return dir.Prune(m, w.Pace)
}

// evacuateSparseFiles gives up the segment files that are mostly outdated, which bounds them to twice the data.
func (c *Checkpointer) evacuateSparseFiles(m *wal.Manifest) {
	live := map[uint64]int64{}
	for i := range m.Tables {
		m.Tables[i].EachExtent(func(e wal.Extent) { live[e.File] += e.Length })
	}
	delete(live, 0)
	for file, bytes := range live {
		// A file that cannot be read is best replaced while its contents are still in memory.
		if size, err := c.log.Dir().SegmentFileSize(file); err != nil || 2*bytes < size {
			delete(live, file)
		}
	}
	forget(m, func(e wal.Extent) bool { return live[e.File] == 0 })
}

// pacer leaves most of the processor and the disk to transactions, if there are any.
func (c *Checkpointer) pacer(interrupted func() error) func() error {
	seen, resumed := c.source.Versions.Now(), time.Now()
	return func() error {
		if now := c.source.Versions.Now(); now != seen {
			seen = now
			time.Sleep(min(restFactor*time.Since(resumed), 20*time.Millisecond))
		}
		resumed = time.Now()
		return interrupted()
	}
}
