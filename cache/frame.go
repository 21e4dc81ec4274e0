package cache

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// A frame's state word is a version above one of these, or above the number of its sharers.
const (
	unlocked  = 0
	marked    = stateMask - 3 // unlocked, and not used since the clock last passed
	exclusive = stateMask - 2 // being loaded or evicted
	evicted   = stateMask - 1
	retired   = stateMask

	stateMask   = 1<<20 - 1
	nextVersion = stateMask + 1
)

// Contents is the memory that a frame stands for. Its methods are called while the frame is exclusive.
type Contents interface {
	// Save passes all its bytes to write, in parts of which only the last may end within a page.
	Save(write func(parts ...[]byte) error) error
	// Drop frees the memory. It returns how much it freed at once, and how much it left to the garbage collector.
	Drop() (freed, garbage int)
	// Load reverses Drop. After an error it must hold no memory.
	Load(saved *Image) error
}

// Frame is one unit of eviction, of any size. Its owner keeps changes of the contents apart from reads of them.
// The frame only keeps loading and eviction apart from both.
type Frame struct {
	state atomic.Uint64
	// dirty tells that image is missing or outdated.
	dirty atomic.Bool
	image atomic.Pointer[Image]
	// origin is nil unless a checkpoint may hold the contents as they are.
	origin atomic.Pointer[Origin]
	// saving keeps eviction and SetOrigin apart.
	saving   sync.Mutex
	cache    *Cache
	contents Contents
	// place is the index in Cache.frames, whose lock guards it.
	place int
}

// Peek starts an optimistic read, which writes to no shared memory unless the clock has passed.
// It reports false if the contents are not there.
func (f *Frame) Peek() (version uint64, resident bool) {
	word := f.state.Load()
	if word&stateMask == marked {
		f.state.CompareAndSwap(word, word&^stateMask)
	}
	return word &^ stateMask, word&stateMask <= marked
}

// Unchanged reports whether what was read since Peek is valid. Eviction raises the version before it drops anything.
func (f *Frame) Unchanged(version uint64) bool { return f.state.Load()&^stateMask == version }

// IsEvicted reports whether the contents were out of memory a moment ago.
func (f *Frame) IsEvicted() bool { return f.state.Load()&stateMask == evicted }

// Fix keeps the contents in memory until Unfix, and loads them if need be.
func (f *Frame) Fix() error {
	_, err := f.fix(func(*Image) bool { return true })
	return err
}

// FixOrImage is Fix for a reader of about that many bytes. While the cache is full it mostly leaves an evicted frame so, and
// returns its image to read from, which is valid until the contents next change. Then the frame is not fixed.
// It does the same if loading fails, since the reader's own pages may be sound.
func (f *Frame) FixOrImage(wanted int) *Image {
	image, _ := f.fix(func(image *Image) bool { return f.cache.admits(image.size, wanted) })
	if image != nil {
		f.cache.counters.Bypasses.Inc()
	}
	return image
}

// fix returns the image if the frame stays evicted.
func (f *Frame) fix(loads func(*Image) bool) (*Image, error) {
	for tries := 0; ; tries++ {
		word := f.state.Load()
		switch version := word &^ stateMask; word & stateMask {
		case exclusive:
			pause(tries)
		case retired:
			panic("cache: a retired frame is in use")
		case marked:
			f.state.CompareAndSwap(word, version)
		case evicted:
			image := f.image.Load()
			if !loads(image) {
				return image, nil
			}
			f.cache.reclaim(image.size)
			if f.state.CompareAndSwap(word, version|exclusive) {
				if err := f.load(version, image); err != nil {
					return image, err
				}
				return nil, nil
			}
		default:
			if f.state.CompareAndSwap(word, word+1) {
				f.cache.counters.Hits.Inc()
				return nil, nil
			}
		}
	}
}

func (f *Frame) load(version uint64, image *Image) error {
	outcome := uint64(evicted)
	defer func() { f.state.Store(version | outcome) }()
	if err := f.contents.Load(image); err != nil {
		return err
	}
	f.cache.loaded(image.size)
	outcome = unlocked + 1
	return nil
}

// Unfix undoes Fix.
func (f *Frame) Unfix() { f.state.Add(^uint64(0)) }

// Change announces a change to the contents of a fixed frame.
func (f *Frame) Change() {
	if !f.dirty.Load() {
		f.dirty.Store(true)
	}
	if f.origin.Load() != nil {
		f.origin.Store(nil)
	}
}

// Retire takes the frame out of the cache, even if it is fixed. Its contents are the owner's to free.
func (f *Frame) Retire() {
	for tries := 0; ; tries++ {
		if word := f.state.Load(); word&stateMask != exclusive && f.state.CompareAndSwap(word, word|retired) {
			f.cache.remove(f, word&stateMask == evicted)
			return
		}
		pause(tries)
	}
}

// pause waits for a frame's I/O, which mostly is a copy from or to the kernel's cache.
func pause(tries int) {
	if tries < 8 {
		runtime.Gosched()
	} else {
		time.Sleep(50 * time.Microsecond)
	}
}
