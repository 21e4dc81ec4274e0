// Package snapshot serves scans from per-column views that commits never disturb.
//
// Triggering a snapshot only logs a timestamp. A column gets a view when a scan first touches it,
// and since every view is made to show exactly that timestamp, views agree across columns and tables
// however late they are made. A scan of a view takes no latch and reads no version. A view that nobody
// reads is rolled to the next timestamp that is asked for, which costs the cells that changed.
//
// Lock order: tableViews.mu, then the table's latch or Manager.mu. A view changes only while it has
// no reader and tableViews.mu is held. Commits touch nothing that its readers see.
package snapshot

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"ankerdb/metrics"
	"ankerdb/mvcc"
)

// longestSharing bounds the age of a snapshot that is kept for later queries.
const longestSharing = 10 * time.Second

// Options configure a Manager.
type Options struct {
	Metrics *metrics.Set
	// ViewsPerColumn and Mappings are budgets. A scan that would pass one is not served.
	ViewsPerColumn, Mappings int
}

// Manager keeps the snapshots and views of one server.
type Manager struct {
	versions *mvcc.Manager
	options  Options
	// mappings is the part of the budget that views have claimed.
	mappings atomic.Int64

	mu        sync.Mutex
	snapshots []*Snapshot // in the order triggered
	tables    map[*mvcc.Table]*tableViews
}

// NewManager returns a manager without snapshots. Its owner calls Sweep now and then.
func NewManager(versions *mvcc.Manager, options Options) *Manager {
	return &Manager{versions: versions, options: options, tables: map[*mvcc.Table]*tableViews{}}
}

// Snapshot is a timestamp at which scans can read. It keeps the versions that views of it may need.
type Snapshot struct {
	manager   *Manager
	at        mvcc.Timestamp
	triggered time.Time
	pin       mvcc.Pin

	// Guarded by Manager.mu.
	users int
	// keepUntil is the last commit up to which the snapshot waits for more users.
	keepUntil mvcc.Timestamp
	kept      bool
}

// Timestamp returns the newest commit that the snapshot shows.
func (s *Snapshot) Timestamp() mvcc.Timestamp { return s.at }

// At returns the snapshot for a timestamp that the caller has pinned. If shareFor is positive,
// the snapshot stays available to Recent for that many commits.
func (m *Manager) At(at mvcc.Timestamp, shareFor int64) *Snapshot {
	m.mu.Lock()
	defer m.mu.Unlock()
	i := slices.IndexFunc(m.snapshots, func(s *Snapshot) bool { return s.at == at })
	if i < 0 {
		s := &Snapshot{manager: m, at: at, triggered: time.Now()}
		m.versions.PinAt(&s.pin, at)
		m.versions.EndInterval()
		m.options.Metrics.SnapshotsTriggered.Inc()
		i, m.snapshots = len(m.snapshots), append(m.snapshots, s)
	}
	s := m.snapshots[i]
	s.users++
	if shareFor > 0 {
		s.kept, s.keepUntil = true, max(s.keepUntil, at+mvcc.Timestamp(shareFor))
	}
	return s
}

// Recent returns the newest snapshot if it lacks at most that many commits and none up to notBefore, or else nil.
func (m *Manager) Recent(commits int64, notBefore mvcc.Timestamp) *Snapshot {
	m.mu.Lock()
	defer m.mu.Unlock()
	if len(m.snapshots) == 0 {
		return nil
	}
	s := m.snapshots[len(m.snapshots)-1]
	if s.at < notBefore || int64(m.versions.Now()-s.at) > commits || time.Since(s.triggered) > longestSharing {
		return nil
	}
	s.users++
	return s
}

// Release ends one use. A snapshot without users is dropped, and with it go the versions that only it needed.
func (s *Snapshot) Release() {
	m := s.manager
	m.mu.Lock()
	defer m.mu.Unlock()
	s.users--
	m.dropObsolete()
}

func (m *Manager) dropObsolete() {
	now := m.versions.Now()
	m.snapshots = slices.DeleteFunc(m.snapshots, func(s *Snapshot) bool {
		if s.users > 0 || s.kept && now <= s.keepUntil && time.Since(s.triggered) <= longestSharing {
			return false
		}
		m.versions.Unpin(&s.pin)
		return true
	})
}

// Age returns how long ago the oldest snapshot was triggered, or 0 if there is none.
func (m *Manager) Age() time.Duration {
	m.mu.Lock()
	defer m.mu.Unlock()
	if len(m.snapshots) == 0 {
		return 0
	}
	return time.Since(m.snapshots[0].triggered)
}
