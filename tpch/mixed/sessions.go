package mixed

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"ankerdb/tpch/client"
)

func statementName(kind, position int) string { return fmt.Sprintf("oltp_%d_%d", kind+1, position+1) }

// writer is a connection on which every update is prepared.
type writer struct {
	conn       *pgconn.PgConn
	keys       *keys
	statements [][]string // names, by kind and position
}

func prepareWriter(ctx context.Context, conn *pgconn.PgConn, k *keys) (*writer, error) {
	w := &writer{conn: conn, keys: k, statements: make([][]string, len(writes))}
	for kind, transaction := range writes {
		for position, u := range transaction.updates {
			name := statementName(kind, position)
			if _, err := conn.Prepare(ctx, name, u.sql(), nil); err != nil {
				return nil, fmt.Errorf("preparing %s: %w", transaction.name, client.Explain(err))
			}
			w.statements[kind] = append(w.statements[kind], name)
		}
	}
	return w, nil
}

// run commits random transactions until ctx ends or one fails for good.
func (w *writer) run(ctx context.Context, pace pacer, recorders []*recorder) error {
	for {
		start, ok := pace.wait(ctx)
		if !ok {
			return nil
		}
		kind := rand.N(len(writes))
		parameters := w.draw(writes[kind].updates)
		if err := recorders[kind].measure(ctx, start, func() error { return w.commit(ctx, kind, parameters) }); err != nil {
			return err
		}
	}
}

func (w *writer) draw(updates []update) [][][]byte {
	parameters := make([][][]byte, len(updates))
	for i, u := range updates {
		for _, a := range u.assignments {
			parameters[i] = append(parameters[i], []byte(a.draw()))
		}
		parameters[i] = w.keys.appendRandom(parameters[i], u.table)
	}
	return parameters
}

// commit sends the updates before a single Sync, which makes them one transaction in one round trip.
// Unlike BEGIN and COMMIT, that needs no ROLLBACK after a failure.
func (w *writer) commit(ctx context.Context, kind int, parameters [][][]byte) error {
	var batch pgconn.Batch
	for i, name := range w.statements[kind] {
		batch.ExecPrepared(name, parameters[i], nil, nil)
	}
	results, err := w.conn.ExecBatch(ctx, &batch).ReadAll()
	if err != nil {
		return client.Explain(err)
	}
	for i, result := range results {
		if rows := result.CommandTag.RowsAffected(); rows != 1 {
			t := tables[writes[kind].updates[i].table]
			key := parameters[i][len(parameters[i])-len(t.key):]
			return fmt.Errorf("the update of %s with key %s changed %d rows instead of one", t.name, key, rows)
		}
	}
	return nil
}

// analyze runs the analytic transactions in turn, beginning with first, until ctx ends or one fails for good.
func analyze(ctx context.Context, conn *pgconn.PgConn, first int, recorders []*recorder) error {
	for turn := first; ctx.Err() == nil; turn++ {
		kind := turn % len(analytics)
		// DEFERRABLE spares PostgreSQL the predicate locks that would make its writers fail.
		sql := "BEGIN READ ONLY DEFERRABLE; " + analytics[kind].sql() + "; COMMIT"
		err := recorders[kind].measure(ctx, time.Now(), func() error {
			err := client.Exec(ctx, conn, sql)
			if retryable(err) {
				return errors.Join(client.Exec(ctx, conn, "ROLLBACK"), err)
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// retryable reports a serialization failure or a deadlock.
func retryable(err error) bool {
	failure, found := errors.AsType[*pgconn.PgError](err)
	return found && (failure.Code == "40001" || failure.Code == "40P01")
}

// pacer gives one writer a start time every gap. With no gap it runs at full speed.
type pacer struct {
	next time.Time
	gap  time.Duration
}

// wait returns the time from which the next transaction's latency counts, or false once ctx has ended.
// A writer that is behind counts from when it was due, so a stall shows in every transaction that it delayed.
func (p *pacer) wait(ctx context.Context) (time.Time, bool) {
	if p.gap == 0 {
		return time.Now(), ctx.Err() == nil
	}
	due := p.next
	p.next = due.Add(p.gap)
	if early := time.Until(due); early > 0 {
		select {
		case <-ctx.Done():
		case <-time.After(early):
		}
		due = time.Now()
	}
	return due, ctx.Err() == nil
}
