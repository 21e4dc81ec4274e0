package source

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"

	"ankerdb/transfer/record"
)

// ErrEncoding means that a text holds bytes which its encoding does not have.
var ErrEncoding = errors.New("the text is not in the expected encoding")

var errWorkbook = errors.New("this is a spreadsheet or another office document; save the sheet as CSV")

// EncodingNamed knows the names of the WHATWG and of IANA.
func EncodingNamed(name string) (encoding.Encoding, error) {
	if e, err := htmlindex.Get(name); err == nil && e != encoding.Replacement {
		return e, nil
	}
	if e, err := ianaindex.IANA.Encoding(name); err == nil && e != nil {
		return e, nil
	}
	return nil, errors.New("want an encoding such as utf-8, windows-1250, shift_jis or macintosh")
}

// SetEncoding fixes the encoding of a text that has no byte-order mark.
func (in *Input) SetEncoding(e encoding.Encoding) { in.encoding = e }

var (
	utf16LE = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	utf16BE = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
)

var byteOrderMarks = []struct {
	mark     string
	encoding encoding.Encoding
}{
	{"\xef\xbb\xbf", unicode.UTF8},
	{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xff\xfe", utf16LE},
	{"\xfe\xff", utf16BE},
}

var foreignFormats = []struct {
	offset    int
	signature string
	err       error
}{
	{0, "\xd0\xcf\x11\xe0", errWorkbook},
	{257, "ustar\x00", errTar},
	{257, "ustar  \x00", errTar},
	{0, "7z\xbc\xaf", errors.New("this is a 7z archive; unpack it first")},
	{0, "PK\x03\x04", errors.New("this is an archive within an archive; unpack it first")},
	{0, "%PDF-", errors.New("this is a PDF document, not a data file")},
	{0, "SQLite format 3\x00", errors.New("this is an SQLite database; save its tables as CSV")},
	{0, "PGDMP", errors.New("this is an archive of pg_dump; load it with pg_restore")},
	{0, "<?xml", errMarkup},
	{0, "<!DOCTYPE", errMarkup},
	{0, "<!doctype", errMarkup},
	{0, "<html", errMarkup},
}

var (
	errTar    = errors.New("this is a tar archive; unpack it first")
	errMarkup = errors.New("this is HTML or XML, not CSV, JSON Lines or Parquet")
)

// Text starts a pass over the input as UTF-8, without a byte-order mark. Reads fail with ErrEncoding at a byte that does not belong.
func (in *Input) Text() (*Stream, error) {
	stream, err := in.Bytes()
	if err != nil {
		return nil, err
	}
	head, _ := stream.Peek(1024) // a fault shows again when the text is read
	for _, f := range foreignFormats {
		if bytes.HasPrefix(head[min(f.offset, len(head)):], []byte(f.signature)) {
			return nil, errors.Join(f.err, stream.Close())
		}
	}
	chosen := in.encoding
	if chosen == nil {
		chosen = unmarkedUTF16(head)
	}
	for _, m := range byteOrderMarks {
		if bytes.HasPrefix(head, []byte(m.mark)) {
			chosen = m.encoding
			_, _ = stream.Discard(len(m.mark)) // they are buffered
			break
		}
	}
	var text io.Reader = stream.Reader
	check := &checker{line: 1}
	if chosen != nil && chosen != unicode.UTF8 {
		text, check.decoded = chosen.NewDecoder().Reader(text), chosen != utf16LE && chosen != utf16BE
	}
	stream.Reader = bufio.NewReaderSize(transform.NewReader(text, check), bufferSize)
	return stream, nil
}

// unmarkedUTF16 recognises UTF-16 by the zeros in every other byte of its ASCII characters.
func unmarkedUTF16(head []byte) encoding.Encoding {
	var zeros [2]int
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[1] > len(head)/8 && zeros[1] > 8*zeros[0]:
		return utf16LE
	case zeros[0] > len(head)/8 && zeros[0] > 8*zeros[1]:
		return utf16BE
	}
	return nil
}

// checker passes valid UTF-8 through.
type checker struct {
	transform.NopResetter
	// decoded means that a replacement character is a decoder's sign of a bad byte.
	decoded     bool
	line        int64
	afterReturn bool
}

func (c *checker) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	text := src[:min(len(src), len(dst))]
	if len(text) < len(src) {
		text, err = wholeRunes(text), transform.ErrShortDst
	} else if whole := wholeRunes(text); !atEOF && len(whole) < len(text) {
		text, err = whole, transform.ErrShortSrc
	}
	bad := c.firstBad(text)
	if bad >= 0 {
		text = text[:bad]
	}
	if len(text) > 0 {
		if c.line += int64(record.CountLineEnds(text)); c.afterReturn && text[0] == '\n' {
			c.line--
		}
		c.afterReturn = text[len(text)-1] == '\r'
	}
	if bad >= 0 {
		err = record.Errorf(c.line, "%w, at %s; correct it, or name the file's encoding with --encoding", ErrEncoding, around(src, bad))
	}
	return copy(dst, text), len(text), err
}

func (c *checker) firstBad(text []byte) int {
	if c.decoded {
		return bytes.Index(text, []byte("\ufffd"))
	}
	if utf8.Valid(text) {
		return -1
	}
	for i := 0; ; {
		r, size := utf8.DecodeRune(text[i:])
		if r == utf8.RuneError && size == 1 {
			return i
		}
		i += size
	}
}

// wholeRunes drops a character that is cut off at the end.
func wholeRunes(text []byte) []byte {
	for i := len(text) - 1; i >= max(0, len(text)-utf8.UTFMax); i-- {
		if utf8.RuneStart(text[i]) {
			if !utf8.FullRune(text[i:]) {
				return text[:i]
			}
			break
		}
	}
	return text
}

func around(text []byte, at int) string {
	return fmt.Sprintf("%q", text[max(0, at-8):min(len(text), at+8)])
}
