package copyformat

import (
	"math/rand/v2"
	"strings"
	"testing"

	"ankerdb/catalog"
	"ankerdb/types"
)

func TestColumnwiseAgreesWithLineByLine(t *testing.T) {
	columns := []catalog.Column{
		{Name: "i", Type: types.Of(types.Int2)},
		{Name: "n", Type: types.Type{ID: types.Numeric, Modified: true, Size: 6, Scale: 2}},
		{Name: "d", Type: types.Of(types.Date)},
		{Name: "s", Type: types.Type{ID: types.Varchar, Modified: true, Size: 90}},
	}
	usual := [][]string{
		{"1", "32767", "0", "-5", "007"},
		{"1.50", "9999.99", "0.04", "7", "-1.25", "1.5"},
		{"1996-03-13", "2024-02-29"},
		{"a", "plain text", "é", strings.Repeat("long ", 16)},
	}
	odd := []string{"", `\N`, `"`, `""`, `"7"`, `"a,b"`, `"a""b"`, `a"b"`, `\`, `\\`, `\t`, `\.`, "\r", "\n", "\"x\ny\"", ",", "\t", "32768", "10000.00", "1.5x", ".50", "1:", "2023-02-29", "7"}
	r := rand.New(rand.NewPCG(2, 3))
	for range 3000 {
		words := []string{"", "format=csv", "format=csv null=7 header", "format=csv quote=7", "format=csv force_null:s force_not_null:i"}[r.IntN(5)]
		o := options(t, words, columns, true)
		ending, rarity := []string{"\n", "\r\n"}[r.IntN(2)], 4<<r.IntN(10)
		var input strings.Builder
		for range r.IntN(2 << r.IntN(10)) {
			var fields []string
			for _, choices := range usual {
				if r.IntN(rarity) == 0 {
					choices = odd
				}
				fields = append(fields, choices[r.IntN(len(choices))])
			}
			input.WriteString(strings.Join(fields, string(o.delimiter)) + ending)
		}
		got := transcript(strings.NewReader(input.String()), o, columns, blockSize, 1)
		o.lineByLine = true
		if want := transcript(strings.NewReader(input.String()), o, columns, blockSize, 1); got != want {
			t.Fatalf("%s on %.300q:\n got %.300s\nwant %.300s", words, input.String(), got, want)
		}
	}
}
