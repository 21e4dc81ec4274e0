package main

import (
	"strings"
	"testing"
)

// column is a case with one column, named v, of the values that | separates.
func column(values, flags, wantType, wantValues, says string) importCase {
	c := importCase{name: values + " " + flags, flags: flags + " --header 1 --delimiter tab", file: "v\n" + replace(values, "|", "\n"), says: says}
	if wantType != "" {
		c.want = "v " + wantType + "\n" + replace(wantValues, "|", "\n")
	}
	return c
}

func staysText(values, says string) importCase { return column(values, "", "text", values, says) }

func TestImportInfersNumbers(t *testing.T) {
	newDesk(t).check(t, []importCase{
		column("9223372036854775807|-9223372036854775808|+5|0", "", "bigint", "9223372036854775807|-9223372036854775808|5|0", ""),
		column("9223372036854775808|1", "", "numeric", "9223372036854775808|1", ""),
		column("0.30000000000000004|123.5", "", "numeric", "0.30000000000000004|123.5", ""),
		column(".5|1.234|7", "", "numeric(18,3)", "0.500|1.234|7.000", ""),
		column("1.234|7", "", "numeric(18,3)", "1.234|7.000", ""),
		column("1.5e-300|2", "", "double precision", "1.5e-300|2", ""),
		column("1.5|NaN|-inf", "", "numeric", "1.5|NaN|-Infinity", ""),
		column("1|N/A|-|2", "", "bigint", "1|∅|∅|2", `2 values such as "N/A" in line 3 read as NULL`),
		column("1,234|1,234,567|12,34,567", "", "bigint", "1234|1234567|1234567", "separates thousands"),
		column("1'234.5", "", "numeric(18,1)", "1234.5", ""),
		column("1,234|5", "", "", "", `"1,234" in line 2 may have decimals or thousands; name the decimal mark with --decimal`),
		column("1,234|5", "--decimal point", "bigint", "1234|5", ""),
		column("1,234|5", "--decimal comma", "numeric(18,3)", "1.234|5.000", ""),
		column("1,5|2,25", "", "numeric(18,2)", "1.50|2.25", "decimal commas"),
		column("15%|7.5 %", "--type v=real", "real", "15|7.5", `without the unit "%"`),
		column("007|8", "--type v=integer", "integer", "7|8", ""),
		column("1", "--type v=int);DROP", "", "", "column v"),
		column("1", "--type w=int", "", "", "which no file has"),
		staysText("007|8", `"007" in line 2`),
		staysText("+4930123456|+15551234567", "codes"),
		staysText("555 123 456", "telephone"),
		staysText("12E3|4E10", "code"),
		staysText("192.168.100.200|172.217.169.110", "code"),
		staysText("1.5|2,5", "the decimal marks differ"),
		staysText("$5|€6", "the units differ"),
		staysText("15%|20%", "unit"),
		staysText("1|2|#DIV/0!", `"#DIV/0!" in line 4 is among its numbers`),
		staysText("NA|DE|FR", ""),
		{name: "semicolons", file: "a;b\n1.200;x\n", says: "--decimal"},
		{name: "settled by another column", file: "a;b\n1.200;2,5\n", want: "a bigint, b numeric(18,1)\n1200|2.5"},
		{name: "lists", file: "a,b\n\"1,2\",2.5\n", want: "a text, b numeric(18,1)\n1,2|2.5"},
	})
}

