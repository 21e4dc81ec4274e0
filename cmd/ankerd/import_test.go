package main

import (
	"archive/zip"
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
	"github.com/ulikunitz/xz"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// desk is a server and a directory for the files that go in and out of its table t.
type desk struct {
	dsn, dir string
	conn     *pgconn.PgConn
}

func newDesk(t *testing.T) desk {
	address, _ := serveWith(t, "--in-memory")
	d := desk{dsn: "postgres://postgres@" + address + "/postgres?sslmode=disable&timezone=UTC", dir: t.TempDir()}
	d.conn = succeed(pgconn.Connect(t.Context(), d.dsn))
	t.Cleanup(func() { _ = d.conn.Close(context.Background()) })
	return d
}

// succeed is for the steps that only prepare a test.
func succeed[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func (d desk) write(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(d.dir, name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func (d desk) run(t *testing.T, command string, args ...string) (status int, output string) {
	var out strings.Builder
	status = run(t.Context(), append([]string{command, "--dsn", d.dsn}, args...), &out, &out)
	return status, out.String()
}

// rows returns the last result with | between fields, ∅ for NULL and a line for each row.
func (d desk) rows(t *testing.T, sql string) string {
	t.Helper()
	results, err := d.conn.Exec(t.Context(), sql).ReadAll()
	if err != nil {
		t.Fatalf("%s: %v", sql, err)
	}
	var lines []string
	for _, row := range results[len(results)-1].Rows {
		fields := make([]string, len(row))
		for i, field := range row {
			if fields[i] = string(field); field == nil {
				fields[i] = "∅"
			}
		}
		lines = append(lines, strings.Join(fields, "|"))
	}
	return strings.Join(lines, "\n")
}

// table returns a line of columns and then the rows, or nothing if there is no such table.
func (d desk) table(t *testing.T, name string) string {
	t.Helper()
	columns := d.rows(t, "SELECT attname || ' ' || format_type(atttypid, atttypmod) FROM pg_attribute WHERE attrelid = to_regclass('"+name+"') AND attnum > 0 ORDER BY attnum")
	if columns == "" {
		return ""
	}
	columns = strings.NewReplacer("\n", ", ", " without time zone", "", " with time zone", "tz").Replace(columns)
	return columns + "\n" + d.rows(t, "SELECT * FROM "+name)
}

// importCase loads files into the table t. With no table wanted, the import must fail and change nothing.
type importCase struct {
	name, setup, flags string
	// file is the content of the first file, whose name has no extension.
	file       string
	more       []string
	want, says string
}

func (d desk) check(t *testing.T, cases []importCase) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			d.rows(t, "DROP TABLE IF EXISTS t; "+c.setup)
			args := append(strings.Fields(c.flags), "--table", "t")
			for i, content := range append([]string{c.file}, c.more...) {
				args = append(args, d.write(t, fmt.Sprint("file", i+1), content))
			}
			want, wantStatus := c.want, 0
			if want == "" {
				want, wantStatus = d.table(t, "t"), 1
			}
			status, output := d.run(t, "import", args...)
			if status != wantStatus || !strings.Contains(output, c.says) {
				t.Errorf("status %d, want %d with %q in:\n%s", status, wantStatus, c.says, output)
			}
			if got := d.table(t, "t"); got != want {
				t.Errorf("got\n%.2000s\nwant\n%.2000s", got, want)
			}
		})
	}
}

const (
	ordersCSV = `Order ID,Name,Zip,Day,Amount,Paid,Note
1,José Müller,01234,2024-01-15,1234.50,true,"a ""b"", c"
2,Zoë,90210,2024-02-03,-19.99,false,
`
	ordersJSON = `{"Order ID":1,"Name":"José Müller","Zip":"01234","Day":"2024-01-15","Amount":1234.50,"Paid":true,"Note":"a \"b\", c"}
{"Order ID":2,"Name":"Zoë","Zip":"90210","Day":"2024-02-03","Amount":-19.99,"Paid":false,"Note":null}
`
	ordersTable = `order_id bigint, name text, zip text, day date, amount numeric(18,2), paid boolean, note text
1|José Müller|01234|2024-01-15|1234.50|t|a "b", c
2|Zoë|90210|2024-02-03|-19.99|f|∅`
)

func replace(text string, pairs ...string) string { return strings.NewReplacer(pairs...).Replace(text) }

func encode(e encoding.Encoding, text string) string { return succeed(e.NewEncoder().String(text)) }

func pack[W io.WriteCloser](open func(io.Writer) W, text string) string {
	var packed bytes.Buffer
	w := open(&packed)
	succeed(io.WriteString(w, text))
	succeed(0, w.Close())
	return packed.String()
}

// zipOf takes names and contents in turn.
func zipOf(members ...string) string {
	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	for i := 0; i < len(members); i += 2 {
		succeed(io.WriteString(succeed(w.Create(members[i])), members[i+1]))
	}
	succeed(0, w.Close())
	return packed.String()
}

