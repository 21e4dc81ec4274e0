package keys

import (
	"hash/maphash"

	"ankerdb/olap/kernel"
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
