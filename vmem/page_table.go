package vmem

import (
	"sync/atomic"

	"golang.org/x/sys/unix"
)

// PageTable is a list of frames that it can map side by side into one read-only range.
// The kernel merges each run of consecutive frames into one mapping.
// The range is whole or absent: if the budget or the kernel refuses a mapping, all of it goes.
type PageTable struct {
	// Budget is the number of mappings that the tables which share it may still take.
	Budget *atomic.Int64

	frames        []Frame
	runs, claimed int
	bytes         []byte
}

// Pages returns the range, which is empty unless it is mapped.
func (t *PageTable) Pages() []Page { return asPages(t.bytes) }

// Reset unmaps the range and takes over a new list.
func (t *PageTable) Reset(frames []Frame) {
	t.Unmap()
	t.frames, t.runs = frames, 0
	for slot := range frames {
		t.runs += t.runsStartingAt(slot)
	}
}

func (t *PageTable) runsStartingAt(slot int) int {
	if slot == len(t.frames) || slot > 0 && t.frames[slot] == t.frames[slot-1]+1 {
		return 0
	}
	return 1
}

// Set changes one frame, in the range too if that is mapped.
func (t *PageTable) Set(slot int, frame Frame) {
	t.runs -= t.runsStartingAt(slot) + t.runsStartingAt(slot+1)
	t.frames[slot] = frame
	t.runs += t.runsStartingAt(slot) + t.runsStartingAt(slot+1)
	if t.bytes != nil && (!t.claim(t.runs) || !t.mapRun(slot, slot+1)) {
		t.Unmap()
	}
}

// Map reports whether the range is mapped, after trying to if it is not.
func (t *PageTable) Map() bool {
	if t.bytes != nil {
		return true
	}
	if !t.claim(t.runs) {
		return false
	}
	var err error
	t.bytes, err = reserve(len(t.frames)*PageSize, unix.PROT_NONE)
	ok := err == nil
	for first, end := 0, 1; ok && end <= len(t.frames); end++ {
		if end == len(t.frames) || t.runsStartingAt(end) == 1 {
			ok, first = t.mapRun(first, end), end
		}
	}
	if !ok {
		t.Unmap()
	}
	return ok
}

// mapRun also fills the kernel's page table, so that no reader faults.
func (t *PageTable) mapRun(first, end int) bool {
	target := t.bytes[first*PageSize : end*PageSize]
	if rewire(target, openSlabFile.Load().fd, int64(t.frames[first])*PageSize, unix.PROT_READ) != nil {
		return false
	}
	_ = unix.Madvise(target, unix.MADV_POPULATE_READ) // only a hint
	return true
}

// Unmap gives up the range and keeps the list.
func (t *PageTable) Unmap() {
	if t.bytes != nil {
		unmap(t.bytes)
		t.bytes = nil
	}
	t.claim(0)
}

// claim changes the table's share of the budget.
func (t *PageTable) claim(total int) bool {
	more := int64(total - t.claimed)
	if t.Budget.Add(-more) < 0 && more > 0 {
		t.Budget.Add(more)
		return false
	}
	t.claimed = total
	mappings.Add(more)
	return true
}