// savedForms are the ways of saving any text.
func savedForms(text string) map[string]string {
	return map[string]string{
		"clean":            text,
		"byte-order mark":  "\ufeff" + text,
		"UTF-16":           encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), text),
		"unmarked UTF-16":  encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), text),
		"UTF-32":           encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), text),
		"Windows-1252":     encode(charmap.Windows1252, text),
		"CRLF":             replace(text, "\n", "\r\n"),
		"CR":               replace(text, "\n", "\r"),
		"no last line end": strings.TrimSpace(text),
		"blank lines":      "\n" + replace(text, "\n", "\n  \n\n"),
		"fence":            "```data\n" + text + "```\n",
		"comments":         "# Exported: 2024-03-01\n# By: shop\n" + text,
		"separate accents": replace(text, "é", "e\u0301"),
		"exponents":        replace(text, "1234.50", "1.23450E+03", "-19.99", "-1999e-2"),
		"day first":        replace(text, "2024-01-15", "15/01/2024", "2024-02-03", "03/02/2024"),
		"month first":      replace(text, "2024-01-15", "1/15/24", "2024-02-03", "2/3/24"),
		"dotted dates":     replace(text, "2024-01-15", "15.01.2024", "2024-02-03", "3.2.2024"),
		"month names":      replace(text, "2024-01-15", "15-Jan-24", "2024-02-03", "February 3rd 2024"),
		"gzip":             pack(gzip.NewWriter, text[:50]) + pack(gzip.NewWriter, text[50:]),
		"zstd":             pack(func(w io.Writer) *zstd.Encoder { return succeed(zstd.NewWriter(w)) }, text),
		"xz":               pack(func(w io.Writer) *xz.Writer { return succeed(xz.NewWriter(w)) }, text),
		"lz4":              pack(lz4.NewWriter, text),
		"zip":              zipOf("data/orders.txt", text, "__MACOSX/._orders.txt", "\x00"),
		"gzip of 1252":     pack(gzip.NewWriter, encode(charmap.Windows1252, text)),
	}
}

func TestImportReadsSavedFormsAlike(t *testing.T) {
	separated := func(by string) string { return replace(ordersCSV, `", c`, `", c`, ",", by) }
	csv, json := savedForms(ordersCSV), savedForms(ordersJSON)
	for name, content := range map[string]string{
		"tabs":               separated("\t"),
		"bars":               separated("|"),
		"spaces":             separated(" , "),
		"sep line":           "sep=;\r\n" + separated(";"),
		"decimal commas":     replace(separated(";"), "1234.50", "1.234,50", "-19.99", "-19,99"),
		"narrow spaces":      replace(separated(";"), "1234.50", "1\u202f234,50 €", "-19.99", "−19,99 €"),
		"accounting":         replace(ordersCSV, "1234.50", `"$1,234.50"`, "-19.99", "($19.99)"),
		"trailing minus":     replace(ordersCSV, "1234.50", "１２３４.５０", "-19.99", "19.99-"),
		"title":              "Orders of the shop\n" + ordersCSV,
		"padded title":       "Orders,,,,,,\n,,,,,,\n" + ordersCSV,
		"title with quotes":  "\"Big\" orders, by day\nAccount:,123\n" + ordersCSV,
		"groups":             "Who,,,What,,,\n" + ordersCSV,
		"empty rows":         ordersCSV + ",,,,,,\n,,,,,,\n\x1a",
		"trailing delimiter": replace(ordersCSV, "\n", ",\n"),
		"only in rows":       replace(ordersCSV, "Note\n", "Note\n", "\n", ",\n"),
		"only in the header": replace(ordersCSV, "Note\n", "Note,\n"),
		"repeated header":    replace(ordersCSV, "\n2,", "\n\ufeffOrder ID,Name,Zip,Day,Amount,Paid,Note\n2,"),
		"upper case":         replace(ordersCSV, "Order ID", " ORDER  ID ", "true", "TRUE", "false", "False"),
		"formula":            replace(ordersCSV, "01234", `="01234"`),
		"all in quotes": `"Order ID","Name","Zip","Day","Amount","Paid","Note"
"1","José Müller","01234","2024-01-15","1234.50","true","a ""b"", c"
"2","Zoë","90210","2024-02-03","-19.99","false",""`,
	} {
		csv[name] = content
	}
	json["array"] = "[\n" + replace(ordersJSON, "}\n{", "},\n{", `,"`, ",\n  \"") + "]\n"
	json["escapes"] = replace(ordersJSON, "é", `\u00e9`, `"Zip"`, `"Z\u0069p"`)
	json["other keys"] = replace(ordersJSON, `"Paid":false,"Note":null`, `"Paid":false,`, `"Order ID":2,"Name":"Zoë"`, `"Name":"Zoë","Order ID":2`)
	var cases []importCase
	for format, forms := range map[string]map[string]string{"CSV": csv, "JSON": json} {
		for name, content := range forms {
			cases = append(cases, importCase{name: format + "/" + name, file: content, want: ordersTable, says: "Imported 2 rows into t."})
		}
	}
	newDesk(t).check(t, cases)
}