func TestImportInfersOtherTypes(t *testing.T) {
	const uuid = "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"
	newDesk(t).check(t, []importCase{
		column("01/02/2024|03/04/2024", "", "", "", `"01/02/2024" in line 2 is not clear; pass --date-order dmy or --date-order mdy`),
		column("01/02/2024", "--date-order dmy", "date", "2024-02-01", "day first"),
		column("01/02/2024|13/02/2024", "--date-order mdy", "", "", "line 3, column v"),
		column("01/02/2024|02/13/2024", "", "date", "2024-01-02|2024-02-13", "month first"),
		column("24/01/15", "", "", "", "--date-order dmy or --date-order ymd"),
		column("24/01/15", "--date-order ymd", "date", "2024-01-15", "1970 to 2069"),
		column("01.02.2024|2024/3/4|0000-00-00", "", "date", "2024-02-01|2024-03-04|∅", ""),
		column("1/15/2024 12:05 AM|2024-01-16|Jan 17, 2024 1:02:03.5 pm", "", "timestamp", "2024-01-15 00:05:00|2024-01-16 00:00:00|2024-01-17 13:02:03.5", ""),
		column("2024-01-15T10:00:00+05:30|Mon, 15 Jan 2024 10:00:00 GMT|15/Jan/2024:10:00:00 -0100", "", "timestamptz",
			"2024-01-15 04:30:00+00|2024-01-15 10:00:00+00|2024-01-15 11:00:00+00", ""),
		column("2024-01-15 10:00Z|2024-07-15 10:00", "", "", "", "--timezone"),
		column("2024-01-15 10:00Z|2024-07-15 10:00", "--timezone Europe/Berlin", "timestamptz", "2024-01-15 10:00:00+00|2024-07-15 08:00:00+00", ""),
		column("45306|45307.5729166667", "--type v=timestamp", "timestamp", "2024-01-15 00:00:00|2024-01-16 13:45:00", "serial"),
		column("9:30:00|1:05 PM", "", "time", "09:30:00|13:05:00", ""),
		column("t|f", "", "boolean", "t|f", ""),
		column(uuid, "", "uuid", uuid, ""),
		staysText("f|f", ""),
		staysText("12:30|02:10", ""),
		staysText("1.2.10|1.3.11", ""),
		staysText("13/01/2024|01/13/2024", "no order of day and month fits both"),
		staysText("2024-02-29|2023-02-28|2023-02-29", `"2023-02-29" in line 4 is among its dates`),
		{name: "settled by another column", file: "a,b\n01/02/2024,13/02/2024\n", want: "a date, b date\n2024-02-01|2024-02-13"},
		{name: "serial dates", file: "date\n45306\n", want: "date bigint\n45306", says: "serial number"},
	})
}

func TestImportSeesLateRows(t *testing.T) {
	d := newDesk(t)
	rows := "a,b,c\n" + strings.Repeat("1,1,01/02/2024\n", 100000)
	if status, output := d.run(t, "import", "--table", "t", d.write(t, "late.csv", rows+"x,0.25,13/02/2024\n")); status != 0 || !strings.Contains(output, `"x" in line 100002`) {
		t.Fatal(output)
	}
	if got := d.rows(t, "SELECT count(*), max(a), sum(b), min(c) FROM t"); got != "100001|x|100000.25|2024-02-01" {
		t.Errorf("got %s", got)
	}
	d.check(t, []importCase{
		{name: "refused by the client", setup: "CREATE TABLE t (a int, b int, c text)", file: rows + "x,1,\n" + rows[6:], says: "line 100002, column a"},
		{name: "refused by the server", setup: "CREATE TABLE t (a int2, b int, c text)", file: rows + "\n40000,1,\n" + rows[6:], says: "line 100003, column a"},
	})
}

