package main

import (
	"context"
	"math"
	"slices"
	"time"

	"ankerdb/bench/report"
	"ankerdb/tpch"
	"ankerdb/tpch/mixed"
)

const writers, pacedRate = 16, 2000

var (
	writesAlone    = mixed.Options{Clients: writers}
	analyticsAlone = mixed.Options{Analysts: 1}
	fullSpeed      = mixed.Options{Clients: writers, Analysts: 1}
	paced          = mixed.Options{Clients: writers, Analysts: 1, Rate: pacedRate}
)

func (l *lab) options(phase mixed.Options, duration time.Duration) mixed.Options {
	phase.Duration, phase.Isolation, phase.WholeRound = duration, "serializable", true
	return phase
}

func (l *lab) warmUp(ctx context.Context, dsn string) error {
	_, err := mixed.Run(ctx, dsn, l.options(fullSpeed, l.phase/4))
	return err
}

// runPhases warms two servers up and then runs each phase on both. A server's run is always next to the other's
// run of the same phase, so that the machine has little time to drift between them.
func (l *lab) runPhases(ctx context.Context, ourDSN, theirDSN string, phases ...mixed.Options) (ours, theirs []*mixed.Report, err error) {
	dsns := [2]string{ourDSN, theirDSN}
	for _, dsn := range dsns {
		if err := l.warmUp(ctx, dsn); err != nil {
			return nil, nil, err
		}
	}
	var reports [2][]*mixed.Report
	for i, phase := range phases {
		for _, server := range []int{1 - i%2, i % 2} {
			outcome, err := mixed.Run(ctx, dsns[server], l.options(phase, l.phase))
			if err != nil {
				return nil, nil, err
			}
			reports[server] = append(reports[server], outcome)
		}
	}
	return reports[0], reports[1], nil
}

func (l *lab) mixed(ctx context.Context, r *report.Result) error {
	const alone, steady, full = 0, 1, 2
	phases := []mixed.Options{alone: analyticsAlone, steady: paced, full: fullSpeed}
	var ours, theirs []*mixed.Report
	r.Note("TPC-H SF%g, %d writers and one analyst, durable and SERIALIZABLE, %s in each phase or until every query has run.", l.scale, writers, l.phase)
	r.Note("Each figure is the median of %d runs of its phase, which the servers and phases take in rotation.", l.runs)
	r.Note("Analytic time is the geometric mean of the seven queries' medians.")
	r.Note("Paced means %d writes a second. PostgreSQL has secondary indexes.", pacedRate)
	err := l.postgres.with(ctx, r, func(dsn string) error {
		if !l.postgres.loaded {
			if _, err := l.loadPostgres(ctx, dsn); err != nil {
				return err
			}
		}
		if err := execute(ctx, dsn, append(tpch.FinishingStatements(true), "CHECKPOINT")...); err != nil {
			return err
		}
		return l.withLoadedAnker(ctx, durable, l.scale, func(a *anker, _ float64) (err error) {
			if err = execute(ctx, a.dsn, "CHECKPOINT"); err == nil {
				ours, theirs, err = l.runPhases(ctx, a.dsn, dsn, slices.Repeat(phases, l.runs)...)
			}
			return err
		})
	})
	if err != nil {
		return err
	}

	table := report.Table{Columns: []string{"Mixed workload", "AnKerDB", "PostgreSQL"}}
	row := func(label string, phase int, figure func(*mixed.Report) float64) (anker, postgres float64) {
		median := func(reports []*mixed.Report) float64 {
			var figures []float64
			for run := range slices.Chunk(reports, len(phases)) {
				figures = append(figures, figure(run[phase]))
			}
			return report.Median(figures)
		}
		anker, postgres = median(ours), median(theirs)
		table.Add(label, anker, postgres)
		return anker, postgres
	}
	writes := func(m *mixed.Report) float64 { return m.Writes.Total.PerSecond }
	analytics := func(m *mixed.Report) float64 { return m.Analytics.Total.PerSecond }
	queryTime := func(m *mixed.Report) float64 {
		var medians []float64
		for _, kind := range m.Analytics.Kinds {
			medians = append(medians, kind.P50)
		}
		return report.GeometricMean(medians)
	}
	p99 := func(m *mixed.Report) float64 {
		if m.Writes.Total.Commits == 0 {
			return math.NaN()
		}
		return m.Writes.Total.P99
	}
	ourAlone, _ := row("Alone: analytic time, ms", alone, queryTime)
	ourPaced, _ := row("Paced: analytic time, ms", steady, queryTime)
	ourPacedWrites, theirPacedWrites := row("Paced: writes a second", steady, writes)
	ourP99, theirP99 := row("Paced: write p99, ms", steady, p99)
	ourTime, theirTime := row("Full speed: analytic time, ms", full, queryTime)
	row("Full speed: analytics a second", full, analytics)
	ourWrites, theirWrites := row("Full speed: writes a second", full, writes)
	row("Full speed: write p99, ms", full, p99)
	r.Tables = append(r.Tables, table)
	r.AtLeast("Full speed: writes against PostgreSQL", ourWrites/theirWrites, 6, "x")
	r.AtLeast("Full speed: analytics against PostgreSQL", theirTime/ourTime, 50, "x")
	r.AtMost("Paced: analytic time against running alone", ourPaced/ourAlone, 1.3, "x")
	r.AtMost("Paced: write p99 against PostgreSQL", ourP99/theirP99, 0.2, "x")
	r.Charts = append(r.Charts, report.Chart{
		Name: "mixed", Title: "Writes beside analytics (higher is better)", Y: report.Axis{Label: "transactions a second"},
		Categories: []string{"paced", "full speed"},
		Series: []report.Series{
			{Name: "AnKerDB", Y: []float64{ourPacedWrites, ourWrites}},
			{Name: "PostgreSQL", Y: []float64{theirPacedWrites, theirWrites}},
		},
	})
	return nil
}
