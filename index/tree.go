package index

import (
	"bytes"
	"runtime"
	"sync/atomic"
)

// Tree is a B+tree of byte strings that counts how often each was inserted. It is safe for concurrent use.
//
// Latches are coupled from the root down. An insert splits full nodes on its way, so it never goes back up.
// There are no links between siblings: each node has one incoming reference, from its parent, and the root never
// moves. A reader goes from leaf to leaf by descending again to the fence that it passed.
//
// With a pool, all nodes but the root can be evicted. Changes never fail, as commits make them. Instead a page that
// cannot be read ruins the tree, which from then on only reports Err, and its owner builds another.
// The pages go when the Tree is unreachable, so every method keeps it alive.
type Tree struct {
	root    *node
	failure atomic.Pointer[error]
	cleanup runtime.Cleanup
}

// NewTree returns an empty tree. The pool may be nil.
func NewTree(pool *Pool) *Tree {
	t := &Tree{root: &node{storage: &storage{pool: pool}, heap: heapEnd, frame: noFrame, page: new([treePageSize]byte)}}
	if pool != nil {
		t.root.storage.file = pool.cache.NewPageFile()
		t.cleanup = runtime.AddCleanup(t, (*node).release, t.root)
	}
	return t
}

// Release frees the pages at once. Nobody may use the tree any more.
func (t *Tree) Release() {
	if t.root.storage.pool != nil {
		t.cleanup.Stop()
		t.root.release()
	}
	runtime.KeepAlive(t)
}

// Err returns what has ruined the tree, or nil.
func (t *Tree) Err() error {
	if failure := t.failure.Load(); failure != nil {
		return *failure
	}
	return nil
}

func (t *Tree) fail(err error) { t.failure.CompareAndSwap(nil, &err) }

// Insert adds an entry of up to MaxEntry bytes.
func (t *Tree) Insert(entry []byte) {
	if leaf := t.leafWithRoom(entry, nil); leaf != nil {
		leaf.add(entry)
		leaf.latch.Unlock()
	}
	runtime.KeepAlive(t)
}

// InsertSorted adds entries that ascend, with one descent for each leaf.
func (t *Tree) InsertSorted(entries [][]byte) {
	defer runtime.KeepAlive(t)
	fence := make([]byte, 0, MaxEntry)
	for len(entries) > 0 {
		fence = fence[:0]
		leaf := t.leafWithRoom(entries[0], &fence)
		if leaf == nil {
			return
		}
		for more := true; more; more = len(entries) > 0 && !leaf.isFull() && (len(fence) == 0 || bytes.Compare(entries[0], fence) < 0) {
			leaf.add(entries[0])
			entries = entries[1:]
		}
		leaf.latch.Unlock()
	}
}

// leafWithRoom returns the entry's leaf, latched, or nil if the tree is ruined.
// A fence that is not nil gets the least entry beyond that leaf, if there is one.
func (t *Tree) leafWithRoom(entry []byte, fence *[]byte) *node {
	if t.Err() != nil {
		return nil
	}
	n := t.root
	if n.latch.Lock(); n.isFull() {
		n.deepen()
	}
	for n.children != nil {
		place := n.childFor(entry)
		child, err := n.child(place)
		if err != nil {
			n.latch.Unlock()
			t.fail(err)
			return nil
		}
		if child.latch.Lock(); child.isFull() {
			n.splitChild(place, child, entry)
			child.latch.Unlock()
			place = n.childFor(entry)
			child = n.children[place].node.Load() // either half is swizzled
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
	if t.Err() != nil {
		return
	}
	t.root.latch.Lock()
	defer t.root.latch.Unlock()
	if err := t.root.removeBelow(entry); err != nil {
		t.fail(err)
	}
	if len(t.root.children) == 0 {
		t.root.children = nil
	}
}

// removeBelow needs the node's latch. It drops children that become empty, and joins sparse leaves.
func (n *node) removeBelow(entry []byte) error {
	if n.children == nil {
		if place, found := n.search(entry); found && n.times(place) > 1 {
			n.setTimes(place, n.times(place)-1)
		} else if found {
			n.remove(place)
		}
		return nil
	}
	place := n.childFor(entry)
	child, err := n.child(place)
	if err != nil {
		return err
	}
	child.latch.Lock()
	defer child.latch.Unlock()
	if err := child.removeBelow(entry); err != nil {
		return err
	}
	if child.isEmpty() {
		n.removeChild(place, child)
	} else if child.children == nil && place > 0 && child.size() < treePageSize/4 {
		left, err := n.child(place - 1)
		if err != nil {
			return err
		}
		left.latch.Lock()
		defer left.latch.Unlock()
		if left.size()+child.size() < treePageSize*3/4 {
			left.appendFrom(child, 0, child.count)
			n.removeChild(place, child)
		}
	}
	return nil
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
func (t *Tree) Next(c *Cursor, limit int) ([][]byte, error) {
	leaf, err := t.descend(c)
	if err != nil {
		return nil, err
	}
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
	runtime.KeepAlive(t)
	return c.entries, nil
}

// descend returns the cursor's next leaf, latched, and notes where that ends in the cursor's direction.
func (t *Tree) descend(c *Cursor) (*node, error) {
	if err := t.Err(); err != nil {
		return nil, err
	}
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
		child, err := n.child(place)
		if err != nil {
			n.latch.RUnlock()
			t.fail(err)
			return nil, err
		}
		child.latch.RLock()
		n.latch.RUnlock()
		n = child
	}
	return n, nil
}
