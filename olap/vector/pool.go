package vector

import (
	"sync"

	"ankerdb/olap/abort"
	"ankerdb/vmem"
)

var (
	idleVectors   = sync.Pool{New: func() any { return new(Vector) }}
	idlePositions = sync.Pool{New: func() any { return new([Size]uint32) }}
)

// Pool lends batch-sized buffers that are recycled across queries. It is for one goroutine at a time.
type Pool struct {
	vectors   []*Vector
	positions []*[Size]uint32
}

// Vector lends an empty vector.
func (p *Pool) Vector() *Vector {
	v := idleVectors.Get().(*Vector)
	p.vectors = append(p.vectors, v)
	return v
}

// Vectors lends several empty vectors.
func (p *Pool) Vectors(n int) []*Vector {
	vectors := make([]*Vector, n)
	for i := range vectors {
		vectors[i] = p.Vector()
	}
	return vectors
}

// Words lends Size uninitialised words.
func (p *Pool) Words() []int64 { return p.Vector().ResetWords(Size, 0) }

// Positions lends Size uninitialised row numbers.
func (p *Pool) Positions() []uint32 {
	buffer := idlePositions.Get().(*[Size]uint32)
	p.positions = append(p.positions, buffer)
	return buffer[:]
}

// Release takes back all that was lent.
func (p *Pool) Release() {
	for _, v := range p.vectors {
		v.forget()
		idleVectors.Put(v)
	}
	for _, buffer := range p.positions {
		idlePositions.Put(buffer)
	}
	p.vectors, p.positions = p.vectors[:0], p.positions[:0]
}

// heapElements is the size up to which the Go heap is quicker than the arena.
const heapElements = 1024

// Allocate returns n uninitialised elements that live as long as the arena.
func Allocate[T vmem.Plain](arena *vmem.Arena, n int) []T {
	if n <= heapElements {
		return make([]T, n)
	}
	return vmem.Scratch[T](arena, n)[:n:n]
}

// Zeroed is Allocate with every element zero.
func Zeroed[T vmem.Plain](arena *vmem.Arena, n int) []T {
	s := Allocate[T](arena, n)
	clear(s)
	return s
}

// Reserve returns s with capacity for n elements. The arena keeps outgrown memory, so growth is steep at first.
func Reserve[T vmem.Plain](arena *vmem.Arena, s []T, n int) []T {
	if n <= cap(s) {
		return s
	}
	grown := Allocate[T](arena, max(n, min(4*cap(s), 1<<20), 2*cap(s)))
	return grown[:copy(grown, s)]
}

// Grown returns a slice on the Go heap with capacity for n elements, or ends the query at the memory limit.
func Grown[T any](s []T, n int) []T {
	s, err := vmem.Grow(s, n-len(s))
	abort.On(err)
	return s
}

// Extend returns s with zeros appended up to length n.
func Extend[T vmem.Plain](arena *vmem.Arena, s []T, n int) []T {
	had := len(s)
	if n <= had {
		return s
	}
	s = Reserve(arena, s, n)[:n]
	clear(s[had:])
	return s
}
