package tpcc

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"ankerdb/tpch/client"
)

//go:embed queries.sql
var queryScript string

var queries = splitScript(queryScript)

// splitScript relies on semicolons appearing only at the ends of statements.
func splitScript(script string) []string {
	return strings.Split(strings.TrimSuffix(strings.TrimSpace(script), ";"), ";")
}

// Answers returns the rows of each of the 22 queries, as text. A query that takes longer than limit is an error.
func Answers(ctx context.Context, dsn string, limit time.Duration) ([][][]string, error) {
	conn, err := client.Connect(ctx, dsn, "")
	if err != nil {
		return nil, err
	}
	defer client.Close(conn)
	answers := make([][][]string, len(queries))
	for i, query := range queries {
		err := ask(ctx, conn, query, limit, func(values [][]byte) {
			row := make([]string, len(values))
			for column, value := range values {
				if row[column] = string(value); value == nil {
					row[column] = null
				}
			}
			answers[i] = append(answers[i], row)
		})
		if err != nil {
			return nil, fmt.Errorf("query %d: %w", i+1, err)
		}
	}
	return answers, nil
}

var errTooSlow = errors.New("cancelled for taking too long")

// ask is DEFERRABLE, which spares PostgreSQL the query's predicate locks and any serialization failure.
func ask(ctx context.Context, conn *pgconn.PgConn, query string, limit time.Duration, visit func(row [][]byte)) error {
	ctx, cancel := context.WithTimeoutCause(ctx, limit, errTooSlow)
	defer cancel()
	err := client.Query(ctx, conn, "BEGIN READ ONLY DEFERRABLE;"+query+"; COMMIT", visit)
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

// runQueries takes the queries in turn until the run's time is up and each has had a turn.
func runQueries(ctx context.Context, dsn string, options Options) ([]Tally, error) {
	end := time.Now().Add(options.Duration)
	conn, err := client.Connect(ctx, dsn, options.Isolation)
	if err != nil {
		return nil, err
	}
	defer func() { client.Close(conn) }()
	tallies := make([]Tally, len(queries))
	for i := range tallies {
		tallies[i].Name = "Q" + itoa(i+1)
	}
	for turn := 0; turn < len(queries) || time.Now().Before(end); turn++ {
		query, tally, start := queries[turn%len(queries)], &tallies[turn%len(queries)], time.Now()
		err := ask(ctx, conn, query, options.QueryLimit, func([][]byte) {})
		tally.record(min(time.Since(start), options.QueryLimit))
		if errors.Is(err, errTooSlow) {
			// A new connection is safe from a cancel request that arrives late.
			tally.Cancelled++
			var fresh *pgconn.PgConn
			if fresh, err = client.Connect(ctx, dsn, options.Isolation); err == nil {
				client.Close(conn)
				conn = fresh
			}
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", tally.Name, err)
		}
	}
	return tallies, nil
}
