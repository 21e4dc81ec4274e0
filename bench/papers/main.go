// Command papers repeats the experiments of the papers behind AnKerDB, in process and without the network.
//
//	go run ./papers [--quick] [experiment ...]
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
)

func main() {
	quick := flag.Bool("quick", false, "run tiny sizes and write to a temporary directory")
	flag.Usage = func() {
		fmt.Fprintf(os.Stderr, "Usage: papers [flags] [experiment ...]\nExperiments, all by default: %s\n", strings.Join(experimentNames(), ", "))
		flag.PrintDefaults()
	}
	flag.Parse()
	if err := run(flag.Args(), *quick, os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "papers:", err)
		os.Exit(1)
	}
}

func experimentNames() []string { return slices.Sorted(maps.Keys(experiments)) }

func run(names []string, quick bool, stdout io.Writer) error {
	if len(names) == 0 {
		names = experimentNames()
	}
	for _, name := range names {
		if experiments[name] == nil {
			return fmt.Errorf("unknown experiment %q; want flags first, then some of %s", name, strings.Join(experimentNames(), ", "))
		}
	}
	for _, name := range names {
		debug.FreeOSMemory()
		figures, err := experiments[name](quick)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		for _, f := range figures {
			fmt.Fprintln(stdout, *f)
		}
	}
	return nil
}
