// Package vmem is the only home of mmap. It offers growable regions for columns, mirrors of them
// for snapshots, and pooled scratch memory for queries.
//
// Memory here is invisible to the garbage collector: it must hold no Go pointers,
// and its owner must know that no reader is left before releasing or growing it.
package vmem

import (
	"errors"
	"os"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"unsafe"

	"golang.org/x/sys/unix"

	"ankerdb/sqlstate"
)

const (
	readWrite = unix.PROT_READ | unix.PROT_WRITE
	anonymous = unix.MAP_PRIVATE | unix.MAP_ANONYMOUS | unix.MAP_NORESERVE
)

var mappings atomic.Int64

// Mappings returns an upper bound on the mappings that this package holds.
func Mappings() int { return int(mappings.Load()) }

// MappingLimit returns the kernel's limit on a process's mappings.
func MappingLimit() int {
	text, _ := os.ReadFile("/proc/sys/vm/max_map_count")
	if limit, err := strconv.Atoi(strings.TrimSpace(string(text))); err == nil {
		return limit
	}
	return 65530
}

// usableMappings leaves some to the runtime, which cannot outlive a refusal.
var usableMappings = sync.OnceValue(func() int { return MappingLimit() / 16 * 15 })

var errFewMappings = errors.New("vm.max_map_count is nearly reached")

func outOfMemory(call string, err error) error {
	return sqlstate.Errorf(sqlstate.OutOfMemory, "out of memory").WithDetail("The system call %s failed: %v.", call, err)
}

func address(b []byte) unsafe.Pointer { return unsafe.Pointer(unsafe.SliceData(b)) }

// reserve maps a new anonymous range. Pages cost nothing until they are touched.
func reserve(size, protection int) ([]byte, error) {
	if Mappings() >= usableMappings() {
		return nil, outOfMemory("mmap", errFewMappings)
	}
	p, err := unix.MmapPtr(-1, 0, nil, uintptr(size), protection, anonymous)
	if err != nil {
		return nil, outOfMemory("mmap", err)
	}
	return unsafe.Slice((*byte)(p), size), nil
}

// rewire points a range at a part of a file. Other threads see the old pages or the new, never a gap.
func rewire(target []byte, fd int, offset int64, protection int) error {
	if _, err := unix.MmapPtr(fd, offset, address(target), uintptr(len(target)), protection, unix.MAP_SHARED|unix.MAP_FIXED); err != nil {
		return outOfMemory("mmap", err)
	}
	return nil
}

// extend enlarges an anonymous range by moving its page tables, not its contents.
func extend(b []byte, size int) ([]byte, error) {
	p, err := unix.MremapPtr(address(b), uintptr(len(b)), nil, uintptr(size), unix.MREMAP_MAYMOVE)
	if err != nil {
		return nil, outOfMemory("mremap", err)
	}
	return unsafe.Slice((*byte)(p), size), nil
}

func unmap(b []byte) {
	// Unmapping a whole range fails only for bad arguments.
	_ = unix.MunmapPtr(address(b), uintptr(len(b)))
}

// move puts a range's pages, with their page tables, in the place of another range. The first is gone afterwards.
func move(from, to []byte) error {
	_, err := unix.MremapPtr(address(from), uintptr(len(from)), address(to), uintptr(len(to)), unix.MREMAP_MAYMOVE|unix.MREMAP_FIXED)
	return err
}

// NewBytes returns Go memory for a buffer that is about to be filled. A large one gets huge pages,
// since a fault for each small page would cost more than the filling.
func NewBytes(length, capacity int) []byte {
	b := make([]byte, length, capacity)
	if capacity >= hugePage/8 {
		// The runtime maps its heap in multiples of a huge page, so the rounded range is its own. Only a hint.
		start := uintptr(address(b))
		_, _, _ = unix.Syscall(unix.SYS_MADVISE, start&^(hugePage-1), (start%hugePage+uintptr(capacity)+hugePage-1)&^(hugePage-1), unix.MADV_HUGEPAGE)
	}
	return b
}

// Populate maps the pages under b in one call instead of a fault for each.
func Populate(b []byte) {
	// Only a hint: kernels before 5.14 refuse it and fault as usual.
	if skip := int(-uintptr(address(b)) % uintptr(os.Getpagesize())); skip < len(b) {
		if s := surfaceOf(b); s != nil {
			s.allocate(b[skip:])
		} else {
			_ = unix.Madvise(b[skip:], unix.MADV_POPULATE_WRITE)
		}
	}
}
