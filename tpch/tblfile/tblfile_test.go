package tblfile

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"ankerdb/tpch/schema"
)

var table = schema.Table{Name: "t", Columns: []schema.Column{
	{Name: "id", Type: schema.Integer},
	{Name: "price", Type: schema.Decimal},
	{Name: "day", Type: schema.Date},
	{Name: "note", Type: schema.Varchar, Length: 4},
}}

const (
	line = "1|-2.50|1996-02-29|note|"
	row  = "1\t-2.50\t1996-02-29\tnote\n"
)

type files map[string]string

func read(t *testing.T, contents files) (string, error) {
	t.Helper()
	dir := t.TempDir()
	for name, content := range contents {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	found, err := Find(dir, table)
	if err != nil {
		return "", err
	}
	var out strings.Builder
	err = found.Stream(&out, func(float64) {})
	return out.String(), err
}

func TestAcceptedForms(t *testing.T) {
	for name, c := range map[string]struct{ content, want string }{
		"dbgen":                 {line + "\n" + line + "\n", row + row},
		"CRLF":                  {line + "\r\n" + line + "\r\n", row + row},
		"byte order mark":       {"\uFEFF" + line + "\n", row},
		"no final newline":      {line + "\n" + line, row + row},
		"no trailing separator": {strings.TrimSuffix(line, "|") + "\n", row},
		"blank lines":           {"\n" + line + "\n\r\n", row},
		"empty file":            {"", ""},
		"many batches":          {strings.Repeat(line+"\n", 30_000), strings.Repeat(row, 30_000)},
		"empty text":            {"1|2|1996-01-01||\n", "1\t2\t1996-01-01\t\n"},
		"length in characters":  {"1|2|1996-01-01|äöüß|\n", "1\t2\t1996-01-01\täöüß\n"},
		"COPY's escapes":        {"1|2|1996-01-01|\\N\t\r|\n", "1\t2\t1996-01-01\t\\\\N\\t\\r\n"},
	} {
		if got, err := read(t, files{"t.tbl": c.content}); err != nil || got != c.want {
			t.Errorf("%s: got %.80q, %v; want %.80q", name, got, err, c.want)
		}
	}
}

func TestChunksAreReadInNumericOrder(t *testing.T) {
	chunks, want := files{"t.tbl.u1": "an update set, not a chunk"}, ""
	for i := 1; i <= 11; i++ {
		id := strconv.Itoa(i)
		chunks["t.tbl."+id] = "\uFEFF" + id + line[1:]
		want += id + row[1:]
	}
	if got, err := read(t, chunks); err != nil || got != want {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

func TestErrorsNameFileAndLine(t *testing.T) {
	second := func(bad string) files { return files{"t.tbl": line + "\n" + bad + "\n" + line} }
	for _, c := range []struct {
		files files
		want  string
	}{
		{files{}, "t.tbl is missing"},
		{files{"t.tbl.1": line, "t.tbl.3": line}, "t.tbl.2 is missing"},
		{files{"t.tbl.2": line}, "t.tbl.1 is missing"},
		{files{"t.tbl": line, "t.tbl.1": line}, "keep the whole file or the chunks"},
		{files{"t.tbl.1": line, "t.tbl.2": "\n\nx"}, "t.tbl.2, line 3: expected 4 fields, found 1"},
		{second("1|2|1996-01-01|"), "t.tbl, line 2: expected 4 fields, found 3"},
		{second(line + "more|"), "t.tbl, line 2: expected 4 fields, found 5"},
		{second("x|2|1996-01-01|a|"), `line 2: column id: "x" is not a valid integer`},
		{second("2147483648|2|1996-01-01|a|"), "line 2: column id"},
		{second("1||1996-01-01|a|"), "line 2: column price"},
		{second("1|2.505|1996-01-01|a|"), "line 2: column price"},
		{second("1|12345678901234|1996-01-01|a|"), "line 2: column price"},
		{second("1|2|1995-02-29|a|"), "line 2: column day"},
		{second("1|2|1996-01-01|notes|"), `line 2: column note: "notes" is not a valid varchar(4)`},
		{second("1|2|1996-01-01|\xff|"), "line 2: column note"},
		{second("1|2|1996-01-01|\x00|"), "line 2: column note"},
		{second(strings.Repeat("x", bufferSize+1)), "line 2: longer than"},
	} {
		if _, err := read(t, c.files); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}
