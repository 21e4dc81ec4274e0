package main

import (
	"bytes"
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/parquet-go/parquet-go"
)

const everyType = `DROP TABLE IF EXISTS source; CREATE TABLE source (z boolean, s smallint, i integer, b bigint, r real, d double precision,
	n numeric(9,2), m numeric(18,4), w numeric(38,10), t text, y bytea, u uuid, j jsonb, day date, clock time, at timestamp, instant timestamptz,
	span interval, list integer[], words text[], prices numeric(5,2)[]);
INSERT INTO source VALUES
	(true, -32768, -2147483648, -9223372036854775808, 3.4e38, 5e-324, -0.05, 99999999999999.9999, -9999999999999999999999999999.9999999999,
		E' "a",\t\\N\r\nb ', '\x00ff', 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', '{"a": [1, null]}', '0044-03-15 BC', '24:00', '0001-01-01 00:00:00.000001 BC',
		'1969-12-31 23:59:59.5+00', '14 months 3 days 00:00:01.5', '{1,NULL,3}', '{"a\"b","","NULL",NULL}', '{1.50,-0.01}'),
	(false, 0, 0, 0, 'NaN', '-Infinity', 0, 0, 0, '', '', NULL, '"x"', 'infinity', '00:00:00.000001', '-infinity', '12345-06-07 08:09:10+00', '0', '{}', '{\\N}', NULL);
INSERT INTO source DEFAULT VALUES;
INSERT INTO source (d, t) VALUES ('-0', '\N'), (0.1, '\.'), (1.7976931348623157e308, U&'e\0301')`

func (d desk) expectSuccess(t *testing.T, command string, args ...string) string {
	t.Helper()
	status, output := d.run(t, command, args...)
	if status != 0 {
		t.Fatalf("ankerd %s %q: %s", command, args, output)
	}
	return output
}

func TestExportAndImportAgain(t *testing.T) {
	d := newDesk(t)
	d.rows(t, everyType)
	for _, name := range []string{"t.parquet", "t.csv", "t.tsv.gz", "T.CSV.ZST"} {
		path := filepath.Join(d.dir, name)
		if output := d.expectSuccess(t, "export", "--table", "source", path); output != "Exported 6 rows to "+path+".\n" {
			t.Errorf("%s: %s", name, output)
		}
		if d.rows(t, "DROP TABLE IF EXISTS t"); name != "t.parquet" {
			d.rows(t, "CREATE TABLE t (LIKE source)")
		}
		d.expectSuccess(t, "import", "--verbatim", "--table", "t", path)
		if got, want := d.table(t, "t"), d.table(t, "source"); got != want {
			t.Errorf("%s: got\n%s\nwant\n%s", name, got, want)
		}
	}
}

func TestExportChoosesParquetTypes(t *testing.T) {
	d := newDesk(t)
	path := filepath.Join(d.dir, "t.parquet")
	d.rows(t, "CREATE TYPE mood AS ENUM ('calm')")
	for query, want := range map[string]string{
		"SELECT 1 AS b, 2 AS \"B\", 3 AS b, 4 WHERE false":               "b integer, b_2 integer, b_3 integer, column integer\n",
		"SELECT v FROM (VALUES (10000.5), (-0.00012), (0)) AS x (v)":     "v numeric(10,5)\n10000.50000\n-0.00012\n0.00000",
		"SELECT v FROM (VALUES (1e40), (-0.10), ('NaN')) AS x (v)":       "v text\n1" + strings.Repeat("0", 40) + "\n-0.10\nNaN",
		"SELECT interval '-1 month 2 days 1.000003 seconds' AS v":        "v text\n-1 months 2 days 1 seconds 3 microseconds",
		"SELECT 'calm'::mood AS v, ROW(1, 'a') AS w, 'x'::char(2) AS c":  "v text, w text, c text\ncalm|(1,a)|x ",
		"SELECT ARRAY[date '2024-01-02'] AS v, ARRAY['NaN'::real] AS w;": "v date[], w real[]\n{2024-01-02}|{NaN}",
	} {
		d.rows(t, "DROP TABLE IF EXISTS t")
		output := d.expectSuccess(t, "export", "--query", query, path)
		d.expectSuccess(t, "import", "--table", "t", path)
		if got := d.table(t, "t"); got != want || strings.Contains(output, "as strings") != strings.HasPrefix(want, "v text") {
			t.Errorf("%s: got\n%s\nafter %s", query, got, output)
		}
	}
}

func TestExportLeavesNoHalfFile(t *testing.T) {
	d := newDesk(t)
	d.rows(t, "CREATE TABLE t AS SELECT 1 AS n")
	path := d.write(t, "t.parquet", "old")
	for query, want := range map[string]string{
		"SELECT 1 / (50000 - n) FROM generate_series(1, 60000) AS n": "division by zero",
		"SELECT ARRAY[[n]] FROM generate_series(1, 60000) AS n":      "row 1, column \"array\": a Parquet list has one dimension",
		"SELECT timestamp '294276-01-01'":                            "later than Parquet can hold",
		"DELETE FROM t RETURNING n":                                  "read-only",
		"COMMIT; DROP TABLE t":                                       "multiple commands",
		"DROP TABLE t":                                               "returns no columns",
	} {
		if status, output := d.run(t, "export", "--query", query, path); status != 1 || !strings.Contains(output, want) {
			t.Errorf("%s: status %d, %s", query, status, output)
		}
	}
	if left := succeed(os.ReadDir(d.dir)); len(left) != 1 || string(succeed(os.ReadFile(path))) != "old" || d.rows(t, "TABLE t") != "1" {
		t.Errorf("the failures left %v", left)
	}
	link := filepath.Join(d.dir, "link.csv")
	succeed(0, os.Symlink(path, link))
	d.expectSuccess(t, "export", "--table", "t", link)
	if got := string(succeed(os.ReadFile(path))); got != "n\n1\n" || succeed(os.Stat(path)).Mode() != 0o600 {
		t.Errorf("the file behind the link holds %q, or is no longer private", got)
	}
}

