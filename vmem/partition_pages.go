package vmem

import (
	"math/bits"
	"slices"
	"sync"
	"time"

	"golang.org/x/sys/unix"
)

// pageSet is a sparse main-memory file whose pages are all mapped into one range, in any order.
// The range is both the pool that vectors draw from and the array that they end in.
type pageSet struct {
	file     *Pool
	bytes    []byte
	pageSize int
	// offsets holds the file offset of the page in each slot of bytes.
	offsets []int64
	// counted is the set's part of pageSetBytes: the most that a space may have filled.
	counted int
	// expiry closes the set while it is idle.
	expiry *time.Timer
}

func newPageSet(pageSize, pages int) (*pageSet, error) {
	file, err := NewPool()
	if err != nil {
		return nil, err
	}
	p := &pageSet{file: file, pageSize: pageSize, offsets: make([]int64, pages)}
	whole, err := file.take(pages * pageSize)
	if err == nil {
		p.bytes, err = file.mapExtents([]extent{whole}, whole.size, readWrite)
	}
	if err != nil {
		_ = file.Close() // nothing was written
		return nil, err
	}
	mappings.Add(int64(pages - 1))
	for slot := range p.offsets {
		p.offsets[slot] = int64(slot * pageSize)
	}
	return p, nil
}

func (p *pageSet) slot(number int) []byte { return p.bytes[number*p.pageSize:][:p.pageSize] }

// carry maps a page at to, and takes its page tables along from where it is. That place stays mapped,
// since another thread's mmap could land in a hole.
func (p *pageSet) carry(from, to []byte, offset int64) error {
	const flags = unix.MREMAP_MAYMOVE | unix.MREMAP_FIXED | unix.MREMAP_DONTUNMAP
	if _, err := unix.MremapPtr(address(from), uintptr(len(from)), address(to), uintptr(len(to)), flags); err == nil {
		return nil
	}
	// Kernels before 5.13 refuse that for files.
	return rewire(to, p.file.fd, offset, readWrite)
}

func (p *pageSet) close() {
	unmap(p.bytes)
	pageSetBytes.Add(-int64(p.counted))
	mappings.Add(-int64(len(p.offsets)))
	_ = p.file.Close() // its contents are not wanted
}

// pageSetPool keeps unused sets for scratchLifetime.
type pageSetPool struct {
	mu   sync.Mutex
	idle []*pageSet
}

var idlePageSets pageSetPool

func (l *pageSetPool) take(pageSize, pages int) (*pageSet, error) {
	if p := l.remove(func(p *pageSet) bool { return p.pageSize == pageSize && len(p.offsets) >= pages }); p != nil {
		return p, nil
	}
	return newPageSet(pageSize, 1<<bits.Len(uint(pages-1)))
}

func (l *pageSetPool) dropIdle() {
	every := func(*pageSet) bool { return true }
	for p := l.remove(every); p != nil; p = l.remove(every) {
		p.close()
	}
}

// remove takes out the first idle set that fits, or returns nil.
func (l *pageSetPool) remove(fits func(*pageSet) bool) *pageSet {
	l.mu.Lock()
	defer l.mu.Unlock()
	i := slices.IndexFunc(l.idle, fits)
	if i < 0 {
		return nil
	}
	p := l.idle[i]
	p.expiry.Stop()
	l.idle = slices.Delete(l.idle, i, i+1)
	return p
}

func (l *pageSetPool) give(p *pageSet) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.idle = append(l.idle, p)
	p.expiry = time.AfterFunc(scratchLifetime, func() {
		if l.remove(func(idle *pageSet) bool { return idle == p }) != nil {
			p.close()
		}
	})
}
