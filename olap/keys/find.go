package keys

import (
	"slices"

	"ankerdb/olap/kernel"
	"ankerdb/olap/vector"
)

// Finder looks keys up in a table that no longer changes.
type Finder struct {
	cursor
	live          vector.Mask
	rows, numbers []uint32
}

// NewFinder makes a finder for one goroutine.
func (t *Table) NewFinder(pool *vector.Pool) *Finder {
	return &Finder{cursor: t.newCursor(pool, false), rows: pool.Positions(), numbers: pool.Positions()}
}

// Find lists the live rows whose key is in the table, in order, and the numbers of their keys.
func (f *Finder) Find(columns []*vector.Vector, live *vector.Mask) (rows, numbers []uint32) {
	t := f.table
	if t.count == 0 {
		return nil, nil
	}
	if len(columns) == 0 {
		rows = live.Positions(f.rows)
		clear(f.numbers[:len(rows)])
		return rows, f.numbers[:len(rows)]
	}
	f.encode(columns)
	f.live = *live
	for i, v := range columns {
		if t.keys[i].flag == 0 {
			f.live.RemoveNulls(v)
		}
	}
	if t.layout == ascending {
		return f.findAscending(f.live.Positions(f.rows))
	}
	for p, r := range f.runs {
		if part := &t.parts[p]; !part.covers(r) {
			kernel.KeepRange(f.live[:], vector.Cells(r.words), 8, uint64(part.low), part.span)
		}
	}
	rows, tags := f.live.Positions(f.rows), f.pack(f.runs)
	if len(rows) < len(tags) {
		tags = vector.Pick(tags, tags, rows)
	}
	if t.layout != direct {
		return f.findHashed(rows, tags)
	}
	found := 0
	for i, tag := range tags {
		slot := t.slots[tag]
		rows[found], f.numbers[found] = rows[i], slot-1
		found += vector.Bit(slot != 0)
	}
	return rows[:found], f.numbers[:found]
}

func (f *Finder) findHashed(rows []uint32, tags []int64) (_, numbers []uint32) {
	entries, exact := f.table.entries, f.table.layout == packed
	mask, found := uint64(len(entries)-2), 0
	for i, hash := range f.hash(tags) {
		at := hash & mask
		for entries[at+1] != 0 && (entries[at] != tags[i] || !exact && !f.isKey(int(rows[i]), entries[at+1]-1)) {
			at = (at + 2) & mask
		}
		rows[found], f.numbers[found] = rows[i], uint32(entries[at+1]-1)
		found += vector.Bit(entries[at+1] != 0)
	}
	return rows[:found], f.numbers[:found]
}

// findAscending searches only when a word leaves the gap between two keys in which the last one fell.
func (f *Finder) findAscending(rows []uint32) (_, numbers []uint32) {
	stored, words := f.table.parts[0].words, f.runs[0].words
	at, found := 0, 0
	for _, row := range rows {
		word := words[row]
		if at < len(stored) && stored[at] < word {
			at++
		}
		if at < len(stored) && stored[at] < word || at > 0 && stored[at-1] >= word {
			at, _ = slices.BinarySearch(stored, word)
		}
		if at < len(stored) && stored[at] == word {
			rows[found], f.numbers[found] = row, uint32(at)
			found++
		}
	}
	return rows[:found], f.numbers[:found]
}
