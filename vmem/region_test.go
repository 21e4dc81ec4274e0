package vmem

import (
	"bytes"
	"sync"
	"sync/atomic"
	"testing"
)

const piece = 64 << 10

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestRegionsGrowWithTheirContentsAndGiveAllBack(t *testing.T) {
	backends := []Backend{must(NewPool()), Anonymous{}}
	if patched, err := NewCopyOnWrite(); err == nil {
		backends = append(backends, patched)
	}
	if surface, err := OpenSurface(); err == nil {
		backends = append(backends, surface)
	}
	for _, backend := range backends {
		before := Mappings()
		for round := range 2 { // the second round reuses the first's extents
			region := must(backend.NewRegion(piece))
			for size := piece; size <= 16*piece; size *= 4 {
				if region.Bytes()[size-1] != 0 {
					t.Fatalf("%s, round %d: new memory is not zeroed", backend.Name(), round)
				}
				region.Bytes()[size-1] = 7
				if err := region.Grow(4 * size); err != nil {
					t.Fatal(err)
				}
			}
			if n := bytes.Count(region.Bytes(), []byte{7}); n != 3 {
				t.Errorf("%s: %d of 3 marks survived growth", backend.Name(), n)
			}
			region.Release()
		}
		if backend.FileBytes() != 0 || Mappings() != before {
			t.Errorf("%s: %d bytes and %d mappings are left", backend.Name(), backend.FileBytes(), Mappings()-before)
		}
		if err := backend.Close(); err != nil {
			t.Error(err)
		}
	}
}

func TestDetachingIsInvisibleToARunningReader(t *testing.T) {
	const pieces = 64
	pool := must(NewPool())
	defer pool.Close()
	region := must(pool.NewRegion(pieces * piece))
	defer region.Release()
	copy(region.Bytes(), bytes.Repeat([]byte{1}, pieces*piece))
	mirror := must(region.Mirror(piece))
	defer mirror.Release()
	if pool.FileBytes() != pieces*piece {
		t.Fatalf("a new mirror raised the file to %d bytes", pool.FileBytes())
	}
	var done atomic.Bool
	var reader sync.WaitGroup
	reader.Go(func() {
		for last := false; !last; {
			last = done.Load()
			if n := bytes.Count(mirror.Bytes(), []byte{1}); n != pieces*piece {
				t.Errorf("the mirror shows %d changed bytes", pieces*piece-n)
				return
			}
		}
	})
	for i := range pieces {
		p := i * 37 % pieces
		if err := mirror.Detach(p, piece); err != nil {
			t.Error(err)
		}
		clear(region.Bytes()[p*piece:][:piece])
	}
	done.Store(true)
	reader.Wait()
}

func TestScratchBuffersDoNotOverlap(t *testing.T) {
	var arena Arena
	defer arena.Release()
	var buffers [][]int64
	for i, n := range []int{1, 1000, 200_000, 3, 100_000, 100_000, 100_000, 1 << 20} {
		buffers = append(buffers, Scratch[int64](&arena, n))
		for j := range buffers[i] {
			buffers[i][j] = int64(i)
		}
	}
	for i, b := range buffers {
		if b[0] != int64(i) || b[len(b)-1] != int64(i) {
			t.Errorf("buffer %d was overwritten", i)
		}
	}
}
