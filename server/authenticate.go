package server

import (
	"bytes"
	"crypto/sha256"
	"crypto/sha512"
	"crypto/tls"
	"crypto/x509"
	"hash"
	"net"
	"slices"
	"time"

	"github.com/jackc/pgproto3/v2"
	"github.com/xdg-go/scram"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

// The SASL mechanisms. The second ties the exchange to the server's certificate.
const (
	plainMechanism = "SCRAM-SHA-256"
	boundMechanism = "SCRAM-SHA-256-PLUS"
)

// startTLS answers an SSLRequest.
func (c *connection) startTLS() error {
	// Bytes that came before the handshake could be anyone's.
	if c.in.hasBuffered() {
		return violation("received unencrypted data after SSL request")
	}
	c.out = append(c.out, 'S')
	if err := c.flush(); err != nil {
		return err
	}
	c.task.Detach()
	secure := tls.Server(c.socket, c.server.config.TLS)
	if err := secure.Handshake(); err != nil {
		c.log.Debug().Err(err).Msg("TLS handshake failed")
		return errHungUp
	}
	c.stream, c.in.source, c.encrypted = secure, secure, true
	return nil
}

// authenticate lets a role without a password in from loopback, and asks everyone else for a proof.
// Nothing tells a client that fails whether the role exists.
func (c *connection) authenticate(user string) error {
	if c.server.config.RequireTLS && !c.encrypted {
		return sqlstate.Errorf(sqlstate.InvalidAuthorization, "the server requires TLS").WithHint("Connect with sslmode=require or stricter.")
	}
	roles := c.server.engine.Roles()
	if r := roles.Named(user); r != nil && r.Login && r.Verifier == "" && c.server.config.IsLocal(c.socket.RemoteAddr()) {
		return nil
	}
	proved, err := c.exchangeProofs(roles.Challenge(user, types.TimestampOf(time.Now())))
	if err != nil || proved {
		return err
	}
	c.server.metrics.LoginFailures.Inc()
	return sqlstate.Errorf(sqlstate.InvalidPassword, `password authentication failed for user "%s"`, user)
}

func isLoopback(address net.Addr) bool {
	tcp, ok := address.(*net.TCPAddr)
	return ok && tcp.IP.IsLoopback()
}

func (c *connection) exchangeProofs(challenge *scram.Server) (proved bool, err error) {
	mechanisms, conversation := []string{plainMechanism}, challenge.NewConversation()
	binding := scram.ChannelBinding{Type: scram.ChannelBindingTLSServerEndpoint, Data: c.server.certificateHash}
	if c.encrypted && binding.Data != nil {
		mechanisms, conversation = []string{boundMechanism, plainMechanism}, challenge.NewConversationWithChannelBinding(binding)
	}
	body, err := c.askClient(&pgproto3.AuthenticationSASL{AuthMechanisms: mechanisms})
	if err != nil {
		return false, err
	}
	d := decoder{rest: body}
	mechanism := string(d.text())
	first, _ := d.value()
	if d.finish() != nil || !slices.Contains(mechanisms, mechanism) || bytes.HasPrefix(first, []byte("p=")) != (mechanism == boundMechanism) {
		return false, violation("client selected an invalid SASL authentication mechanism")
	}
	// The library's errors may quote the client, so they go nowhere.
	reply, malformed := conversation.Step(string(first))
	if malformed != nil {
		return false, violation("malformed SCRAM message")
	}
	if body, err = c.askClient(&pgproto3.AuthenticationSASLContinue{Data: []byte(reply)}); err != nil {
		return false, err
	}
	if reply, _ = conversation.Step(string(body)); conversation.Valid() {
		c.send(&pgproto3.AuthenticationSASLFinal{Data: []byte(reply)})
	}
	return conversation.Valid(), nil
}

// askClient sends a request of the log-in, and returns the body of the answer.
func (c *connection) askClient(request pgproto3.BackendMessage) ([]byte, error) {
	c.send(request)
	if err := c.flush(); err != nil {
		return nil, err
	}
	kind, length, err := c.in.header()
	switch {
	case err != nil:
		return nil, c.readFailed(err)
	case kind == 'X':
		return nil, errHungUp
	case kind != 'p' || length < 0 || length > maxSmallMessage:
		return nil, violation("expected a SASL response of at most %d bytes", maxSmallMessage)
	}
	body, err := c.in.body()
	if err != nil {
		return nil, c.readFailed(err)
	}
	return body, nil
}

// hashOfCertificate returns the data for channel binding by RFC 5929, or nil if the certificate's signature names no hash.
func hashOfCertificate(config *tls.Config) []byte {
	if config == nil || len(config.Certificates) != 1 || config.Certificates[0].Leaf == nil {
		return nil
	}
	leaf := config.Certificates[0].Leaf
	var hasher hash.Hash
	switch leaf.SignatureAlgorithm {
	case x509.SHA256WithRSA, x509.ECDSAWithSHA256, x509.SHA256WithRSAPSS:
		hasher = sha256.New()
	case x509.SHA384WithRSA, x509.ECDSAWithSHA384, x509.SHA384WithRSAPSS:
		hasher = sha512.New384()
	case x509.SHA512WithRSA, x509.ECDSAWithSHA512, x509.SHA512WithRSAPSS:
		hasher = sha512.New()
	default:
		return nil
	}
	hasher.Write(leaf.Raw)
	return hasher.Sum(nil)
}
