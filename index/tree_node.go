package index

import (
	"bytes"
	"encoding/binary"
	"slices"
	"sync"
	"sync/atomic"

	"ankerdb/cache"
)

const (
	treePageSize = cache.PageSize
	// heapEnd leaves room for the trailer of an evicted page.
	heapEnd = treePageSize - 10
	// MaxEntry is the longest entry of a Tree.
	MaxEntry = 256
	// A slot is an entry's offset and length, two bytes each, and in a leaf how often it was inserted, in four.
	slotSize = 8
)

// node is one page of a Tree: sorted slots from the front, and their entries from the back.
// In an inner node, entry i is the least that children[i+1] may hold.
type node struct {
	latch sync.RWMutex
	// referenced tells that the node was used since the clock last passed.
	referenced atomic.Bool
	// dirty tells that the page in the file is missing or outdated.
	dirty    bool
	children []reference // nil for a leaf
	count    int
	// heap is where the entries start, and used their size without the gaps that removals left.
	heap, used int
	// page is nil once the node is evicted or removed.
	page *[treePageSize]byte

	storage *storage
	// parent changes under the latches of both the old one and the new.
	parent atomic.Pointer[node]
	// frame is the page's place in the pool, or noFrame.
	frame int32
	saved cache.PageID
}

func (n *node) entry(i int) []byte {
	slot := n.page[i*slotSize:]
	return n.page[binary.LittleEndian.Uint16(slot):][:binary.LittleEndian.Uint16(slot[2:])]
}

func (n *node) times(i int) uint32 { return binary.LittleEndian.Uint32(n.page[i*slotSize+4:]) }

func (n *node) setTimes(i int, times uint32) {
	binary.LittleEndian.PutUint32(n.page[i*slotSize+4:], times)
	n.dirty = true
}

func (n *node) size() int    { return n.count*slotSize + n.used }
func (n *node) isFull() bool { return n.size()+slotSize+MaxEntry > heapEnd }

func (n *node) isEmpty() bool { return n.count == 0 && len(n.children) == 0 }

// search returns the place of the first entry that is not less than the one given.
func (n *node) search(entry []byte) (place int, found bool) {
	low, high := 0, n.count
	for low < high {
		if middle := (low + high) / 2; bytes.Compare(n.entry(middle), entry) < 0 {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low, low < n.count && bytes.Equal(n.entry(low), entry)
}

// childFor returns which child holds the entry.
func (n *node) childFor(entry []byte) int {
	place, found := n.search(entry)
	if found {
		place++
	}
	return place
}

// insert adds an entry for which there is room, perhaps only once the gaps are closed.
func (n *node) insert(place int, entry []byte, times uint32) {
	if n.heap-len(entry) < (n.count+1)*slotSize {
		page := *n.page
		old := node{count: n.count, page: &page}
		n.count, n.heap, n.used = 0, heapEnd, 0
		n.appendFrom(&old, 0, old.count)
	}
	n.heap, n.used = n.heap-len(entry), n.used+len(entry)
	copy(n.page[n.heap:], entry)
	slot := n.page[place*slotSize:]
	copy(slot[slotSize:], n.page[place*slotSize:n.count*slotSize])
	binary.LittleEndian.PutUint16(slot, uint16(n.heap))
	binary.LittleEndian.PutUint16(slot[2:], uint16(len(entry)))
	n.setTimes(place, times)
	n.count++
}

func (n *node) appendFrom(source *node, from, to int) {
	for i := from; i < to; i++ {
		n.insert(n.count, source.entry(i), source.times(i))
	}
}

func (n *node) remove(place int) {
	n.used -= len(n.entry(place))
	copy(n.page[place*slotSize:], n.page[(place+1)*slotSize:n.count*slotSize])
	n.count, n.dirty = n.count-1, true
}

// splitChild moves the upper part of a full, latched child into a new one. If the entry to come goes
// at the child's end, the upper part is one entry, so that ascending inserts leave full pages.
func (n *node) splitChild(place int, child *node, coming []byte) {
	upper := n.storage.newNode(n)
	defer upper.latch.Unlock()
	cut := child.count - 1
	if bytes.Compare(coming, child.entry(cut)) <= 0 {
		cut = 0
		for size := 0; 2*size < child.size(); cut++ {
			size += slotSize + len(child.entry(cut))
		}
	}
	n.insert(place, child.entry(cut), 0)
	n.children = slices.Insert(n.children, place+1, reference{})
	n.children[place+1].node.Store(upper)
	if child.children == nil {
		upper.appendFrom(child, cut, child.count)
	} else {
		upper.appendFrom(child, cut+1, child.count)
		upper.children, child.children = slices.Clone(child.children[cut+1:]), slices.Delete(child.children, cut+1, len(child.children))
		upper.adopt()
	}
	for child.count > cut {
		child.remove(child.count - 1)
	}
}

// deepen moves all of a root into its only child.
func (n *node) deepen() {
	lower := n.storage.newNode(n)
	defer lower.latch.Unlock()
	lower.children, lower.count, lower.heap, lower.used, *lower.page = n.children, n.count, n.heap, n.used, *n.page
	lower.adopt()
	n.children, n.count, n.heap, n.used = make([]reference, 1), 0, heapEnd, 0
	n.children[0].node.Store(lower)
}

// removeChild ends a latched child.
func (n *node) removeChild(place int, child *node) {
	if child.vacate(); child.saved != 0 {
		n.storage.file.Free(child.saved)
	}
	n.dirty = true
	if n.children = slices.Delete(n.children, place, place+1); n.count > 0 {
		n.remove(max(place-1, 0))
	}
}
