package server

import (
	"bytes"
	"context"
	"errors"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgproto3"
	"github.com/rs/zerolog"

	"ankerdb/engine"
)

func startConfigured(t *testing.T, ec engine.Config, c Config) *Server {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	e, err := engine.Open(ec)
	must(t, err)
	s := Start(listener, e, c)
	t.Cleanup(func() { must(t, errors.Join(s.Close(), e.Close())) })
	return s
}

// logInWith connects as postgres unless the keywords say otherwise.
func logInWith(t *testing.T, s *Server, keywords string) (*pgconn.PgConn, error) {
	host, port, _ := net.SplitHostPort(s.Addr().String())
	conn, err := pgconn.Connect(t.Context(), "host="+host+" port="+port+" dbname=postgres user=postgres password='' sslmode=disable "+keywords)
	if err == nil {
		t.Cleanup(func() { _ = conn.Close(context.Background()) })
	}
	return conn, err
}

func loggedIn(t *testing.T, s *Server, keywords string) *pgconn.PgConn {
	t.Helper()
	conn, err := logInWith(t, s, keywords)
	must(t, err)
	return conn
}

// verdict is "ok", or an error's SQLSTATE and message.
func verdict(err error) string {
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		return refusal.Code + " " + refusal.Message
	} else if err != nil {
		return err.Error()
	}
	return "ok"
}

func expectLogIns(t *testing.T, s *Server, verdicts map[string]string) {
	t.Helper()
	for keywords, want := range verdicts {
		if _, err := logInWith(t, s, keywords); !strings.HasPrefix(verdict(err), want) {
			t.Errorf("%s: got %s, want %s", keywords, verdict(err), want)
		}
	}
}

// outcomeOf returns the values of a query's last result, or the verdict on it with any detail.
func outcomeOf(conn *pgconn.PgConn, sql string) string {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	results, err := conn.Exec(ctx, sql).ReadAll()
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok && refusal.Detail != "" {
		return verdict(err) + ": " + refusal.Detail
	} else if err != nil || len(results[len(results)-1].Rows) == 0 {
		return verdict(err)
	}
	var rows [][]byte
	for _, row := range results[len(results)-1].Rows {
		rows = append(rows, bytes.Join(row, []byte("|")))
	}
	return string(bytes.Join(rows, []byte(" ")))
}

func expectOutcome(t *testing.T, conn *pgconn.PgConn, sql, want string) {
	t.Helper()
	if got := outcomeOf(conn, sql); !strings.HasPrefix(got, want) {
		t.Errorf("%.100s: got %s, want %s", sql, got, want)
	}
}

func TestWhoMayLogIn(t *testing.T) {
	var remote atomic.Bool
	s := startConfigured(t, engine.Config{}, Config{IsLocal: func(net.Addr) bool { return !remote.Load() }})
	admin := loggedIn(t, s, "")
	expectOutcome(t, admin, `CREATE USER ann PASSWORD 'pä55'; CREATE USER bob; CREATE USER old PASSWORD 'x' VALID UNTIL '2001-01-01';
		CREATE ROLE crew; CREATE ROLE barred PASSWORD 'x'`, "ok")
	const failed = "28P01 password authentication failed for user"
	verdicts := map[string]string{
		"user=ann password=pä55": "ok", "user=ann": failed, "user=ann password=x": failed, "user=nosuch password=x": failed,
		"user=old password=x": failed, "user=crew": failed, "user=barred password=x": "28000", "user=barred password=y": failed,
		"user=ann password=x dbname=nosuch": failed, "user=bob": "ok", "user=postgres": "ok",
		"user=bob role=postgres": "42501", "user=bob session_authorization=postgres": "42501", "user=bob is_superuser=on": "55P02",
	}
	expectLogIns(t, s, verdicts)
	remote.Store(true)
	expectLogIns(t, s, map[string]string{"user=ann password=pä55": "ok", "user=bob": failed, "user=bob password=x": failed, "user=postgres": failed})
	remote.Store(false)

	bob := loggedIn(t, s, "user=bob")
	expectOutcome(t, bob, "SET SESSION AUTHORIZATION postgres", "42501")
	expectOutcome(t, bob, "ALTER ROLE bob PASSWORD 'new'", "ok")
	expectLogIns(t, s, map[string]string{"user=bob": failed, "user=bob password=new": "ok"})
	expectOutcome(t, admin, "REVOKE CONNECT ON DATABASE postgres FROM PUBLIC; GRANT CONNECT ON DATABASE postgres TO crew; GRANT crew TO ann, bob; ALTER ROLE bob NOINHERIT", "ok")
	expectLogIns(t, s, map[string]string{"user=ann password=pä55": "ok", "user=bob password=new": "42501", "user=bob password=new role=crew": "42501"})
	expectOutcome(t, admin, "REVOKE TEMP ON DATABASE postgres FROM PUBLIC", "ok")
	expectOutcome(t, bob, "CREATE TEMP TABLE t ()", "42501")
}

