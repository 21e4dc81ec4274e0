package tpcc

import (
	"context"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5/pgconn"
)

// pipeline sends prepared statements in batches, each of one round trip. Values travel as text.
type pipeline struct {
	conn     *pgconn.PgConn
	prepared map[*statement]*pgconn.StatementDescription
	queued   []call
}

type call struct {
	*statement
	arguments [][]byte
	reply     *reply
}

// reply is the first column of a statement's rows, once its batch has been sent. The other columns are for a
// terminal's display; they are received and dropped.
type reply struct{ values []string }

// first is safe for a required statement.
func (r *reply) first() string { return r.values[0] }

func (p *pipeline) queue(s *statement, arguments ...string) *reply {
	c := call{s, make([][]byte, len(arguments)), &reply{}}
	for i, argument := range arguments {
		c.arguments[i] = []byte(argument)
	}
	p.queued = append(p.queued, c)
	return c.reply
}

// send runs what is queued, and prepares each statement on its first use.
func (p *pipeline) send(ctx context.Context) error {
	calls := p.queued
	p.queued = p.queued[:0]
	var batch pgconn.Batch
	for _, c := range calls {
		if p.prepared[c.statement] == nil {
			description, err := p.conn.Prepare(ctx, "s"+itoa(len(p.prepared)), c.sql, nil)
			if err != nil {
				return fmt.Errorf("preparing %s: %w", c.sql, err)
			}
			p.prepared[c.statement] = description
		}
		batch.ExecStatement(p.prepared[c.statement], c.arguments, nil, nil)
	}
	results := p.conn.ExecBatch(ctx, &batch)
	for _, c := range calls {
		if err := c.receive(results); err != nil {
			_ = results.Close() // it repeats err
			return fmt.Errorf("%s: %w", c.sql, err)
		}
	}
	return results.Close()
}

func (c call) receive(results *pgconn.MultiResultReader) error {
	if !results.NextResult() {
		if err := results.Close(); err != nil {
			return err
		}
		return errors.New("no reply")
	}
	rows := results.ResultReader()
	for rows.NextRow() {
		c.reply.values = append(c.reply.values, string(rows.Values()[0]))
	}
	tag, err := rows.Close()
	if err == nil && c.needsRow && tag.RowsAffected() == 0 {
		return fmt.Errorf("no row for %q", c.arguments)
	}
	return err
}

// isConflict reports a serialization failure or a deadlock, which trying again may cure.
func isConflict(err error) bool {
	failure, found := errors.AsType[*pgconn.PgError](err)
	return found && (failure.Code == "40001" || failure.Code == "40P01")
}

// abandon ends a transaction that an error has left open.
func abandon(ctx context.Context, conn *pgconn.PgConn) error {
	if conn.TxStatus() == 'I' {
		return nil
	}
	return execute(ctx, conn, rollback.sql)
}
