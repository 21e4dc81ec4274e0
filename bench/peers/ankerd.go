package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"time"
)

const durable, inMemory = "--in-memory=false", "--in-memory"

const peakPeriod = 100 * time.Millisecond

func limitedTo(mib int) string { return fmt.Sprint("--memory-limit=", mib, "MiB") }

// anker is an ankerd on a data directory of its own, which outlives a restart.
type anker struct {
	*process
	command      []string
	dsn, metrics string
}

// withAnker runs work against a new, empty server.
func (l *lab) withAnker(ctx context.Context, mode string, work func(*anker) error) error {
	dir, err := os.MkdirTemp(l.dir, "data-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	a := &anker{command: []string{l.ankerd, mode, "--data-dir", dir}}
	if err := a.start(ctx); err != nil {
		return err
	}
	err = work(a)
	return errors.Join(err, a.stop())
}

func (a *anker) start(ctx context.Context) error {
	ports, err := freePorts(2)
	if err != nil {
		return err
	}
	a.dsn, a.metrics = loopbackDSN(ports[0]), fmt.Sprint("127.0.0.1:", ports[1])
	cmd := exec.Command(a.command[0], a.command[1:]...)
	cmd.Args = append(cmd.Args, "--listen", fmt.Sprint("127.0.0.1:", ports[0]), "--metrics", a.metrics, "--log-level", "warn")
	started, err := startServer(ctx, cmd, a.dsn)
	if err == nil {
		a.process = started
	}
	return err
}

func (a *anker) residentGiB(ctx context.Context) (float64, error) {
	const name = "anker_resident_bytes"
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+a.metrics+"/metrics", nil)
	if err != nil {
		return 0, err
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return 0, err
	}
	defer response.Body.Close()
	page, err := io.ReadAll(response.Body)
	if err != nil {
		return 0, err
	}
	for line := range strings.Lines(string(page)) {
		if text, found := strings.CutPrefix(line, name+" "); found {
			bytes, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
			return bytes / (1 << 30), err
		}
	}
	return 0, errors.New("the server has no metric " + name)
}

// peakGiB returns the most resident memory that it saw during the work.
func (a *anker) peakGiB(ctx context.Context, work func() error) (peak float64, err error) {
	done := make(chan error, 1)
	go func() { done <- work() }()
	for {
		resident, err := a.residentGiB(ctx)
		if err != nil {
			return 0, errors.Join(err, <-done)
		}
		peak = max(peak, resident)
		select {
		case err := <-done:
			return peak, err
		case <-time.After(peakPeriod):
		}
	}
}