func TestUnknownRoleGetsASteadySalt(t *testing.T) {
	s := startServer(t)
	connect(t, s).run("CREATE USER ann PASSWORD 'x'")
	saltOf := func(user string) string {
		c := dial(t, s)
		c.send(startup("user", user))
		c.expect("AuthenticationSASL")
		c.send(&pgproto3.SASLInitialResponse{AuthMechanism: plainMechanism, Data: []byte("n,,n=,r=nonce")})
		message, err := c.frontend.Receive()
		must(t, err)
		_, salt, _ := strings.Cut(string(message.(*pgproto3.AuthenticationSASLContinue).Data), ",s=")
		return salt
	}
	if known, unknown := saltOf("ann"), saltOf("nosuch"); len(known) != len(unknown) || unknown != saltOf("nosuch") || unknown == saltOf("other") {
		t.Errorf("the salts %s and %s tell the roles apart", known, unknown)
	}
}

func TestBadAnswersToTheChallenge(t *testing.T) {
	s := startConfigured(t, engine.Config{Password: "x"}, Config{})
	for _, answer := range (messages{
		query("SELECT 1"), &pgproto3.PasswordMessage{Password: "x"},
		&pgproto3.SASLInitialResponse{AuthMechanism: plainMechanism},
		&pgproto3.SASLInitialResponse{AuthMechanism: plainMechanism, Data: []byte("n,,")},
		&pgproto3.SASLInitialResponse{AuthMechanism: boundMechanism, Data: []byte("p=tls-server-end-point,,n=,r=nonce")},
	}) {
		c := dial(t, s)
		c.send(startup())
		c.expect("AuthenticationSASL")
		c.send(answer)
		c.expect("FATAL:08P01 closed")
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

func TestPasswordsAreNeverShown(t *testing.T) {
	seen := &sharedLog{}
	log := zerolog.New(seen).Level(zerolog.DebugLevel)
	s := startConfigured(t, engine.Config{Log: log, SlowQuery: time.Nanosecond, Password: "hunter1"}, Config{Log: log})
	conn, observer := loggedIn(t, s, "password=hunter1"), loggedIn(t, s, "password=hunter1")
	expectLogIns(t, s, map[string]string{"password=hunter2": "28P01"})
	for _, sql := range []string{
		"CREATE USER ann PASSWORD 'hunter2'", "CREATE USER ann PASSWORD 'hunter2'", "ALTER /**/ ROLE ann PASSWORD $$hunter2$$",
		"SELECT 1; ALTER ROLE ann ENCRYPTED PASSWORD E'hunter2'", "ALTER ROLE ann PASSWORD hunter2", `ALTER ROLE ann PASSWORD "hunter2"`,
		"ALTER ROLE ann PASSWORD 'hunter2", "ALTER ROLE ann PASWORD 'hunter2'", "ALTER ROLE ann 'hunter2'", "ALTER ROLE ann hunter2",
		"ALTER ROLE ann PASSWORD 'hunter2' REPLICATION", "ALTER ROLE ann PASSWORD 'hunter2\xff'", "ALTER ROLE ann PASSWORD U&'hunter2\\'",
		"PREPARE p AS SELECT 1; ALTER ROLE ann PASSWORD 'hunter2'", "ALTER ROLE ann SET PASSWORD 'hunter2'", "ALTER ROLE ann SET password = 'hunter2'",
		"DECLARE c CURSOR WITH HOLD FOR SELECT 1; ALTER ROLE ann PASSWORD 'hunter2'", "SET PASSWORD 'hunter2'",
	} {
		shown := outcomeOf(conn, sql) + outcomeOf(observer, "SELECT query FROM pg_stat_activity")
		_, err := conn.Prepare(t.Context(), "named", sql, nil)
		shown += verdict(err) + outcomeOf(conn, "SELECT statement FROM pg_prepared_statements UNION SELECT statement FROM pg_cursors")
		if must(t, conn.Deallocate(t.Context(), "named")); strings.Contains(shown, "hunter") {
			t.Errorf("%s shows %s", sql, shown)
		}
	}
	must(t, s.Close())
	seen.mu.Lock()
	defer seen.mu.Unlock()
	if text := seen.text.String(); strings.Contains(text, "hunter") || !strings.Contains(text, "slow query") || !strings.Contains(text, "statement failed") {
		t.Errorf("the log has %s", text)
	}
}

func TestOthersWorkIsHiddenAndSafe(t *testing.T) {
	s := startServer(t)
	admin := loggedIn(t, s, "")
	expectOutcome(t, admin, "CREATE USER ann; CREATE USER bob", "ok")
	ann, bob, otherAnn := loggedIn(t, s, "user=ann"), loggedIn(t, s, "user=bob"), loggedIn(t, s, "user=ann")
	expectOutcome(t, bob, "CREATE TEMP TABLE notes (a int)", "ok")
	expectOutcome(t, ann, "SELECT usename, state, query FROM pg_stat_activity WHERE usename <> 'ann' ORDER BY 1", "bob||<insufficient privilege> postgres||<insufficient privilege>")
	expectOutcome(t, ann, "TABLE pg_temp_"+outcomeOf(bob, "SELECT pg_backend_pid()")+".notes", "42501")
	for _, function := range []string{"pg_cancel_backend", "pg_terminate_backend"} {
		for user, want := range map[string]string{"bob": "42501", "postgres": "42501", "ann": "t"} {
			expectOutcome(t, ann, "SELECT "+function+"(pid) FROM pg_stat_activity WHERE pid <> pg_backend_pid() AND usename = '"+user+"'", want)
		}
	}
	if outcomeOf(otherAnn, "SELECT 1") == "1" {
		t.Error("a terminated session goes on")
	}
}

func TestRevokeStopsAnOpenTransaction(t *testing.T) {
	s := startServer(t)
	admin := loggedIn(t, s, "")
	expectOutcome(t, admin, "CREATE USER ann; CREATE ROLE crew; CREATE TABLE t (id int PRIMARY KEY); INSERT INTO t VALUES (1); GRANT SELECT ON t TO crew", "ok")
	ann := loggedIn(t, s, "user=ann")
	for give, take := range map[string]string{
		"GRANT SELECT ON t TO ann": "REVOKE SELECT ON t FROM ann", "GRANT crew TO ann": "REVOKE crew FROM ann", "ALTER ROLE ann SUPERUSER": "ALTER ROLE ann NOSUPERUSER",
	} {
		for _, read := range []string{"SELECT id FROM t WHERE id = 1", "SELECT sum(id) FROM t"} {
			expectOutcome(t, admin, give, "ok")
			expectOutcome(t, ann, "BEGIN", "ok")
			expectOutcome(t, ann, read, "1")
			expectOutcome(t, admin, take, "ok")
			expectOutcome(t, ann, read, "42501")
			expectOutcome(t, ann, "ROLLBACK", "ok")
		}
	}
	// A GRANT that grants nothing must not keep the table's writers out.
	expectOutcome(t, admin, "GRANT SELECT ON t TO ann", "ok")
	expectOutcome(t, ann, "BEGIN; GRANT SELECT ON t TO crew", "ok")
	expectOutcome(t, admin, "SET lock_timeout = '5s'; INSERT INTO t VALUES (2)", "ok")
}

func TestErrorsShowOnlyReadableValues(t *testing.T) {
	s := startServer(t)
	admin := loggedIn(t, s, "")
	expectOutcome(t, admin, `CREATE USER ann; CREATE TABLE p (id int PRIMARY KEY, a int NOT NULL CHECK (a > 0), b int, UNIQUE (id, a), UNIQUE (b, a));
		CREATE TABLE c (id int REFERENCES p DEFERRABLE); INSERT INTO p VALUES (4711, 1, 4711), (4712, 2, 4711); INSERT INTO c VALUES (4711)`, "ok")
	ann := loggedIn(t, s, "user=ann")
	for _, privileges := range []string{"UPDATE, DELETE", "SELECT"} {
		expectOutcome(t, admin, "GRANT "+privileges+" ON p, c TO ann", "ok")
		for _, sql := range []string{
			"UPDATE p SET a = 0", "UPDATE p SET a = 5", "DELETE FROM p",
			"SET CONSTRAINTS ALL DEFERRED; DELETE FROM p", "SET CONSTRAINTS ALL DEFERRED; DELETE FROM p; SET CONSTRAINTS ALL IMMEDIATE",
		} {
			if got := outcomeOf(ann, sql); !strings.HasPrefix(got, "23") || strings.Contains(got, "471") != (privileges == "SELECT") {
				t.Errorf("with %s, %s: %s", privileges, sql, got)
			}
		}
	}
}

func TestStoredSettings(t *testing.T) {
	s := startServer(t)
	admin := loggedIn(t, s, "")
	expectOutcome(t, admin, "CREATE USER ann", "ok")
	for _, step := range [][2]string{
		{"ROLE ALL SET lock_timeout = '1s'", "1s"}, {"ROLE ann SET lock_timeout = '3s'", "3s"}, {"DATABASE postgres SET lock_timeout = '2s'", "3s"},
		{"ROLE ann IN DATABASE postgres SET lock_timeout = '4s'", "4s"}, {"ROLE ann RESET ALL", "4s"}, {"ROLE ann IN DATABASE postgres RESET lock_timeout", "2s"},
	} {
		expectOutcome(t, admin, "ALTER "+step[0], "ok")
		expectOutcome(t, loggedIn(t, s, "user=ann"), "SET lock_timeout = 9; RESET ALL; SHOW lock_timeout", step[1])
	}
	expectOutcome(t, loggedIn(t, s, "user=ann lock_timeout=5s"), "SHOW lock_timeout", "5s")
}
