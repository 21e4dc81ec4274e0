package tpch

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"ankerdb/tpch/client"
	"ankerdb/tpch/generate"
	"ankerdb/tpch/queries"
)

// Queries returns Q1 to Q22 with the specification's validation parameters, for data of that scale factor.
func Queries(scale float64) []string {
	texts := make([]string, queries.Count)
	for i := range texts {
		texts[i] = queries.Validation(i+1, scale)
	}
	return texts
}

type queryReport struct {
	Scale         float64       `json:"scale_factor"`
	Runs          int           `json:"runs"`
	Queries       []queryTiming `json:"queries"`
	Total         float64       `json:"total_ms"`
	GeometricMean float64       `json:"geometric_mean_ms"`
}

// queryTiming has its times in milliseconds.
type queryTiming struct {
	Number int     `json:"query"`
	Rows   int     `json:"rows"`
	Median float64 `json:"median_ms"`
	Min    float64 `json:"min_ms"`
	Max    float64 `json:"max_ms"`
	Error  string  `json:"error,omitempty"`
}

func defineQuery(flags *flag.FlagSet) action {
	runs := flags.Int("runs", 3, "the `number` of times to run each query")
	asJSON := flags.Bool("json", false, "print JSON instead of a table")
	return func(ctx context.Context, call invocation) error {
		if *runs < 1 {
			return usagef("--runs must be at least 1, not %d", *runs)
		}
		numbers, err := parseQueryNumbers(call.operands)
		if err != nil {
			return err
		}
		conn, err := client.Connect(ctx, call.dsn, "")
		if err != nil {
			return err
		}
		defer client.Close(conn)
		parts, err := client.CountRows(ctx, conn, "part")
		if err != nil {
			return err
		}
		report := queryReport{Scale: float64(parts) / generate.PartsPerScale, Runs: *runs, Queries: []queryTiming{}}
		if !*asJSON {
			return report.measure(ctx, conn, numbers, call.stdout)
		}
		err = report.measure(ctx, conn, numbers, io.Discard)
		return errors.Join(err, printJSON(call.stdout, report))
	}
}

// parseQueryNumbers accepts 6 and Q6. No operand means every query.
func parseQueryNumbers(operands []string) ([]int, error) {
	var numbers []int
	for _, operand := range operands {
		number, err := strconv.Atoi(strings.TrimPrefix(strings.ToUpper(operand), "Q"))
		if err != nil || number < 1 || number > queries.Count {
			return nil, usagef("no query %q: the numbers run from 1 to %d", operand, queries.Count)
		}
		numbers = append(numbers, number)
	}
	if len(operands) == 0 {
		for i := range queries.Count {
			numbers = append(numbers, i+1)
		}
	}
	return numbers, nil
}

// measure fills in the report and prints each row of the table as soon as it is known.
// A query that fails does not stop the others, unless they would fail for the same reason.
func (r *queryReport) measure(ctx context.Context, conn *pgconn.PgConn, numbers []int, table io.Writer) error {
	fmt.Fprintf(table, "Scale factor %s; runs of each query: %d\n", strconv.FormatFloat(r.Scale, 'f', -1, 64), r.Runs)
	fmt.Fprintf(table, "%-5s %8s %11s %11s %11s\n", "query", "rows", "median ms", "min ms", "max ms")
	var failures []error
	var logSum, timed float64
	for _, number := range numbers {
		timing, err := r.time(ctx, conn, number)
		if err != nil {
			failures = append(failures, fmt.Errorf("query %d: %w", number, err))
			if ctx.Err() != nil || conn.IsClosed() || errors.Is(err, client.ErrNotLoaded) {
				break
			}
			r.Queries = append(r.Queries, queryTiming{Number: number, Error: err.Error()})
			fmt.Fprintf(table, "Q%-4d %8s\n", number, "failed")
			continue
		}
		r.Queries = append(r.Queries, timing)
		logSum, timed = logSum+math.Log(timing.Median), timed+1
		r.Total, r.GeometricMean = r.Total+timing.Median, math.Exp(logSum/timed)
		fmt.Fprintf(table, "Q%-4d %8d %11.2f %11.2f %11.2f\n", number, timing.Rows, timing.Median, timing.Min, timing.Max)
	}
	if timed > 0 {
		fmt.Fprintf(table, "%-14s %11.2f\n%-14s %11.2f\n", "total", r.Total, "geometric mean", r.GeometricMean)
	}
	return errors.Join(failures...)
}

func (r *queryReport) time(ctx context.Context, conn *pgconn.PgConn, number int) (queryTiming, error) {
	timing, sql := queryTiming{Number: number}, queries.Validation(number, r.Scale)
	var times []float64
	for range r.Runs {
		timing.Rows = 0
		start := time.Now()
		if err := client.Query(ctx, conn, sql, func([][]byte) { timing.Rows++ }); err != nil {
			return timing, err
		}
		times = append(times, float64(time.Since(start))/float64(time.Millisecond))
	}
	slices.Sort(times)
	last := len(times) - 1
	timing.Min, timing.Median, timing.Max = times[0], (times[last/2]+times[(last+1)/2])/2, times[last]
	return timing, nil
}
