// Package server speaks version 3 of the PostgreSQL protocol on behalf of an engine, and serves its metrics.
//
// Each connection is one task of a cores.Loop, with one engine session. Output is buffered and leaves only
// through connection.flush, which first waits until what it tells the client is durable. Until
// output leaves, an implicit transaction that loses a conflict is run again unseen (see replay.go).
// Memory for a message grows only as its bytes arrive, and a panic costs only its own connection.
package server

import (
	"cmp"
	"crypto/rand"
	"crypto/subtle"
	"crypto/tls"
	"encoding/binary"
	"errors"
	"net"
	"net/url"
	"sync"
	"time"

	"github.com/rs/zerolog"

	"ankerdb/cores"
	"ankerdb/engine"
	"ankerdb/metrics"
	"ankerdb/sqlstate"
)

const (
	// DefaultLoginTimeout bounds the time from accepting a connection to its first ReadyForQuery.
	DefaultLoginTimeout = time.Minute
	// spareSockets is how many connections beyond the limit on sessions may be logging in or cancelling.
	spareSockets = 1000
	// farewellTimeout bounds the writes to a connection that is being ended.
	farewellTimeout = time.Second
	acceptPause     = 100 * time.Millisecond
)

var (
	errShutdown        = sqlstate.Errorf(sqlstate.AdminShutdown, "terminating connection due to administrator command")
	errIdleTransaction = sqlstate.Errorf(sqlstate.IdleInTransactionTimeout, "terminating connection due to idle-in-transaction timeout")
	errIdleSession     = sqlstate.Errorf(sqlstate.IdleSessionTimeout, "terminating connection due to idle-session timeout")
	errCrowded         = sqlstate.Errorf(sqlstate.TooManyConnections, "sorry, too many clients already")
	errCanceled        = sqlstate.Errorf(sqlstate.QueryCanceled, "canceling statement due to user request")
)

// Config holds a server's optional parts. The zero Config logs nothing and keeps its metrics to itself.
type Config struct {
	Log     zerolog.Logger
	Metrics *metrics.Set
	// TLS is nil if the server offers none.
	TLS        *tls.Config
	RequireTLS bool
	// LoginTimeout is 0 for the default.
	LoginTimeout time.Duration
	// IsLocal tells from where a role without a password may connect. If nil, that is loopback.
	IsLocal func(client net.Addr) bool
}

// Server accepts connections until it is closed.
type Server struct {
	listener        net.Listener
	engine          *engine.Engine
	config          Config
	certificateHash []byte
	log             zerolog.Logger
	metrics         *metrics.Set
	loops           []*cores.Loop
	accepted        int
	running         sync.WaitGroup
	stopLoops       sync.Once
	// closing is closed under mu.
	closing chan struct{}

	mu      sync.Mutex
	sockets map[net.Conn]struct{}   // guarded by mu
	keys    map[int32]cancelableKey // guarded by mu; by process ID
}

// cancelableKey is a session with the secret that a cancel request must give.
type cancelableKey struct {
	session *engine.Session
	secret  uint32
}

// Start serves the engine on the listener, which the server now owns. Close the server before the engine.
func Start(listener net.Listener, e *engine.Engine, c Config) *Server {
	if c.Metrics == nil {
		c.Metrics = metrics.New()
	}
	if c.LoginTimeout = cmp.Or(c.LoginTimeout, DefaultLoginTimeout); c.IsLocal == nil {
		c.IsLocal = isLoopback
	}
	s := &Server{
		config:          c,
		certificateHash: hashOfCertificate(c.TLS),
		listener:        listener,
		engine:          e,
		log:             c.Log,
		metrics:         c.Metrics,
		closing:         make(chan struct{}),
		sockets:         map[net.Conn]struct{}{},
		keys:            map[int32]cancelableKey{},
	}
	s.running.Go(s.accept)
	return s
}

// Addr returns the address that the server listens on.
func (s *Server) Addr() net.Addr { return s.listener.Addr() }

