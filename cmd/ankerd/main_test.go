package main

import (
	"bufio"
	"context"
	"encoding/json"
	"io"
	"net"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"ankerdb/vmem"
)

func runCommand(t *testing.T, line string) (status int, stdout, stderr string) {
	var out, errs strings.Builder
	status = run(t.Context(), strings.Fields(line), &out, &errs)
	return status, out.String(), errs.String()
}

func TestBadCommandLinesGetOneLine(t *testing.T) {
	for line, want := range map[string]string{
		"nosuch":                    `unknown command "nosuch"`,
		"--nosuch":                  "not defined",
		"--listen":                  "needs an argument",
		"--listen 5433":             "--listen: want HOST:PORT",
		"--metrics 127.0.0.1:99999": "--metrics: want HOST:PORT",
		"demo --processing fast":    "want one of heterogeneous, homogeneous",
		"--in-memory=perhaps":       "want true or false",
		"--profiling --metrics off": "--profiling needs an address",
		"--in-memory demo":          `unexpected argument "demo"`,
	} {
		if status, _, stderr := runCommand(t, line); status != 2 || !strings.Contains(stderr, want) || strings.Count(stderr, "\n") != 1 {
			t.Errorf("ankerd %s: status %d, %q", line, status, stderr)
		}
	}
}

func TestHelp(t *testing.T) {
	for _, line := range []string{"-h", "help", "demo --help"} {
		if status, stdout, _ := runCommand(t, line); status != 0 || !strings.Contains(stdout, "ANKER_SNAPSHOT_BACKEND") {
			t.Errorf("ankerd %s: status %d, %q", line, status, stdout)
		}
	}
}

func TestFlagsOverrideVariables(t *testing.T) {
	t.Setenv("ANKER_LISTEN", "127.0.0.1:1")
	t.Setenv("ANKER_LOG_LEVEL", "loud")
	t.Setenv("ANKER_IN_MEMORY", "1")
	t.Setenv("ANKER_METRICS", "")
	t.Setenv("ANKER_PROCESSING", "")
	o, err := parseOptions([]string{"--log-level", "warn"}, io.Discard)
	if err != nil || o.listen != "127.0.0.1:1" || o.logLevel != "warn" || !o.isInMemory() || !isOff(o.metrics) || o.processing != "heterogeneous" {
		t.Errorf("got %+v, %v", o, err)
	}
	if _, err := parseOptions(nil, io.Discard); err == nil || !strings.Contains(err.Error(), "ANKER_LOG_LEVEL") {
		t.Errorf("a bad variable gives %v", err)
	}
}

func TestPortInUse(t *testing.T) {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer taken.Close()
	for _, flags := range []string{"--metrics off --listen ", "--listen 127.0.0.1:0 --metrics "} {
		status, _, stderr := runCommand(t, "--in-memory "+flags+taken.Addr().String())
		if status != 1 || !strings.Contains(stderr, "already in use") || strings.Count(stderr, "\n") != 1 {
			t.Errorf("%s: status %d, %q", flags, status, stderr)
		}
	}
}

func TestVMSnapshotOnAStockKernelGetsOneLine(t *testing.T) {
	if _, err := vmem.NewCopyOnWrite(); err == nil {
		t.Skip("this kernel has the call")
	}
	status, _, stderr := runCommand(t, "--in-memory --listen 127.0.0.1:0 --metrics off --snapshot-backend vm_snapshot")
	if status != 1 || !strings.Contains(stderr, "lacks the vm_snapshot system call") || strings.Count(stderr, "\n") != 1 {
		t.Errorf("status %d, %q", status, stderr)
	}
}

func TestServeUntilStopped(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	logs, stderr := io.Pipe()
	status := make(chan int, 1)
	go func() {
		status <- run(ctx, strings.Fields("--in-memory --listen 127.0.0.1:0 --metrics 127.0.0.1:0"), io.Discard, stderr)
		stderr.Close()
	}()
	var entry struct{ Listen string }
	for lines := bufio.NewScanner(logs); entry.Listen == ""; {
		if !lines.Scan() || json.Unmarshal(lines.Bytes(), &entry) != nil {
			t.Fatalf("the log has %q in place of an address", lines.Text())
		}
	}
	logs.Close()

	conn, err := pgx.Connect(ctx, "postgres://postgres@"+entry.Listen+"/postgres")
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close(t.Context())
	var sum int
	if err := conn.QueryRow(ctx, "SELECT $1::int + 1", 41).Scan(&sum); err != nil || sum != 42 {
		t.Errorf("got %d, %v", sum, err)
	}
	stop()
	if got := <-status; got != 0 {
		t.Errorf("exit status %d", got)
	}
}
