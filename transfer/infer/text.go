package infer

import (
	"bytes"
	"fmt"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"ankerdb/transfer/record"
)

func isASCII(text []byte) bool {
	var all byte
	for _, c := range text {
		all |= c
	}
	return all < utf8.RuneSelf
}

// isDecomposed recognises accents, kana and Hangul that are stored in pieces, as macOS does. Other text is not normalized,
// since that would also replace characters that their writers chose, such as the variants of an ideograph.
func isDecomposed(text []byte) bool {
	return bytes.ContainsFunc(text, func(r rune) bool {
		return r >= 0x300 && r <= 0x36f || r >= 0x1161 && r <= 0x11c2 || r == 0x3099 || r == 0x309a
	}) && !norm.NFC.IsNormal(text)
}

func (c *Converter) noteText(p *profile) {
	if c.options.Verbatim {
		return
	}
	if p.padded.exists() {
		c.notef("spaces around values, as in %s, are kept within quotes and otherwise dropped", p.padded)
	}
	if p.decomposed.exists() {
		c.notef("separate accents, as in %s, are joined to their letters", p.decomposed)
	}
	if p.fixed.exists() {
		c.notef("no-break spaces, as in %s, are kept", p.fixed)
	}
	if p.count[missing] > 0 {
		c.notef("%s is kept as text; --null makes it NULL", p.first[missing])
	}
	c.composes = p.decomposed.exists()
}

func (c *Converter) appendText(out []byte, f record.Field, trimmed []byte) ([]byte, error) {
	text := f.Text
	if len(text) == 0 && c.emptyIsNull {
		return append(out, null...), nil
	}
	if f.Kind == record.Bare && !c.options.Verbatim {
		text = trimmed
	}
	// Exports of fixed width pad with NUL.
	for len(text) > 0 && text[len(text)-1] == 0 && !c.options.Verbatim {
		text = text[:len(text)-1]
	}
	if c.composes && isDecomposed(text) {
		text = norm.NFC.Bytes(text)
	}
	return appendEscaped(out, text)
}

var escapes = [256]byte{0: '0', '\\': '\\', '\t': 't', '\n': 'n', '\r': 'r'}

func appendEscaped(out, text []byte) ([]byte, error) {
	from := 0
	for i, c := range text {
		if escapes[c] == 0 {
			continue
		} else if c == 0 {
			return nil, fmt.Errorf("%s holds a NUL character, which SQL text cannot", record.Show(text))
		}
		out, from = append(append(out, text[from:i]...), '\\', escapes[c]), i+1
	}
	return append(out, text[from:]...), nil
}
