package join

import (
	"slices"
	"sync/atomic"

	"ankerdb/olap/partition"
	"ankerdb/olap/vector"
)

// indexByPartition numbers and groups the rows of a large build side in parallel, if its table allows that.
// A number that no key has gets an empty range of rows.
func (j *Join) indexByPartition(p *partition.Partitioner, pool *vector.Pool, x *index, rows []uint32) bool {
	if x.size < p.LargeRows || len(x.keys) == 0 {
		return false
	}
	if j.asksOnlyExistence() {
		return x.table.LoadInBulk(p, pool, x.columns, func(int, []partition.Tuple, []uint32, int) {})
	}
	var repeats atomic.Bool
	order, starts := vector.Allocate[uint32](j.arena, x.size), vector.Allocate[uint32](j.arena, x.size+1)
	loaded := x.table.LoadInBulk(p, pool, x.columns, func(start int, tuples []partition.Tuple, numbers []uint32, distinct int) {
		if distinct < len(tuples) {
			repeats.Store(true)
		}
		// Each key's place begins at the end of its rows, and placing them moves it to their start.
		own, end := starts[start:][:len(tuples)], uint32(start)
		clear(own)
		for _, number := range numbers {
			starts[number]++
		}
		for k, count := range own {
			end += count
			own[k] = end
		}
		for i, number := range slices.Backward(numbers) {
			starts[number]--
			order[starts[number]] = tuples[i].Row
		}
		if placed := order[start:][:len(tuples)]; rows != nil {
			vector.Pick(placed, rows, placed)
		}
	})
	if loaded {
		x.order = order
	}
	if repeats.Load() {
		x.starts, starts[x.size] = starts, uint32(x.size)
	}
	return loaded
}
