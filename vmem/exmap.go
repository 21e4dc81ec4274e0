package vmem

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"runtime"
	"sync"
	"sync/atomic"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// The interface of deploy/kernel/exmap/exmap.h.
const (
	exmapDevice = "/dev/anker_exmap"

	exmapSetup = 0x4010ea00
	exmapUsage = 0x8010ea01
	exmapAlloc = 0x4018ea02
	exmapFree  = 0x4018ea03
	exmapRead  = 0x4018ea04
	exmapMove  = 0x4018ea05

	exmapMaxLists = 256
	exmapOwnList  = -1
)

type exmapRange struct{ address, length, source uint64 }

type exmapBatch struct {
	ranges   *exmapRange
	count    uint64
	list, fd int32
}

const (
	surfaceBytes = 1 << 44
	// poolBytes is the most that the module keeps free. The memory limit does not count it.
	poolBytes = 8 << 20
)

// ErrNoExmap is the error of OpenSurface if the module is not loaded.
var ErrNoExmap = errors.New("there is no " + exmapDevice)

var errSurfaceFull = errors.New("the surface has no addresses left")

// Surface is the "copy" back end with its regions on an exmap surface, so that evicted pages
// go to a private pool and come back from it. Its mirrors are anonymous memory.
//
// A page that is freed or was never written reads as zeros and takes no memory, as optimistic readers need.
type Surface struct {
	Anonymous
	fd    int
	bytes []byte

	mu sync.Mutex
	// end is where the addresses start that no region has had.
	end int
	// vacant holds the ranges of released regions, by size.
	vacant map[int][][]byte
}

// openSurface is the process's only surface, so that an address is enough to tell whose memory is.
var openSurface atomic.Pointer[Surface]

var openSurfaceOnce = sync.OnceValues(func() (*Surface, error) {
	s, err := surfaceAt(exmapDevice)
	openSurface.Store(s)
	return s, err
})

// OpenSurface returns the process's surface, which is never closed.
func OpenSurface() (*Surface, error) { return openSurfaceOnce() }

func surfaceAt(device string) (*Surface, error) {
	fd, err := unix.Open(device, unix.O_RDWR|unix.O_CLOEXEC, 0)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, ErrNoExmap
	} else if err != nil {
		return nil, fmt.Errorf("opening %s: %w", device, err)
	}
	setup := struct{ poolPages, lists uint64 }{poolBytes / PageSize, uint64(min(runtime.GOMAXPROCS(0), exmapMaxLists))}
	var start unsafe.Pointer
	if err = ioctl(fd, exmapSetup, unsafe.Pointer(&setup)); err == nil {
		start, err = unix.MmapPtr(fd, 0, nil, surfaceBytes, readWrite, unix.MAP_SHARED)
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("setting up %s: %w", device, err), unix.Close(fd))
	}
	return &Surface{fd: fd, bytes: unsafe.Slice((*byte)(start), surfaceBytes), vacant: map[int][][]byte{}}, nil
}

func ioctl(fd int, command uintptr, argument unsafe.Pointer) error {
	if _, _, errno := unix.Syscall(unix.SYS_IOCTL, uintptr(fd), command, uintptr(argument)); errno != 0 {
		return errno
	}
	return nil
}

// surfaceOf returns nil unless b is on the surface.
func surfaceOf(b []byte) *Surface {
	if s := openSurface.Load(); s != nil && len(b) > 0 && uintptr(address(b))-uintptr(address(s.bytes)) < surfaceBytes {
		return s
	}
	return nil
}

// run applies a command to all pages of b, which starts one.
func (s *Surface) run(command uintptr, b []byte, source uint64, fd int32) error {
	pages := exmapRange{uint64(uintptr(address(b))), uint64(len(b)+PageSize-1) &^ (PageSize - 1), source}
	return ioctl(s.fd, command, unsafe.Pointer(&exmapBatch{&pages, 1, exmapOwnList, fd}))
}

// allocate is only a hint, since a write to a missing page allocates too.
func (s *Surface) allocate(b []byte) { _ = s.run(exmapAlloc, b, 0, -1) }

// free fails only for bad arguments, or in a process that is being killed.
func (s *Surface) free(b []byte) { _ = s.run(exmapFree, b, 0, -1) }

// read allocates and fills whole pages in one call. If it reports false, an ordinary read will do it or tell why not.
func (s *Surface) read(b []byte, file io.ReaderAt, offset int64) (done bool) {
	descriptor, isFile := file.(syscall.Conn)
	if !isFile || len(b)%PageSize != 0 {
		return false
	}
	raw, err := descriptor.SyscallConn()
	return err == nil && raw.Control(func(fd uintptr) { done = s.run(exmapRead, b, uint64(offset), int32(fd)) == nil }) == nil && done
}

// Name implements Backend.
func (*Surface) Name() string { return "copy+exmap" }

// FileBytes implements Backend.
func (s *Surface) FileBytes() int64 {
	var pages struct{ onSurface, free int64 }
	_ = ioctl(s.fd, exmapUsage, unsafe.Pointer(&pages)) // fails only for bad arguments
	return pages.onSurface * PageSize
}

// NewRegion implements Backend.
func (s *Surface) NewRegion(size int) (Region, error) {
	bytes, err := s.claim(size)
	if err != nil {
		return nil, err
	}
	return &surfaceRegion{anonymousRange{bytes}, s}, nil
}

func (s *Surface) claim(size int) ([]byte, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if vacant := s.vacant[size]; len(vacant) > 0 {
		s.vacant[size] = vacant[:len(vacant)-1]
		return vacant[len(vacant)-1], nil
	}
	if size > len(s.bytes)-s.end {
		return nil, outOfMemory("exmap", errSurfaceFull)
	}
	s.end += size
	return s.bytes[s.end-size : s.end : s.end], nil
}

// vacate takes back a range that has no pages.
func (s *Surface) vacate(b []byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.vacant[len(b)] = append(s.vacant[len(b)], b)
}

type surfaceRegion struct {
	anonymousRange
	surface *Surface
}

func (r *surfaceRegion) Grow(size int) error {
	larger, err := r.surface.claim(size)
	if err != nil {
		return err
	}
	// A move fails before it changes anything, unless the process is being killed.
	if err := r.surface.run(exmapMove, larger[:len(r.bytes)], uint64(uintptr(address(r.bytes))), -1); err != nil {
		r.surface.vacate(larger)
		return outOfMemory("exmap", err)
	}
	r.surface.vacate(r.bytes)
	r.bytes = larger
	return nil
}

func (r *surfaceRegion) Release() {
	r.surface.free(r.bytes)
	r.surface.vacate(r.bytes)
	r.bytes = nil
}
