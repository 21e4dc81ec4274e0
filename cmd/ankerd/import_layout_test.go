package main

import (
	"strings"
	"testing"
)

func TestImportRowsAndQuotes(t *testing.T) {
	const ab = "a bigint, b text\n"
	long := strings.Repeat("x\"\n", 200000)
	newDesk(t).check(t, []importCase{
		{name: "line breaks", file: "a,b\n1,\"x\r\ny\"\n2,z\\\t\\.\n", want: ab + "1|x\r\ny\n2|z\\\t\\."},
		{name: "line breaks of Windows", file: "a,b\r\n1,\"x\r\ny\"\r\n", want: ab + "1|x\ny"},
		{name: "long field", file: "a,b\n1,\"" + replace(long, `"`, `""`) + "\"\n", want: ab + "1|" + long},
		{name: "empty and NULL", file: "a,b\n1,\n\"\",\"\"\n2,\"\"\n3,\\N\n4,NULL\n\"\",\" x \"\n", want: ab + "1|∅\n2|\n3|∅\n4|NULL\n∅| x ", says: `"NULL" in line 6 is kept as text`},
		{name: "null flag", flags: "--null NULL --null -1", file: "a,b\n-1,NULL\n2,x\n", want: ab + "∅|∅\n2|x"},
		{name: "verbatim", flags: "--verbatim", file: "a,b\n1, e\u0301 \n,\n2,\\N\n", want: ab + "1| e\u0301 \n∅|∅\n2|\\N"},
		{name: "inches", file: "a,b\n1,a 5\" disk\n", want: ab + "1|a 5\" disk"},
		{name: "open quote", file: "a,b\n1,\"x\ny\"\n2,\"z\n3,w\n", says: "line 4: a quote is never closed"},
		{name: "text after a quote", file: "a\tb\n1\t\"Al\" B\n2\tx\n", says: "line 2: text follows a closing quote"},
		{name: "no quotes", flags: "--quote none", file: "a\tb\n1\t\"Al\" B\n", want: ab + "1|\"Al\" B"},
		{name: "single quotes", flags: "--quote single", file: "a,b\n1,'x,''y'\n", want: ab + "1|x,'y"},
		{name: "backslashes", flags: "--backslash-quotes", file: `a,b` + "\n" + `1,"x\"y\\"`, want: ab + `1|x"y\`},
		{name: "NUL", file: "a,b\n1,x\x00\x00\n2,y\x00z\n", says: "line 3, column b"},
		{name: "short row", file: "a,b\n1,x\n2\n3,z\n", says: "line 3: found 1 field for 2 columns; fill short rows with NULL with --pad-rows"},
		{name: "padded", flags: "--pad-rows", file: "a,b,c\n1,x\n2,y\n3,z,w\n", want: "a bigint, b text, c text\n1|x|∅\n2|y|∅\n3|z|w"},
		{name: "long row", file: "a,b,c\n1,x,\n2,Doe, J,\n3,z,\n", says: "line 3: found 4 fields for 3 columns"},
		{name: "all rows long", file: "a,b\n1,x,2\n3,y,4\n", says: "line 2: found 3 fields"},
		{name: "skipped", flags: "--skip 3,4", file: "a,b\n1,x\n2\n\"3\"x\n4,y\n", want: ab + "1|x\n4|y"},
		{name: "skip in several", flags: "--skip 2", file: "a\n1\n", more: []string{"a\n2\n"}, says: "lines of one file"},
		{name: "totals", file: "b,a\nx,1\ny,2\nTotal,3\n\n", says: `line 4: the last row, "Total", looks like totals; leave it out with --skip 4`},
		{name: "Total within", file: "b,a\nTotal,1\ny,2\n", want: "b text, a bigint\nTotal|1\ny|2"},
		{name: "units", file: "b,a\n,kg\nx,1\ny,2\n", says: "line 2: \",kg\" looks like units"},
		{name: "dashes for units", file: "b,a\n,-\nx,1\n", says: "--skip 2"},
		{name: "second header", file: "Who,What\nb,a\nx,1\ny,2\n", says: "--header 2"},
		{name: "units skipped", flags: "--skip 2", file: "b,a\n,kg\nx,1\n", want: "b text, a bigint\nx|1"},
	})
}

func TestImportHeadersAndDelimiters(t *testing.T) {
	long := strings.Repeat("é", 40)
	newDesk(t).check(t, []importCase{
		{name: "odd names", file: "Name,name,name_2,,Select,Größe (m²),Rate %,xmin\na,b,c,d,e,f,g,h\n",
			want: "name text, name_3 text, name_2 text, column_4 text, select text, größe_m2 text, rate_percent text, xmin_ text\na|b|c|d|e|f|g|h"},
		{name: "long names", file: long + "a," + long + "b\nx,y\n", want: long[:62] + " text, " + long[:60] + "_2 text\nx|y"},
		{name: "SQL in a name", file: "\"a\"\" text); DROP TABLE t; --\",b\nx,y\n", want: "a_text_drop_table_t text, b text\nx|y"},
		{name: "unnamed index", file: ",b\n0,x\n1,y\n", want: "column_1 bigint, b text\n0|x\n1|y"},
		{name: "number sign", file: "#,b\n0,x\n1,y\n", want: "column_1 bigint, b text\n0|x\n1|y"},
		{name: "header in a comment", file: "# a,b\n1,2\n3,4\n", want: "a bigint, b bigint\n1|2\n3|4"},
		{name: "years", file: "Land,2020,2021\nx,1,2\ny,3,4\n", want: "land text, 2020 bigint, 2021 bigint\nx|1|2\ny|3|4"},
		{name: "header alone", file: "a,b\n", want: "a text, b text\n", says: "0 rows"},
		{name: "no header", file: "1,x\n2,y\n", says: `line 1: "1,x" looks like data`},
		{name: "no header, years", file: "x,1990,2001\ny,1985,2003\n", says: "looks like data"},
		{name: "no header, said", flags: "--header none", file: "1,x\n2,y\n", want: "column_1 bigint, column_2 text\n1|x\n2|y"},
		{name: "numbers as names", flags: "--header 2", file: "a,b\n1,2\n3,4\n", want: "1 bigint, 2 bigint\n3|4"},
		{name: "header past the end", flags: "--header 9", file: "a,b\n", says: "ends before it"},
		{name: "title or header", file: "Name\nDoe, Jane\nRoe, Jim\n", says: "may be a title or the header"},
		{name: "title and gap", file: "People\n\nlast,first\nDoe,Jane\n", want: "last text, first text\nDoe|Jane", says: "the header is line 3"},
		{name: "details as wide as the table", file: "Account,X1\nFrom,May\n\nday,n\n2024-05-01,1\n2024-05-02,2\n", says: `line 4: "day,n" looks like a header, as does line 1`},
		{name: "one column", file: "Name\nDoe, Jane\nJim\nJo\n", want: "name text\nDoe, Jane\nJim\nJo"},
		{name: "one column of decimals", flags: "--decimal comma", file: "a\n1,5\n2,5\n", want: "a numeric(18,1)\n1.5\n2.5"},
		{name: "commas in names and numbers", file: "Price, net;b\n1,5;2\n2,5;3\n", want: "price_net numeric(18,1), b bigint\n1.5|2\n2.5|3"},
		{name: "commas in titles and numbers", file: "Sales, net\nMonday, 6 May\nb;a\nx;1,5\ny;2,5\n", want: "b text, a numeric(18,1)\nx|1.5\ny|2.5"},
		{name: "ragged, with lists", file: "a,b,c\n1,x;y;z,2\n2,x;y;z\n3,x;y;z\n4,x;y;z,2\n5,x;y;z,2\n", says: "line 3: found 2 fields for 3 columns"},
		{name: "row labels", file: ",a,b\nr,A1,x\ns,12,y\nt,13,z\n", want: "column_1 text, a text, b text\nr|A1|x\ns|12|y\nt|13|z"},
		{name: "title over one column", file: "Prices\n\nnet\n1\n2\n", says: `line 3: "net" looks like a header`},
		{name: "two delimiters", file: "a;b,c\nx;y,z\n", says: "choose one with --delimiter"},
		{name: "delimiter named", flags: "--delimiter ;", file: "a;b,c\nx;y,z\n", want: "a text, b_c text\nx|y,z"},
	})
}

func TestImportJSON(t *testing.T) {
	newDesk(t).check(t, []importCase{
		{name: "nested", file: `{"a":{"b":[1,"}"]},"c":[]}` + "\n" + `{"a":" x","c":null,"d":1}`,
			want: "a jsonb, c jsonb, d bigint\n" + `{"b": [1, "}"]}|[]|∅` + "\n" + `" x"|∅|1`},
		{name: "strings stay strings", file: `{"a":"1","b":"true","c":" ","d":1}{"a":"2","b":"false","c":"","d":"2"}`,
			want: "a text, b text, c text, d bigint\n1|true| |1\n2|false||2"},
		{name: "mixed", file: `{"a":1.50}{"a":"x"}{"a":true}`, want: "a text\n1.50\nx\ntrue"},
		{name: "exact numbers", file: `{"a":9007199254740993,"b":NaN,"c":1e3}{"a":1,"b":0.1,"c":1}`, want: "a bigint, b numeric, c bigint\n9007199254740993|NaN|1000\n1|0.1|1"},
		{name: "keys that differ in case", file: `{"A":1,"a":2,"":3}`, want: "a bigint, a_2 bigint, column_3 bigint\n1|2|3"},
		{name: "repeated key", file: "{\"a\":1}\n{\"a\":1,\"a\":2}\n", says: `line 2: the key "a" occurs twice`},
		{name: "broken line", file: "{\"a\":1}\r\n\r\n{\"a\":2\r\n{\"a\":3}\r\n", says: "line 3: invalid JSON"},
		{name: "broken line skipped", flags: "--skip 2", file: "{\"a\":1}\n{\"a\":\"x\n{\"a\":3}\n", want: "a bigint\n1\n3"},
		{name: "cut off", file: "{\"a\":1}\n{\"a\":2", says: "line 2: the file ends within"},
		{name: "array cut off", file: "[{\"a\":1},", says: "ends within an array"},
		{name: "no object", file: "{\"a\":1}\n7\n", says: "line 2: each row must be a JSON object"},
		{name: "refused by the server", file: "{\"a\":[]}\n\n{\"a\":[\"\\u0000\"]}\n", says: "line 3, column a"},
	})
}
