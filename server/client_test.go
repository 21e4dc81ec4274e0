package server

import (
	"errors"
	"fmt"
	"net"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgproto3"

	"ankerdb/engine"
	"ankerdb/metrics"
)

// patience only keeps a broken test from hanging.
const patience = time.Minute

func startServer(t *testing.T) *Server {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	return startServerOn(t, listener)
}

func startServerOn(t *testing.T, listener net.Listener) *Server {
	t.Helper()
	set := metrics.New()
	e, err := engine.Open(engine.Config{SnapshotBackend: "auto", Metrics: set})
	must(t, err)
	s := Start(listener, e, Config{Metrics: set})
	t.Cleanup(func() { must(t, errors.Join(s.Close(), e.Close())) })
	return s
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// client speaks the protocol message by message.
type client struct {
	t        *testing.T
	socket   net.Conn
	frontend *pgproto3.Frontend
	key      pgproto3.BackendKeyData
}

type messages = []pgproto3.FrontendMessage

func dial(t *testing.T, s *Server) *client {
	t.Helper()
	socket, err := net.Dial("tcp", s.Addr().String())
	must(t, err)
	must(t, socket.SetDeadline(time.Now().Add(patience)))
	t.Cleanup(func() { socket.Close() })
	return &client{t: t, socket: socket, frontend: pgproto3.NewFrontend(socket, socket)}
}

func startup(namesAndValues ...string) *pgproto3.StartupMessage {
	m := &pgproto3.StartupMessage{ProtocolVersion: protocolVersion, Parameters: map[string]string{"user": "postgres"}}
	for i := 0; i < len(namesAndValues); i += 2 {
		m.Parameters[namesAndValues[i]] = namesAndValues[i+1]
	}
	return m
}

func connect(t *testing.T, s *Server) *client {
	t.Helper()
	c := dial(t, s)
	c.send(startup())
	c.awaitReady()
	return c
}

func (c *client) send(list ...pgproto3.FrontendMessage) {
	c.t.Helper()
	for _, m := range list {
		c.frontend.Send(m)
	}
	must(c.t, c.frontend.Flush())
}

func (c *client) write(raw string) {
	c.t.Helper()
	_, err := c.socket.Write([]byte(raw))
	must(c.t, err)
}

// receive describes the next message in one word, which is "closed" if there is none.
func (c *client) receive() string {
	c.t.Helper()
	message, err := c.frontend.Receive()
	if errors.Is(err, os.ErrDeadlineExceeded) {
		c.t.Fatal("the server does not answer")
	}
	if err != nil {
		return "closed"
	}
	return strings.ReplaceAll(c.describe(message), " ", "_")
}

func (c *client) describe(message pgproto3.BackendMessage) string {
	switch m := message.(type) {
	case *pgproto3.ErrorResponse:
		return m.Severity + ":" + m.Code
	case *pgproto3.NoticeResponse:
		return m.Severity + ":" + m.Code
	case *pgproto3.ReadyForQuery:
		return "Ready:" + string(m.TxStatus)
	case *pgproto3.CommandComplete:
		return string(m.CommandTag)
	case *pgproto3.ParameterStatus:
		return m.Name + "=" + m.Value
	case *pgproto3.ParameterDescription:
		return fmt.Sprint("Params", m.ParameterOIDs)
	case *pgproto3.RowDescription:
		var columns []string
		for _, f := range m.Fields {
			columns = append(columns, fmt.Sprintf("%s:%d:%d", f.Name, f.DataTypeOID, f.Format))
		}
		return fmt.Sprint("Columns", columns)
	case *pgproto3.DataRow:
		return fmt.Sprintf("%q", m.Values)
	case *pgproto3.CopyData:
		return fmt.Sprintf("%q", m.Data)
	case *pgproto3.BackendKeyData:
		c.key = *m
	}
	return strings.TrimPrefix(fmt.Sprintf("%T", message), "*pgproto3.")
}

// expect checks that the next messages are those that the words describe.
func (c *client) expect(words string) {
	c.t.Helper()
	want := strings.Fields(words)
	for i := range want {
		if got := c.receive(); got != want[i] {
			c.t.Fatalf("after %v: got %s, want %s", want[:i], got, want[i])
		}
	}
}

// awaitReady returns what precedes the next ReadyForQuery, which must include no error.
func (c *client) awaitReady() (words []string) {
	c.t.Helper()
	for word := c.receive(); !strings.HasPrefix(word, "Ready:"); word = c.receive() {
		if word == "closed" || strings.HasPrefix(word, "ERROR") || strings.HasPrefix(word, "FATAL") {
			c.t.Fatalf("got %s after %v", word, words)
		}
		words = append(words, word)
	}
	return words
}

func (c *client) run(statements ...string) {
	c.t.Helper()
	for _, sql := range statements {
		c.send(query(sql))
		c.awaitReady()
	}
}

// createTable makes t(id, v), where v is ten times id.
func (c *client) createTable(rows int) {
	c.t.Helper()
	c.run("CREATE TABLE t (id int PRIMARY KEY, v int)")
	var data []byte
	for id := 1; id <= rows; id++ {
		data = fmt.Appendf(data, "%d\t%d\n", id, 10*id)
	}
	c.send(query("COPY t FROM STDIN"), &pgproto3.CopyData{Data: data}, &pgproto3.CopyDone{})
	c.awaitReady()
}

func query(sql string) *pgproto3.Query       { return &pgproto3.Query{String: sql} }
func parse(sql string) *pgproto3.Parse       { return &pgproto3.Parse{Query: sql} }
func named(name, sql string) *pgproto3.Parse { return &pgproto3.Parse{Name: name, Query: sql} }
func data(text string) *pgproto3.CopyData    { return &pgproto3.CopyData{Data: []byte(text)} }

func bind(values ...string) *pgproto3.Bind {
	b := &pgproto3.Bind{}
	for _, v := range values {
		b.Parameters = append(b.Parameters, []byte(v))
	}
	return b
}

func frame(kind byte, body string) string {
	message, start := beginMessage(nil, kind)
	return string(endMessage(append(message, body...), start))
}

var (
	describeStatement = &pgproto3.Describe{ObjectType: 'S'}
	describePortal    = &pgproto3.Describe{ObjectType: 'P'}
	execute           = &pgproto3.Execute{}
	flush             = &pgproto3.Flush{}
	syncUp            = &pgproto3.Sync{}
)
