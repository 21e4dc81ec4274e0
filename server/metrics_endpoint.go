package server

import (
	"errors"
	"fmt"
	stdlog "log"
	"net"
	"net/http"
	"net/http/pprof"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	dto "github.com/prometheus/client_model/go"
	"github.com/rs/zerolog"

	"ankerdb/metrics"
)

// The reasons that /readyz gives.
var (
	errStarting  = errors.New("starting")
	errStopping  = errors.New("shutting down")
	errLogFailed = errors.New("the log has failed")
)

// MetricsEndpoint serves /metrics in the Prometheus format, /healthz and /readyz over HTTP.
// It starts before the engine and ends after it, so that a long recovery or last checkpoint does not look like a hang.
type MetricsEndpoint struct {
	http     *http.Server
	routes   *http.ServeMux
	registry *prometheus.Registry
	stopped  chan struct{}

	// mu is held for reading while metrics are gathered, since some are read from the engine.
	mu      sync.RWMutex
	unready error // guarded by mu
}

// StartMetrics serves the set on the listener, which the endpoint now owns. /readyz fails until MarkReady.
func StartMetrics(listener net.Listener, set *metrics.Set, log zerolog.Logger) *MetricsEndpoint {
	errorLog := stdlog.New(httpErrors{log}, "", 0)
	routes := http.NewServeMux()
	m := &MetricsEndpoint{
		http: &http.Server{
			Handler:      routes,
			ErrorLog:     errorLog,
			ReadTimeout:  10 * time.Second,
			WriteTimeout: 30 * time.Second,
			IdleTimeout:  5 * time.Minute,
		},
		routes:   routes,
		registry: set.Registry,
		stopped:  make(chan struct{}),
		unready:  errStarting,
	}
	routes.Handle("GET /metrics", promhttp.HandlerFor(prometheus.GathererFunc(m.gather), promhttp.HandlerOpts{ErrorLog: errorLog}))
	routes.Handle("GET /healthz", probe(func() error { return nil }))
	routes.Handle("GET /readyz", probe(m.readiness))
	go func() {
		defer close(m.stopped)
		if err := m.http.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			log.Error().Err(err).Msg("metrics endpoint stopped")
		}
	}()
	return m
}

// EnableProfiling adds Go's profiles under /debug/pprof/.
func (m *MetricsEndpoint) EnableProfiling() {
	m.routes.HandleFunc("GET /debug/pprof/", pprof.Index)
	m.routes.HandleFunc("GET /debug/pprof/cmdline", pprof.Cmdline)
	m.routes.HandleFunc("GET /debug/pprof/profile", pprof.Profile)
	m.routes.HandleFunc("GET /debug/pprof/symbol", pprof.Symbol)
	m.routes.HandleFunc("POST /debug/pprof/symbol", pprof.Symbol)
	m.routes.HandleFunc("GET /debug/pprof/trace", pprof.Trace)
}

// MarkReady says that recovery is over and connections are accepted.
func (m *MetricsEndpoint) MarkReady() { m.setUnready(nil) }

// MarkStopping says that the shutdown has begun. Once it returns, the endpoint no longer reads from the engine.
func (m *MetricsEndpoint) MarkStopping() { m.setUnready(errStopping) }

func (m *MetricsEndpoint) setUnready(reason error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.unready = reason
}

// gather returns no metrics during the shutdown, when the engine is being freed.
func (m *MetricsEndpoint) gather() ([]*dto.MetricFamily, error) {
	m.mu.RLock()
	defer m.mu.RUnlock()
	if errors.Is(m.unready, errStopping) {
		return nil, nil
	}
	return m.registry.Gather()
}

// readiness takes the log's state from its metric, so that the probe and an alert cannot disagree.
func (m *MetricsEndpoint) readiness() error {
	m.mu.RLock()
	defer m.mu.RUnlock()
	if m.unready != nil {
		return m.unready
	}
	families, err := m.registry.Gather()
	for _, family := range families {
		if family.GetName() == "anker_log_failed" && family.GetMetric()[0].GetGauge().GetValue() != 0 {
			return errLogFailed
		}
	}
	return err
}

// probe answers 200, or 503 with the check's reason.
func probe(check func() error) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		if err := check(); err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
			return
		}
		fmt.Fprintln(w, "ok")
	}
}

// Close stops the endpoint without waiting for its clients.
func (m *MetricsEndpoint) Close() error {
	err := m.http.Close()
	<-m.stopped
	return err
}

// httpErrors puts the standard library's messages, which may quote a client, in a log field.
type httpErrors struct{ log zerolog.Logger }

func (h httpErrors) Write(message []byte) (int, error) {
	h.log.Warn().Bytes("error", message).Msg("metrics request failed")
	return len(message), nil
}
