package partition

import (
	"ankerdb/olap/abort"
	"ankerdb/olap/vector"
	"ankerdb/vmem"
)

// rewired follows RUMA, with a vector for each partition and lane. It returns nil if it cannot reserve them.
func (j *job) rewired() *Result {
	laneRows := (len(j.batches)/j.lanes + 1) * vector.Size
	space, err := vmem.NewPartitionSpace(j.partitions*j.lanes, laneRows*tupleSize, j.rows*tupleSize)
	if err != nil {
		return nil
	}
	done := false
	defer func() {
		if !done {
			space.Release()
		}
	}()
	vectors, stride, pageMask := asTuples(space.Bytes), space.Stride/tupleSize, space.PageSize/tupleSize-1
	places := j.newPlaces()
	for v := range j.partitions * j.lanes {
		places[v%j.lanes][v/j.lanes] = v * stride
	}
	j.pass(func(lane int, b batch, keys []uint64, partitions []uint32) {
		next, vectors, keys := places[lane], vectors, keys[:len(partitions)]
		for i, partition := range partitions {
			at := next[partition]
			if at&pageMask == 0 {
				abort.On(space.Grow(at / stride))
			}
			vectors[at], next[partition] = Tuple{keys[i], uint32(b.from + i), uint32(b.input)}, at+1
		}
	})

	starts, lengths, total := make([]int, j.partitions+1), make([]int, j.partitions*j.lanes), 0
	for v := range lengths {
		rows := places[v%j.lanes][v/j.lanes] - v*stride
		total += rows
		lengths[v], starts[v/j.lanes+1] = rows*tupleSize, total
	}
	bytes, err := space.Concatenate(lengths)
	abort.On(err)
	done = true
	return &Result{Tuples: asTuples(bytes), Starts: starts, Release: space.Release}
}
