// Package engine is an open server's state and the life cycle of its statements: it plans them,
// classifies them as transactional or analytic, runs them in transactions, and carries out DDL.
//
// A Session belongs to one goroutine; only Interrupt may be called from another.
package engine

import (
	"cmp"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"ankerdb/access"
	"ankerdb/cache"
	"ankerdb/catalog"
	"ankerdb/index"
	"ankerdb/metrics"
	"ankerdb/mvcc"
	"ankerdb/snapshot"
	"ankerdb/vmem"
	"ankerdb/wal"
)

const (
	// viewsPerColumn lets a few long queries keep old views while short ones recycle another.
	viewsPerColumn = 3
)

// DefaultKeyIndex is the kind of key index that runs unless Config names the other.
const DefaultKeyIndex = "directory"

// The defaults of the limits in Config.
const (
	DefaultMaxConnections = 1000
	DefaultStallTimeout   = time.Minute
)

// Config configures an Engine.
type Config struct {
	// Homogeneous turns snapshots off: scans read through versions.
	Homogeneous bool
	// SnapshotBackend is "auto" (or empty), "vm_snapshot", "rewire" or "copy".
	SnapshotBackend string
	// KeyIndex is "directory" or "shortcut". Empty means DefaultKeyIndex.
	KeyIndex string
	// DataDir is empty for a server that keeps everything in memory.
	DataDir string
	// Files, if set, stands in for DataDir.
	Files wal.FS
	// CheckpointBytes is the size of log that starts a checkpoint. 0 means the default.
	CheckpointBytes int64
	// Password becomes the first superuser's if that has none, or if ResetPassword is set.
	Password      string
	ResetPassword bool
	// OffersTLS is only shown.
	OffersTLS bool
	// MaxConnections is 0 for the default.
	MaxConnections int
	// MemoryLimit is in bytes, and 0 for none. It covers the whole process, so only one engine at a time may have one.
	MemoryLimit int64
	// SlowQuery, unless 0, is the time from which a statement is logged.
	SlowQuery time.Duration
	// StallTimeout is how long a transaction whose client does nothing may keep others waiting. 0 means the default.
	StallTimeout time.Duration
	Log          zerolog.Logger
	// Metrics may be nil.
	Metrics *metrics.Set
}

// Engine holds all databases.
type Engine struct {
	config    Config
	metrics   *metrics.Set
	backend   vmem.Backend
	versions  *mvcc.Manager
	snapshots *snapshot.Manager
	governor  *vmem.Governor
	// cache is nil unless there is both a memory limit and a data directory.
	cache *cache.Cache
	// storage is nil if all is in memory.
	storage *storage

	objectIDs  atomic.Uint32
	cluster    atomic.Pointer[access.Cluster]
	processIDs atomic.Int32

	mu        sync.Mutex
	databases map[string]*database
	sessions  map[int32]*Session

	followers followers

	stop       chan struct{}
	background sync.WaitGroup
}

// Open starts an engine, recovering its data directory if it has one.
func Open(config Config) (*Engine, error) {
	if config.Files == nil && config.DataDir != "" {
		disk := wal.Disk(config.DataDir)
		if err := disk.Make(); err != nil {
			return nil, fmt.Errorf("cannot use the data directory: %w", err)
		}
		config.Files = disk
	}
	e, err := newEngine(config)
	if err != nil {
		return nil, err
	}
	if config.Files == nil {
		e.govern(nil)
	} else {
		if err := e.openStorage(config.Files); err != nil {
			return nil, errors.Join(err, e.release())
		}
		e.every(time.Second/4, e.checkpointIfDue)
	}
	if e.versions.Now() == 0 {
		txn := e.versions.NewTxn(nil)
		e.defineDatabase(txn, access.FirstName, firstDatabaseID)
		if err := txn.Commit(); err != nil {
			_ = e.Close() // the error at hand says more
			return nil, err
		}
	}
	if err := e.setFirstPassword(); err != nil {
		_ = e.Close() // the error at hand says more
		return nil, err
	}
	for _, db := range e.databaseList() {
		e.dropLeftovers(db)
	}
	e.watch()
	e.enforceLimit()
	e.every(e.versions.ReclaimPeriod(), e.versions.Reclaim)
	e.every(time.Second/2, e.sweep)
	for _, db := range e.databaseList() {
		for _, sub := range db.history.Latest().Subscriptions() {
			e.follow(db, sub.ID)
		}
	}
	return e, nil
}

