package index

import (
	"math/bits"
	"slices"

	"ankerdb/vmem"
)

const (
	// largeBuckets is the size at which an index leaves the Go heap.
	largeBuckets = 256
	// leastSlabPages is one huge page.
	leastSlabPages = 512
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
}

// take returns zeroed, adjacent pages. It cannot fail, as commits call it: the Go heap is the last resort.
func (m *memory) take(n int) []vmem.Page {
	if len(m.unused) < n {
		m.grow(1 << bits.Len(uint(max(n, m.taken/4, leastSlabPages)-1)))
	}
	if len(m.unused) < n {
		return make([]vmem.Page, n)
	}
	pages := m.unused[:n]
	m.unused, m.taken = m.unused[n:], m.taken+n
	return pages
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
	for _, slab := range m.slabs {
		slab.Release()
	}
	*m = memory{}
}
