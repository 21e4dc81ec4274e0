package types

import (
	"strings"
	"unicode/utf8"

	"ankerdb/sqlstate"
)

// CheckUTF8 fails unless s is valid UTF-8 without a NUL.
func CheckUTF8(s string) error {
	if utf8.ValidString(s) && strings.IndexByte(s, 0) < 0 {
		return nil
	}
	for {
		r, size := utf8.DecodeRuneInString(s)
		if r == 0 || r == utf8.RuneError && size <= 1 {
			break
		}
		s = s[size:]
	}
	return sqlstate.Errorf(sqlstate.CharacterNotInRepertoire,
		`invalid byte sequence for encoding "UTF8": % #x`, []byte(s[:min(len(s), announcedLength(s[0]))]))
}

// announcedLength returns the length of the UTF-8 sequence that a byte claims to begin.
func announcedLength(first byte) int {
	switch {
	case first&0xe0 == 0xc0:
		return 2
	case first&0xf0 == 0xe0:
		return 3
	case first&0xf8 == 0xf0:
		return 4
	}
	return 1
}

// TrimPadding removes the trailing spaces that a char(n) ignores.
func TrimPadding(s string) string {
	for s != "" && s[len(s)-1] == ' ' {
		s = s[:len(s)-1]
	}
	return s
}

// CharacterOffset returns the byte offset after n characters, or len(s) if there are fewer.
func CharacterOffset(s string, n int64) int {
	if n >= int64(len(s)) {
		return len(s)
	}
	for offset := range s {
		if n <= 0 {
			return offset
		}
		n--
	}
	return len(s)
}

func fitString(t Type, s string, explicit bool) (Value, error) {
	size := int(t.Size)
	if !t.Modified || t.ID == Varchar && len(s) <= size {
		return Value{Bytes: s}, nil
	}
	length := utf8.RuneCountInString(s)
	if length > size {
		end := CharacterOffset(s, int64(size))
		if !explicit && TrimPadding(s[end:]) != "" {
			return Null, sqlstate.Errorf(sqlstate.StringDataRightTruncation, "value too long for type %s", t)
		}
		s = s[:end]
	} else if length < size && t.ID == Char {
		// Repeat serves short runs of spaces from a constant, so this allocates once.
		s += strings.Repeat(" ", size-length)
	}
	return Value{Bytes: s}, nil
}
