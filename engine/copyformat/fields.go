package copyformat

import (
	"strings"
	"unicode/utf8"

	"ankerdb/types"
)

// field is the text of one value, with quotes and escapes resolved.
type field struct {
	text string
	null bool
}

// controlOfLetter maps the letter after a backslash to the character that it stands for.
var controlOfLetter = [256]byte{'b': '\b', 'f': '\f', 'n': '\n', 'r': '\r', 't': '\t', 'v': '\v'}

// splitPlain fills b.fields from a line without quotes or escapes. Fields beyond the columns stay as one.
func (b *block) splitPlain(line string) {
	fields, delimiter, null := b.fields[:0], b.o.delimiter, b.o.null
	for len(fields) < len(b.columns) {
		end := strings.IndexByte(line, delimiter)
		if end < 0 {
			break
		}
		fields = append(fields, field{line[:end], line[:end] == null})
		line = line[end+1:]
	}
	b.fields = append(fields, field{line, line == null})
}

// split fills b.fields, and returns how many the line has. It keeps at most one beyond the columns.
func (b *block) split(line string) (count int, err error) {
	b.fields = b.fields[:0]
	for {
		var f field
		var end int
		if b.o.csv {
			f, end, err = b.csvField(line)
		} else {
			f, end, err = b.textField(line)
		}
		if count++; len(b.fields) <= len(b.columns) {
			b.fields = append(b.fields, f)
		}
		if err != nil || end == len(line) {
			return count, err
		}
		line = line[end+1:]
	}
}

// textField returns the line's first field and where it ends.
func (b *block) textField(line string) (f field, end int, err error) {
	escaped := false
	for ; end < len(line) && line[end] != b.o.delimiter; end++ {
		if line[end] == '\\' {
			escaped = true
			end++
		}
	}
	end = min(end, len(line))
	raw := line[:end]
	if !escaped || raw == b.o.null {
		return field{raw, raw == b.o.null}, end, nil
	}
	start, suspect := len(b.arena), false
	for i := 0; i < len(raw); {
		c := raw[i]
		if i++; c == '\\' {
			if i == len(raw) {
				break
			}
			var length int
			c, length = unescape(raw[i:])
			i += length
			suspect = suspect || c == 0 || c >= utf8.RuneSelf
		}
		b.arena = append(b.arena, c)
	}
	if f.text = view(b.arena[start:]); suspect {
		err = types.CheckUTF8(f.text)
	}
	return f, end, err
}

// unescape decodes what follows a backslash, and returns how many bytes that took.
func unescape(s string) (c byte, length int) {
	if control := controlOfLetter[s[0]]; control != 0 {
		return control, 1
	}
	if octal, digits := leadingNumber(s, 8, 3); digits > 0 {
		return octal, digits
	}
	if hex, digits := leadingNumber(s[1:], 16, 2); s[0] == 'x' && digits > 0 {
		return hex, 1 + digits
	}
	return s[0], 1
}

// leadingNumber reads up to limit digits, and returns the low byte of their value.
func leadingNumber(s string, base byte, limit int) (value byte, digits int) {
	for ; digits < min(limit, len(s)); digits++ {
		digit := base
		if c := s[digits]; c >= '0' && c <= '9' {
			digit = c - '0'
		} else if c |= 'a' - 'A'; c >= 'a' && c <= 'f' {
			digit = c - 'a' + 10
		}
		if digit >= base {
			break
		}
		value = value*base + digit
	}
	return value, digits
}

// csvField returns the line's first field and where it ends. A field with a quote anywhere is not NULL.
func (b *block) csvField(line string) (f field, end int, err error) {
	o := b.o
	for end < len(line) && line[end] != o.delimiter && line[end] != o.quote {
		end++
	}
	if end == len(line) || line[end] == o.delimiter {
		return field{line[:end], line[:end] == o.null}, end, nil
	}
	start, quoted := len(b.arena), false
	arena := append(b.arena, line[:end]...)
	for ; end < len(line) && (quoted || line[end] != o.delimiter); end++ {
		if quoted && o.escapesNext(line, end) {
			end++
		} else if line[end] == o.quote {
			quoted = !quoted
			continue
		}
		arena = append(arena, line[end])
	}
	if b.arena = arena; quoted {
		return field{}, end, badFormat("unterminated CSV quoted field")
	}
	return field{text: view(arena[start:])}, end, nil
}
