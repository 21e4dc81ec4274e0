package order

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"
	"strings"

	"ankerdb/olap/partition"
	"ankerdb/olap/vector"
	"ankerdb/sql/plan"
	"ankerdb/types"
	"ankerdb/vmem"
)

type sortKey struct {
	plan.SortKey
	typ    types.Type
	values *vector.Data
}

// sorting sorts row numbers one key at a time: by radix on a word that orders as the key does,
// and then each run of equal words by what is left. Short runs are sorted by comparison.
type sorting struct {
	keys []sortKey
	poll func()
	// words[i] belongs to rows[i]. A run uses only its own part of all four.
	rows, spareRows   []uint32
	words, spareWords []uint64
	comparisons       int
	// shuffled tells that equal rows may have lost their order.
	shuffled bool
}

const (
	shortRun = 48
	// deepestPrefix is the number of a string's bytes after which radix passes give way to comparison.
	deepestPrefix = 64
	pollInterval  = 1 << 14
)

// run sorts n rows, in parallel if they are many and p is not nil.
func (t *sorting) run(arena *vmem.Arena, n int, p *partition.Partitioner) []uint32 {
	t.rows = vector.Count(vector.Reserve(arena, t.rows[:0], n)[:n], 0)
	large := p != nil && n >= p.LargeRows && len(t.keys) > 0
	if n > shortRun || large {
		t.spareRows = vector.Reserve(arena, t.spareRows[:0], n)[:n]
		t.words, t.spareWords = vector.Reserve(arena, t.words[:0], n)[:n], vector.Reserve(arena, t.spareWords[:0], n)[:n]
	}
	if large {
		t.sortInParallel(p)
	} else {
		t.sort(0, n, 0, 0)
	}
	return t.rows
}

// sort orders rows[from:to], which agree in the keys before key and in its first depth bytes.
func (t *sorting) sort(from, to, key, depth int) {
	if to-from < 2 || key == len(t.keys) {
		if t.shuffled && to-from > 1 {
			slices.Sort(t.rows[from:to])
		}
		return
	}
	k := &t.keys[key]
	if to-from <= shortRun || !k.hasWords(depth) {
		slices.SortFunc(t.rows[from:to], func(a, b uint32) int { return t.compare(int(a), int(b), key) })
		return
	}
	t.poll()
	if k.values.Nulls != nil && depth == 0 {
		middle := t.partitionNulls(from, to, k)
		if k.NullsFirst {
			t.sort(from, middle, key+1, 0)
			from = middle
		} else {
			t.sort(middle, to, key+1, 0)
			to = middle
		}
	}
	t.sortByWords(from, to, key, depth, k.normalise(t.words[from:to], t.rows[from:to], depth))
}

// hasWords reports whether the key can be sorted by radix from a depth on.
func (k *sortKey) hasWords(depth int) bool {
	return (k.values.Form == vector.Words || k.typ.IsString()) && depth < deepestPrefix
}

// sortByWords is sort for a run whose words are set.
func (t *sorting) sortByWords(from, to, key, depth int, longer bool) {
	t.radix(from, to)
	if depth += 8; !longer {
		key, depth = key+1, 0
	}
	for from < to && (key < len(t.keys) || t.shuffled) {
		end := from + 1
		for end < to && t.words[end] == t.words[from] {
			end++
		}
		t.sort(from, end, key, depth)
		from = end
	}
}

// partitionNulls moves the NULLs to their end, keeping order, and returns the border.
func (t *sorting) partitionNulls(from, to int, k *sortKey) int {
	middle, later := from, t.spareRows[from:from]
	for _, row := range t.rows[from:to] {
		if k.values.Nulls[row] == k.NullsFirst {
			t.rows[middle] = row
			middle++
		} else {
			later = append(later, row)
		}
	}
	copy(t.rows[middle:], later)
	return middle
}

