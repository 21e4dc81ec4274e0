package server

import (
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/jackc/pgproto3/v2"

	"ankerdb/sqlstate"
	"ankerdb/types"
)

// The codes with which a start-up packet begins.
const (
	protocolVersion = 3 << 16
	cancelRequest   = 1234<<16 | 5678
	sslRequest      = 1234<<16 | 5679
	gssRequest      = 1234<<16 | 5680
)

// protocolOptionPrefix marks a start-up parameter as an extension of the protocol. None is known.
const protocolOptionPrefix = "_pq_."

// startUp takes a new connection to its first ReadyForQuery.
func (c *connection) startUp() error {
	answered := map[int32]bool{}
	for {
		packet, err := c.startupPacket()
		if err != nil {
			return err
		}
		switch code := packet.int32(); {
		case code == cancelRequest:
			if processID, secret := packet.int32(), packet.int32(); packet.finish() == nil {
				c.server.cancel(processID, uint32(secret))
			}
			return errHungUp
		case code == sslRequest && c.server.config.TLS != nil && !answered[code]:
			answered[sslRequest], answered[gssRequest] = true, true
			if err := c.startTLS(); err != nil {
				return err
			}
		case (code == sslRequest || code == gssRequest) && !answered[code]:
			answered[code] = true
			c.out = append(c.out, 'N')
			if err := c.flush(); err != nil {
				return err
			}
		case code>>16 == protocolVersion>>16:
			return c.logIn(code, packet)
		default:
			return sqlstate.Errorf(sqlstate.FeatureNotSupported,
				"unsupported frontend protocol %d.%d: server supports 3.0 to 3.0", uint32(code)>>16, code&0xffff)
		}
	}
}

func (c *connection) startupPacket() (*decoder, error) {
	prefix, err := c.in.take(4)
	if err != nil {
		return nil, c.readFailed(err)
	}
	length := wire.Uint32(prefix)
	if length < 8 || length > maxSmallMessage {
		return nil, violation("invalid length of startup packet")
	}
	body, err := c.in.take(int(length) - 4)
	if err != nil {
		return nil, c.readFailed(err)
	}
	return &decoder{rest: body}, nil
}

func (c *connection) logIn(version int32, packet *decoder) error {
	request, err := parseStartup(packet)
	if err != nil {
		return err
	}
	if version != protocolVersion || len(request.protocolOptions) > 0 {
		c.out = appendNegotiation(c.out, request.protocolOptions)
	}
	if err := c.authenticate(request.user); err != nil {
		return err
	}
	session, err := c.server.engine.Connect(request.user, request.database, request.settings, c)
	if err != nil {
		return err
	}
	c.session = session
	c.server.metrics.Connections.Inc()
	secret, err := c.server.register(c.socket, session)
	if err != nil {
		return err
	}
	c.socket.OnGone(func() { session.End(errHungUp) })
	c.log = c.log.With().Int32("pid", session.ProcessID()).Logger()
	c.log.Debug().Str("user", request.user).Str("database", request.database).Msg("connected")
	c.send(&pgproto3.AuthenticationOk{})
	session.Settings().Report(c.reportSetting)
	c.send(&pgproto3.BackendKeyData{ProcessID: uint32(session.ProcessID()), SecretKey: secret})
	c.readyForQuery()
	return nil
}

// appendNegotiation encodes NegotiateProtocolVersion, which pgproto3 lacks.
func appendNegotiation(dst []byte, unknownOptions []string) []byte {
	dst, start := beginMessage(dst, 'v')
	dst = wire.AppendUint32(wire.AppendUint32(dst, protocolVersion), uint32(len(unknownOptions)))
	for _, name := range unknownOptions {
		dst = append(append(dst, name...), 0)
	}
	return endMessage(dst, start)
}

// startupRequest is what a start-up message asks for.
type startupRequest struct {
	user, database  string
	settings        map[string]string
	protocolOptions []string
}

func parseStartup(packet *decoder) (*startupRequest, error) {
	request := &startupRequest{}
	var options string
	named := map[string]string{}
	for name := string(packet.text()); name != ""; name = string(packet.text()) {
		value := string(packet.text())
		if err := types.CheckUTF8(name + "=" + value); err != nil {
			return nil, err
		}
		switch {
		case name == "user":
			request.user = value
		case name == "database":
			request.database = value
		case name == "options":
			options = value
		case name == "replication":
			if !slices.Contains([]string{"false", "off", "no", "0"}, strings.ToLower(value)) {
				return nil, sqlstate.Unsupported("replication")
			}
		case strings.HasPrefix(name, protocolOptionPrefix):
			request.protocolOptions = append(request.protocolOptions, name)
		default:
			named[strings.ToLower(name)] = value
		}
	}
	if packet.finish() != nil {
		return nil, violation("invalid startup packet layout: expected terminator as last byte")
	}
	if request.user == "" {
		return nil, sqlstate.Errorf(sqlstate.InvalidAuthorization, "no PostgreSQL user name specified in startup packet")
	}
	if request.database == "" {
		request.database = request.user
	}
	var err error
	if request.settings, err = parseOptions(options); err != nil {
		return nil, err
	}
	maps.Copy(request.settings, named)
	return request, nil
}

// parseOptions reads the settings in an options parameter: "-c name=value" or "--name=value".
func parseOptions(options string) (map[string]string, error) {
	settings := map[string]string{}
	for words := splitOptions(options); len(words) > 0; words = words[1:] {
		var assignment string
		switch word := words[0]; {
		case word == "-c" && len(words) > 1:
			words = words[1:]
			assignment = words[0]
		case len(word) > 2 && (word[:2] == "-c" || word[:2] == "--"):
			assignment = word[2:]
		default:
			return nil, sqlstate.Errorf(sqlstate.SyntaxError, "invalid command-line argument for server process: %s", word).
				WithHint("Give each setting as -c name=value.")
		}
		name, value, found := strings.Cut(assignment, "=")
		if !found {
			return nil, sqlstate.Errorf(sqlstate.SyntaxError, "-c %s requires a value", name)
		}
		settings[strings.ToLower(strings.ReplaceAll(name, "-", "_"))] = value
	}
	return settings, nil
}

// splitOptions splits at white space. A backslash makes the next character an ordinary one.
func splitOptions(options string) []string {
	var words []string
	var word []rune
	escaped := false
	for _, r := range options {
		switch {
		case !escaped && r == '\\':
			escaped = true
		case escaped || r > unicode.MaxASCII || !unicode.IsSpace(r):
			word, escaped = append(word, r), false
		case len(word) > 0:
			words, word = append(words, string(word)), word[:0]
		}
	}
	if len(word) > 0 {
		words = append(words, string(word))
	}
	return words
}
