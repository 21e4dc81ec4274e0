package copyformat

import (
	"math"
	"unicode/utf8"

	"ankerdb/types"
)

// shortcut names a way to store a well-formed field without the type's input function.
// Each yields what types.Parse would, and leaves every doubtful field to it.
type shortcut uint8

const (
	noShortcut shortcut = iota
	decimalShortcut
	stringShortcut
	paddedShortcut
	dateShortcut
)

// converter holds what is decided once for a column.
type converter struct {
	shortcut shortcut
	// limit is a decimal's largest magnitude, or a string's greatest length.
	limit int64
	scale int
	// skipsUnquoting tells that a plain number or date cannot hold the quote character.
	skipsUnquoting bool
}

var integerLimits = map[types.ID]int64{types.Int2: math.MaxInt16, types.Int4: math.MaxInt32, types.Int8: math.MaxInt64}

func newConverter(t types.Type) converter {
	switch {
	case t.IsInteger():
		return converter{shortcut: decimalShortcut, limit: integerLimits[t.ID]}
	case t.ID == types.Numeric && t.IsWord():
		return converter{shortcut: decimalShortcut, limit: types.Pow10[t.Size] - 1, scale: int(t.Scale)}
	case t.IsString() && !t.Modified:
		return converter{shortcut: stringShortcut, limit: math.MaxInt64}
	case t.ID == types.Varchar:
		return converter{shortcut: stringShortcut, limit: int64(t.Size)}
	case t.ID == types.Date:
		return converter{shortcut: dateShortcut}
	case t.ID == types.Char:
		return converter{shortcut: paddedShortcut, limit: int64(t.Size)}
	}
	return converter{}
}

// convert appends a value that is not NULL to a column.
func (b *block) convert(column int, text string) error {
	c, out := &b.converters[column], &b.batch.Columns[column]
	stored := false
	switch c.shortcut {
	case decimalShortcut:
		var word int64
		if word, stored = plainDecimal(text, c.scale, c.limit); stored {
			out.Words = append(out.Words, word)
		}
	case stringShortcut:
		if stored = int64(len(text)) <= c.limit; stored {
			out.Bytes = append(out.Bytes, text)
		}
	case paddedShortcut:
		missing := int(c.limit) - utf8.RuneCountInString(text)
		if stored = missing >= 0; stored {
			out.Bytes = append(out.Bytes, b.pad(text, missing))
		}
	}
	if stored {
		if len(out.Nulls) > 0 {
			out.Nulls = append(out.Nulls, false)
		}
		return nil
	}
	t := b.columns[column].Type
	v, err := types.Parse(t, text, b.zone)
	if err == nil {
		out.Append(t, v)
	}
	return err
}

func (b *block) pad(text string, spaces int) string {
	if spaces == 0 {
		return text
	}
	const blanks = "                                "
	start := len(b.arena)
	b.arena = append(b.arena, text...)
	for ; spaces > 0; spaces -= len(blanks) {
		b.arena = append(b.arena, blanks[:min(spaces, len(blanks))]...)
	}
	return view(b.arena[start:])
}

// plainDecimal reads an optional minus sign, digits, and up to scale more digits after a point.
func plainDecimal(text string, scale int, limit int64) (word int64, ok bool) {
	negative := text != "" && text[0] == '-'
	if negative {
		text = text[1:]
	}
	whole := len(text)
	for i := range len(text) {
		if digit := text[i] - '0'; digit <= 9 {
			word = word*10 + int64(digit)
		} else if text[i] == '.' && whole == len(text) && scale > 0 {
			whole = i
		} else {
			return 0, false
		}
	}
	fraction := max(len(text)-whole-1, 0)
	if whole == 0 || fraction > scale || whole+scale > types.MaxWordDigits {
		return 0, false
	}
	if word *= types.Pow10[scale-fraction]; word > limit {
		return 0, false
	}
	if negative {
		word = -word
	}
	return word, true
}
