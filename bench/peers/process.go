package main

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"ankerdb/tpch/client"
)

// output runs a command to its end and returns what it printed.
func output(cmd *exec.Cmd) (string, error) {
	var stderr strings.Builder
	cmd.Stderr = &stderr
	stdout, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w\n%s", filepath.Base(cmd.Path), err, stderr.String())
	}
	return strings.TrimSpace(string(stdout)), nil
}

// process is a server that this command started.
type process struct {
	cmd    *exec.Cmd
	exited chan struct{}
	log    strings.Builder // may be read once exited is closed, as may err
	err    error
}

// startServer returns once the server accepts a connection at dsn.
func startServer(ctx context.Context, cmd *exec.Cmd, dsn string) (*process, error) {
	p := &process{cmd: cmd, exited: make(chan struct{})}
	if cmd.SysProcAttr == nil {
		cmd.SysProcAttr = &syscall.SysProcAttr{}
	}
	// In a group of its own, the server gets Ctrl-C from us alone. It also ends if we are killed.
	cmd.SysProcAttr.Setpgid, cmd.SysProcAttr.Pdeathsig = true, syscall.SIGINT
	cmd.Stderr = &p.log
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	go func() {
		p.err = cmd.Wait()
		close(p.exited)
	}()
	ctx, cancel := context.WithTimeout(ctx, 10*time.Minute)
	defer cancel()
	for execute(ctx, dsn) != nil {
		select {
		case <-p.exited:
			return nil, fmt.Errorf("%s did not start:\n%s", filepath.Base(cmd.Path), p.log.String())
		case <-ctx.Done():
			p.end(syscall.SIGINT)
			return nil, ctx.Err()
		case <-time.After(5 * time.Millisecond):
		}
	}
	return p, nil
}

func (p *process) end(signal os.Signal) {
	_ = p.cmd.Process.Signal(signal) // fails only if the process has ended
	<-p.exited
}

// stop shuts the server down cleanly. It may be called again.
func (p *process) stop() error {
	if p.end(syscall.SIGINT); p.err != nil {
		return fmt.Errorf("%s: %w\n%s", filepath.Base(p.cmd.Path), p.err, p.log.String())
	}
	return nil
}

// freePorts returns distinct loopback ports that nothing listens on.
func freePorts(count int) ([]int, error) {
	var ports []int
	for range count {
		listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
		if err != nil {
			return nil, err
		}
		defer listener.Close()
		ports = append(ports, listener.Addr().(*net.TCPAddr).Port)
	}
	return ports, nil
}

func loopbackDSN(port int) string {
	return fmt.Sprintf("postgres://postgres@127.0.0.1:%d/postgres?sslmode=disable", port)
}

// execute runs statements one by one on a new connection.
func execute(ctx context.Context, dsn string, statements ...string) error {
	conn, err := client.Connect(ctx, dsn, "")
	if err != nil {
		return err
	}
	defer client.Close(conn)
	for _, statement := range statements {
		if err := client.Exec(ctx, conn, statement); err != nil {
			return fmt.Errorf("%s: %w", statement, err)
		}
	}
	return nil
}

// queryValue returns the single value that a query gives on a new connection.
func queryValue(ctx context.Context, dsn, sql string) (value string, err error) {
	conn, err := client.Connect(ctx, dsn, "")
	if err != nil {
		return "", err
	}
	defer client.Close(conn)
	err = client.Query(ctx, conn, sql, func(row [][]byte) { value = string(row[0]) })
	return value, err
}
