package delimited

import (
	"bytes"
	"errors"
	"strings"
	"testing"

	"ankerdb/transfer/record"
)

// FuzzRoundTrip scans a written row, which must never seem complete when it is cut off.
func FuzzRoundTrip(f *testing.F) {
	f.Add(`a"b`, " x\r\n", `\N`)
	f.Add("", `""`, ",")
	f.Fuzz(func(t *testing.T, a, b, c string) {
		row := [][]byte{append([]byte{}, a...), nil, append([]byte{}, b...), append([]byte{}, c...)}
		text := AppendRow(nil, row, ',')
		s := newScanner(Dialect{Delimiter: ',', Quote: '"'})
		for size := range min(len(text), 200) {
			if _, err := s.scan(text[:size], false); !errors.Is(err, record.ErrShort) {
				t.Fatalf("%q gives %v", text[:size], err)
			}
		}
		if size, err := s.scan(text, true); err != nil || size != len(text) || len(s.fields) != len(row) {
			t.Fatalf("%q gives %q, %v", text, s.fields, err)
		}
		for i, field := range s.fields {
			if isNull := field.Kind == record.Bare && len(field.Text) == 0; !bytes.Equal(field.Text, row[i]) || isNull != (row[i] == nil) {
				t.Fatalf("%q gives %q", text, s.fields)
			}
		}
	})
}

// FuzzReader requires rows as wide as the header, on rising lines, whatever the text.
func FuzzReader(f *testing.F) {
	for _, seed := range []string{"T\n\na,b\n1,\"x\ny\"\nTotal,2\n", "sep=;\n#;\n;\n\"", "a:,1\n,b\n1\t2|3\r", ",\n,,1\n", "\"a\"b\n"} {
		f.Add(seed, uint8(0))
		f.Add(seed, uint8(255))
	}
	f.Fuzz(func(t *testing.T, text string, bits uint8) {
		w, err := record.NewWindow(strings.NewReader(strings.ToValidUTF8(text, "")))
		if err != nil {
			t.Fatal(err)
		}
		r, err := NewReader(w, Options{Dialect: Dialect{Quote: '"', Backslash: bits&1 != 0}, Pad: bits&2 != 0, Verbatim: bits&4 != 0,
			Header: []int64{0, 0, NoHeader, 2}[bits>>3&3], Skip: []int64{int64(bits >> 5)}})
		for line := int64(0); err == nil; line = r.Line() {
			var fields []record.Field
			if fields, err = r.Next(); err == nil && (len(fields) != len(r.Columns()) || r.Line() <= line) {
				t.Fatalf("line %d has %q for %q", r.Line(), fields, r.Columns())
			}
		}
	})
}
