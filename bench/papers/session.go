package main

import (
	"io"
	"iter"
	"maps"

	"ankerdb/engine"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// session drives the engine as the server does, without a connection.
type session struct {
	*engine.Session
	// copyIn is the data of the next COPY, and onRow, unless nil, gets the rows of queries.
	copyIn io.Reader
	onRow  func([]types.Value)
}

func connect(e *engine.Engine) (s *session, err error) {
	s = &session{}
	s.Session, err = e.Connect("postgres", "postgres", nil, s)
	return s, err
}

func (s *session) Row(values []types.Value) error {
	if s.onRow != nil {
		s.onRow(values)
	}
	return nil
}

func (s *session) Notice(string, *sqlstate.Error) {}

// The experiments prepare no statement by name.

func (*session) Statement(string) *engine.Statement     { return nil }
func (*session) SetStatement(string, *engine.Statement) {}
func (*session) Statements() iter.Seq2[string, *engine.Statement] {
	return maps.All(map[string]*engine.Statement{})
}
func (s *session) CopyIn(int, bool) (io.Reader, error) { return s.copyIn, nil }
func (s *session) CopyOut(int, bool) (io.WriteCloser, error) {
	return nil, sqlstate.Unsupported("COPY TO")
}

func (s *session) run(sql string) error {
	calls, err := s.Split(sql)
	if err != nil {
		return err
	}
	s.SetBatch(len(calls) > 1)
	return s.commit(calls)
}

// commit runs the calls as one transaction, again and again while it loses to others.
func (s *session) commit(calls []engine.Call) error {
	for {
		err := s.attempt(calls)
		if err == nil {
			return nil
		}
		if s.Fail(err); sqlstate.From(err).Code != sqlstate.SerializationFailure || s.Status() != 'I' {
			return err
		}
	}
}

func (s *session) attempt(calls []engine.Call) error {
	for _, call := range calls {
		if err := s.Resolve(call.Statement); err != nil {
			return err
		}
		if _, err := s.Execute(call.Statement, call.Params); err != nil {
			return err
		}
	}
	return s.Sync()
}
