package publisher

import (
	"time"

	"github.com/jackc/pglogrepl"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgproto3"

	"ankerdb/sqlstate"
)

const (
	// Heartbeat is how often the publisher is asked for a sign of life.
	Heartbeat = time.Second
	// longestSilence is how long it may give none before the connection counts as lost.
	longestSilence = time.Minute
)

// Stream is the changes of committed transactions, in the order of their commits.
type Stream struct {
	conn      *Conn
	confirmed LSN
	// silentBeats counts the heartbeats since the last message.
	silentBeats int
}

// Event is a message of pgoutput's, a keepalive, or, if it is zero, a heartbeat.
type Event struct {
	Message pglogrepl.Message
	// Position, in a keepalive, is one before which all commits have been sent.
	Position   LSN
	Sent       time.Time
	WantsReply bool
}

// Stream takes the connection over, to read the transactions that commit at a position or after. That position counts as confirmed.
func (c *Conn) Stream(slot string, publications []string, from LSN) (*Stream, error) {
	err := pglogrepl.StartReplication(c.ctx, c.pg, identifier(slot), from, pglogrepl.StartReplicationOptions{
		Mode: pglogrepl.LogicalReplication, PluginArgs: []string{"proto_version '1'", "publication_names " + Literal(listOf(publications, identifier))},
	})
	if err != nil {
		return nil, failed("start streaming", err)
	}
	s := &Stream{conn: c, confirmed: from}
	return s, s.beat()
}

func (s *Stream) beat() error {
	if err := s.conn.pg.Conn().SetReadDeadline(time.Now().Add(Heartbeat)); err != nil {
		return failed("read changes", err)
	}
	return s.report(true)
}

func (s *Stream) report(wantsReply bool) error {
	status := pglogrepl.StandbyStatusUpdate{WALWritePosition: s.confirmed, ReplyRequested: wantsReply}
	return failed("confirm the position", pglogrepl.SendStandbyStatusUpdate(s.conn.ctx, s.conn.pg, status))
}

// Confirm lets the publisher forget the transactions before a position, which must be durable here.
func (s *Stream) Confirm(position LSN) error {
	s.confirmed = position
	return s.report(false)
}

// HasMore reports whether the next message has begun to arrive.
func (s *Stream) HasMore() bool { return s.conn.pg.Frontend().ReadBufferLen() > 0 }

// Next waits for an event, at most until the next heartbeat.
func (s *Stream) Next() (Event, error) {
	const action = "read changes"
	for {
		message, err := s.conn.receive()
		if pgconn.Timeout(err) {
			if s.silentBeats++; s.silentBeats > int(longestSilence/Heartbeat) {
				return Event{}, failf(sqlstate.ConnectionFailure, "the publisher has been silent for %s", longestSilence)
			}
			return Event{}, s.beat()
		}
		switch m := message.(type) {
		case nil:
			return Event{}, failed(action, err)
		case *pgproto3.CopyData:
			s.silentBeats = 0
			event, err := decode(m.Data)
			if err != nil {
				return event, failf(sqlstate.FeatureNotSupported, "cannot read a message from the publisher: %v", err)
			}
			return event, nil
		case *pgproto3.CopyDone, *pgproto3.CommandComplete:
			return Event{}, failf(sqlstate.ConnectionFailure, "the publisher has ended the stream")
		}
	}
}

func decode(data []byte) (Event, error) {
	if data[0] == pglogrepl.PrimaryKeepaliveMessageByteID {
		keepalive, err := pglogrepl.ParsePrimaryKeepaliveMessage(data[1:])
		return Event{Position: keepalive.ServerWALEnd, Sent: keepalive.ServerTime, WantsReply: keepalive.ReplyRequested}, err
	}
	record, err := pglogrepl.ParseXLogData(data[1:])
	if err != nil {
		return Event{}, err
	}
	message, err := pglogrepl.Parse(record.WALData)
	return Event{Message: message, Sent: record.ServerTime}, err
}
