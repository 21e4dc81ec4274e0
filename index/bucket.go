package index

const (
	bucketSlots = 511 // with its header, a bucket is one page
	// splitLoad keeps the runs of linear probing short.
	splitLoad = bucketSlots * 7 / 8
	// firstSlots is the size at which a lone bucket starts, so that small tables stay small.
	firstSlots = 7
)

// bucket is a header word followed by slots. A slot is 0, or a hash above its row plus one.
type bucket []uint64

func (b bucket) depth() int { return int(b[0] >> 32) }
func (b bucket) count() int { return int(uint32(b[0])) }

// setDepth starts an empty bucket.
func (b bucket) setDepth(depth int) { b[0] = uint64(depth) << 32 }

func (b bucket) isFull() bool { return b.count() >= (len(b)-1)*7/8 }

// home mixes the hash again, since all in a bucket share their leading bits.
func (b bucket) home(hash uint32) int { return 1 + int(uint64(hash*0x9e3779b1)*uint64(len(b)-1)>>32) }

func (b bucket) next(slot int) int {
	if slot+1 == len(b) {
		return 1
	}
	return slot + 1
}

// find returns the slot that holds the hash, or the empty one where it belongs.
func (b bucket) find(hash uint32) int {
	slot := b.home(hash)
	for b[slot] != 0 && hashOf(b[slot]) != hash {
		slot = b.next(slot)
	}
	return slot
}

// get returns the entry with that hash, or 0.
func (b bucket) get(hash uint32) Entry { return b[b.find(hash)] }

func (b bucket) add(e uint64) {
	b[b.find(hashOf(e))] = e
	b[0]++
}

// remove empties a slot and closes the gap in its run.
func (b bucket) remove(gap int) {
	distance := func(from, to int) int { return (to - from + len(b) - 1) % (len(b) - 1) }
	for slot := b.next(gap); b[slot] != 0; slot = b.next(slot) {
		if distance(b.home(hashOf(b[slot])), slot) >= distance(gap, slot) {
			b[gap], gap = b[slot], slot
		}
	}
	b[gap] = 0
	b[0]--
}

func entry(hash, row uint32) uint64 { return uint64(hash)<<32 | uint64(row+1) }
func hashOf(e uint64) uint32        { return uint32(e >> 32) }
func rowOf(e uint64) uint32         { return uint32(e) - 1 }
