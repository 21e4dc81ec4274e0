package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"ankerdb/dial"
	"ankerdb/transfer"
)

// parseWithOperands reads a subcommand's flags and returns its operands, which may come before or after them.
func parseWithOperands(set *flag.FlagSet, args []string, stdout io.Writer, usage string) (operands []string, err error) {
	set.SetOutput(io.Discard)
	for err = set.Parse(args); err == nil && set.NArg() > 0; err = set.Parse(set.Args()[1:]) {
		operands = append(operands, set.Arg(0))
	}
	if errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(stdout, usage)
		set.SetOutput(stdout)
		set.PrintDefaults()
		return nil, err
	} else if err != nil {
		return nil, usageError{fmt.Errorf("%w; see ankerd %s -h", err, set.Name())}
	}
	return operands, nil
}

func defineDSN(set *flag.FlagSet, dsn *string) {
	*dsn = dial.DefaultDSN
	set.Func("dsn", "the server's `URL` or connection string (default "+dial.DefaultDSN+")", func(text string) error {
		// An empty DSN means libpq's default server, which an unset shell variable must not reach.
		if *dsn = text; strings.TrimSpace(text) == "" {
			return errors.New("it must not be empty")
		}
		return nil
	})
}

func defineTable(set *flag.FlagSet, table *transfer.TableName, help string) {
	set.Func("table", help, func(text string) (err error) {
		*table, err = transfer.ParseTableName(text)
		return err
	})
}

func defineFormat(set *flag.FlagSet, format *transfer.Format, offered ...transfer.Format) {
	choices := map[string]transfer.Format{}
	for _, f := range offered {
		choices[string(f)] = f
	}
	defineChoice(set, format, "format", "the `FORMAT`, if the file does not tell: "+strings.Join(slices.Sorted(maps.Keys(choices)), ", "), choices)
}

func defineChoice[T any](set *flag.FlagSet, value *T, name, help string, choices map[string]T) {
	set.Func(name, help, func(text string) error {
		*value = choices[text]
		return checkOneOf(slices.Sorted(maps.Keys(choices))...)(text)
	})
}

func defineList(set *flag.FlagSet, list *[]string, name, help string) {
	set.Func(name, help, func(text string) error {
		*list = append(*list, text)
		return nil
	})
}
