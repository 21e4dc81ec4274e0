package server

import (
	"io"
	"net"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgproto3"
	"github.com/rs/zerolog"

	"ankerdb/sql/builtin"
	"ankerdb/types"
)

func TestStartUp(t *testing.T) {
	c := dial(t, startServer(t))
	for _, request := range (messages{&pgproto3.GSSEncRequest{}, &pgproto3.SSLRequest{}}) {
		c.send(request)
		var answer [1]byte
		if _, err := io.ReadFull(c.socket, answer[:]); err != nil || answer[0] != 'N' {
			t.Fatalf("%T: got %q, %v", request, answer, err)
		}
	}
	hello := startup("_pq_.future", "1", "Application_Name", "named", "options", `-c application_name=no -c app.note=a\ b --lock-timeout=2s`)
	hello.ProtocolVersion += 2
	c.send(hello)
	c.expect("NegotiateProtocolVersion AuthenticationOk")
	greeting := c.awaitReady()
	for _, want := range []string{"server_version=15.0", "application_name=named", "BackendKeyData"} {
		if !slices.Contains(greeting, want) {
			t.Errorf("%s is not in %v", want, greeting)
		}
	}
	c.send(query("SHOW app.note; SHOW lock_timeout"))
	c.expect(`Columns[app.note:25:0] ["a_b"] SHOW Columns[lock_timeout:25:0] ["2s"] SHOW Ready:I`)
}

func TestRefusedStartUp(t *testing.T) {
	s := startServer(t)
	for _, refused := range []struct{ name, value, want string }{
		{"user", "", "28000"},
		{"database", "nosuch", "3D000"},
		{"nosuch", "1", "42704"},
		{"client_encoding", "LATIN1", "0A000"},
		{"replication", "database", "0A000"},
		{"options", "-x", "42601"},
		{"application_name", "\xff", "22021"},
	} {
		c := dial(t, s)
		c.send(startup(refused.name, refused.value))
		c.expect("FATAL:" + refused.want + " closed")
	}
	for packet, want := range map[string]string{
		"GET / HTTP/1.1\r\n\r\n":               "08P01",
		"\x00\x00\x00\x08\x00\x02\x00\x00":     "0A000",
		"\x00\x00\x00\x0c\x00\x03\x00\x00user": "08P01",
	} {
		c := dial(t, s)
		c.write(packet)
		c.expect("FATAL:" + want + " closed")
	}
}

// blockedClient returns a client whose statement waits for a row lock, and the holder of the lock.
func blockedClient(t *testing.T, s *Server) (blocked, holder *client) {
	blocked, holder = connect(t, s), connect(t, s)
	holder.createTable(1)
	holder.run("BEGIN", increment)
	blocked.send(parse(increment), bind(), flush, execute, syncUp)
	blocked.expect("ParseComplete BindComplete")
	return blocked, holder
}

// requestCancel returns once the server has acted on the request.
func requestCancel(t *testing.T, s *Server, key pgproto3.BackendKeyData) {
	c := dial(t, s)
	c.send(&pgproto3.CancelRequest{ProcessID: key.ProcessID, SecretKey: key.SecretKey})
	c.expect("closed")
}

func TestCancel(t *testing.T) {
	s := startServer(t)
	blocked, _ := blockedClient(t, s)
	answer := make(chan string, 1)
	go func() { answer <- blocked.receive() }()
	// A request that arrives before the statement starts is lost, so it is repeated.
	for giveUp := time.Now().Add(patience); len(answer) == 0 && time.Now().Before(giveUp); {
		requestCancel(t, s, blocked.key)
	}
	if got := <-answer; got != "ERROR:57014" {
		t.Fatalf("got %s", got)
	}
	blocked.expect("Ready:I")
	blocked.run("SELECT 1")
}

func TestCancelNeedsTheSecret(t *testing.T) {
	s := startServer(t)
	blocked, holder := blockedClient(t, s)
	wrong := pgproto3.BackendKeyData{ProcessID: blocked.key.ProcessID, SecretKey: slices.Clone(blocked.key.SecretKey)}
	wrong.SecretKey[0]++
	for range 10 {
		requestCancel(t, s, wrong)
	}
	holder.run("ROLLBACK")
	blocked.expect("UPDATE_1 Ready:I")
}

func TestDisconnectRollsBack(t *testing.T) {
	blocked, holder := blockedClient(t, startServer(t))
	must(t, holder.socket.Close())
	blocked.expect("UPDATE_1 Ready:I")
	blocked.send(query("SELECT v FROM t WHERE id = 1"))
	blocked.expect(`Columns[v:23:0] ["11"] SELECT_1 Ready:I`)
}

func TestShutdown(t *testing.T) {
	s := startServer(t)
	blocked, idle := blockedClient(t, s)
	dial(t, s) // never starts up
	copying := connect(t, s)
	copying.run("CREATE TABLE u (a int)")
	copying.send(query("COPY u FROM STDIN"))
	copying.expect("CopyInResponse")
	// This client asks for far more than its socket can hold, and reads only the beginning.
	deaf := connect(t, s)
	deaf.send(parse("SELECT $1::text"+strings.Repeat(", $1", 31)), bind(strings.Repeat("x", 1<<20)), execute, syncUp)
	deaf.expect("ParseComplete")

	must(t, s.Close())
	for _, c := range []*client{blocked, idle, copying} {
		c.expect("FATAL:57P01 closed")
	}
}

func init() {
	builtin.Register(&builtin.Function{Name: "bug", Result: types.Of(types.Bool), Volatility: builtin.Volatile,
		Eval: func(*builtin.Env, []types.Value) (types.Value, error) { panic("bug") }})
}

func TestPanicCostsOneConnection(t *testing.T) {
	blocked, holder := blockedClient(t, startServer(t))
	holder.send(query("SELECT bug()"))
	holder.expect("FATAL:XX000 closed")
	blocked.expect("UPDATE_1 Ready:I")
}

func TestMetricsEndpoint(t *testing.T) {
	s := startServer(t)
	connect(t, s)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	endpoint := StartMetrics(listener, s.metrics, zerolog.Nop())
	response, err := http.Get("http://" + listener.Addr().String() + "/metrics")
	must(t, err)
	defer response.Body.Close()
	page, err := io.ReadAll(response.Body)
	must(t, err)
	if !strings.Contains(string(page), "\nanker_connections 1\n") {
		t.Errorf("no count of connections in:\n%s", page)
	}
	must(t, endpoint.Close())
}
