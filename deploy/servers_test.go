package deploy

import (
	"fmt"
	"net/url"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"ankerdb/pgtest"
)

// ankerd is a server that a test may kill and start again, on the same ports and data.
type ankerd struct {
	t                         *testing.T
	program, address, metrics string
	data                      string
	flags                     []string
	process                   *exec.Cmd
}

func startAnkerd(t *testing.T, program, data string, flags ...string) *ankerd {
	a := &ankerd{t: t, program: program, data: data, flags: flags}
	for a.address == a.metrics {
		a.address, a.metrics = fmt.Sprint("127.0.0.1:", pgtest.FreePort()), fmt.Sprint("127.0.0.1:", pgtest.FreePort())
	}
	a.start()
	t.Cleanup(a.kill)
	return a
}

func (a *ankerd) dsn() string {
	return (&url.URL{Scheme: "postgres", User: url.User("postgres"), Host: a.address, Path: "postgres", RawQuery: "sslmode=disable"}).String()
}

func (a *ankerd) start() {
	a.t.Helper()
	a.process = exec.Command(a.program, append([]string{"--listen", a.address, "--metrics", a.metrics, "--data-dir", a.data}, a.flags...)...)
	a.process.Stderr, a.process.SysProcAttr = a.t.Output(), &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	must(a.t, a.process.Start())
	await(a.t, a.dsn(), "SELECT 1", "1")
}

func (a *ankerd) kill() {
	_ = a.process.Process.Kill() // it may have ended already
	_ = a.process.Wait()
}

// try runs statements on a new connection, and returns the rows of the last, one to a line.
func try(t *testing.T, dsn, sql string) (string, error) {
	conn, err := pgconn.Connect(t.Context(), dsn)
	if err != nil {
		return "", err
	}
	defer conn.Close(t.Context())
	results, err := conn.Exec(t.Context(), sql).ReadAll()
	if err != nil {
		return "", err
	}
	var lines []string
	for _, row := range results[len(results)-1].Rows {
		lines = append(lines, strings.Trim(fmt.Sprintf("%s", row), "[]"))
	}
	return strings.Join(lines, "\n"), nil
}

func query(t *testing.T, dsn, sql string) string {
	t.Helper()
	rows, err := try(t, dsn, sql)
	if err != nil {
		t.Fatalf("%s: %v", sql, err)
	}
	return rows
}

func expect(t *testing.T, dsn, sql, want string) {
	t.Helper()
	if got := query(t, dsn, sql); got != want {
		t.Errorf("%s gives %.300q, want %.300q", sql, got, want)
	}
}

func await(t *testing.T, dsn, sql, want string) {
	t.Helper()
	for deadline := time.Now().Add(4 * patience); ; time.Sleep(20 * time.Millisecond) {
		got, err := try(t, dsn, sql)
		if err == nil && got == want {
			return
		}
		if time.Now().After(deadline) {
			t.Fatalf("%s gives %.300q, %v; want %.300q", sql, got, err, want)
		}
	}
}

// hold keeps the locks of a statement until release is called.
func hold(t *testing.T, dsn, sql string) (release func()) {
	t.Helper()
	conn, err := pgconn.Connect(t.Context(), dsn)
	must(t, err)
	must(t, conn.Exec(t.Context(), "BEGIN; "+sql).Close())
	release = func() { _ = conn.Conn().Close() }
	t.Cleanup(release)
	return release
}
