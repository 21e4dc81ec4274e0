package copyformat

import (
	"bytes"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"
	"time"

	"ankerdb/catalog"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

func randomText(r *rand.Rand, pieces []string, longest int) string {
	var b strings.Builder
	for range r.IntN(longest + 1) {
		b.WriteString(pieces[r.IntN(len(pieces))])
	}
	return b.String()
}

func write(t *testing.T, words string, columns []catalog.Column, rows [][]types.Value) *bytes.Buffer {
	t.Helper()
	var out bytes.Buffer
	var columnTypes []types.Type
	for _, c := range columns {
		columnTypes = append(columnTypes, c.Type)
	}
	w, err := NewWriter(&out, options(t, words, columns, false), columnTypes, time.UTC)
	for i := 0; err == nil && i < len(rows); i++ {
		err = w.Row(rows[i])
	}
	if err != nil {
		t.Fatal(err)
	}
	return &out
}

func TestWrite(t *testing.T) {
	rows := [][]types.Value{{types.NewString(""), types.Null}, {types.NewString("x\t\\\n"), types.NewString(`y,"`)}}
	for words, want := range map[string]string{
		"":                                "\t\\N\nx\\t\\\\\\n\ty,\"\n",
		"delimiter=, null=- header":       "a,b\n,-\nx\\t\\\\\\n,y\\,\"\n",
		"format=csv":                      "\"\",\n\"x\t\\\n\",\"y,\"\"\"\n",
		`format=csv escape=\ null=-`:      ",-\n\"x\t\\\\\n\",\"y,\\\"\"\n",
		"format=csv null=- force_quote:*": "\"\",-\n\"x\t\\\n\",\"y,\"\"\"\n",
	} {
		if got := write(t, words, twoTexts, rows).String(); got != want {
			t.Errorf("%s:\n got %q\nwant %q", words, got, want)
		}
	}
}

func TestWhatIsWrittenIsReadBack(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	pieces := []string{"a", "N", ".", "é", " ", "\\", "\t", "\n", "\r", "\b", ",", "|", `"`, "'", "7"}
	lineNumbers := regexp.MustCompile(`(^|> |NULL )\d+`)
	for _, words := range []string{"", "delimiter=| header", "format=csv", "format=csv header null=N", `format=csv quote=' escape=\`} {
		for _, columns := range [][]catalog.Column{twoTexts, twoTexts[:1]} {
			var rows [][]types.Value
			var want []string
			for range 1000 {
				var row []types.Value
				var shown string
				for range columns {
					v := types.NewString(randomText(r, pieces, 4))
					if r.IntN(8) == 0 {
						v = types.Null
					}
					row, shown = append(row, v), shown+show(text, v)
				}
				rows, want = append(rows, row), append(want, shown)
			}
			got := transcript(write(t, words, columns, rows), options(t, words, columns, true), columns, 1+r.IntN(200), 3)
			if lineNumbers.ReplaceAllString(got, "$1") != strings.Join(want, " ") {
				t.Errorf("%q with %d columns does not survive a round trip", words, len(columns))
			}
		}
	}
}

func TestBlockBoundariesChangeNothing(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	pieces := []string{"a", "a", ".", "\\", "\n", "\n", "\r", "\r\n", `"`, "é"}
	columns := twoTexts[:1]
	for _, words := range []string{"", "header", "format=csv", `format=csv escape=\`} {
		o := options(t, words, columns, true)
		for range 2000 {
			input := randomText(r, pieces, 12)
			whole := transcript(strings.NewReader(input), o, columns, 1024, 1)
			if cut := transcript(strings.NewReader(input), o, columns, 1+r.IntN(5), 2); cut != whole {
				t.Fatalf("%q with %q:\n  cut %q\nwhole %q", input, words, cut, whole)
			}
		}
	}
}

func TestShortcutsAgreeWithInputFunctions(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	pieces := []string{"0", "1", "5", "9", "3276", "7", "8", "999999999", "214748364", "-", ".", " ", "é"}
	for _, typ := range []types.Type{
		types.Of(types.Int2), types.Of(types.Int4), types.Of(types.Int8), types.Of(types.Char), types.Of(types.Varchar),
		{ID: types.Numeric, Modified: true, Size: 5, Scale: 2},
		{ID: types.Numeric, Modified: true, Size: 18},
		{ID: types.Numeric, Modified: true, Size: 18, Scale: 18},
		{ID: types.Varchar, Modified: true, Size: 3},
		{ID: types.Char, Modified: true, Size: 3},
		{ID: types.Char, Modified: true, Size: 70},
	} {
		for range 3000 {
			b, input := newBlock(&Options{}, []catalog.Column{{Type: typ}}, time.UTC), randomText(r, pieces, 5)
			want, wantErr := types.Parse(typ, input, time.UTC)
			err := b.convert(0, input)
			if wantErr != nil && !sqlstate.Is(err, sqlstate.From(wantErr).Code) || wantErr == nil && (err != nil || b.batch.Columns[0].Value(typ, 0) != want) {
				t.Fatalf("%q as %s: got %+v, %v; want %+v, %v", input, typ, b.batch.Columns[0], err, want, wantErr)
			}
		}
	}
}
