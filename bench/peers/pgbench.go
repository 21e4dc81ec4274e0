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

const pgbenchClients, pgbenchTurn = 16, time.Second

var (
	pgbenchScripts = []struct {
		name, builtin string
		target        float64
	}{{"Select-only", "select-only", 2.3}, {"TPC-B", "tpcb-like", 2.5}}
	// pgbenchModes starts with pgbench's default of one thread. More threads compete with the server for the processors.
	pgbenchModes = []struct {
		protocol string
		threads  int
	}{{"prepared", 1}, {"simple", 1}, {"prepared", pgbenchThreads}}
	pgbenchThreads = min(runtime.NumCPU(), pgbenchClients)
	pgbenchRate    = regexp.MustCompile(`(?m)^tps = ([0-9.]+)`)
)

func (l *lab) pgbench(ctx context.Context, r *report.Result) error {
	r.Note("pgbench at scale %d with %d clients. Each figure is the mean of %d turns of %s, which the servers and modes take in rotation.",
		l.pgbenchScale, pgbenchClients, l.pgbenchTurns(), pgbenchTurn)
	r.Note("Both servers are durable and at their default isolation level; serialization failures are retried.")
	var rates [][]float64
	err := l.withAnker(ctx, durable, func(a *anker) error {
		return l.postgres.with(ctx, r, func(dsn string) (err error) {
			log.Print("AnKerDB and PostgreSQL: pgbench")
			rates, err = l.pgbenchRates(ctx, a.dsn, dsn)
			return err
		})
	})
	if err != nil {
		return err
	}
	ours, theirs := rates[0], rates[1]
	table := report.Table{Columns: []string{"Transactions a second", "AnKerDB", "PostgreSQL", "Ratio"}}
	var names []string
	for _, script := range pgbenchScripts {
		prepared, simple, threaded := len(names), len(names)+1, len(names)+2
		r.AtLeast(script.name+", prepared, against PostgreSQL", ours[prepared]/theirs[prepared], script.target, "x")
		r.AtLeast(fmt.Sprintf("%s, the same with -j %d", script.name, pgbenchThreads), ours[threaded]/theirs[threaded], script.target, "x")
		r.AtLeast(script.name+", simple against prepared", ours[simple]/ours[prepared], 0.8, "x")
		for _, mode := range pgbenchModes {
			i := len(names)
			if names = append(names, script.name+", "+mode.protocol); i == threaded {
				names[i] = fmt.Sprintf("%s, -j %d", script.name, mode.threads)
			}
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

func (l *lab) pgbenchTurns() int { return max(1, int(2*l.phase/pgbenchTurn)-1) }

// pgbenchRates returns, for each server, the transactions a second of each script in each mode.
// They take turns, so that the machine's drift falls on all alike.
func (l *lab) pgbenchRates(ctx context.Context, dsns ...string) ([][]float64, error) {
	program, err := postgresProgram("pgbench")
	if err != nil {
		return nil, err
	}
	var rates [][]float64
	for _, dsn := range dsns {
		if _, err := output(exec.CommandContext(ctx, program, "-i", "-q", "-s", strconv.Itoa(l.pgbenchScale), dsn)); err != nil {
			return nil, err
		}
		if err := execute(ctx, dsn, "CHECKPOINT"); err != nil {
			return nil, err
		}
		rates = append(rates, make([]float64, len(pgbenchScripts)*len(pgbenchModes)))
	}
	for s, script := range pgbenchScripts {
		for turn := range l.pgbenchTurns() * len(pgbenchModes) {
			m := turn % len(pgbenchModes)
			for server, dsn := range dsns {
				rate, err := runPgbench(ctx, dsn, pgbenchClients, pgbenchModes[m].threads, pgbenchTurn, "-b", script.builtin, "-M", pgbenchModes[m].protocol)
				if err != nil {
					return nil, err
				}
				rates[server][s*len(pgbenchModes)+m] += rate / float64(l.pgbenchTurns())
			}
		}
	}
	return rates, nil
}

// runPgbench returns the transactions a second of the script that the arguments name.
func runPgbench(ctx context.Context, dsn string, clients, threads int, length time.Duration, args ...string) (float64, error) {
	program, err := postgresProgram("pgbench")
	if err != nil {
		return 0, err
	}
	printed, err := output(exec.CommandContext(ctx, program, append(args, "-n", "--max-tries=0", "-c", strconv.Itoa(clients),
		"-j", strconv.Itoa(min(threads, clients)), "-T", strconv.Itoa(int(length.Seconds())), dsn)...))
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
