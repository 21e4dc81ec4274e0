package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"slices"

	"ankerdb/transfer"
	"ankerdb/transfer/mysqldump"
	"ankerdb/transfer/source"
)

// dumpImport is "ankerd import --dialect mysql".
type dumpImport struct {
	chosen  bool
	options mysqldump.Options
}

var dumpFlags = []string{"dialect", "zero-dates", "skip-unsupported"}

func defineDumpFlags(set *flag.FlagSet) *dumpImport {
	d := &dumpImport{}
	defineChoice(set, &d.chosen, "dialect", "the `DIALECT` of an SQL dump: mysql", map[string]bool{"mysql": true})
	defineChoice(set, &d.options.ZeroDatesAsNull, "zero-dates", "what a dump's dates such as 0000-00-00 become, a `CHOICE` of error (the default) or null",
		map[string]bool{"error": false, "null": true})
	set.BoolVar(&d.options.SkipUnsupported, "skip-unsupported", false, "load a dump without its triggers, routines and the like, and list them")
	return d
}

// checkFlags rejects those that belong to the other kind of import.
func (d *dumpImport) checkFlags(set *flag.FlagSet) (err error) {
	set.Visit(func(f *flag.Flag) {
		if forDumps := slices.Contains(dumpFlags, f.Name); forDumps && !d.chosen {
			err = usageError{fmt.Errorf("--%s needs --dialect mysql", f.Name)}
		} else if !forDumps && d.chosen && f.Name != "dsn" {
			err = usageError{fmt.Errorf("--%s does not apply to a dump", f.Name)}
		}
	})
	return err
}

func (d *dumpImport) run(ctx context.Context, common *transfer.ImportOptions, stdout, stderr io.Writer) error {
	if len(common.Paths) == 0 {
		return usageError{errors.New("name a file, as in: ankerd import --dialect mysql dump.sql")}
	}
	o := d.options
	o.DSN, o.Paths, o.Stdin = common.DSN, common.Paths, common.Stdin
	o.Progress = func(files *source.Set) func() { return transfer.ShowLoading(stderr, files) }
	return mysqldump.Import(ctx, o, stdout)
}
