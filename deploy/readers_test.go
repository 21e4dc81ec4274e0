package deploy

import (
	"fmt"
	"io"
	"net/http"
	"os/exec"
	"path/filepath"
	"regexp"
	"syscall"
	"testing"

	"ankerdb/pgtest"
)

// balanced holds between pgbench's transactions, and at no point within one.
const balanced = `SELECT (SELECT sum(abalance) FROM pgbench_accounts) = total AND (SELECT sum(tbalance) FROM pgbench_tellers) = total
	AND (SELECT sum(bbalance) FROM pgbench_branches) = total FROM (SELECT coalesce(sum(delta), 0) AS total FROM pgbench_history) history`

func startPgbench(t *testing.T, dsn string) (stop func()) {
	load := exec.Command(filepath.Join(pgtest.Programs, "pgbench"), "--no-vacuum", "--client=4", "--rate=1000", "--time=3600", dsn)
	load.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	must(t, load.Start())
	stop = func() {
		_ = load.Process.Kill() // it ends by itself with the server
		_ = load.Wait()
	}
	t.Cleanup(stop)
	return stop
}

// awaitProgress waits until a reader has applied more transactions, and checks all the while that it shows each whole.
func awaitProgress(t *testing.T, reader *ankerd) {
	t.Helper()
	before := query(t, reader.dsn(), "SELECT count(*) FROM pgbench_history")
	for step := 1; step <= 5; step++ {
		await(t, reader.dsn(), fmt.Sprintf("SELECT count(*) >= %s + %d FROM pgbench_history", before, 20*step), "t")
		expect(t, reader.dsn(), balanced, "t")
	}
}

func expectSameTables(t *testing.T, source string, readers ...*ankerd) {
	t.Helper()
	for table, columns := range map[string]string{
		"history": "tid, bid, aid, delta, mtime", "accounts": "aid, bid, abalance", "tellers": "tid, bid, tbalance", "branches": "bid, bbalance",
	} {
		sum := fmt.Sprintf("SELECT count(*), md5(string_agg(concat_ws(' ', %s), ',' ORDER BY %[1]s)) FROM pgbench_%[2]s", columns, table)
		want := query(t, source, sum)
		for _, reader := range readers {
			await(t, reader.dsn(), sum, want)
		}
	}
}

func TestReaders(t *testing.T) {
	postgres, program := pgtest.Start(t, "wal_level=logical"), buildServer(t)
	t.Run("kills", func(t *testing.T) { survivesKills(t, postgres, program) })
	t.Run("memory limit", func(t *testing.T) { waitsForMemory(t, postgres, program) })
}

func survivesKills(t *testing.T, postgres *pgtest.Server, program string) {
	source := postgres.DSN("postgres")
	run(t, filepath.Join(pgtest.Programs, "pgbench"), "--initialize", "--quiet", source)
	t.Setenv("READER_PASSWORD", "it's secret")
	t.Setenv("SOURCE", fmt.Sprintf(`host=127.0.0.1 port=%d dbname=postgres user=anker_reader password='it\'s secret'`, postgres.Port))
	run(t, "psql", source, "-X", "-f", "readers/publish.sql")
	stopLoad := startPgbench(t, source)
	first, second := startAnkerd(t, program, t.TempDir(), "--checkpoint-size=64KiB"), startAnkerd(t, program, t.TempDir())
	run(t, "psql", first.dsn(), "-X", "-v", "name=first", "-f", "readers/subscribe.sql")

	// The second reader is killed in its first copy, after the largest table.
	query(t, second.dsn(), "CREATE TABLE pgbench_branches (bid int PRIMARY KEY, bbalance int, filler char(88))")
	hold(t, second.dsn(), "LOCK pgbench_branches")
	run(t, "psql", second.dsn(), "-X", "-v", "name=second", "-f", "readers/subscribe.sql")
	await(t, second.dsn(), "SELECT state FROM anker_subscriptions WHERE EXISTS (SELECT FROM pg_stat_activity WHERE wait_event_type = 'Lock')", "copying")
	expect(t, second.dsn(), "SELECT count(*) FROM pgbench_accounts", "0")
	second.kill()
	second.start()

	backup := filepath.Join(t.TempDir(), "backup")
	for round := range 2 {
		for _, reader := range []*ankerd{first, second} {
			awaitProgress(t, reader)
			reader.kill()
			reader.start()
		}
		if awaitProgress(t, first); round == 0 {
			run(t, program, "backup", "--dsn", first.dsn(), backup)
		}
		postgres.Kill()
		stopLoad()
		expect(t, second.dsn(), balanced, "t")
		postgres.Restart()
		stopLoad = startPgbench(t, source)
	}
	awaitProgress(t, first)
	stopLoad()
	await(t, source, "SELECT count(*) FROM pg_stat_activity WHERE application_name = 'pgbench'", "0")
	query(t, source, "DELETE FROM pgbench_history WHERE aid % 2 = 0")
	expectSameTables(t, source, first, second)

	page, err := http.Get("http://" + first.metrics + "/metrics")
	must(t, err)
	defer page.Body.Close()
	text, err := io.ReadAll(page.Body)
	must(t, err)
	if !regexp.MustCompile(`(?s)anker_subscription_lag_seconds\{database="postgres",subscription="first"\} \d.*anker_subscription_up\{.*?\} 1\n`).Match(text) {
		t.Errorf("the metrics lack the subscription:\n%s", text)
	}

	// A backup has the subscription, but the slot has moved on since.
	await(t, source, fmt.Sprintf("SELECT confirmed_flush_lsn >= '%s' FROM pg_replication_slots WHERE slot_name = 'first'", query(t, source, "SELECT pg_current_wal_lsn()")), "t")
	restored := startAnkerd(t, program, backup)
	await(t, restored.dsn(), "SELECT state, error LIKE '%are lost%' FROM anker_subscriptions", "stopped t")
	expect(t, restored.dsn(), balanced, "t")

	query(t, first.dsn(), "DROP SUBSCRIPTION first")
	await(t, source, "SELECT slot_name FROM pg_replication_slots", "second")
}

func waitsForMemory(t *testing.T, postgres *pgtest.Server, program string) {
	const (
		tooMuch = "INSERT INTO t SELECT i, repeat(md5(i::text), 2000) FROM generate_series(11, 2010) i"
		refused = "SELECT state, error LIKE 'out of memory%', (SELECT count(*) FROM t) FROM anker_subscriptions"
	)
	query(t, postgres.DSN("postgres"), "CREATE DATABASE large")
	source, reader := postgres.DSN("large"), startAnkerd(t, program, t.TempDir(), "--memory-limit=96MiB")
	query(t, source, "CREATE TABLE t (id int PRIMARY KEY, v text); CREATE PUBLICATION pub FOR TABLE t; INSERT INTO t VALUES (1, 'a'); "+tooMuch)
	query(t, reader.dsn(), "CREATE SUBSCRIPTION sub CONNECTION '"+source+"' PUBLICATION pub")
	await(t, reader.dsn(), refused, "retrying t 0")
	query(t, source, "TRUNCATE t; INSERT INTO t VALUES (1, 'a')")
	await(t, reader.dsn(), "SELECT state, (SELECT count(*) FROM t) FROM anker_subscriptions", "streaming 1")

	query(t, source, "INSERT INTO t VALUES (2, 'b')")
	query(t, source, tooMuch)
	await(t, reader.dsn(), refused, "retrying t 2")
	reader.kill()
	reader.flags = []string{"--memory-limit=4GiB"}
	reader.start()
	await(t, reader.dsn(), "SELECT count(*) FROM t", "2002")
}
