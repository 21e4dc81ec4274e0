// Package index maps keys to rows.
//
// An index holds hashes, not keys: it returns candidates, and the caller compares them with the key
// in the columns. Nothing here locks.
package index

import (
	"math/bits"
	"slices"
)

const (
	bucketSlots = 511 // with its header, a bucket is one page
	// splitLoad keeps the runs of linear probing short.
	splitLoad = bucketSlots * 7 / 8
	// firstSlots is the size at which a lone bucket starts, so that small tables stay small.
	firstSlots = 7
)

// Hash is an extendible hash table: a directory, indexed by the hash's leading bits, of buckets
// that split one at a time, so no insert ever rehashes more than a page. The zero value is empty.
type Hash struct {
	directory []bucket
	depth     int
	// crowded holds, oldest first, the rows whose hash is already in a bucket: collisions,
	// and keys that were deleted and inserted again. Splitting could never separate them.
	crowded map[uint32][]uint32
}

// bucket is a header word followed by slots. A slot is 0, or a hash above its row plus one.
type bucket []uint64

func newBucket(slots, depth int) bucket {
	b := make(bucket, 1+slots)
	b[0] = uint64(depth) << 32
	return b
}

func (b bucket) depth() int { return int(b[0] >> 32) }
func (b bucket) count() int { return int(uint32(b[0])) }

// home mixes the hash again, since all in a bucket share their leading bits.
func (b bucket) home(hash uint32) int { return 1 + int(uint64(hash*0x9e3779b1)*uint64(len(b)-1)>>32) }

func (b bucket) next(slot int) int {
	if slot+1 == len(b) {
		return 1
	}
	return slot + 1
}

// find returns the slot that holds the hash, or the empty one where it belongs.
func (b bucket) find(hash uint32) int {
	slot := b.home(hash)
	for b[slot] != 0 && hashOf(b[slot]) != hash {
		slot = b.next(slot)
	}
	return slot
}

func (b bucket) add(e uint64) {
	b[b.find(hashOf(e))] = e
	b[0]++
}

// remove empties a slot and closes the gap in its run.
func (b bucket) remove(gap int) {
	distance := func(from, to int) int { return (to - from + len(b) - 1) % (len(b) - 1) }
	for slot := b.next(gap); b[slot] != 0; slot = b.next(slot) {
		if distance(b.home(hashOf(b[slot])), slot) >= distance(gap, slot) {
			b[gap], gap = b[slot], slot
		}
	}
	b[gap] = 0
	b[0]--
}

func entry(hash, row uint32) uint64 { return uint64(hash)<<32 | uint64(row+1) }
func hashOf(e uint64) uint32        { return uint32(e >> 32) }
func rowOf(e uint64) uint32         { return uint32(e) - 1 }

// NewHash returns an index that takes about the given number of rows without splitting.
func NewHash(rows int) *Hash {
	h := &Hash{}
	if rows > splitLoad {
		h.depth = bits.Len(uint(rows / (splitLoad * 7 / 8)))
		h.directory = make([]bucket, 1<<h.depth)
		for i := range h.directory {
			h.directory[i] = newBucket(bucketSlots, h.depth)
		}
	}
	return h
}

func (h *Hash) position(hash uint32) int { return int(uint64(hash) >> (32 - h.depth)) }

// Candidates appends the rows with that hash to dst, oldest first.
func (h *Hash) Candidates(dst []uint32, hash uint32) []uint32 {
	if h.directory == nil {
		return dst
	}
	b := h.directory[h.position(hash)]
	e := b[b.find(hash)]
	if e == 0 {
		return dst
	}
	return append(append(dst, rowOf(e)), h.crowded[hash]...)
}

// Insert adds a row and reports whether another has the same hash.
func (h *Hash) Insert(hash, row uint32) (shared bool) {
	if h.directory == nil {
		h.directory = []bucket{newBucket(firstSlots, 0)}
	}
	b := h.directory[h.position(hash)]
	slot := b.find(hash)
	if b[slot] != 0 {
		if h.crowded == nil {
			h.crowded = map[uint32][]uint32{}
		}
		h.crowded[hash] = append(h.crowded[hash], row)
		return true
	}
	if b.count() >= (len(b)-1)*7/8 {
		h.relieve(b, hash)
		return h.Insert(hash, row)
	}
	b[slot] = entry(hash, row)
	b[0]++
	return false
}

// relieve enlarges a bucket that is not yet a page, and otherwise splits it.
func (h *Hash) relieve(b bucket, hash uint32) {
	if len(b) <= bucketSlots {
		larger := newBucket(2*len(b)-1, 0)
		for _, e := range b[1:] {
			if e != 0 {
				larger.add(e)
			}
		}
		h.directory[0] = larger
		return
	}
	depth := b.depth() + 1
	if depth > h.depth {
		doubled := make([]bucket, 2*len(h.directory))
		for i := range doubled {
			doubled[i] = h.directory[i/2]
		}
		h.directory, h.depth = doubled, depth
	}
	var entries [bucketSlots]uint64
	copy(entries[:], b[1:])
	clear(b)
	b[0] = uint64(depth) << 32
	halves := [2]bucket{b, newBucket(bucketSlots, depth)}
	for _, e := range entries {
		if e != 0 {
			halves[hashOf(e)>>(32-depth)&1].add(e)
		}
	}
	span := 1 << (h.depth - depth)
	upper := h.position(hash)&^(span-1) | span
	for i := range span {
		h.directory[upper+i] = halves[1]
	}
}

// Remove deletes a row, if it is there.
func (h *Hash) Remove(hash, row uint32) {
	if h.directory == nil {
		return
	}
	b := h.directory[h.position(hash)]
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
	if len(h.directory) == 1 && len(h.directory[0]) == 1+firstSlots {
		clear(h.directory[0])
		h.crowded = nil
	} else {
		*h = Hash{}
	}
}
