package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os/exec"
	"strconv"
	"strings"
	"time"

	"ankerdb/bench/report"
	"ankerdb/tpch/client"
)

const (
	// lagProbe is the pause between two measurements of the lag.
	lagProbe = 50 * time.Millisecond
	// longestCatchUp bounds each wait for the subscriber.
	longestCatchUp = 5 * time.Minute
)

func (l *lab) replication(ctx context.Context, r *report.Result) (err error) {
	// A cluster of its own, since the other experiments should not pay for the larger log.
	source := &postgres{givenDSN: l.postgresDSN, settings: []string{"wal_level=logical"}}
	defer func() { err = errors.Join(err, source.remove()) }()
	r.Note("pgbench runs TPC-B at scale %d with %d clients for %s, as fast as it can, and both servers are durable.", l.pgbenchScale, pgbenchClients, 3*l.phase)
	r.Note("Every %s another client changes a row on PostgreSQL. The lag is from the start of that statement until a query on AnKerDB sees the change.", lagProbe)
	return source.with(ctx, r, func(dsn string) error {
		return l.withAnker(ctx, durable, func(a *anker) error { return l.follow(ctx, r, dsn, a.dsn) })
	})
}

func (l *lab) follow(ctx context.Context, r *report.Result, source, subscriber string) (err error) {
	program, err := postgresProgram("pgbench")
	if err != nil {
		return err
	}
	if _, err := output(exec.CommandContext(ctx, program, "-i", "-q", "-s", strconv.Itoa(l.pgbenchScale), source)); err != nil {
		return err
	}
	if err := execute(ctx, source, "CREATE TABLE probe (id int PRIMARY KEY, n int); INSERT INTO probe VALUES (1, 0); CREATE PUBLICATION peers FOR ALL TABLES", "CHECKPOINT"); err != nil {
		return err
	}
	log.Print("AnKerDB: the first copy")
	start := time.Now()
	if err := execute(ctx, subscriber, "CREATE SUBSCRIPTION ankerdb_peers CONNECTION '"+strings.ReplaceAll(source, "'", "''")+"' PUBLICATION peers"); err != nil {
		return err
	}
	defer func() {
		err = errors.Join(err, execute(context.WithoutCancel(ctx), subscriber, "DROP SUBSCRIPTION ankerdb_peers"))
	}()
	if err := awaitValue(ctx, subscriber, "SELECT count(*) FROM probe", "1"); err != nil {
		return err
	}
	copySeconds := time.Since(start).Seconds()

	log.Print("PostgreSQL: pgbench")
	load := exec.CommandContext(ctx, program, "-n", "-M", "prepared", "-c", strconv.Itoa(pgbenchClients), "-j", strconv.Itoa(pgbenchThreads),
		"-T", strconv.Itoa(int(3*l.phase.Seconds())), source)
	lags, printed, err := lagsDuring(ctx, load, source, subscriber)
	if err != nil {
		return err
	}
	rate, err := rateIn(printed)
	if err != nil {
		return err
	}
	const totals = "SELECT concat_ws(' ', count(*), sum(delta), (SELECT sum(abalance::bigint * aid) FROM pgbench_accounts)) FROM pgbench_history"
	want, err := queryValue(ctx, source, totals)
	if err == nil {
		err = awaitValue(ctx, subscriber, totals, want)
	}
	r.AtMost("Greatest lag", report.Percentile(lags, 100)/1000, 1, " s")
	table := report.Table{Columns: []string{"A subscription under pgbench", "Measured"}}
	table.Add("First copy, s", copySeconds)
	table.Add("Transactions a second on PostgreSQL", rate)
	table.Add("Median lag, ms", report.Median(lags))
	table.Add("99th percentile of the lag, ms", report.Percentile(lags, 99))
	r.Tables = append(r.Tables, table)
	return err
}

// lagsDuring runs a load, and returns the lags meanwhile in milliseconds and what the load printed.
func lagsDuring(ctx context.Context, load *exec.Cmd, source, subscriber string) (lags []float64, printed string, err error) {
	writer, err := client.Connect(ctx, source, "")
	if err != nil {
		return nil, "", err
	}
	defer client.Close(writer)
	reader, err := client.Connect(ctx, subscriber, "")
	if err != nil {
		return nil, "", err
	}
	defer client.Close(reader)
	ended := make(chan error, 1)
	go func() {
		var err error
		printed, err = output(load)
		ended <- err
	}()
	for n := 1; len(ended) == 0 && err == nil; n++ {
		start := time.Now()
		if err = client.Exec(ctx, writer, fmt.Sprintf("UPDATE probe SET n = %d WHERE id = 1", n)); err == nil {
			err = poll(func() (seen bool, err error) {
				err = client.Query(ctx, reader, "SELECT n FROM probe WHERE id = 1", func(row [][]byte) { seen = string(row[0]) == strconv.Itoa(n) })
				return seen, err
			})
		}
		lags = append(lags, time.Since(start).Seconds()*1000)
		time.Sleep(lagProbe)
	}
	err = errors.Join(err, <-ended)
	return lags, printed, err
}

func poll(done func() (bool, error)) error {
	for start := time.Now(); time.Since(start) < longestCatchUp; time.Sleep(time.Millisecond) {
		if isDone, err := done(); isDone || err != nil {
			return err
		}
	}
	return errors.New("the subscriber does not catch up")
}

func awaitValue(ctx context.Context, dsn, sql, want string) error {
	return poll(func() (bool, error) {
		got, err := queryValue(ctx, dsn, sql)
		return got == want, err
	})
}
