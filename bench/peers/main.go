// Command peers measures AnKerDB beside DuckDB and PostgreSQL, and reports each ratio next to its target.
//
// Both sides of a ratio come from the same run. One engine works at a time, and whatever the command starts is
// stopped before the next engine begins.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"ankerdb/bench/report"
	"ankerdb/tpch/generate"
)

type experiment struct {
	name, summary string
	run           func(*lab, context.Context, *report.Result) error
}

// experiments run in this order, so that mixed can use the tables that copy loaded into PostgreSQL.
var experiments = []experiment{
	{"durability", "restart time, the cost of durable writes, and latency during checkpoints", (*lab).durability},
	{"tpch", "the 22 TPC-H queries against DuckDB", (*lab).tpch},
	{"copy", "loading CSV files and adding primary keys, against PostgreSQL", (*lab).bulkLoad},
	{"mixed", "short writes beside analytics, against PostgreSQL", (*lab).mixed},
	{"pgbench", "select-only and TPC-B against PostgreSQL", (*lab).pgbench},
	{"replication", "the lag of a subscription to a PostgreSQL under pgbench", (*lab).replication},
	{"ch", "TPC-C beside the CH-benCHmark's 22 queries, against PostgreSQL", (*lab).ch},
	{"limited", "TPC-H on more data than --memory-limit, against DuckDB under the same limit", (*lab).limited},
	{"paging", "throughput as the working set outgrows --memory-limit, and after it moves", (*lab).paging},
}

type settings struct {
	scales             []float64 // for tpch, ascending
	scale              float64   // for the other experiments on TPC-H data
	pgbenchScale, runs int
	warehouses         int // for ch
	limitedScale       float64
	// limitedMiB and pagingMiB are the memory limits of those experiments.
	limitedMiB, pagingMiB int
	only                  string // the one server that ch runs, if not both
	phase                 time.Duration
	postgresDSN, docs     string
	quick                 bool
	chosen                []experiment
}

// lab holds what the experiments of one run share.
type lab struct {
	settings
	dir, ankerd string
	postgres    postgres
}

func main() {
	log.SetFlags(log.Ltime)
	s, err := parseSettings(os.Args[1:])
	if err != nil {
		fmt.Fprintln(os.Stderr, "peers:", err)
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGPIPE)
	defer stop()
	if err := run(ctx, s); err != nil {
		fmt.Fprintln(os.Stderr, "peers:", err)
		os.Exit(1)
	}
}

