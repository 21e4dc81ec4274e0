// Package keys numbers the distinct keys of groupings, joins and set operations.
//
// Each key column becomes a word, with a second word as its NULL flag once a NULL has come, so NULL is a key like
// any other. A table learns the words' ranges as it goes and keeps the cheapest layout that they allow.
// Numbers are dense, follow first appearance and never change. Only a bulk load numbers them otherwise.
package keys

import (
	"ankerdb/column"
	"ankerdb/olap/kernel"
	"ankerdb/olap/vector"
	"ankerdb/vmem"
)

// Table maps keys to numbers. Goroutines may find keys at once, while none inserts.
type Table struct {
	arena *vmem.Arena
	keys  []key
	// parts holds the word of each key, and then the NULL flags.
	parts []part
	count int

	rowsSeen, expected int
	layout             layout
	// slots, for direct, holds 1 + the number of each packed key.
	slots []uint32
	// entries, for the hashed layouts, holds pairs of a tag and 1 + a number, with linear probing.
	entries []int64
}

type key struct {
	Kind
	// strings and numbers list the strings that stand behind words.
	strings  []string
	numbers  map[string]uint32
	identity *column.Dictionary
	// textBytes is the length of the strings.
	textBytes int
	// flag is the part with the NULL flag, or 0. filler is the word of every NULL.
	flag   int
	filler int64
	// originals holds the values that cannot be rebuilt from their words.
	originals vector.Data
}

// part is one word of every key.
type part struct {
	words []int64
	// The layout has room for the words low to low+span, and packs one as (word-low)*stride.
	low    int64
	span   uint64
	stride int64
	// announced bounds the words that are still to come, if Expect was told.
	announced *run
}

// NewTable makes an empty table.
func NewTable(arena *vmem.Arena, kinds []Kind) *Table {
	t := &Table{arena: arena, keys: make([]key, len(kinds)), parts: make([]part, len(kinds)), layout: outgrown}
	for i, kind := range kinds {
		t.keys[i].Kind = kind
		if kind.encoding == asText {
			t.keys[i].identity = new(column.Dictionary)
		}
	}
	if len(kinds) == 1 && kinds[0].IsWord() {
		t.layout = ascending
	}
	return t
}

// Expect prepares an empty table for these keys, and for finding them in any order.
func (t *Table) Expect(columns []vector.Data) {
	t.layout, t.expected = outgrown, columns[0].Len
	for i, c := range columns {
		if t.keys[i].IsWord() {
			t.parts[i].announced = &run{low: c.Min, high: c.Max}
		}
	}
}

// Len returns the number of distinct keys.
func (t *Table) Len() int { return t.count }

const (
	// mapEntryBytes is the memory of a string's entry in numbers.
	mapEntryBytes = 48
	// indexKeyBytes is the most that the slots or entries of a large table take for a key, with those it has outgrown.
	indexKeyBytes = 128
)

// Bytes estimates the table's memory, with the strings that it keeps alive. It leaves out the room that any table starts with.
func (t *Table) Bytes() int {
	bytes := t.count*len(t.parts)*vector.WordBytes + min(2*(4*cap(t.slots)+8*cap(t.entries)), t.count*indexKeyBytes)
	for i := range t.keys {
		k := &t.keys[i]
		bytes += len(k.strings)*(vector.StringBytes+mapEntryBytes) + k.textBytes + k.originals.Bytes()
	}
	return bytes
}

// Words returns a column of words without NULLs, by number.
func (t *Table) Words(column int) []int64 { return t.parts[column].words }

// Load makes dst hold one column of the keys with these numbers.
func (t *Table) Load(dst *vector.Vector, column int, numbers []uint32) *vector.Vector {
	k := &t.keys[column]
	if !k.isReversible() {
		return dst.Gather(&k.originals, numbers)
	}
	kernel.Gather(dst.ResetWords(len(numbers), k.typ.Scale), t.parts[column].words, numbers)
	dst.Measure()
	if k.encoding == asText {
		dst.Form, dst.Codes, dst.Dictionary = vector.Coded, k.strings, k.identity
	}
	if k.flag != 0 {
		nulls, flags := dst.WritableNulls(), t.parts[k.flag].words
		for i, number := range numbers {
			nulls[i] = flags[number] != 0
		}
	}
	return dst
}

// cursor is one goroutine's buffers for a table. It keeps no pool, so it may pass to another goroutine.
type cursor struct {
	table    *Table
	encoders []encoder
	// runs holds the current batch's words, by part.
	runs   []run
	flags  [][]int64
	packed []int64
	hashes []uint64
	// touched keeps the compiler from dropping the loads that warm the cache.
	touched int64
}

func (t *Table) newCursor(pool *vector.Pool, adds bool) cursor {
	c := cursor{table: t, encoders: make([]encoder, len(t.keys)), flags: make([][]int64, len(t.keys))}
	if len(t.keys) > 0 {
		c.packed, c.hashes = pool.Words(), unsigned(pool.Words())
	}
	for i := range c.encoders {
		c.encoders[i] = encoder{key: &t.keys[i], adds: adds, buffer: pool.Words()}
	}
	return c
}

var zeros [vector.Size]int64

// encode fills runs. It starts a NULL flag where one is needed, if the cursor adds keys.
func (c *cursor) encode(columns []*vector.Vector) {
	t := c.table
	c.runs = c.runs[:0]
	for i, v := range columns {
		e := &c.encoders[i]
		r := e.encode(v)
		if v.Nulls != nil && e.flag == 0 && e.adds {
			if e.filler = r.words[0]; e.encoding == asText {
				e.filler = e.numberOf("")
			}
			e.flag, t.layout = len(t.parts), outgrown
			t.parts = append(t.parts, part{words: vector.Zeroed[int64](t.arena, t.count)})
		}
		c.runs = append(c.runs, r)
	}
	c.runs = append(c.runs, make([]run, len(t.parts)-len(columns))...)
	for i, v := range columns {
		switch flag := t.keys[i].flag; {
		case flag == 0:
		case v.Nulls == nil:
			c.runs[flag] = run{words: zeros[:v.Len]}
		default:
			c.encodeNulls(i, v.Nulls)
		}
	}
}

func (c *cursor) encodeNulls(column int, nulls []bool) {
	if c.flags[column] == nil {
		c.flags[column] = make([]int64, vector.Size)
	}
	e, r := &c.encoders[column], c.runs[column]
	words, flags := e.buffer[:len(nulls)], c.flags[column][:len(nulls)]
	for i, null := range nulls {
		word := r.words[i]
		if null {
			word = e.filler
		}
		words[i], flags[i] = word, int64(vector.Bit(null))
	}
	c.runs[column], c.runs[e.flag] = run{words, min(r.low, e.filler), max(r.high, e.filler)}, run{flags, 0, 1}
}

// isKey reports whether a row of the current batch has the key with this number.
func (c *cursor) isKey(row int, number int64) bool {
	for p := range c.runs {
		if c.table.parts[p].words[number] != c.runs[p].words[row] {
			return false
		}
	}
	return true
}
