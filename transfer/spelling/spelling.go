// Package spelling reads single values as people write them. Where a text has several readings it offers them all:
// choosing takes the whole column.
package spelling

import (
	"bytes"
	"unicode"
	"unicode/utf8"
)

func isDigit(c byte) bool  { return c-'0' < 10 }
func isLetter(c byte) bool { return (c|0x20)-'a' < 26 }

// Trim removes the spaces of every script from both ends.
func Trim(text []byte) []byte {
	if n := len(text); n == 0 || text[0]-'!' < utf8.RuneSelf-'!' && text[n-1]-'!' < utf8.RuneSelf-'!' {
		return text
	}
	return bytes.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || r == 0 })
}

// lower returns a short word in lower case, or nothing if it does not fit the buffer.
func lower(buffer, word []byte) []byte {
	if len(word) > len(buffer) {
		return nil
	}
	for i, c := range word {
		if buffer[i] = c; isLetter(c) {
			buffer[i] |= 0x20
		}
	}
	return buffer[:len(word)]
}

// IsMissing recognises the words that stand for an absent number or date.
func IsMissing(text []byte) bool {
	var buffer [len("0000-00-00 00:00:00")]byte
	switch string(lower(buffer[:], text)) {
	case "null", "(null)", `\n`, "na", "n/a", "#n/a", "<na>", "n.a.", "none", "nil", "nat", "-", "--", "–", "—", ".", "?", "0000-00-00", "0000-00-00 00:00:00":
		return true
	}
	return false
}

// IsBoolean recognises true and false in any case.
func IsBoolean(text []byte) bool {
	var buffer [len("false")]byte
	word := lower(buffer[:], text)
	return string(word) == "true" || string(word) == "false"
}

// IsNonFinite recognises NaN and the infinities, as PostgreSQL spells them.
func IsNonFinite(text []byte) bool {
	var buffer [len("+infinity")]byte
	switch string(lower(buffer[:], text)) {
	case "nan", "inf", "+inf", "-inf", "infinity", "+infinity", "-infinity":
		return true
	}
	return false
}

// IsUUID recognises the form with four hyphens.
func IsUUID(text []byte) bool {
	if len(text) != 36 {
		return false
	}
	for i, c := range text {
		if i == 8 || i == 13 || i == 18 || i == 23 {
			if c != '-' {
				return false
			}
		} else if !isDigit(c) && (c|0x20)-'a' >= 6 {
			return false
		}
	}
	return true
}

// IsValue reports whether some reading makes the text a number, a date, a time, a boolean or a UUID.
func IsValue(text []byte) bool {
	var n Number
	var m Moment
	text = Trim(text)
	return (n.Read(text, '.') || n.Read(text, ',')) && n.Traits&Measured == 0 ||
		m.Read(text) || m.ReadClock(text) || IsBoolean(text) || IsUUID(text)
}
