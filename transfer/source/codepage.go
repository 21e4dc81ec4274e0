package source

import (
	"errors"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// TryWindows1252 is for an input whose text is not UTF-8. It switches to Windows-1252 if the whole text reads like
// a Western language in it. Nothing marks a code page, so any sign of another, or of UTF-8 elsewhere in the file, decides against.
func (in *Input) TryWindows1252() (bool, error) {
	if in.encoding != nil {
		return false, nil
	}
	stream, err := in.Bytes()
	if err != nil {
		return false, err
	}
	defer stream.Close()
	for {
		text, err := stream.ReadSlice('\n')
		if !isWestern(text) {
			return false, nil
		}
		if errors.Is(err, io.EOF) {
			in.encoding = charmap.Windows1252
			return true, nil
		} else if err != nil && len(text) < bufferSize {
			return false, err
		}
	}
}

// isWestern judges each run of bytes beyond ASCII, together with its neighbours.
func isWestern(text []byte) bool {
	for start := 0; start < len(text); start++ {
		if text[start] < utf8.RuneSelf {
			continue
		}
		end := start
		for end < len(text) && text[end] >= utf8.RuneSelf {
			end++
		}
		before, after := ' ', ' '
		if start > 0 {
			before = rune(text[start-1])
		}
		if end < len(text) {
			after = rune(text[end])
		}
		if !isWesternRun(before, text[start:end], after) {
			return false
		}
		start = end
	}
	return true
}

// withinWords lists the signs that Western text has between two letters.
const withinWords = "’‘´–—…·•°×®™©\u00a0\u00ad"

func isWesternRun(before rune, run []byte, after rune) bool {
	// ß and a capital with an accent may stand before a closing quote, which by chance is UTF-8 as well.
	if utf8.Valid(run) && (len(run) != 2 || run[0] != 0xdf && run[0] != 0xc9) {
		return false
	}
	letters, inWord := 0, unicode.IsLetter(before) && unicode.IsLetter(after)
	previous := before
	for _, c := range run {
		r := charmap.Windows1252.DecodeByte(c)
		switch {
		case r == utf8.RuneError || unicode.IsControl(r) || r == 'ƒ':
			return false
		case unicode.IsUpper(r) && unicode.IsLower(previous):
			return false
		case unicode.IsLetter(r):
			letters++
		case inWord && len(run) == 1 && !strings.ContainsRune(withinWords, r):
			return false
		}
		previous = r
	}
	// Other scripts have whole words beyond ASCII.
	if unicode.IsLetter(before) || unicode.IsLetter(after) {
		return letters < 4
	}
	return letters == 0 || letters == 1 && len(run) < 4
}
