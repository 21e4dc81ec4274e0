package vmem

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// snapshotMarker holds the call's number on a kernel with the patch in deploy/kernel.
// No number is known here, since any other kernel is free to give it another meaning.
const snapshotMarker = "/sys/kernel/mm/vm_snapshot/syscall"

// ErrStockKernel is the error of NewCopyOnWrite on a kernel without the patch.
var ErrStockKernel = errors.New("this kernel lacks the vm_snapshot system call")

// CopyOnWrite is the "vm_snapshot" back end: private memory, whose pages the kernel
// shares with mirrors and copies when either side writes.
type CopyOnWrite struct {
	Anonymous
	call uintptr
}

// NewCopyOnWrite fails unless the kernel has the call and lets this process use it.
func NewCopyOnWrite() (*CopyOnWrite, error) { return copyOnWriteAt(snapshotMarker) }

func copyOnWriteAt(marker string) (*CopyOnWrite, error) {
	text, err := os.ReadFile(marker)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%w: there is no %s; boot one with deploy/kernel/vm_snapshot.patch", ErrStockKernel, marker)
	} else if err != nil {
		return nil, fmt.Errorf("looking for the vm_snapshot system call: %w", err)
	}
	call, err := strconv.ParseUint(strings.TrimSpace(string(text)), 10, 16)
	if err != nil {
		return nil, fmt.Errorf("%s holds %q instead of a system call's number", marker, text)
	}
	b := &CopyOnWrite{call: uintptr(call)}
	pages, err := reserve(2*PageSize, readWrite)
	if err != nil {
		return nil, err
	}
	defer unmap(pages)
	if err := b.snapshot(pages[:PageSize], pages[PageSize:]); err != nil {
		return nil, fmt.Errorf("the kernel has vm_snapshot as system call %d, but a filter such as systemd's SystemCallFilter may forbid it: %w", call, err)
	}
	return b, nil
}

// snapshot replaces one range with a snapshot of another. After EAGAIN the first is unmapped; other errors change nothing.
func (b *CopyOnWrite) snapshot(to, from []byte) error {
	if _, _, errno := unix.Syscall(b.call, uintptr(address(to)), uintptr(address(from)), uintptr(len(to))); errno != 0 {
		return errno
	}
	return nil
}

// Name implements Backend.
func (*CopyOnWrite) Name() string { return "vm_snapshot" }

// NewRegion implements Backend.
func (b *CopyOnWrite) NewRegion(size int) (Region, error) {
	r, err := newAnonymousRange(size)
	if err != nil {
		return nil, err
	}
	// Huge pages would fill the gaps of a sparse region. A kernel without them refuses the advice.
	_ = unix.Madvise(r.bytes, unix.MADV_NOHUGEPAGE)
	return &privateRegion{r, b}, nil
}

type privateRegion struct {
	*anonymousRange
	backend *CopyOnWrite
}

// MirrorMappings counts each piece, since the kernel never merges two snapshots.
func (r *privateRegion) MirrorMappings(pieceSize int) int { return len(r.bytes) / pieceSize }

func (r *privateRegion) Mirror(pieceSize int) (Mirror, error) {
	bytes, err := reserve(len(r.bytes), readWrite)
	if err != nil {
		return nil, err
	}
	mappings.Add(1)
	return &privateMirror{region: r, bytes: bytes, pieceSize: pieceSize}, nil
}

// privateMirror is one reserved range, whose pieces are recycled as the targets of snapshots.
type privateMirror struct {
	region    *privateRegion
	bytes     []byte
	pieceSize int
	// shared is each piece's part of twiceCounted, up to the last piece that has had a snapshot.
	shared []int
	// lost is the piece that a failed snapshot left unmapped. Its addresses may be another's by now.
	lost []byte
}

func (m *privateMirror) Bytes() []byte     { return m.bytes }
func (m *privateMirror) SharesPages() bool { return false }

func (m *privateMirror) Snapshot(piece, used int) error {
	start := piece * m.pieceSize
	target := m.bytes[start:][:m.pieceSize]
	if piece >= len(m.shared) && Mappings() >= usableMappings() {
		return outOfMemory("vm_snapshot", errFewMappings)
	}
	if err := m.region.backend.snapshot(target, m.region.bytes[start:]); err != nil {
		if errors.Is(err, unix.EAGAIN) {
			m.lost = target
		}
		return outOfMemory("vm_snapshot", err)
	}
	for len(m.shared) <= piece {
		m.shared = append(m.shared, 0)
		mappings.Add(1)
	}
	m.setShared(piece, used)
	return nil
}

func (m *privateMirror) setShared(piece, bytes int) {
	twiceCounted.Add(int64(bytes - m.shared[piece]))
	m.shared[piece] = bytes
}

// Detach copies nothing. The kernel does that page by page and unseen, so the whole piece counts as copied from now on.
func (m *privateMirror) Detach(piece, _ int) error {
	if !Fits(Removal, m.shared[piece]) {
		return NoRoom{Removal, m.shared[piece]}
	}
	m.setShared(piece, 0)
	return nil
}

func (m *privateMirror) Release() {
	if m.lost != nil {
		start := cap(m.bytes) - cap(m.lost)
		unmap(m.bytes[:start])
		m.bytes = m.bytes[start+len(m.lost):]
	}
	unmap(m.bytes)
	for piece := range m.shared {
		m.setShared(piece, 0)
	}
	mappings.Add(-int64(1 + len(m.shared)))
	m.bytes, m.shared = nil, nil
}