// newEngine returns an engine without databases or background work.
func newEngine(config Config) (*Engine, error) {
	keyIndex, err := index.ParseMode(cmp.Or(config.KeyIndex, DefaultKeyIndex))
	if err != nil {
		return nil, err
	}
	backend, err := openBackend(config)
	if err != nil {
		return nil, err
	}
	config.MaxConnections, config.StallTimeout = cmp.Or(config.MaxConnections, DefaultMaxConnections), cmp.Or(config.StallTimeout, DefaultStallTimeout)
	config.CheckpointBytes = cmp.Or(config.CheckpointBytes, defaultCheckpointBytes)
	e := &Engine{config: config, metrics: config.Metrics, backend: backend, databases: map[string]*database{}, sessions: map[int32]*Session{}, stop: make(chan struct{})}
	if e.metrics == nil {
		e.metrics = metrics.New()
	}
	e.versions = mvcc.NewManager(mvcc.Options{Backend: backend, Metrics: e.metrics, Homogeneous: config.Homogeneous, KeyIndex: keyIndex})
	// The other half of the mappings is for live columns, query memory and the runtime.
	e.snapshots = snapshot.NewManager(e.versions, snapshot.Options{Metrics: e.metrics, ViewsPerColumn: viewsPerColumn, Mappings: vmem.MappingLimit() / 2})
	e.objectIDs.Store(catalog.FirstID - 1)
	e.followers.all = map[uint32]*follower{}
	e.cluster.Store(access.NewCluster())
	return e, nil
}

func (e *Engine) watch() {
	ifDurable := func(read func(s *storage) float64) func() float64 {
		return func() float64 {
			if e.storage == nil {
				return 0
			}
			return read(e.storage)
		}
	}
	e.metrics.Watch(metrics.Probes{
		SnapshotAge:    func() float64 { return e.snapshots.Age().Seconds() },
		Mappings:       func() float64 { return float64(vmem.Mappings()) },
		Shortcuts:      func() float64 { return float64(index.ShortcutsInSync()) },
		Resident:       func() float64 { return float64(vmem.Resident(e.backend)) },
		MemoryLimit:    func() float64 { return float64(e.config.MemoryLimit) },
		MemoryRefusals: func() float64 { return float64(vmem.Refusals()) },
		Subscriptions:  e.subscriptionMetrics,
		LogSize:        ifDurable(func(s *storage) float64 { return float64(s.log.Size()) }),
		CheckpointAge:  ifDurable(func(s *storage) float64 { return s.checkpoints.Age().Seconds() }),
		LogFailed: func() float64 {
			if e.storageFailure() != nil {
				return 1
			}
			return 0
		},
	})
}

func openBackend(config Config) (vmem.Backend, error) {
	switch config.SnapshotBackend {
	case "copy":
		if surface, err := vmem.OpenSurface(); err == nil {
			return surface, nil
		} else if !errors.Is(err, vmem.ErrNoExmap) {
			config.Log.Warn().Err(err).Msg("columns will not use exmap")
		}
		return vmem.Anonymous{}, nil
	case "rewire":
		return vmem.NewPool()
	case "vm_snapshot":
		return vmem.NewCopyOnWrite()
	case "auto", "":
		if backend, err := vmem.NewCopyOnWrite(); err == nil {
			return backend, nil
		} else if !errors.Is(err, vmem.ErrStockKernel) {
			config.Log.Warn().Err(err).Msg("snapshots will not use vm_snapshot")
		}
		pool, err := vmem.NewPool()
		if err != nil {
			config.Log.Warn().Err(err).Msg("main-memory files are not available; snapshots will be copies")
			return vmem.Anonymous{}, nil
		}
		return pool, nil
	}
	return nil, fmt.Errorf("unknown snapshot back end %q", config.SnapshotBackend)
}

func (e *Engine) every(period time.Duration, work func()) {
	e.background.Go(func() {
		ticker := time.NewTicker(period)
		defer ticker.Stop()
		for {
			select {
			case <-ticker.C:
				e.inBackground(work)
			case <-e.stop:
				return
			}
		}
	})
}

func (e *Engine) sweep() {
	e.endStalledSessions()
	e.snapshots.Sweep()
	vmem.PaceCollector()
	horizon := e.versions.Horizon()
	e.mu.Lock()
	defer e.mu.Unlock()
	for _, db := range e.databases {
		db.history.Forget(horizon)
	}
}

// MaxConnections returns the most sessions that may be open.
func (e *Engine) MaxConnections() int { return e.config.MaxConnections }

// Backend returns the name of the snapshot back end in use.
func (e *Engine) Backend() string { return e.backend.Name() }

// Close makes all commits durable and frees everything. All sessions must be closed.
func (e *Engine) Close() (err error) {
	close(e.stop)
	e.background.Wait()
	if e.storage != nil {
		err = e.closeStorage()
	}
	return errors.Join(err, e.release())
}

func (e *Engine) release() (err error) {
	e.stopGoverning()
	e.snapshots.DropIdleViews()
	if e.versions.Close(); e.cache != nil {
		err = e.cache.Close()
	}
	return errors.Join(err, e.backend.Close())
}
