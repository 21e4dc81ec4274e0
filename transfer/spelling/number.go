package spelling

import (
	"bytes"
	"slices"
	"unicode"
	"unicode/utf8"
)

// Traits are the ways in which a number or a date departs from the plain spelling.
type Traits uint32

const (
	// Fractional numbers have a decimal mark.
	Fractional Traits = 1 << iota
	// Grouped numbers have a sign between thousands that no code or telephone number would have.
	Grouped
	// Punctuated numbers have a point or comma between thousands.
	Punctuated
	// Spaced numbers have a plain space between thousands.
	Spaced
	// Coded numbers would lose a leading zero or a telephone number's plus.
	Coded
	// Scientific numbers have an exponent and a point or a sign with it.
	Scientific
	// Lettered numbers have an exponent and neither, as in 12E3, which may as well be a code.
	Lettered
	// Accounted numbers are negative by brackets or a trailing minus.
	Accounted
	// Priced numbers have a currency sign.
	Priced
	// Measured numbers are followed by another unit.
	Measured

	// Timed dates have a time of day.
	Timed
	// Zoned times have an offset from UTC.
	Zoned
	// Seconds means that a time cannot be taken for minutes and seconds, or for a score.
	Seconds
	// Submicro times have more digits than a timestamp keeps.
	Submicro
	// ShortYear dates leave out the century.
	ShortYear
	// Dotted dates have points between their parts, which goes with the day first.
	Dotted
	// Unpadded dates have a part of one digit, which rules out a short year in front.
	Unpadded
)

// Number is an exact decimal. Its zero value is ready for Read, and reuses its memory.
type Number struct {
	Traits Traits
	// Unit is the currency sign or unit, valid until the next Read.
	Unit     []byte
	negative bool
	digits   []byte
	// point is the number of digits before the decimal mark. An exponent may move it beyond either end.
	point  int
	folded []byte
}

// Read parses a text whose decimal mark is a point or a comma. The other of the two may stand between thousands.
func (n *Number) Read(text []byte, mark byte) bool {
	n.Traits, n.Unit, n.negative = 0, nil, false
	if len(text) == 0 || isLetter(text[0]) {
		return false
	}
	if isDigit(text[0]) {
		if rest, ok := n.readDigits(text, mark); ok && len(rest) == 0 {
			return true
		}
		n.Traits = 0
	}
	return n.readDecorated(n.fold(text), mark)
}

// fold replaces full-width forms and typographic minus signs with ASCII.
func (n *Number) fold(text []byte) []byte {
	const longest = 100
	if len(text) > longest || !slices.ContainsFunc(text, func(c byte) bool { return c >= utf8.RuneSelf }) {
		return text
	}
	n.folded = n.folded[:0]
	for _, r := range string(text) {
		if r == '−' || r == '–' {
			r = '-'
		} else if r >= '！' && r <= '～' {
			r -= '！' - '!'
		}
		n.folded = utf8.AppendRune(n.folded, r)
	}
	return n.folded
}

func (n *Number) readDecorated(text []byte, mark byte) bool {
	var sign byte
	text = n.cutCurrency(text)
	if last := len(text) - 1; last < 0 {
		return false
	} else if text[0] == '-' || text[0] == '+' {
		sign, text = text[0], text[1:]
	} else if text[0] == '(' && text[last] == ')' {
		sign, text, n.Traits = '-', text[1:last], n.Traits|Accounted
	} else if text[last] == '-' {
		sign, text, n.Traits = '-', text[:last], n.Traits|Accounted
	}
	rest, ok := n.readDigits(n.cutCurrency(text), mark)
	n.negative = sign == '-'
	const shortestPhoneNumber = 7
	if sign == '+' && n.Traits&^Spaced == 0 && len(n.digits) >= shortestPhoneNumber {
		n.Traits |= Coded
	}
	if !ok || len(rest) == 0 {
		return ok
	}
	const longestUnit = 8
	if n.Unit != nil || len(rest) > longestUnit {
		return false
	}
	n.Unit, n.Traits = Trim(rest), n.Traits|Measured
	return !bytes.ContainsFunc(n.Unit, func(r rune) bool { return !unicode.IsLetter(r) && !bytes.ContainsRune([]byte("%‰°℃²³/"), r) })
}

// cutCurrency takes the first currency sign off either end.
func (n *Number) cutCurrency(text []byte) []byte {
	if n.Unit != nil {
		return text
	}
	isSign := func(r rune) bool { return r == '$' || r >= utf8.RuneSelf && unicode.Is(unicode.Sc, r) }
	if r, size := utf8.DecodeRune(text); isSign(r) {
		n.Unit, text = text[:size], text[size:]
	} else if r, size := utf8.DecodeLastRune(text); isSign(r) {
		n.Unit, text = text[len(text)-size:], text[:len(text)-size]
	} else {
		return text
	}
	n.Traits |= Priced
	return Trim(text)
}

