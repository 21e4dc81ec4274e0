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
		for _, entry := range t.Next(&c, limit) {
			found = append(found, string(entry))
		}
	}
	if backward {
		slices.Reverse(found)
	}
	return found
}

func TestTreeAgreesWithSortedMap(t *testing.T) {
	for seed := range uint64(4) {
		random, tree, model := rand.New(rand.NewPCG(seed, 1)), NewTree(), map[string]int{}
		key := func(n int) string { return fmt.Sprintf("%05d", n) + strings.Repeat("x", n*7%(1+int(seed)*80)) }
		for round := range 40 {
			start := random.IntN(8000)
			for i := range 2000 {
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
	}
}

func TestReadersSeeStableEntriesBesideWriters(t *testing.T) {
	tree := NewTree()
	var stable []string
	for i := range 500 {
		stable = append(stable, fmt.Sprintf("%05d stable", i*20))
		tree.Insert([]byte(stable[i]))
	}
	var done atomic.Bool
	var writers sync.WaitGroup
	for id := range 2 {
		writers.Go(func() {
			for !done.Load() {
				for _, change := range []func([]byte){tree.Insert, tree.Remove} {
					for i := range 10000 {
						change(fmt.Appendf(nil, "%05d writer %d", i*7919%10000, id))
					}
				}
			}
		})
	}
	for round := range 60 {
		seen := slices.DeleteFunc(between(tree, "", "", round%2 == 0, 50), func(e string) bool { return strings.Contains(e, "writer") })
		if !slices.Equal(seen, stable) {
			t.Errorf("a reader saw %d of %d stable entries", len(seen), len(stable))
			break
		}
	}
	done.Store(true)
	writers.Wait()
}