// DSN returns the URL at which a client on this machine reaches database postgres as role postgres.
func (s *Server) DSN() string {
	address := s.Addr()
	if tcp, ok := address.(*net.TCPAddr); ok && tcp.IP.IsUnspecified() {
		address = &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: tcp.Port}
	}
	dsn := url.URL{Scheme: "postgres", User: url.User("postgres"), Host: address.String(), Path: "/postgres"}
	return dsn.String()
}

// Close stops accepting, ends every connection with 57P01 and waits for them. It may be called again.
func (s *Server) Close() error {
	defer s.stopLoops.Do(func() {
		s.running.Wait()
		for _, loop := range s.loops {
			_ = loop.Close() // only its descriptors are left
		}
	})
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.isClosing() {
		return nil
	}
	close(s.closing)
	for _, key := range s.keys {
		key.session.End(errShutdown)
	}
	// Setting a deadline fails only on a socket that is closed already.
	for socket := range s.sockets {
		_ = socket.SetReadDeadline(time.Now())
		_ = socket.SetWriteDeadline(time.Now().Add(farewellTimeout))
	}
	return s.listener.Close()
}

func (s *Server) isClosing() bool {
	select {
	case <-s.closing:
		return true
	default:
		return false
	}
}

func (s *Server) accept() {
	for {
		socket, err := s.listener.Accept()
		if err == nil {
			if err = s.admit(socket); err == nil {
				continue
			}
		}
		if s.isClosing() || errors.Is(err, net.ErrClosed) {
			return
		}
		// A lack of descriptors or memory passes when connections end.
		s.log.Error().Err(err).Msg("cannot accept a connection")
		time.Sleep(acceptPause)
	}
}

// nextLoop deals connections out to the loops, starting each when it is first needed.
func (s *Server) nextLoop() (*cores.Loop, error) {
	if len(s.loops) < cores.Loops() {
		loop, err := cores.NewLoop()
		if err != nil {
			return nil, err
		}
		s.loops = append(s.loops, loop)
	}
	s.accepted++
	return s.loops[s.accepted%len(s.loops)], nil
}

func (s *Server) admit(conn net.Conn) error {
	loop, err := s.nextLoop()
	if err != nil {
		return errors.Join(err, conn.Close())
	}
	socket, err := loop.Adopt(conn)
	if err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.isClosing() || socket.SetDeadline(time.Now().Add(s.config.LoginTimeout)) != nil {
		return socket.Close()
	}
	s.sockets[socket] = struct{}{}
	crowded := len(s.sockets) > s.engine.MaxConnections()+spareSockets
	s.running.Add(1)
	socket.Start(func() {
		defer s.running.Done()
		defer s.dismiss(socket)
		c := newConnection(s, socket)
		if crowded {
			c.endWith(errCrowded)
		}
		c.serve()
	})
	return nil
}

func (s *Server) dismiss(socket net.Conn) {
	s.mu.Lock()
	delete(s.sockets, socket)
	s.mu.Unlock()
	socket.Close()
}

// register ends a connection's start-up and makes its session reachable by cancel requests and Close.
// The deadline is lifted under mu so that it cannot undo the one that Close sets.
func (s *Server) register(socket net.Conn, session *engine.Session) (secret uint32, err error) {
	var random [4]byte
	if _, err := rand.Read(random[:]); err != nil {
		return 0, err
	}
	secret = binary.BigEndian.Uint32(random[:])
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.isClosing() {
		return 0, errShutdown
	}
	s.keys[session.ProcessID()] = cancelableKey{session, secret}
	return secret, socket.SetDeadline(time.Time{})
}

func (s *Server) unregister(session *engine.Session) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.keys, session.ProcessID())
}

func (s *Server) cancel(processID int32, secret uint32) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if key, ok := s.keys[processID]; ok && subtle.ConstantTimeEq(int32(key.secret), int32(secret)) == 1 {
		key.session.Interrupt(errCanceled)
	}
}
