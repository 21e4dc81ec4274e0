package column

import (
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"ankerdb/cache"
	"ankerdb/metrics"
	"ankerdb/types"
)

func TestEvictedColumnAgreesWithModel(t *testing.T) {
	for _, backend := range backends(t) {
		for name, d := range distributions {
			t.Run(backend.Name()+"/"+name, func(t *testing.T) {
				random, counters := rand.New(rand.NewPCG(2, 3)), &metrics.New().Cache
				c := New(types.Of(d.id), backend)
				c.cache = cache.New(func() (cache.File, error) { return os.CreateTemp(t.TempDir(), "") }, func() int64 { return -1 }, counters)
				defer c.cache.Close()
				defer c.Clear()
				var model []types.Value
				var morsel Morsel
				for step := 0; step < 36; step += 5 {
					draw := func() types.Value {
						if random.IntN(20) == 0 {
							return types.Null
						}
						return d.draw(random, step)
					}
					check(t, c.Reserve(20_000))
					for range 20_000 {
						model = append(model, draw())
						c.Append(model[len(model)-1])
					}
					for i := range 300 {
						if i%100 == 0 {
							c.cache.Evict(1 << 40)
						}
						row := random.IntN(len(model))
						model[row] = draw()
						c.Set(row, model[row])
					}
					for range 300 {
						c.cache.Evict(1 << 40)
						if row := random.IntN(len(model)); c.Value(row) != model[row] {
							t.Fatalf("row %d is %v, want %v", row, c.Value(row), model[row])
						}
					}
					for first := 0; first < len(model); first += MorselRows {
						morsel.Begin(min(MorselRows-random.IntN(2), len(model)-first), 0)
						requireSegment(t, c, new(morsel.Copy(0, c, first)), model[first:][:morsel.Rows])
					}
				}
				if c.cache.Evict(1 << 40); !c.isEvicted(0) || c.SuitsMirror() {
					t.Fatal("the first segment should be evicted")
				}
				mirror, frozen := resync(t, c, nil), slices.Clone(model[:SegmentRows])
				check(t, c.Unshare(0))
				c.Set(0, types.Null)
				if c.cache.Evict(1 << 40); c.isEvicted(0) {
					t.Error("a segment was evicted from under a mirror")
				}
				requireSegment(t, c, mirror.Segment(0), frozen)
				mirror.Unlink()
				mirror.Release()
				c.cache.Evict(1 << 40)
				if check(t, c.Verify()); !c.Value(0).Null {
					t.Error("the write under the mirror is lost")
				}
			})
		}
	}
}
