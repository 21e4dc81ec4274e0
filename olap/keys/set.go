package keys

import (
	"math/bits"
	"slices"

	"ankerdb/olap/kernel"
	"ankerdb/olap/vector"
	"ankerdb/vmem"
)

// Set tells quickly which words are not among a join's keys. It is read-only once made.
type Set struct {
	Low, High int64
	// Bitmap has bit word-Low set for exactly the members. It is nil if they lie too far apart.
	Bitmap []uint64
	// Members counts the bits of Bitmap.
	Members int
	// bloom otherwise has the bit of each member's hash set.
	bloom []uint64
	// few holds the members, perhaps with repeats, unless there are more than mostListed.
	few []int64
}

const (
	// A bitmap of up to cachedBits is used if it is small beside the work of the join, and any that takes bitsAKey.
	cachedBits = 1 << 26
	bitsAKey   = 128
	// bloomBitsAKey lets at most about 6% of other words pass.
	bloomBitsAKey = 16
	mostListed    = 1024
)

// NewSet makes the set of some words, of which there is at least one. It expects to be asked about probes words.
func NewSet(arena *vmem.Arena, words []int64, probes float64) *Set {
	low, high := kernel.MinMax(words)
	span := uint64(high - low)
	exact := span/bitsAKey <= uint64(len(words)) || span < cachedBits && float64(span/64) <= probes+float64(bitsAKey*len(words))
	s := newSet(arena, low, high, len(words), exact, func(add func([]int64)) { add(words) })
	if len(words) <= mostListed {
		s.few = slices.Clone(words)
	}
	return s
}

// List returns the members in order, or nil if there are more than most or they were too many to keep.
func (s *Set) List(most int) []int64 {
	if s.Members > most {
		return nil
	}
	if members := slices.Compact(slices.Sorted(slices.Values(s.few))); len(members) <= most {
		return members
	}
	return nil
}

// NewSetWithin makes the set of count words from low to high, which each hands over in pieces.
// It takes at most room bytes, if that is at least LeastSetBytes.
func NewSetWithin(arena *vmem.Arena, low, high int64, count, room int, each func(add func([]int64))) *Set {
	return newSet(arena, low, high, count, uint64(high-low)/8 < uint64(min(room, count*bitsAKey/8)), each)
}

// LeastSetBytes returns the memory that is enough for any set of that many words.
func LeastSetBytes(count int) int { return 8 << bits.Len(uint(count*bloomBitsAKey/64+16)) }

// Bytes returns the set's memory.
func (s *Set) Bytes() int { return 8 * (len(s.Bitmap) + len(s.bloom)) }

func newSet(arena *vmem.Arena, low, high int64, count int, exact bool, each func(add func([]int64))) *Set {
	s := &Set{Low: low, High: high}
	if exact {
		s.Bitmap = vector.Zeroed[uint64](arena, int(uint64(high-low)/64+1))
		each(s.addToBitmap)
		s.Members = kernel.CountMask(s.Bitmap)
	} else {
		s.bloom = vector.Zeroed[uint64](arena, LeastSetBytes(count)/8)
		each(s.addToBloom)
	}
	return s
}

func (s *Set) addToBitmap(words []int64) {
	bitmap, low := s.Bitmap, s.Low
	for _, word := range words {
		bitmap[uint64(word-low)/64] |= 1 << (uint64(word-low) % 64)
	}
}

func (s *Set) addToBloom(words []int64) {
	for _, word := range words {
		bit := s.bloomBit(word)
		s.bloom[bit/64] |= 1 << (bit % 64)
	}
}

func (s *Set) bloomBit(word int64) uint64 {
	high, low := bits.Mul64(uint64(word), 0x9e3779b97f4a7c15)
	return (high ^ low>>20) & uint64(64*len(s.bloom)-1)
}

// IsRange reports whether every word from Low to High is a member.
func (s *Set) IsRange() bool { return s.Bitmap != nil && uint64(s.Members-1) == uint64(s.High-s.Low) }

// Keep drops rows that are NULL or not members. Its verdict depends on the word alone, and is exact with a Bitmap.
func (s *Set) Keep(mask *vector.Mask, v *vector.Vector) {
	mask.RemoveNulls(v)
	if s.Bitmap != nil && !s.IsRange() {
		kernel.KeepMembers(mask[:], vector.Cells(v.Words), 8, -s.Low, s.Bitmap)
		return
	}
	if v.Min < s.Low || v.Max > s.High {
		kernel.KeepRange(mask[:], vector.Cells(v.Words), 8, uint64(s.Low), uint64(s.High-s.Low))
	}
	if s.bloom == nil {
		return
	}
	for w, rest := range mask {
		var kept uint64
		for ; rest != 0; rest &= rest - 1 {
			row := bits.TrailingZeros64(rest)
			bit := s.bloomBit(v.Words[64*w+row])
			kept |= s.bloom[bit/64] >> (bit % 64) & 1 << (row % 64)
		}
		mask[w] = kept
	}
}
