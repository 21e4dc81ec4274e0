package index

import (
	"math/bits"
	"slices"

	"ankerdb/cache"
	"ankerdb/vmem"
)

const (
	// largeBuckets is the size at which an index leaves the Go heap.
	largeBuckets = 256
)

// memory is all that a large index holds outside the Go heap. It does not refer to its Hash,
// so the collector can release it once the last reader has let go of that.
type memory struct {
	slabs []*vmem.Slab
	// unused is the end of the newest slab, and taken counts the pages before it.
	unused []vmem.Page
	taken  int
	// shortcut is nil in Directory mode, and from when the file refuses a slab.
	shortcut *shortcut
	// cache is nil if nothing may be evicted. Otherwise runs cover the pages that are taken from slabs.
	cache *cache.Cache
	runs  []*run
}

// take returns zeroed, adjacent pages. It cannot fail, as commits call it: the Go heap is the last resort.
func (m *memory) take(n int) []vmem.Page {
	if len(m.unused) < n {
		m.grow(1 << bits.Len(uint(max(n, m.taken/4, runPages)-1)))
	}
	if len(m.unused) < n {
		return make([]vmem.Page, n)
	}
	pages := m.unused[:n]
	m.unused, m.taken = m.unused[n:], m.taken+n
	return pages
}

// enrol starts a run at the first of some pages that were just taken, and returns it fixed. It is nil if they cannot be evicted.
func (m *memory) enrol(pages []vmem.Page) *run {
	if len(m.slabs) == 0 || !m.slabs[len(m.slabs)-1].Holds(&pages[0]) {
		return nil
	}
	slab := m.slabs[len(m.slabs)-1]
	if slab.Claim(pages[:runPages]); m.cache == nil {
		return nil
	}
	r := &run{pages: pages[:runPages], slab: slab, cache: m.cache, shortcut: m.shortcut}
	m.runs = append(m.runs, r)
	enrolledRuns.Add(1)
	m.cache.Add(&r.Frame, r, runBytes, 1)
	return r
}

// takeBucket returns a zeroed page whose run is fixed.
func (m *memory) takeBucket() slot {
	if rest := -m.taken & (runPages - 1); rest > 0 {
		if m.cache == nil {
			return slot{page: &m.take(1)[0]}
		}
		if r := m.runs[len(m.runs)-1]; r.Fix() == nil {
			r.Change()
			return slot{&m.take(1)[0], r}
		}
		m.take(rest) // a new run needs no read
	}
	pages := m.take(1)
	return slot{&pages[0], m.enrol(pages)}
}

func (m *memory) grow(pages int) {
	newSlab := vmem.NewHugeSlab
	if m.shortcut != nil {
		newSlab = vmem.NewFileSlab
	}
	if slab, err := newSlab(pages); err == nil {
		m.slabs, m.unused = append(m.slabs, slab), slab.Pages
	} else if m.shortcut != nil {
		m.dropShortcut()
		m.grow(pages)
	}
}

// frameOf needs a shortcut: while there is one, every bucket is in a file slab.
func (m *memory) frameOf(page *vmem.Page) vmem.Frame {
	for _, slab := range slices.Backward(m.slabs) {
		if frame, ok := slab.FrameOf(page); ok {
			return frame
		}
	}
	panic("index: a shortcut's bucket is outside the file")
}

func (m *memory) dropShortcut() {
	if m.shortcut != nil {
		m.shortcut.release()
		m.shortcut = nil
	}
}

func (m *memory) release() {
	m.dropShortcut()
	for _, r := range m.runs {
		r.Retire()
	}
	enrolledRuns.Add(-int64(len(m.runs)))
	for _, slab := range m.slabs {
		slab.Release()
	}
	*m = memory{}
}
