// Package tally counts how often each distinct row comes from each of two sides.
//
// When its table outgrows its share of memory, a tally moves the rows and their counts to partitions on disk and
// starts again. Each partition is then counted by a tally of its own.
package tally

import (
	"ankerdb/olap/keys"
	"ankerdb/olap/spill"
	"ankerdb/olap/vector"
	"ankerdb/vmem"
)

// Tally is filled by one goroutine at a time.
type Tally struct {
	// Table numbers the rows that are in memory, and Counts holds each side's count by number.
	Table  *keys.Table
	Counts [2][]int64

	kinds   []keys.Kind
	holding spill.Holding
	// depth counts the times that the rows were partitioned before, and lanes the tallies that share the account.
	depth, lanes int
	poll         func()

	arena    vmem.Arena
	pool     vector.Pool
	inserter *keys.Inserter
	numbers  []uint32
	// spilled holds rows with their two counts. It is nil until the table outgrows its share.
	spilled *spill.Partitions
}

// New makes an empty tally, which the caller closes. Its rows were partitioned depth times before, and it is one of
// lanes that hold memory of the account at once. poll is called now and then, and may abort.
func New(kinds []keys.Kind, account *spill.Account, depth, lanes int, poll func()) *Tally {
	t := &Tally{kinds: kinds, holding: spill.Holding{Account: account}, depth: depth, lanes: lanes, poll: poll}
	t.startTable()
	return t
}

func (t *Tally) startTable() {
	t.Table = keys.NewTable(&t.arena, t.kinds)
	t.inserter, t.numbers = t.Table.NewInserter(&t.pool), t.pool.Positions()
}

func (t *Tally) dropTable() {
	t.Table, t.Counts, t.inserter, t.numbers = nil, [2][]int64{}, nil, nil
	t.holding.Set(0)
	t.arena.Release()
	t.pool.Release()
}

// Close frees the tally.
func (t *Tally) Close() {
	t.dropTable()
	t.spilled.Close()
}

// Add counts that many rows for a side.
func (t *Tally) Add(columns []*vector.Vector, rows, side int) {
	numbers := t.insert(columns, rows)
	counts := t.Counts[side]
	for _, number := range numbers {
		counts[number]++
	}
}

func (t *Tally) insert(columns []*vector.Vector, rows int) (numbers []uint32) {
	if t.holding.ShouldSplit(t.depth, t.lanes) && t.Table.Len() > 1 {
		t.writeTable()
		t.dropTable()
		t.startTable()
	}
	t.inserter.Insert(columns, t.numbers[:rows])
	for side := range t.Counts {
		t.Counts[side] = vector.Extend(&t.arena, t.Counts[side], t.Table.Len())
	}
	t.holding.Set(t.Table.Bytes() + len(t.Counts)*t.Table.Len()*vector.WordBytes)
	return t.numbers[:rows]
}

func (t *Tally) writeTable() {
	width := len(t.kinds)
	if t.spilled == nil {
		t.spilled = t.holding.Budget().NewPartitions(width+len(t.Counts), t.depth, 1, t.poll)
	}
	columns, hasher := t.pool.Vectors(width+len(t.Counts)), keys.NewHasher(&t.pool, t.kinds)
	t.EachBatch(func(rows []*vector.Vector, numbers []uint32) {
		copy(columns, rows)
		for side, counts := range t.Counts {
			vector.Pick(columns[width+side].ResetWords(len(numbers), 0), counts, numbers)
		}
		t.spilled.Write(0, hasher.Hash(columns, len(numbers)), columns)
	})
}

// EachBatch visits the rows that are in memory, with their numbers.
func (t *Tally) EachBatch(visit func(columns []*vector.Vector, numbers []uint32)) {
	columns, buffer := t.pool.Vectors(len(t.kinds)), t.pool.Positions()
	for from := 0; from < t.Table.Len(); from += vector.Size {
		t.poll()
		numbers := vector.Count(buffer[:min(vector.Size, t.Table.Len()-from)], from)
		for i, v := range columns {
			t.Table.Load(v, i, numbers)
		}
		visit(columns, numbers)
	}
}

// Spilled reports whether some rows have gone to disk.
func (t *Tally) Spilled() bool { return t.spilled != nil }

// Finish ends the input. If the tally has spilled, all of it is then on disk, to be read with EachIn.
func (t *Tally) Finish() {
	if t.Spilled() {
		t.writeTable()
		t.dropTable()
		t.spilled.Finish()
	}
}

// Each ends the input, and visits tallies in memory that together hold each row once.
func (t *Tally) Each(visit func(*Tally)) {
	if t.Finish(); !t.Spilled() {
		visit(t)
		return
	}
	for part := range spill.Fanout {
		t.EachIn(part, t.lanes, visit)
	}
}

// EachIn is Each for one partition of a finished tally. That many goroutines may each read one at once.
func (t *Tally) EachIn(part, lanes int, visit func(*Tally)) {
	if t.spilled.IsEmpty(part) {
		return
	}
	inner, width := New(t.kinds, t.holding.Account, t.depth+1, lanes, t.poll), len(t.kinds)
	defer inner.Close()
	for columns, rows := range t.spilled.Read(part) {
		numbers := inner.insert(columns[:width], rows)
		for side, counts := range inner.Counts {
			for i, count := range columns[width+side].Words {
				counts[numbers[i]] += count
			}
		}
	}
	inner.Each(visit)
}
