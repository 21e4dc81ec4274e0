package vmem

import (
	"io"
	"sync/atomic"

	"golang.org/x/sys/unix"
)

// Eviction starts when the memory that is really needed passes evictFrom sixteenths of the limit, and takes it to evictTo.
// That is below the share of NewRows, so data that can be evicted is never refused.
const evictFrom, evictTo Purpose = 12, 11

var (
	// needed is usage less the garbage in it.
	needed atomic.Int64
	// abandoned is what eviction has left to the collector since its last cycle.
	abandoned atomic.Int64
)

// Room returns how much evicted data may come back without pushing other data out. It is negative if some has to go.
func Room() int64 { return evictTo.ceiling() - needed.Load() }

// NoteLoaded keeps the last sample up to date.
func NoteLoaded(bytes int) { needed.Add(int64(bytes)) }

// NoteEvicted does too, given what was freed at once, and what is garbage now.
func NoteEvicted(freed, garbage int) {
	abandoned.Add(int64(garbage))
	needed.Add(-int64(freed + garbage))
}

// Discard frees whole pages of a region. They keep their address, and read as zeros.
func Discard(b []byte) {
	if s := surfaceOf(b); s != nil {
		s.free(b)
	} else if unix.Madvise(b, unix.MADV_REMOVE) != nil { // it is not a file's
		_ = unix.Madvise(b, unix.MADV_DONTNEED) // a failure only leaves the memory in use
	}
}

// Reload reverses Discard with a part of a file. It returns what ReadAt would.
func Reload(b []byte, file io.ReaderAt, offset int64) (int, error) {
	if s := surfaceOf(b); s != nil && s.read(b, file, offset) {
		return len(b), nil
	}
	Populate(b)
	return file.ReadAt(b, offset)
}
