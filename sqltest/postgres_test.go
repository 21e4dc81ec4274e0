package sqltest

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
)

// postgresPrograms is where Debian installs the server that answers are compared with.
const postgresPrograms = "/usr/lib/postgresql/15/bin"

// startPostgres runs an empty PostgreSQL on loopback until the test ends, and returns its DSN.
func startPostgres(t *testing.T) string {
	t.Helper()
	if _, err := os.Stat(filepath.Join(postgresPrograms, "initdb")); err != nil {
		if os.Getenv("CI") != "" {
			t.Fatal(err)
		}
		t.Skipf("PostgreSQL 15 is not installed in %s", postgresPrograms)
	}
	directory, owner := postgresDirectory(t)
	command := func(program string, args ...string) *exec.Cmd {
		c := exec.Command(filepath.Join(postgresPrograms, program), append(args, "-D", directory)...)
		c.Dir, c.SysProcAttr = directory, &syscall.SysProcAttr{Credential: owner}
		return c
	}
	if output, err := command("initdb", "--no-sync", "--auth=trust", "--username=postgres", "--locale=C.UTF-8").CombinedOutput(); err != nil {
		t.Fatalf("initdb: %v\n%s", err, output)
	}
	port := freePostgresPort(t)
	postgres := command("postgres", "-F", "-h", "127.0.0.1", "-p", port, "-k", "", "-c", "jit=off", "-c", "timezone=UTC")
	must(t, postgres.Start())
	t.Cleanup(func() {
		must(t, postgres.Process.Signal(syscall.SIGINT))
		must(t, postgres.Wait())
	})
	dsn := fmt.Sprintf("postgres://postgres@127.0.0.1:%s/postgres?sslmode=disable", port)
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(50 * time.Millisecond) {
		conn, err := pgconn.Connect(t.Context(), dsn)
		if err == nil {
			must(t, conn.Close(t.Context()))
			return dsn
		}
		if time.Now().After(deadline) {
			t.Fatalf("PostgreSQL did not start: %v", err)
		}
	}
}

// postgresDirectory makes a data directory. PostgreSQL refuses to run as root, so for root it also returns another owner.
func postgresDirectory(t *testing.T) (string, *syscall.Credential) {
	directory, err := os.MkdirTemp("", "postgres") //nolint:usetesting // another user cannot enter t.TempDir
	must(t, err)
	t.Cleanup(func() { must(t, os.RemoveAll(directory)) })
	if os.Geteuid() != 0 {
		return directory, nil
	}
	account, err := user.Lookup("postgres")
	must(t, err)
	uid, err := strconv.Atoi(account.Uid)
	must(t, err)
	gid, err := strconv.Atoi(account.Gid)
	must(t, err)
	must(t, os.Chown(directory, uid, gid))
	return directory, &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
}

func freePostgresPort(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	_, port, err := net.SplitHostPort(listener.Addr().String())
	must(t, err)
	must(t, listener.Close())
	return port
}
