package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log"
	"slices"
	"strings"
	"time"

	"ankerdb/bench/report"
	"ankerdb/bench/tpcc"
)

const (
	chTerminals, chSeed = 16, 1
	chQueryLimit        = time.Minute
	// chAnswerLimit is generous because an answer on the fresh data cannot be done without.
	chAnswerLimit = 10 * time.Minute

	onlyAnker, onlyPostgres = "ankerd", "postgres"
)

// chRun is one server's outcome at one isolation level.
type chRun struct {
	server, isolation string
	answers           [][][]string // on the freshly loaded data
	*tpcc.Outcome
}

func (c chRun) name() string { return c.server + ", " + strings.ToUpper(c.isolation) }

// queryTimes returns each query's median, in milliseconds.
func (c chRun) queryTimes() (medians []float64) {
	for _, query := range c.Queries {
		medians = append(medians, report.Median(query.Milliseconds))
	}
	return medians
}

// runCH loads the data anew, so that no run inherits another's orders. Taking the answers warms the server up.
func (l *lab) runCH(ctx context.Context, dsn, server, isolation string) (run chRun, err error) {
	run = chRun{server: server, isolation: isolation}
	db := tpcc.Database{Warehouses: l.warehouses, Seed: chSeed}
	log.Printf("%s: loading", run.name())
	if err := db.Load(ctx, dsn); err != nil {
		return run, fmt.Errorf("%s: %w", run.name(), err)
	}
	log.Printf("%s: the queries alone", run.name())
	if run.answers, err = tpcc.Answers(ctx, dsn, chAnswerLimit); err != nil {
		return run, fmt.Errorf("%s: %w", run.name(), err)
	}
	log.Printf("%s: transactions and queries", run.name())
	options := tpcc.Options{Terminals: chTerminals, Isolation: isolation, Duration: l.phase, QueryLimit: chQueryLimit}
	if run.Outcome, err = db.Run(ctx, dsn, options); err != nil {
		return run, fmt.Errorf("%s: %w", run.name(), err)
	}
	return run, nil
}

func (l *lab) ch(ctx context.Context, r *report.Result) error {
	r.Note("Warehouses: %d. %d terminals and one stream of queries, durable, for %s or one pass of the queries if that is longer.",
		l.warehouses, chTerminals, l.phase)
	r.Note("A query's time is its median, and a transaction's includes its retries. The consistency conditions held after each run.")
	var runs []chRun
	measure := func(dsn, server, isolation string) error {
		run, err := l.runCH(ctx, dsn, server, isolation)
		if err != nil {
			return err
		}
		if runs = append(runs, run); runs[0].server != server {
			return compareCHAnswers(runs[0], run)
		}
		return nil
	}
	if l.only != onlyPostgres {
		if err := l.withAnker(ctx, durable, func(a *anker) error { return measure(a.dsn, "AnKerDB", "serializable") }); err != nil {
			return err
		}
	}
	if l.only != onlyAnker {
		l.postgres.loaded = false // some of the tables have TPC-H's names
		err := l.postgres.with(ctx, r, func(dsn string) error {
			if err := measure(dsn, "PostgreSQL", "serializable"); err != nil {
				return err
			}
			return measure(dsn, "PostgreSQL", "read committed")
		})
		if err != nil {
			return err
		}
	}
	r.Tables = append(r.Tables, chSummary(runs), chTransactions(runs), chQueries(runs))
	if l.only == "" {
		compareCH(r, runs[0], runs[1:])
	}
	return nil
}

func compareCHAnswers(ours, theirs chRun) (failures error) {
	for i, rows := range ours.answers {
		if err := answer(rows).compare(theirs.answers[i]); err != nil {
			failures = errors.Join(failures, fmt.Errorf("%s and %s differ on Q%d: %w", ours.server, theirs.server, i+1, err))
		}
	}
	return failures
}

// compareCH takes both ratios against the one run of PostgreSQL with the highest tpmC.
func compareCH(r *report.Result, ours chRun, theirs []chRun) {
	baseline := slices.MaxFunc(theirs, func(a, b chRun) int { return cmp.Compare(a.TpmC(), b.TpmC()) })
	r.Note("The baseline is PostgreSQL at %s, which gave it the higher tpmC.", strings.ToUpper(baseline.isolation))
	r.Note("The two servers' answers on the fresh data agree.")
	r.AtLeast("tpmC against PostgreSQL", ours.TpmC()/baseline.TpmC(), 2.5, "x")
	speed := report.GeometricMean(baseline.queryTimes()) / report.GeometricMean(ours.queryTimes())
	r.AtLeast("Query speed against PostgreSQL, geometric mean", speed, 20, "x")
}

// chTable has a column for each run.
type chTable struct {
	report.Table
	runs []chRun
}

func newCHTable(heading string, runs []chRun) *chTable {
	t := &chTable{report.Table{Columns: []string{heading}}, runs}
	for _, run := range runs {
		t.Columns = append(t.Columns, run.name())
	}
	return t
}

func (t *chTable) row(label string, figure func(chRun) float64) {
	var figures []float64
	for _, run := range t.runs {
		figures = append(figures, figure(run))
	}
	t.Add(label, figures...)
}

func chSummary(runs []chRun) report.Table {
	t := newCHTable("CH-benCHmark", runs)
	t.row("tpmC", chRun.TpmC)
	t.row("Retries for 100 transactions", func(c chRun) float64 {
		var retries, completed int
		for _, kind := range c.Transactions {
			retries, completed = retries+kind.Retries, completed+len(kind.Milliseconds)
		}
		return 100 * float64(retries) / float64(completed)
	})
	t.row("Queries, geometric mean, ms", func(c chRun) float64 { return report.GeometricMean(c.queryTimes()) })
	t.row(fmt.Sprintf("Queries cancelled at %g s", chQueryLimit.Seconds()), func(c chRun) (cancelled float64) {
		for _, query := range c.Queries {
			cancelled += float64(query.Cancelled)
		}
		return cancelled
	})
	t.row("Length of the run, s", func(c chRun) float64 { return c.Elapsed.Seconds() })
	return t.Table
}

func chTransactions(runs []chRun) report.Table {
	t := newCHTable("Transaction", runs)
	for i, kind := range runs[0].Transactions {
		t.row(kind.Name+": median, ms", func(c chRun) float64 { return report.Median(c.Transactions[i].Milliseconds) })
		t.row(kind.Name+": p99, ms", func(c chRun) float64 { return report.Percentile(c.Transactions[i].Milliseconds, 99) })
		t.row(kind.Name+": retries for 100", func(c chRun) float64 {
			return 100 * float64(c.Transactions[i].Retries) / float64(len(c.Transactions[i].Milliseconds))
		})
	}
	return t.Table
}

func chQueries(runs []chRun) report.Table {
	t := newCHTable("Query, ms", runs)
	for i, query := range runs[0].Queries {
		t.row(query.Name, func(c chRun) float64 { return report.Median(c.Queries[i].Milliseconds) })
	}
	return t.Table
}
