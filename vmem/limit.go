package vmem

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sync/atomic"
	"unsafe"

	"ankerdb/sqlstate"
)

// Purpose is what memory is wanted for. Its value is how far it may take the process, in sixteenths of the limit.
type Purpose int64

// The purposes. Each leaves room for those after it.
const (
	// NewRows is data in slots that no row had before.
	NewRows Purpose = 13
	// ChangedRows is data that replaces other data.
	ChangedRows Purpose = 15
	// Work is all that statements and sessions need for themselves.
	Work Purpose = 16
	// Removal is the work of a statement that only removes data.
	Removal Purpose = 19
)

// Small is the size below which an allocation is not counted ahead, and is left for the next sample to find.
const Small = 16 << 10

var (
	limit, refusals atomic.Int64
	// usage is the last sample plus what has been admitted since. It is 0 without a governor.
	usage atomic.Int64
	// allocating adds up the calls of Allocate that are admitted and not yet done.
	allocating atomic.Int64
	// inherited is the least usage since the governor started. Work gets room above it, even past the limit.
	inherited atomic.Int64
	// removals counts the running statements that only remove data.
	removals atomic.Int64
)

// SetLimit sets the most memory that the process may have resident. A Governor enforces it.
func SetLimit(bytes int64) { limit.Store(bytes) }

// Limit returns that limit.
func Limit() int64 { return cmp.Or(limit.Load(), math.MaxInt64) }

// Refusals counts the times that work has failed for the limit.
func Refusals() int64 { return refusals.Load() }

func (p Purpose) ceiling() int64 {
	sixteenth := min(Limit(), math.MaxInt64/2) / 16
	if p < Work {
		return sixteenth * int64(p)
	}
	return max(sixteenth*int64(p), inherited.Load()+sixteenth*int64(p-NewRows))
}

// Exceeded reports whether the process seems to be past the limit. It is cheap enough for every row.
func Exceeded() bool { return usage.Load() > Limit() }

// BeginRemoval lets Admit use the room of Removal until EndRemoval, since an allocation cannot tell whose it is.
func BeginRemoval() { removals.Add(1) }

// EndRemoval undoes BeginRemoval.
func EndRemoval() { removals.Add(-1) }

// Admit asks for memory that is about to be allocated. It is AdmitFor for callers that do not know their statement.
func Admit(bytes int) error {
	if bytes < Small {
		return nil
	}
	return admitLarge(bytes)
}

// Allocate is Admit for one large piece of the Go heap, which allocate makes. The runtime may hold that up until a
// collection ends, and a sample meanwhile would forget a plain admission and give the same room to others.
func Allocate(bytes int, allocate func()) error {
	if bytes >= Small {
		if err := admitLarge(bytes); err != nil {
			return err
		}
		allocating.Add(int64(bytes))
		defer allocating.Add(-int64(bytes))
	}
	allocate()
	return nil
}

func admitLarge(bytes int) error {
	if removals.Load() > 0 {
		return AdmitFor(Removal, bytes)
	}
	return AdmitFor(Work, bytes)
}

// AdmitFor fails unless there is room for that many bytes after MakeRoom. The caller must hold no table's latch.
func AdmitFor(p Purpose, bytes int) error {
	if Fits(p, bytes) {
		return nil
	}
	if int64(bytes) < p.ceiling() {
		if MakeRoom(p, bytes); p.hasSlack(bytes) && Fits(p, bytes) {
			return nil
		}
	}
	return Refuse(p)
}

// hasSlack reports whether more than just enough is free. Work that went on without would crawl from one relief to the next.
func (p Purpose) hasSlack(bytes int) bool { return usage.Load()+int64(bytes)+Limit()/32 <= p.ceiling() }

// Fits claims room if there is some as things stand. It waits for nothing, so any lock may be held.
func Fits(p Purpose, bytes int) bool {
	g := governor.Load()
	if g == nil || claim(p, int64(bytes)) {
		return true
	}
	g.sample()
	return claim(p, int64(bytes))
}

func claim(p Purpose, bytes int64) bool {
	for {
		used := usage.Load()
		if used+bytes > p.ceiling() {
			return false
		}
		if bytes < Small || usage.CompareAndSwap(used, used+bytes) {
			return true
		}
	}
}

// NoRoom is the error of work that did not fit and has not given up yet.
type NoRoom struct {
	Purpose Purpose
	Bytes   int
}

func (NoRoom) Error() string { return "out of memory" }

// Refuse counts a refusal and returns its error.
func Refuse(p Purpose) error {
	refusals.Add(1)
	err := sqlstate.Errorf(sqlstate.OutOfMemory, "out of memory: the memory limit of %s is reached", FormatSize(Limit()))
	if p < Work {
		return err.WithDetail("Stored data stops growing below the limit, so that queries and deletes have room.").
			WithHint("Remove data, or raise --memory-limit.")
	}
	return err.WithHint("Work on less data at a time, or raise --memory-limit.")
}

// FormatSize writes a size in the largest unit that divides it.
func FormatSize(bytes int64) string {
	units := []string{"B", "KiB", "MiB", "GiB", "TiB"}
	for ; len(units) > 1 && bytes > 0 && bytes%1024 == 0; bytes /= 1024 {
		units = units[1:]
	}
	return fmt.Sprint(bytes, units[0])
}

// Grow makes room in a slice for more elements, if the limit allows it.
func Grow[T any](s []T, more int) ([]T, error) {
	if more <= cap(s)-len(s) {
		return s, nil
	}
	err := Allocate(GrowthOf(s, more), func() { s = slices.Grow(s, more) })
	return s, err
}

// Append is append, if the limit allows it.
func Append[T any](s []T, elements ...T) ([]T, error) {
	s, err := Grow(s, len(elements))
	if err != nil {
		return s, err
	}
	return append(s, elements...), nil
}

// GrowthOf returns about how many bytes append allocates to add that many elements.
func GrowthOf[T any](s []T, more int) int {
	if more <= cap(s)-len(s) {
		return 0
	}
	var element T
	return max(len(s)+more, cap(s)+cap(s)/4) * int(unsafe.Sizeof(element))
}
