package partition

import (
	"cmp"
	"errors"
	"math/bits"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"ankerdb/olap/abort"
	"ankerdb/olap/vector"
)

func newPartitioner(method Method, workers int) *Partitioner {
	return &Partitioner{Method: method, Workers: workers, Poll: func() {}, Parallel: func(tasks int, run func(int, *vector.Pool, int)) {
		var group sync.WaitGroup
		errs := make([]error, tasks)
		for task := range tasks {
			group.Go(func() { errs[task] = abort.Catch(func() { run(task, new(vector.Pool), task) }) })
		}
		group.Wait()
		abort.On(errors.Join(errs...))
	}}
}

func splitByRemainder(p *Partitioner, inputs [][]uint64, partitions int) *Result {
	var sizes []int
	for _, keys := range inputs {
		sizes = append(sizes, len(keys))
	}
	return p.Split(sizes, partitions, func(*vector.Pool) Reader {
		return func(input, from, n int, digits []uint32) []uint64 {
			keys := inputs[input][from : from+n]
			for i, key := range keys {
				digits[i] = uint32(key % uint64(partitions))
			}
			return keys
		}
	})
}

var distributions = map[string]func(r *rand.Rand, row int) uint64{
	"uniform":   func(r *rand.Rand, _ int) uint64 { return r.Uint64() },
	"constant":  func(*rand.Rand, int) uint64 { return 5 },
	"geometric": func(r *rand.Rand, _ int) uint64 { return uint64(bits.TrailingZeros64(r.Uint64())) },
	"in pages":  func(_ *rand.Rand, row int) uint64 { return uint64(row / 4096) },
}

func TestMethodsAgreeWithAppending(t *testing.T) {
	for name, draw := range distributions {
		r := rand.New(rand.NewPCG(1, uint64(len(name))))
		for range 12 {
			inputs, want := make([][]uint64, 1+r.IntN(3)), make([][]Tuple, []int{1, 2, 7, 64, 256}[r.IntN(5)])
			for input := range inputs {
				for row := range []int{0, 1, 4096, 16384, r.IntN(60_000), r.IntN(300_000)}[r.IntN(6)] {
					key := draw(r, row)
					part := &want[key%uint64(len(want))]
					inputs[input], *part = append(inputs[input], key), append(*part, Tuple{key, uint32(row), uint32(input)})
				}
			}
			for _, method := range []Method{Histogram, Rewired} {
				got := splitByRemainder(newPartitioner(method, 1+r.IntN(4)), inputs, len(want))
				if got.Stable != (method == Histogram) || got.Starts[len(want)] != len(got.Tuples) {
					t.Fatalf("%s, %s: stable is %v, and %d tuples end at %d", name, Names[method], got.Stable, len(got.Tuples), got.Starts[len(want)])
				}
				for part := range want {
					if !got.Stable {
						slices.SortFunc(got.Part(part), func(a, b Tuple) int { return cmp.Or(cmp.Compare(a.Input, b.Input), cmp.Compare(a.Row, b.Row)) })
					}
					if !slices.Equal(got.Part(part), want[part]) {
						t.Fatalf("%s, %s: partition %d of %d differs", name, Names[method], part, len(want))
					}
				}
				got.Release()
			}
		}
	}
}

func TestInterruptionSparesTheNextSplit(t *testing.T) {
	keys, interrupted := make([]uint64, 50_000), errors.New("interrupted")
	for i := range keys {
		keys[i] = uint64(i)
	}
	for _, method := range []Method{Histogram, Rewired} {
		var polls atomic.Int64
		p := newPartitioner(method, 2)
		p.Poll = func() {
			if polls.Add(1) == 20 {
				abort.On(interrupted)
			}
		}
		if err := abort.Catch(func() { splitByRemainder(p, [][]uint64{keys}, 4) }); !errors.Is(err, interrupted) {
			t.Fatalf("%s: got %v", Names[method], err)
		}
		got, seen := splitByRemainder(p, [][]uint64{keys}, 4), make([]bool, len(keys))
		for _, tuple := range got.Tuples {
			seen[tuple.Row] = tuple.Key == uint64(tuple.Row)
		}
		if got.Release(); slices.Contains(seen, false) {
			t.Errorf("%s lost a tuple", Names[method])
		}
	}
}

func TestTooManyMappingsFallBackOnHistogram(t *testing.T) {
	got := splitByRemainder(newPartitioner(Rewired, 1), [][]uint64{{9, 3}}, 1<<20)
	defer got.Release()
	if want := []Tuple{{Key: 3, Row: 1}, {Key: 9}}; !got.Stable || !slices.Equal(got.Tuples, want) {
		t.Errorf("got %v, stable %v", got.Tuples, got.Stable)
	}
}
