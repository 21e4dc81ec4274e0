package tpcc

import (
	"context"
	_ "embed"
	"errors"
	"fmt"

	"ankerdb/tpch/client"
)

//go:embed consistency.sql
var consistencyScript string

// checkConsistency checks TPC-C's twelve conditions, and that there are as many orders as were loaded and committed.
func checkConsistency(ctx context.Context, dsn string, orders int) error {
	conn, err := client.Connect(ctx, dsn, "")
	if err != nil {
		return err
	}
	defer client.Close(conn)
	expectCount := func(what, query string, want int) error {
		var got string
		if err := client.Query(ctx, conn, query, func(row [][]byte) { got = string(row[0]) }); err != nil {
			return fmt.Errorf("counting %s: %w", what, err)
		}
		if got != itoa(want) {
			return fmt.Errorf("%s %s, expected %d", got, what, want)
		}
		return nil
	}
	failures := expectCount("orders", "SELECT count(*) FROM orders", orders)
	for i, query := range splitScript(consistencyScript) {
		failures = errors.Join(failures, expectCount("violations of consistency condition "+itoa(i+1), query, 0))
	}
	return failures
}