// interruptingWriter ends a context at the first output that holds a text.
type interruptingWriter struct {
	at     string
	cancel func()
}

func (w interruptingWriter) Write(p []byte) (int, error) {
	if bytes.Contains(p, []byte(w.at)) {
		w.cancel()
	}
	return len(p), nil
}

func TestInterruptedImportLeavesNothing(t *testing.T) {
	d := newDesk(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var stderr strings.Builder
	status := run(ctx, []string{"import", "--dsn", d.dsn, "--table", "t", d.write(t, "t.csv", ordersCSV)}, interruptingWriter{"New table", cancel}, &stderr)
	if status != 1 || !strings.Contains(stderr.String(), "nothing was imported: interrupted") || d.table(t, "t") != "" {
		t.Errorf("status %d, %s", status, &stderr)
	}
}

func TestExportCommandLine(t *testing.T) {
	d := newDesk(t)
	for flags, want := range map[string]string{
		"--table t": "name one file", "t.csv": "either a table", "--table t --query q t.csv": "either a table", "--table t t.xlsx": "pass --format",
		"--table t t.csv.xz": ".gz or .zst only", "--table t t.parquet.gz": "compressed within", "--table t --format xml -": "want one of",
	} {
		if status, output := d.run(t, "export", strings.Fields(flags)...); status != 2 || !strings.Contains(output, want) {
			t.Errorf("%s: status %d, %s", flags, status, output)
		}
	}
	if got := d.expectSuccess(t, "export", "--query", `SELECT true AS "a,b", '' AS c, NULL AS d, 'x"y' AS e`, "-"); got != "\"a,b\",c,d,e\ntrue,\"\",,\"x\"\"y\"\n" {
		t.Errorf("got %q", got)
	}
}

func parquetOf[T any](rows ...T) string {
	var file bytes.Buffer
	succeed(0, parquet.Write(&file, rows))
	return file.String()
}

func TestImportParquet(t *testing.T) {
	type point struct {
		X    int32
		Tags []string `parquet:"tags,list"`
	}
	type nested struct {
		Bare   []int32
		Points []point `parquet:"points,list"`
		Map    map[int32]*point
	}
	type narrow struct {
		N int32
		S []byte
	}
	type wide struct {
		N uint64
		S []byte
	}
	type nanos struct {
		At int64 `parquet:"at,timestamp(nanosecond)"`
	}
	type word struct{ N string }
	sound := parquetOf(narrow{7, []byte("é")}, narrow{70000, []byte{}})
	const soundTable = "n integer, s bytea\n7|\\xc3a9\n70000|\\x"
	newDesk(t).check(t, []importCase{
		{name: "nested", file: parquetOf(nested{[]int32{1, 2}, []point{{1, []string{"a\n", "b"}}, {2, nil}}, map[int32]*point{5: {X: 3}, 6: nil}}, nested{}),
			want: "bare integer[], points jsonb, map jsonb\n" +
				`{1,2}|[{"X": 1, "tags": ["a\n", "b"]}, {"X": 2, "tags": []}]|{"5": {"X": 3, "tags": []}, "6": null}` + "\n{}|[]|{}"},
		{name: "nanoseconds", file: parquetOf(nanos{-1400}), want: "at timestamptz\n1969-12-31 23:59:59.999999+00", says: "rounded to microseconds"},
		{name: "compressed", file: pack(gzip.NewWriter, sound), want: soundTable},
		{name: "in a zip", file: zipOf("a.parquet", sound), want: soundTable},
		{name: "wider in another file", flags: "--type s=text", file: sound, more: []string{parquetOf(wide{1<<64 - 1, []byte("x")})},
			want: "n numeric, s text\n7|é\n70000|\n18446744073709551615|x"},
		{name: "other type in another file", file: sound, more: []string{parquetOf(word{"x"})}, says: "it is text here and integer in an earlier file"},
		{name: "with CSV", file: sound, more: []string{"n\n8\n"}, want: soundTable + "\n8|∅"},
		{name: "bad row", setup: "CREATE TABLE t (s text, n smallint)", file: sound, says: "row 2, column n"},
		{name: "no guess at strings", setup: "CREATE TABLE t (n date)", file: parquetOf(word{"01/02/2024"}), says: "--date-order"},
		{name: "cut off", file: sound[:len(sound)-20], says: "not a sound Parquet file"},
		{name: "damaged page", file: sound[:4] + strings.Repeat("\x00", 30) + sound[34:], says: "not a sound Parquet file"},
	})
}
