package vmem

import (
	"io/fs"
	"math"
	"os"
	"strconv"
	"strings"

	"ankerdb/cgroup"
)

// DefaultLimit returns three quarters of the memory that the process can have, so that even a peak of
// a quarter above the limit fits. It returns 0 if the system does not tell.
func DefaultLimit() int64 {
	available := availableMemory(os.DirFS("/"))
	if available == math.MaxInt64 {
		return 0
	}
	return available / 4 * 3 &^ (1<<20 - 1)
}

// availableMemory returns the least of the machine's memory and the limits of the process's cgroups and their ancestors.
func availableMemory(root fs.FS) int64 {
	machine, _ := fs.ReadFile(root, "proc/meminfo") // if it is missing, it sets no limit
	least := int64(math.MaxInt64)
	if total := kibibytesAfter(string(machine), "MemTotal:"); total > 0 {
		least = total
	}
	for _, limit := range cgroup.Read(root, "memory", "memory.max", "memory.limit_in_bytes") {
		if n, err := strconv.ParseInt(strings.TrimSpace(limit), 10, 64); err == nil && n > 0 {
			least = min(least, n)
		}
	}
	return least
}
