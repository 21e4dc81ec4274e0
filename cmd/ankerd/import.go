package main

import (
	"context"
	"errors"
	"flag"
	"io"
	"os"
	"strconv"
	"strings"
	"time"

	"ankerdb/transfer"
	"ankerdb/transfer/delimited"
	"ankerdb/transfer/source"
	"ankerdb/transfer/spelling"
)

const importUsage = `Usage: ankerd import [--dsn DSN] --table TABLE [flags] FILE...
       ankerd import [--dsn DSN] --dialect mysql [flags] DUMP...

Loads CSV, TSV, JSON Lines or Parquet files, compressed or not, in one transaction, and creates the table if there is none.
A FILE of - is standard input. The other flags are for files that leave something open; an error names the one you need.`

func runImport(ctx context.Context, args []string, stdout, stderr io.Writer) (err error) {
	o := transfer.ImportOptions{Stdin: os.Stdin, Types: map[string]string{}}
	set := flag.NewFlagSet("import", flag.ContinueOnError)
	defineDSN(set, &o.DSN)
	defineTable(set, &o.Table, "the `TABLE` to load")
	defineFileFlags(set, &o)
	dump := defineDumpFlags(set)
	if o.Paths, err = parseWithOperands(set, args, stdout, importUsage); err != nil {
		return err
	}
	if err := dump.checkFlags(set); err != nil {
		return err
	} else if dump.chosen {
		return dump.run(ctx, &o, stdout, stderr)
	}
	if o.Table.String() == "" || len(o.Paths) == 0 {
		return usageError{errors.New("name a table and a file, as in: ankerd import --table orders orders.csv")}
	}
	o.Values.Verbatim = o.Layout.Verbatim
	return transfer.Import(ctx, o, stdout, stderr)
}

func defineFileFlags(set *flag.FlagSet, o *transfer.ImportOptions) {
	defineFormat(set, &o.Format, transfer.CSV, transfer.TSV, transfer.JSONLines, transfer.Parquet)
	set.Func("encoding", "the `NAME` of the encoding of a text without a byte-order mark", func(name string) (err error) {
		o.Encoding, err = source.EncodingNamed(name)
		return err
	})
	set.Func("type", "the type of a new table's column, as `COLUMN=TYPE`; may be repeated", func(text string) error {
		at := strings.LastIndexByte(text, '=')
		if at < 1 || at == len(text)-1 {
			return errors.New("want COLUMN=TYPE")
		}
		o.Types[text[:at]] = text[at+1:]
		return nil
	})
	defineList(set, &o.Ignore, "ignore", "a `COLUMN` of the file that is not loaded; may be repeated")
	defineLayoutFlags(set, &o.Layout)

	values := &o.Values
	defineList(set, &values.Nulls, "null", "a `TEXT` that means NULL in every column; may be repeated")
	defineChoice(set, &values.DecimalMark, "decimal", "the decimal `MARK`: point or comma", map[string]byte{"point": '.', "comma": ','})
	defineChoice(set, &values.DateOrder, "date-order", "the `ORDER` in dates such as 01/02/03: dmy, mdy or ymd",
		map[string]*spelling.Order{"dmy": new(spelling.DayFirst), "mdy": new(spelling.MonthFirst), "ymd": new(spelling.YearFirst)})
	set.Func("timezone", "the `ZONE` of times without an offset, such as Europe/Berlin", func(name string) (err error) {
		if values.Zone, err = time.LoadLocation(name); err != nil || name == "" || name == "Local" {
			return errors.New("want a zone such as UTC or Europe/Berlin")
		}
		return nil
	})
	set.BoolVar(&values.Round, "round", false, "allow values with more decimals than their column, and times in a column of dates")
}

func defineLayoutFlags(set *flag.FlagSet, o *delimited.Options) {
	o.Quote = '"'
	set.Func("delimiter", "the `CHARACTER` between fields, or tab", func(text string) error {
		if text == "tab" || text == `\t` {
			text = "\t"
		}
		if len(text) != 1 || strings.ContainsAny(text, "\"\r\n") {
			return errors.New("want one ASCII character, or tab")
		}
		o.Delimiter = text[0]
		return nil
	})
	defineChoice(set, &o.Quote, "quote", "the `KIND` of quotes around fields: double, single or none", map[string]byte{"double": '"', "single": '\'', "none": 0})
	set.BoolVar(&o.Backslash, "backslash-quotes", false, `a quote within quotes is written as \"`)
	set.Func("header", "the `LINE` that names the columns, or none", func(text string) (err error) {
		if o.Header = delimited.NoHeader; text != "none" {
			o.Header, err = parseLine(text)
		}
		return err
	})
	set.Func("skip", "`LINES` to leave out, such as 2,17", func(text string) error {
		for part := range strings.SplitSeq(text, ",") {
			line, err := parseLine(part)
			if err != nil {
				return err
			}
			o.Skip = append(o.Skip, line)
		}
		return nil
	})
	set.BoolVar(&o.Pad, "pad-rows", false, "fill rows that have too few fields with NULL")
	set.BoolVar(&o.Verbatim, "verbatim", false, "keep text exactly as it is, and load every row below the header")
}

func parseLine(text string) (int64, error) {
	line, err := strconv.ParseInt(text, 10, 64)
	if err != nil || line < 1 {
		return 0, errors.New("want the number of a line, from 1")
	}
	return line, nil
}
