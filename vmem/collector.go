package vmem

import (
	"os"
	"runtime/debug"
	"runtime/metrics"
	"sync/atomic"
)

const leastHeadroom = 64 << 20

var collectorPercent atomic.Int64

// PaceCollector gives the garbage collector an eighth of the live heap as headroom, and at least 64 MiB.
// The heap is mostly strings and small indexes, which cost nothing to mark, so the default
// of doubling it would waste memory. It leaves an explicit GOGC alone.
func PaceCollector() {
	if os.Getenv("GOGC") != "" {
		return
	}
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(sample)
	live := max(int64(sample[0].Value.Uint64()), leastHeadroom/8)
	percent := 100 * max(leastHeadroom, live/8) / live
	// Setting it stops the world, so small drifts are let be.
	if old := collectorPercent.Load(); 4*percent < 3*old || 3*percent > 4*old {
		collectorPercent.Store(percent)
		debug.SetGCPercent(int(percent))
	}
}
