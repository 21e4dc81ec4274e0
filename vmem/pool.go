package vmem

import (
	"sync"

	"golang.org/x/sys/unix"
)

// Pool is the "rewire" back end: one sparse main-memory file, handed out in extents.
// Since pages are known by their offset in the file, several ranges can map the same ones.
type Pool struct {
	fd int

	mu   sync.Mutex
	size int64
	free map[int][]int64 // offsets of unused extents, by size
}

// extent is a run of the pool's file.
type extent struct {
	offset int64
	size   int
}

// NewPool creates the main-memory file.
func NewPool() (*Pool, error) {
	fd, err := unix.MemfdCreate("ankerdb", unix.MFD_CLOEXEC)
	if err != nil {
		return nil, outOfMemory("memfd_create", err)
	}
	return &Pool{fd: fd, free: map[int][]int64{}}, nil
}

// Name implements Backend.
func (p *Pool) Name() string { return "rewire" }

// Close implements Backend.
func (p *Pool) Close() error { return unix.Close(p.fd) }

// FileBytes implements Backend.
func (p *Pool) FileBytes() int64 { return allocatedBytes(p.fd) }

// NewRegion implements Backend.
func (p *Pool) NewRegion(size int) (Region, error) {
	r := &rewiredRegion{pool: p}
	if err := r.Grow(size); err != nil {
		return nil, err
	}
	return r, nil
}

// take returns a zeroed extent. Regions grow by doubling, so few sizes occur and extents are never split.
func (p *Pool) take(size int) (extent, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if free := p.free[size]; len(free) > 0 {
		p.free[size] = free[:len(free)-1]
		return extent{free[len(free)-1], size}, nil
	}
	if err := unix.Ftruncate(p.fd, p.size+int64(size)); err != nil {
		return extent{}, outOfMemory("ftruncate", err)
	}
	p.size += int64(size)
	return extent{p.size - int64(size), size}, nil
}

// give takes an extent back and returns its pages to the kernel.
func (p *Pool) give(e extent) {
	if unix.Fallocate(p.fd, unix.FALLOC_FL_PUNCH_HOLE|unix.FALLOC_FL_KEEP_SIZE, e.offset, int64(e.size)) != nil {
		return // not known to be zeroed, so never reused
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.free[e.size] = append(p.free[e.size], e.offset)
}

func (p *Pool) write(data []byte, offset int64) error {
	for len(data) > 0 {
		n, err := unix.Pwrite(p.fd, data, offset)
		if err != nil {
			return outOfMemory("pwrite", err)
		}
		data, offset = data[n:], offset+int64(n)
	}
	return nil
}

// mapExtents maps extents side by side into a new range.
func (p *Pool) mapExtents(extents []extent, size, protection int) ([]byte, error) {
	bytes, err := reserve(size, unix.PROT_NONE)
	if err != nil {
		return nil, err
	}
	rest := bytes
	for _, e := range extents {
		if err := rewire(rest[:e.size], p.fd, e.offset, protection); err != nil {
			unmap(bytes)
			return nil, err
		}
		rest = rest[e.size:]
	}
	mappings.Add(int64(len(extents)))
	return bytes, nil
}
