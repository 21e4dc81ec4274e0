package keys

import (
	"math/bits"
	"slices"

	"ankerdb/olap/kernel"
	"ankerdb/olap/partition"
	"ankerdb/olap/vector"
)

// Numbered is given one partition of a bulk load. Its tuples begin at start among all, and numbers holds the number
// of each one's key: distinct different ones, from start on.
type Numbered func(start int, tuples []partition.Tuple, numbers []uint32, distinct int)

// bulkLoad fills a hashed table in parallel. Keys are partitioned by their place in the entries, so each partition
// owns a stretch of them, and the result is searched like any other table.
type bulkLoad struct {
	*Table
	columns []vector.Data
	// stretch is the number of words of the entries that a partition owns.
	stretch uint64
}

// spilled is an entry that ran past the end of its stretch.
type spilled struct{ tag, value int64 }

// LoadInBulk enters the keys that Expect announced, and calls visit in parallel. The table then serves only finders,
// and its numbers have gaps. It returns false, with the table still empty, unless the keys are words that need hashing.
func (t *Table) LoadInBulk(p *partition.Partitioner, pool *vector.Pool, columns []vector.Data, visit Numbered) bool {
	for i := range columns {
		if !t.keys[i].IsWord() || columns[i].Nulls != nil {
			return false
		}
	}
	b, rows := &bulkLoad{Table: t, columns: columns}, columns[0].Len
	size := b.cursorAt(t.newCursor(pool, false), 0, 1).chooseLayout(0)
	if t.layout == direct {
		t.layout = outgrown
		return false
	}
	t.entries, t.count = vector.Allocate[int64](t.arena, size), rows
	for i := 0; i < len(t.parts) && t.layout == wide; i++ {
		t.parts[i].words = vector.Allocate[int64](t.arena, rows)
	}
	partitions := min(1<<p.Bits(rows), size/2)
	b.stretch = uint64(size / partitions)
	split := p.Split([]int{rows}, partitions, b.newReader)
	defer split.Release()

	numbers, spills := vector.Allocate[uint32](t.arena, rows), make([][]spilled, partitions)
	p.Parallel(partitions, func(_ int, _ *vector.Pool, part int) {
		start, tuples := split.Starts[part], split.Part(part)
		own := numbers[start:][:len(tuples)]
		var distinct int
		distinct, spills[part] = b.fill(part, start, tuples, own, p.Poll)
		visit(start, tuples, own, distinct)
	})
	for part, entries := range spills {
		b.enterSpilled(uint64(part+1)*b.stretch, entries)
	}
	return true
}

func (b *bulkLoad) cursorAt(c cursor, from, n int) *cursor {
	for i := range b.columns {
		c.runs = append(c.runs, run{words: b.columns[i].Words[from : from+n]})
	}
	return &c
}

func (b *bulkLoad) newReader(pool *vector.Pool) partition.Reader {
	c, hashes := b.cursorAt(b.newCursor(pool, false), 0, 0), unsigned(pool.Words())
	mask, shift := uint64(len(b.entries)-1), bits.TrailingZeros64(b.stretch)
	return func(_, from, n int, partitions []uint32) []uint64 {
		for i := range c.runs {
			c.runs[i].words = b.columns[i].Words[from : from+n]
		}
		tags := c.pack(c.runs)
		kernel.Hash(hashes, tags)
		for i, hash := range hashes[:n] {
			partitions[i] = uint32(hash & mask >> (shift & 63))
		}
		return unsigned(tags)
	}
}

// fill enters one partition's keys into its stretch, and numbers them from start on.
func (b *bulkLoad) fill(part, start int, tuples []partition.Tuple, numbers []uint32, poll func()) (distinct int, spills []spilled) {
	entries, exact := b.entries[uint64(part)*b.stretch:][:b.stretch], b.layout == packed
	clear(entries)
	var (
		tags   [vector.Size]int64
		hashes [vector.Size]uint64
	)
	for chunk := range slices.Chunk(tuples, vector.Size) {
		poll()
		for i, tuple := range chunk {
			tags[i] = int64(tuple.Key)
		}
		kernel.Hash(hashes[:], tags[:len(chunk)])
		for i, tuple := range chunk {
			at, tag := int(hashes[i]&uint64(len(entries)-2)), tags[i]
			for at < len(entries) && entries[at+1] != 0 && (entries[at] != tag || !exact && !b.isKey(tuple.Row, entries[at+1]-1)) {
				at += 2
			}
			var value *int64
			if at < len(entries) {
				entries[at], value = tag, &entries[at+1]
			} else {
				value = b.spill(&spills, tag, tuple.Row)
			}
			if *value == 0 {
				for p := 0; !exact && p < len(b.parts); p++ {
					b.parts[p].words[start+distinct] = b.columns[p].Words[tuple.Row]
				}
				distinct++
				*value = int64(start + distinct)
			}
			numbers[i] = uint32(*value - 1)
		}
		numbers = numbers[len(chunk):]
	}
	return distinct, spills
}

func (b *bulkLoad) isKey(row uint32, number int64) bool {
	for p := range b.parts {
		if b.parts[p].words[number] != b.columns[p].Words[row] {
			return false
		}
	}
	return true
}

// spill finds or adds a row's key among the spilled entries, and returns the place of 1 + its number.
func (b *bulkLoad) spill(spills *[]spilled, tag int64, row uint32) *int64 {
	at := slices.IndexFunc(*spills, func(s spilled) bool { return s.tag == tag && (b.layout == packed || b.isKey(row, s.value-1)) })
	if at < 0 {
		at, *spills = len(*spills), append(*spills, spilled{tag: tag})
	}
	return &(*spills)[at].value
}

// enterSpilled puts entries in the first free places from the end of their stretch on.
func (b *bulkLoad) enterSpilled(at uint64, spills []spilled) {
	mask := uint64(len(b.entries) - 2)
	for _, s := range spills {
		for b.entries[at&mask+1] != 0 {
			at += 2
		}
		b.entries[at&mask], b.entries[at&mask+1] = s.tag, s.value
	}
}