func countDigits(text []byte) int {
	for i, c := range text {
		if !isDigit(c) {
			return i
		}
	}
	return len(text)
}

// takeDigits moves a run of digits to the number.
func (n *Number) takeDigits(text []byte) (rest []byte) {
	size := countDigits(text)
	n.digits = append(n.digits, text[:size]...)
	return text[size:]
}

// readDigits reads a number without a sign.
func (n *Number) readDigits(text []byte, mark byte) (rest []byte, ok bool) {
	n.digits = n.digits[:0]
	text = n.takeDigits(text)
	if size := len(n.digits); size > 1 && n.digits[0] == '0' {
		n.Traits |= Coded
	} else if size > 0 && size <= 3 && n.digits[0] != '0' && len(text) > 3 && text[0] != mark {
		if text, ok = n.readGroups(text); !ok {
			return nil, false
		}
	}
	n.point = len(n.digits)
	if len(text) > 1 && text[0] == mark && isDigit(text[1]) {
		text, n.Traits = n.takeDigits(text[1:]), n.Traits|Fractional
	}
	if len(text) > 1 && text[0]|0x20 == 'e' {
		text = n.readExponent(text)
	}
	return text, len(n.digits) > 0
}

// readGroups reads groups of three digits. With commas, all but the last may have two, as in India.
func (n *Number) readGroups(text []byte) (rest []byte, ok bool) {
	r, size := utf8.DecodeRune(text)
	var trait Traits
	switch r {
	case ',', '.':
		trait = Punctuated
	case ' ':
		trait = Spaced
	case '\'', '’', '\u00a0', '\u2009', '\u202f':
		trait = Grouped
	default:
		return text, true
	}
	separator, group, pairs := text[:size], 3, r == ',' && len(n.digits) <= 2
	for bytes.HasPrefix(text, separator) && countDigits(text[size:]) > 0 {
		if group = countDigits(text[size:]); group != 3 && (group != 2 || !pairs) {
			return nil, false
		}
		text, n.Traits, pairs = n.takeDigits(text[size:]), n.Traits|trait, pairs && group == 2
	}
	return text, group == 3
}

func (n *Number) readExponent(text []byte) (rest []byte) {
	rest, sign := text[1:], 1
	signed := rest[0] == '-' || rest[0] == '+'
	if signed {
		if rest[0] == '-' {
			sign = -1
		}
		rest = rest[1:]
	}
	size := countDigits(rest)
	if size == 0 || size > 3 {
		return text
	}
	n.point += sign * valueOf(rest[:size])
	if signed || n.Traits&Fractional != 0 {
		n.Traits |= Scientific
	} else {
		n.Traits |= Lettered
	}
	return rest[size:]
}

func valueOf(digits []byte) (value int) {
	for _, c := range digits {
		value = 10*value + int(c-'0')
	}
	return value
}

// Size returns the digits needed before and after the decimal mark. Trailing zeros count.
func (n *Number) Size() (whole, scale int) {
	zeros := 0
	for zeros < len(n.digits) && n.digits[zeros] == '0' {
		zeros++
	}
	if zeros < len(n.digits) {
		whole = max(0, n.point-zeros)
	}
	return whole, max(0, len(n.digits)-n.point)
}

// Precision is the number of digits that were written.
func (n *Number) Precision() int { return len(n.digits) }

// FitsScale reports whether the number is exact with so many decimals.
func (n *Number) FitsScale(scale int) bool {
	for _, c := range n.digits[min(len(n.digits), max(0, n.point+scale)):] {
		if c != '0' {
			return false
		}
	}
	return true
}

// Round drops the decimals beyond a scale. Halves go away from zero.
func (n *Number) Round(scale int) {
	keep := n.point + scale
	if keep >= len(n.digits) {
		return
	}
	carry := keep >= 0 && n.digits[keep] >= '5'
	n.digits = n.digits[:max(0, keep)]
	for i := keep - 1; carry && i >= 0; i-- {
		if carry = n.digits[i] == '9'; carry {
			n.digits[i] = '0'
		} else {
			n.digits[i]++
		}
	}
	if carry {
		n.digits, n.point = slices.Insert(n.digits, 0, '1'), n.point+1
	} else if len(n.digits) == 0 {
		n.point = 0
	}
}

// Append writes the number with a decimal point and without an exponent.
func (n *Number) Append(out []byte) []byte {
	if n.negative {
		out = append(out, '-')
	}
	whole := min(len(n.digits), max(0, n.point))
	if out = append(out, n.digits[:whole]...); whole == 0 {
		out = append(out, '0')
	}
	for range n.point - whole {
		out = append(out, '0')
	}
	if whole == len(n.digits) {
		return out
	}
	out = append(out, '.')
	for range -n.point {
		out = append(out, '0')
	}
	return append(out, n.digits[whole:]...)
}
