package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"net"
	"os"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"ankerdb/engine"
	"ankerdb/server"
)

const defaultDataDir = "anker-data"

// options holds the server's flags, each checked and as text.
type options struct {
	listen, metrics, profiling, dataDir, inMemory, checkpointSize, processing, snapshotBackend, keyIndex, logLevel string
	tlsCert, tlsKey, requireTLS, passwordFile, resetPassword                                                       string
	maxConnections, loginTimeout, stallTimeout, slowQuery, memoryLimit                                             string
}

// serverFlag describes a flag and its environment variable.
type serverFlag struct {
	name string
	// argument is empty for a switch.
	argument, initial, help string
	check                   func(string) error
	value                   *string
}

func (o *options) flags() []serverFlag {
	return []serverFlag{
		{"listen", "HOST:PORT", "127.0.0.1:5433", "address for PostgreSQL clients", checkAddress, &o.listen},
		{"metrics", "HOST:PORT", "127.0.0.1:9433", `address of /metrics, /healthz and /readyz; "off" or "" disables it`, checkMetricsAddress, &o.metrics},
		{"profiling", "", "false", "serve Go's profiles at /debug/pprof/ on the --metrics address", checkBoolean, &o.profiling},
		{"data-dir", "DIR", defaultDataDir, "directory for the data", checkDirectory, &o.dataDir},
		{"in-memory", "", "false", "keep nothing on disk, and ignore --data-dir", checkBoolean, &o.inMemory},
		{"checkpoint-size", "SIZE", "128MiB", "size of log that starts a checkpoint", checkSize, &o.checkpointSize},
		{"processing", "MODE", "heterogeneous", "heterogeneous scans snapshots, homogeneous scans the live versions",
			checkOneOf("heterogeneous", "homogeneous"), &o.processing},
		{"snapshot-backend", "NAME", "auto", "how snapshots are made: auto, vm_snapshot, rewire or copy", checkOneOf("auto", "vm_snapshot", "rewire", "copy"), &o.snapshotBackend},
		{"key-index", "KIND", engine.DefaultKeyIndex, "how large key indexes find a bucket: directory or shortcut",
			checkOneOf("directory", "shortcut"), &o.keyIndex},
		{"password-file", "FILE", "", "file with a password for postgres, if it has none yet; or set " + passwordVariable, checkNothing, &o.passwordFile},
		{"reset-password", "", "false", "give postgres that password even if it has one", checkBoolean, &o.resetPassword},
		{"tls-cert", "FILE", "", "certificate chain for TLS, in PEM", checkNothing, &o.tlsCert},
		{"tls-key", "FILE", "", "the certificate's private key, in PEM", checkNothing, &o.tlsKey},
		{"require-tls", "", "false", "refuse clients that do not use TLS", checkBoolean, &o.requireTLS},
		{"memory-limit", "SIZE", "auto", "most resident memory; auto is 3/4 of the cgroup's limit or the machine's memory", checkMemoryLimit, &o.memoryLimit},
		{"max-connections", "N", strconv.Itoa(engine.DefaultMaxConnections), "most sessions at once", checkCount, &o.maxConnections},
		{"login-timeout", "DURATION", server.DefaultLoginTimeout.String(), "time that a client has to log in", checkPositiveDuration, &o.loginTimeout},
		{"stall-timeout", "DURATION", engine.DefaultStallTimeout.String(), "time for which a transaction whose client is silent may keep others waiting",
			checkPositiveDuration, &o.stallTimeout},
		{"slow-query", "DURATION", "0", "log statements that take this long; 0 logs none", checkDuration, &o.slowQuery},
		{"log-level", "LEVEL", "info", "debug, info, warn or error", checkOneOf("debug", "info", "warn", "error"), &o.logLevel},
	}
}

func (f serverFlag) variable() string {
	return "ANKER_" + strings.ToUpper(strings.ReplaceAll(f.name, "-", "_"))
}

// parseOptions takes each value from its flag, else from its variable, else from its default.
func parseOptions(args []string, stdout io.Writer) (*options, error) {
	o, given := &options{}, map[string]string{}
	set := flag.NewFlagSet("ankerd", flag.ContinueOnError)
	set.SetOutput(io.Discard)
	for _, f := range o.flags() {
		define := set.Func
		if f.argument == "" {
			define = set.BoolFunc
		}
		define(f.name, f.help, func(value string) error {
			given[f.name] = value
			return nil
		})
	}
	switch err := set.Parse(args); {
	case errors.Is(err, flag.ErrHelp):
		printHelp(stdout)
		return nil, err
	case err != nil:
		return nil, usageError{fmt.Errorf("%w; see ankerd -h", err)}
	case set.NArg() > 0:
		return nil, usageError{fmt.Errorf("unexpected argument %q; a command goes before its flags", set.Arg(0))}
	}
	for _, f := range o.flags() {
		value, source := f.initial, "--"+f.name
		if text, ok := given[f.name]; ok {
			value = text
		} else if text, ok := os.LookupEnv(f.variable()); ok && (text != "" || f.check("") == nil) {
			value, source = text, f.variable()
		}
		if err := f.check(value); err != nil {
			return nil, usageError{fmt.Errorf("invalid value %q for %s: %w", value, source, err)}
		}
		*f.value = value
	}
	if isOn(o.profiling) && isOff(o.metrics) {
		return nil, usageError{errors.New("--profiling needs an address in --metrics")}
	}
	return o, nil
}

