package main

import (
	"context"
	"errors"
	"flag"
	"io"

	"ankerdb/transfer"
)

const exportUsage = `Usage: ankerd export [--dsn DSN] --table TABLE FILE
       ankerd export [--dsn DSN] --query SQL FILE

Writes rows from one snapshot to a file whose name ends in .csv, .tsv or .parquet; the first two may add .gz or .zst.
The file appears only when it is complete. A FILE of - is standard output.`

func runExport(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	var o transfer.ExportOptions
	set := flag.NewFlagSet("export", flag.ContinueOnError)
	defineDSN(set, &o.DSN)
	defineTable(set, &o.Table, "the `TABLE` or view to write")
	set.StringVar(&o.Query, "query", "", "the `SQL` query whose result to write")
	defineFormat(set, &o.Format, transfer.CSV, transfer.TSV, transfer.Parquet)
	paths, err := parseWithOperands(set, args, stdout, exportUsage)
	if err != nil {
		return err
	} else if len(paths) != 1 {
		return usageError{errors.New("name one file, as in: ankerd export --table orders orders.parquet")}
	}
	o.Path = paths[0]
	if err := o.Check(); err != nil {
		return usageError{err}
	}
	return transfer.Export(ctx, o, stdout, stderr)
}
