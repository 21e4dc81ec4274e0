// Package partition splits tuples of a key and a row into partitions that lie side by side in one array.
//
// Large joins, aggregates and sorts then work on each partition alone, in parallel and within the cache.
// Both methods give each worker one stretch of the input and its own place in every partition, so they need no lock.
package partition

import (
	"math/bits"
	"unsafe"

	"ankerdb/olap/vector"
)

// Method is a way to partition.
type Method uint8

// The methods.
const (
	Histogram Method = iota // count in one pass, and place in a second
	Rewired                 // place in one pass, and rewire the pieces into one array
)

// Default is the method of a new session.
const Default = Histogram

// Names holds the name of each method.
var Names = [...]string{Histogram: "histogram", Rewired: "rewired"}

const (
	// LargeRows is the size from which an operator's input is worth partitioning.
	LargeRows = 1 << 17
	// mostBits keeps the places that a worker writes to within the cache and the TLB.
	mostBits = 8
)

// Tuple is a key, and the row of an input that it came from.
type Tuple struct {
	Key        uint64
	Row, Input uint32
}

const tupleSize = int(unsafe.Sizeof(Tuple{}))

func asTuples(b []byte) []Tuple {
	return unsafe.Slice((*Tuple)(unsafe.Pointer(unsafe.SliceData(b))), len(b)/tupleSize)
}

// Reader returns the keys of n rows of an input, at most vector.Size, and sets the partition of each.
// It may be asked twice, and must then answer the same.
type Reader func(input, from, n int, partitions []uint32) (keys []uint64)

// Partitioner is how one query partitions and runs tasks. It is used between pipelines.
type Partitioner struct {
	Method  Method
	Workers int
	// LargeRows is the size from which operators partition.
	LargeRows int
	// Parallel runs tasks on workers, each of which has a pool. It returns, or aborts, once none is running.
	Parallel func(tasks int, run func(worker int, pool *vector.Pool, task int))
	// Poll is called once a batch, and may abort.
	Poll func()
}

// Bits returns the logarithm of a good number of partitions for some rows.
func (p *Partitioner) Bits(rows int) int {
	if p.Method == Rewired {
		rows /= 2 * p.Workers // each worker's share of a partition should be worth a large page
	}
	return min(max(bits.Len(uint(4*rows/p.LargeRows)), bits.Len(uint(2*p.Workers))), mostBits)
}

// Result holds partitioned tuples until it is released.
type Result struct {
	Tuples []Tuple
	// Starts holds where each partition begins in Tuples, and then their end.
	Starts []int
	// Stable tells that each partition is in the input's order. Otherwise it is a few runs that are.
	Stable  bool
	Release func()
}

// Part returns one partition.
func (r *Result) Part(number int) []Tuple { return r.Tuples[r.Starts[number]:r.Starts[number+1]] }

// Split partitions inputs with the given numbers of rows. newReader is called for each goroutine.
// If there is no room for the mappings that Rewired needs, it uses Histogram.
func (p *Partitioner) Split(sizes []int, partitions int, newReader func(*vector.Pool) Reader) *Result {
	j := &job{Partitioner: p, partitions: partitions, newReader: newReader}
	for input, size := range sizes {
		for from := 0; from < size; from += vector.Size {
			j.batches = append(j.batches, batch{input, from, min(vector.Size, size-from)})
		}
		j.rows += size
	}
	j.lanes = max(min(p.Workers, len(j.batches)), 1)
	if p.Method == Rewired {
		if result := j.rewired(); result != nil {
			return result
		}
	}
	return j.histogram()
}

// job is one call of Split. Its batches are dealt to lanes in stretches.
type job struct {
	*Partitioner
	batches                 []batch
	rows, partitions, lanes int
	newReader               func(*vector.Pool) Reader
}

type batch struct{ input, from, rows int }

// pass reads the whole input. Each lane's batches are visited in order, on one goroutine.
func (j *job) pass(visit func(lane int, b batch, keys []uint64, partitions []uint32)) {
	j.Parallel(j.lanes, func(_ int, pool *vector.Pool, lane int) {
		read, partitions := j.newReader(pool), pool.Positions()
		for _, b := range j.batches[lane*len(j.batches)/j.lanes : (lane+1)*len(j.batches)/j.lanes] {
			j.Poll()
			visit(lane, b, read(b.input, b.from, b.rows, partitions[:b.rows]), partitions[:b.rows])
		}
	})
}

// newPlaces returns a zero for each lane and partition. Lanes share no cache line.
func (j *job) newPlaces() [][]int {
	places := make([][]int, j.lanes)
	for lane := range places {
		places[lane] = make([]int, j.partitions, j.partitions+16)
	}
	return places
}
