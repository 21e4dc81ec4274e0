package copyformat

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"ankerdb/catalog"
	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

var (
	text     = types.Of(types.Text)
	twoTexts = []catalog.Column{{Name: "a", Type: text}, {Name: "b", Type: text}}
)

// parseOptions reads words such as "format=csv header force_null:a".
func parseOptions(words string, columns []catalog.Column, from bool) (*Options, error) {
	var list []ast.CopyOption
	for _, word := range strings.Fields(words) {
		var option ast.CopyOption
		if name, column, ok := strings.Cut(word, ":"); ok && column == "*" {
			option = ast.CopyOption{Name: name, Star: true}
		} else if ok {
			option = ast.CopyOption{Name: name, Columns: []string{column}}
		} else {
			option.Name, option.Value, option.HasValue = strings.Cut(word, "=")
		}
		list = append(list, option)
	}
	var names []string
	for _, c := range columns {
		names = append(names, c.Name)
	}
	return NewOptions(list, names, from)
}

func options(t testing.TB, words string, columns []catalog.Column, from bool) *Options {
	t.Helper()
	o, err := parseOptions(words, columns, from)
	if err != nil {
		t.Fatal(err)
	}
	return o
}

func show(t types.Type, v types.Value) string {
	if v.Null {
		return "NULL"
	}
	return "<" + string(types.AppendText(nil, t, v, time.UTC)) + ">"
}

// transcript describes each row that is read, after its line number, and then the error if there is one.
func transcript(r io.Reader, o *Options, columns []catalog.Column, blockSize, workers int) string {
	var out []string
	p := pipeline{
		cutter: cutter{r: r, o: o, blockSize: blockSize, maxLineSize: 4096},
		table:  "t", columns: columns, zone: time.UTC, workers: workers,
		consume: func(b *Batch) error {
			for row := range b.Rows {
				line := fmt.Sprint(b.Line(row))
				for i, c := range columns {
					line += show(c.Type, b.Columns[i].Value(c.Type, row))
				}
				out = append(out, line)
			}
			return nil
		},
	}
	if err := p.run(); err != nil {
		e := sqlstate.From(err)
		out = append(out, fmt.Sprintf("%s %s (%s)", e.Code, e.Message, e.Where))
	}
	return strings.Join(out, " ")
}

