package mysqldump

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5/pgconn"
)

type dialect string

const (
	postgres dialect = "postgresql"
	mysql    dialect = "mysql"
)

// server is a connection that speaks either dialect.
type server struct {
	ctx     context.Context
	conn    *pgconn.PgConn
	dialect dialect
}

// refusal is the server's error, with its detail and hint.
type refusal struct{ *pgconn.PgError }

func (r refusal) Unwrap() error { return r.PgError }

func (r refusal) Error() string {
	message := r.Message
	for _, more := range []string{r.Detail, r.Hint} {
		if more != "" {
			message += "\n  " + more
		}
	}
	return message
}

func explained(err error) error {
	if cause, ok := errors.AsType[*pgconn.PgError](err); ok {
		return refusal{cause}
	}
	return err
}

func (s *server) begin() error {
	if err := s.conn.Exec(s.ctx, "SHOW anker.dialect").Close(); err != nil {
		return fmt.Errorf("the server has no MySQL dialect, which takes AnKerDB: %w", explained(err))
	}
	return s.run(postgres, "BEGIN")
}

// send runs one statement. The extended protocol sees to it that no text of a dump can make that two.
func (s *server) send(sql string, args ...string) *pgconn.Result {
	params := make([][]byte, len(args))
	for i, arg := range args {
		params[i] = []byte(arg)
	}
	result := s.conn.ExecParams(s.ctx, sql, params, nil, nil, nil).Read()
	result.Err = explained(result.Err)
	return result
}

func (s *server) speak(d dialect) error {
	if s.dialect == d {
		return nil
	}
	s.dialect = d
	return s.send("SET anker.dialect = '" + string(d) + "'").Err
}

func (s *server) run(d dialect, sql string) error {
	if err := s.speak(d); err != nil {
		return err
	}
	return s.send(sql).Err
}

// query runs a query in PostgreSQL's dialect. NULL comes back as an empty string.
func (s *server) query(sql string, args ...string) (rows [][]string, err error) {
	if err := s.speak(postgres); err != nil {
		return nil, err
	}
	result := s.send(sql, args...)
	for _, values := range result.Rows {
		row := make([]string, len(values))
		for i, value := range values {
			row[i] = string(value)
		}
		rows = append(rows, row)
	}
	return rows, result.Err
}

// try runs statements in MySQL's dialect. If the server refuses one, that is the first result, and none has had an effect.
func (s *server) try(statements ...string) (refused, err error) {
	if err := s.run(mysql, "SAVEPOINT attempt"); err != nil {
		return nil, err
	}
	for i := 0; i < len(statements) && refused == nil; i++ {
		refused = s.run(mysql, statements[i])
	}
	if refused != nil {
		// Only these classes say that the statement is at fault: no such feature, bad data, no such schema, a wrong statement.
		if cause, ok := errors.AsType[refusal](refused); !ok || cause.Code == "42501" || !slices.Contains([]string{"0A", "22", "3F", "42"}, cause.Code[:2]) {
			return nil, refused
		}
		if err := s.run(mysql, "ROLLBACK TO SAVEPOINT attempt"); err != nil {
			return nil, err
		}
	}
	return refused, s.run(mysql, "RELEASE SAVEPOINT attempt")
}
