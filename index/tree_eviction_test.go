package index

import (
	"fmt"
	"slices"
	"testing"

	"ankerdb/sqlstate"
	"ankerdb/vmem"
)

// loadedTree returns a tree with that many entries of 200 bytes, and those in order.
func loadedTree(t *testing.T, pool *Pool, n int) (tree *Tree, entries []string, batches int) {
	tree = NewTree(pool)
	loader, err := NewLoader(tree, n, uninterrupted)
	must(err)
	defer loader.Close()
	entries = make([]string, n)
	for _, i := range seeded().Perm(n) {
		entries[i] = fmt.Sprintf("%0200d", i)
		must(loader.Add([]byte(entries[i])))
	}
	if err := loader.Finish(); err != nil {
		t.Fatal(err)
	}
	return tree, entries, len(loader.batches)
}

func (p *Pool) residentFrames() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return len(p.nodes) - len(p.cold)
}

func TestLoaderMergesWhatDoesNotFit(t *testing.T) {
	c := newTestCache(t)
	pool := NewPool(c.Cache)
	tree, want, batches := loadedTree(t, pool, 60_000)
	defer tree.Release()
	if leaves := len(want) * 208 / treePageSize; batches < 3 || pool.residentFrames() > leaves/4 {
		t.Errorf("%d batches, and %d frames for %d leaves", batches, pool.residentFrames(), leaves)
	}
	if got := between(tree, "", "", false, 100); !slices.Equal(got, want) {
		t.Errorf("%d entries, want %d", len(got), len(want))
	}
}

func TestPoolGivesItsMemoryBack(t *testing.T) {
	c, mappings := newTestCache(t), vmem.Mappings()
	c.room.Store(1 << 30)
	pool := NewPool(c.Cache)
	tree, want, _ := loadedTree(t, pool, 10_000)
	frames := pool.residentFrames()
	if c.swapBytes() > 0 {
		t.Error("a tree that fits was written")
	}
	if freed := c.Evict(100 * treePageSize); freed != 100*treePageSize || pool.residentFrames() != frames-100 {
		t.Errorf("freed %d bytes and %d frames, want 100 frames", freed, frames-pool.residentFrames())
	}
	for _, frame := range pool.cold[len(pool.cold)-100:] {
		if pool.slabs[0].Pages[frame] != (vmem.Page{}) {
			t.Fatalf("frame %d still has its memory", frame)
		}
	}
	if c.evictAll(); pool.residentFrames() > 0 || vmem.Mappings() != mappings {
		t.Errorf("%d frames are left", pool.residentFrames())
	}
	written := c.moved.Swap(0)
	if !slices.Equal(between(tree, "", "", true, 100), want) {
		t.Error("the entries changed")
	}
	if c.evictAll(); c.moved.Load() != written {
		t.Errorf("reading and evicting %d clean bytes moved %d", written, c.moved.Load())
	}
	between(tree, "", want[500], false, 100)
	eventually(t, "an unreachable tree's release", func() bool { return pool.residentFrames() == 0 && c.swapBytes() == 0 })
}

func TestFullDiskKeepsPagesInMemory(t *testing.T) {
	c := newTestCache(t)
	c.unwritable.Store(true)
	tree, want, _ := loadedTree(t, NewPool(c.Cache), 2000)
	defer tree.Release()
	if freed := c.evictAll(); freed > 0 {
		t.Errorf("%d bytes were dropped unwritten", freed)
	}
	c.unwritable.Store(false)
	if c.evictAll() == 0 || !slices.Equal(between(tree, "", "", false, 100), want) {
		t.Error("the tree did not recover")
	}
}

func TestUnreadablePageRuinsTheTree(t *testing.T) {
	c := newTestCache(t)
	pool := NewPool(c.Cache)
	for code, fault := range c.faults() {
		for name, use := range map[string]func(*Tree, []byte){
			"Insert": (*Tree).Insert, "Remove": (*Tree).Remove,
			"Next": func(tree *Tree, entry []byte) { _, _ = tree.Next(&Cursor{From: entry}, 1) },
		} {
			tree, entries, _ := loadedTree(t, pool, 500)
			c.evictAll()
			fault.Store(true)
			use(tree, []byte(entries[250]))
			fault.Store(false)
			if _, err := tree.Next(&Cursor{}, 1); err == nil || sqlstate.From(err).Code != code {
				t.Errorf("after %s, a reader got %v, want %s", name, err, code)
			}
			if tree.Release(); pool.residentFrames() > 0 {
				t.Errorf("%s left %d frames", name, pool.residentFrames())
			}
		}
	}
}
