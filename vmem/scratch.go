package vmem

import (
	"math/bits"
	"slices"
	"sync"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

const (
	hugePage  = 2 << 20
	cacheLine = 64
	// scratchLifetime is how long an unused block stays warm. Fresh pages cost more than most queries.
	scratchLifetime = 3 * time.Second
)

// Plain is the element types that hold no pointers.
type Plain interface {
	~bool | ~int8 | ~uint8 | ~int16 | ~uint16 | ~int32 | ~uint32 | ~int64 | ~uint64 | ~int | ~uint | ~float64
}

// Arena hands out one query's large buffers. The zero value is ready, and it is safe for concurrent use.
type Arena struct {
	mu     sync.Mutex
	blocks []scratchBlock
	bytes  int    // what it has counted in scratchBytes
	rest   []byte // the unused end of the block that small buffers share
}

// Scratch returns n uninitialised elements, valid until the arena is released.
// It panics with a *sqlstate.Error if the limit or the kernel refuses the memory.
func Scratch[T Plain](arena *Arena, n int) []T {
	if n == 0 {
		return []T{}
	}
	var element T
	return unsafe.Slice((*T)(address(arena.take(n*int(unsafe.Sizeof(element))))), n)
}

func (a *Arena) take(size int) []byte {
	size = (size + cacheLine - 1) &^ (cacheLine - 1)
	a.mu.Lock()
	defer a.mu.Unlock()
	if size > len(a.rest) {
		needed := max(size, hugePage)
		if err := Admit(needed); err != nil {
			panic(err)
		}
		block := scratchPool.take(bits.Len(uint(needed - 1)))
		a.bytes += needed
		scratchBytes.Add(int64(needed))
		a.blocks = append(a.blocks, block)
		if size > hugePage/2 {
			return block.aligned
		}
		a.rest = block.aligned
	}
	taken := a.rest[:size]
	a.rest = a.rest[size:]
	return taken
}

// Release returns all of the arena's memory to the pool.
func (a *Arena) Release() {
	a.mu.Lock()
	defer a.mu.Unlock()
	if len(a.blocks) > 0 {
		scratchPool.give(a.blocks)
		scratchBytes.Add(-int64(a.bytes))
	}
	a.blocks, a.rest, a.bytes = nil, nil, 0
}

type scratchBlock struct {
	mapped, aligned []byte
	idleSince       time.Time
}

// blockPool keeps unused blocks by the logarithm of their size, longest idle first.
type blockPool struct {
	mu       sync.Mutex
	idle     [64][]scratchBlock
	trimming bool
}

var scratchPool blockPool

func (p *blockPool) take(class int) scratchBlock {
	p.mu.Lock()
	if idle := p.idle[class]; len(idle) > 0 {
		defer p.mu.Unlock()
		p.idle[class] = idle[:len(idle)-1]
		return idle[len(idle)-1]
	}
	p.mu.Unlock()
	mapped, err := reserve(1<<class+hugePage, readWrite)
	if err != nil {
		panic(err)
	}
	mappings.Add(1)
	_ = unix.Madvise(mapped, unix.MADV_HUGEPAGE) // only a hint
	return scratchBlock{mapped: mapped, aligned: mapped[-uintptr(address(mapped))%hugePage:][:1<<class]}
}

func (p *blockPool) give(blocks []scratchBlock) {
	now := time.Now()
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, block := range blocks {
		class := bits.TrailingZeros(uint(len(block.aligned)))
		block.idleSince = now
		p.idle[class] = append(p.idle[class], block)
	}
	if !p.trimming {
		p.trimming = true
		time.AfterFunc(scratchLifetime, p.trim)
	}
}

func (p *blockPool) dropIdle() {
	p.mu.Lock()
	idle := slices.Concat(p.idle[:]...)
	clear(p.idle[:])
	p.mu.Unlock()
	for _, block := range idle {
		unmap(block.mapped)
		mappings.Add(-1)
	}
}

func (p *blockPool) trim() {
	var expired []scratchBlock
	p.mu.Lock()
	p.trimming = false
	for class, idle := range p.idle {
		n := 0
		for n < len(idle) && time.Since(idle[n].idleSince) >= scratchLifetime {
			n++
		}
		expired = append(expired, idle[:n]...)
		p.idle[class] = slices.Delete(idle, 0, n)
		p.trimming = p.trimming || n < len(idle)
	}
	if p.trimming {
		time.AfterFunc(scratchLifetime/2, p.trim)
	}
	p.mu.Unlock()
	for _, block := range expired {
		unmap(block.mapped)
		mappings.Add(-1)
	}
}
