package cache

import (
	"math/rand/v2"
	"os"
	"sync"
	"testing"

	"github.com/prometheus/client_golang/prometheus/testutil"

	"ankerdb/metrics"
	"ankerdb/vmem"
)

// extent is a part of a region. As with a column's cells, its address is read even while it is evicted.
type extent struct {
	Frame
	bytes []byte
}

func (e *extent) Save(write func(parts ...[]byte) error) error { return write(e.bytes) }
func (e *extent) Load(saved *Image) error                      { return saved.Reload(e.bytes, 0) }

func (e *extent) Drop() (freed, garbage int) {
	vmem.Discard(e.bytes)
	return len(e.bytes), 0
}

func (e *extent) get(offset int) (byte, error) {
	if version, resident := e.Peek(); resident {
		if value := e.bytes[offset]; e.Unchanged(version) {
			return value, nil
		}
	}
	if err := e.Fix(); err != nil {
		return 0, err
	}
	defer e.Unfix()
	return e.bytes[offset], nil
}

func TestOptimisticReadsOfARegionBesideEviction(t *testing.T) {
	backends := []vmem.Backend{vmem.Anonymous{}}
	if surface, err := vmem.OpenSurface(); err == nil {
		backends = append(backends, surface)
	}
	for _, backend := range backends {
		t.Run(backend.Name(), func(t *testing.T) { readBesideEviction(t, backend) })
	}
}

func readBesideEviction(t *testing.T, backend vmem.Backend) {
	const size = 4 * PageSize
	var extents [4]extent
	region, err := backend.NewRegion(len(extents) * size)
	if err != nil {
		t.Fatal(err)
	}
	defer region.Release()
	dir := t.TempDir()
	c := New(func() (File, error) { return os.CreateTemp(dir, "") }, func() int64 { return -1 }, &metrics.New().Cache)
	defer c.Close()
	valueAt := func(offset int) byte { return byte(1 + offset%251) } // never the zero of an evicted page
	for offset := range region.Bytes() {
		region.Bytes()[offset] = valueAt(offset)
	}
	for i := range extents {
		extents[i].bytes = region.Bytes()[i*size:][:size]
		c.Add(&extents[i].Frame, &extents[i], size, 0)
	}
	var readers sync.WaitGroup
	for seed := range uint64(4) {
		readers.Go(func() {
			random := rand.New(rand.NewPCG(seed, 2))
			for step := range 20_000 {
				offset := random.IntN(len(extents) * size)
				if step%64 == 0 {
					c.Evict(size)
				}
				if got, err := extents[offset/size].get(offset % size); got != valueAt(offset) || err != nil {
					t.Errorf("read %d, %v; want %d", got, err, valueAt(offset))
					return
				}
			}
		})
	}
	readers.Wait()
	if c.Evict(everything); testutil.ToFloat64(c.counters.Loads) == 0 || backend.FileBytes() != 0 {
		t.Errorf("after %g loads, %d bytes are left", testutil.ToFloat64(c.counters.Loads), backend.FileBytes())
	}
}
