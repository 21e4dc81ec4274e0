package vmem

import (
	"os"
	"strconv"
	"strings"
)

// Resident returns the process's anonymous memory plus the main-memory files, in bytes.
// Plain RSS would count a shared page once for each view of it.
func Resident(backend Backend) int64 {
	status, _ := os.ReadFile("/proc/self/status")
	_, rest, _ := strings.Cut(string(status), "RssAnon:")
	number, _, _ := strings.Cut(rest, "kB")
	kibibytes, _ := strconv.ParseInt(strings.TrimSpace(number), 10, 64)
	return kibibytes<<10 + backend.FileBytes() + SlabFileBytes()
}
