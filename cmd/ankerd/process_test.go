package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
)

// buildServer builds the binary without the race detector, whose memory no limit covers.
func buildServer(t *testing.T) string {
	binary := filepath.Join(t.TempDir(), "ankerd")
	if out, err := exec.CommandContext(t.Context(), "go", "build", "-buildvcs=false", "-o", binary, ".").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	return binary
}

// process is a running server whose resident memory is watched from outside.
type process struct {
	command  *exec.Cmd
	address  string
	warnings []string
	peak     atomic.Int64
	stop     func()
}

func startProcess(t *testing.T, binary string, args ...string) *process {
	args = append([]string{"-c", `ulimit -n 1024 && exec "$0" "$@"`, binary, "--listen", "127.0.0.1:0", "--metrics", "off"}, args...)
	p := &process{command: exec.Command("sh", args...)}
	p.command.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	log, err := p.command.StderrPipe()
	if err = errors.Join(err, p.command.Start()); err != nil {
		t.Fatal(err)
	}
	var watching sync.WaitGroup
	var stopped atomic.Bool
	p.stop = sync.OnceFunc(func() {
		stopped.Store(true)
		_ = p.command.Process.Signal(syscall.SIGTERM) // Wait tells if it has died
		watching.Wait()
		if err := p.command.Wait(); err != nil {
			t.Errorf("the server ended with %v", err)
		}
	})
	t.Cleanup(p.stop)
	for lines := bufio.NewScanner(log); p.address == ""; {
		var entry struct{ Listen, Level, Message string }
		if !lines.Scan() || json.Unmarshal(lines.Bytes(), &entry) != nil {
			t.Fatalf("the server did not start: %s", lines.Text())
		}
		if p.address = entry.Listen; entry.Level == "warn" {
			p.warnings = append(p.warnings, entry.Message)
		}
	}
	watching.Go(func() { _, _ = io.Copy(t.Output(), log) })
	watching.Go(func() {
		for ; !stopped.Load(); time.Sleep(5 * time.Millisecond) {
			p.peak.Store(max(p.peak.Load(), p.resident()))
		}
	})
	return p
}

// status returns the bytes of a field of /proc/PID/status.
func (p *process) status(field string) int64 {
	text, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.command.Process.Pid))
	_, rest, _ := strings.Cut(string(text), field+":")
	number, _, _ := strings.Cut(rest, "kB")
	kibibytes, _ := strconv.ParseInt(strings.TrimSpace(number), 10, 64)
	return kibibytes << 10
}

func (p *process) resident() int64 {
	bytes := p.status("RssAnon")
	descriptors, _ := filepath.Glob(fmt.Sprintf("/proc/%d/fd/*", p.command.Process.Pid))
	for _, descriptor := range descriptors {
		var stat syscall.Stat_t
		if target, _ := os.Readlink(descriptor); strings.HasPrefix(target, "/memfd:") && syscall.Stat(descriptor, &stat) == nil {
			bytes += stat.Blocks * 512
		}
	}
	return bytes
}

type client struct {
	*pgconn.PgConn
	t *testing.T
}

func (p *process) connect(t *testing.T) client {
	conn, err := pgconn.Connect(t.Context(), "postgres://postgres@"+p.address+"/postgres?sslmode=disable")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.Conn().Close() })
	return client{conn, t}
}

// try returns the first field of the last row.
func (c client) try(sql string) (last string, err error) {
	results := c.Exec(c.t.Context(), sql)
	for results.NextResult() {
		for rows := results.ResultReader(); rows.NextRow(); {
			last = string(rows.Values()[0])
		}
	}
	return last, results.Close()
}

func (c client) run(sql string) string {
	c.t.Helper()
	last, err := c.try(sql)
	if err != nil {
		c.t.Fatalf("%.200s: %v", sql, err)
	}
	return last
}

func (c client) expect(sql, want string) {
	c.t.Helper()
	if got := c.run(sql); got != want {
		c.t.Errorf("%s: got %.100s, want %s", sql, got, want)
	}
}

func codeOf(err error) string {
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		return refusal.Code
	}
	return fmt.Sprint(err)
}