func TestImportEncodingsAndContainers(t *testing.T) {
	packed := pack(gzip.NewWriter, "n\n"+strings.Repeat("1\n", 1000))
	newDesk(t).check(t, []importCase{
		{name: "Cyrillic", file: encode(charmap.Windows1251, "n\nMoscow\nМосква\n"), says: "line 3: the text is not in the expected encoding"},
		{name: "Cyrillic named", flags: "--encoding windows-1251", file: encode(charmap.Windows1251, "n\nМосква\n"), want: "n text\nМосква"},
		{name: "Polish", file: encode(charmap.Windows1250, "n\nWrocław\n"), says: "--encoding"},
		{name: "Macintosh", file: encode(charmap.Macintosh, "n\nJosé\n"), says: "--encoding"},
		{name: "DOS", file: encode(charmap.CodePage850, "n\nKöln\n"), says: "--encoding"},
		{name: "Japanese", file: encode(japanese.ShiftJIS, "n\n東京タワー\n"), says: "--encoding"},
		{name: "Western", file: encode(charmap.Windows1252, "n\n“Ação” à l’été – 5 €\n"), want: "n text\n“Ação” à l’été – 5 €", says: "Windows-1252"},
		{name: "late byte", file: "n\n" + strings.Repeat("\n", 300000) + "caf\xe9\n", want: "n text\ncafé"},
		{name: "stray byte", file: "n\r\nZoë\r\ncaf\xe9\r\n", says: "line 3"},
		{name: "wrongly named", flags: "--encoding shift_jis", file: "n\na\n\x81\n", says: "line 3"},
		{name: "bzip2", file: "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\x1f\xc7\x30\x59\x00\x00\x01\xc9\x00\x00\x10\x00\x80\x00\x01\x20\x00\x30\xcc\x0c\x7a\x82\x71\x77\x24\x53\x85\x09\x01\xfc\x73\x05\x90", want: "n bigint\n7"},
		{name: "cut off", file: packed[:len(packed)-6], says: "cut off"},
		{name: "zip of several", file: zipOf("a.csv", "n\n1\n", "README", "Some words, here\n", "b.csv.gz", pack(gzip.NewWriter, "n\n2\n")), want: "n bigint\n1\n2", says: `"README": left out`},
		{name: "workbook", file: zipOf("[Content_Types].xml", "<a/>"), says: "save the sheet as CSV"},
		{name: "error page", file: "<!DOCTYPE html>\n<p>Not found\n", says: "HTML"},
		{name: "empty", says: "the file is empty"},
		{name: "one of two empty", more: []string{"n\n1\n"}, want: "n bigint\n1", says: "file1: the file is empty"},
	})
}

func TestImportFromPipes(t *testing.T) {
	d := newDesk(t)
	pipe := filepath.Join(d.dir, "pipe")
	succeed(0, syscall.Mkfifo(pipe, 0o600))
	written := make(chan error, 1)
	go func() { written <- os.WriteFile(pipe, []byte("n\n1\n"), 0) }()
	stdin := os.Stdin
	os.Stdin = succeed(os.Open(d.write(t, "input", pack(gzip.NewWriter, `{"n":2.5}`))))
	defer func() { _, os.Stdin = os.Stdin.Close(), stdin }()
	if status, output := d.run(t, "import", pipe, "-", "--table", "t"); status != 0 {
		t.Fatal(output)
	}
	if got := d.table(t, "t"); <-written != nil || got != "n numeric(18,1)\n1.0\n2.5" {
		t.Errorf("got %s", got)
	}
}

func TestImportCommandLine(t *testing.T) {
	d := newDesk(t)
	file := d.write(t, "n.csv", "n\n1\n")
	for flags, want := range map[string]string{
		"": "name a table", "--table a.b.c": "want TABLE or SCHEMA.TABLE", "--dsn= --table t": "must not be empty",
		"--encoding klingon": "want an encoding", "--delimiter ab": "want one ASCII character", "--header 0": "number of a line",
		"--date-order ydm": "want one of dmy, mdy, ymd", "--timezone Mars": "want a zone", "--type n": "want COLUMN=TYPE",
	} {
		if status, output := d.run(t, "import", append(strings.Fields(flags), file)...); status != 2 || !strings.Contains(output, want) {
			t.Errorf("%s: status %d, %s", flags, status, output)
		}
	}
	for path, want := range map[string]string{d.dir: "is a directory", file + "x": "no such file"} {
		if status, output := d.run(t, "import", "--table", "t", file, path); status != 1 || !strings.Contains(output, want) {
			t.Errorf("%s: status %d, %s", path, status, output)
		}
	}
	d.rows(t, "CREATE SCHEMA shop")
	for given, name := range map[string]string{`Shop."My ""T"""`: `shop."My ""T"""`, "Order": `"order"`, "a (b); --": `"a (b); --"`} {
		if _, output := d.run(t, "import", "--table", given, file); d.table(t, name) != "n bigint\n1" {
			t.Errorf("%s: %s", given, output)
		}
	}
}
