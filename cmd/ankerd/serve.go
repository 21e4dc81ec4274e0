package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"syscall"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/term"

	"ankerdb/cores"
	"ankerdb/engine"
	"ankerdb/metrics"
	"ankerdb/server"
	"ankerdb/tpch"
	"ankerdb/vmem"
)

func runServe(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	o, err := parseOptions(args, stdout)
	if err != nil {
		return err
	}
	return serve(ctx, o, stderr, func(string) error { return nil })
}

func runDemo(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	o, err := parseOptions(args, stdout)
	if err != nil {
		return err
	}
	o.inMemory = "true"
	// The demo's own client reads the password as any libpq client does.
	if password, err := o.password(); err != nil {
		return err
	} else if password != "" {
		_ = os.Setenv("PGPASSWORD", password) // it fails only for a NUL, which a password never has
	}
	return serve(ctx, o, stderr, func(dsn string) error {
		if err := tpch.Demo(ctx, dsn, stdout); err != nil {
			return err
		}
		_, err := fmt.Fprintf(stdout, "\nThe server keeps running until you press Ctrl-C. Connect with:\n\n    psql %s\n\n", dsn)
		return err
	})
}

// serve starts a server, calls started with its DSN, and shuts the server down when ctx ends.
func serve(ctx context.Context, o *options, stderr io.Writer, started func(dsn string) error) (err error) {
	log, err := newLogger(stderr, o.logLevel)
	if err != nil {
		return err
	}
	password, err := o.password()
	if err != nil {
		return err
	}
	secure, err := o.tlsConfig()
	if err != nil {
		return err
	}
	// Both ports are taken first, so that one in use is reported before anything else happens.
	listener, err := listen(o.listen, "--listen")
	if err != nil {
		return err
	}
	defer listener.Close()
	set := metrics.New()
	var metricsListener net.Listener
	var endpoint *server.MetricsEndpoint
	if !isOff(o.metrics) {
		if metricsListener, err = listen(o.metrics, "--metrics"); err != nil {
			return err
		}
		endpoint = server.StartMetrics(metricsListener, set, log)
		defer closeInto(&err, endpoint)
		if isOn(o.profiling) {
			endpoint.EnableProfiling()
		}
	}

	cores.AddSpare()
	config := engine.Config{
		Homogeneous: o.processing == "homogeneous", SnapshotBackend: o.snapshotBackend, KeyIndex: o.keyIndex, Log: log, Metrics: set,
		Password: password, ResetPassword: isOn(o.resetPassword), OffersTLS: secure != nil,
		MemoryLimit:    cmp.Or(parseSize(o.memoryLimit), vmem.DefaultLimit()),
		MaxConnections: countOf(o.maxConnections), StallTimeout: durationOf(o.stallTimeout), SlowQuery: durationOf(o.slowQuery),
	}
	if !o.isInMemory() {
		config.DataDir, config.CheckpointBytes = o.dataDir, parseSize(o.checkpointSize)
	}
	e, err := engine.Open(config)
	if err != nil {
		return err
	}
	defer closeInto(&err, e)
	s := server.Start(listener, e, server.Config{Log: log, Metrics: set, TLS: secure, RequireTLS: isOn(o.requireTLS), LoginTimeout: durationOf(o.loginTimeout)})
	defer closeInto(&err, s)

	ready := log.Info().Str("version", currentVersion()).Stringer("listen", s.Addr()).Str("processing", o.processing).Str("snapshot_backend", e.Backend()).
		Str("memory_limit", vmem.FormatSize(config.MemoryLimit))
	if endpoint != nil {
		endpoint.MarkReady()
		defer endpoint.MarkStopping()
		ready = ready.Stringer("metrics", metricsListener.Addr())
	}
	ready.Msg("ready for connections")
	if address, ok := s.Addr().(*net.TCPAddr); ok && !address.IP.IsLoopback() && !isOn(o.requireTLS) {
		log.Warn().Msg("listening beyond loopback without --require-tls: queries and results may travel unencrypted")
	}

	if err := started(s.DSN()); err != nil && ctx.Err() == nil {
		return err
	}
	<-ctx.Done()
	log.Info().Msg("shutting down")
	return nil
}

func closeInto(err *error, c io.Closer) { *err = errors.Join(*err, c.Close()) }

func listen(address, flagName string) (net.Listener, error) {
	listener, err := net.Listen("tcp", address)
	if errors.Is(err, syscall.EADDRINUSE) {
		return nil, fmt.Errorf("%s is already in use; stop what is using it or choose another address with %s", address, flagName)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", flagName, err)
	}
	return listener, nil
}

// newLogger writes for people on a terminal, and JSON anywhere else.
func newLogger(w io.Writer, levelName string) (zerolog.Logger, error) {
	level, err := zerolog.ParseLevel(levelName)
	if file, ok := w.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		w = zerolog.ConsoleWriter{Out: w, TimeFormat: time.TimeOnly, NoColor: os.Getenv("NO_COLOR") != ""}
	}
	return zerolog.New(zerolog.SyncWriter(w)).Level(level).With().Timestamp().Logger(), err
}
