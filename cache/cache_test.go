package cache

import (
	"bytes"
	"math/rand/v2"
	"os"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/prometheus/client_golang/prometheus/testutil"

	"ankerdb/metrics"
	"ankerdb/sqlstate"
)

// block holds one byte many times.
type block struct {
	Frame
	owner sync.RWMutex
	bytes atomic.Pointer[[]byte]
	value byte
	size  int
}

func (b *block) Save(write func(parts ...[]byte) error) error {
	return write((*b.bytes.Load())[:PageSize], (*b.bytes.Load())[PageSize:])
}

func (b *block) Drop() (freed, garbage int) { return len(*b.bytes.Swap(nil)), 0 }

func (b *block) Load(saved *Image) error {
	loaded, err := saved.Read(nil, 0, saved.Size())
	if err == nil {
		b.bytes.Store(&loaded)
	}
	return err
}

func (b *block) set(value byte) error {
	b.owner.Lock()
	defer b.owner.Unlock()
	if err := b.Fix(); err != nil {
		return err
	}
	defer b.Unfix()
	b.Change()
	b.value, b.size = value, PageSize+int(value)*100
	b.bytes.Store(new(bytes.Repeat([]byte{value}, b.size)))
	return nil
}

func (b *block) get(offset int) (byte, error) {
	if version, resident := b.Peek(); resident {
		if held := b.bytes.Load(); b.Unchanged(version) {
			return (*held)[offset], nil
		}
	}
	if saved := b.FixOrImage(1); saved != nil {
		read, err := saved.Read(nil, offset, 1)
		return read[0], err
	}
	defer b.Unfix()
	return (*b.bytes.Load())[offset], nil
}

type faultyFile struct {
	*os.File
	full bool
}

func (f *faultyFile) WriteAt(p []byte, offset int64) (int, error) {
	if f.full {
		return 0, syscall.ENOSPC
	}
	return f.File.WriteAt(p, offset)
}

// fullCache has no room, so readers mostly bypass it.
func fullCache(t *testing.T, n int) (*Cache, *faultyFile, []*block) {
	created, err := os.CreateTemp(t.TempDir(), "")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = created.Close() })
	file := &faultyFile{File: created}
	c, blocks := New(func() (File, error) { return file, nil }, func() int64 { return -1 }, &metrics.New().Cache), make([]*block, n)
	for i := range blocks {
		blocks[i] = &block{size: PageSize + 1, value: 7}
		blocks[i].bytes.Store(new(bytes.Repeat([]byte{7}, PageSize+1)))
		c.Add(&blocks[i].Frame, blocks[i], PageSize+1, 0)
	}
	return c, file, blocks
}

const everything = 1 << 40

func TestReadersAndWritersBesideEviction(t *testing.T) {
	c, file, blocks := fullCache(t, 8)
	var users sync.WaitGroup
	for seed := range uint64(4) {
		users.Go(func() {
			random := rand.New(rand.NewPCG(seed, 1))
			for range 4000 {
				switch b := blocks[random.IntN(len(blocks))]; random.IntN(8) {
				case 0:
					c.Evict(random.Int64N(8 * PageSize))
				case 1:
					if err := b.set(byte(random.Uint32())); err != nil {
						t.Error(err)
					}
				default:
					b.owner.RLock()
					if got, err := b.get(random.IntN(b.size)); got != b.value || err != nil {
						t.Errorf("read %d, %v; want %d", got, err, b.value)
					}
					b.owner.RUnlock()
				}
			}
		})
	}
	users.Wait()
	if testutil.ToFloat64(c.counters.Loads) == 0 || testutil.ToFloat64(c.counters.Bypasses) == 0 {
		t.Error("a way of reading went untested")
	}
	if info, _ := file.Stat(); info.Size() > 1<<20 {
		t.Errorf("the swap file has grown to %d bytes", info.Size())
	}
	for _, b := range blocks {
		b.Retire()
	}
	if info, _ := file.Stat(); info.Size() > 0 || testutil.ToFloat64(c.counters.EvictedBytes) != 0 || len(c.frames) > 0 {
		t.Errorf("%d bytes and %d frames are left", info.Size(), len(c.frames))
	}
}

func TestClockSparesUsedAndFixedFrames(t *testing.T) {
	c, _, blocks := fullCache(t, 10)
	if err := blocks[2].Fix(); err != nil {
		t.Fatal(err)
	}
	for range 8 {
		blocks[5].Peek()
		c.Evict(1)
	}
	for i, b := range blocks {
		if b.IsEvicted() != (i != 2 && i != 5) {
			t.Errorf("frame %d is evicted: %v", i, b.IsEvicted())
		}
	}
	if c.Evict(everything); blocks[2].IsEvicted() || !blocks[5].IsEvicted() {
		t.Error("only the fixed frame should be left")
	}
}

func TestOneScanLoadsLittle(t *testing.T) {
	c, _, blocks := fullCache(t, 1000)
	c.Evict(everything)
	for _, b := range blocks {
		if _, err := b.get(0); err != nil {
			t.Fatal(err)
		}
	}
	if loads := testutil.ToFloat64(c.counters.Loads); loads == 0 || loads > 100 {
		t.Errorf("%g of 1000 frames were loaded", loads)
	}
}

func TestFaultsLoseNothing(t *testing.T) {
	c, file, blocks := fullCache(t, 1)
	b := blocks[0]
	if file.full = true; c.Evict(everything) != 0 || b.IsEvicted() {
		t.Fatal("a frame that could not be written was evicted")
	}
	if file.full = false; c.Evict(everything) == 0 {
		t.Fatal("nothing was evicted")
	}
	_, _ = file.WriteAt([]byte{8}, PageSize)
	if err := b.Fix(); !sqlstate.Is(err, sqlstate.DataCorrupted) {
		t.Errorf("a flipped byte gave %v", err)
	}
	_ = file.Truncate(PageSize)
	if _, err := b.get(PageSize); !sqlstate.Is(err, sqlstate.IOError) {
		t.Errorf("a short file gave %v", err)
	}
	_, _ = file.WriteAt([]byte{7}, PageSize)
	if got, err := b.get(PageSize); got != 7 || err != nil {
		t.Errorf("after the repair: %d, %v", got, err)
	}
}
