package tpch

import (
	"context"
	"fmt"
	"io"
	"time"

	"ankerdb/tpch/mixed"
)

const demoScale = 0.1

// Demo loads a small TPC-H database, shows the mixed workload live for ten seconds and prints its summary.
// If ctx ends before the workload has begun, the error wraps ctx.Err().
func Demo(ctx context.Context, dsn string, stdout io.Writer) error {
	fmt.Fprintf(stdout, "Loading TPC-H at scale factor %g\n", demoScale)
	if err := Load(ctx, dsn, LoadOptions{Scale: demoScale, Progress: stdout}); err != nil {
		return interrupted(ctx, err)
	}
	options := mixed.Options{Duration: 10 * time.Second, Clients: 4, Analysts: 1, Isolation: "serializable"}
	fmt.Fprintf(stdout, "\nRunning short transactions and analytic queries side by side for %v\n", options.Duration)
	return interrupted(ctx, showMixed(ctx, dsn, options, stdout, stdout))
}
