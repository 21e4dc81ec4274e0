// Command papers repeats the experiments of the papers behind AnKerDB, in process and without the network.
//
//	go run ./papers [--quick] [--docs DIR] [experiment ...]
package main

import (
	"flag"
	"fmt"
	"io"
	"maps"
	"os"
	"runtime/debug"
	"slices"
	"strings"

	"ankerdb/bench/report"
)

func main() {
	quick := flag.Bool("quick", false, "run tiny sizes and write to a temporary directory")
	docs := flag.String("docs", "../docs", "the `directory` that holds performance.md and gets the figures")
	flag.Usage = func() {
		fmt.Fprintf(os.Stderr, "Usage: papers [flags] [experiment ...]\nExperiments, all by default: %s\n", strings.Join(experimentNames(), ", "))
		flag.PrintDefaults()
	}
	flag.Parse()
	if err := run(flag.Args(), *quick, *docs, os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "papers:", err)
		os.Exit(1)
	}
}

func experimentNames() []string { return slices.Sorted(maps.Keys(experiments)) }

func run(names []string, quick bool, docs string, stdout io.Writer) (err error) {
	if len(names) == 0 {
		names = experimentNames()
	}
	for _, name := range names {
		if experiments[name] == nil {
			return fmt.Errorf("unknown experiment %q; want flags first, then some of %s", name, strings.Join(experimentNames(), ", "))
		}
	}
	if quick {
		if docs, err = os.MkdirTemp("", "ankerdb-papers-"); err != nil {
			return err
		}
		fmt.Fprintf(stdout, "Writing to %s\n\n", docs)
	} else if _, err := os.Stat(docs); err != nil {
		return fmt.Errorf("%w; run in the bench directory, or give --docs", err)
	}
	for _, name := range names {
		debug.FreeOSMemory()
		figures, err := experiments[name](quick)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		result := report.New(name)
		for _, f := range figures {
			f.addTo(result)
		}
		if err := result.Publish(docs, stdout); err != nil {
			return err
		}
	}
	return nil
}
