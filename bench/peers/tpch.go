package main

import (
	"context"
	"fmt"
	"slices"
	"time"

	"ankerdb/bench/report"
	"ankerdb/tpch"
	"ankerdb/tpch/client"
)

// queryRun is one engine's outcome at one scale factor, by query.
type queryRun struct {
	medians []float64 // in milliseconds
	answers []answer
}

// timeQueries keeps the answer of each query's first run, which warms up and is not timed.
func (l *lab) timeQueries(scale float64, ask func(query string, keep bool) (answer, error)) (queryRun, error) {
	var run queryRun
	for i, query := range tpch.Queries(scale) {
		first, err := ask(query, true)
		var times []float64
		for err == nil && len(times) < l.runs {
			start := time.Now()
			_, err = ask(query, false)
			times = append(times, milliseconds(time.Since(start)))
		}
		if err != nil {
			return run, fmt.Errorf("query %d: %w", i+1, err)
		}
		run.medians, run.answers = append(run.medians, report.Median(times)), append(run.answers, first)
	}
	return run, nil
}

// scalePasses is how often the scale factors take turns. Times that are taken minutes apart would compare the machine's drift.
const scalePasses = 5

// scaleRun is AnKerDB's outcome at one scale factor.
type scaleRun struct {
	passes      []queryRun
	residentGiB float64
}

// overall returns each query's median over the passes.
func (s scaleRun) overall() queryRun {
	run := queryRun{answers: s.passes[0].answers}
	for query := range s.passes[0].medians {
		var times []float64
		for _, pass := range s.passes {
			times = append(times, pass.medians[query])
		}
		run.medians = append(run.medians, report.Median(times))
	}
	return run
}

// withEveryScale adds a server for each scale factor that loaded lacks.
func (l *lab) withEveryScale(ctx context.Context, loaded []*anker, work func([]*anker) error) error {
	if len(loaded) == len(l.scales) {
		return work(loaded)
	}
	return l.withLoadedAnker(ctx, durable, l.scales[len(loaded)], func(a *anker, _ float64) error {
		// The load's checkpoint must not run beside any server's queries.
		if err := execute(ctx, a.dsn, "CHECKPOINT"); err != nil {
			return err
		}
		return l.withEveryScale(ctx, append(loaded, a), work)
	})
}

func (l *lab) timeScales(ctx context.Context) ([]scaleRun, error) {
	runs := make([]scaleRun, len(l.scales))
	return runs, l.withEveryScale(ctx, nil, func(servers []*anker) error {
		for range scalePasses {
			for i, a := range servers {
				pass, err := l.timeLoaded(ctx, a, l.scales[i])
				if err != nil {
					return err
				}
				resident, err := a.residentGiB(ctx)
				if err != nil {
					return err
				}
				runs[i] = scaleRun{append(runs[i].passes, pass), max(runs[i].residentGiB, resident)}
			}
		}
		return nil
	})
}

// timeLoaded needs a server whose load has been checkpointed.
func (l *lab) timeLoaded(ctx context.Context, a *anker, scale float64) (queryRun, error) {
	conn, err := client.Connect(ctx, a.dsn, "serializable")
	if err != nil {
		return queryRun{}, err
	}
	defer client.Close(conn)
	return l.timeQueries(scale, func(query string, keep bool) (kept answer, err error) {
		err = client.Query(ctx, conn, query, func(values [][]byte) {
			if keep {
				row := make([]string, len(values))
				for i, value := range values {
					row[i] = string(value)
				}
				kept = append(kept, row)
			}
		})
		return kept, err
	})
}

func (l *lab) tpch(ctx context.Context, r *report.Result) error {
	summary := report.Table{Columns: []string{"Scale factor", "AnKerDB geometric mean, ms", "DuckDB geometric mean, ms", "AnKerDB resident, GiB"}}
	var details []report.Table
	var firstMean, firstResident float64
	runs, err := l.timeScales(ctx)
	if err != nil {
		return err
	}
	for i, scale := range l.scales {
		ours, resident := runs[i].overall(), runs[i].residentGiB
		theirs, version, err := l.timeDuckDB(ctx, scale, 0)
		if err != nil {
			return err
		}
		name := fmt.Sprint("SF", scale)
		table, ratios, err := compareQueries(name, ours, theirs)
		if err != nil {
			return err
		}
		worst := slices.Index(ratios, slices.Max(ratios))
		r.AtMost(name+": geometric mean against DuckDB", report.GeometricMean(ratios), 0.7, "x")
		r.AtMost(fmt.Sprintf("%s: worst query against DuckDB (Q%d)", name, worst+1), ratios[worst], 1.5, "x")
		r.Charts = append(r.Charts, queryChart(fmt.Sprint("tpch-sf", scale), "TPC-H at "+name, ours, theirs))
		details = append(details, table)
		mean := report.GeometricMean(ours.medians)
		summary.Add(name, mean, report.GeometricMean(theirs.medians), resident)
		if i == 0 {
			firstMean, firstResident = mean, resident
			r.Note("Times are medians of %d warm runs, and the two engines' answers agree.", l.runs)
			r.Note("AnKerDB's scale factors take turns for %d such passes, of which the median time and the most memory count.", scalePasses)
			r.Note("AnKerDB answers over TCP; DuckDB %s runs in process and in memory, on all cores and without keys.", version)
			continue
		}
		allowed := 1.2 * scale / l.scales[0]
		r.AtMost(fmt.Sprintf("%s: geometric mean against SF%g", name, l.scales[0]), mean/firstMean, allowed, "x")
		r.AtMost(fmt.Sprintf("%s: resident memory against SF%g", name, l.scales[0]), resident/firstResident, allowed, "x")
	}
	r.Tables = append([]report.Table{summary}, details...)
	return nil
}

// compareQueries returns one scale factor's table, and each query's time against DuckDB's. Differing answers are an error.
func compareQueries(scale string, ours, theirs queryRun) (table report.Table, ratios []float64, err error) {
	table.Columns = []string{scale, "AnKerDB, ms", "DuckDB, ms", "Ratio"}
	for i, median := range ours.medians {
		if err := ours.answers[i].compare(theirs.answers[i]); err != nil {
			return table, nil, fmt.Errorf("at %s, AnKerDB and DuckDB differ on Q%d: %w", scale, i+1, err)
		}
		ratios = append(ratios, median/theirs.medians[i])
		table.Add(fmt.Sprint("Q", i+1), median, theirs.medians[i], ratios[i])
	}
	return table, ratios, nil
}

func queryChart(name, title string, ours, theirs queryRun) report.Chart {
	var queries []string
	for i := range ours.medians {
		queries = append(queries, fmt.Sprint("Q", i+1))
	}
	return report.Chart{
		Name: name, Title: title + " (lower is better)", Y: report.Axis{Label: "median time in ms"}, Categories: queries,
		Series: []report.Series{{Name: "AnKerDB", Y: ours.medians}, {Name: "DuckDB", Y: theirs.medians}},
	}
}
