package engine

import (
	"strings"

	"ankerdb/sql/builtin"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

func (s *Session) setConfig(args []types.Value) (types.Value, error) {
	if args[0].Null {
		return types.Null, sqlstate.Errorf(sqlstate.NullValueNotAllowed, "SET requires parameter name")
	}
	s.functionMu.Lock()
	defer s.functionMu.Unlock()
	name, text, local := strings.Clone(args[0].Bytes), strings.Clone(args[1].Bytes), args[2].IsTrue()
	var err error
	switch _, isMode := s.modes.show(strings.ToLower(name)); {
	case isMode:
		err = s.setMode(strings.ToLower(name), text)
	case args[1].Null:
		err = s.settings.Reset(name, local)
	default:
		err = s.settings.SetText(name, text, local)
	}
	if err != nil {
		return types.Null, err
	}
	s.showApplication()
	_, value, err := s.show(name)
	return types.NewString(value), err
}

// End ends the session from outside, whether or not it is running a statement. Any goroutine may call it.
func (s *Session) End(reason *sqlstate.Error) {
	// Telling the client again would put off the deadline for its last write.
	if !s.final.CompareAndSwap(nil, reason) {
		return
	}
	s.task.Unpark()
	if client, ok := s.client.(interface{ Terminate() }); ok {
		client.Terminate()
	}
}

func (s *Session) terminate() {
	s.End(sqlstate.Errorf(sqlstate.AdminShutdown, "terminating connection due to administrator command"))
}

func (s *Session) cancel() {
	s.Interrupt(sqlstate.Errorf(sqlstate.QueryCanceled, "canceling statement due to user request"))
}

func (s *Session) maySignal(other *Session) bool {
	return s.who.Superuser || s.who.ActsAs(other.authenticated) && !s.who.Cluster.Identity(other.authenticated, 0).Superuser
}

func signal(name string, send func(*Session)) *builtin.Function {
	return sessionFunction(name, types.Bool, func(s *Session, args []types.Value) (types.Value, error) {
		other := s.engine.session(int32(args[0].Word))
		if other == nil {
			return types.NewBool(false), nil
		}
		if !s.maySignal(other) {
			return types.Null, denied("must be a superuser, or a member of the role whose session is signalled")
		}
		send(other)
		return types.NewBool(true), nil
	}, types.Int4)
}

func init() {
	setConfig := sessionFunction("set_config", types.Text, (*Session).setConfig, types.Text, types.Text, types.Bool)
	setConfig.AcceptsNull = true
	builtin.Register(setConfig, signal("pg_cancel_backend", (*Session).cancel), signal("pg_terminate_backend", (*Session).terminate))
}
