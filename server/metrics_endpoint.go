package server

import (
	"errors"
	stdlog "log"
	"net"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus/promhttp"
	"github.com/rs/zerolog"

	"ankerdb/metrics"
)

// MetricsEndpoint serves /metrics over HTTP in the Prometheus format.
type MetricsEndpoint struct {
	http    *http.Server
	stopped chan struct{}
}

// StartMetrics serves the set on the listener, which the endpoint now owns.
func StartMetrics(listener net.Listener, set *metrics.Set, log zerolog.Logger) *MetricsEndpoint {
	errorLog := stdlog.New(httpErrors{log}, "", 0)
	routes := http.NewServeMux()
	routes.Handle("GET /metrics", promhttp.HandlerFor(set.Registry, promhttp.HandlerOpts{ErrorLog: errorLog}))
	m := &MetricsEndpoint{
		http: &http.Server{
			Handler:      routes,
			ErrorLog:     errorLog,
			ReadTimeout:  10 * time.Second,
			WriteTimeout: 30 * time.Second,
			IdleTimeout:  5 * time.Minute,
		},
		stopped: make(chan struct{}),
	}
	go func() {
		defer close(m.stopped)
		if err := m.http.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			log.Error().Err(err).Msg("metrics endpoint stopped")
		}
	}()
	return m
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
