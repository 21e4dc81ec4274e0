// Package pgtest runs a real PostgreSQL on loopback for the length of a test.
package pgtest

import (
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
)

// Programs is where Debian installs the server and its tools.
const Programs = "/usr/lib/postgresql/15/bin"

// Server is a cluster of its own, in which the role postgres needs no password.
type Server struct {
	Port      int
	Directory string

	t        *testing.T
	owner    *syscall.Credential
	settings []string
	process  *exec.Cmd
	exited   chan error
}

// Start runs an empty cluster with some settings, each as name=value. It skips the test if PostgreSQL is missing, but fails it in CI.
func Start(t *testing.T, settings ...string) *Server {
	t.Helper()
	if _, err := os.Stat(filepath.Join(Programs, "initdb")); err != nil {
		if os.Getenv("CI") != "" {
			t.Fatal(err)
		}
		t.Skipf("PostgreSQL 15 is not installed in %s", Programs)
	}
	s := &Server{t: t, Port: FreePort(), settings: append([]string{"jit=off", "timezone=UTC"}, settings...)}
	s.Directory, s.owner = Directory(t)
	if output, err := s.command("initdb", "--no-sync", "--auth=trust", "--username=postgres", "--locale=C.UTF-8").CombinedOutput(); err != nil {
		t.Fatalf("initdb: %v\n%s", err, output)
	}
	t.Cleanup(func() {
		if s.process != nil {
			_ = s.process.Process.Signal(syscall.SIGQUIT) // it may have ended already
			<-s.exited
		}
	})
	s.Restart()
	return s
}

// DSN leads to a database.
func (s *Server) DSN(database string) string {
	return fmt.Sprintf("postgres://postgres@127.0.0.1:%d/%s?sslmode=disable", s.Port, database)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (s *Server) command(program string, args ...string) *exec.Cmd {
	c := exec.Command(filepath.Join(Programs, program), append(args, "-D", s.Directory)...)
	c.Dir, c.SysProcAttr = s.Directory, &syscall.SysProcAttr{Credential: s.owner}
	return c
}

// Directory makes one for a server. Those refuse to run as root, so for root it also returns another owner.
func Directory(t *testing.T) (string, *syscall.Credential) {
	directory, err := os.MkdirTemp("", "postgres") // another user cannot enter t.TempDir
	must(t, err)
	t.Cleanup(func() { must(t, os.RemoveAll(directory)) })
	if os.Geteuid() != 0 {
		return directory, nil
	}
	account, err := user.Lookup("postgres")
	must(t, err)
	owner := &syscall.Credential{}
	_, err = fmt.Sscan(account.Uid+" "+account.Gid, &owner.Uid, &owner.Gid)
	must(t, err)
	must(t, os.Chown(directory, int(owner.Uid), int(owner.Gid)))
	return directory, owner
}

// FreePort stays below those that the kernel hands out, so that no other socket gets it while the server is down.
func FreePort() int {
	for {
		port := 10000 + rand.IntN(20000)
		if listener, err := net.Listen("tcp", fmt.Sprint("127.0.0.1:", port)); err == nil && listener.Close() == nil {
			return port
		}
	}
}

func (s *Server) launch() {
	s.process = s.command("postgres", "-F", "-h", "127.0.0.1", "-p", strconv.Itoa(s.Port), "-k", "")
	for _, setting := range s.settings {
		s.process.Args = append(s.process.Args, "-c", setting)
	}
	process, exited := s.process, make(chan error, 1)
	s.process = nil
	must(s.t, process.Start())
	s.process, s.exited = process, exited
	go func() { exited <- process.Wait() }()
}

// Restart starts a server that is down, and waits until it takes connections.
func (s *Server) Restart() {
	s.t.Helper()
	s.launch()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(50 * time.Millisecond) {
		conn, err := pgconn.Connect(s.t.Context(), s.DSN("postgres"))
		if err == nil {
			must(s.t, conn.Close(s.t.Context()))
			return
		}
		if time.Now().After(deadline) {
			s.t.Fatalf("PostgreSQL did not start: %v", err)
		}
		select {
		case <-s.exited:
			s.launch() // it refuses to start until the last of the killed processes is gone
		default:
		}
	}
}

// Kill ends all the server's processes with SIGKILL.
func (s *Server) Kill() {
	s.t.Helper()
	parent := s.process.Process
	must(s.t, parent.Signal(syscall.SIGSTOP))
	states, _ := filepath.Glob("/proc/[0-9]*/status")
	for _, path := range states {
		if text, _ := os.ReadFile(path); strings.Contains(string(text), fmt.Sprintf("\nPPid:\t%d\n", parent.Pid)) {
			child, _ := strconv.Atoi(filepath.Base(filepath.Dir(path)))
			_ = syscall.Kill(child, syscall.SIGKILL) // it may have ended already
		}
	}
	must(s.t, parent.Kill())
	<-s.exited
	s.process = nil
}
