package server

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"ankerdb/engine"
)

// endlessRows fills any socket's buffers.
const endlessRows = "SELECT repeat('x', 100000) FROM generate_series(1, 1000000)"

// awaitOutcome repeats a query until it gives an answer.
func awaitOutcome(t *testing.T, conn *pgconn.PgConn, sql, want string) {
	t.Helper()
	for deadline := time.Now().Add(patience); outcomeOf(conn, sql) != want; time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("%s never gives %s", sql, want)
		}
	}
}

func (c *client) activity(condition string) string {
	return fmt.Sprintf("SELECT count(*) FROM pg_stat_activity WHERE pid = %d AND %s", c.key.ProcessID, condition)
}

// lockHolder returns a client whose transaction has changed the first row of t.
func lockHolder(t *testing.T, s *Server) *client {
	c := connect(t, s)
	c.run("BEGIN", "UPDATE t SET v = -1 WHERE id = 1")
	return c
}

const updateFirstRow = "UPDATE t SET v = v WHERE id = 1 RETURNING v"

func TestConnectionLimits(t *testing.T) {
	s := startConfigured(t, engine.Config{MaxConnections: 6}, Config{})
	admin := loggedIn(t, s, "")
	expectOutcome(t, admin, "CREATE USER ann CONNECTION LIMIT 1; CREATE USER bob", "ok")
	ann := loggedIn(t, s, "user=ann")
	expectLogIns(t, s, map[string]string{"user=ann": `53300 too many connections for role "ann"`})
	must(t, ann.Close(t.Context()))
	awaitOutcome(t, admin, "SELECT count(*) FROM pg_stat_activity", "1")
	loggedIn(t, s, "user=ann")
	loggedIn(t, s, "user=bob")
	expectLogIns(t, s, map[string]string{"user=bob": "53300 remaining connection slots"})
	for range 3 {
		loggedIn(t, s, "")
	}
	expectLogIns(t, s, map[string]string{"": "53300 sorry, too many clients"})
}

func TestLoginTimeout(t *testing.T) {
	s := startConfigured(t, engine.Config{Password: "x"}, Config{LoginTimeout: time.Second})
	admitted, silent, hesitant := loggedIn(t, s, "password=x"), dial(t, s), dial(t, s)
	hesitant.send(startup())
	hesitant.expect("AuthenticationSASL FATAL:57014 closed")
	silent.expect("FATAL:57014 closed")
	expectOutcome(t, admitted, "SELECT 1", "1")
}

func TestLimitsOnStatements(t *testing.T) {
	s := startServer(t)
	conn := loggedIn(t, s, "")
	var columns []string
	for i := range 1601 {
		columns = append(columns, fmt.Sprintf("c%d int", i))
	}
	expectOutcome(t, conn, "CREATE TABLE wide ("+strings.Join(columns, ",")+")", "54011 tables can have at most 1600 columns")
	expectOutcome(t, conn, "SELECT 1"+strings.Repeat(",1", 1664), "54011 target lists can have at most 1664 entries")
	expectOutcome(t, conn, "SELECT "+strings.Repeat("abs(", 20000)+"1"+strings.Repeat(")", 20000), "54001")
	expectOutcome(t, conn, "SELECT 1"+strings.Repeat("+1", 20000), "54001")
	for _, header := range []string{"Q\x40\x00\x00\x04", "S\x00\x01\x00\x00"} {
		c := connect(t, s)
		c.write(header)
		c.expect("FATAL:08P01 closed")
	}
}

func TestIdleTimeouts(t *testing.T) {
	s := startServer(t)
	other := loggedIn(t, s, "idle_in_transaction_session_timeout=1")
	connect(t, s).createTable(1)
	holder, idle := lockHolder(t, s), connect(t, s)
	holder.run("SET idle_in_transaction_session_timeout = 50")
	holder.expect("FATAL:25P03 closed")
	expectOutcome(t, other, updateFirstRow, "10")
	idle.run("BEGIN; SET idle_session_timeout = 50", "SELECT pg_sleep(0.1)", "COMMIT")
	idle.expect("FATAL:57P05 closed")
}

