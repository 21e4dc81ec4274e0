package main

import (
	"errors"
	"math/bits"
	"math/rand/v2"
	"runtime"
	"strconv"
	"sync"

	"ankerdb/olap/abort"
	"ankerdb/olap/partition"
	"ankerdb/olap/vector"
)

func init() { experiments["partitioning"] = partitioning }

// partitioning follows RUMA: split uniformly random keys by their leading bits into one contiguous array.
func partitioning(quick bool) ([]*figure, error) {
	random, keys := rand.New(rand.NewPCG(1, 2)), make([]uint64, sized(quick, 1<<17, 1<<23))
	for i := range keys {
		keys[i] = random.Uint64()
	}
	methods := []partition.Method{partition.Rewired, partition.Histogram}
	f := &figure{
		name: "partitioning", title: "Time to partition a tuple", unit: "ns", varied: "partitions",
		columns: []string{partition.Names[methods[0]], partition.Names[methods[1]]},
		method:  "Each figure is the median of 5 runs on warm memory, with " + strconv.Itoa(len(keys)) + " tuples of 16 bytes and every CPU.",
	}
	err := abort.Catch(func() {
		for _, partitions := range sized(quick, []int{2, 16}, []int{2, 4, 16, 64, 256, 1024}) {
			for _, method := range methods {
				split := func() { splitByLeadingBits(method, keys, partitions) }
				split()
				f.add(strconv.Itoa(partitions), nanosecondsEach(medianOf(5, split), len(keys)))
			}
		}
	})
	return []*figure{f}, err
}

func splitByLeadingBits(method partition.Method, keys []uint64, partitions int) {
	p := partition.Partitioner{Method: method, Workers: runtime.GOMAXPROCS(0), Parallel: goroutineEach, Poll: func() {}}
	shift := 64 - bits.TrailingZeros(uint(partitions))
	result := p.Split([]int{len(keys)}, partitions, func(*vector.Pool) partition.Reader {
		return func(_, from, n int, digits []uint32) []uint64 {
			for i, key := range keys[from : from+n] {
				digits[i] = uint32(key >> (shift & 63))
			}
			return keys[from : from+n]
		}
	})
	defer result.Release()
	if method == partition.Rewired && result.Stable {
		abort.On(errors.New("rewiring was refused its mappings; raise vm.max_map_count or lower GOMAXPROCS"))
	}
}

func goroutineEach(tasks int, run func(worker int, pool *vector.Pool, task int)) {
	var group sync.WaitGroup
	errs := make([]error, tasks)
	for task := range tasks {
		group.Go(func() {
			var pool vector.Pool
			defer pool.Release()
			errs[task] = abort.Catch(func() { run(task, &pool, task) })
		})
	}
	group.Wait()
	abort.On(errors.Join(errs...))
}
