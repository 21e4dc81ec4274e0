// Package index maps keys to rows.
//
// An index holds hashes, not keys: it returns candidates, and the caller compares them with the key
// in the columns. Lookups may run side by side; the owner keeps every change apart from all else.
//
// A large index keeps its buckets outside the Go heap. Clear releases them at once. Otherwise they go
// when the Hash is unreachable, so every method keeps it alive while it touches a bucket.
//
// With a cache, those buckets can be evicted. A lookup that cannot read one back panics with a *sqlstate.Error.
// Changes never fail, as commits make them.
package index

import (
	"runtime"
	"slices"

	"ankerdb/cache"
	"ankerdb/vmem"
)

// Hash is an extendible hash table: a directory, indexed by the hash's leading bits, of buckets
// that split one at a time, so no insert ever rehashes more than a page.
type Hash struct {
	// lone is the only bucket until it has grown to a page. Then the directory takes over.
	lone           bucket
	directory      []slot
	depth, buckets int
	// crowded holds, oldest first, the rows whose hash is already in a bucket: collisions,
	// and keys that were deleted and inserted again. Splitting could never separate them.
	crowded map[uint32][]uint32
	// memory is nil while the buckets are on the Go heap.
	memory  *memory
	cleanup runtime.Cleanup
	mode    Mode
	cache   *cache.Cache
}

// slot is an entry of the directory.
type slot struct {
	page *vmem.Page
	run  *run // nil if the page cannot be evicted
}

// NewHash returns an empty index. The cache may be nil.
func NewHash(mode Mode, c *cache.Cache) *Hash { return &Hash{mode: mode, cache: c} }

func (h *Hash) position(hash uint32) int { return int(uint64(hash) >> ((32 - h.depth) & 63)) }

// bucketOf goes through the directory. It returns nil if the index has no bucket yet.
func (h *Hash) bucketOf(hash uint32) bucket {
	if h.directory == nil {
		return h.lone
	}
	return h.directory[h.position(hash)].page[:]
}

// Candidates appends the rows with that hash to dst, oldest first.
func (h *Hash) Candidates(dst []uint32, hash uint32) []uint32 {
	e, waiting := h.get(hash)
	runtime.KeepAlive(h)
	first := len(dst)
	if e != 0 {
		if dst = append(dst, rowOf(e)); len(h.crowded) > 0 {
			dst = append(dst, h.crowded[hash]...)
		}
	}
	if waiting != nil {
		return waiting.amend(dst, first, hash)
	}
	return dst
}

// get returns the bucket's entry for a hash, or 0, and the changes that the bucket may have missed.
func (h *Hash) get(hash uint32) (Entry, *backlog) {
	if h.directory == nil {
		if h.lone == nil {
			return 0, nil
		}
		return h.lone.get(hash), nil
	}
	if s := h.shortcut(); s != nil && s.inSync() {
		if e := bucket(s.pages[h.position(hash)][:]).get(hash); s.inSync() { // else an eviction came between
			return e, nil
		}
	}
	at := h.directory[h.position(hash)]
	if at.run == nil {
		return bucket(at.page[:]).get(hash), nil
	}
	return at.run.get(at.page, hash), at.run.backlog
}

// Insert adds a row and reports whether another may have the same hash. It is sure unless the bucket is evicted.
func (h *Hash) Insert(hash, row uint32) (shared bool) {
	r, opened := h.open(change{hash, row, false})
	if !opened {
		return true
	}
	b := h.bucketOf(hash)
	if b == nil {
		b = make(bucket, 1+firstSlots)
		h.lone = b
	}
	switch slot := b.find(hash); {
	case b[slot] != 0:
		if h.crowded == nil {
			h.crowded = map[uint32][]uint32{}
		}
		h.crowded[hash], shared = append(h.crowded[hash], row), true
	case b.isFull():
		h.relieve(b, hash)
		shared = h.Insert(hash, row)
	default:
		b[slot] = entry(hash, row)
		b[0]++
	}
	r.close()
	runtime.KeepAlive(h)
	return shared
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
		h.lone, h.directory, h.buckets = nil, []slot{{page: (*vmem.Page)(larger)}}, 1
	}
}

func (h *Hash) openMemory() {
	h.memory = &memory{cache: h.cache}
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

func (h *Hash) takeBucket() slot {
	if h.memory == nil {
		return slot{page: new(vmem.Page)}
	}
	return h.memory.takeBucket()
}

// leaveHeap moves the buckets to a slab, in the directory's order.
func (h *Hash) leaveHeap() {
	h.openMemory()
	pages := h.takePages(h.buckets)
	r := h.memory.enrol(pages)
	defer r.close()
	var previous, moved *vmem.Page
	for i, old := range h.directory {
		if old.page != previous {
			previous, moved, pages = old.page, &pages[0], pages[1:]
			*moved = *old.page
		}
		h.directory[i] = slot{moved, r}
	}
	h.mirrorDirectory()
}

func (h *Hash) double() {
	doubled := make([]slot, 2*len(h.directory))
	for i := range doubled {
		doubled[i] = h.directory[i/2]
	}
	h.directory = doubled
	h.depth++
	h.mirrorDirectory()
}

// split keeps a bucket's lower half in place, so only the upper half's slots change.
func (h *Hash) split(b bucket, hash uint32) {
	added := h.takeBucket()
	defer added.run.close()
	depth, old := b.depth()+1, vmem.Page(b)
	clear(b)
	halves := [2]bucket{b, added.page[:]}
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
	if r, opened := h.open(change{hash, row, true}); opened {
		h.remove(hash, row)
		r.close()
	}
	runtime.KeepAlive(h)
}

func (h *Hash) remove(hash, row uint32) {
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
	*h = Hash{mode: h.mode, cache: h.cache}
}
