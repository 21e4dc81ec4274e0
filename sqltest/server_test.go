package sqltest

import (
	"context"
	"net"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"ankerdb/engine"
	"ankerdb/server"
)

// configurations lists the ways of processing, which must all give the same answers.
var configurations = []struct {
	name   string
	engine engine.Config
}{
	{"rewire", engine.Config{SnapshotBackend: "rewire"}},
	{"copy", engine.Config{SnapshotBackend: "copy"}},
	{"homogeneous", engine.Config{Homogeneous: true}},
}

// startServer serves an empty engine on loopback until the test ends, and returns its DSN.
func startServer(t *testing.T, config engine.Config) string {
	t.Helper()
	e, err := engine.Open(config)
	must(t, err)
	t.Cleanup(func() { must(t, e.Close()) })
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	s := server.Start(listener, e, server.Config{})
	t.Cleanup(func() { must(t, s.Close()) })
	return s.DSN()
}

// connect opens a connection that lasts until the test ends.
func connect(t *testing.T, dsn string) *pgconn.PgConn {
	t.Helper()
	config, err := pgconn.ParseConfig(dsn)
	must(t, err)
	return connectConfig(t, config)
}

func connectConfig(t *testing.T, config *pgconn.Config) *pgconn.PgConn {
	t.Helper()
	config.RuntimeParams["timezone"] = "UTC"
	conn, err := pgconn.ConnectConfig(t.Context(), config)
	must(t, err)
	t.Cleanup(func() { _ = conn.Close(context.Background()) })
	return conn
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
