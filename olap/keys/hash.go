package keys

import (
	"hash/maphash"
	"math"

	"ankerdb/olap/kernel"
	"ankerdb/olap/vector"
	"ankerdb/types"
)

var stringSeed = maphash.MakeSeed()

// Hash folds the first columns of the keys with these numbers into hashes. Equal keys have the same effect
// in any table of the same kinds. It overwrites buffer.
func (t *Table) Hash(hashes []uint64, columns int, numbers []uint32, buffer []int64) {
	words := buffer[:len(numbers)]
	for column := range columns {
		k := &t.keys[column]
		kernel.Gather(words, t.parts[column].words, numbers)
		for i := 0; i < len(words) && (k.flag != 0 || !k.IsWord()); i++ {
			switch {
			case k.flag != 0 && t.parts[k.flag].words[numbers[i]] != 0:
				words[i] = 0
			case k.encoding == asText || k.encoding == asKeyBytes:
				words[i] = int64(maphash.String(stringSeed, k.strings[words[i]]))
			case k.encoding == asNumber:
				words[i] = min(words[i], largeNumbers) // each table numbers the large ones in its own way
			}
		}
		kernel.HashCombine(hashes, words)
	}
}

// Hasher hashes keys without a table, on one goroutine. Keys that a table of its kinds finds equal get the same hash.
type Hasher struct {
	kinds  []Kind
	hashes []uint64
	words  []int64
	bytes  []byte
}

// NewHasher makes a hasher.
func NewHasher(pool *vector.Pool, kinds []Kind) *Hasher {
	return &Hasher{kinds: kinds, hashes: unsigned(pool.Words()), words: pool.Words()}
}

// Hash returns the hashes of that many rows, whose keys are the first of the columns. They last until the next call.
func (h *Hasher) Hash(columns []*vector.Vector, rows int) []uint64 {
	hashes, words := h.hashes[:rows], h.words[:rows]
	clear(hashes)
	for i, kind := range h.kinds {
		v := columns[i]
		if kind.IsWord() && v.Nulls == nil {
			kernel.HashCombine(hashes, v.Words)
			continue
		}
		for row := range words {
			words[row] = h.word(kind, v.Value(row))
		}
		kernel.HashCombine(hashes, words)
	}
	return hashes
}

func (h *Hasher) word(kind Kind, v types.Value) int64 {
	switch {
	case v.Null:
		return math.MinInt64 / 3 // any word that is rare
	case kind.encoding == asWord:
		return v.Word
	case kind.encoding == asText:
		return int64(maphash.String(stringSeed, v.Bytes))
	case kind.encoding == asKeyBytes:
		h.bytes = types.AppendKey(h.bytes[:0], kind.typ.ID, v)
		return int64(maphash.Bytes(stringSeed, h.bytes))
	}
	return int64(types.Hash(kind.typ.ID, v, 0))
}
