package index

import (
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"ankerdb/vmem"
)

// Mode says how a large index finds its buckets.
type Mode uint8

const (
	// Directory follows a pointer to a bucket in huge pages.
	Directory Mode = iota
	// Shortcut is Shortcut-EH (Schuhknecht, CIDR 2024): it mirrors the directory in the page table.
	Shortcut
)

// ParseMode returns the mode called "directory" or "shortcut".
func ParseMode(name string) (Mode, error) {
	mode, ok := map[string]Mode{"directory": Directory, "shortcut": Shortcut}[name]
	if !ok {
		return mode, fmt.Errorf("unknown key index %q", name)
	}
	return mode, nil
}

const (
	// maxFanIn bounds the average number of slots for each bucket. Past it, a shortcut thrashes the TLB.
	maxFanIn = 8
	// mapperDelay lets requests gather, so that a doubling can cancel the splits before it.
	mapperDelay = 25 * time.Millisecond
	// retryDelay is how often a shortcut that was denied its mappings asks again.
	retryDelay = time.Second
)

var (
	// mappingBudget is half of the quarter that views and columns leave.
	mappingBudget = sync.OnceValue(func() *atomic.Int64 {
		var budget atomic.Int64
		budget.Store(int64(vmem.MappingLimit() / 8))
		return &budget
	})
	shortcutsInSync atomic.Int64
)

// ShortcutsInSync returns the number of indexes in the process whose lookups now take the shortcut.
func ShortcutsInSync() int { return int(shortcutsInSync.Load()) }

// shortcut is a range whose i-th page is the bucket of the directory's i-th slot. A background mapper
// replays the directory's changes on it.
//
// Lookups use the range only while the two versions are equal, and the mapper changes it only while they
// differ. They come to differ only in Insert, which the owner keeps apart from lookups. So no lookup
// is in the range while it changes. Eviction also makes them differ, for good, but stops the mapper.
type shortcut struct {
	// version is the directory's. The owner writes it, holding queueMu.
	version uint64
	// mappedVersion is the last version that was completely mapped and populated, as pages.
	mappedVersion atomic.Uint64
	pages         []vmem.Page

	// mapperMu guards table, and is taken before queueMu.
	mapperMu sync.Mutex
	table    vmem.PageTable

	queueMu  sync.Mutex
	queue    requests
	timer    *time.Timer
	released bool
}

// requests are the changes that the mapper has yet to see: a new directory, if any, and then splits.
type requests struct {
	directory []vmem.Frame
	splits    []split
	// worthwhile tells whether the fan-in after them is low enough.
	worthwhile bool
}

// split points a span of slots at a new bucket.
type split struct {
	first, span int
	frame       vmem.Frame
}

func newShortcut() *shortcut {
	s := &shortcut{table: vmem.PageTable{Budget: mappingBudget()}}
	s.version = 1 // nothing is mapped yet
	s.timer = time.AfterFunc(retryDelay, s.catchUp)
	return s
}

func (s *shortcut) inSync() bool { return s.mappedVersion.Load() == s.version }

// outdate starts a new version. It needs queueMu.
func (s *shortcut) outdate() {
	if s.inSync() {
		shortcutsInSync.Add(-1)
	}
	s.version++
}

// request queues a new directory, which cancels all earlier requests, or else a split.
func (s *shortcut) request(directory []vmem.Frame, change split, worthwhile bool) {
	s.queueMu.Lock()
	defer s.queueMu.Unlock()
	s.outdate()
	if s.queue.directory == nil && s.queue.splits == nil {
		s.timer.Reset(mapperDelay)
	}
	if directory != nil {
		s.queue = requests{directory: directory}
	} else {
		s.queue.splits = append(s.queue.splits, change)
	}
	s.queue.worthwhile = worthwhile
}

// catchUp is the mapper.
func (s *shortcut) catchUp() {
	s.mapperMu.Lock()
	defer s.mapperMu.Unlock()
	s.queueMu.Lock()
	work, version, idle := s.queue, s.version, s.released || s.inSync()
	s.queue = requests{worthwhile: work.worthwhile}
	s.queueMu.Unlock()
	if idle {
		return
	}
	if work.directory != nil {
		s.table.Reset(work.directory)
	}
	for _, change := range work.splits {
		for slot := change.first; slot < change.first+change.span; slot++ {
			s.table.Set(slot, change.frame)
		}
	}
	if !work.worthwhile {
		s.table.Unmap()
		return
	}
	mapped := s.table.Map()

	s.queueMu.Lock()
	defer s.queueMu.Unlock()
	switch {
	case version != s.version: // the newer request has set the timer
	case mapped:
		s.pages = s.table.Pages()
		s.mappedVersion.Store(version)
		shortcutsInSync.Add(1)
	default:
		s.timer.Reset(retryDelay)
	}
}

// abandon comes before a bucket is evicted, since the mapper would fault its page back in. The range stays, as lookups may be in it.
func (s *shortcut) abandon() {
	s.mapperMu.Lock()
	defer s.mapperMu.Unlock()
	s.queueMu.Lock()
	defer s.queueMu.Unlock()
	if s.inSync() {
		shortcutsInSync.Add(-1)
	}
	s.mappedVersion.Store(0)
	s.released = true
}

func (s *shortcut) release() {
	s.mapperMu.Lock()
	defer s.mapperMu.Unlock()
	s.queueMu.Lock()
	defer s.queueMu.Unlock()
	s.outdate()
	s.timer.Stop()
	s.released, s.pages = true, nil
	s.table.Reset(nil)
}

func (h *Hash) hasLowFanIn() bool { return len(h.directory) <= maxFanIn*h.buckets }

// mirrorDirectory asks for a new shortcut, if the index keeps one.
func (h *Hash) mirrorDirectory() {
	if s := h.shortcut(); s != nil {
		frames := make([]vmem.Frame, len(h.directory))
		for i, at := range h.directory {
			frames[i] = h.memory.frameOf(at.page)
		}
		s.request(frames, split{}, h.hasLowFanIn())
	}
}

// mirrorSplit asks for a span of slots to be mapped again, if the index keeps a shortcut.
func (h *Hash) mirrorSplit(first, span int) {
	if s := h.shortcut(); s != nil {
		s.request(nil, split{first, span, h.memory.frameOf(h.directory[first].page)}, h.hasLowFanIn())
	}
}

func (h *Hash) shortcut() *shortcut {
	if h.memory == nil {
		return nil
	}
	return h.memory.shortcut
}

// AwaitShortcut returns once the mapper has seen every change, and reports whether lookups now take
// the shortcut. For locking it counts as a lookup.
func (h *Hash) AwaitShortcut() bool {
	defer runtime.KeepAlive(h)
	s := h.shortcut()
	if s == nil {
		return false
	}
	s.catchUp()
	return s.inSync()
}
