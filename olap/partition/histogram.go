package partition

import "ankerdb/vmem"

func (j *job) histogram() *Result {
	places := j.newPlaces()
	j.pass(func(lane int, _ batch, _ []uint64, partitions []uint32) {
		counts := places[lane]
		for _, partition := range partitions {
			counts[partition]++
		}
	})
	starts, total := make([]int, j.partitions+1), 0
	for partition := range j.partitions {
		for _, lane := range places {
			lane[partition], total = total, total+lane[partition]
		}
		starts[partition+1] = total
	}

	arena, done := new(vmem.Arena), false
	defer func() {
		if !done {
			arena.Release()
		}
	}()
	tuples := asTuples(vmem.Scratch[byte](arena, total*tupleSize))
	j.pass(func(lane int, b batch, keys []uint64, partitions []uint32) {
		next, tuples, keys := places[lane], tuples, keys[:len(partitions)]
		for i, partition := range partitions {
			tuples[next[partition]] = Tuple{keys[i], uint32(b.from + i), uint32(b.input)}
			next[partition]++
		}
	})
	done = true
	return &Result{Tuples: tuples, Starts: starts, Stable: true, Release: arena.Release}
}
