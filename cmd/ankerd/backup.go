package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"

	"github.com/jackc/pgx/v5/pgconn"

	"ankerdb/engine"
	"ankerdb/wal"
)

// parseWithDirectory reads a subcommand's flags and its one directory, which may come before or after them.
func parseWithDirectory(set *flag.FlagSet, args []string, stdout io.Writer, usage string) (dir string, err error) {
	operands, err := parseWithOperands(set, args, stdout, usage)
	if len(operands) > 1 {
		return "", usageError{fmt.Errorf("unexpected argument %q; see ankerd %s -h", operands[1], set.Name())}
	} else if len(operands) == 1 {
		dir = operands[0]
	}
	return dir, err
}

func runBackup(ctx context.Context, args []string, stdout, _ io.Writer) error {
	set := flag.NewFlagSet("backup", flag.ContinueOnError)
	dsn := set.String("dsn", "postgres://postgres@127.0.0.1:5433/postgres", "the running server")
	dir, err := parseWithDirectory(set, args, stdout, "Usage: ankerd backup [--dsn DSN] DIR\n\nCopies every database, as of one commit, into a new or empty directory.")
	if err != nil {
		return err
	} else if dir == "" {
		return usageError{errors.New("name the directory to write, as in: ankerd backup DIR")}
	}
	conn, err := pgconn.Connect(ctx, *dsn)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	if err := wal.Disk(dir).Make(); err != nil {
		return err
	}
	in, out := io.Pipe()
	sent := make(chan struct{})
	go func() {
		defer close(sent)
		_, err := conn.CopyTo(ctx, out, "CALL anker_backup()")
		out.CloseWithError(err)
	}()
	err = wal.Receive(in, wal.Disk(dir))
	in.CloseWithError(err)
	if <-sent; err != nil {
		return err
	}
	_, err = fmt.Fprintf(stdout, "The backup is complete. To use it, start a server with --data-dir %s\n", dir)
	return err
}

func runCheck(_ context.Context, args []string, stdout, _ io.Writer) error {
	set := flag.NewFlagSet("check", flag.ContinueOnError)
	fallback := defaultDataDir
	if dir := os.Getenv("ANKER_DATA_DIR"); dir != "" {
		fallback = dir
	}
	flagged := set.String("data-dir", fallback, "the directory, if it is not given as DIR")
	dir, err := parseWithDirectory(set, args, stdout, "Usage: ankerd check [DIR]\n\nVerifies a data directory or a backup that no server is using, and changes nothing.")
	if err != nil {
		return err
	} else if dir == "" {
		dir = *flagged
	}
	report, err := engine.Check(wal.Disk(dir))
	if err != nil {
		return err
	}
	if report.TornTail {
		fmt.Fprintln(stdout, "The log ends in an unfinished write, which the next start will cut off.")
	}
	_, err = fmt.Fprintf(stdout, "%s is sound. Databases: %d, tables: %d, rows: %d, commits in the log: %d.\n",
		dir, report.Databases, report.Tables, report.Rows, report.LastCommit-report.Checkpoint)
	return err
}
