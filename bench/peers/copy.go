package main

import (
	"context"
	"fmt"

	"ankerdb/bench/report"
)

func (l *lab) bulkLoad(ctx context.Context, r *report.Result) error {
	var ours, theirs, resident float64
	err := l.withLoadedAnker(ctx, durable, l.scale, func(a *anker, seconds float64) (err error) {
		ours = seconds
		resident, err = a.residentGiB(ctx)
		return err
	})
	if err != nil {
		return err
	}
	r.Note("One connection sends each table with COPY FROM STDIN and then adds its primary key.")
	err = l.postgres.with(ctx, r, func(dsn string) (err error) {
		theirs, err = l.loadPostgres(ctx, dsn)
		return err
	})
	if err != nil {
		return err
	}
	r.AtLeast("Load speed against PostgreSQL", theirs/ours, 4, "x")
	r.AtMost("Resident memory after the load", resident, 1, " GiB")
	table := report.Table{Columns: []string{fmt.Sprintf("TPC-H SF%g from CSV", l.scale), "AnKerDB", "PostgreSQL"}}
	table.Add("COPY and primary keys, s", ours, theirs)
	r.Tables = append(r.Tables, table)
	return nil
}
