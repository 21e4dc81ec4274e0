package sqltest

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"

	"ankerdb/engine"
	"ankerdb/pgtest"
)

// require skips the test, or fails it in CI, unless the command succeeds.
func require(t *testing.T, command ...string) {
	t.Helper()
	if err := exec.Command(command[0], command[1:]...).Run(); err != nil && os.Getenv("CI") != "" {
		t.Fatalf("%v: %v", command, err)
	} else if err != nil {
		t.Skipf("%v does not work here: %v", command, err)
	}
}

// The scripts in testdata/drivers assert for themselves.
func TestDrivers(t *testing.T) {
	const python, jar = "/usr/bin/python3", "/usr/share/java/postgresql.jar"
	drivers := map[string]struct{ probe, run []string }{
		"psycopg_check.py":    {[]string{python, "-c", "import psycopg"}, []string{python, "-B"}},
		"asyncpg_check.py":    {[]string{python, "-c", "import asyncpg"}, []string{python, "-B"}},
		"sqlalchemy_check.py": {[]string{python, "-c", "import sqlalchemy, psycopg2"}, []string{python, "-B"}},
		"django_check.py":     {[]string{python, "-c", "import django, psycopg2"}, []string{python, "-B"}},
		"node_check.js":       {[]string{"node", "-e", "require('pg')"}, []string{"node"}},
		"JdbcCheck.java":      {[]string{"sh", "-c", "javac -version && test -f " + jar}, []string{"java", "-cp", jar}},
	}
	for script, driver := range drivers {
		t.Run(script, func(t *testing.T) {
			require(t, driver.probe...)
			dsn := startServer(t, engine.Config{})
			if strings.HasSuffix(script, ".java") {
				dsn = "jdbc:postgresql://" + hostOf(t, dsn) + "/postgres"
			}
			runClient(t, "", driver.run[0], append(driver.run[1:], filepath.Join("testdata", "drivers", script), dsn)...)
		})
	}
}

func hostOf(t *testing.T, dsn string) string {
	parsed, err := url.Parse(dsn)
	must(t, err)
	return parsed.Host
}

func TestPgxRoundTripsEveryType(t *testing.T) {
	conn, err := pgx.Connect(t.Context(), startServer(t, engine.Config{})+"?description_cache_capacity=0&default_query_exec_mode=describe_exec")
	must(t, err)
	defer conn.Close(t.Context())
	day := time.Date(1999, 12, 31, 0, 0, 0, 0, time.UTC)
	samples := map[string]any{
		"bool": true, "int2": int16(-3), "int4": int32(1 << 30), "int8": int64(-1 << 63), "float4": float32(1.5), "float8": 0.1, "oid": uint32(1 << 31),
		"numeric": pgtype.Numeric{Int: big.NewInt(12345), Exp: -2, Valid: true}, "text": "naïve", "varchar(5)": "abc", "char(3)": "ab ", "bytea": []byte{0, 255},
		"date": day, "timestamp": day.Add(time.Microsecond), "timestamptz": time.Unix(1, 0), "time": pgtype.Time{Microseconds: 7, Valid: true},
		"interval": pgtype.Interval{Months: 1, Days: 2, Microseconds: 3, Valid: true}, "uuid": [16]byte{1, 15: 2},
		"json": map[string]any{"a": 1.0}, "jsonb": map[string]any{"b": "é"}, "int4[]": []any{int32(1), nil}, "text[]": []any{"a", ""},
	}
	for name, value := range samples {
		must(t, pgx.BeginFunc(t.Context(), conn, func(txn pgx.Tx) error {
			if _, err := txn.Exec(t.Context(), "DROP TABLE IF EXISTS t; CREATE TABLE t (v "+name+")"); err != nil {
				return err
			}
			if _, err := txn.CopyFrom(t.Context(), pgx.Identifier{"t"}, []string{"v"}, pgx.CopyFromRows([][]any{{value}, {nil}})); err != nil {
				return err
			}
			var batch pgx.Batch
			batch.Queue("INSERT INTO t VALUES ($1)", value)
			batch.Queue("SELECT v FROM t WHERE v IS NOT NULL").Query(func(rows pgx.Rows) error {
				got, err := pgx.CollectRows(rows, pgx.RowTo[any])
				if err != nil || !reflect.DeepEqual(got, []any{value, value}) {
					t.Errorf("%s: got %#v, %v; want %#v twice", name, got, err, value)
				}
				return nil
			})
			return txn.SendBatch(t.Context(), &batch).Close()
		}))
	}
}

func TestPgBouncerPoolsTransactions(t *testing.T) {
	require(t, "/usr/sbin/pgbouncer", "--version")
	host, port, _ := strings.Cut(hostOf(t, startServer(t, engine.Config{})), ":")
	dir, credential := pgtest.Directory(t)
	listen := fmt.Sprint(pgtest.FreePort())
	settings := fmt.Sprintf("[databases]\npostgres = host=%s port=%s user=postgres\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = %s\n"+
		"unix_socket_dir =\nauth_type = any\npool_mode = transaction\ndefault_pool_size = 2\n", host, port, listen)
	must(t, os.WriteFile(filepath.Join(dir, "pgbouncer.ini"), []byte(settings), 0o644))
	bouncer := exec.CommandContext(t.Context(), "/usr/sbin/pgbouncer", filepath.Join(dir, "pgbouncer.ini"))
	bouncer.SysProcAttr = &syscall.SysProcAttr{Credential: credential}
	must(t, bouncer.Start())
	t.Cleanup(func() { _ = bouncer.Wait() }) // the end of the test's context kills it
	dsn := "postgres://postgres@127.0.0.1:" + listen + "/postgres"
	for tries := 0; exec.Command("pg_isready", "-d", dsn).Run() != nil && tries < 200; tries++ {
		time.Sleep(50 * time.Millisecond)
	}
	runClient(t, "", "pgbench", "-i", "-q", dsn)
	if report := runClient(t, "", "pgbench", "-c8", "-t25", dsn); !strings.Contains(report, "processed: 200/200") {
		t.Errorf("pgbench through PgBouncer:\n%s", report)
	}
}

func TestIdleConnectionsTimeOut(t *testing.T) {
	dsn := startServer(t, engine.Config{})
	for script, want := range map[string]string{
		"set idle_session_timeout = 50; select pg_sleep(0.1)":       "57P05",
		"set idle_in_transaction_session_timeout = 50; begin":       "25P03",
		"set idle_in_transaction_session_timeout = 50; select true": "",
		"set idle_session_timeout = 50; begin":                      "",
	} {
		conn := connect(t, dsn)
		_, err := conn.Exec(t.Context(), script).ReadAll()
		must(t, err)
		patience := time.Minute
		if want == "" {
			patience = 150 * time.Millisecond
		}
		ctx, cancel := context.WithTimeout(t.Context(), patience)
		_, err = conn.ReceiveMessage(ctx)
		cancel()
		var got string
		if fatal, ok := errors.AsType[*pgconn.PgError](err); ok {
			got = fatal.Code
		}
		if got != want {
			t.Errorf("%s: got %v, want %q", script, err, want)
		}
	}
}
