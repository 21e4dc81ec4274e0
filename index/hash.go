// Package index maps keys to rows.
//
// An index holds hashes, not keys: it returns candidates, and the caller compares them with the key
// in the columns. Lookups may run side by side; the owner keeps every change apart from all else.
//
// A large index keeps its buckets outside the Go heap. Clear releases them at once. Otherwise they go
// when the Hash is unreachable, so every method keeps it alive while it touches a bucket.
package index

import (
	"runtime"
	"slices"

	"ankerdb/vmem"
)

// Hash is an extendible hash table: a directory, indexed by the hash's leading bits, of buckets
// that split one at a time, so no insert ever rehashes more than a page.
type Hash struct {
	// lone is the only bucket until it has grown to a page. Then the directory takes over.
	lone           bucket
	directory      []*vmem.Page
	depth, buckets int
	// crowded holds, oldest first, the rows whose hash is already in a bucket: collisions,
	// and keys that were deleted and inserted again. Splitting could never separate them.
	crowded map[uint32][]uint32
	// memory is nil while the buckets are on the Go heap.
	memory  *memory
	cleanup runtime.Cleanup
	mode    Mode
}

// NewHash returns an empty index.
func NewHash(mode Mode) *Hash { return &Hash{mode: mode} }

func (h *Hash) position(hash uint32) int { return int(uint64(hash) >> ((32 - h.depth) & 63)) }

// bucketOf goes through the directory. It returns nil if the index has no bucket yet.
func (h *Hash) bucketOf(hash uint32) bucket {
	if h.directory == nil {
		return h.lone
	}
	return h.directory[h.position(hash)][:]
}

// Candidates appends the rows with that hash to dst, oldest first.
func (h *Hash) Candidates(dst []uint32, hash uint32) []uint32 {
	var b bucket
	if s := h.shortcut(); s != nil && s.inSync() {
		b = s.pages[h.position(hash)][:]
	} else if b = h.bucketOf(hash); b == nil {
		return dst
	}
	e := b[b.find(hash)]
	runtime.KeepAlive(h)
	if e == 0 {
		return dst
	}
	if dst = append(dst, rowOf(e)); len(h.crowded) > 0 {
		dst = append(dst, h.crowded[hash]...)
	}
	return dst
}

// Insert adds a row and reports whether another has the same hash.
func (h *Hash) Insert(hash, row uint32) (shared bool) {
	b := h.bucketOf(hash)
	if b == nil {
		b = make(bucket, 1+firstSlots)
		h.lone = b
	}
	slot := b.find(hash)
	if b[slot] != 0 {
		if h.crowded == nil {
			h.crowded = map[uint32][]uint32{}
		}
		h.crowded[hash] = append(h.crowded[hash], row)
		return true
	}
	if b.isFull() {
		h.relieve(b, hash)
		return h.Insert(hash, row)
	}
	b[slot] = entry(hash, row)
	b[0]++
	runtime.KeepAlive(h)
	return false
}

// relieve takes one step towards room in a full bucket.
func (h *Hash) relieve(b bucket, hash uint32) {
	switch {
	case h.directory == nil:
		h.enlargeLone()
	case h.memory == nil && h.buckets >= largeBuckets:
		h.leaveHeap()
	case b.depth() == h.depth:
		h.double()
	default:
		h.split(b, hash)
	}
}

func (h *Hash) enlargeLone() {
	larger := make(bucket, 2*len(h.lone))
	for _, e := range h.lone[1:] {
		if e != 0 {
			larger.add(e)
		}
	}
	if h.lone = larger; len(larger) > bucketSlots {
		h.lone, h.directory, h.buckets = nil, []*vmem.Page{(*vmem.Page)(larger)}, 1
	}
}

func (h *Hash) openMemory() {
	h.memory = &memory{}
	if h.mode == Shortcut {
		h.memory.shortcut = newShortcut()
	}
	h.cleanup = runtime.AddCleanup(h, (*memory).release, h.memory)
}

func (h *Hash) takePages(n int) []vmem.Page {
	if h.memory == nil {
		return make([]vmem.Page, n)
	}
	return h.memory.take(n)
}

// leaveHeap moves the buckets to a slab, in the directory's order.
func (h *Hash) leaveHeap() {
	h.openMemory()
	pages := h.takePages(h.buckets)
	var previous, moved *vmem.Page
	for slot, page := range h.directory {
		if page != previous {
			previous, moved, pages = page, &pages[0], pages[1:]
			*moved = *page
		}
		h.directory[slot] = moved
	}
	h.mirrorDirectory()
}

func (h *Hash) double() {
	doubled := make([]*vmem.Page, 2*len(h.directory))
	for i := range doubled {
		doubled[i] = h.directory[i/2]
	}
	h.directory = doubled
	h.depth++
	h.mirrorDirectory()
}

// split keeps a bucket's lower half in place, so only the upper half's slots change.
func (h *Hash) split(b bucket, hash uint32) {
	depth, added := b.depth()+1, &h.takePages(1)[0]
	old := vmem.Page(b)
	clear(b)
	halves := [2]bucket{b, added[:]}
	halves[0].setDepth(depth)
	halves[1].setDepth(depth)
	for _, e := range old[1:] {
		if e != 0 {
			halves[hashOf(e)>>(32-depth)&1].add(e)
		}
	}
	span := 1 << (h.depth - depth)
	upper := h.position(hash)&^(span-1) | span
	for i := range span {
		h.directory[upper+i] = added
	}
	h.buckets++
	h.mirrorSplit(upper, span)
}

// Remove deletes a row, if it is there.
func (h *Hash) Remove(hash, row uint32) {
	defer runtime.KeepAlive(h)
	b := h.bucketOf(hash)
	if b == nil {
		return
	}
	slot := b.find(hash)
	others := h.crowded[hash]
	switch i := slices.Index(others, row); {
	case b[slot] == entry(hash, row) && len(others) == 0:
		b.remove(slot)
		return
	case b[slot] == entry(hash, row):
		b[slot], others = entry(hash, others[0]), others[1:]
	case i >= 0:
		others = slices.Delete(others, i, i+1)
	default:
		return
	}
	if len(others) == 0 {
		delete(h.crowded, hash)
	} else {
		h.crowded[hash] = others
	}
}

// Clear removes all rows. It keeps the memory of a tiny index only.
func (h *Hash) Clear() {
	if len(h.lone) == 1+firstSlots {
		clear(h.lone)
		h.crowded = nil
		return
	}
	if h.memory != nil {
		h.cleanup.Stop()
		h.memory.release()
	}
	*h = Hash{mode: h.mode}
}
