package spill

import (
	"encoding/binary"
	"slices"

	"ankerdb/olap/abort"
	"ankerdb/olap/kernel"
	"ankerdb/olap/vector"
	"ankerdb/types"
	"ankerdb/vmem"
)

// A block is its columns, one after the other. No file outlives its process, so the layout is free to change.
//
//	column  = form:1 hasNulls:1 scale:2 [null:1 for each row] (words | strings | words(digits) words(scales) strings)
//	words   = width:1 base:8 (word - base):width for each row
//	strings = words(lengths) bytes

type encoder struct {
	bytes []byte
	words []int64
}

// room returns n more bytes at the end.
func (e *encoder) room(n int) []byte {
	had := len(e.bytes)
	e.bytes = vector.Grown(e.bytes, had+n)[:had+n]
	return e.bytes[had:]
}

func (e *encoder) encode(d *vector.Data, rows []uint32) {
	hasNulls := d.Nulls != nil && slices.ContainsFunc(rows, func(row uint32) bool { return d.Nulls[row] })
	header := e.room(4)
	header[0], header[1] = byte(d.Form), byte(vector.Bit(hasNulls))
	binary.NativeEndian.PutUint16(header[2:], uint16(d.Scale))
	if hasNulls {
		vector.Pick(e.room(len(rows)), vector.Cells(d.Nulls), rows)
	}
	e.words = slices.Grow(e.words[:0], len(rows))[:len(rows)]
	switch d.Form {
	case vector.Words:
		kernel.Gather(e.words, d.Words, rows)
		e.packWords()
	case vector.Values:
		for i, row := range rows {
			e.words[i] = d.Values[row].Word
		}
		e.packWords()
		for i, row := range rows {
			e.words[i] = int64(d.Values[row].Scale)
		}
		e.packWords()
		e.packStrings(d, rows)
	default:
		e.packStrings(d, rows)
	}
}

func (e *encoder) packWords() {
	base, high := kernel.MinMax(e.words)
	width := 0
	for span := uint64(high - base); span>>(8*width) != 0; {
		width = max(1, 2*width)
	}
	out := e.room(9 + width*len(e.words))
	out[0] = byte(width)
	binary.NativeEndian.PutUint64(out[1:], uint64(base))
	switch cells := out[9:]; width {
	case 1:
		for i, word := range e.words {
			cells[i] = byte(word - base)
		}
	case 2:
		for i, word := range e.words {
			binary.NativeEndian.PutUint16(cells[2*i:], uint16(word-base))
		}
	case 4:
		for i, word := range e.words {
			binary.NativeEndian.PutUint32(cells[4*i:], uint32(word-base))
		}
	case 8:
		for i, word := range e.words {
			binary.NativeEndian.PutUint64(cells[8*i:], uint64(word-base))
		}
	}
}

func (e *encoder) packStrings(d *vector.Data, rows []uint32) {
	total := 0
	for i, row := range rows {
		length := len(bytesAt(d, int(row)))
		e.words[i], total = int64(length), total+length
	}
	e.packWords()
	out := e.room(total)
	for _, row := range rows {
		out = out[copy(out, bytesAt(d, int(row))):]
	}
}

func bytesAt(d *vector.Data, row int) string {
	switch {
	case d.IsNull(row):
		return ""
	case d.Form == vector.Values:
		return d.Values[row].Bytes
	}
	return d.StringAt(row)
}

// decoder trusts its input, which has passed the checksum.
type decoder struct {
	rest  []byte
	spare *vector.Vector
}

func (d *decoder) take(n int) (taken []byte) {
	taken, d.rest = d.rest[:n], d.rest[n:]
	return taken
}

func (d *decoder) decode(v *vector.Vector, rows int) {
	header := d.take(4)
	nulls := d.take(rows * int(header[1]))
	switch vector.Form(header[0]) {
	case vector.Words:
		d.unpackWords(v.ResetWords(rows, int16(binary.NativeEndian.Uint16(header[2:]))))
	case vector.Values:
		d.unpackValues(v, rows, nulls)
	default:
		d.unpackStrings(v.ResetStrings(rows), d.spare.ResetWords(rows, 0))
	}
	if len(nulls) > 0 {
		copy(vector.Cells(v.WritableNulls()), nulls)
	}
	v.Finish()
}

func (d *decoder) unpackWords(words []int64) []int64 {
	header := d.take(9)
	width, base := int(header[0]), int64(binary.NativeEndian.Uint64(header[1:]))
	if width > 0 {
		kernel.Decode(words, d.take(width*len(words)), width, base)
		return words
	}
	for i := range words {
		words[i] = base
	}
	return words
}

func (d *decoder) unpackStrings(strings []string, lengths []int64) {
	total := int(kernel.Sum(d.unpackWords(lengths)))
	var all string
	abort.On(vmem.Allocate(total, func() { all = string(d.take(total)) }))
	for i, length := range lengths {
		strings[i], all = all[:length], all[length:]
	}
}

func (d *decoder) unpackValues(v *vector.Vector, rows int, nulls []byte) {
	v.Reset(types.Of(types.Numeric), rows)
	words := d.spare.ResetWords(rows, 0)
	for i, word := range d.unpackWords(words) {
		v.Values[i] = types.Value{Word: word}
	}
	for i, scale := range d.unpackWords(words) {
		v.Values[i].Scale = int16(scale)
	}
	strings := d.spare.ResetStrings(rows)
	d.unpackStrings(strings, words)
	for i, s := range strings {
		v.Values[i].Bytes = s
	}
	for i, null := range nulls {
		if null != 0 {
			v.Values[i] = types.Null
		}
	}
}
