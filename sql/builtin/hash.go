package builtin

import (
	"math/bits"

	"ankerdb/types"
)

// Applications keep these hashes, as keys of advisory locks for instance, so they are exactly PostgreSQL's.
func init() {
	Register(
		define("hashtext", int4, total(func(s value) value { return types.NewWord(int64(int32(jenkinsHash(s.Bytes, 0)))) }), text),
		define("hashtextextended", int8, binary(func(s, seed value) (value, error) {
			return types.NewWord(int64(jenkinsHash(s.Bytes, uint64(seed.Word)))), nil
		}), text, int8),
	)
}

// jenkinsState is that of Bob Jenkins's lookup3.
type jenkinsState [3]uint32

func (s *jenkinsState) absorb(block string) {
	for i := range len(block) {
		s[i/4] += uint32(block[i]) << (i % 4 * 8)
	}
}

func (s *jenkinsState) mix() {
	for i, turn := range [...]int{4, 6, 8, 16, 19, 4} {
		a, b, c := &s[i%3], &s[(i+1)%3], &s[(i+2)%3]
		*a = (*a - *c) ^ bits.RotateLeft32(*c, turn)
		*c += *b
	}
}

func jenkinsHash(data string, seed uint64) uint64 {
	const blockBytes = 12
	start := 0x9e3779b9 + uint32(len(data)) + 3923095
	s := jenkinsState{start, start, start}
	if seed != 0 {
		s[0], s[1] = s[0]+uint32(seed>>32), s[1]+uint32(seed)
		s.mix()
	}
	for ; len(data) >= blockBytes; data = data[blockBytes:] {
		s.absorb(data[:blockBytes])
		s.mix()
	}
	if len(data) > 8 {
		data = data[:8] + "\x00" + data[8:] // the last block leaves the third word's low byte alone
	}
	s.absorb(data)
	for i, turn := range [...]int{14, 11, 25, 16, 4, 14, 24} {
		to, from := &s[(i+2)%3], s[(i+1)%3]
		*to = (*to ^ from) - bits.RotateLeft32(from, turn)
	}
	return uint64(s[1])<<32 | uint64(s[2])
}
