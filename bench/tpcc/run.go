package tpcc

import (
	"context"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"ankerdb/tpch/client"
)

// Options describe a run.
type Options struct {
	Terminals int
	// Isolation is the level of every transaction and query, as default_transaction_isolation spells it.
	Isolation string
	// Duration is the least length of the run, which also lasts until every query has had a turn.
	Duration time.Duration
	// QueryLimit is when a query is cancelled. It then counts as having taken this long.
	QueryLimit time.Duration
}

// Tally is the record of one kind of transaction, or of one query.
type Tally struct {
	Name string
	// Milliseconds has the time of each completion, retries included.
	Milliseconds       []float64
	Retries, Cancelled int
}

func (t *Tally) record(took time.Duration) {
	t.Milliseconds = append(t.Milliseconds, float64(took)/float64(time.Millisecond))
}

// Outcome is what a run measured.
type Outcome struct {
	Elapsed time.Duration
	// Transactions start with New-Order.
	Transactions, Queries []Tally
}

// TpmC is the New-Orders completed in a minute. As in TPC-C, those that roll back by design count.
func (o *Outcome) TpmC() float64 {
	return float64(len(o.Transactions[0].Milliseconds)) / o.Elapsed.Minutes()
}

// Run works on a freshly loaded database with the terminals and one stream of queries at the same time.
// It fails if the database is inconsistent afterwards.
func (db Database) Run(ctx context.Context, dsn string, options Options) (*Outcome, error) {
	terminals := make([]*terminal, options.Terminals)
	for i := range terminals {
		conn, err := client.Connect(ctx, dsn, options.Isolation)
		if err != nil {
			return nil, err
		}
		defer client.Close(conn)
		terminals[i] = newTerminal(conn, db, i)
	}

	var outcome Outcome
	var stop atomic.Bool
	group, running := errgroup.WithContext(ctx)
	start := time.Now()
	for _, t := range terminals {
		group.Go(func() error {
			// Watching a context costs every round trip; closing the socket interrupts a terminal as well.
			defer context.AfterFunc(running, func() { _ = t.conn.Conn().Close() })()
			return t.run(context.Background(), &stop)
		})
	}
	group.Go(func() (err error) {
		defer stop.Store(true)
		outcome.Queries, err = runQueries(running, dsn, options)
		return err
	})
	if err := group.Wait(); err != nil {
		return nil, err
	}
	outcome.Elapsed = time.Since(start)

	for kind, transaction := range mix {
		total := Tally{Name: transaction.name}
		for _, t := range terminals {
			total.Milliseconds = append(total.Milliseconds, t.tallies[kind].Milliseconds...)
			total.Retries += t.tallies[kind].Retries
		}
		outcome.Transactions = append(outcome.Transactions, total)
	}
	orders := db.Warehouses * districtsPerWarehouse * ordersPerDistrict
	for _, t := range terminals {
		orders += t.ordersEntered
	}
	return &outcome, checkConsistency(ctx, dsn, orders)
}
