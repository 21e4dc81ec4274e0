package index

import (
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"unsafe"

	"ankerdb/cache"
	"ankerdb/vmem"
)

const (
	// runPages is one huge page, so that eviction never splits one.
	runPages = 512
	runBytes = runPages * vmem.PageSize
	// admission is how many lookups it takes on average to bring a run into a full cache. Each reads a 512th of it.
	admission = 8192
	// The backlogs of all runs share a sixteenth of the memory limit, within these numbers of changes for each.
	leastBacklog, mostBacklog = 256, 16384
	backlogLists              = 64
)

// enrolledRuns counts the runs in the process.
var enrolledRuns atomic.Int64

// run is the buckets that are evicted together. They keep their addresses.
//
// Hashes scatter, so loading a run for each key that is wanted would move 2 MiB a row. Instead a lookup reads its one
// page from the run's image, and a change waits in the backlog until there are enough to pay for a load.
// So a change needs no read, and cannot fail.
type run struct {
	cache.Frame
	pages    []vmem.Page
	slab     *vmem.Slab
	cache    *cache.Cache
	shortcut *shortcut // nil unless one may map the pages
	// backlog is nil if the buckets are up to date. Only the index's owner changes it. No bucket splits while it has changes waiting.
	backlog *backlog
}

// change is an Insert or a Remove.
type change struct {
	hash, row uint32
	removes   bool
}

// backlog keeps changes in lists by hash, oldest first.
type backlog struct {
	lists [backlogLists][]change
	count int
	// retryAt is the count at which a load that has failed is tried again.
	retryAt int
}

// Save implements cache.Contents.
func (r *run) Save(write func(parts ...[]byte) error) error { return write(vmem.Bytes(r.pages)) }

// Drop implements cache.Contents.
func (r *run) Drop() (freed, garbage int) {
	if r.shortcut != nil {
		r.shortcut.abandon()
	}
	r.slab.Discard(r.pages)
	return runBytes, 0
}

// Load implements cache.Contents.
func (r *run) Load(saved *cache.Image) error {
	r.slab.Claim(r.pages)
	vmem.PopulatePages(r.pages)
	err := saved.ReadPages(vmem.Bytes(r.pages), 0)
	if err != nil {
		r.slab.Discard(r.pages)
	}
	return err
}

// close unfixes a run, which may be nil.
func (r *run) close() {
	if r != nil {
		r.Unfix()
	}
}

var pageBuffers = sync.Pool{New: func() any { return new([1]vmem.Page) }}

// get is bucket.get for one of the run's pages. It panics with a *sqlstate.Error if that cannot be read.
func (r *run) get(page *vmem.Page, hash uint32) Entry {
	for {
		if version, resident := r.Peek(); resident {
			if e := bucket(page[:]).get(hash); r.Unchanged(version) {
				return e
			}
		} else if r.cache.Room() >= runBytes || rand.IntN(admission) == 0 {
			must(r.Fix())
			e := bucket(page[:]).get(hash)
			r.Unfix()
			return e
		} else if saved := r.Bypass(); saved != nil {
			return getSaved(saved, vmem.Distance(&r.pages[0], page), hash)
		}
	}
}

func getSaved(saved *cache.Image, offset int, hash uint32) Entry {
	buffer := pageBuffers.Get().(*[1]vmem.Page)
	defer pageBuffers.Put(buffer)
	must(saved.ReadPages(vmem.Bytes(buffer[:]), offset))
	return bucket(buffer[0][:]).get(hash)
}

func must(err error) {
	if err != nil {
		panic(err)
	}
}

// amend applies the backlog to a hash's rows, which are those of dst from first on.
func (b *backlog) amend(dst []uint32, first int, hash uint32) []uint32 {
	for _, c := range b.lists[hash%backlogLists] {
		if c.hash != hash {
			continue
		}
		if !c.removes {
			dst = append(dst, c.row)
		} else if i := slices.Index(dst[first:], c.row); i >= 0 {
			dst = slices.Delete(dst, first+i, first+i+1)
		}
	}
	return dst
}

// fixOrPostpone fixes a run that was not resident if it is worth loading, and otherwise adds the change to its backlog.
func (r *run) fixOrPostpone(c change) (fixed bool) {
	if r.backlog == nil {
		r.backlog = &backlog{}
	}
	b := r.backlog
	share := vmem.Limit() / 16 / int64(unsafe.Sizeof(c)) / enrolledRuns.Load()
	if b.count >= b.retryAt && (int64(b.count) >= min(max(share, leastBacklog), mostBacklog) || r.cache.Room() >= runBytes) {
		if r.Fix() == nil {
			return true
		}
		b.retryAt = 2*b.count + leastBacklog
	}
	b.lists[c.hash%backlogLists] = append(b.lists[c.hash%backlogLists], c)
	b.count++
	return false
}

// open makes a change's bucket writable until its run, which may be nil, is closed. It reports false if it has postponed the change.
func (h *Hash) open(c change) (_ *run, opened bool) {
	for h.memory != nil {
		r := h.directory[h.position(c.hash)].run
		if r == nil {
			break
		}
		if !r.FixResident() {
			if h.memory.dropShortcut(); !r.fixOrPostpone(c) {
				return nil, false
			}
		}
		if r.Change(); r.backlog == nil {
			return r, true
		}
		h.catchUp(r) // which may move the bucket
	}
	return nil, true
}

// catchUp applies the backlog of a fixed run, and unfixes it.
func (h *Hash) catchUp(r *run) {
	defer r.Unfix()
	waiting := r.backlog
	r.backlog = nil
	for _, list := range &waiting.lists {
		for _, c := range list {
			if c.removes {
				h.Remove(c.hash, c.row)
			} else {
				h.Insert(c.hash, c.row)
			}
		}
	}
}

// settle applies all backlogs. Splits only pass changes on to later runs, so one pass does it.
func (h *Hash) settle() {
	for i := 0; h.memory != nil && i < len(h.memory.runs); i++ {
		if r := h.memory.runs[i]; r.backlog != nil {
			must(r.Fix())
			h.catchUp(r)
		}
	}
}
