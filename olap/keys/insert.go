package keys

import (
	"ankerdb/olap/kernel"
	"ankerdb/olap/vector"
)

// Inserter adds keys to a table.
type Inserter struct {
	cursor
	// fresh lists the current batch's rows that brought a new key.
	fresh    []uint32
	gathered *vector.Vector
}

// NewInserter makes an inserter. A table may have several, but only one may run at a time.
func (t *Table) NewInserter(pool *vector.Pool) *Inserter {
	return &Inserter{cursor: t.newCursor(pool, true), fresh: pool.Positions(), gathered: pool.Vector()}
}

// Insert sets numbers[i] to the number of row i's key, for as many rows as numbers has.
func (c *Inserter) Insert(columns []*vector.Vector, numbers []uint32) {
	t, n := c.table, len(numbers)
	if len(columns) == 0 {
		t.count = 1
		clear(numbers)
		return
	}
	vector.CheckRows(t.count + n)
	t.rowsSeen += n
	c.encode(columns)
	for p := range t.parts {
		t.parts[p].words = vector.Reserve(t.arena, t.parts[p].words, max(t.count+n, t.expected))
	}
	if t.layout == ascending && c.insertAscending(numbers) {
		return
	}
	if !c.fits(n) {
		c.rebuild(n)
	}
	c.fresh = c.fresh[:0]
	if tags := c.pack(c.runs); t.layout == direct {
		c.insertDirect(tags, numbers)
	} else {
		c.insertHashed(tags, numbers)
	}
	for i := range t.keys {
		if k := &t.keys[i]; !k.isReversible() && len(c.fresh) > 0 {
			k.originals.Append(t.arena, &c.gathered.Gather(&columns[i].Data, c.fresh).Data)
		}
	}
}

// add stores a row's key and returns 1 + its number.
func (c *Inserter) add(row int) int {
	t := c.table
	for p := range t.parts {
		t.parts[p].words = append(t.parts[p].words, c.runs[p].words[row])
	}
	c.fresh = append(c.fresh, uint32(row))
	t.count++
	return t.count
}

// insertAscending numbers runs of equal keys without an index, if the batch continues the order.
func (c *Inserter) insertAscending(numbers []uint32) bool {
	t, words := c.table, c.runs[0].words
	stored, previous := t.parts[0].words, ^words[0]
	if t.count > 0 {
		if previous = stored[t.count-1]; words[0] < previous {
			return false
		}
	}
	var descents vector.Mask
	descents.Fill(len(words) - 1)
	if kernel.KeepCompare(descents[:], kernel.Less, words[1:], words); !descents.IsEmpty() {
		return false
	}
	last := t.count - 1
	stored, numbers = stored[:cap(stored)], numbers[:len(words)]
	for i, word := range words {
		last += vector.Bit(word != previous)
		stored[last], numbers[i], previous = word, uint32(last), word
	}
	t.count, t.parts[0].words = last+1, stored[:last+1]
	return true
}

func (c *Inserter) insertDirect(tags []int64, numbers []uint32) {
	for i := knownPrefix(c.table.slots, tags, numbers); i < len(tags); {
		c.table.slots[tags[i]] = uint32(c.add(i))
		i += knownPrefix(c.table.slots, tags[i:], numbers[i:])
	}
}

// knownPrefix numbers rows up to the first new key. Having no call, its loop stays in registers.
func knownPrefix(slots []uint32, tags []int64, numbers []uint32) int {
	numbers = numbers[:len(tags)]
	for i, tag := range tags {
		slot := slots[tag]
		if slot == 0 {
			return i
		}
		numbers[i] = slot - 1
	}
	return len(tags)
}

func (c *Inserter) insertHashed(tags []int64, numbers []uint32) {
	entries, exact := c.table.entries, c.table.layout == packed
	mask := uint64(len(entries) - 2)
	for i, hash := range c.hash(tags) {
		at := hash & mask
		for entries[at+1] != 0 && (entries[at] != tags[i] || !exact && !c.isKey(i, entries[at+1]-1)) {
			at = (at + 2) & mask
		}
		if entries[at+1] == 0 {
			entries[at], entries[at+1] = tags[i], int64(c.add(i))
		}
		numbers[i] = uint32(entries[at+1] - 1)
	}
}
