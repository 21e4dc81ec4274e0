package index

import (
	"iter"
	"maps"
	"runtime"
	"sync"

	"ankerdb/vmem"
)

// Entry is a hash with its row. The zero Entry stands for no row.
type Entry = uint64

// NewEntry packs a hash and a row.
func NewEntry(hash, row uint32) Entry { return entry(hash, row) }

// partitionDepth makes each partition's buckets fit the cache for tables of some millions of rows.
const partitionDepth = 8

// Build indexes many rows at once. Sorting them by their leading bits first
// turns a cache miss for each row into a pass over each bucket, on all cores.
func Build(entries []Entry) *Hash {
	h := NewHash(len(entries))
	if h.depth <= partitionDepth {
		h.insertAll(entries)
		return h
	}
	var arena vmem.Arena
	defer arena.Release()
	var ends [1 << partitionDepth]int
	for _, e := range entries {
		ends[e>>(64-partitionDepth)]++
	}
	for p, start := 0, 0; p < len(ends); p++ {
		ends[p], start = start, start+ends[p]
	}
	sorted := vmem.Scratch[Entry](&arena, len(entries))
	for _, e := range entries {
		p := e >> (64 - partitionDepth)
		sorted[ends[p]] = e
		ends[p]++
	}
	workers := min(runtime.GOMAXPROCS(0), len(ends))
	leftOver := make([][]Entry, workers)
	var group sync.WaitGroup
	for w, start := 0, 0; w < workers; w++ {
		share := sorted[start:ends[(w+1)*len(ends)/workers-1]]
		start += len(share)
		group.Go(func() { leftOver[w] = h.place(share) })
	}
	group.Wait()
	for _, rest := range leftOver {
		h.insertAll(rest)
	}
	return h
}

// place adds the entries that touch nothing but their own bucket, and returns the others.
func (h *Hash) place(entries []Entry) (rest []Entry) {
	for _, e := range entries {
		if e == 0 {
			continue
		}
		b := h.directory[h.position(hashOf(e))]
		if slot := b.find(hashOf(e)); b[slot] == 0 && b.count() < splitLoad {
			b[slot] = e
			b[0]++
		} else {
			rest = append(rest, e)
		}
	}
	return rest
}

func (h *Hash) insertAll(entries []Entry) {
	for _, e := range entries {
		if e != 0 {
			h.Insert(hashOf(e), rowOf(e))
		}
	}
}

// SharedHashes returns the hashes that more than one row has.
func (h *Hash) SharedHashes() iter.Seq[uint32] { return maps.Keys(h.crowded) }
