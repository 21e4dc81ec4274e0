package index

import (
	"ankerdb/cache"
	"ankerdb/vmem"
)

// OutgrowsCache reports whether that many entries and their buckets would crowd a cache, which may be nil.
// A Builder is for those.
func OutgrowsCache(entries int, c *cache.Cache) bool {
	size := BuiltSize(entries)
	return c != nil && size >= runBytes && int64(8*entries+size) > c.Room()/2
}

// Builder is Build in little memory. It partitions the entries into the swap file, and then makes one run of buckets at a time.
type Builder struct {
	hash       *Hash
	file       *cache.PageFile
	partitions []partition
}

// partition is the entries of one run, oldest first.
type partition struct {
	spilled []cache.PageID
	newest  [1]vmem.Page
	count   int // in newest
}

// NewBuilder prepares for up to that many entries. The caller must Close it.
func NewBuilder(entries int, mode Mode, c *cache.Cache) *Builder {
	h := NewHash(mode, c)
	for h.depth = builtDepth(entries); 1<<h.depth < runPages; {
		h.depth++
	}
	h.buckets = 1 << h.depth
	return &Builder{hash: h, file: c.NewPageFile(), partitions: make([]partition, h.buckets/runPages)}
}

// Add takes the next entries.
func (b *Builder) Add(entries []Entry) error {
	for _, e := range entries {
		if e == 0 {
			continue
		}
		p := &b.partitions[b.hash.position(hashOf(e))/runPages]
		if p.count == len(p.newest[0]) {
			id, err := b.file.Add(vmem.Bytes(p.newest[:]))
			if err != nil {
				return err
			}
			p.spilled, p.count = append(p.spilled, id), 0
		}
		p.newest[0][p.count] = e
		p.count++
	}
	return nil
}

// Finish returns the index. It polls interrupted before each run.
func (b *Builder) Finish(interrupted func() error) (*Hash, error) {
	h := b.hash
	h.openMemory()
	pages := h.takePages(h.buckets)
	h.directory = make([]slot, len(pages))
	var leftOver []Entry
	var buffer []vmem.Page
	for i := range b.partitions {
		if err := interrupted(); err != nil {
			return nil, err
		}
		p := &b.partitions[i]
		buffer = append(buffer[:0], make([]vmem.Page, len(p.spilled)+1)...)
		for j, id := range p.spilled {
			if err := b.file.Read(id, vmem.Bytes(buffer[j:j+1])); err != nil {
				return nil, err
			}
		}
		buffer[len(p.spilled)] = p.newest[0]
		own := pages[i*runPages:][:runPages]
		r := h.point(i*runPages, own)
		vmem.PopulatePages(own)
		leftOver = h.place(own, vmem.Words(buffer)[:len(p.spilled)*len(vmem.Page{})+p.count], leftOver)
		r.close()
	}
	h.mirrorDirectory()
	h.insertAll(leftOver)
	b.hash = nil
	return h, nil
}

// Close frees the partitions, and the index unless it was finished.
func (b *Builder) Close() {
	if b.file.Clear(); b.hash != nil {
		b.hash.Clear()
	}
}
