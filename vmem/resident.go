package vmem

import (
	"os"
	"strconv"
	"strings"
	"sync/atomic"
)

// These count what is handed out of scratch blocks, huge slabs and page sets, touched or not.
var scratchBytes, hugeSlabBytes, pageSetBytes atomic.Int64

// twiceCounted is what RssAnon counts again for the mirrors that share anonymous pages.
var twiceCounted atomic.Int64

// Resident returns the process's anonymous memory plus the main-memory files, in bytes.
// Plain RSS would count a shared page once for each view of it.
func Resident(backend Backend) int64 { return anonymousBytes() + fileBytes(backend) }

func fileBytes(backend Backend) int64 {
	return backend.FileBytes() + SlabFileBytes() + pageSetBytes.Load()
}

func anonymousBytes() int64 {
	status, _ := os.ReadFile("/proc/self/status")
	return max(0, kibibytesAfter(string(status), "RssAnon:")-twiceCounted.Load())
}

// kibibytesAfter returns the bytes of a field in one of the kernel's reports, or 0.
func kibibytesAfter(report, label string) int64 {
	_, rest, _ := strings.Cut(report, label)
	number, _, _ := strings.Cut(rest, "kB")
	kibibytes, _ := strconv.ParseInt(strings.TrimSpace(number), 10, 64)
	return kibibytes << 10
}
