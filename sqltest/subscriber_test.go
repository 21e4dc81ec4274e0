package sqltest

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/rs/zerolog"

	"ankerdb/engine"
	"ankerdb/pgtest"
)

// side is a connection to a publisher or a subscriber.
type side struct {
	t       *testing.T
	dsn     string
	conn    *pgconn.PgConn
	notices []string
}

func openSide(t *testing.T, dsn string) *side {
	s := &side{t: t, dsn: dsn}
	config, err := pgconn.ParseConfig(dsn)
	must(t, err)
	config.OnNotice = func(_ *pgconn.PgConn, n *pgconn.Notice) { s.notices = append(s.notices, n.Message) }
	s.conn = connectConfig(t, config)
	return s
}

// try returns the last statement's rows, sorted, as in "1|a, 2|NULL".
func (s *side) try(sql string) (string, error) {
	results, err := s.conn.Exec(s.t.Context(), sql).ReadAll()
	if err != nil {
		return "", err
	}
	var rows []string
	for _, row := range results[len(results)-1].Rows {
		for i := range row {
			if row[i] == nil {
				row[i] = []byte("NULL")
			}
		}
		rows = append(rows, string(bytes.Join(row, []byte("|"))))
	}
	slices.Sort(rows)
	return strings.Join(rows, ", "), nil
}

// run runs each statement as a transaction of its own.
func (s *side) run(statements ...string) (rows string) {
	s.t.Helper()
	for _, sql := range statements {
		var err error
		if rows, err = s.try(sql); err != nil {
			s.t.Fatalf("%.200s: %v", sql, err)
		}
	}
	return rows
}

func (s *side) expect(sql, want string) {
	s.t.Helper()
	if got := s.run(sql); got != want {
		s.t.Errorf("%s gives %.300q, want %.300q", sql, got, want)
	}
}

// refuse returns all that the error says.
func (s *side) refuse(sql, code string) string {
	s.t.Helper()
	_, err := s.try(sql)
	refusal, _ := errors.AsType[*pgconn.PgError](err)
	if refusal == nil || refusal.Code != code {
		s.t.Fatalf("%s gives %v, want %s", sql, err, code)
	}
	return fmt.Sprintf("%+v", *refusal)
}

func (s *side) await(sql, want string) {
	s.t.Helper()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(5 * time.Millisecond) {
		got, err := s.try(sql)
		if err == nil && got == want {
			return
		}
		if time.Now().After(deadline) {
			state, _ := s.try("SELECT state, error FROM anker_subscriptions")
			s.t.Fatalf("%s gives %.300q, %v; want %.300q\n%s", sql, got, err, want, state)
		}
	}
}

func (s *side) expectNotice(part string) {
	s.t.Helper()
	if !strings.Contains(strings.Join(s.notices, "\n"), part) {
		s.t.Errorf("no notice has %q: %q", part, s.notices)
	}
}

type sharedLog struct {
	mu   sync.Mutex
	text strings.Builder
}

func (l *sharedLog) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(p)
}

func (l *sharedLog) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.String()
}

// pair is a new database of a PostgreSQL and a new server to follow it. The database, the subscription and its slot share a name.
type pair struct {
	t            *testing.T
	name         string
	postgres     *pgtest.Server
	source, copy *side
	log          sharedLog
}

func newPair(t *testing.T, postgres *pgtest.Server, name string, config engine.Config) *pair {
	p := &pair{t: t, name: name, postgres: postgres}
	openSide(t, postgres.DSN("postgres")).run("CREATE DATABASE " + name)
	config.Log, config.SlowQuery, config.DataDir = zerolog.New(&p.log), time.Nanosecond, t.TempDir()
	p.source, p.copy = openSide(t, postgres.DSN(name)), openSide(t, startServer(t, config))
	return p
}

func (p *pair) creation(options string) string {
	return fmt.Sprintf("CREATE SUBSCRIPTION %s CONNECTION '%s' PUBLICATION pub %s", p.name, p.source.dsn, options)
}

// subscribe publishes all tables after some statements, and waits for the first copy.
func (p *pair) subscribe(statements ...string) {
	p.t.Helper()
	p.source.run(append(statements, "CREATE PUBLICATION pub FOR ALL TABLES")...)
	p.copy.run(p.creation(""))
	p.awaitStreaming()
}

func (p *pair) awaitStreaming() {
	p.t.Helper()
	p.copy.await("SELECT state FROM anker_subscriptions", "streaming")
}

func (p *pair) alter(action string) {
	p.t.Helper()
	p.copy.run("ALTER SUBSCRIPTION " + p.name + " " + action)
}

func (p *pair) awaitEqual(tables ...string) {
	p.t.Helper()
	for _, table := range tables {
		p.copy.await("SELECT * FROM "+table, p.source.run("SELECT * FROM "+table))
	}
}

// awaitStop returns the reason, which must have all the parts.
func (p *pair) awaitStop(parts ...string) string {
	p.t.Helper()
	p.copy.await("SELECT state FROM anker_subscriptions", "stopped")
	reason := p.copy.run("SELECT error FROM anker_subscriptions")
	for _, part := range parts {
		if !strings.Contains(reason, part) {
			p.t.Errorf("the reason lacks %q: %s", part, reason)
		}
	}
	return reason
}
