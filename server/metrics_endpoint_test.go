package server

import (
	"io"
	"net"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/rs/zerolog"

	"ankerdb/metrics"
)

// startEndpoint returns an endpoint and a function that checks the status and part of the body of a route.
func startEndpoint(t *testing.T, set *metrics.Set) (*MetricsEndpoint, func(path string, status int, text string)) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	endpoint := StartMetrics(listener, set, zerolog.Nop())
	t.Cleanup(func() { must(t, endpoint.Close()) })
	return endpoint, func(path string, status int, text string) {
		t.Helper()
		response, err := http.Get("http://" + listener.Addr().String() + path)
		must(t, err)
		defer response.Body.Close()
		body, err := io.ReadAll(response.Body)
		must(t, err)
		if response.StatusCode != status || !strings.Contains(string(body), text) {
			t.Errorf("%s: got %d %q, want %d with %q", path, response.StatusCode, body, status, text)
		}
	}
}

func TestProbesFollowTheServersLife(t *testing.T) {
	set := metrics.New()
	endpoint, expect := startEndpoint(t, set)
	expect("/healthz", http.StatusOK, "ok")
	expect("/readyz", http.StatusServiceUnavailable, "starting")
	expect("/metrics", http.StatusOK, "anker_connections 0")

	var logFailed, reads atomic.Int32
	read := func() float64 { return float64(reads.Add(1)) }
	set.Watch(metrics.Probes{
		SnapshotAge: read, Mappings: read, Resident: read, LogSize: read, CheckpointAge: read, Shortcuts: read, MemoryLimit: read, MemoryRefusals: read,
		LogFailed: func() float64 { return float64(logFailed.Load()) },
	})
	endpoint.MarkReady()
	expect("/readyz", http.StatusOK, "ok")

	logFailed.Store(1)
	expect("/healthz", http.StatusOK, "ok")
	expect("/readyz", http.StatusServiceUnavailable, "the log has failed")

	endpoint.MarkStopping()
	reads.Store(0)
	expect("/healthz", http.StatusOK, "ok")
	expect("/readyz", http.StatusServiceUnavailable, "shutting down")
	expect("/metrics", http.StatusOK, "")
	if reads.Load() != 0 {
		t.Error("the endpoint read from an engine that is closing")
	}
}

func TestProfilesOnlyWhenEnabled(t *testing.T) {
	endpoint, expect := startEndpoint(t, metrics.New())
	for _, name := range []string{"", "heap", "profile", "cmdline", "symbol", "trace"} {
		expect("/debug/pprof/"+name, http.StatusNotFound, "")
	}
	endpoint.EnableProfiling()
	expect("/debug/pprof/", http.StatusOK, "goroutine")
	expect("/debug/pprof/heap?debug=1", http.StatusOK, "heap profile")
	expect("/debug/pprof/profile?seconds=1", http.StatusOK, "")
}