func TestLockTimeout(t *testing.T) {
	s := startServer(t)
	connect(t, s).createTable(1)
	lockHolder(t, s)
	conn := loggedIn(t, s, "lock_timeout=20")
	expectOutcome(t, conn, updateFirstRow, "55P03")
	expectOutcome(t, conn, "DROP TABLE t", "55P03")
}

// eachOccupation runs a test with a client that holds a lock and is doing one thing or another.
func eachOccupation(t *testing.T, config engine.Config, test func(t *testing.T, c *client, admin *pgconn.PgConn), names ...string) {
	occupations := map[string]struct{ sql, sign string }{
		"idle":       {"", "state = 'idle in transaction'"},
		"running":    {"SELECT count(*) FROM generate_series(1, 100000) a, generate_series(1, 100000) b, generate_series(1, 1000) c WHERE a + b + c = 0", "state = 'active'"},
		"sleeping":   {"SELECT pg_sleep(1000)", "state = 'active'"},
		"waiting":    {"UPDATE t SET v = 0 WHERE id = 2", "wait_event_type = 'Lock'"},
		"notReading": {endlessRows, "state = 'active'"},
		"copying":    {"COPY t FROM STDIN", "state = 'active'"},
	}
	for _, name := range names {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := startConfigured(t, config, Config{})
			other, admin := connect(t, s), loggedIn(t, s, "")
			other.createTable(2)
			other.run("BEGIN", "UPDATE t SET v = 0 WHERE id = 2")
			c := lockHolder(t, s)
			if sql := occupations[name].sql; sql != "" {
				c.send(query(sql))
			}
			awaitOutcome(t, admin, c.activity(occupations[name].sign), "1")
			test(t, c, admin)
			expectOutcome(t, admin, updateFirstRow, "10")
			awaitOutcome(t, admin, c.activity("true"), "0")
		})
	}
}

func TestTerminateBackend(t *testing.T) {
	eachOccupation(t, engine.Config{StallTimeout: time.Hour}, func(t *testing.T, c *client, admin *pgconn.PgConn) {
		expectOutcome(t, admin, fmt.Sprintf("SELECT pg_terminate_backend(%d)", c.key.ProcessID), "t")
		c.expect("FATAL:57P01 closed")
	}, "idle", "running", "sleeping", "waiting")
	eachOccupation(t, engine.Config{StallTimeout: time.Hour}, func(t *testing.T, c *client, admin *pgconn.PgConn) {
		expectOutcome(t, admin, fmt.Sprintf("SELECT pg_terminate_backend(%d)", c.key.ProcessID), "t")
	}, "notReading", "copying")
}

func TestVanishedClientFreesItsLocks(t *testing.T) {
	eachOccupation(t, engine.Config{StallTimeout: time.Hour}, func(t *testing.T, c *client, _ *pgconn.PgConn) {
		must(t, c.socket.Close())
	}, "idle", "running", "sleeping", "waiting", "notReading", "copying")
}

func TestStalledTransactionEndsOnlyIfAwaited(t *testing.T) {
	eachOccupation(t, engine.Config{StallTimeout: 50 * time.Millisecond}, func(t *testing.T, c *client, admin *pgconn.PgConn) {
		time.Sleep(1200 * time.Millisecond) // more than two sweeps
		expectOutcome(t, admin, c.activity("true"), "1")
	}, "idle", "notReading", "copying")
}

func TestStatementTimeoutWhileAwaitingTheClient(t *testing.T) {
	s := startConfigured(t, engine.Config{StallTimeout: time.Hour}, Config{})
	admin, idle, deaf, mute := loggedIn(t, s, ""), connect(t, s), connect(t, s), connect(t, s)
	idle.createTable(1)
	idle.run("SET statement_timeout = 500")
	deaf.send(query("SET statement_timeout = 1500"), query(endlessRows))
	mute.send(query("SET statement_timeout = 1500"), query("COPY t FROM STDIN"))
	mute.expect("SET Ready:I CopyInResponse FATAL:57014 closed")
	awaitOutcome(t, admin, deaf.activity("state = 'active'"), "0")
	expectOutcome(t, admin, idle.activity("true"), "1")
}
