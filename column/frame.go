package column

import (
	"encoding/binary"
	"sync"
	"sync/atomic"
	"unsafe"
	"weak"

	"ankerdb/cache"
	"ankerdb/vmem"
)

// frame is the evictable part of a full segment: its cells, which keep their address, and its heap.
// The encoding and the zone map stay in the Segment, whose own Heap is nil except during a change.
//
// A heap is Go memory, which eviction only lets go of. So a string that was read from it stays valid, as ever.
//
// Reading can fail here, deep in code that has no way to say so. Those methods panic with a *sqlstate.Error.
type frame struct {
	cache.Frame
	// heap is nil while the frame is evicted.
	heap   atomic.Pointer[[]byte]
	column *Column
	index  int
	// cellBytes and heapBytes change only with the contents.
	cellBytes, heapBytes int
	overlay              overlay

	// lent is the heap of an evicted frame for as long as any reader has it, so that they share one copy.
	lentMu sync.Mutex
	lent   weak.Pointer[byte]
}

func must(err error) {
	if err != nil {
		panic(err)
	}
}

// enrol hands a full segment to the cache.
func (c *Column) enrol(index int) *frame {
	s := &c.segments[index]
	f := &frame{column: c, index: index, cellBytes: len(s.Cells), heapBytes: len(s.Heap)}
	f.heap.Store(new(s.Heap))
	s.Heap = nil
	c.cache.Add(&f.Frame, f, f.cellBytes+f.heapBytes, len(c.mirrors))
	return f
}

// SetOrigin tells where a segment's stored form is. An empty origin means nowhere. Nobody else may be using the segment.
func (c *Column) SetOrigin(index int, stored cache.Origin) {
	f := c.frameOf(index)
	if f == nil {
		return
	}
	var origin *cache.Origin
	if stored.Size > 0 {
		origin = stored.After(c.segments[index].header())
	}
	f.SetOrigin(origin)
}

// withCells keeps the column from moving while the cache, which holds no lock of the column's owner, works on the cells.
func (f *frame) withCells(work func(cells []byte) error) error {
	f.column.moving.RLock()
	defer f.column.moving.RUnlock()
	return work(slot(f.column.memory, f.index)[:f.cellBytes])
}

// Save implements cache.Contents.
func (f *frame) Save(write func(parts ...[]byte) error) error {
	return f.withCells(func(cells []byte) error { return write(cells, *f.heap.Load()) })
}

// Drop implements cache.Contents.
func (f *frame) Drop() (freed, garbage int) {
	heap := *f.heap.Swap(nil)
	f.lentMu.Lock()
	if f.lent = (weak.Pointer[byte]{}); len(heap) > 0 {
		f.lent = weak.Make(&heap[0])
	}
	f.lentMu.Unlock()
	_ = f.withCells(func(cells []byte) error {
		vmem.Discard(cells)
		return nil
	})
	return f.cellBytes, cap(heap)
}

// Load implements cache.Contents.
func (f *frame) Load(saved *cache.Image) error {
	heap, err := f.borrowHeap(saved)
	if err != nil {
		return err
	}
	return f.withCells(func(cells []byte) error {
		if err := saved.Reload(cells, 0); err != nil {
			vmem.Discard(cells)
			return err
		}
		f.overlay.apply(&Segment{Cells: cells, Width: len(cells) / SegmentRows}, 0)
		f.heap.Store(&heap)
		return nil
	})
}

// borrowHeap returns the heap without spare capacity.
func (f *frame) borrowHeap(saved *cache.Image) ([]byte, error) {
	f.lentMu.Lock()
	defer f.lentMu.Unlock()
	size, stored := f.heapBytes, saved.Size()-f.cellBytes
	if first := f.lent.Value(); first != nil || size == 0 {
		return unsafe.Slice(first, size), nil
	}
	heap := vmem.NewBytes(size, size)
	if err := saved.ReadPages(heap[:stored], f.cellBytes); err != nil {
		return nil, err
	}
	copy(heap[stored:], f.overlay.heap)
	f.lent = weak.Make(&heap[0])
	return heap, nil
}

// beginChange makes the segment whole and writable until endChange.
func (f *frame) beginChange(s *Segment) {
	must(f.Fix())
	f.Change()
	f.dropOverlay()
	s.Heap = *f.heap.Load()
}

func (f *frame) endChange(s *Segment) {
	if old := *f.heap.Load(); len(old) != len(s.Heap) || unsafe.SliceData(old) != unsafe.SliceData(s.Heap) {
		f.heap.Store(new(s.Heap))
	}
	f.cellBytes, f.heapBytes, s.Heap = len(s.Cells), len(s.Heap), nil
	f.Unfix()
}

// image is Column.Image for a frame's row.
func (f *frame) image(s *Segment, row int) Image {
	if version, resident := f.Peek(); resident {
		word, present := s.Word(row)
		if heap := f.heap.Load(); f.Unchanged(version) {
			return s.imageOf(word, present, *heap)
		}
	}
	if saved := f.FixOrImage(cache.PageSize); saved != nil {
		return f.savedImage(saved, *s, row)
	}
	defer f.Unfix()
	word, present := s.Word(row)
	return s.imageOf(word, present, *f.heap.Load())
}

var pageBuffers = sync.Pool{New: func() any { return new([2 * cache.PageSize]byte) }}

// savedImage reads only the pages that hold the row.
func (f *frame) savedImage(saved *cache.Image, s Segment, row int) Image {
	buffer := pageBuffers.Get().(*[2 * cache.PageSize]byte)
	defer pageBuffers.Put(buffer)
	read := func(offset, n int) []byte {
		bytes, err := saved.Read(buffer[:], offset, min(n, saved.Size()-offset))
		must(err)
		return bytes
	}
	if cell, changed := f.overlay.cells[uint16(row)]; changed {
		s.Cells = buffer[:s.Width]
		s.setCell(0, cell)
	} else {
		s.Cells = read(row*s.Width, s.Width)
	}
	word, present := s.Word(0)
	if !present || s.Dictionary == nil || word < DictionaryLimit {
		return s.imageOf(word, present, nil)
	}
	const usualEntry = 256
	start := f.cellBytes + int(word-DictionaryLimit)
	if start >= saved.Size() {
		return s.imageOf(DictionaryLimit+int64(start-saved.Size()), true, f.overlay.heap)
	}
	entry := read(start, usualEntry)
	length, skip := binary.Uvarint(entry)
	if end := skip + int(length); end > len(entry) {
		entry = read(start, end)
	}
	return Image{Bytes: string(entry[skip:][:length]), InBytes: true}
}

// copyRows fills the buffer with the cells of some rows, which start a page. It returns them and the heap.
func (f *frame) copyRows(s *Segment, first, rows int, buffer []byte) (cells, heap []byte) {
	start, size := first*s.Width, rows*s.Width
	saved := f.FixOrImage(size + f.heapBytes)
	if saved == nil {
		defer f.Unfix()
		return append(buffer[:0], s.Cells[start:][:size]...), *f.heap.Load()
	}
	if frames := f.column.frames; first == 0 && f.index+1 < len(frames) {
		frames[f.index+1].ReadAhead()
	}
	cells, err := saved.Read(buffer, start, size)
	must(err)
	heap, err = f.borrowHeap(saved)
	must(err)
	if len(cells) > 0 && &cells[0] != &buffer[0] { // the pages did not fit
		cells = append(buffer[:0], cells...)
	}
	f.overlay.apply(&Segment{Cells: cells, Width: s.Width}, first)
	return cells, heap
}
