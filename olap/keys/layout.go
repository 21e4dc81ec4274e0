package keys

import (
	"math"
	"math/bits"
	"unsafe"

	"ankerdb/olap/kernel"
	"ankerdb/olap/vector"
)

// layout is how a table finds a key's number.
type layout uint8

const (
	outgrown  layout = iota // none: the next insert chooses one
	ascending               // the one word has only ever grown, so the keys are their own index
	direct                  // the packed words index slots
	packed                  // the packed words are the tag of a hash entry
	wide                    // a hash of the words is the tag, and the words are compared too
)

const (
	// A direct table has at most slotsAKey slots for each key, or up to cachedSlots once enough rows have come.
	slotsAKey   = 8
	cachedSlots = 1 << 18
	// cachedEntries is the size in words above which a batch's entries are loaded ahead of use.
	cachedEntries = 1 << 16
)

// padding gives the room to leave below and above a range of words, so that growth seldom needs a rebuild.
type padding func(span uint64) (below, above uint64)

func snug(span uint64) (below, above uint64) {
	if span < 16 {
		return 0, 0
	}
	return span / 8, span / 2
}

func roomy(span uint64) (below, above uint64) { return span + 16, 8*span + 16 }

func (p *part) covers(r run) bool {
	return uint64(r.low-p.low) <= p.span && uint64(r.high-p.low) <= p.span && r.low >= p.low
}

// fits reports whether the layout can take the current batch of n rows.
func (c *cursor) fits(n int) bool {
	t := c.table
	if t.layout < direct || t.layout != direct && 4*(t.count+n) > len(t.entries) {
		return false
	}
	for p, r := range c.runs {
		if !t.parts[p].covers(r) {
			if r.low, r.high = kernel.MinMax(r.words); !t.parts[p].covers(r) {
				return false
			}
		}
	}
	return true
}

// arrange gives each part a padded range. It fails unless all packed keys are below limit.
func (t *Table) arrange(ranges []run, pad padding, limit uint64) (size uint64, ok bool) {
	size = 1
	for i, r := range ranges {
		span := uint64(r.high - r.low)
		if span >= 1<<58 || r.low < -1<<62 || r.high > 1<<62 {
			return 0, false
		}
		below, above := pad(span)
		if t.parts[i].announced != nil {
			below, above = 0, 0
		}
		p := &t.parts[i]
		p.low, p.span, p.stride = r.low-int64(below), below+span+above, int64(size)
		var overflow uint64
		if overflow, size = bits.Mul64(size, p.span+1); overflow != 0 || size > limit {
			return 0, false
		}
	}
	return size, true
}

// chooseLayout suits the keys so far and the current batch of n rows. It returns the length of the slots or entries.
func (c *cursor) chooseLayout(n int) int {
	t := c.table
	ranges := make([]run, len(t.parts))
	for i, p := range t.parts {
		r := &ranges[i]
		r.low, r.high = kernel.MinMax(c.runs[i].words)
		if t.count > 0 {
			low, high := kernel.MinMax(p.words)
			r.low, r.high = min(r.low, low), max(r.high, high)
		}
		if p.announced != nil {
			r.low, r.high = min(r.low, p.announced.low), max(r.high, p.announced.high)
		}
	}
	room := max(t.count+n, t.expected)
	limit := max(slotsAKey*room, min(cachedSlots, 64*t.rowsSeen))
	if size, ok := t.arrange(ranges, snug, uint64(limit)); ok {
		t.layout = direct
		return int(size)
	}
	words := 4 << bits.Len(uint(room))
	if t.expected == 0 && words > len(t.entries) && words < 1<<20 {
		words *= 2
	}
	t.layout, words = packed, max(words, len(t.entries))
	if len(ranges) > 1 {
		for _, pad := range []padding{roomy, snug} {
			if _, ok := t.arrange(ranges, pad, math.MaxInt64); ok {
				return words
			}
		}
		t.layout = wide
	}
	for i := range t.parts {
		p := &t.parts[i]
		p.low, p.span, p.stride = math.MinInt64, math.MaxUint64, 1
	}
	return words
}

// rebuild chooses a layout and enters the keys so far.
func (c *cursor) rebuild(n int) {
	t, runs := c.table, make([]run, len(c.runs))
	if size := c.chooseLayout(n); t.layout == direct {
		t.slots = vector.Extend(t.arena, t.slots[:0], size)
	} else {
		t.entries = vector.Extend(t.arena, t.entries[:0], size)
	}
	for from := 0; from < t.count; from += vector.Size {
		for p := range runs {
			runs[p].words = t.parts[p].words[from:min(from+vector.Size, t.count)]
		}
		tags := c.pack(runs)
		if t.layout == direct {
			for i, tag := range tags {
				t.slots[tag] = uint32(from + i + 1)
			}
			continue
		}
		entries, mask := t.entries, uint64(len(t.entries)-2)
		for i, hash := range c.hash(tags) {
			at := hash & mask
			for entries[at+1] != 0 {
				at = (at + 2) & mask
			}
			entries[at], entries[at+1] = tags[i], int64(from+i+1)
		}
	}
}

func unsigned(words []int64) []uint64 {
	return unsafe.Slice((*uint64)(unsafe.Pointer(unsafe.SliceData(words))), len(words))
}

// pack returns each row's slot or tag.
func (c *cursor) pack(runs []run) []int64 {
	t, tags := c.table, c.packed[:len(runs[0].words)]
	if t.layout == wide {
		kernel.Hash(unsigned(tags), runs[0].words)
		for _, r := range runs[1:] {
			kernel.HashCombine(unsigned(tags), r.words)
		}
		return tags
	}
	var origin int64
	for _, p := range t.parts {
		origin += p.low * p.stride
	}
	kernel.MulAddConst(tags, runs[0].words, 1, -origin)
	for p := 1; p < len(runs); p++ {
		kernel.MulAdd(tags, runs[p].words, t.parts[p].stride, tags)
	}
	return tags
}

// hash returns the tags' hashes. For a large table it loads their entries first, so that the misses overlap.
func (c *cursor) hash(tags []int64) []uint64 {
	hashes := c.hashes[:len(tags)]
	kernel.Hash(hashes, tags)
	if entries := c.table.entries; len(entries) > cachedEntries {
		var sum int64
		for _, hash := range hashes {
			sum += entries[hash&uint64(len(entries)-2)]
		}
		c.touched = sum
	}
	return hashes
}
