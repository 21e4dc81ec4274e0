package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"
)

// serveDirectory runs a server until stop is called or the test ends.
func serveDirectory(t *testing.T, dir string) (dsn string, stop func()) {
	address, stop := serveWith(t, "--data-dir "+dir)
	return "postgres://postgres@" + address + "/postgres", stop
}

func execute(t *testing.T, dsn, sql string) []*pgconn.Result {
	conn, err := pgconn.Connect(t.Context(), dsn)
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close(t.Context())
	results, err := conn.Exec(t.Context(), sql).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return results
}

func TestBackupAndCheck(t *testing.T) {
	expect := func(line string, wantStatus int, want string) {
		t.Helper()
		if status, stdout, stderr := runCommand(t, line); status != wantStatus || !strings.Contains(stdout+stderr, want) {
			t.Errorf("ankerd %s: status %d, %q, %q", line, status, stdout, stderr)
		}
	}
	live, backup := t.TempDir(), filepath.Join(t.TempDir(), "backup")
	dsn, stop := serveDirectory(t, live)
	execute(t, dsn, "CREATE TABLE t (id int PRIMARY KEY); INSERT INTO t VALUES (20), (22)")
	command := "backup --dsn " + dsn + " "
	expect(command+backup, 0, "complete")
	expect(command+backup, 1, "not empty")
	expect(command+live, 1, "in use")
	expect(command+filepath.Join(backup, "manifest"), 1, "not a directory")
	expect(command, 2, "name the directory")
	expect(command+backup+" more", 2, `unexpected argument "more"`)
	expect("check "+live, 1, "in use")
	expect("--listen 127.0.0.1:0 --metrics off --data-dir "+live, 1, "in use")
	stop()
	expect("check --data-dir "+live, 0, "tables: 1, rows: 2, commits in the log: 0")
	expect("check "+backup, 0, "tables: 1, rows: 2")
	expect("check "+t.TempDir(), 1, "not a data directory")
	expect("check "+filepath.Join(live, "nosuch"), 1, "no such file")

	dsn, stop = serveDirectory(t, backup)
	if sum := string(execute(t, dsn, "SELECT sum(id) FROM t")[0].Rows[0][0]); sum != "42" {
		t.Errorf("the backup sums to %s", sum)
	}
	stop()
	if err := os.Truncate(filepath.Join(backup, "manifest"), 40); err != nil {
		t.Fatal(err)
	}
	expect("check "+backup, 1, "manifest is damaged at offset 32")
}
