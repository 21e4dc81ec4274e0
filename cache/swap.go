package cache

import (
	"hash/crc32"
	"io"
	"math/bits"
	"slices"
	"sync"

	"ankerdb/metrics"
	"ankerdb/sqlstate"
)

// PageSize is the unit of an image's checksums.
const PageSize = 4096

// File is a swap file. It is safe for concurrent use.
type File interface {
	io.ReaderAt
	io.WriterAt
	io.Closer
	Truncate(size int64) error
}

// advisable is a File that takes hints.
type advisable interface {
	WriteBack(offset, length int64)
	ReadAhead(offset, length int64)
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// swap hands out the extents of the swap file.
type swap struct {
	create func() (File, error)

	mu        sync.Mutex
	file      File
	end       int64
	free      map[int][]int64 // offsets by extentSize
	images    int
	unstarted int // bytes written since startWriting
}

// extentSize rounds up to one of eight sizes for each power of two, so that freed extents fit later images.
func extentSize(size int) int {
	step := max(1<<bits.Len(uint(size))/16, PageSize)
	return (size + step - 1) / step * step
}

func (s *swap) allocate(size int) (_ *Image, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.file == nil {
		file, err := s.create()
		if err != nil {
			return nil, err
		}
		s.file, s.free = file, map[int][]int64{}
	}
	image, class := &Image{file: s.file, offset: s.end, size: size}, extentSize(size)
	if free := s.free[class]; len(free) > 0 {
		image.offset, s.free[class] = free[len(free)-1], free[:len(free)-1]
	} else {
		s.end += int64(class)
	}
	s.images++
	return image, nil
}

func (s *swap) release(image *Image) {
	s.mu.Lock()
	defer s.mu.Unlock()
	class := extentSize(image.size)
	if s.free[class], s.images = append(s.free[class], image.offset), s.images-1; s.images == 0 {
		clear(s.free)
		s.end = 0
		_ = s.file.Truncate(0) // only gives the space back
	}
}

func (s *swap) write(parts [][]byte, counters *metrics.CacheCounters) (*Image, error) {
	size := 0
	for _, part := range parts {
		size += len(part)
	}
	image, err := s.allocate(size)
	if err != nil {
		return nil, err
	}
	image.counters, image.sums = counters, make([]uint32, 0, size/PageSize+1)
	offset := image.offset
	for _, part := range parts {
		for page := range slices.Chunk(part, PageSize) {
			image.sums = append(image.sums, crc32.Checksum(page, castagnoli))
		}
		if _, err := image.file.WriteAt(part, offset); err != nil {
			s.release(image)
			return nil, err
		}
		offset += int64(len(part))
	}
	s.mu.Lock()
	s.unstarted += size
	s.mu.Unlock()
	return image, nil
}

// startWriting has the kernel write a batch back. Under a cgroup's limit, its dirty pages would crowd out the server's.
func (s *swap) startWriting() {
	s.mu.Lock()
	file, takesHints := s.file.(advisable)
	due := takesHints && s.unstarted >= batchBytes
	if due {
		s.unstarted = 0
	}
	s.mu.Unlock()
	if due {
		file.WriteBack(0, 0)
	}
}

func (s *swap) close() error {
	if s.file == nil {
		return nil
	}
	return s.file.Close()
}

// Image is a frame's contents in the swap file.
type Image struct {
	file     File
	offset   int64
	size     int
	sums     []uint32
	counters *metrics.CacheCounters
}

// Size returns the length of the contents.
func (m *Image) Size() int { return m.size }

// ReadPages fills p from an offset. Both its ends must be those of pages, or of the contents.
func (m *Image) ReadPages(p []byte, offset int) error {
	if n, err := m.file.ReadAt(p, m.offset+int64(offset)); n < len(p) {
		m.counters.Failures.Inc()
		return sqlstate.Errorf(sqlstate.IOError, "could not read the swap file at offset %d: %v", m.offset+int64(offset), err).WithHint(restartHint)
	}
	for page := range slices.Chunk(p, PageSize) {
		if crc32.Checksum(page, castagnoli) != m.sums[offset/PageSize] {
			m.counters.Failures.Inc()
			return sqlstate.Errorf(sqlstate.DataCorrupted, "the swap file has a bad checksum at offset %d", m.offset+int64(offset)).WithHint(restartHint)
		}
		offset += PageSize
	}
	return nil
}

const restartHint = "No commit is lost. Check the disk of the data directory, and restart the server if this persists."

// Read returns n bytes from any offset. It uses the buffer if that is large enough for the pages around them.
func (m *Image) Read(buffer []byte, offset, n int) ([]byte, error) {
	first, end := offset&^(PageSize-1), min((offset+n+PageSize-1)&^(PageSize-1), m.size)
	buffer = slices.Grow(buffer[:0], end-first)[:end-first]
	return buffer[offset-first:][:n], m.ReadPages(buffer, first)
}

// ReadAhead asks the kernel to fetch a frame's image from the disk, if the frame is evicted.
func (f *Frame) ReadAhead() {
	if image := f.image.Load(); image != nil && f.IsEvicted() {
		if file, ok := image.file.(advisable); ok {
			file.ReadAhead(image.offset, int64(image.size))
		}
	}
}
