package index

import (
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"ankerdb/cache"
	"ankerdb/metrics"
	"ankerdb/sqlstate"
)

// testCache is a cache whose room and whose disk's health a test sets. It starts full.
type testCache struct {
	*cache.Cache
	file                *os.File
	room, moved         atomic.Int64
	unreadable, garbled atomic.Bool
	unwritable          atomic.Bool
}

func newTestCache(t *testing.T) *testCache {
	file, err := os.CreateTemp(t.TempDir(), "")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { file.Close() })
	c := &testCache{file: file}
	c.Cache = cache.New(func() (cache.File, error) { return c, nil }, c.room.Load, &metrics.New().Cache)
	return c
}

func (c *testCache) ReadAt(p []byte, offset int64) (int, error) {
	if c.unreadable.Load() {
		return 0, syscall.EIO
	}
	c.moved.Add(int64(len(p)))
	n, err := c.file.ReadAt(p, offset)
	if c.garbled.Load() {
		p[100] ^= 1
	}
	return n, err
}

func (c *testCache) WriteAt(p []byte, offset int64) (int, error) {
	if c.unwritable.Load() {
		return 0, syscall.ENOSPC
	}
	c.moved.Add(int64(len(p)))
	return c.file.WriteAt(p, offset)
}

func (c *testCache) Truncate(size int64) error { return c.file.Truncate(size) }

func (c *testCache) Close() error { return nil }

func (c *testCache) evictAll() int64 { return c.Evict(1 << 40) }

func (c *testCache) swapBytes() int64 {
	info, _ := c.file.Stat()
	return info.Size()
}

// faults are the ways in which a read goes wrong, by the code that they must give.
func (c *testCache) faults() map[sqlstate.Code]*atomic.Bool {
	return map[sqlstate.Code]*atomic.Bool{sqlstate.IOError: &c.unreadable, sqlstate.DataCorrupted: &c.garbled}
}

func uninterrupted() error { return nil }

func buildByPartition(t *testing.T, mode Mode, c *testCache, rows int, draw func() uint32) *modelled {
	m, builder := &modelled{rows: map[uint32][]uint32{}}, NewBuilder(rows, mode, c.Cache)
	defer builder.Close()
	for range rows {
		if err := builder.Add([]Entry{0, NewEntry(m.note(draw()))}); err != nil {
			t.Fatal(err)
		}
	}
	var err error
	if m.Hash, err = builder.Finish(func() error { c.evictAll(); return nil }); err != nil {
		t.Fatal(err)
	}
	return m
}

func (m *modelled) drop(row uint32) {
	hash := m.hashes[row]
	m.Remove(hash, row)
	m.rows[hash] = slices.DeleteFunc(m.rows[hash], func(r uint32) bool { return r == row })
}

func TestEvictedBucketsAgreeWithMap(t *testing.T) {
	for _, mode := range []Mode{Directory, Shortcut} {
		before, random, c := held(), seeded(), newTestCache(t)
		m := &modelled{Hash: NewHash(mode, c.Cache), rows: map[uint32][]uint32{}}
		for round := range 50 {
			c.room.Store(int64(round % 7 / 6 * runBytes))
			var others sync.WaitGroup
			others.Go(func() { c.evictAll() })
			for range 6000 {
				hash := random.Uint32()
				if row := random.IntN(len(m.hashes) + 1); row%16 == 1 {
					hash = m.hashes[row-1]
				} else if row%16 == 2 {
					m.drop(uint32(row - 1))
				}
				if taken := len(m.rows[hash]) > 0; !m.Insert(m.note(hash)) && taken {
					t.Fatalf("Insert overlooked the other rows of %x", hash)
				}
			}
			others.Go(func() { m.AwaitShortcut() })
			others.Go(func() { m.check(t, m.hashes[len(m.hashes)-300:]...) })
			others.Go(func() { c.evictAll() })
			m.check(t, m.hashes[random.IntN(len(m.hashes)-300):][:300]...)
			others.Wait()
		}
		if len(m.memory.runs) < 2 || c.swapBytes() == 0 {
			t.Errorf("mode %d: %d runs and %d bytes of swap show nothing", mode, len(m.memory.runs), c.swapBytes())
		}
		c.room.Store(runBytes)
		m.check(t, m.hashes...)
		if m.Clear(); held() != before || c.swapBytes() > 0 {
			t.Errorf("mode %d: holds %v and %d bytes of swap after Clear, want %v", mode, held(), c.swapBytes(), before)
		}
	}
}

func TestBuilderFindsEverySharedHash(t *testing.T) {
	random, c := seeded(), newTestCache(t)
	m := buildByPartition(t, Shortcut, c, 250_000, func() uint32 { return random.Uint32() &^ 0xff })
	defer m.Clear()
	var want []uint32
	for hash, rows := range m.rows {
		if len(rows) > 1 {
			want = append(want, hash)
		}
	}
	slices.Sort(want)
	if got := slices.Sorted(m.SharedHashes()); len(want) == 0 || !slices.Equal(got, want) {
		t.Errorf("%d shared hashes, want %d", len(got), len(want))
	}
	c.room.Store(runBytes)
	m.check(t, m.hashes...)
}

func TestChangesToEvictedBucketsShareTheirLoads(t *testing.T) {
	random, c := seeded(), newTestCache(t)
	m := buildByPartition(t, Directory, c, 210_000, random.Uint32)
	defer m.Clear()
	const inserts = 80_000
	c.evictAll()
	c.moved.Store(0)
	for i := range inserts {
		if m.Insert(m.note(random.Uint32())); i%100 == 0 {
			c.evictAll()
		}
	}
	if each := c.moved.Load() / inserts; each == 0 || each > cache.PageSize/8 {
		t.Errorf("an insert moves %d bytes", each)
	}
	m.check(t, m.hashes[len(m.hashes)-5000:]...)
}

func TestUnreadableBucketsFailLookupsAndLoseNoChange(t *testing.T) {
	random, c := seeded(), newTestCache(t)
	m := buildByPartition(t, Directory, c, 1000, random.Uint32)
	defer m.Clear()
	for code, fault := range c.faults() {
		c.evictAll()
		fault.Store(true)
		for range 2 * mostBacklog {
			m.Insert(m.note(random.Uint32()))
		}
		m.drop(random.Uint32N(1000))
		for _, room := range []int64{runBytes, 0} {
			c.room.Store(room)
			err := func() (err error) {
				defer cache.CatchUnreadable(&err)
				m.Candidates(nil, m.hashes[0])
				return nil
			}()
			if err == nil || sqlstate.From(err).Code != code {
				t.Errorf("a lookup gave %v, want %s", err, code)
			}
		}
		fault.Store(false)
		m.check(t, m.hashes[:1000]...)
		m.settle()
		m.check(t, m.hashes...)
	}
}
