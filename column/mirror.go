package column

import (
	"slices"

	"ankerdb/vmem"
)

// staleLimit is the number of changed cells past which copying the whole segment is cheaper.
const staleLimit = SegmentRows / 32

// Mirror is a second image of a column that the column's writes leave alone. Its segments share
// the column's pages until either side has to change one. It remembers which cells differ,
// so catching up costs those cells and no system call.
//
// Sync, Restore and the column's writes must exclude each other. Segment may be called and its cells read
// beside the column's writes, but not beside Sync or Restore.
type Mirror struct {
	column   *Column
	memory   vmem.Mirror         // nil for a small column
	kernel   vmem.SnapshotMirror // memory, if the kernel can snapshot into it
	bytes    []byte
	segments []Segment
	states   []mirrorState
	copied   func()
}

type mirrorState struct {
	shared bool
	stale  []uint16 // rows that differ from the column
	recopy bool     // too many differ to list
}

// MirrorMappings returns the most mappings that a mirror made now can come to need.
func (c *Column) MirrorMappings() int {
	if c.region == nil {
		return 0
	}
	return c.region.MirrorMappings(slotBytes)
}

// NewMirror returns a mirror without rows. It calls copied for each whole segment that it copies.
// Like Release, it counts as a write to the column.
func (c *Column) NewMirror(copied func()) (*Mirror, error) {
	m := &Mirror{column: c, copied: copied}
	if c.region == nil {
		m.bytes = make([]byte, len(c.memory))
	} else {
		var err error
		if m.memory, err = c.region.Mirror(slotBytes); err != nil {
			return nil, err
		}
		m.bytes = m.memory.Bytes()
		m.kernel, _ = m.memory.(vmem.SnapshotMirror)
	}
	for fixed, f := range c.frames {
		if err := f.Fix(); err != nil {
			unfix(c.frames[:fixed])
			m.Release()
			return nil, err
		}
	}
	c.mirrors = append(c.mirrors, m)
	return m, nil
}

// SuitsMirror reports whether there is room for a mirror, which keeps all its column in memory.
func (c *Column) SuitsMirror() bool {
	return len(c.frames) == 0 || !c.cache.IsFull() && !slices.ContainsFunc(c.frames, (*frame).IsEvicted)
}

func unfix(frames []*frame) {
	for _, f := range frames {
		f.Unfix()
	}
}

// Unlink stops the column from keeping the mirror up to date.
func (m *Mirror) Unlink() {
	unfix(m.column.frames)
	m.column.mirrors = slices.DeleteFunc(m.column.mirrors, func(o *Mirror) bool { return o == m })
}

// Release frees the mirror's memory, after Unlink.
func (m *Mirror) Release() {
	if m.memory != nil {
		m.memory.Release()
	}
}

// Capacity returns the most rows that the mirror can hold.
func (m *Mirror) Capacity() int { return len(m.bytes) / maxWidth }

// IsCopyOnWrite reports whether the mirror shares pages with its column until the kernel copies them.
func (m *Mirror) IsCopyOnWrite() bool { return m.kernel != nil }

// IsRewired reports whether the mirror shares pages with its column until it is rewired to copies.
func (m *Mirror) IsRewired() bool { return m.memory != nil && m.memory.SharesPages() }

// HoldsCopies reports whether the mirror has pages of its own.
func (m *Mirror) HoldsCopies() bool {
	return slices.ContainsFunc(m.states, func(s mirrorState) bool { return !s.shared })
}

// Segment returns one of the mirror's segments.
func (m *Mirror) Segment(index int) *Segment { return &m.segments[index] }

func (m *Mirror) detach(index int) error {
	if index >= len(m.states) || !m.states[index].shared {
		return nil
	}
	if err := m.memory.Detach(index, len(m.segments[index].Cells)); err != nil {
		return err
	}
	m.states[index].shared = false
	if !m.IsCopyOnWrite() {
		m.copied()
	}
	return nil
}

func (m *Mirror) noteWrite(index, row int, everyRow bool) {
	if index >= len(m.states) {
		return
	}
	state := &m.states[index]
	if state.recopy = state.recopy || everyRow || len(state.stale) == staleLimit; !state.recopy {
		state.stale = append(state.stale, uint16(row))
	}
}

// Sync makes a segment equal to the first rows of the column's. New segments must be synced in order.
// After an error the mirror can only be released.
func (m *Mirror) Sync(index, rows int) error {
	if index == len(m.segments) {
		m.segments = append(m.segments, Segment{})
		m.states = append(m.states, mirrorState{shared: m.IsRewired(), recopy: true})
	}
	live, old, state := m.column.segment(index), &m.segments[index], &m.states[index]
	source := live.Cells[:rows*live.Width]
	live.Cells = slot(m.bytes, index)[:len(source)]
	whole := state.recopy || !old.sameEncoding(&live)
	switch {
	case m.IsCopyOnWrite() && (whole || state.shared && len(source) > len(old.Cells)):
		// A few stale cells are patched below instead: sharing their pages again would cost writers a fault for each.
		if err := m.kernel.Snapshot(index, len(source)); err != nil {
			return err
		}
		state.shared = true
	case state.shared && m.IsRewired():
	case whole:
		copy(live.Cells, source)
		m.copied()
	default:
		kept := min(len(old.Cells), len(source))
		copy(live.Cells[kept:], source[kept:])
		copyCells(live.Cells, source, live.Width, state.stale)
	}
	*old, state.stale, state.recopy = live, state.stale[:0], false
	return nil
}

func copyCells(to, from []byte, width int, rows []uint16) {
	switch width {
	case 1:
		copyAt(to, from, rows)
	case 2:
		copyAt(cellsAs[uint16](to), cellsAs[uint16](from), rows)
	case 4:
		copyAt(cellsAs[uint32](to), cellsAs[uint32](from), rows)
	default:
		copyAt(cellsAs[uint64](to), cellsAs[uint64](from), rows)
	}
}

func copyAt[T unsigned](to, from []T, rows []uint16) {
	for _, row := range rows {
		if int(row) < len(to) {
			to[row] = from[row]
		}
	}
}

// Restore puts an older value back into one of the mirror's rows.
func (m *Mirror) Restore(row int, image Image) error {
	index, offset := row/SegmentRows, row%SegmentRows
	if err := m.detach(index); err != nil {
		return err
	}
	m.segments[index].Restore(offset, image)
	m.noteWrite(index, offset, false)
	return nil
}
