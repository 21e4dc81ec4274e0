package cache

import "ankerdb/vmem"

// postponedShare is the reciprocal of the share of the memory limit that postponed changes may take.
const postponedShare = 16

// These serve owners whose frames are large, and who mostly touch one page of them.

// Room returns how much more may be loaded without evicting. It is negative if something has to go.
func (c *Cache) Room() int64 { return c.room() }

// MayPostpone reports whether an owner should keep a small change beside an image, and leave the frame evicted.
// An image in a checkpoint does not qualify, since the change would keep that file from being removed.
func (c *Cache) MayPostpone(image *Image) bool {
	return image.loan == nil && c.room() < int64(image.size) && c.postponed.Load() <= vmem.Limit()/postponedShare
}

// Postpone counts bytes of such changes, or with a negative number takes them back.
func (c *Cache) Postpone(bytes int) { c.postponed.Add(int64(bytes)) }

// FixResident is Fix if that takes no I/O and no waiting. Otherwise it reports false.
func (f *Frame) FixResident() bool {
	for {
		word := f.state.Load()
		fixed := word + 1
		if state := word & stateMask; state > marked {
			return false
		} else if state == marked {
			fixed -= marked
		}
		if f.state.CompareAndSwap(word, fixed) {
			return true
		}
	}
}

// Bypass returns the image of an evicted frame, which is valid until the contents next change, or nil if they are in memory.
func (f *Frame) Bypass() *Image {
	for tries := 0; ; tries++ {
		switch f.state.Load() & stateMask {
		case exclusive:
			pause(tries)
		case evicted:
			f.cache.counters.Bypasses.Inc()
			return f.image.Load()
		default:
			return nil
		}
	}
}