func TestRead(t *testing.T) {
	for _, c := range []struct{ options, input, want string }{
		{"", "", ""},
		{"", "x\ty\n\\N\t\nlast\trow", "1<x><y> 2NULL<> 3<last><row>"},
		{"", `\101\x42\xg\q\\N` + "\t" + `\b\f\n\r\t\v` + "\n", "1<ABxgq\\N><\b\f\n\r\t\v>"},
		{"", "x\\\ny\\\t\tz\n", "1<x\ny\t><z>"},
		{"", "x\ty\r\nz\tw\r\n", "1<x><y> 2<z><w>"},
		{"", "x\ty\rz\tw\r", "1<x><y> 2<z><w>"},
		{"", "x\ty\n\\.\nignored\xff\n", "1<x><y>"},
		{"", "x\ty\\.\nignored\n", "1<x><y>"},
		{"delimiter=| null=nil header", "h\nnil|\\nil\n", "2NULL<\nil>"},
		{"", "x\ty\n\\.z\n", "1<x><y> 22P04 end-of-copy marker corrupt (COPY t, line 2)"},
		{"", "x\ty\nz\tw\r\n", "1<x><y> 22P04 literal carriage return found in data (COPY t, line 2)"},
		{"", "x\ty\r\nz\tw\n", "1<x><y> 22P04 literal newline found in data (COPY t, line 2)"},
		{"", "x\ty\n\\N\n", `1<x><y> 22P04 missing data for column "b" (COPY t, line 2: "\N")`},
		{"delimiter=|", "x|y|\n", `22P04 extra data after last expected column (COPY t, line 1: "x|y|")`},
		{"", "x\ty\n\xff\ty\n", `1<x><y> 22021 invalid byte sequence for encoding "UTF8": 0xff (COPY t, line 2)`},
		{"delimiter=|", "\\0|y\n", `22021 invalid byte sequence for encoding "UTF8": 0x00 (COPY t, line 1: "\0|y")`},
		{"", "x\ty\n" + strings.Repeat("z", 5000), "1<x><y> 54000 COPY line is too long (COPY t, line 2)"},

		{"format=csv", ",\"\"\n\"x\"\"y\",a\"b,\"c\n", `1NULL<> 2<x"y><ab,c>`},
		{"format=csv", "x,y\n\"1\n2\",z\nv,w\n", "1<x><y> 3<1\n2><z> 4<v><w>"},
		{"format=csv", "x,y\r\n\"1\r\n2\",z\r\n", "1<x><y> 3<1\r\n2><z>"},
		{"format=csv", "\\.,y\\.\n\\.\nignored\n", `1<\.><y\.>`},
		{`format=csv quote=' escape=\`, `'x\'\\\y',\z` + "\n" + `'','\''` + "\n", `1<x'\\y><\z> 2<><'>`},
		{"format=csv force_not_null:a force_null:b", ",\"\"\n", "1<>NULL"},
		{"format=csv header=match", "a,\"b\"\nx,y\n", "2<x><y>"},
		{"format=csv header=match", "a,c\n", `22P04 column name mismatch in header line field 2: got "c", expected "b" (COPY t, line 1: "a,c")`},
		{"format=csv header=match", "a\n", `22P04 wrong number of fields in header line: got 1, expected 2 (COPY t, line 1: "a")`},
		{"format=csv", "x,\"y", `22P04 unterminated CSV quoted field (COPY t, line 1: "x,"y")`},
		{"format=csv", "x,y\nz\r,w\n", "1<x><y> 22P04 unquoted carriage return found in data (COPY t, line 2)"},
	} {
		o := options(t, c.options, twoTexts, true)
		for _, blockSize := range []int{1, 2, 3, 7, 1024} {
			for _, workers := range []int{1, 3} {
				if got := transcript(iotest.HalfReader(strings.NewReader(c.input)), o, twoTexts, blockSize, workers); got != c.want {
					t.Errorf("%q with %q, blocks of %d:\n got %q\nwant %q", c.input, c.options, blockSize, got, c.want)
				}
			}
		}
	}
}

func TestBadValueIsNamedByLineAndColumn(t *testing.T) {
	columns := []catalog.Column{{Name: "a", Type: text}, {Name: "n", Type: types.Of(types.Int4)}}
	got := transcript(strings.NewReader("x\t1\n\\N\tone\n"), options(t, "", columns, true), columns, 64, 2)
	want := `1<x><1> 22P02 invalid input syntax for type integer: "one" (COPY t, line 2, column n: "one")`
	if got != want {
		t.Errorf("got %s", got)
	}
}

func TestFailuresOfReaderAndConsumerAreReturned(t *testing.T) {
	failure, o := errors.New("stop"), options(t, "", twoTexts, true)
	rows := strings.Repeat("x\ty\n", blockSize)
	for name, data := range map[string]string{"among rows": rows, "after the end marker": "\\.\n" + rows} {
		input := io.MultiReader(strings.NewReader(data), iotest.ErrReader(failure))
		if err := Read(input, o, "t", twoTexts, time.UTC, 2, func(*Batch) error { return nil }); !errors.Is(err, failure) {
			t.Errorf("reader failing %s: %v", name, err)
		}
	}
	calls := 0
	err := Read(strings.NewReader(rows), o, "t", twoTexts, time.UTC, 2, func(*Batch) error { calls++; return failure })
	if !errors.Is(err, failure) || calls != 1 {
		t.Errorf("failing consumer: %v after %d calls", err, calls)
	}
}

func TestRowsCostNoAllocation(t *testing.T) {
	columns := []catalog.Column{
		{Name: "n", Type: types.Of(types.Int8)},
		{Name: "price", Type: types.Type{ID: types.Numeric, Modified: true, Size: 15, Scale: 2}},
		{Name: "day", Type: types.Of(types.Date)},
		{Name: "mode", Type: types.Type{ID: types.Char, Modified: true, Size: 10}},
		{Name: "note", Type: text},
	}
	const rows = 20_000
	input, o := strings.Repeat("1\t2.50\t1996-03-13\tAIR\tone\\ttwo\n", rows), options(t, "", columns, true)
	allocations := testing.AllocsPerRun(1, func() {
		if err := Read(strings.NewReader(input), o, "t", columns, time.UTC, 1, func(*Batch) error { return nil }); err != nil {
			t.Error(err)
		}
	})
	if allocations > rows/50 {
		t.Errorf("%v allocations for %d rows", allocations, rows)
	}
}

func TestBadOptions(t *testing.T) {
	for words, want := range map[string]sqlstate.Code{
		"format=binary null=x":     "42601",
		"format=xml":               "22023",
		"nosuch":                   "42601",
		"header header":            "42601",
		"header=maybe":             "42601",
		"delimiter":                "42601",
		"delimiter=||":             "0A000",
		"delimiter=a":              "22023",
		"delimiter=N":              "0A000",
		"quote='":                  "0A000",
		"encoding=latin1":          "0A000",
		"format=csv quote=,":       "22023",
		"format=csv force_quote:*": "0A000",
		"format=csv force_null:c":  "42P10",
	} {
		if _, err := parseOptions(words, twoTexts, true); !sqlstate.Is(err, want) {
			t.Errorf("%s: %v, want %s", words, err, want)
		}
	}
}
