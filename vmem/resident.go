package vmem

import (
	"strconv"
	"strings"
	"sync/atomic"
	"unsafe"

	"golang.org/x/sys/unix"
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

// Measuring neither allocates nor tells Go's scheduler of its system calls. Either could put the governor
// in line behind the very statements that are using the memory up, for tenths of a second.

// statusFile is -1 if the system has none.
var statusFile, _ = unix.Open("/proc/self/status", unix.O_RDONLY|unix.O_CLOEXEC, 0)

func anonymousBytes() int64 {
	var status [8 << 10]byte
	n, _, errno := unix.RawSyscall6(unix.SYS_PREAD64, uintptr(statusFile), uintptr(unsafe.Pointer(&status)), uintptr(len(status)), 0, 0, 0)
	if errno != 0 {
		return 0
	}
	return max(0, kibibytesAfter(unsafe.String(&status[0], n), "RssAnon:")-twiceCounted.Load())
}

// allocatedBytes returns what the blocks of a main-memory file take.
func allocatedBytes(fd int) int64 {
	var stat unix.Stat_t
	if _, _, errno := unix.RawSyscall(unix.SYS_FSTAT, uintptr(fd), uintptr(unsafe.Pointer(&stat)), 0); errno != 0 {
		return 0
	}
	return stat.Blocks * 512
}

// kibibytesAfter returns the bytes of a field in one of the kernel's reports, or 0.
func kibibytesAfter(report, label string) int64 {
	_, rest, _ := strings.Cut(report, label)
	number, _, _ := strings.Cut(rest, "kB")
	kibibytes, _ := strconv.ParseInt(strings.TrimSpace(number), 10, 64)
	return kibibytes << 10
}
