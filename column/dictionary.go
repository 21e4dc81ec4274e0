package column

import (
	"hash/maphash"
	"math/bits"
	"math/rand/v2"
	"strings"
)

// longestCoded keeps long strings, which rarely repeat, out of dictionaries.
const longestCoded = 64

// Dictionary gives codes to a column's first DictionaryLimit short strings. It only grows,
// so a code means the same to every reader, and its size is bounded however many strings die.
type Dictionary struct {
	strings []string
	// slots is a hash table with linear probing. It is dropped when the dictionary is full:
	// that shows that the column is not repetitive, so lookups no longer pay.
	slots []dictionarySlot
}

type dictionarySlot struct {
	key fingerprint
	// code is 0 for an empty slot, and otherwise one more than the code.
	code uint32
}

// fingerprint is a string's length and two words that cover up to 16 bytes of it exactly.
// Comparing those is what makes loading short, repetitive strings fast.
type fingerprint struct {
	head, tail uint64
	length     int
}

const exactBytes = 16

var (
	longSeed = maphash.MakeSeed()
	mixers   = [2]uint64{rand.Uint64(), rand.Uint64()}
)

func fourBytes(s string) uint64 {
	_ = s[3]
	return uint64(s[0]) | uint64(s[1])<<8 | uint64(s[2])<<16 | uint64(s[3])<<24
}

func eightBytes(s string) uint64 {
	_ = s[7]
	return uint64(s[0]) | uint64(s[1])<<8 | uint64(s[2])<<16 | uint64(s[3])<<24 |
		uint64(s[4])<<32 | uint64(s[5])<<40 | uint64(s[6])<<48 | uint64(s[7])<<56
}

func fingerprintOf(s string) fingerprint {
	switch n := len(s); {
	case n > exactBytes:
		return fingerprint{maphash.String(longSeed, s), 0, n}
	case n >= 8:
		return fingerprint{eightBytes(s), eightBytes(s[n-8:]), n}
	case n >= 4:
		return fingerprint{fourBytes(s), fourBytes(s[n-4:]), n}
	case n > 0:
		return fingerprint{uint64(s[0]) | uint64(s[n/2])<<8, uint64(s[n-1]), n}
	}
	return fingerprint{}
}

// slotFor returns the slot that holds the string, or the empty one where it belongs.
func (d *Dictionary) slotFor(s string, key fingerprint) *dictionarySlot {
	high, low := bits.Mul64(key.head^mixers[0], key.tail^mixers[1])
	for i := (high ^ low) + uint64(key.length); ; i++ {
		slot := &d.slots[i&uint64(len(d.slots)-1)]
		if slot.code == 0 || slot.key == key && (key.length <= exactBytes || d.strings[slot.code-1] == s) {
			return slot
		}
	}
}

// find returns the string's code, if it has one that can still be looked up.
func (d *Dictionary) find(s string) (int64, bool) {
	if len(d.slots) == 0 || len(s) > longestCoded {
		return 0, false
	}
	code := d.slotFor(s, fingerprintOf(s)).code
	return int64(code) - 1, code != 0
}

// code returns the string's code, giving it one if there is room.
func (d *Dictionary) code(s string) (int64, bool) {
	if len(s) > longestCoded || len(d.strings) == DictionaryLimit {
		return 0, false
	}
	if code, ok := d.find(s); ok {
		return code, true
	}
	d.strings = append(d.strings, strings.Clone(s))
	entered := len(d.strings) - 1
	switch {
	case len(d.strings) == DictionaryLimit:
		d.slots, entered = nil, len(d.strings)
	case 2*len(d.strings) > len(d.slots):
		d.slots, entered = make([]dictionarySlot, max(2, 2*len(d.slots))), 0
	}
	for ; entered < len(d.strings); entered++ {
		key := fingerprintOf(d.strings[entered])
		*d.slotFor(d.strings[entered], key) = dictionarySlot{key, uint32(entered + 1)}
	}
	return int64(len(d.strings) - 1), true
}
