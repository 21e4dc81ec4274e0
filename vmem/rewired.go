package vmem

import (
	"errors"
	"fmt"

	"golang.org/x/sys/unix"
)

// rewiredRegion is RUMA's rewired vector: it grows by mapping its old extents
// and a new one into a larger range.
type rewiredRegion struct {
	pool    *Pool
	extents []extent
	bytes   []byte
}

func (r *rewiredRegion) Bytes() []byte { return r.bytes }

func (r *rewiredRegion) WriteAt(p []byte, offset int64) (written int, err error) {
	for _, e := range r.extents {
		if n := min(len(p)-written, e.size-int(offset)); n > 0 {
			if err := r.pool.write(p[written:][:n], e.offset+offset); err != nil {
				return written, err
			}
			written += n
		}
		offset = max(0, offset-int64(e.size))
	}
	return written, nil
}

func (r *rewiredRegion) Grow(size int) error {
	added, err := r.pool.take(size - len(r.bytes))
	if err != nil {
		return err
	}
	extents := append(r.extents, added)
	bytes, err := r.pool.mapExtents(extents, size, readWrite)
	if err != nil {
		r.pool.give(added)
		return err
	}
	// The new range is complete already. Moving the old page tables over it only spares their faults.
	start := 0
	for _, e := range r.extents {
		if old := r.bytes[start:][:e.size]; move(old, bytes[start:][:e.size]) != nil {
			unmap(old)
			err = errors.Join(err, rewire(bytes[start:][:e.size], r.pool.fd, e.offset, readWrite))
		}
		start += e.size
	}
	if err != nil {
		go panic(fmt.Sprint("a column lost its mapping: ", err)) // past every recover: its readers would crash anyway
	}
	mappings.Add(-int64(len(r.extents)))
	r.extents, r.bytes = extents, bytes
	return nil
}

func (r *rewiredRegion) Release() {
	unmap(r.bytes)
	mappings.Add(-int64(len(r.extents)))
	for _, e := range r.extents {
		r.pool.give(e)
	}
	r.extents, r.bytes = nil, nil
}

func (r *rewiredRegion) MirrorMappings(pieceSize int) int { return len(r.bytes) / pieceSize }

func (r *rewiredRegion) Mirror(pieceSize int) (Mirror, error) {
	own, err := r.pool.take(len(r.bytes))
	if err != nil {
		return nil, err
	}
	bytes, err := r.pool.mapExtents(r.extents, len(r.bytes), unix.PROT_READ)
	if err != nil {
		r.pool.give(own)
		return nil, err
	}
	return &rewiredMirror{
		pool: r.pool, own: own, bytes: bytes, pieceSize: pieceSize,
		detached: make([]bool, len(bytes)/pieceSize), mappings: len(r.extents),
	}, nil
}

// rewiredMirror keeps detached pieces at their own offsets in one extent,
// so the kernel merges neighbours and a fully detached mirror is one mapping.
type rewiredMirror struct {
	pool      *Pool
	own       extent
	bytes     []byte
	pieceSize int
	detached  []bool
	mappings  int
}

func (m *rewiredMirror) Bytes() []byte     { return m.bytes }
func (m *rewiredMirror) SharesPages() bool { return true }

func (m *rewiredMirror) Detach(piece, keep int) error {
	target := m.bytes[piece*m.pieceSize:][:m.pieceSize]
	offset := m.own.offset + int64(piece*m.pieceSize)
	if !Fits(Removal, keep) {
		return NoRoom{Removal, keep}
	}
	// Writing through the file fills the copy before any reader can reach it.
	if err := m.pool.write(target[:keep], offset); err != nil {
		return err
	}
	if err := rewire(target, m.pool.fd, offset, readWrite); err != nil {
		return err
	}
	m.detached[piece] = true
	for _, neighbour := range [...]int{piece - 1, piece + 1} {
		change := 1
		if neighbour < 0 || neighbour == len(m.detached) {
			continue
		} else if m.detached[neighbour] {
			change = -1
		}
		m.mappings += change
		mappings.Add(int64(change))
	}
	return nil
}

func (m *rewiredMirror) Release() {
	unmap(m.bytes)
	m.pool.give(m.own)
	mappings.Add(-int64(m.mappings))
	m.bytes = nil
}
