package copyformat

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

// readTexts describes the rows of binary input, and then the error if there is one.
func readTexts(t *testing.T, input string) (out []string) {
	err := Read(iotest.HalfReader(strings.NewReader(input)), options(t, "format=binary", twoTexts, true), "t", twoTexts, time.UTC, 2, func(b *Batch) error {
		for row := range b.Rows {
			out = append(out, fmt.Sprint(b.Line(row), show(text, b.Columns[0].Value(text, row)), show(text, b.Columns[1].Value(text, row))))
		}
		return nil
	})
	if err != nil {
		e := sqlstate.From(err)
		out = append(out, fmt.Sprintf("%s %s [%s]", e.Code, e.Message, e.Where))
	}
	return out
}

func TestBinaryInput(t *testing.T) {
	const row = "\x00\x02" + "\x00\x00\x00\x02hi" + "\xff\xff\xff\xff"
	for input, want := range map[string]string{
		binaryHeader + row + row + binaryTrailer:               "1<hi>NULL 2<hi>NULL",
		binaryHeader + row:                                     "1<hi>NULL",
		signature + "\x00\x00\x00\x01\x00\x00\x00\x02xy" + row: "1<hi>NULL",
		"1\ttwo\n":                     "22P04 COPY file signature not recognized []",
		signature + "\x00\x02\x00\x00": "22P04 unrecognized critical flags in COPY file header []",
		signature + "\x00\x00\x00\x00\x00\x00\x00\x02x": "22P04 invalid COPY file header (wrong length) []",
		binaryHeader + binaryTrailer + "x":              "22P04 received copy data after EOF marker [COPY t, line 1]",
		binaryHeader + row + "\x00\x01":                 "1<hi>NULL 22P04 row field count is 1, expected 2 [COPY t, line 2]",
		binaryHeader + row[:10]:                         "22P04 unexpected EOF in COPY data [COPY t, line 1, column b]",
		binaryHeader + "\x00\x02\x20\x00\x00\x00x":      "22P04 unexpected EOF in COPY data [COPY t, line 1, column a]",
		binaryHeader + "\x00\x02\xff\xff\xff\xfe":       "22P04 invalid field size [COPY t, line 1, column a]",
	} {
		if got := strings.Join(readTexts(t, input), " "); got != want {
			t.Errorf("%q: got %s, want %s", input, got, want)
		}
	}
}

func TestBinaryRoundTripAcrossBatches(t *testing.T) {
	var out bytes.Buffer
	w, err := NewWriter(&out, options(t, "format=binary", twoTexts, false), []types.Type{text, text}, time.UTC)
	var want []string
	for i := 0; i < 40 && err == nil; i++ {
		long := strings.Repeat(string(rune('0'+i)), i*4000)
		want = append(want, fmt.Sprintf("%dNULL<%s>", i+1, long))
		err = w.Row([]types.Value{types.Null, types.NewString(long)})
	}
	if err != nil || w.Finish() != nil {
		t.Fatal("writing failed:", err)
	}
	if got := readTexts(t, out.String()); strings.Join(got, " ") != strings.Join(want, " ") {
		t.Errorf("%d rows came back, and not as the %d were written", len(got), len(want))
	}
}