func TestImportIntoExistingTable(t *testing.T) {
	const ab = "CREATE TABLE t (a int PRIMARY KEY, b text); INSERT INTO t VALUES (0, 'old')"
	into := func(sqlType string, c importCase) importCase {
		c.name, c.setup = sqlType+" "+c.name, "CREATE TABLE t (v "+sqlType+")"
		return c
	}
	newDesk(t).check(t, []importCase{
		{name: "other order", setup: `CREATE TABLE t (id serial, "Unit Price" numeric(6,2), zip text, order_id int, twice int GENERATED ALWAYS AS (2 * order_id) STORED)`,
			file: "OrderID;twice;ZIP;unit price\n7.0;0;1,50;1,5\n", says: `has no column "id"`,
			want: "id integer, Unit Price numeric(6,2), zip text, order_id integer, twice integer\n1|1.50|1,50|7|14"},
		{name: "extra column", setup: ab, file: "a,b,C c\n1,x,y\n", says: "--ignore c_c"},
		{name: "ignored", setup: ab, flags: "--ignore c_c", file: "a,b,C c\n1,x,y\n", want: "a integer, b text\n0|old\n1|x"},
		{name: "no header", setup: ab, flags: "--header none", file: "1|x|\n2|y|\n", want: "a integer, b text\n0|old\n1|x\n2|y"},
		{name: "no header, too few", setup: ab, flags: "--header none", file: "1\n", says: "table's 2 columns"},
		{name: "foreign header", setup: ab, file: "x,y\nz,w\n", says: "--header none"},
		{name: "type flag", setup: ab, flags: "--type a=text", file: "a\n1\n", says: "--type is for a new table"},
		{name: "duplicate key", setup: ab, file: "Title\n\na,b\n1,\"x\ny\"\n\n0,z\n", says: "line 7"},
		{name: "second file bad", setup: ab, file: "a\n1\n", more: []string{"a,b\n2,x\n,y\n"}, says: "file2: line 3"},
		{name: "arrays", setup: "CREATE TABLE t (a text[], b int[], c jsonb[])", file: `{"a":["x\"\\",null,"NULL"],"b":[[1],[2]],"c":[[1],"s"]}`,
			want: "a text[], b integer[], c jsonb[]\n" + `{"x\"\\",NULL,"NULL"}|{{1},{2}}|{[1],"\"s\""}`},
		{name: "required text", setup: "CREATE TABLE t (a text, b text NOT NULL)", file: "\"a\",\"b\"\n\"x\",\"\"\n", want: "a text, b text\nx|"},
		into("numeric(6,2)", column("1.25|1.255", "", "", "", `line 3, column v: "1.255" has more decimals`)),
		into("numeric(6,2)", column("1.25|9.995|-0.004", "--round", "numeric(6,2)", "1.25|10.00|0.00", "")),
		into("integer", column("2.5|0.4|1e2", "--round", "integer", "3|0|100", "")),
		into("integer", column("5k", "", "", "", "has a unit")),
		into("real", column("1.5|2,5", "", "", "", "line 3")),
		into("date", column("01/02/2024", "", "", "", "--date-order")),
		into("date", column("20240115|infinity|2024-01-16 00:00:00", "", "date", "2024-01-15|infinity|2024-01-16", "")),
		into("date", column("2024-01-15 10:00", "", "", "", "has a time of day")),
		into("date", column("2024-01-15 10:00 EST", "", "", "", "line 2")),
		into("timestamp", column("01/02/2024 10:00 EST", "", "", "", "not a date in a known spelling")),
		into("timestamp", column("2024-01-15 10:00 EST", "", "", "", "not a date in a known spelling")),
		into("timestamp", column("2024-01-15T01:00:00+02:00", "", "timestamp", "2024-01-14 23:00:00", "converted to UTC")),
		into("time", column("10:00+02", "", "", "", "not a time of day alone")),
		into("boolean", column("yes|N|n/a", "", "boolean", "t|f|∅", "")),
		into("varchar(2)", column("ab|abc", "", "", "", "line 3")),
	})
}

func TestImportSeveralFiles(t *testing.T) {
	newDesk(t).check(t, []importCase{
		{name: "each in its own way", file: "a,b,c\n1,01/13/2024,7\n", more: []string{"B;A;C;D\n14/01/2024;2,5;007;x\n", `{"a":3}`},
			want: "a numeric(18,1), b date, c text, d text\n1.0|2024-01-13|7|∅\n2.5|2024-01-14|007|x\n3.0|∅|∅|∅", says: "lacks columns"},
		{name: "no evidence from another", file: "a\n01/13/2024\n", more: []string{"a\n01/02/2024\n"}, says: "file2: column a"},
		{name: "missing values alone", file: "a,b\nn/a,x\n", more: []string{"a,b\n2,y\n"}, want: "a bigint, b text\n∅|x\n2|y"},
		{name: "different tables", file: "a,b\n1,2\n", more: []string{"c,d\n1,2\n"}, says: "a table of its own"},
		{name: "second file bad", file: "a,b\n1,2\n", more: []string{"a,b\n1,2\n3\n"}, says: "file2: line 3"},
	})
}

func TestImportFollowsTheSessionsZone(t *testing.T) {
	d := newDesk(t)
	d.dsn = replace(d.dsn, "UTC", "Asia/Tokyo")
	d.check(t, []importCase{{name: "both ways", setup: "CREATE TABLE t (a timestamptz, b timestamp)", file: "a,b\n2024-01-15 10:00,2024-01-15 10:00Z\n",
		want: "a timestamptz, b timestamp\n2024-01-15 01:00:00+00|2024-01-15 19:00:00", says: "are in Asia/Tokyo"}})
}
