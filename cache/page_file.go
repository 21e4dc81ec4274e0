package cache

import (
	"hash/crc32"
	"sync"
	"sync/atomic"

	"ankerdb/sqlstate"
)

// extentPages is how many pages a PageFile takes from the swap file at a time.
const extentPages = 256

// PageID names a page of a PageFile. The zero PageID names none.
type PageID uint32

// PageFile keeps single pages in the swap file. It is safe for concurrent use, except that a write of a page
// must be apart from all other use of that page.
type PageFile struct {
	cache *Cache

	mu      sync.Mutex
	extents []*Image
	last    PageID
	free    []PageID
	// evicted counts the pages that are in the file only.
	evicted atomic.Int64
}

// NewPageFile returns an empty file, which takes no space until it is written.
func (c *Cache) NewPageFile() *PageFile { return &PageFile{cache: c} }

// Add writes a new page.
func (p *PageFile) Add(page []byte) (PageID, error) {
	id, err := p.allocate()
	if err == nil {
		if err = p.Write(id, page); err == nil {
			return id, nil
		}
		p.Free(id)
	}
	return 0, err
}

func (p *PageFile) allocate() (id PageID, err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if n := len(p.free); n > 0 {
		id, p.free = p.free[n-1], p.free[:n-1]
		return id, nil
	}
	if p.last%extentPages == 0 {
		extent, err := p.cache.swap.allocate(extentPages * PageSize)
		if err != nil {
			p.cache.counters.Failures.Inc()
			return 0, err
		}
		extent.counters, extent.sums = p.cache.counters, make([]uint32, extentPages)
		p.extents = append(p.extents, extent)
	}
	p.last++
	return p.last, nil
}

func (p *PageFile) locate(id PageID) (extent *Image, place int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.extents[(id-1)/extentPages], int(id-1) % extentPages
}

// Write replaces a page. After an error the page is unreadable until it is written again.
func (p *PageFile) Write(id PageID, page []byte) error {
	extent, place := p.locate(id)
	extent.sums[place] = crc32.Checksum(page, castagnoli)
	s := &p.cache.swap
	if _, err := s.file.WriteAt(page, extent.offset+int64(place*PageSize)); err != nil {
		p.cache.counters.Failures.Inc()
		return sqlstate.Errorf(sqlstate.IOError, "could not write the swap file: %v", err)
	}
	s.mu.Lock()
	s.unstarted += PageSize
	s.mu.Unlock()
	s.startWriting()
	return nil
}

// Read fills a page and checks it.
func (p *PageFile) Read(id PageID, page []byte) error {
	extent, place := p.locate(id)
	return extent.ReadPages(page, place*PageSize)
}

// NoteEvicted counts a page that has left memory.
func (p *PageFile) NoteEvicted() {
	p.evicted.Add(1)
	p.cache.counters.Evictions.Inc()
	p.cache.counters.EvictedBytes.Add(PageSize)
}

// NoteLoaded counts one that has come back.
func (p *PageFile) NoteLoaded() {
	p.evicted.Add(-1)
	p.cache.counters.Loads.Inc()
	p.cache.counters.EvictedBytes.Sub(PageSize)
}

// Free lets Add use a page's place again.
func (p *PageFile) Free(id PageID) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.free = append(p.free, id)
}

// Clear frees all pages.
func (p *PageFile) Clear() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, extent := range p.extents {
		p.cache.swap.release(extent)
	}
	p.extents, p.last, p.free = nil, 0, nil
	p.cache.counters.EvictedBytes.Sub(float64(p.evicted.Swap(0) * PageSize))
}
