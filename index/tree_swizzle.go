package index

import (
	"encoding/binary"
	"sync/atomic"

	"ankerdb/cache"
)

// reference leads from a parent to a child. Swizzled, it is a pointer, and following it takes no lookup
// (Graefe et al., "In-Memory Performance for Big Data", VLDB 2014).
//
// A reader swizzles it under the parent's shared latch. Unswizzling takes the parent's latch alone, and whoever
// waits for a child's latch holds the parent's, so nobody can be on the way to a node that is evicted.
type reference struct {
	node atomic.Pointer[node]
	// saved locates the child while node is nil.
	saved cache.PageID
}

// storage is where a tree's pages are. It does not refer to the Tree, so the collector can release it.
type storage struct {
	// pool and file are nil if all pages are on the Go heap.
	pool *Pool
	file *cache.PageFile
}

// newNode returns an empty node, latched.
func (s *storage) newNode(parent *node) *node {
	n := &node{storage: s, heap: heapEnd, frame: noFrame, dirty: true}
	n.latch.Lock()
	n.parent.Store(parent)
	n.referenced.Store(true)
	if s.pool == nil || !s.pool.house(n) {
		n.page = new([treePageSize]byte)
	}
	return n
}

// vacate ends a latched node that nothing refers to.
func (n *node) vacate() {
	if n.frame != noFrame {
		n.storage.pool.vacate(n)
	}
	n.page, n.children = nil, nil
}

// child follows a reference of a latched node.
func (n *node) child(place int) (*node, error) {
	child := n.children[place].node.Load()
	if child == nil {
		return n.swizzle(&n.children[place])
	}
	if !child.referenced.Load() {
		child.referenced.Store(true)
	}
	return child, nil
}

func (n *node) swizzle(r *reference) (*node, error) {
	child := n.storage.newNode(n)
	defer child.latch.Unlock()
	if err := n.storage.file.Read(r.saved, child.page[:]); err != nil {
		child.vacate()
		return nil, err
	}
	child.decode()
	child.saved, child.dirty = r.saved, false
	if r.node.CompareAndSwap(nil, child) {
		n.storage.file.NoteLoaded()
	} else {
		child.vacate() // another reader was faster
	}
	return r.node.Load(), nil
}

// unswizzle evicts a node, unless it is in use or has children in memory. So eviction goes from the leaves up. It waits for no latch.
func (n *node) unswizzle() (evicted bool, _ error) {
	if !n.latch.TryLock() {
		return false, nil
	}
	defer n.latch.Unlock()
	if n.page == nil || n.hasSwizzled() {
		return false, nil
	}
	if err := n.writeBack(); err != nil {
		return false, err
	}
	parent := n.parent.Load()
	if !parent.latch.TryLock() {
		return false, nil
	}
	defer parent.latch.Unlock()
	for i := range parent.children {
		if r := &parent.children[i]; r.node.CompareAndSwap(n, nil) {
			r.saved = n.saved
			n.storage.file.NoteEvicted()
			n.vacate()
			return true, nil
		}
	}
	return false, nil // a split has just given it another parent
}

func (n *node) hasSwizzled() bool {
	for i := range n.children {
		if n.children[i].node.Load() != nil {
			return true
		}
	}
	return false
}

func (n *node) writeBack() (err error) {
	if !n.dirty {
		return nil
	}
	if n.encode(); n.saved == 0 {
		n.saved, err = n.storage.file.Add(n.page[:])
	} else {
		err = n.storage.file.Write(n.saved, n.page[:])
	}
	n.dirty = err != nil
	return err
}

// encode puts all of a node into its page. The trailer is count, heap and used, in two bytes each,
// and the first child in four, or 0 in a leaf. The other children take the place of the slots' counts.
func (n *node) encode() {
	trailer := n.page[heapEnd:heapEnd]
	for _, field := range [...]int{n.count, n.heap, n.used} {
		trailer = binary.LittleEndian.AppendUint16(trailer, uint16(field))
	}
	var first cache.PageID
	if n.children != nil {
		first = n.children[0].saved
		for i := range n.count {
			n.setTimes(i, uint32(n.children[i+1].saved))
		}
	}
	binary.LittleEndian.PutUint32(n.page[heapEnd+len(trailer):], uint32(first))
}

func (n *node) decode() {
	trailer := n.page[heapEnd:]
	for _, field := range [...]*int{&n.count, &n.heap, &n.used} {
		*field, trailer = int(binary.LittleEndian.Uint16(trailer)), trailer[2:]
	}
	if first := cache.PageID(binary.LittleEndian.Uint32(trailer)); first != 0 {
		n.children = make([]reference, n.count+1)
		n.children[0].saved = first
		for i := range n.count {
			n.children[i+1].saved = cache.PageID(n.times(i))
		}
	}
}

// adopt makes a latched node the parent of its children.
func (n *node) adopt() {
	for i := range n.children {
		if child := n.children[i].node.Load(); child != nil {
			child.parent.Store(n)
		}
	}
}

// release frees all of a root's tree, and reads nothing to do so.
func (n *node) release() {
	n.vacateSubtree()
	n.storage.file.Clear()
	n.storage.pool.shrink()
}

func (n *node) vacateSubtree() {
	n.latch.Lock()
	defer n.latch.Unlock()
	for i := range n.children {
		if child := n.children[i].node.Load(); child != nil {
			child.vacateSubtree()
		}
	}
	n.vacate()
}
