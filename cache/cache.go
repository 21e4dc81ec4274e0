// Package cache moves data between memory and the disk, after vmcache: evicted memory keeps its address,
// and a state word for each frame stands in for a page directory, so a hit costs no lookup.
//
// A frame that a checkpoint holds is read back from there. Others go to a swap file, which is no part of the durable
// state: recovery never reads it, so a frame may go there at any time, whatever the log has synced.
//
// Page faults cost far more than reading from the kernel's cache. So once memory is full, most readers of an evicted
// frame copy what they need from its image and leave it evicted. That also keeps one large scan from flushing the cache.
package cache

import (
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"

	"ankerdb/metrics"
	"ankerdb/vmem"
)

const (
	// admission is the fewest reads that it takes on average to bring a frame into a full cache.
	admission = 32
	// batchBytes is how much is written back before the kernel is told to start on it.
	batchBytes = 8 << 20
	// calm is how long after an eviction the cache still counts as full.
	calm = 10 * time.Second
)

// Cache is the frames of one server.
type Cache struct {
	swap     swap
	counters *metrics.CacheCounters
	room     func() int64
	// calmFrom is a metrics.Instant.
	calmFrom atomic.Int64
	// postponed is the bytes of changes that owners keep beside evicted frames.
	postponed atomic.Int64

	mu     sync.Mutex
	frames []*Frame
	hand   int
	// pool may be nil. steps counts the moves of the hand that it has yet to follow.
	pool  Pool
	steps int
}

// New returns a cache that calls create for its swap file when it first evicts.
// room returns how much more may be loaded without evicting, which is negative if something has to go.
func New(create func() (File, error), room func() int64, counters *metrics.CacheCounters) *Cache {
	return &Cache{swap: swap{create: create}, room: room, counters: counters}
}

// Close frees the swap file, after every frame is retired.
func (c *Cache) Close() error { return c.swap.close() }

// Add puts resident contents of about that size under a zero frame, which starts as fixed that many times.
func (c *Cache) Add(f *Frame, contents Contents, size, fixes int) {
	c.reclaim(size)
	f.cache, f.contents = c, contents
	f.dirty.Store(true)
	if f.state.Store(uint64(fixes)); fixes == 0 {
		f.state.Store(marked) // what was loaded in bulk has yet to show that it is wanted
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	f.place, c.frames = len(c.frames), append(c.frames, f)
}

func (c *Cache) remove(f *Frame, wasEvicted bool) {
	if wasEvicted {
		c.counters.EvictedBytes.Sub(float64(f.image.Load().size))
	}
	f.setImage(nil)
	c.mu.Lock()
	defer c.mu.Unlock()
	last := len(c.frames) - 1
	c.frames[f.place] = c.frames[last]
	c.frames[f.place].place = f.place
	c.frames[last], c.frames = nil, c.frames[:last]
}

// IsFull reports whether anything had to be evicted lately.
func (c *Cache) IsFull() bool { return int64(metrics.Now()) < c.calmFrom.Load() }

// admits decides whether to load a frame for a reader of a part. On average, its readers have by then read as much as
// loading does, so loads that turn out useless cost no more than the reads themselves.
func (c *Cache) admits(size, part int) bool {
	return c.room() >= int64(size) || rand.IntN(max(admission, size/max(part, PageSize))) == 0
}

// reclaim makes those who fill memory faster than the background empties it do their own evicting.
func (c *Cache) reclaim(size int) {
	if c.room() < -vmem.Limit()/8 {
		c.Evict(2 * int64(size))
	}
}

func (c *Cache) loaded(size int) {
	vmem.NoteLoaded(size)
	c.counters.Loads.Inc()
	c.counters.EvictedBytes.Sub(float64(size))
}

// Evict frees about that many bytes, or as many as it can, and returns how many. It takes no lock of any frame's owner.
func (c *Cache) Evict(wanted int64) (freed int64) {
	c.calmFrom.Store(int64(metrics.Now()) + int64(calm))
	defer c.swap.startWriting()
	for freed < wanted {
		f, version := c.victim()
		if f == nil {
			return freed + c.drainPool(wanted-freed)
		}
		size, err := c.evict(f, version)
		if err != nil {
			c.counters.Failures.Inc()
			break
		}
		freed += int64(size) + c.turnPool(wanted)
	}
	return freed
}

// victim turns the clock to a frame that has not been used since its last turn, and returns it exclusive under a new version.
func (c *Cache) victim() (_ *Frame, version uint64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for range 2 * len(c.frames) {
		c.hand, c.steps = (c.hand+1)%len(c.frames), c.steps+1
		f := c.frames[c.hand]
		word := f.state.Load()
		switch version = word&^stateMask + nextVersion; word & stateMask {
		case unlocked:
			f.state.CompareAndSwap(word, word|marked)
		case marked:
			if f.state.CompareAndSwap(word, version|exclusive) {
				return f, version
			}
		}
	}
	return nil, 0
}

func (c *Cache) evict(f *Frame, version uint64) (size int, err error) {
	outcome := uint64(unlocked)
	defer func() { f.state.Store(version | outcome) }()
	f.saving.Lock()
	defer f.saving.Unlock()
	if f.dirty.Load() {
		f.setImage(nil)
		err := f.contents.Save(func(parts ...[]byte) (err error) {
			image := f.origin.Load().imageOf(parts)
			if image == nil {
				if image, err = c.swap.write(parts); err == nil {
					c.counters.WrittenBytes.Add(float64(image.size))
				}
			}
			f.setImage(image)
			return err
		})
		if err != nil {
			return 0, err
		}
		f.dirty.Store(false)
	}
	freed, garbage := f.contents.Drop()
	vmem.NoteEvicted(freed, garbage)
	c.counters.Evictions.Inc()
	c.counters.EvictedBytes.Add(float64(f.image.Load().size))
	outcome = evicted
	return freed + garbage, nil
}
