package vmem

import (
	"errors"
	"os"
	"sync"
	"sync/atomic"
	"unsafe"

	"golang.org/x/sys/unix"
)

// PageSize is the unit in which a PageTable maps.
const PageSize = 4096

// Page is a page as words.
type Page [PageSize / 8]uint64

// slabFile holds all file slabs. It is never closed, since the garbage collector may release a slab at any time.
var slabFile = sync.OnceValues(func() (*Pool, error) {
	if os.Getpagesize() != PageSize {
		return nil, errors.ErrUnsupported
	}
	pool, err := NewPool()
	openSlabFile.Store(pool)
	return pool, err
})

var openSlabFile atomic.Pointer[Pool]

// SlabFileBytes returns the memory held by file slabs.
func SlabFileBytes() int64 {
	if pool := openSlabFile.Load(); pool != nil {
		return pool.FileBytes()
	}
	return 0
}

// Slab is a run of zeroed pages that never moves.
type Slab struct {
	Pages  []Page
	mapped []byte
	pool   *Pool // nil for anonymous memory
	extent extent
	// counted is the slab's share of hugeSlabBytes.
	counted atomic.Int64
}

func asPages(b []byte) []Page { return unsafe.Slice((*Page)(address(b)), len(b)/PageSize) }

// PopulatePages is Populate for pages.
func PopulatePages(pages []Page) { Populate(Bytes(pages)) }

// Bytes returns the pages as bytes.
func Bytes(pages []Page) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(pages))), len(pages)*PageSize)
}

// Distance returns how many bytes one page lies after another.
func Distance(from, to *Page) int {
	return int(uintptr(unsafe.Pointer(to)) - uintptr(unsafe.Pointer(from)))
}

// Words returns the pages as one array.
func Words(pages []Page) []uint64 { return unsafe.Slice(&pages[0][0], len(pages)*len(Page{})) }

// NewHugeSlab returns anonymous memory, in huge pages where the kernel has them.
func NewHugeSlab(pages int) (*Slab, error) { return newAnonymousSlab(pages, unix.MADV_HUGEPAGE) }

// NewSmallSlab returns anonymous memory whose pages can be discarded one by one.
func NewSmallSlab(pages int) (*Slab, error) { return newAnonymousSlab(pages, unix.MADV_NOHUGEPAGE) }

func newAnonymousSlab(pages, advice int) (*Slab, error) {
	mapped, err := reserve(pages*PageSize+hugePage, readWrite)
	if err != nil {
		return nil, err
	}
	mappings.Add(1)
	_ = unix.Madvise(mapped, advice) // only a hint
	return &Slab{Pages: asPages(mapped[-uintptr(address(mapped))%hugePage:])[:pages], mapped: mapped}, nil
}

// NewFileSlab returns pages that a PageTable can map. Their number should be a power of two, so that extents are reused.
func NewFileSlab(pages int) (*Slab, error) {
	pool, err := slabFile()
	if err != nil {
		return nil, err
	}
	e, err := pool.take(pages * PageSize)
	if err != nil {
		return nil, err
	}
	mapped, err := pool.mapExtents([]extent{e}, e.size, readWrite)
	if err != nil {
		pool.give(e)
		return nil, err
	}
	return &Slab{Pages: asPages(mapped), mapped: mapped, pool: pool, extent: e}, nil
}

// Frame numbers a page of the file that holds the file slabs.
type Frame int64

// FrameOf returns a page's frame, or false unless this is a file slab that holds the page.
func (s *Slab) FrameOf(page *Page) (Frame, bool) {
	distance := uintptr(unsafe.Pointer(page)) - uintptr(address(s.mapped))
	if s.pool == nil || distance >= uintptr(len(s.mapped)) {
		return 0, false
	}
	return Frame((s.extent.offset + int64(distance)) / PageSize), true
}

// Holds reports whether a page is one of the slab's.
func (s *Slab) Holds(page *Page) bool {
	return uint(Distance(&s.Pages[0], page)) < uint(len(s.Pages)*PageSize)
}

// Claim counts pages against the memory limit before they are touched.
func (s *Slab) Claim(pages []Page) { s.count(len(pages)) }

// Discard gives claimed pages back to the kernel. They keep their address, and read as zeros.
func (s *Slab) Discard(pages []Page) {
	Discard(Bytes(pages))
	s.count(-len(pages))
}

func (s *Slab) count(pages int) {
	if s.pool == nil { // a file is measured by its blocks
		s.counted.Add(int64(pages * PageSize))
		hugeSlabBytes.Add(int64(pages * PageSize))
	}
}

// Release returns the pages to the kernel.
func (s *Slab) Release() {
	unmap(s.mapped)
	mappings.Add(-1)
	if s.pool != nil {
		s.pool.give(s.extent)
	}
	hugeSlabBytes.Add(-s.counted.Load())
	*s = Slab{}
}
