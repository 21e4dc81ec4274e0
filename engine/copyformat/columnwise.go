package copyformat

import (
	"encoding/binary"
	"math/bits"
	"strings"

	"ankerdb/olap/kernel"
	"ankerdb/types"
)

// chunkSize keeps a chunk and its separators in the first-level cache while each column passes over it.
const chunkSize = 16 << 10

// chunk is a run of regular rows, split at all its separators at once. It is the fast way through a block:
// anything irregular, every error included, is left to the parser that goes line by line.
type chunk struct {
	text string
	rows int
	// ends holds where each field ends, row after row, behind an entry for the start of the text.
	ends []uint32
	// hasSpecial tells that a quote, or in the text format a backslash, occurs somewhere.
	hasSpecial bool
	crlf       bool

	breaks, separators, specials, returns [chunkSize / 64]uint64
}

func findByte(mask []uint64, data []byte, c byte) []uint64 {
	mask = mask[:(len(data)+63)/64]
	kernel.FillMask(mask, len(data))
	kernel.KeepRange(mask, data, 1, uint64(c), 0)
	return mask
}

// split finds the fields of the rows at the front of data. It fails unless each row has one line and all its columns.
func (c *chunk) split(data []byte, o *Options, columns int, ending string) bool {
	data = data[:min(len(data), chunkSize)]
	data = data[:strings.LastIndexByte(view(data), '\n')+1]
	if len(data) == 0 || columns == 0 || ending == "\r" || o.csv && o.escape != o.quote {
		return false
	}
	special := byte('\\')
	if o.csv {
		special = o.quote
	}
	breaks, separators := findByte(c.breaks[:], data, '\n'), findByte(c.separators[:], data, o.delimiter)
	specials, returns := findByte(c.specials[:], data, special), findByte(c.returns[:], data, '\r')
	c.text, c.crlf, c.rows = view(data), len(ending) == 2, kernel.CountMask(breaks)
	var quoted, carriedReturn, anySpecial, irregular uint64
	for i, lineEnds := range breaks {
		if anySpecial |= specials[i]; o.csv {
			quoted = prefixParity(specials[i]) ^ uint64(int64(quoted)>>63)
		}
		irregular |= lineEnds & quoted
		if c.crlf {
			irregular |= lineEnds ^ (returns[i]<<1 | carriedReturn)
			carriedReturn = returns[i] >> 63
		} else {
			irregular |= returns[i]
		}
		separators[i] = separators[i]&^quoted | lineEnds
	}
	if c.ends == nil {
		c.ends = make([]uint32, 1+chunkSize)
	}
	c.ends[0], c.hasSpecial = ^uint32(0), anySpecial != 0
	if irregular != 0 || kernel.Positions(c.ends[1:], separators) != c.rows*columns {
		return false
	}
	for row := 1; row <= c.rows; row++ {
		if data[c.ends[row*columns]] != '\n' {
			return false
		}
	}
	return kernel.Index(data, endMarker) < 0
}

// prefixParity sets each bit that has an odd number of set bits up to it: those within quotes.
func prefixParity(x uint64) uint64 {
	for shift := 1; shift < 64; shift *= 2 {
		x ^= x << shift
	}
	return x
}

// parseChunk takes regular rows off the front of the block, if there are any.
func (b *block) parseChunk() bool {
	c, data := &b.chunk, b.data[len(b.data)-len(b.rest):]
	if !c.split(data, b.o, len(b.columns), b.ending) {
		return false
	}
	for i := range b.columns {
		if !b.parseColumn(i, data) {
			b.dropUnfinishedRow()
			return false
		}
	}
	for range c.rows {
		b.line++
		b.batch.lines = append(b.batch.lines, b.line)
	}
	b.batch.Rows, b.rest = b.batch.Rows+c.rows, b.rest[len(c.text):]
	return true
}

func (b *block) parseColumn(column int, data []byte) bool {
	c, o, out, convert := &b.chunk, b.o, &b.batch.Columns[column], b.converters[column]
	columns, trim := len(b.columns), uint32(0)
	if c.crlf && column == columns-1 {
		trim = 1
	}
	special := byte('\\')
	if o.csv {
		special = o.quote
	}
	for at := column; at < c.rows*columns; at += columns {
		start, end := c.ends[at]+1, c.ends[at+1]-trim
		text := c.text[start:end]
		// Each shortcut rejects a field that needs unquoting. None of them keeps up the list of NULLs.
		switch {
		case len(out.Nulls) > 0 || text == o.null:
		case convert.shortcut == decimalShortcut && convert.skipsUnquoting:
			if word, ok := shortDecimal(data, int(start), len(text), convert.scale); ok && word <= convert.limit {
				out.Words = append(out.Words, word)
				continue
			}
		case convert.shortcut == dateShortcut && convert.skipsUnquoting:
			if days, ok := types.ISODate(text); ok {
				out.Words = append(out.Words, days)
				continue
			}
		case convert.shortcut == stringShortcut && int64(len(text)) <= convert.limit:
			if !c.hasSpecial || !c.isSpecial(start, end) {
				out.Bytes = append(out.Bytes, text)
				continue
			}
		}
		f := field{text, text == o.null}
		if c.hasSpecial && strings.IndexByte(text, special) >= 0 {
			var ok bool
			if f, ok = b.unquote(text); !ok {
				return false
			}
		}
		if b.store(column, f) != nil {
			return false
		}
	}
	return true
}

// isSpecial reports whether a quote or a backslash may lie between two offsets.
func (c *chunk) isSpecial(start, end uint32) bool {
	word, shift := start/64, start%64
	if end-start > 64 || int(word)+1 == len(c.specials) {
		return true
	}
	return (c.specials[word]>>shift|c.specials[word+1]<<(64-shift))<<(64-(end-start)) != 0
}

func (b *block) unquote(text string) (field, bool) {
	if !b.o.csv {
		// A backslash at the end may have escaped what was taken for a separator.
		f, _, err := b.textField(text)
		return f, err == nil && !strings.HasSuffix(text, `\`)
	}
	if last := len(text) - 1; text[0] == b.o.quote && strings.IndexByte(text[1:], b.o.quote) == last-1 && last > 0 {
		return field{text: text[1:last]}, true
	}
	f, _, err := b.csvField(text)
	return f, err == nil
}

// shortDecimal reads up to eight characters, all digits but for a point before the last scale of them, without a branch on their number.
func shortDecimal(data []byte, start, length, scale int) (int64, bool) {
	if uint(length-1) >= 8 || start+8 > len(data) || scale > 0 && length < scale+2 {
		return 0, false
	}
	const zeros = 0x3030303030303030
	// Shifting puts the last character in the top byte, and zeros before the first.
	x := (binary.LittleEndian.Uint64(data[start:]) ^ zeros) << (64 - 8*uint(length))
	if scale > 0 {
		point := 56 - 8*uint(scale)
		if byte(x>>point) != '.'^'0' {
			return 0, false
		}
		x = x>>(point+8)<<(point+8) | x&(1<<point-1)<<8
	}
	if (x|(x+0x0606060606060606))&0xf0f0f0f0f0f0f0f0 != 0 {
		return 0, false
	}
	x = (x*10 + x>>8) & 0x00ff00ff00ff00ff
	x = (x*100 + x>>16) & 0x0000ffff0000ffff
	return int64(uint32(x*10000 + bits.RotateLeft64(x, 32))), true
}
