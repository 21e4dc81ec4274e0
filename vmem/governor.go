package vmem

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// fastestGrowth, in bytes a millisecond, decides how long the room that is left is sure to last.
	fastestGrowth                 = 8 << 20
	shortestPeriod, longestPeriod = 2 * time.Millisecond, time.Second
	// reliefPatience bounds the wait for the owner's relief, which may need a lock that the waiter holds.
	reliefPatience = 250 * time.Millisecond
)

var governor atomic.Pointer[Governor]

// Governor enforces the limit. It measures the process instead of adding up allocations, so nothing escapes it:
// large allocations are admitted on top of the last sample, and running work polls Exceeded for the rest.
type Governor struct {
	backend Backend
	shed    atomic.Pointer[func()]
	// evict moves about that many bytes to disk, and returns how many. It waits for no lock. It may be nil.
	evict         func(bytes int64) int64
	stop          chan struct{}
	background    sync.WaitGroup
	ownsCollector bool

	sampleMu sync.Mutex
	runtime  [6]metrics.Sample
	cycles   uint64
	// collectorLimit is the soft limit that the garbage collector was last given.
	collectorLimit int64

	reliefMu sync.Mutex
	reliefs  atomic.Int64
	shedding atomic.Bool
}

// Govern starts to evict for Limit, and refuses nothing until Enforce. A process has one governor at a time.
func Govern(backend Backend, evict func(bytes int64) int64) *Governor {
	g := &Governor{backend: backend, evict: evict, stop: make(chan struct{}), ownsCollector: os.Getenv("GOMEMLIMIT") == ""}
	for i, name := range [...]string{
		"/memory/classes/total:bytes", "/memory/classes/heap/released:bytes", "/gc/heap/live:bytes",
		"/memory/classes/heap/objects:bytes", "/memory/classes/heap/free:bytes", "/gc/cycles/total:gc-cycles",
	} {
		g.runtime[i].Name = name
	}
	g.sample()
	g.background.Go(g.watch)
	return g
}

// Enforce starts to refuse work. Before it does, shed frees what the owner can do without.
func (g *Governor) Enforce(shed func()) {
	g.shed.Store(&shed)
	if g.sample(); usage.Load() > NewRows.ceiling() {
		g.relieve()
	}
	inherited.Store(usage.Load())
	governor.Store(g)
}

// Stop ends the governor. No work may be running.
func (g *Governor) Stop() {
	governor.Store(nil)
	close(g.stop)
	g.background.Wait()
	usage.Store(0)
	needed.Store(0)
	inherited.Store(0)
	if g.ownsCollector {
		debug.SetMemoryLimit(1<<63 - 1)
	}
}

func (g *Governor) watch() {
	timer := time.NewTimer(0)
	defer timer.Stop()
	var refusedAt, shedAt time.Time
	refused := Refusals()
	for before := int64(0); ; {
		select {
		case <-g.stop:
			return
		case <-timer.C:
		}
		// What refused work held is garbage now, which an idle server would not collect for minutes.
		if n := Refusals(); n != refused {
			refused, refusedAt = n, time.Now()
		} else if !refusedAt.IsZero() && time.Since(refusedAt) > longestPeriod {
			refusedAt = time.Time{}
			g.relieve()
		}
		if g.sample(); g.evict != nil && needed.Load() > evictFrom.ceiling() {
			// Idle views are the cheaper loss, and keep their columns from being evicted.
			if time.Since(shedAt) > reliefPatience {
				shedAt = time.Now()
				g.startShedding()
			}
			g.evict(-Room())
		}
		used := usage.Load()
		period := time.Duration(min((Limit()-used)/fastestGrowth, 1000)) * time.Millisecond
		if used == before {
			period = max(period, 5*shortestPeriod)
		}
		before = used
		timer.Reset(min(max(period, shortestPeriod), longestPeriod))
	}
}

// sample measures the process. Memory that is allocated and not yet touched counts, since it soon will be resident.
func (g *Governor) sample() {
	g.sampleMu.Lock()
	defer g.sampleMu.Unlock()
	before, coming := usage.Load(), allocating.Load()
	metrics.Read(g.runtime[:])
	heap := int64(g.runtime[0].Value.Uint64() - g.runtime[1].Value.Uint64())
	used := max(anonymousBytes(), heap+scratchBytes.Load()+hugeSlabBytes.Load()) + fileBytes(g.backend)
	usage.Add(used + coming - before) // keeps what was admitted meanwhile
	if used < inherited.Load() {
		inherited.Store(used)
	}
	if cycles := g.runtime[5].Value.Uint64(); cycles != g.cycles {
		g.cycles = cycles
		abandoned.Store(0)
	}
	live, step := int64(g.runtime[2].Value.Uint64()), Limit()/64
	garbage := max(int64(g.runtime[3].Value.Uint64())-live, 0) + int64(g.runtime[4].Value.Uint64())
	needed.Store(used - garbage - abandoned.Load())
	// The collector aims to keep garbage from crowding out rows, but always has some room, or it would never rest.
	wanted := max(NewRows.ceiling()-(used-heap), live+4*step)
	if g.ownsCollector && max(wanted-g.collectorLimit, g.collectorLimit-wanted) > step { // setting it locks the heap
		g.collectorLimit = wanted
		debug.SetMemoryLimit(wanted)
	}
}

// Relieve frees all memory that nobody needs. Callers that come at once share the work.
func Relieve() {
	if g := governor.Load(); g != nil {
		g.relieve()
	}
}

func (g *Governor) relieve() {
	begun := g.reliefs.Load()
	g.reliefMu.Lock()
	defer g.reliefMu.Unlock()
	if g.reliefs.Load() > begun {
		return
	}
	g.reliefs.Add(1)
	if done := g.startShedding(); done != nil {
		select {
		case <-done:
		case <-time.After(reliefPatience):
		}
	}
	scratchPool.dropIdle()
	idlePageSets.dropIdle()
	runtime.GC() // what a sync.Pool holds outlives one collection
	debug.FreeOSMemory()
	g.sample()
}

// startShedding returns a channel that closes when the owner is done, or nil if it is at it already.
func (g *Governor) startShedding() <-chan struct{} {
	shed := g.shed.Load()
	if shed == nil || !g.shedding.CompareAndSwap(false, true) {
		return nil
	}
	done := make(chan struct{})
	g.background.Go(func() {
		defer close(done)
		defer g.shedding.Store(false)
		(*shed)()
	})
	return done
}

// MakeRoom is Relieve, and then evicts until that many bytes fit well, or nothing more can go.
func MakeRoom(p Purpose, bytes int) {
	g := governor.Load()
	if g == nil {
		return
	}
	g.relieve()
	const rounds = 4 // readers may still hold heaps, and others may take the room
	for round := 0; g.evict != nil && round < rounds && !p.hasSlack(bytes); round++ {
		if g.evict(usage.Load()+int64(bytes)+Limit()/8-p.ceiling()) == 0 {
			return
		}
		debug.FreeOSMemory()
		g.sample()
	}
}
