package cache

import (
	"hash/crc32"
	"io"
	"slices"

	"ankerdb/metrics"
	"ankerdb/sqlstate"
	"ankerdb/vmem"
)

// PageSize is the unit of an image's checksums.
const PageSize = 4096

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Image is a frame's contents on disk.
type Image struct {
	file   io.ReaderAt
	offset int64
	size   int
	sums   []uint32
	// origin and loan are nil in the swap file.
	origin   *Origin
	loan     Loan
	counters *metrics.CacheCounters
}

func sizeOf(parts [][]byte) (size int) {
	for _, part := range parts {
		size += len(part)
	}
	return size
}

func pageSums(parts [][]byte) []uint32 {
	sums := make([]uint32, 0, sizeOf(parts)/PageSize+1)
	for _, part := range parts {
		for page := range slices.Chunk(part, PageSize) {
			sums = append(sums, crc32.Checksum(page, castagnoli))
		}
	}
	return sums
}

// setImage frees the old image.
func (f *Frame) setImage(image *Image) {
	if image != nil {
		image.counters = f.cache.counters
	}
	switch old := f.image.Swap(image); {
	case old == nil:
	case old.loan != nil:
		_ = old.loan.Close() // it was only read
	default:
		f.cache.swap.release(old)
	}
}

// Size returns the length of the contents.
func (m *Image) Size() int { return m.size }

// ReadPages fills p from an offset. Both its ends must be those of pages, or of the contents.
func (m *Image) ReadPages(p []byte, offset int) error {
	n, err := m.file.ReadAt(p, m.offset+int64(offset))
	return m.check(p, offset, n, err)
}

// Reload is ReadPages into the pages of a region that were discarded.
func (m *Image) Reload(p []byte, offset int) error {
	n, err := vmem.Reload(p, m.file, m.offset+int64(offset))
	return m.check(p, offset, n, err)
}

// check judges a read of n bytes into p.
func (m *Image) check(p []byte, offset, n int, err error) error {
	if n < len(p) {
		return m.failure(sqlstate.IOError, offset, err.Error())
	}
	for page := range slices.Chunk(p, PageSize) {
		if crc32.Checksum(page, castagnoli) != m.sums[offset/PageSize] {
			return m.failure(sqlstate.DataCorrupted, offset, "bad checksum")
		}
		offset += PageSize
	}
	return nil
}

func (m *Image) failure(code sqlstate.Code, offset int, cause string) error {
	m.counters.Failures.Inc()
	name, hint := "the swap file", "No commit is lost. Check the disk of the data directory, and restart the server if this persists."
	if m.loan != nil {
		name, hint = m.loan.Path(), "Check the disk of the data directory, and restore from a backup if this persists."
	}
	return sqlstate.Errorf(code, "could not read %s at offset %d: %s", name, m.offset+int64(offset), cause).WithHint("%s", hint)
}

// Read returns n bytes from any offset. It uses the buffer if that is large enough for the pages around them.
func (m *Image) Read(buffer []byte, offset, n int) ([]byte, error) {
	first, end := offset&^(PageSize-1), min((offset+n+PageSize-1)&^(PageSize-1), m.size)
	buffer = slices.Grow(buffer[:0], end-first)[:end-first]
	return buffer[offset-first:][:n], m.ReadPages(buffer, first)
}

// ReadAhead asks the kernel to fetch a frame's image from the disk, if the frame is evicted.
func (f *Frame) ReadAhead() {
	if image := f.image.Load(); image != nil && f.IsEvicted() {
		if file, ok := image.file.(interface{ ReadAhead(offset, length int64) }); ok {
			file.ReadAhead(image.offset, int64(image.size))
		}
	}
}
