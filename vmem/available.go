package vmem

import (
	"io/fs"
	"math"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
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
	read := func(name string) string {
		text, _ := fs.ReadFile(root, name) // what is missing sets no limit
		return string(text)
	}
	least := int64(math.MaxInt64)
	if total := kibibytesAfter(read("proc/meminfo"), "MemTotal:"); total > 0 {
		least = total
	}
	for line := range strings.Lines(read("proc/self/cgroup")) {
		_, rest, _ := strings.Cut(strings.TrimSpace(line), ":")
		controllers, group, _ := strings.Cut(rest, ":")
		mount, file := "sys/fs/cgroup", "memory.max"
		if slices.Contains(strings.Split(controllers, ","), "memory") {
			mount, file = "sys/fs/cgroup/memory", "memory.limit_in_bytes"
		} else if controllers != "" {
			continue
		}
		for group = path.Join("/", group); ; group = path.Dir(group) {
			if n, err := strconv.ParseInt(strings.TrimSpace(read(path.Join(mount, group, file))), 10, 64); err == nil && n > 0 {
				least = min(least, n)
			}
			if group == "/" {
				break
			}
		}
	}
	return least
}
