package tpcc

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
)

// terminal runs transactions back to back on a connection of its own.
type terminal struct {
	pipeline
	random
	warehouses          int
	warehouse, district int     // its home; the district is that of its Stock-Levels
	tallies             []Tally // in the order of mix
	ordersEntered       int     // New-Orders that committed
}

// newTerminal spreads the terminals evenly over the warehouses.
func newTerminal(conn *pgconn.PgConn, db Database, number int) *terminal {
	return &terminal{
		pipeline:   pipeline{conn: conn, prepared: map[*statement]*pgconn.StatementDescription{}},
		random:     newRandom(^db.Seed, uint64(number)),
		tallies:    make([]Tally, len(mix)),
		warehouses: db.Warehouses,
		warehouse:  number%db.Warehouses + 1,
		district:   number/db.Warehouses%districtsPerWarehouse + 1,
	}
}

// run stops only between attempts, so the outcome of each is known.
func (t *terminal) run(ctx context.Context, stop *atomic.Bool) error {
	for !stop.Load() {
		kind := t.drawKind()
		try, tally, start := mix[kind].draw(t), &t.tallies[kind], time.Now()
		err := try(ctx)
		for isConflict(err) {
			if err := abandon(ctx, t.conn); err != nil || stop.Load() {
				return err
			}
			tally.Retries++
			err = try(ctx)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", mix[kind].name, err)
		}
		tally.record(time.Since(start))
	}
	return nil
}

func (t *terminal) drawKind() (kind int) {
	for n := t.IntN(100); n >= mix[kind].percent; kind++ {
		n -= mix[kind].percent
	}
	return kind
}
