package index

import "bytes"

// Tree is a B+tree of byte strings that counts how often each was inserted. It is safe for concurrent use.
//
// Latches are coupled from the root down. An insert splits full nodes on its way, so it never goes back up.
// There are no links between siblings: each node has one incoming reference, from its parent, and the root never
// moves. A reader goes from leaf to leaf by descending again to the fence that it passed.
type Tree struct{ root *node }

// NewTree returns an empty tree.
func NewTree() *Tree { return &Tree{newNode()} }

// Insert adds an entry of up to MaxEntry bytes.
func (t *Tree) Insert(entry []byte) {
	leaf := t.leafWithRoom(entry, nil)
	defer leaf.latch.Unlock()
	leaf.add(entry)
}

// InsertSorted adds entries that ascend, with one descent for each leaf.
func (t *Tree) InsertSorted(entries [][]byte) {
	fence := make([]byte, 0, MaxEntry)
	for len(entries) > 0 {
		fence = fence[:0]
		leaf := t.leafWithRoom(entries[0], &fence)
		for more := true; more; more = len(entries) > 0 && !leaf.isFull() && (len(fence) == 0 || bytes.Compare(entries[0], fence) < 0) {
			leaf.add(entries[0])
			entries = entries[1:]
		}
		leaf.latch.Unlock()
	}
}

// leafWithRoom returns the entry's leaf, latched. A fence that is not nil gets the least entry beyond that leaf, if there is one.
func (t *Tree) leafWithRoom(entry []byte, fence *[]byte) *node {
	n := t.root
	n.latch.Lock()
	if n.isFull() {
		lower := &node{children: n.children, count: n.count, heap: n.heap, used: n.used, page: n.page}
		n.children, n.count, n.heap, n.used, n.page = []*node{lower}, 0, treePageSize, 0, new([treePageSize]byte)
	}
	for n.children != nil {
		place := n.childFor(entry)
		child := n.children[place]
		if child.latch.Lock(); child.isFull() {
			n.splitChild(place, entry)
			child.latch.Unlock()
			place = n.childFor(entry)
			child = n.children[place]
			child.latch.Lock()
		}
		if fence != nil && place < n.count {
			*fence = append((*fence)[:0], n.entry(place)...)
		}
		n.latch.Unlock()
		n = child
	}
	return n
}

// add counts an entry in a leaf that is not full.
func (n *node) add(entry []byte) {
	if n.count == 0 || bytes.Compare(n.entry(n.count-1), entry) < 0 {
		n.insert(n.count, entry, 1)
	} else if place, found := n.search(entry); found {
		n.setTimes(place, n.times(place)+1)
	} else {
		n.insert(place, entry, 1)
	}
}

// Remove undoes one Insert of the entry.
func (t *Tree) Remove(entry []byte) {
	t.root.latch.Lock()
	defer t.root.latch.Unlock()
	if t.root.removeBelow(entry); len(t.root.children) == 0 {
		t.root.children = nil
	}
}

// removeBelow needs the node's latch. It drops children that become empty, and joins sparse leaves.
func (n *node) removeBelow(entry []byte) {
	if n.children == nil {
		if place, found := n.search(entry); found && n.times(place) > 1 {
			n.setTimes(place, n.times(place)-1)
		} else if found {
			n.remove(place)
		}
		return
	}
	place := n.childFor(entry)
	child := n.children[place]
	child.latch.Lock()
	defer child.latch.Unlock()
	if child.removeBelow(entry); child.isEmpty() {
		n.removeChild(place)
	} else if child.children == nil && place > 0 && child.size() < treePageSize/4 {
		left := n.children[place-1]
		left.latch.Lock()
		defer left.latch.Unlock()
		if left.size()+child.size() < treePageSize*3/4 {
			left.appendFrom(child, 0, child.count)
			n.removeChild(place)
		}
	}
}

// Cursor reads the entries from From up to, but not including, To. An empty To is no bound.
// It sees every entry that is in the tree throughout, once and in order.
type Cursor struct {
	From, To []byte
	Backward bool
	// Done is set when no entries are left.
	Done bool

	buffer, fence []byte
	entries       [][]byte
}

// Next returns up to limit entries from one leaf, perhaps none, and narrows the cursor past them.
// They are valid until the next call.
func (t *Tree) Next(c *Cursor, limit int) [][]byte {
	leaf := t.descend(c)
	defer leaf.latch.RUnlock()
	first, _ := leaf.search(c.From)
	end := leaf.count
	if len(c.To) > 0 {
		end, _ = leaf.search(c.To)
	}
	if cap(c.buffer) == 0 {
		c.buffer = make([]byte, 0, treePageSize)
	}
	c.buffer, c.entries = c.buffer[:0], c.entries[:0]
	for i := range min(end-first, limit) {
		place := first + i
		if c.Backward {
			place = end - 1 - i
		}
		start := len(c.buffer)
		c.buffer = append(c.buffer, leaf.entry(place)...)
		c.entries = append(c.entries, c.buffer[start:])
	}
	switch cut := end-first > limit; {
	case cut && c.Backward:
		c.To = append(c.To[:0], c.entries[limit-1]...)
	case cut:
		c.From = append(c.From[:0], leaf.entry(first+limit)...)
	case len(c.fence) == 0:
		c.Done = true
	case c.Backward:
		c.To = append(c.To[:0], c.fence...)
	default:
		c.From = append(c.From[:0], c.fence...)
	}
	c.Done = c.Done || len(c.To) > 0 && bytes.Compare(c.From, c.To) >= 0
	return c.entries
}

// descend returns the cursor's next leaf, latched, and notes where that ends in the cursor's direction.
func (t *Tree) descend(c *Cursor) *node {
	n := t.root
	n.latch.RLock()
	for c.fence = c.fence[:0]; n.children != nil; {
		place, fence := n.count, 0
		switch {
		case !c.Backward:
			place = n.childFor(c.From)
			fence = place
		case len(c.To) > 0:
			place, _ = n.search(c.To)
			fallthrough
		default:
			fence = place - 1
		}
		if fence >= 0 && fence < n.count {
			c.fence = append(c.fence[:0], n.entry(fence)...)
		}
		child := n.children[place]
		child.latch.RLock()
		n.latch.RUnlock()
		n = child
	}
	return n
}
