package column

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"ankerdb/types"
	"ankerdb/vmem"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func backends(t *testing.T) []vmem.Backend {
	pool, err := vmem.NewPool()
	check(t, err)
	t.Cleanup(func() { check(t, pool.Close()) })
	all := []vmem.Backend{pool, vmem.Anonymous{}}
	if patched, err := vmem.NewCopyOnWrite(); err == nil {
		all = append(all, patched)
	}
	if surface, err := vmem.OpenSurface(); err == nil {
		all = append(all, surface)
	}
	return all
}

// distributions draw values that grow stranger as step rises, so that encodings keep changing.
var distributions = map[string]struct {
	id   types.ID
	draw func(r *rand.Rand, step int) types.Value
}{
	"widening": {types.Int8, func(r *rand.Rand, step int) types.Value {
		return types.NewWord(1_000_000 + r.Int64N(2<<step) - 1<<step)
	}},
	"near the top":    {types.Int8, func(r *rand.Rand, step int) types.Value { return types.NewWord(math.MaxInt64 - r.Int64N(1<<step)) }},
	"near the bottom": {types.Int8, func(r *rand.Rand, step int) types.Value { return types.NewWord(math.MinInt64 + r.Int64N(1<<step)) }},
	"the cell for NULL": {types.Int8, func(r *rand.Rand, step int) types.Value {
		words := []uint64{0, 1 << 63, 1<<63 - 1, wideNull}
		return types.NewWord(int64(words[r.IntN(min(1+step/4, len(words)))]))
	}},
	"strings": {types.Text, func(r *rand.Rand, step int) types.Value {
		return types.NewString(strings.Repeat("x", r.IntN(1+step*5)) + fmt.Sprint(r.IntN(1<<step)))
	}},
}

func requireSegment(t *testing.T, c *Column, s *Segment, want []types.Value) {
	t.Helper()
	for row, v := range want {
		if got := s.Value(c.Type, row); got != v {
			t.Fatalf("row %d is %v, want %v", row, got, v)
		}
		if word, ok := s.Word(row); ok && (word < s.Min || word > s.Max) {
			t.Fatalf("row %d is %d, outside the zone map %d..%d", row, word, s.Min, s.Max)
		}
	}
}

func TestColumnAndMirrorFollowAModel(t *testing.T) {
	for _, backend := range backends(t) {
		for name, d := range distributions {
			t.Run(backend.Name()+"/"+name, func(t *testing.T) {
				random := rand.New(rand.NewPCG(1, 2))
				c := New(types.Of(d.id), backend)
				defer c.Clear()
				var model, frozen []types.Value
				var mirror *Mirror
				for step := range 36 {
					draw := func() types.Value {
						if step%3 == 2 && random.IntN(20) == 0 {
							return types.Null
						}
						return d.draw(random, step)
					}
					var batch Batch
					for range random.IntN(1 + 10*step*step) {
						model = append(model, draw())
						batch.Append(c.Type, model[len(model)-1])
					}
					check(t, c.Reserve(batch.Len()+1))
					c.AppendBatch(&batch)
					model = append(model, draw())
					c.Append(model[len(model)-1])
					for range random.IntN(6000) {
						row := random.IntN(len(model))
						model[row] = draw()
						check(t, c.Unshare(row))
						c.Set(row, model[row])
					}
					for i := 0; i*SegmentRows < len(model); i++ {
						s := c.segment(i)
						requireSegment(t, c, &s, model[i*SegmentRows:min(len(model), (i+1)*SegmentRows)])
						if i*SegmentRows < len(frozen) {
							requireSegment(t, c, mirror.Segment(i), frozen[i*SegmentRows:min(len(frozen), (i+1)*SegmentRows)])
						}
					}
					mirror, frozen = resync(t, c, mirror), slices.Clone(model)
					for range random.IntN(3) {
						row := random.IntN(len(frozen))
						frozen[row] = draw()
						check(t, mirror.Restore(row, c.ImageOf(frozen[row])))
					}
				}
				mirror.Release()
			})
		}
	}
}

func resync(t *testing.T, c *Column, mirror *Mirror) *Mirror {
	if mirror != nil && mirror.Capacity() < c.Rows() {
		mirror.Unlink()
		mirror.Release()
		mirror = nil
	}
	if mirror == nil {
		var err error
		mirror, err = c.NewMirror(func() {})
		check(t, err)
	}
	for first := 0; first < c.Rows(); first += SegmentRows {
		check(t, mirror.Sync(first/SegmentRows, min(SegmentRows, c.Rows()-first)))
	}
	return mirror
}

func TestEncodingsAreNarrow(t *testing.T) {
	for span, width := range map[int64]int{1: 1, 254: 1, 255: 2, 65534: 2, 65535: 4, 1 << 32: 8} {
		c := New(types.Of(types.Int8), vmem.Anonymous{})
		check(t, c.Reserve(3))
		c.AppendBatch(&Batch{Words: []int64{1 << 40, 1<<40 + span}})
		if c.Append(types.Null); c.segment(0).Width != width {
			t.Errorf("a span of %d takes %d bytes a value, want %d", span, c.segment(0).Width, width)
		}
	}
}

func TestDeadStringsAreReclaimed(t *testing.T) {
	c := New(types.Of(types.Text), vmem.Anonymous{})
	check(t, c.Reserve(100))
	for range 100 {
		c.Append(types.Null)
	}
	for i := range 200_000 {
		c.Set(i%100, types.NewString(fmt.Sprintf("%020d", i)))
	}
	if s := c.segment(0); len(s.Heap) > 2*leastWaste || len(s.Codes) > DictionaryLimit {
		t.Errorf("100 short strings hold a heap of %d bytes and %d codes", len(s.Heap), len(s.Codes))
	}
}
