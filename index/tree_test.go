package index

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
)

func between(t *Tree, from, to string, backward bool, limit int) (found []string) {
	for c := (Cursor{From: []byte(from), To: []byte(to), Backward: backward}); !c.Done; {
		entries, err := t.Next(&c, limit)
		must(err)
		for _, entry := range entries {
			found = append(found, string(entry))
		}
	}
	if backward {
		slices.Reverse(found)
	}
	return found
}

func TestTreeAgreesWithSortedMap(t *testing.T) {
	seeds := uint64(4)
	if testing.Short() {
		seeds = 1
	}
	for seed := range seeds {
		c := newTestCache(t)
		random, tree, model := rand.New(rand.NewPCG(seed, 1)), NewTree([]*Pool{NewPool(c.Cache), nil, nil, NewPool(c.Cache)}[seed]), map[string]int{}
		key := func(n int) string { return fmt.Sprintf("%05d", n) + strings.Repeat("x", n*7%(1+int(seed)*80)) }
		for round := range 40 {
			start := random.IntN(8000)
			for i := range 2000 {
				if i%500 == 0 {
					c.Evict(random.Int64N(400 * treePageSize))
				}
				entry := key([]int{start + i, random.IntN(10000)}[round%2])
				if round < 10 || round < 20 && random.IntN(2) == 0 || round == 39 {
					tree.Insert([]byte(entry))
					model[entry]++
				} else if tree.Remove([]byte(entry)); model[entry] > 1 {
					model[entry]--
				} else {
					delete(model, entry)
				}
			}
			if round%4 == 1 {
				var sorted [][]byte
				for n := start; n < start+1500; n += random.IntN(3) {
					sorted = append(sorted, []byte(key(n)))
					model[key(n)]++
				}
				tree.InsertSorted(sorted)
			}
			if round == 38 {
				for entry, times := range model {
					for range times {
						tree.Remove([]byte(entry))
					}
				}
				if clear(model); !tree.root.isEmpty() {
					t.Fatal("an emptied tree keeps nodes")
				}
			}
			for _, bounds := range [][2]string{{"", ""}, {key(start), key(start + random.IntN(900))}, {key(start), ""}} {
				want := slices.DeleteFunc(slices.Sorted(maps.Keys(model)), func(e string) bool { return e < bounds[0] || bounds[1] != "" && e >= bounds[1] })
				for _, backward := range []bool{false, true} {
					if got := between(tree, bounds[0], bounds[1], backward, 1+random.IntN(300)); !slices.Equal(got, want) {
						t.Fatalf("seed %d, round %d, backward %v: %d entries, want %d", seed, round, backward, len(got), len(want))
					}
				}
			}
		}
		if pool := tree.root.storage.pool; pool != nil && c.swapBytes() == 0 {
			t.Errorf("seed %d evicted nothing", seed)
		}
		if tree.Release(); c.swapBytes() > 0 {
			t.Errorf("seed %d left pages in the swap file", seed)
		}
	}
}

func TestReadersSeeStableEntriesBesideWriters(t *testing.T) {
	t.Run("in memory", func(t *testing.T) { readBesideWriters(t, NewTree(nil), "", func() {}) })
	t.Run("evicted", func(t *testing.T) {
		c := newTestCache(t)
		// Long entries make the tree deep.
		readBesideWriters(t, NewTree(NewPool(c.Cache)), strings.Repeat("x", 200), func() { c.evictAll() })
	})
}

func readBesideWriters(t *testing.T, tree *Tree, padding string, evict func()) {
	defer tree.Release()
	var stable []string
	for i := range 500 {
		stable = append(stable, fmt.Sprintf("%05d stable%s", i*20, padding))
		tree.Insert([]byte(stable[i]))
	}
	var done atomic.Bool
	var writers sync.WaitGroup
	for id := range 2 {
		writers.Go(func() {
			for !done.Load() {
				for _, change := range []func([]byte){tree.Insert, tree.Remove} {
					for i := 0; i < 2000 && !done.Load(); i++ {
						if change(fmt.Appendf(nil, "%05d writer %d%s", i*7919%10000, id, padding)); i%100 == 0 {
							evict()
						}
					}
				}
			}
		})
	}
	var readers sync.WaitGroup
	for range 2 {
		readers.Go(func() {
			for round := range 40 {
				seen := slices.DeleteFunc(between(tree, "", "", round%2 == 0, 50), func(e string) bool { return strings.Contains(e, "writer") })
				if evict(); !slices.Equal(seen, stable) {
					t.Errorf("a reader saw %d of %d stable entries", len(seen), len(stable))
					break
				}
			}
		})
	}
	readers.Wait()
	done.Store(true)
	writers.Wait()
}