func parseSettings(args []string) (settings, error) {
	s := settings{scale: 1, pgbenchScale: 10, limitedScale: 3, limitedMiB: 768, pagingMiB: 256}
	flags := flag.NewFlagSet("peers", flag.ExitOnError)
	scales := flags.String("sf", "1,3", "the `list` of scale factors for tpch")
	seconds := flags.Int("seconds", 8, "the length of each timed phase")
	flags.IntVar(&s.runs, "runs", 5, "timed runs of each TPC-H query and mixed phase, after one to warm up")
	flags.IntVar(&s.warehouses, "warehouses", 4, "the size of the data for ch")
	flags.StringVar(&s.only, "only", "", "run ch on one `server`, ankerd or postgres, with figures in a temporary directory")
	flags.StringVar(&s.postgresDSN, "postgres", "", "make a temporary database in the PostgreSQL at this `DSN`, and start none")
	flags.StringVar(&s.docs, "docs", "", "the `directory` of performance.md and figures/ (default: the repository's docs)")
	flags.BoolVar(&s.quick, "quick", false, "try the command out: tiny data, one-second phases, figures in a temporary directory")
	flags.Usage = func() {
		fmt.Fprint(flags.Output(), "Usage: go run -C bench ./peers [flags] [experiment...]\n\nExperiments (all by default):\n")
		for _, e := range experiments {
			fmt.Fprintf(flags.Output(), "  %-11s %s\n", e.name, e.summary)
		}
		fmt.Fprint(flags.Output(), "\nFlags:\n")
		flags.PrintDefaults()
	}
	var names []string
	for _ = flags.Parse(args); flags.NArg() > 0; _ = flags.Parse(flags.Args()[1:]) { // Parse exits on an error
		if !slices.ContainsFunc(experiments, func(e experiment) bool { return e.name == flags.Arg(0) }) {
			return s, fmt.Errorf("no experiment %q; see -h", flags.Arg(0))
		}
		names = append(names, flags.Arg(0))
	}
	s.chosen = slices.DeleteFunc(slices.Clone(experiments), func(e experiment) bool {
		return len(names) > 0 && !slices.Contains(names, e.name)
	})
	if *seconds < 1 || *seconds > 86400 || s.runs < 1 {
		return s, errors.New("--seconds must be from 1 to 86400, and --runs at least 1")
	}
	if s.warehouses < 1 || s.warehouses > 1000 {
		return s, errors.New("--warehouses must be from 1 to 1000")
	}
	if known := s.only == onlyAnker || s.only == onlyPostgres; s.only != "" && (!known || !slices.Equal(names, []string{"ch"})) {
		return s, errors.New("--only takes ankerd or postgres, and goes with the experiment ch alone")
	}
	for text := range strings.SplitSeq(*scales, ",") {
		scale, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		if valid := err == nil && scale > 0 && scale <= generate.MaxScale; !valid {
			return s, fmt.Errorf("--sf needs scale factors such as 1,3,10, not %q", text)
		}
		s.scales = append(s.scales, scale)
	}
	slices.Sort(s.scales)
	s.scales, s.phase = slices.Compact(s.scales), time.Duration(*seconds)*time.Second
	if s.quick {
		s.scales, s.scale, s.pgbenchScale, s.runs, s.phase = []float64{0.01, 0.02}, 0.01, 1, 1, time.Second
		s.warehouses, s.limitedScale, s.pagingMiB = 1, 0.01, 96
	}
	return s, nil
}

// run carries on after an experiment fails, since the others do not depend on it.
func run(ctx context.Context, s settings) (err error) {
	l := &lab{settings: s, postgres: postgres{givenDSN: s.postgresDSN}}
	if l.dir, err = os.MkdirTemp("", "ankerdb-peers-"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, l.postgres.remove(), os.RemoveAll(l.dir)) }()
	if err := l.prepare(ctx); err != nil {
		return err
	}
	for _, e := range l.chosen {
		log.Printf("experiment %s", e.name)
		result := report.New(e.name)
		failure := e.run(l, ctx, result)
		if ctx.Err() != nil {
			return errors.Join(err, errors.New("interrupted"))
		}
		if failure == nil {
			failure = result.Publish(l.docs, os.Stdout)
		}
		if failure != nil {
			log.Printf("%s failed", e.name)
			err = errors.Join(err, fmt.Errorf("%s: %w", e.name, failure))
		}
	}
	log.Printf("the figures are in %s", filepath.Join(l.docs, "figures"))
	return err
}

// prepare builds the server and settles where the figures go.
func (l *lab) prepare(ctx context.Context) error {
	root, err := output(exec.CommandContext(ctx, "go", "list", "-m", "-f", "{{.Dir}}", "ankerdb"))
	if err != nil {
		return err
	}
	if l.only != onlyPostgres {
		log.Print("building ankerd")
		l.ankerd = filepath.Join(l.dir, "ankerd")
		if _, err := output(exec.CommandContext(ctx, "go", "build", "-C", root, "-o", l.ankerd, "./cmd/ankerd")); err != nil {
			return err
		}
	}
	if l.docs == "" && (l.quick || l.only != "") {
		l.docs, err = os.MkdirTemp("", "ankerdb-figures-")
	} else if l.docs == "" {
		l.docs = filepath.Join(root, "docs")
	}
	return err
}