func (o *options) isInMemory() bool { return isOn(o.inMemory) }

func isOn(value string) bool {
	on, err := strconv.ParseBool(value)
	return err == nil && on
}

func isOff(address string) bool { return address == "" || address == "off" }

func checkAddress(address string) error {
	_, port, err := net.SplitHostPort(address)
	if err == nil {
		_, err = strconv.ParseUint(port, 10, 16)
	}
	if err != nil {
		return errors.New("want HOST:PORT with a port from 0 to 65535")
	}
	return nil
}

func checkMetricsAddress(address string) error {
	if isOff(address) {
		return nil
	}
	return checkAddress(address)
}

func checkDirectory(path string) error {
	if path == "" {
		return errors.New("want a directory; --in-memory runs without one")
	}
	return nil
}

var sizeUnits = map[string]int64{"": 1, "B": 1, "KiB": 1 << 10, "MiB": 1 << 20, "GiB": 1 << 30, "TiB": 1 << 40}

// parseSize reads a positive number of bytes, as in 64MiB. It returns 0 for anything else.
func parseSize(text string) int64 {
	digits := strings.TrimRight(text, "KMGTiB")
	n, err := strconv.ParseInt(digits, 10, 64)
	if unit := sizeUnits[text[len(digits):]]; err == nil && n > 0 && unit > 0 && n <= math.MaxInt64/unit {
		return n * unit
	}
	return 0
}

func checkSize(text string) error {
	if parseSize(text) == 0 {
		return errors.New("want a size such as 64MiB or 1GiB")
	}
	return nil
}

// leastMemoryLimit is what an empty server needs to be of any use.
const leastMemoryLimit = 64 << 20

func checkMemoryLimit(text string) error {
	if text != "auto" && parseSize(text) < leastMemoryLimit {
		return errors.New("want auto, or a size such as 1GiB, of at least 64MiB")
	}
	return nil
}

func checkNothing(string) error { return nil }

// countOf and durationOf read values that have been checked.
func countOf(text string) int {
	n, _ := strconv.Atoi(text)
	return n
}

func durationOf(text string) time.Duration {
	d, _ := time.ParseDuration(text)
	return d
}

func checkCount(text string) error {
	if n, err := strconv.ParseInt(text, 10, 32); err != nil || n < 1 {
		return errors.New("want a positive number")
	}
	return nil
}

func checkDuration(text string) error {
	if d, err := time.ParseDuration(text); err != nil || d < 0 {
		return errors.New("want a duration such as 250ms or 30s")
	}
	return nil
}

func checkPositiveDuration(text string) error {
	if durationOf(text) <= 0 {
		return errors.New("want a positive duration such as 30s")
	}
	return nil
}

func checkBoolean(text string) error {
	if _, err := strconv.ParseBool(text); err != nil {
		return errors.New("want true or false")
	}
	return nil
}

func checkOneOf(choices ...string) func(string) error {
	return func(text string) error {
		if !slices.Contains(choices, text) {
			return fmt.Errorf("want one of %s", strings.Join(choices, ", "))
		}
		return nil
	}
}

func printHelp(stdout io.Writer) {
	w := tabwriter.NewWriter(stdout, 0, 0, 2, ' ', 0)
	defer w.Flush()
	fmt.Fprint(w, "AnKerDB runs transactions and snapshot analytics side by side, for PostgreSQL clients.\n\n")
	fmt.Fprint(w, "Usage: ankerd [command] [flags]\n\nCommands:\n")
	for _, c := range commands() {
		fmt.Fprintf(w, "  %s\t%s\n", c.name, c.summary)
	}
	fmt.Fprint(w, "\nFlags of serve and demo (a flag overrides its environment variable):\n")
	for _, f := range new(options).flags() {
		fmt.Fprintf(w, "  --%s %s\t%s\n\tdefault %s; %s\n", f.name, f.argument, f.help, cmp.Or(f.initial, "none"), f.variable())
	}
	fmt.Fprint(w, "\nConnect with: psql postgres://postgres@127.0.0.1:5433/postgres\nFor the TPC-H tools, see: ankerd tpch -h\n")
}