// normalise gives each row a word that orders as its value does, and reports whether strings go on beyond it.
func (k *sortKey) normalise(words []uint64, rows []uint32, depth int) (longer bool) {
	flip := -uint64(vector.Bit(k.Descending))
	for i, row := range rows {
		var word uint64
		switch {
		case k.typ.IsString():
			var more bool
			word, more = stringWord(k.typ.ID, k.values.StringAt(int(row)), depth)
			longer = longer || more
		case k.typ.IsFloat():
			word = orderedFloat(uint64(k.values.Words[row]))
		default:
			word = uint64(k.values.Words[row]) ^ 1<<63
		}
		words[i] = word ^ flip
	}
	return longer
}

// Prefix returns a word such that values with different words are ordered as their words are.
func Prefix(t types.Type, v types.Value, descending, nullsFirst bool) uint64 {
	var word uint64
	switch {
	case v.Null:
		return -uint64(vector.Bit(!nullsFirst))
	case t.IsFloat():
		word = orderedFloat(uint64(v.Word))
	case t.IsWord():
		word = uint64(v.Word) ^ 1<<63
	case t.IsString():
		word, _ = stringWord(t.ID, v.Bytes, 0)
	}
	return word ^ -uint64(vector.Bit(descending))
}

// stringWord returns eight bytes of a string from a depth on, and whether more follow.
func stringWord(id types.ID, s string, depth int) (word uint64, longer bool) {
	if id == types.Char {
		s = strings.TrimRight(s, " ")
	}
	// Strings hold no NUL, so padding with it keeps their order.
	var prefix [8]byte
	copy(prefix[:], s[min(depth, len(s)):])
	return binary.BigEndian.Uint64(prefix[:]), len(s) > depth+8
}

func orderedFloat(bits uint64) uint64 {
	switch f := math.Float64frombits(bits); {
	case math.IsNaN(f):
		return math.MaxUint64
	case f < 0:
		return ^bits
	}
	return bits | 1<<63
}

// radix sorts a run stably by its words, a byte at a time, skipping the bytes in which all agree.
func (t *sorting) radix(from, to int) {
	words, rows := t.words[from:to], t.rows[from:to]
	if slices.IsSorted(words) {
		return
	}
	spareWords, spareRows := t.spareWords[from:to], t.spareRows[from:to]
	least, varying := slices.Min(words), uint64(0)
	for i := range words {
		words[i] -= least
		varying |= words[i]
	}
	for shift := 0; shift < 64; shift += 8 {
		if byte(varying>>shift) == 0 {
			continue
		}
		t.poll()
		var places [256]uint32
		for _, word := range words {
			places[byte(word>>shift)]++
		}
		var total uint32
		for digit, count := range places {
			places[digit], total = total, total+count
		}
		for i, word := range words {
			place := &places[byte(word>>shift)]
			spareWords[*place], spareRows[*place] = word, rows[i]
			*place++
		}
		words, spareWords, rows, spareRows = spareWords, words, spareRows, rows
	}
	copy(t.words[from:to], words)
	copy(t.rows[from:to], rows)
}

// compare orders two rows by the keys from one on, and then by number.
func (t *sorting) compare(a, b, key int) int {
	if t.comparisons++; t.comparisons%pollInterval == 0 {
		t.poll()
	}
	for ; key < len(t.keys); key++ {
		k := &t.keys[key]
		var order int
		switch v := k.values; {
		case v.IsNull(a) || v.IsNull(b):
			order = vector.Bit(v.IsNull(b) == k.NullsFirst) - vector.Bit(v.IsNull(a) == k.NullsFirst)
			if order != 0 {
				return order
			}
		case v.Form == vector.Words && !k.typ.IsFloat():
			order = cmp.Compare(v.Words[a], v.Words[b])
		default:
			order = types.Compare(k.typ.ID, v.Value(a), v.Value(b))
		}
		if k.Descending {
			order = -order
		}
		if order != 0 {
			return order
		}
	}
	return a - b
}
