// Package cores shares the processors between long scans and short transactions, so that a transaction never
// queues behind a scan. Connections run as tasks on a few loops, and scans in lanes. Two schedulers
// would still let a scan delay a loop, and each gets its own remedy.
//
// Go lets a goroutine keep its P for 10 ms. So the runtime gets more Ps than there are processors,
// and scans may occupy only as many as there are processors.
//
// Linux lets a running thread finish its time slice. So while transactions are arriving, scans move to
// SCHED_IDLE threads, which any other preempts at once. If that starves them, they move back for a while.
// Under a processor quota they also rest, so that it lasts for the transactions.
package cores

import (
	"runtime"
	"sync/atomic"
)

// spare Ps, beside one for each loop, serve the watchdog, the log and the background while scans fill the processors.
const spare = 3

var (
	count    = runtime.GOMAXPROCS(0)
	hasSpare atomic.Bool
)

// Count returns the number of processors that the process may use.
func Count() int { return count }

// AddSpare gives the runtime its spare Ps. A server calls it once.
func AddSpare() {
	runtime.GOMAXPROCS(count + Loops() + spare)
	hasSpare.Store(true)
}

// Loops returns how many loops a server should run. The other processors are left to the kernel's network stack, the log and scans.
func Loops() int { return (count + 1) / 2 }
