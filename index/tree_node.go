package index

import (
	"bytes"
	"encoding/binary"
	"slices"
	"sync"
)

const (
	treePageSize = 4096
	// MaxEntry is the longest entry of a Tree.
	MaxEntry = 256
	// A slot is an entry's offset and length, two bytes each, and in a leaf how often it was inserted, in four.
	slotSize = 8
)

// node is one page of a Tree: sorted slots from the front, and their entries from the back.
// In an inner node, entry i is the least that children[i+1] may hold.
type node struct {
	latch    sync.RWMutex
	children []*node // nil for a leaf
	count    int
	// heap is where the entries start, and used their size without the gaps that removals left.
	heap, used int
	page       *[treePageSize]byte
}

func newNode() *node { return &node{heap: treePageSize, page: new([treePageSize]byte)} }

func (n *node) entry(i int) []byte {
	slot := n.page[i*slotSize:]
	return n.page[binary.LittleEndian.Uint16(slot):][:binary.LittleEndian.Uint16(slot[2:])]
}

func (n *node) times(i int) uint32 { return binary.LittleEndian.Uint32(n.page[i*slotSize+4:]) }

func (n *node) setTimes(i int, times uint32) {
	binary.LittleEndian.PutUint32(n.page[i*slotSize+4:], times)
}

func (n *node) size() int    { return n.count*slotSize + n.used }
func (n *node) isFull() bool { return n.size()+slotSize+MaxEntry > treePageSize }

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
		n.count, n.heap, n.used = 0, treePageSize, 0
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
	n.count--
}

// splitChild moves the upper part of a full child into a new one. If the entry to come goes
// at the child's end, the upper part is one entry, so that ascending inserts leave full pages.
func (n *node) splitChild(place int, coming []byte) {
	child, upper := n.children[place], newNode()
	cut := child.count - 1
	if bytes.Compare(coming, child.entry(cut)) <= 0 {
		cut = 0
		for size := 0; 2*size < child.size(); cut++ {
			size += slotSize + len(child.entry(cut))
		}
	}
	n.insert(place, child.entry(cut), 0)
	n.children = slices.Insert(n.children, place+1, upper)
	if child.children == nil {
		upper.appendFrom(child, cut, child.count)
	} else {
		upper.appendFrom(child, cut+1, child.count)
		upper.children, child.children = slices.Clone(child.children[cut+1:]), slices.Delete(child.children, cut+1, len(child.children))
	}
	for child.count > cut {
		child.remove(child.count - 1)
	}
}

func (n *node) removeChild(place int) {
	if n.children = slices.Delete(n.children, place, place+1); n.count > 0 {
		n.remove(max(place-1, 0))
	}
}
