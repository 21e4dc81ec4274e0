package tpch

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"ankerdb/tpch/mixed"
)

const (
	maxConnections   = 10_000
	minRate, maxRate = 0.01, 1e9
)

var isolationLevels = []string{"serializable", "repeatable read", "read committed"}

func defineMixed(flags *flag.FlagSet) action {
	var options mixed.Options
	duration := flags.String("duration", "10s", "the `time` to run for, such as 30s or 5m")
	flags.IntVar(&options.Clients, "clients", 8, "the `number` of writing connections")
	flags.IntVar(&options.Analysts, "analysts", 1, "the `number` of analytic connections")
	flags.Float64Var(&options.Rate, "rate", 0, "the `number` of writing transactions a second, in total; 0 is full speed")
	isolation := flags.String("isolation", isolationLevels[0], "the `level`: serializable, repeatable-read or read-committed")
	asJSON := flags.Bool("json", false, "print JSON instead of a table")
	return func(ctx context.Context, call invocation) (err error) {
		if options.Duration, err = time.ParseDuration(*duration); err != nil || options.Duration <= 0 {
			return usagef("--duration must be a positive time such as 30s or 5m, not %q", *duration)
		}
		options.Isolation = strings.NewReplacer("-", " ", "_", " ").Replace(strings.ToLower(*isolation))
		if !slices.Contains(isolationLevels, options.Isolation) {
			return usagef("--isolation must be serializable, repeatable-read or read-committed, not %q", *isolation)
		}
		if err := checkConcurrency(options); err != nil {
			return err
		}
		if !*asJSON {
			return showMixed(ctx, call.dsn, options, call.stderr, call.stdout)
		}
		report, err := mixed.Run(ctx, call.dsn, options)
		if report == nil {
			return err
		}
		return errors.Join(err, printJSON(call.stdout, report))
	}
}

func checkConcurrency(o mixed.Options) error {
	validRate := o.Rate == 0 || o.Rate >= minRate && o.Rate <= maxRate
	switch {
	case o.Clients < 0 || o.Clients > maxConnections:
		return usagef("--clients must be from 0 to %d, not %d", maxConnections, o.Clients)
	case o.Analysts < 0 || o.Analysts > maxConnections:
		return usagef("--analysts must be from 0 to %d, not %d", maxConnections, o.Analysts)
	case o.Clients+o.Analysts == 0:
		return usagef("--clients and --analysts cannot both be 0")
	case !validRate:
		return usagef("--rate must be 0 for full speed, or from %g to %.0f, not %g", minRate, maxRate, o.Rate)
	}
	return nil
}

// showMixed runs the workload with a live view and then prints its summary.
func showMixed(ctx context.Context, dsn string, options mixed.Options, live, summary io.Writer) error {
	view := watchLive(live, &options)
	report, err := mixed.Run(ctx, dsn, options)
	view.clear()
	if report == nil {
		return err
	}
	_, printErr := fmt.Fprint(summary, report.Table())
	return errors.Join(err, printErr)
}
