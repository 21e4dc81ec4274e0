package copyformat

import (
	"bytes"
	"slices"
	"strings"
	"testing"
	"time"

	"ankerdb/catalog"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

var fuzzedFormats = []string{
	"", "delimiter=| null=nil header", "format=csv", "format=csv header=match force_null:a",
	`format=csv quote=' escape=\ null=N force_not_null:a`, "format=binary",
}

// fuzzedTables has a row for each table. The types are those for which the reader has a path of its own, and some without.
var fuzzedTables = []struct {
	types []types.Type
	row   []string
}{
	{[]types.Type{text}, []string{`\.`}},
	{[]types.Type{text, text}, []string{"x\t\\\r\n", `é,"'|`}},
	{
		[]types.Type{types.Of(types.Int2), types.Of(types.Int8), {ID: types.Numeric, Modified: true, Size: 8, Scale: 2}, types.Of(types.Date)},
		[]string{"-32768", "9223372036854775807", "-123.45", "2024-02-29"},
	},
	{
		[]types.Type{{ID: types.Char, Modified: true, Size: 3}, {ID: types.Varchar, Modified: true, Size: 3}, types.Of(types.Bool), types.Of(types.Int4)},
		[]string{"é", "abc", "t", "7"},
	},
	{
		[]types.Type{types.Of(types.Float8), types.Of(types.Timestamp), types.Of(types.Bytea), types.Of(types.JSONB), types.ArrayOf(text)},
		[]string{"1e-3", "2001-02-03 04:05:06.7", `\x00ff`, `{"a": [1]}`, `{a,"b c"}`},
	},
}

func columnsOf(list []types.Type) (columns []catalog.Column) {
	for i, t := range list {
		columns = append(columns, catalog.Column{Name: string(rune('a' + i)), Type: t})
	}
	return columns
}

func encodeRows(t testing.TB, words string, list []types.Type, rows [][]types.Value) []byte {
	var out bytes.Buffer
	words = strings.NewReplacer("=match", "", "force_null:a", "", "force_not_null:a", "").Replace(words)
	w, err := NewWriter(&out, options(t, words, columnsOf(list), false), list, time.UTC)
	for i := 0; err == nil && i < len(rows); i++ {
		err = w.Row(rows[i])
	}
	if err != nil || w.Finish() != nil {
		t.Fatalf("cannot write the rows: %v", err)
	}
	return out.Bytes()
}

func decodeRows(t *testing.T, words string, list []types.Type, input []byte) (rows [][]types.Value, shown string, err error) {
	var out strings.Builder
	columns := columnsOf(list)
	o := options(t, words, columns, true)
	consume := func(b *Batch) error {
		for i := range b.Rows {
			row := make([]types.Value, len(list))
			for j, typ := range list {
				row[j] = b.Columns[j].Value(typ, i)
				row[j].Bytes = strings.Clone(row[j].Bytes)
				out.WriteString(show(typ, row[j]))
			}
			rows = append(rows, row)
		}
		return nil
	}
	if o.Binary() {
		err = Read(bytes.NewReader(input), o, "t", columns, time.UTC, 1, consume)
	} else {
		// Read's own blocks would take far longer to allocate than to parse.
		small := cutter{r: bytes.NewReader(input), o: o, blockSize: 1024, maxLineSize: maxLineSize}
		err = (&pipeline{cutter: small, table: "t", columns: columns, zone: time.UTC, workers: 1, consume: consume}).run()
	}
	return rows, out.String(), err
}

// FuzzCopy requires that the outcome is the same wherever blocks are cut, and that accepted rows survive every format.
func FuzzCopy(f *testing.F) {
	for i, table := range fuzzedTables {
		var row []types.Value
		for j, typ := range table.types {
			v, err := types.Parse(typ, table.row[j], time.UTC)
			if err != nil {
				f.Fatal(err)
			}
			row = append(row, v)
		}
		rows := [][]types.Value{row, slices.Repeat([]types.Value{types.Null}, len(row)), row}
		for j, words := range fuzzedFormats {
			f.Add(uint8(j), uint8(i), uint8(i+j), encodeRows(f, words, table.types, rows))
		}
	}
	f.Add(uint8(0), uint8(1), uint8(2), []byte("\\101\\x42\t\\N\r\n\\.\r\nignored"))
	f.Fuzz(func(t *testing.T, format, table, blockSize uint8, input []byte) {
		const belowLineLimit = 4000
		input = input[:min(len(input), belowLineLimit)]
		words, list := fuzzedFormats[int(format)%len(fuzzedFormats)], fuzzedTables[int(table)%len(fuzzedTables)].types
		rows, want, err := decodeRows(t, words, list, input)
		if err != nil && sqlstate.From(err).Code == sqlstate.InternalError {
			t.Fatal(err)
		}
		columns := columnsOf(list)
		if o := options(t, words, columns, true); !o.Binary() {
			whole := transcript(bytes.NewReader(input), o, columns, belowLineLimit, 1)
			if cut := transcript(bytes.NewReader(input), o, columns, 1+int(blockSize), 2); cut != whole {
				t.Fatalf("%q:\n  cut %q\nwhole %q", words, cut, whole)
			}
		}
		for _, other := range []string{"", "format=csv", "format=binary"} {
			if _, got, err := decodeRows(t, other, list, encodeRows(t, other, list, rows)); err != nil || got != want {
				t.Fatalf("through %q:\n got %q, %v\nwant %q", other, got, err, want)
			}
		}
	})
}
