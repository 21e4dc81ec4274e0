// Package metrics names everything that the server exports to Prometheus.
// Names and labels are part of the public surface: they are added, never changed.
package metrics

import (
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

// Set is one server's metrics. Labelled children are resolved here, off the hot paths.
type Set struct {
	Registry *prometheus.Registry

	Connections                prometheus.Gauge
	LoginFailures, SlowQueries prometheus.Counter
	Retries                    prometheus.Counter
	Commits                    prometheus.Counter
	Refreshes                  prometheus.Counter
	Aborts                     struct{ Serialization, Deadlock, Constraint, Cancel, Error, Rollback prometheus.Counter }
	Latency                    struct{ Parse, Plan, OLTP, OLAP, Snapshot, LockWait, Commit Timer }

	SnapshotsTriggered                                 prometheus.Counter
	SnapshotsMade, SnapshotsRecycled, SnapshotsDropped prometheus.Counter
	SnapshotFallbacks                                  prometheus.Counter
	SegmentsCopied                                     prometheus.Counter
	Scans                                              struct{ Rewired, Copied, CopyOnWrite, Versions prometheus.Counter }

	Views, VersionBytes prometheus.Gauge

	Spills       struct{ Sort, Aggregate, SetOperation, Join prometheus.Counter }
	SpilledBytes prometheus.Counter

	LogSync                         Timer
	Checkpoints, CheckpointFailures prometheus.Counter
	CheckpointBytes                 prometheus.Counter
	RecoveryTime                    prometheus.Gauge

	Cache CacheCounters
}

// CacheCounters are the metrics of eviction.
type CacheCounters struct {
	Hits, Loads, Bypasses prometheus.Counter
	Evictions, Failures   prometheus.Counter
	WrittenBytes          prometheus.Counter
	EvictedBytes          prometheus.Gauge
}

// Timer is a histogram of durations.
type Timer struct{ observer prometheus.Observer }

// Instant is a reading of the monotonic clock, which costs half as much as time.Now.
type Instant time.Duration

var origin = time.Now()

// Now reads the monotonic clock.
func Now() Instant { return Instant(time.Since(origin)) }

// Since records the time that has passed since start.
func (t Timer) Since(start Instant) { t.observer.Observe(time.Duration(Now() - start).Seconds()) }

// New registers the metrics in a new registry.
func New() *Set {
	s := &Set{Registry: prometheus.NewRegistry()}
	s.Registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))

	s.Connections = s.gauge("anker_connections", "Open client connections.")
	s.LoginFailures = s.counter("anker_login_failures_total", "Log-ins that failed for their role or password.")
	s.SlowQueries = s.counter("anker_slow_queries_total", "Statements that the slow-query log has shown.")
	s.Retries = s.counter("anker_retries_total", "Implicit transactions that the server ran again by itself.")
	s.Commits = s.counter("anker_commits_total", "Committed transactions, read-only ones included.")
	s.Refreshes = s.counter("anker_timestamp_refreshes_total", "Times that a transaction moved its timestamp forward instead of aborting.")
	abort := s.counters("anker_aborts_total", "Aborted transactions.", "cause")
	a := &s.Aborts
	a.Serialization, a.Deadlock, a.Constraint = abort("serialization"), abort("deadlock"), abort("constraint")
	a.Cancel, a.Error, a.Rollback = abort("cancel"), abort("error"), abort("rollback")

	latency := promauto.With(s.Registry).NewHistogramVec(prometheus.HistogramOpts{
		Name: "anker_latency_seconds", Help: "Time spent in each component.", Buckets: prometheus.ExponentialBuckets(1e-6, 4, 14),
	}, []string{"component"})
	timer := func(component string) Timer { return Timer{latency.WithLabelValues(component)} }
	l := &s.Latency
	l.Parse, l.Plan, l.OLTP, l.OLAP = timer("parse"), timer("plan"), timer("oltp"), timer("olap")
	l.Snapshot, l.LockWait, l.Commit = timer("snapshot"), timer("lock_wait"), timer("commit")

	s.SnapshotsTriggered = s.counter("anker_snapshots_triggered_total", "Snapshot timestamps logged.")
	s.SnapshotsMade = s.counter("anker_snapshots_made_total", "Column views made anew.")
	s.SnapshotsRecycled = s.counter("anker_snapshots_recycled_total", "Column views rolled to another timestamp.")
	s.SnapshotsDropped = s.counter("anker_snapshots_dropped_total", "Column views given back to the pool.")
	s.SnapshotFallbacks = s.counter("anker_snapshot_fallbacks_total", "Scans that read through versions because a budget for views was used up.")
	s.SegmentsCopied = s.counter("anker_segments_copied_total", "Whole segments copied for views.")
	scans := s.counters("anker_scans_total", "Table scans, by where they read.", "source")
	s.Scans.Rewired, s.Scans.Copied, s.Scans.Versions = scans("rewire"), scans("copy"), scans("versions")
	s.Scans.CopyOnWrite = scans("vm_snapshot")
	s.Views = s.gauge("anker_snapshot_views", "Column views that exist now.")
	s.VersionBytes = s.gauge("anker_version_bytes", "Memory held by old versions and the heads of their chains.")

	spills := s.counters("anker_spills_total", "Operators that passed their share of memory and went on with temporary files.", "operator")
	s.Spills.Sort, s.Spills.Aggregate, s.Spills.SetOperation, s.Spills.Join = spills("sort"), spills("aggregate"), spills("set_operation"), spills("join")
	s.SpilledBytes = s.counter("anker_spilled_bytes_total", "Bytes written to the temporary files of queries.")

	s.LogSync = Timer{promauto.With(s.Registry).NewHistogram(prometheus.HistogramOpts{
		Name: "anker_log_sync_seconds", Help: "Time to write and sync one group of commits.", Buckets: prometheus.ExponentialBuckets(25e-6, 2, 16),
	})}
	s.Checkpoints = s.counter("anker_checkpoints_total", "Completed checkpoints.")
	s.CheckpointFailures = s.counter("anker_checkpoint_failures_total", "Checkpoints that failed.")
	s.CheckpointBytes = s.counter("anker_checkpoint_written_bytes_total", "Segments written by checkpoints.")
	s.RecoveryTime = s.gauge("anker_recovery_seconds", "Time that recovery took at the start.")

	access, c := s.counters("anker_cache_accesses_total", "Uses of evictable segments, apart from lookups that found theirs in memory.", "outcome"), &s.Cache
	c.Hits, c.Loads, c.Bypasses = access("hit"), access("load"), access("bypass")
	c.Evictions = s.counter("anker_cache_evictions_total", "Segments that were moved out of memory.")
	c.WrittenBytes = s.counter("anker_cache_written_bytes_total", "Data written to the swap file.")
	c.Failures = s.counter("anker_cache_failures_total", "Failed reads and writes of evicted data.")
	c.EvictedBytes = s.gauge("anker_cache_evicted_bytes", "Data that is only on disk now.")
	return s
}

