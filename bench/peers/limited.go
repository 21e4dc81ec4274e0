package main

import (
	"context"
	"fmt"
	"log"

	"ankerdb/bench/report"
)

func (l *lab) limited(ctx context.Context, r *report.Result) error {
	data, err := l.dataset(ctx, l.limitedScale)
	if err != nil {
		return err
	}
	var ours queryRun
	var peak float64
	err = l.withAnker(ctx, limitedTo(l.limitedMiB), func(a *anker) (err error) {
		log.Printf("AnKerDB: SF%g in %d MiB", l.limitedScale, l.limitedMiB)
		peak, err = a.peakGiB(ctx, func() (err error) {
			if _, err = data.load(ctx, a.dsn); err != nil {
				return err
			}
			if err = execute(ctx, a.dsn, "CHECKPOINT"); err == nil {
				ours, err = l.timeLoaded(ctx, a, l.limitedScale)
			}
			return err
		})
		return err
	})
	if err != nil {
		return err
	}
	theirs, version, err := l.timeDuckDB(ctx, l.limitedScale, l.limitedMiB)
	if err != nil {
		return err
	}
	name := fmt.Sprintf("SF%g in %d MiB", l.limitedScale, l.limitedMiB)
	table, ratios, err := compareQueries(name, ours, theirs)
	if err != nil {
		return err
	}
	r.AtMost("Geometric mean against DuckDB", report.GeometricMean(ratios), 2, "x")
	r.AtMost("Peak resident memory against the limit", peak*1024/float64(l.limitedMiB), 1.25, "x")
	r.Tables, r.Charts = append(r.Tables, table), append(r.Charts, queryChart("tpch-limited", "TPC-H at "+name, ours, theirs))
	r.Note("Times are medians of %d warm runs, and the two engines' answers agree.", l.runs)
	r.Note("DuckDB %s reads its own compressed file, without keys. Memory is sampled every %s, from the load on.", version, peakPeriod)
	return nil
}
