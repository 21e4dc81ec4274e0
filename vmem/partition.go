package vmem

import (
	"math/bits"
	"slices"
	"sync"
	"sync/atomic"

	"golang.org/x/sys/unix"
)

const (
	// A partition space's page is at least leastPartitionPage, so that moving it is cheap beside filling it,
	// and large enough that the data takes at most mostPartitionPages, which bounds the mappings.
	leastPartitionPage = 64 << 10
	mostPartitionPages = 2048
	// Vectors of largeVector bytes on average get pages of hugePage. Such a page moves as one whole page table,
	// and stays far quicker to write to in a virtual machine than one whose entries were moved singly.
	largeVector = hugePage / 4
)

// partitionMappingBudget leaves half of the kernel's limit to those who have no other way.
var partitionMappingBudget = sync.OnceValue(func() int { return MappingLimit() / 2 })

// PartitionSpace is the memory of RUMA's rewired partitioning: vectors that each grow page by page in a virtual
// range of their own, and are then rewired into one array. Pages move with their page tables, so a warm one never faults.
type PartitionSpace struct {
	// Bytes holds the vectors' ranges. That of vector v starts at v*Stride.
	Bytes            []byte
	Stride, PageSize int

	pages *pageSet
	// taken counts the pages that have left the set's range, and owned lists their file offsets by vector.
	taken    atomic.Int64
	owned    [][]int64
	mappings int
}

// NewPartitionSpace reserves vectors of up to largest bytes each and total bytes in all.
// It fails if the kernel, the limit or the budget of mappings refuses.
func NewPartitionSpace(vectors, largest, total int) (*PartitionSpace, error) {
	wanted := max(leastPartitionPage, total/mostPartitionPages)
	if total/vectors >= largeVector {
		wanted = max(wanted, hugePage)
	}
	pageSize := 1 << bits.Len(uint(wanted-1))
	pages := total/pageSize + vectors
	// Each page can be a mapping among the vectors and one in the set, and each vector has an unused end.
	s := &PartitionSpace{
		Stride: (largest/pageSize + 1) * pageSize, PageSize: pageSize, owned: make([][]int64, vectors), mappings: pages + vectors,
	}
	if Mappings()+s.mappings+2*pages > partitionMappingBudget() {
		return nil, outOfMemory("mmap", unix.ENOMEM)
	}
	if !Fits(Work, pages*pageSize) {
		return nil, NoRoom{Purpose: Work}
	}
	var err error
	if s.pages, err = idlePageSets.take(pageSize, pages); err != nil {
		return nil, err
	}
	more := max(0, pages*pageSize-s.pages.counted)
	s.pages.counted += more
	pageSetBytes.Add(int64(more))
	if s.Bytes, err = reserve(vectors*s.Stride, unix.PROT_NONE); err != nil {
		idlePageSets.give(s.pages)
		return nil, err
	}
	mappings.Add(int64(s.mappings))
	return s, nil
}

func (s *PartitionSpace) page(vector, number int) []byte {
	return s.Bytes[vector*s.Stride+number*s.PageSize:][:s.PageSize]
}

// Grow appends a page to a vector. Goroutines may grow different vectors at once.
func (s *PartitionSpace) Grow(vector int) error {
	slot := int(s.taken.Add(1) - 1)
	offset, target := s.pages.offsets[slot], s.page(vector, len(s.owned[vector]))
	s.owned[vector] = append(s.owned[vector], offset)
	return s.pages.carry(s.pages.slot(slot), target, offset)
}

// Concatenate returns the vectors, which hold lengths bytes, as one array that is valid until Release.
// Each vector's bytes stay together, but a piece from its end may come first. Bytes is gone afterwards.
func (s *PartitionSpace) Concatenate(lengths []int) ([]byte, error) {
	lengths = slices.Clone(lengths)
	total := s.fillLastPages(lengths)
	slot, emptied := 0, (total+s.PageSize-1)/s.PageSize
	for vector, offsets := range s.owned {
		for number, offset := range offsets {
			next := &slot
			if number*s.PageSize >= lengths[vector] {
				next = &emptied
			}
			if err := s.pages.carry(s.page(vector, number), s.pages.slot(*next), offset); err != nil {
				return nil, err
			}
			s.pages.offsets[*next] = offset
			*next++
		}
	}
	s.taken.Store(0)
	s.dropVectors()
	return s.pages.bytes[:total], nil
}

// fillLastPages completes each vector's last page from the ends of the next vectors, and returns the sum of lengths.
func (s *PartitionSpace) fillLastPages(lengths []int) (total int) {
	var room []byte
	for vector, length := range lengths {
		total += length
		bytes := s.Bytes[vector*s.Stride:]
		kept := length - min(length, len(room))
		room = room[copy(room, bytes[kept:length]):]
		if lengths[vector] = kept; kept > 0 {
			room = bytes[kept:][:-kept&(s.PageSize-1)]
		}
	}
	return total
}

func (s *PartitionSpace) dropVectors() {
	if s.Bytes != nil {
		unmap(s.Bytes)
		mappings.Add(-int64(s.mappings))
		s.Bytes = nil
	}
}

// Release ends the space. Its pages stay warm for the next one, unless it was abandoned while they were away.
func (s *PartitionSpace) Release() {
	if s.dropVectors(); s.taken.Load() == 0 {
		idlePageSets.give(s.pages)
	} else {
		s.pages.close()
	}
	s.pages = nil
}
