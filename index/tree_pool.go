package index

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"ankerdb/cache"
	"ankerdb/vmem"
)

const (
	poolSlabFrames = 4096
	// A full pool replaces up to replacedFrames at a time, from among the next replacementSteps.
	replacedFrames, replacementSteps = 16, 64
	// Once in growthOdds times it grows instead, so that it can win memory from colder data.
	growthOdds = 4
	noFrame    = -1
)

// Pool holds the frames of trees' pages. Mapping and unmapping a single page costs more than reading it,
// so once the cache is full a page mostly takes over another's frame. Only the cache's clock gives frames back to the kernel.
type Pool struct {
	cache *cache.Cache

	// mu is a leaf among the locks.
	mu    sync.Mutex
	slabs []*vmem.Slab
	// nodes has each frame's node, or nil.
	nodes []*node
	hand  int
	// warm and cold are the free frames with and without memory.
	warm, cold []int32
}

// NewPool attaches a pool to a cache.
func NewPool(c *cache.Cache) *Pool {
	p := &Pool{cache: c}
	c.Attach(p)
	return p
}

// house gives a latched node a frame with any contents, or reports false if the kernel has none.
func (p *Pool) house(n *node) bool {
	if p.cache.Room() < treePageSize && !p.hasWarm() {
		if rand.IntN(growthOdds) == 0 || p.evict(replacementSteps, math.MaxInt, replacedFrames) == 0 {
			p.cache.MakeWay(replacedFrames * treePageSize)
		}
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	free := &p.warm
	if len(p.warm) == 0 {
		if free = &p.cold; len(p.cold) == 0 && !p.grow() {
			return false
		}
	}
	n.frame, *free = (*free)[len(*free)-1], (*free)[:len(*free)-1]
	slab := p.slabs[n.frame/poolSlabFrames]
	page := slab.Pages[n.frame%poolSlabFrames:][:1]
	if free == &p.cold {
		slab.Claim(page)
	}
	n.page, p.nodes[n.frame] = (*[treePageSize]byte)(vmem.Bytes(page)), n
	return true
}

func (p *Pool) hasWarm() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return len(p.warm) > 0
}

func (p *Pool) grow() bool {
	slab, err := vmem.NewSmallSlab(poolSlabFrames)
	if err != nil {
		return false
	}
	p.slabs, p.nodes = append(p.slabs, slab), append(p.nodes, make([]*node, poolSlabFrames)...)
	for i := range poolSlabFrames {
		p.cold = append(p.cold, int32(len(p.nodes)-1-i))
	}
	return true
}

// vacate frees the frame of a latched node that nothing refers to.
func (p *Pool) vacate(n *node) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.nodes[n.frame], p.warm = nil, append(p.warm, n.frame)
}

// Sweep implements cache.Pool.
func (p *Pool) Sweep(turns float64, most int64) int64 {
	p.mu.Lock()
	frames, warm := len(p.nodes), len(p.warm)
	p.mu.Unlock()
	p.evict(math.MaxInt, int(math.Ceil(turns*float64(frames))), int((most+treePageSize-1)/treePageSize)-warm)
	return p.shrink()
}

// evict moves the hand past at most that many nodes and frames, until it has evicted the most pages. It returns how many.
func (p *Pool) evict(nodes, frames, most int) (evicted int) {
	for ; nodes > 0 && evicted < most; nodes-- {
		n := p.nextNode(&frames)
		if n == nil {
			break
		}
		if n.referenced.Swap(false) {
			continue
		}
		if gone, err := n.unswizzle(); gone {
			evicted++
		} else if err != nil {
			break // the disk may be full
		}
	}
	return evicted
}

// nextNode moves the hand to the next node within a turn and within that many frames, which it counts down. It may return nil.
func (p *Pool) nextNode(frames *int) *node {
	p.mu.Lock()
	defer p.mu.Unlock()
	for range min(*frames, len(p.nodes)) {
		*frames--
		if p.hand++; p.hand >= len(p.nodes) {
			p.hand = 0
		}
		if n := p.nodes[p.hand]; n != nil {
			return n
		}
	}
	return nil
}

// shrink gives the memory of all free frames back, with one call for adjacent ones, and returns its size.
func (p *Pool) shrink() int64 {
	p.mu.Lock()
	frames, slabs := p.warm, p.slabs
	p.warm = nil
	p.mu.Unlock()
	slices.Sort(frames)
	for rest := frames; len(rest) > 0; {
		n := 1
		for n < len(rest) && rest[n] == rest[n-1]+1 && rest[n]%poolSlabFrames != 0 {
			n++
		}
		slab := slabs[rest[0]/poolSlabFrames]
		slab.Discard(slab.Pages[rest[0]%poolSlabFrames:][:n])
		rest = rest[n:]
	}
	vmem.NoteEvicted(len(frames)*treePageSize, 0)
	slices.Reverse(frames) // so that they are taken in the hand's order
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.cold = append(p.cold, frames...); len(p.cold) == len(p.nodes) {
		for _, slab := range p.slabs {
			slab.Release()
		}
		p.slabs, p.nodes, p.cold = nil, nil, nil
	}
	return int64(len(frames)) * treePageSize
}
