package server

import (
	"bytes"
	"errors"
	"io"
	"net"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgproto3"
	"github.com/rs/zerolog"

	"ankerdb/engine"
	"ankerdb/vmem"
)

// messageBreak stands between the messages of an input whose lengths are filled in after it has been mutated.
const messageBreak = "\xfe\xfd"

func encodeAll(t testing.TB, list ...pgproto3.FrontendMessage) (raw []byte, unframed []byte) {
	var parts [][]byte
	for _, m := range list {
		encoded, err := m.Encode(nil)
		if err != nil {
			t.Fatal(err)
		}
		if raw = append(raw, encoded...); encoded[0] == 0 {
			parts = append(parts, append([]byte{0}, encoded[4:]...))
		} else {
			parts = append(parts, append(encoded[:1], encoded[5:]...))
		}
	}
	return raw, bytes.Join(parts, []byte(messageBreak))
}

// withLengths frames each part. Kind 0 makes a start-up packet, which has no kind.
func withLengths(unframed []byte) (stream []byte) {
	for part := range bytes.SplitSeq(unframed, []byte(messageBreak)) {
		if len(part) == 0 {
			continue
		}
		if part[0] != 0 {
			stream = append(stream, part[0])
		}
		stream = append(wire.AppendUint32(stream, uint32(len(part)+3)), part[1:]...)
	}
	return stream
}

func addConnectionSeeds(f *testing.F) {
	add := func(loggedIn bool, list ...pgproto3.FrontendMessage) {
		raw, unframed := encodeAll(f, list...)
		f.Add(loggedIn, false, raw)
		f.Add(loggedIn, true, unframed)
	}
	add(false, &pgproto3.GSSEncRequest{}, &pgproto3.SSLRequest{}, startup("user", "guest", "database", "postgres", "_pq_.x", "1", "options", `-c a.b=c\ d --lock-timeout=2s`), query("SHOW a.b"))
	add(false, &pgproto3.CancelRequest{ProcessID: 1, SecretKey: []byte("abcd")})
	add(false, startup(), &pgproto3.SASLInitialResponse{AuthMechanism: plainMechanism, Data: []byte("n,,n=,r=abc")}, &pgproto3.SASLResponse{Data: []byte("c=biws,r=abc,p=AAAA")})
	add(true, query("BEGIN; UPDATE t SET s = 'x'; SAVEPOINT a; SELECT 1/0"), query("ROLLBACK TO a; TABLE t; COMMIT"), query(""), &pgproto3.FunctionCall{Function: 1})
	add(true, parse("INSERT INTO t VALUES ($1, $2) RETURNING *"), bind("3", "c"), &pgproto3.Describe{ObjectType: 'P'}, execute, flush, syncUp)
	add(true, &pgproto3.Parse{Name: "s", Query: "SELECT $1, $2, * FROM t", ParameterOIDs: []uint32{23, 1700}}, &pgproto3.Describe{ObjectType: 'S', Name: "s"},
		&pgproto3.Bind{
			DestinationPortal: "p", PreparedStatement: "s", ParameterFormatCodes: []int16{1, 0},
			Parameters: [][]byte{{0, 0, 0, 1}, nil}, ResultFormatCodes: []int16{1},
		},
		&pgproto3.Execute{Portal: "p", MaxRows: 1}, query("FETCH p"), &pgproto3.Execute{Portal: "p"},
		&pgproto3.Close{ObjectType: 'P', Name: "p"}, &pgproto3.Close{ObjectType: 'S', Name: "s"}, syncUp)
	add(true, query("BEGIN; DECLARE c CURSOR FOR TABLE t; PREPARE s AS SELECT 1"), &pgproto3.Execute{Portal: "c", MaxRows: 1},
		&pgproto3.Bind{PreparedStatement: "s"}, query("DEALLOCATE s"), execute, syncUp)
	add(true, query("COPY t FROM STDIN"), data("3\t"), flush, data("c\n"), &pgproto3.CopyDone{}, query("COPY t TO STDOUT (FORMAT binary)"))
	add(true, parse("COPY t FROM STDIN (FORMAT csv)"), bind(), execute, syncUp, data("4,d\n"), &pgproto3.CopyFail{Message: "no"}, syncUp)
}

// converse sends a stream and returns the answer. It hangs up once the server has had the time given to do so first.
func converse(t *testing.T, s *Server, stream []byte, grace time.Duration) []byte {
	socket := dial(t, s).socket.(*net.TCPConn)
	must(t, socket.SetLinger(0))
	written := make(chan struct{})
	go func() {
		defer close(written)
		_, _ = socket.Write(stream) // the server may hang up at any point
	}()
	defer time.AfterFunc(grace, func() { <-written; _ = socket.CloseWrite() }).Stop()
	answer, err := io.ReadAll(io.LimitReader(socket, 1<<20))
	if errors.Is(err, os.ErrDeadlineExceeded) {
		t.Fatal("the connection does not end")
	}
	_ = socket.Close()
	return answer
}

// FuzzConnection sends any bytes to a new server. The superuser has a password, so no input reaches the server's files.
func FuzzConnection(f *testing.F) {
	addConnectionSeeds(f)
	defer vmem.SetLimit(vmem.Limit())
	vmem.SetLimit(1 << 30)
	logIn, _ := encodeAll(f, startup("user", "guest", "database", "postgres"))
	goodbye, _ := encodeAll(f, &pgproto3.Terminate{})
	probe, _ := encodeAll(f, startup("user", "witness", "database", "postgres"), query("SELECT 'still' || ' serving'"), &pgproto3.Terminate{})
	setUp, _ := encodeAll(f, startup(), query(`CREATE ROLE guest LOGIN; CREATE ROLE witness LOGIN; CREATE TABLE t (id int PRIMARY KEY, s text);
		INSERT INTO t VALUES (1, 'a'), (2, NULL); GRANT ALL ON t TO guest; ALTER ROLE postgres PASSWORD '`+verifierOfNoPassword+`'`), &pgproto3.Terminate{})
	f.Fuzz(func(t *testing.T, loggedIn, framed bool, stream []byte) {
		var bugs bytes.Buffer
		log := zerolog.New(zerolog.SyncWriter(&bugs)).Level(zerolog.ErrorLevel)
		e, err := engine.Open(engine.Config{SnapshotBackend: "copy", Log: log})
		must(t, err)
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		must(t, err)
		s := Start(listener, e, Config{Log: log})
		defer func() {
			if must(t, errors.Join(s.Close(), e.Close())); bugs.Len() > 0 {
				t.Error(strings.ReplaceAll(bugs.String(), `\n`, "\n"))
			}
		}()
		if answer := converse(t, s, setUp, patience); !bytes.Contains(answer, []byte("ALTER ROLE")) {
			t.Fatalf("cannot set up: %q", answer)
		}
		grace := 2 * time.Millisecond
		if framed {
			stream, grace = append(withLengths(stream), goodbye...), 200*time.Millisecond
		}
		if loggedIn {
			stream = append(bytes.Clone(logIn), stream...)
		}
		converse(t, s, stream, grace)
		if answer := converse(t, s, probe, patience); !bytes.Contains(answer, []byte("still serving")) {
			t.Errorf("the next client gets %q", answer)
		}
	})
}

// verifierOfNoPassword has made-up keys, which also saves deriving them for each input.
const verifierOfNoPassword = "SCRAM-SHA-256$4096:AAAAAAAAAAAAAAAAAAAAAA==$AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA=:AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA="
