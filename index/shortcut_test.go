package index

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"ankerdb/vmem"
)

const largeRows = 90_000

// modelled is an index beside the map that it must agree with.
type modelled struct {
	*Hash
	rows   map[uint32][]uint32
	hashes []uint32 // by row
}

func buildModelled(mode Mode, rows int, draw func() uint32) *modelled {
	m, entries := &modelled{rows: map[uint32][]uint32{}}, make([]Entry, rows)
	for i := range entries {
		entries[i] = NewEntry(m.note(draw()))
	}
	m.Hash = Build(entries, mode, nil)
	return m
}

func (m *modelled) note(drawn uint32) (hash, row uint32) {
	row = uint32(len(m.hashes))
	m.rows[drawn], m.hashes = append(m.rows[drawn], row), append(m.hashes, drawn)
	return drawn, row
}

func (m *modelled) check(t *testing.T, hashes ...uint32) {
	var got []uint32
	for _, hash := range hashes {
		if got = m.Candidates(got[:0], hash); !slices.Equal(got, m.rows[hash]) {
			t.Errorf("hash %x has rows %v, want %v", hash, got, m.rows[hash])
			return
		}
	}
}

func seeded() *rand.Rand { return rand.New(rand.NewPCG(3, 4)) }

// held is what all indexes hold outside the heap.
func held() [4]int64 {
	return [...]int64{int64(vmem.Mappings()), vmem.SlabFileBytes(), int64(ShortcutsInSync()), mappingBudget().Load()}
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if runtime.GC(); time.Now().After(deadline) {
			t.Fatalf("waited in vain for %s", what)
		}
	}
}

func TestLookupsBesideTheMapper(t *testing.T) {
	for _, mode := range []Mode{Directory, Shortcut} {
		for _, built := range []int{0, largeRows} {
			before, random := held(), seeded()
			m := buildModelled(mode, built, random.Uint32)
			for len(m.hashes) < 2*largeRows {
				for range 3000 {
					m.Insert(m.note(random.Uint32()))
					if row := random.Uint32N(uint32(len(m.hashes))); row%8 == 0 {
						hash := m.hashes[row]
						m.Remove(hash, row)
						m.rows[hash] = slices.DeleteFunc(m.rows[hash], func(r uint32) bool { return r == row })
					}
				}
				var readers sync.WaitGroup
				if random.IntN(2) == 0 {
					readers.Go(func() { m.AwaitShortcut() })
				}
				readers.Go(func() { m.check(t, m.hashes[len(m.hashes)-3000:]...) })
				m.check(t, m.hashes[:3000]...)
				readers.Wait()
			}
			if mode == Shortcut {
				eventually(t, "the mapper", func() bool { return ShortcutsInSync() == 1 })
			}
			if got := m.AwaitShortcut(); got != (mode == Shortcut) {
				t.Errorf("mode %d: shortcut in use = %v", mode, got)
			}
			m.check(t, m.hashes...)
			if m.Clear(); held() != before {
				t.Errorf("mode %d: holds %v after Clear, want %v", mode, held(), before)
			}
		}
	}
}

func TestSkewedBuildKeepsOrderAndAvoidsHighFanIn(t *testing.T) {
	random := seeded()
	m := buildModelled(Shortcut, largeRows, func() uint32 { return random.Uint32() >> 12 })
	defer m.Clear()
	if m.AwaitShortcut() {
		t.Errorf("a shortcut is in use with %d slots for %d buckets", len(m.directory), m.buckets)
	}
	m.check(t, m.hashes...)
}

func TestMappingBudget(t *testing.T) {
	withheld, random := mappingBudget().Load()-1, seeded()
	mappingBudget().Add(-withheld)
	m := buildModelled(Shortcut, largeRows, random.Uint32)
	defer m.Clear()
	if !m.AwaitShortcut() {
		t.Error("a bulk-built index needs more than one mapping")
	}
	for range largeRows / 2 {
		m.Insert(m.note(random.Uint32()))
	}
	if m.AwaitShortcut() || mappingBudget().Load() != 1 {
		t.Errorf("a shortcut outgrew the budget and left %d of it", mappingBudget().Load())
	}
	m.check(t, m.hashes...)
	mappingBudget().Add(withheld)
	eventually(t, "the mapper to try again", func() bool { return ShortcutsInSync() == 1 })
	m.check(t, m.hashes...)
}

func TestUnreachableIndexIsReleased(t *testing.T) {
	for _, mode := range []Mode{Directory, Shortcut} {
		before := held()
		m := buildModelled(mode, largeRows, seeded().Uint32)
		m.AwaitShortcut()
		if runtime.GC(); held() == before {
			t.Error("a large index holds nothing outside the heap")
		}
		m.check(t, m.hashes...)
		eventually(t, "the release", func() bool { return held() == before })
	}
}

func TestTinyIndexIsReusedWithoutAllocating(t *testing.T) {
	h := NewHash(Shortcut, nil)
	if n := testing.AllocsPerRun(10, func() { h.Insert(1, 1); h.Clear() }); n != 0 || h.memory != nil {
		t.Errorf("%g allocations, memory %v", n, h.memory)
	}
}
