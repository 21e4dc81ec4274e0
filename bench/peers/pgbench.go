package main

import (
	"context"
	"fmt"
	"log"
	"os/exec"
	"regexp"
	"runtime"
	"strconv"
	"time"

	"ankerdb/bench/report"
)

const pgbenchClients = 16

var (
	pgbenchScripts = []struct {
		name, builtin string
		target        float64
	}{{"Select-only", "select-only", 2.3}, {"TPC-B", "tpcb-like", 2.5}}
	pgbenchProtocols = []string{"prepared", "simple"}
	pgbenchRate      = regexp.MustCompile(`(?m)^tps = ([0-9.]+)`)
)

func (l *lab) pgbench(ctx context.Context, r *report.Result) error {
	var ours, theirs []float64
	err := l.withAnker(ctx, durable, func(a *anker) (err error) {
		log.Print("AnKerDB: pgbench")
		ours, err = l.pgbenchRates(ctx, a.dsn)
		return err
	})
	if err != nil {
		return err
	}
	r.Note("pgbench at scale %d with %d clients, %s in each phase.", l.pgbenchScale, pgbenchClients, l.phase)
	r.Note("Both servers are durable and at their default isolation level; serialization failures are retried.")
	err = l.postgres.with(ctx, r, func(dsn string) (err error) {
		log.Print("PostgreSQL: pgbench")
		theirs, err = l.pgbenchRates(ctx, dsn)
		return err
	})
	if err != nil {
		return err
	}
	table := report.Table{Columns: []string{"Transactions a second", "AnKerDB", "PostgreSQL", "Ratio"}}
	var names []string
	for _, script := range pgbenchScripts {
		prepared, simple := len(names), len(names)+1
		r.AtLeast(script.name+", prepared, against PostgreSQL", ours[prepared]/theirs[prepared], script.target, "x")
		r.AtLeast(script.name+", simple against prepared", ours[simple]/ours[prepared], 0.8, "x")
		for _, protocol := range pgbenchProtocols {
			i := len(names)
			names = append(names, script.name+", "+protocol)
			table.Add(names[i], ours[i], theirs[i], ours[i]/theirs[i])
		}
	}
	r.Tables = append(r.Tables, table)
	r.Charts = append(r.Charts, report.Chart{
		Name: "pgbench", Title: fmt.Sprintf("pgbench with %d clients (higher is better)", pgbenchClients),
		Y: report.Axis{Label: "transactions a second"}, Categories: names,
		Series: []report.Series{{Name: "AnKerDB", Y: ours}, {Name: "PostgreSQL", Y: theirs}},
	})
	return nil
}

// pgbenchRates returns the transactions a second of each script, under each protocol.
func (l *lab) pgbenchRates(ctx context.Context, dsn string) ([]float64, error) {
	program, err := postgresProgram("pgbench")
	if err != nil {
		return nil, err
	}
	if _, err := output(exec.CommandContext(ctx, program, "-i", "-q", "-s", strconv.Itoa(l.pgbenchScale), dsn)); err != nil {
		return nil, err
	}
	if err := execute(ctx, dsn, "CHECKPOINT"); err != nil {
		return nil, err
	}
	var rates []float64
	for _, script := range pgbenchScripts {
		for _, protocol := range pgbenchProtocols {
			rate, err := runPgbench(ctx, dsn, pgbenchClients, l.phase, "-b", script.builtin, "-M", protocol)
			if err != nil {
				return nil, err
			}
			rates = append(rates, rate)
		}
	}
	return rates, nil
}

// runPgbench returns the transactions a second of the script that the arguments name.
func runPgbench(ctx context.Context, dsn string, clients int, length time.Duration, args ...string) (float64, error) {
	program, err := postgresProgram("pgbench")
	if err != nil {
		return 0, err
	}
	printed, err := output(exec.CommandContext(ctx, program, append(args, "-n", "--max-tries=0", "-c", strconv.Itoa(clients),
		"-j", strconv.Itoa(min(runtime.NumCPU(), clients)), "-T", strconv.Itoa(int(length.Seconds())), dsn)...))
	if err != nil {
		return 0, err
	}
	return rateIn(printed)
}

func rateIn(printed string) (float64, error) {
	match := pgbenchRate.FindStringSubmatch(printed)
	if match == nil {
		return 0, fmt.Errorf("pgbench printed no rate:\n%s", printed)
	}
	return strconv.ParseFloat(match[1], 64)
}
