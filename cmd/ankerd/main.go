// Command ankerd runs the AnKerDB server and its tools. It holds flags and wiring, and no logic.
//
// The exit status is 0 after success or a server's clean shutdown, 2 for a bad command line and 1 otherwise.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"ankerdb/tpch"
)

type command struct {
	name, summary string
	run           func(ctx context.Context, args []string, stdout, stderr io.Writer) error
}

// commands lists the subcommands. The first runs when none is named.
func commands() []command {
	return []command{
		{"serve", "run the server (the default)", runServe},
		{"demo", "start an in-memory server, show a mixed workload on it, and keep serving", runDemo},
		{"tpch", "load, query or benchmark TPC-H data in AnKerDB or PostgreSQL", tpch.Main},
		{"import", "load CSV, TSV, JSON Lines or Parquet files into a table", runImport},
		{"export", "write a table or a query's result as CSV, TSV or Parquet", runExport},
		{"backup", "copy a running server into a new data directory", runBackup},
		{"check", "verify a data directory that no server is using", runCheck},
		{"version", "show the versions of ankerd, Go and the data format", runVersion},
		{"help", "show this help", runHelp},
	}
}

// usageError is a mistake in the command line or the environment.
type usageError struct{ error }

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGINT, syscall.SIGTERM)
	// Restoring the default lets a second signal end a shutdown that takes too long.
	context.AfterFunc(ctx, stop)
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) (status int) {
	err := dispatch(ctx, args, stdout, stderr)
	if err == nil || errors.Is(err, flag.ErrHelp) {
		return 0
	}
	fmt.Fprintln(stderr, "ankerd:", err)
	if errors.As(err, &usageError{}) || errors.As(err, &tpch.UsageError{}) {
		return 2
	}
	return 1
}

func dispatch(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	table, chosen := commands(), 0
	if len(args) > 0 && !strings.HasPrefix(args[0], "-") {
		if chosen = slices.IndexFunc(table, func(c command) bool { return c.name == args[0] }); chosen < 0 {
			return usageError{fmt.Errorf("unknown command %q; see ankerd -h", args[0])}
		}
		args = args[1:]
	}
	return table[chosen].run(ctx, args, stdout, stderr)
}

func runHelp(_ context.Context, _ []string, stdout, _ io.Writer) error {
	printHelp(stdout)
	return nil
}
