package column

import (
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus/testutil"

	"ankerdb/cache"
	"ankerdb/metrics"
	"ankerdb/types"
	"ankerdb/vmem"
)

func TestWritesToAnEvictedSegmentShareItsLoads(t *testing.T) {
	draws := map[types.ID]func(r *rand.Rand) types.Value{
		types.Int8: func(r *rand.Rand) types.Value { return types.NewWord(r.Int64N(1 << 30)) },
		types.Text: func(r *rand.Rand) types.Value {
			return types.NewString(strings.Repeat("x", r.IntN(2)*r.IntN(400)) + fmt.Sprint(r.IntN(1<<r.IntN(30))))
		},
	}
	for id, draw := range draws {
		random, counters := rand.New(rand.NewPCG(4, 5)), &metrics.New().Cache
		c := New(types.Of(id), vmem.Anonymous{})
		c.cache = cache.New(func() (cache.File, error) { return os.CreateTemp(t.TempDir(), "") }, func() int64 { return -1 }, counters)
		model := make([]types.Value, SegmentRows+1)
		check(t, c.Reserve(len(model)))
		for row := range model {
			model[row] = draw(random)
			c.Append(model[row])
		}
		const writes = 5000
		for i := range writes {
			c.cache.Evict(1 << 40)
			row := random.IntN(SegmentRows) >> random.IntN(12)
			if model[row] = draw(random); i%50 == 0 {
				model[row] = types.Null
			}
			check(t, c.PrepareSet(row, model[row]))
			if c.Set(row, model[row]); c.Value(row) != model[row] {
				t.Fatalf("%v: row %d is %v, want %v", id, row, c.Value(row), model[row])
			}
			if i%500 == 499 {
				c.View(0, func(s *Segment) { requireSegment(t, c, s, model[:SegmentRows]) })
				check(t, c.frames[0].Fix())
				requireSegment(t, c, new(c.segment(0)), model[:SegmentRows])
				c.frames[0].Unfix()
			}
		}
		// The reads load the segment too, about once in 64 times.
		if loads := testutil.ToFloat64(counters.Loads); loads > writes/20 {
			t.Errorf("%v: %d writes took %v loads", id, writes, loads)
		}
		check(t, c.Verify())
		c.Clear()
		check(t, c.cache.Close())
	}
}
