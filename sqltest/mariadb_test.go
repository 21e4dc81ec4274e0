package sqltest

import (
	"database/sql"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	_ "github.com/go-sql-driver/mysql"
)

// mariadbServer is where Debian installs the server that the MySQL dialect is compared with.
const mariadbServer = "/usr/sbin/mariadbd"

type mariadb struct{ socket string }

// startMariaDB runs an empty MariaDB on a private socket until the test ends. It compares strings as AnKerDB does.
func startMariaDB(t *testing.T) mariadb {
	t.Helper()
	if _, err := os.Stat(mariadbServer); err != nil {
		if os.Getenv("CI") != "" {
			t.Fatal(err)
		}
		t.Skip("MariaDB is not installed")
	}
	directory, err := os.MkdirTemp("", "mariadb") //nolint:usetesting // a socket's path has to be short
	must(t, err)
	t.Cleanup(func() { must(t, os.RemoveAll(directory)) })
	options := []string{"--no-defaults", "--datadir=" + filepath.Join(directory, "data"), "--tmpdir=" + directory,
		"--innodb-log-file-size=8M", "--innodb-flush-log-at-trx-commit=0", "--innodb-use-native-aio=0", "--debug-no-sync"}
	if os.Geteuid() == 0 {
		options = append(options, "--user=root")
	}
	install := exec.Command("mariadb-install-db", append(options, "--auth-root-authentication-method=normal", "--skip-test-db", "--skip-name-resolve")...)
	if output, err := install.CombinedOutput(); err != nil {
		t.Fatalf("mariadb-install-db: %v\n%s", err, output)
	}
	m := mariadb{filepath.Join(directory, "socket")}
	server := exec.Command(mariadbServer, append(options, "--skip-networking", "--socket="+m.socket, "--default-time-zone=+00:00",
		"--character-set-server=utf8mb4", "--collation-server=utf8mb4_nopad_bin")...)
	must(t, server.Start())
	t.Cleanup(func() {
		must(t, server.Process.Kill())
		_ = server.Wait()
	})
	db := m.open(t, "")
	for deadline := time.Now().Add(2 * time.Minute); db.PingContext(t.Context()) != nil; time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("MariaDB did not start")
		}
	}
	return m
}

func (m mariadb) open(t *testing.T, database string) *sql.DB {
	db, err := sql.Open("mysql", "root@unix("+m.socket+")/"+database+"?charset=utf8mb4")
	must(t, err)
	t.Cleanup(func() { must(t, db.Close()) })
	return db
}

// connect creates a database unless it exists, and opens one session in it.
func (m mariadb) connect(t *testing.T, database string) *sql.Conn {
	conn, err := m.open(t, "").Conn(t.Context())
	must(t, err)
	t.Cleanup(func() { must(t, conn.Close()) })
	for _, statement := range []string{"CREATE DATABASE IF NOT EXISTS " + database, "USE " + database, "SET NAMES utf8mb4 COLLATE utf8mb4_nopad_bin"} {
		_, err := conn.ExecContext(t.Context(), statement)
		must(t, err)
	}
	return conn
}

// client runs one of MariaDB's programs against the server.
func (m mariadb) client(t *testing.T, input, program string, args ...string) string {
	t.Helper()
	return runClient(t, input, program, append([]string{"--no-defaults", "--socket=" + m.socket, "--user=root"}, args...)...)
}
