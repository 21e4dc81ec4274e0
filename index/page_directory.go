package index

import "sync"

// This file holds the two sides of the swizzling paper's comparison. Queries use neither.

// Contains reports whether the tree has an entry.
func (t *Tree) Contains(entry []byte) (bool, error) {
	n := t.root
	for n.latch.RLock(); n.children != nil; {
		child, err := n.child(n.childFor(entry))
		if err != nil {
			n.latch.RUnlock()
			return false, err
		}
		child.latch.RLock()
		n.latch.RUnlock()
		n = child
	}
	defer n.latch.RUnlock()
	_, found := n.search(entry)
	return found, t.Err()
}

const directoryParts = 64

// PageDirectory reads a tree's pages as a buffer pool without swizzling does: a parent has its children's numbers,
// and a latched hash table tells where each page is. The tree must have no pool, and must not change.
type PageDirectory struct {
	root  listedPage
	pages uint32
	parts [directoryParts]struct {
		latch sync.RWMutex
		pages map[uint32]listedPage
		_     [32]byte // a cache line for each
	}
}

type listedPage struct {
	*node
	childNumbers []uint32
}

// NewPageDirectory numbers the pages of a tree.
func NewPageDirectory(t *Tree) *PageDirectory {
	d := &PageDirectory{}
	for i := range d.parts {
		d.parts[i].pages = map[uint32]listedPage{}
	}
	d.root = d.listChildren(t.root)
	return d
}

func (d *PageDirectory) listChildren(n *node) listedPage {
	listed := listedPage{node: n}
	for i := range n.children {
		child := d.listChildren(n.children[i].node.Load())
		d.pages++
		d.parts[d.pages%directoryParts].pages[d.pages] = child
		listed.childNumbers = append(listed.childNumbers, d.pages)
	}
	return listed
}

// Contains reports whether the tree has an entry.
func (d *PageDirectory) Contains(entry []byte) bool {
	page := d.root
	for page.latch.RLock(); page.childNumbers != nil; {
		number := page.childNumbers[page.childFor(entry)]
		part := &d.parts[number%directoryParts]
		part.latch.RLock()
		child := part.pages[number]
		child.latch.RLock()
		part.latch.RUnlock()
		page.latch.RUnlock()
		page = child
	}
	defer page.latch.RUnlock()
	_, found := page.search(entry)
	return found
}
