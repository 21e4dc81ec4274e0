// Package tpch is the "ankerd tpch" commands and the demo: it loads TPC-H data, times the 22 queries and drives
// the AnKerDB paper's mixed workload.
//
// It is a plain wire client and imports nothing of the server, so it drives PostgreSQL as well. Results go to
// stdout and progress to stderr; errors are returned, not printed.
package tpch

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"slices"
	"strings"

	"ankerdb/dial"
)

// UsageError is a mistake in the command line, found before anything was done.
type UsageError struct{ error }

func usagef(format string, args ...any) error { return UsageError{fmt.Errorf(format, args...)} }

// invocation is what every command gets besides its own flags.
type invocation struct {
	dsn            string
	operands       []string
	stdout, stderr io.Writer
}

// action checks the parsed flags and does a command's work.
type action func(context.Context, invocation) error

type command struct {
	name, operands, summary string
	define                  func(*flag.FlagSet) action
}

var commands = []command{
	{"load", "", "Replace the eight TPC-H tables with generated data or dbgen's files.", defineLoad},
	{"query", " [NUMBER...]", "Time the 22 TPC-H queries, or those named.", defineQuery},
	{"mixed", "", "Run short writing transactions beside analytic ones. This changes the data.", defineMixed},
}

// Main runs the command line that follows "ankerd tpch". Asked for help, it prints the usage and returns
// flag.ErrHelp. The caller should end ctx on an interrupt.
func Main(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	if len(args) == 0 {
		printCommands(stderr)
		return usagef("a command is needed: load, query or mixed")
	}
	if slices.Contains([]string{"-h", "-help", "--help", "help"}, args[0]) {
		printCommands(stdout)
		return flag.ErrHelp
	}
	for _, c := range commands {
		if c.name == args[0] {
			return c.run(ctx, args[1:], stdout, stderr)
		}
	}
	return usagef("unknown command %q: use load, query or mixed", args[0])
}

func (c command) run(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	call := invocation{stdout: stdout, stderr: stderr}
	flags := flag.NewFlagSet(c.name, flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.StringVar(&call.dsn, "dsn", dial.DefaultDSN, "the server's `URL` or connection string")
	act := c.define(flags)

	// The flag package stops at the first operand; carrying on lets flags come after it too.
	err := flags.Parse(args)
	for err == nil && flags.NArg() > 0 {
		call.operands = append(call.operands, flags.Arg(0))
		err = flags.Parse(flags.Args()[1:])
	}
	switch {
	case errors.Is(err, flag.ErrHelp):
		c.printUsage(stdout, flags)
		return flag.ErrHelp
	case err != nil:
		return usagef(`%w; see "ankerd tpch %s -h"`, err, c.name)
	case c.operands == "" && len(call.operands) > 0:
		return usagef(`unexpected argument %q; see "ankerd tpch %s -h"`, call.operands[0], c.name)
	case strings.TrimSpace(call.dsn) == "":
		// An empty DSN means libpq's default server, where an unset shell variable must not drop tables.
		return usagef("--dsn must not be empty")
	}
	return interrupted(ctx, act(ctx, call))
}

// interrupted replaces whatever failure the end of ctx caused with the plain reason.
func interrupted(ctx context.Context, err error) error {
	if err != nil && ctx.Err() != nil {
		return fmt.Errorf("interrupted: %w", ctx.Err())
	}
	return err
}

func printCommands(w io.Writer) {
	fmt.Fprint(w, "Usage: ankerd tpch COMMAND [flags]\n\n")
	for _, c := range commands {
		fmt.Fprintf(w, "  %-6s %s\n", c.name, c.summary)
	}
	fmt.Fprint(w, "\n\"ankerd tpch COMMAND -h\" lists a command's flags.\n")
}

func (c command) printUsage(w io.Writer, flags *flag.FlagSet) {
	fmt.Fprintf(w, "Usage: ankerd tpch %s [flags]%s\n\n%s\n\n", c.name, c.operands, c.summary)
	flags.VisitAll(func(f *flag.Flag) {
		value, usage := flag.UnquoteUsage(f)
		if !slices.Contains([]string{"", "0", "false"}, f.DefValue) {
			usage += " (default " + f.DefValue + ")"
		}
		fmt.Fprintf(w, "  --%-16s %s\n", f.Name+" "+value, usage)
	})
}

func printJSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}