// Probes are the gauges that are read when the metrics are scraped.
type Probes struct {
	SnapshotAge, Mappings, Resident   func() float64
	LogSize, CheckpointAge, LogFailed func() float64
	MemoryLimit, MemoryRefusals       func() float64
	Shortcuts                         func() float64
	Subscriptions                     func() []Subscription
}

// Watch registers the probes.
func (s *Set) Watch(p Probes) {
	watch := func(name, help string, read func() float64) {
		promauto.With(s.Registry).NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, read)
	}
	watch("anker_snapshot_age_seconds", "Age of the oldest snapshot in use.", p.SnapshotAge)
	watch("anker_mappings", "Memory mappings held for columns, views, indexes and queries.", p.Mappings)
	watch("anker_index_shortcuts", "Key indexes whose shortcut directory is in sync and serves lookups.", p.Shortcuts)
	watch("anker_resident_bytes", "Anonymous resident memory plus the main-memory file.", p.Resident)
	watch("anker_memory_limit_bytes", "The limit on resident memory, or 0 if there is none.", p.MemoryLimit)
	promauto.With(s.Registry).NewCounterFunc(prometheus.CounterOpts{Name: "anker_memory_refusals_total", Help: "Times that work was refused for the memory limit."}, p.MemoryRefusals)
	watch("anker_log_bytes", "Log that recovery would have to replay.", p.LogSize)
	watch("anker_checkpoint_age_seconds", "Time since the last checkpoint, or since the start if there has been none.", p.CheckpointAge)
	watch("anker_log_failed", "1 if a failed write or sync has stopped all commits.", p.LogFailed)
	if p.Subscriptions != nil {
		s.Registry.MustRegister(subscriptionCollector(p.Subscriptions))
	}
}

func (s *Set) counter(name, help string) prometheus.Counter {
	return promauto.With(s.Registry).NewCounter(prometheus.CounterOpts{Name: name, Help: help})
}

func (s *Set) gauge(name, help string) prometheus.Gauge {
	return promauto.With(s.Registry).NewGauge(prometheus.GaugeOpts{Name: name, Help: help})
}

func (s *Set) counters(name, help, label string) func(value string) prometheus.Counter {
	family := promauto.With(s.Registry).NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, []string{label})
	return func(value string) prometheus.Counter { return family.WithLabelValues(value) }
}
