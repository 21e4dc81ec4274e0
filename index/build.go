package index

import (
	"iter"
	"maps"
	"math/bits"

	"ankerdb/cache"
	"ankerdb/cores"
	"ankerdb/vmem"
)

// Entry is a hash with its row. The zero Entry stands for no row.
type Entry = uint64

// NewEntry packs a hash and a row.
func NewEntry(hash, row uint32) Entry { return entry(hash, row) }

const (
	// A partition of 1<<cachedDepth buckets fits the cache, but more than 1<<maxPartitionDepth streams of writes do not.
	cachedDepth, maxPartitionDepth = 6, 10
	maxBuilders                    = 16
	// builtLoad is the most that Build puts into a bucket on average. It leaves room for chance.
	builtLoad = splitLoad * 7 / 8
)

func builtDepth(entries int) int { return bits.Len(uint(entries / builtLoad)) }

// BuiltSize returns about how many bytes Build takes for that many entries.
func BuiltSize(entries int) int { return (vmem.PageSize + 16) << builtDepth(entries) }

// Build indexes many rows at once. The buckets lie in the directory's order, so a shortcut to them is one mapping.
func Build(entries []Entry, mode Mode, c *cache.Cache) *Hash {
	h := NewHash(mode, c)
	if len(entries) <= splitLoad {
		h.insertAll(entries)
		return h
	}
	h.depth = builtDepth(len(entries))
	h.buckets = 1 << h.depth
	if h.buckets >= largeBuckets {
		h.openMemory()
	}
	pages := h.takePages(h.buckets)
	h.directory = make([]slot, len(pages))
	var runs []*run
	for first := 0; first < len(pages); first += runPages {
		runs = append(runs, h.point(first, pages[first:min(first+runPages, len(pages))]))
	}
	defer func() {
		for _, r := range runs {
			r.close()
		}
	}()
	leftOver := h.fill(pages, entries)
	h.mirrorDirectory()
	for _, rest := range leftOver {
		h.insertAll(rest)
	}
	return h
}

// point gives the slots from first on a new page each. The pages start a run, which it returns fixed.
func (h *Hash) point(first int, pages []vmem.Page) (r *run) {
	if h.memory != nil {
		r = h.memory.enrol(pages)
	}
	for i := range pages {
		h.directory[first+i] = slot{&pages[i], r}
	}
	return r
}

// fill partitions the entries by their leading bits, which turns a cache miss for each row into
// a pass over each bucket. A partition waits in the pages that become its buckets, so this takes
// neither a histogram nor memory of its own. It returns the entries that place did not take.
func (h *Hash) fill(pages []vmem.Page, entries []Entry) [][]Entry {
	depth := min(max(h.depth-cachedDepth, 0), maxPartitionDepth)
	partitions, size := 1<<depth, len(pages)>>depth
	workers := min(cores.Count(), partitions, maxBuilders)
	if h.memory != nil {
		inParallel(workers, len(pages), func(_, first, end int) { vmem.PopulatePages(pages[first:end]) })
	}
	shares := make([][][]Entry, workers)
	inParallel(workers, len(entries), func(w, first, end int) {
		own := make([][]Entry, partitions)
		for p := range own {
			words := vmem.Words(pages[p*size:][:size])
			room := len(words) / workers
			own[p] = words[w*room:][:0:room] // append moves a share that outgrows it to the heap
		}
		for _, e := range entries[first:end] {
			if e != 0 {
				p := e >> 32 >> ((32 - depth) & 63)
				own[p] = append(own[p], e)
			}
		}
		shares[w] = own
	})
	leftOver := make([][]Entry, workers)
	inParallel(workers, partitions, func(w, first, end int) {
		var waiting []Entry
		for p := first; p < end; p++ {
			waiting = waiting[:0]
			for _, share := range shares {
				waiting = append(waiting, share[p]...)
			}
			leftOver[w] = h.place(pages[p*size:][:size], waiting, leftOver[w])
		}
	})
	return leftOver
}

// inParallel gives each worker its part of the numbers below n.
func inParallel(workers, n int, work func(worker, first, end int)) {
	var group cores.Group
	for w := 1; w < workers; w++ {
		group.Go(func() { work(w, w*n/workers, (w+1)*n/workers) })
	}
	defer group.Wait()
	work(0, 0, n/workers)
}

// place makes a partition's buckets from the entries that touch nothing but their own, and appends the others to rest.
func (h *Hash) place(pages []vmem.Page, entries, rest []Entry) []Entry {
	clear(pages)
	for i := range pages {
		bucket(pages[i][:]).setDepth(h.depth)
	}
	for _, e := range entries {
		b := bucket(pages[h.position(hashOf(e))&(len(pages)-1)][:])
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

// SharedHashes returns the hashes that more than one row has. For locking it counts as a change, and it panics as a lookup does.
func (h *Hash) SharedHashes() iter.Seq[uint32] {
	h.settle()
	return maps.Keys(h.crowded)
}
