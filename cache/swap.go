package cache

import (
	"io"
	"math/bits"
	"sync"
)

// File is a swap file. It is safe for concurrent use.
type File interface {
	io.ReaderAt
	io.WriterAt
	io.Closer
	Truncate(size int64) error
}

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

func (s *swap) write(parts [][]byte) (*Image, error) {
	image, err := s.allocate(sizeOf(parts))
	if err != nil {
		return nil, err
	}
	image.sums = pageSums(parts)
	offset := image.offset
	for _, part := range parts {
		if _, err := s.file.WriteAt(part, offset); err != nil {
			s.release(image)
			return nil, err
		}
		offset += int64(len(part))
	}
	s.mu.Lock()
	s.unstarted += image.size
	s.mu.Unlock()
	return image, nil
}

// startWriting has the kernel write a batch back. Under a cgroup's limit, its dirty pages would crowd out the server's.
func (s *swap) startWriting() {
	s.mu.Lock()
	file, takesHints := s.file.(interface{ WriteBack(offset, length int64) })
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
