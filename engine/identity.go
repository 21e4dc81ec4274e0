package engine

import (
	"cmp"
	"encoding/json"
	"errors"

	"ankerdb/access"
	"ankerdb/mvcc"
	"ankerdb/sql/builtin"
	"ankerdb/sqlstate"
	"ankerdb/types"
	"ankerdb/wal"
)

// accessKind is the kind and the name of the one definition that holds the access.Cluster.
const accessKind = "access"

// identityState is who a session is.
type identityState struct {
	// authenticated is the role that logged in.
	authenticated access.RoleID
	// who is the current role as of the start of the statement, and sessionRole the one that RESET ROLE returns to.
	who         *access.Identity
	sessionRole access.RoleID
	// roleSettings are the settings from which those were derived.
	roleSettings [2]access.RoleID
}

// cluster returns the roles as the session sees them: the newest, with its own changes.
func (s *Session) cluster() *access.Cluster {
	if s.ownCluster != nil {
		return s.ownCluster
	}
	return s.engine.cluster.Load()
}

// identity brings who up to date, and returns it.
func (s *Session) identity() *access.Identity {
	cluster, wanted := s.cluster(), [2]access.RoleID{s.settings.SessionRole, s.settings.Role}
	if s.who == nil || s.who.Cluster != cluster || s.roleSettings != wanted {
		s.sessionRole, s.roleSettings = cmp.Or(wanted[0], s.authenticated), wanted
		s.who, s.base = cluster.Identity(cmp.Or(wanted[1], s.sessionRole), s.database.id), nil
		s.txn.See(mvcc.Timestamp(cluster.Commit))
		s.settings.ShowSuperuser(s.who.Superuser)
	}
	return s.who
}

// Become implements setting.Roles.
func (s *Session) Become(name string, forSession bool) (access.RoleID, error) {
	cluster := s.cluster()
	r := cluster.Named(name)
	switch {
	case r == nil:
		return 0, sqlstate.Errorf(sqlstate.InvalidParameterValue, `role "%s" does not exist`, name)
	case forSession && r.ID != s.authenticated && !cluster.Identity(s.authenticated, 0).Superuser:
		return 0, denied("permission denied to set session authorization")
	case !forSession && !cluster.Identity(cmp.Or(s.settings.SessionRole, s.authenticated), 0).MayBecome(r.ID):
		return 0, denied(`permission denied to set role "%s"`, name)
	}
	return r.ID, nil
}

func denied(format string, args ...any) error {
	return sqlstate.Errorf(sqlstate.InsufficientPrivilege, format, args...)
}

// changeCluster applies a change to a copy of the roles, which the transaction sees at once and others after its commit.
func (s *Session) changeCluster(change func(c *access.Cluster) error) error {
	if err := s.txn.LockName(nameHash("", accessKind), mvcc.Exclusive); err != nil {
		return err
	}
	s.identity()
	changed := s.cluster().Clone()
	err := change(changed)
	if err == nil {
		s.ownCluster = changed
	}
	return err
}

func (e *Engine) defineCluster(txn *mvcc.Txn, cluster *access.Cluster) error {
	body, err := json.Marshal(cluster)
	txn.Define(wal.Definition{DefinitionKey: wal.DefinitionKey{Kind: accessKind, Name: accessKind}, Body: body})
	txn.OnCommit(func(at mvcc.Timestamp) {
		committed := *cluster
		committed.Commit = uint64(at)
		e.cluster.Store(&committed)
	})
	return err
}

func (e *Engine) restoreCluster(body []byte) error {
	cluster := &access.Cluster{}
	if err := wal.DecodeJSON(body, cluster); err != nil {
		return err
	}
	if cluster.Role(access.FirstSuperuser) == nil {
		return errors.New("the first superuser is missing")
	}
	for _, r := range cluster.Roles {
		e.objectIDs.Store(max(e.objectIDs.Load(), uint32(r.ID)))
	}
	e.cluster.Store(cluster)
	return nil
}

// setFirstPassword gives the first superuser the configured password, if it has none or is to be reset.
func (e *Engine) setFirstPassword() (err error) {
	cluster := e.cluster.Load().Clone()
	r := cluster.Role(access.FirstSuperuser)
	if e.config.Password == "" || r.Verifier != "" && !e.config.ResetPassword {
		return nil
	}
	if r.Verifier, err = access.NewVerifier(e.config.Password); err != nil {
		return err
	}
	r.ValidUntil, r.Login = nil, true
	txn := e.versions.NewTxn(nil)
	if err := e.defineCluster(txn, cluster); err != nil {
		return err
	}
	return txn.Commit()
}

// Roles returns the newest committed ones.
func (e *Engine) Roles() *access.Cluster { return e.cluster.Load() }

// reservedConnections is how many of the last connections only superusers get.
const reservedConnections = 3

// admit decides whether a role that has proved who it is may open another session. It needs Engine.mu.
func (e *Engine) admit(r *access.Role) error {
	limit := e.config.MaxConnections
	switch open := len(e.sessions); {
	case open >= limit:
		return sqlstate.Errorf(sqlstate.TooManyConnections, "sorry, too many clients already").WithDetail("The limit is %d connections.", limit)
	case r.Superuser:
		return nil
	case open >= limit-min(reservedConnections, limit/2):
		return sqlstate.Errorf(sqlstate.TooManyConnections, "remaining connection slots are reserved for superusers").WithDetail("The limit is %d connections.", limit)
	case r.MaxConnections == nil:
		return nil
	}
	var own int64
	for _, s := range e.sessions {
		if s.authenticated == r.ID {
			own++
		}
	}
	if own >= *r.MaxConnections {
		return sqlstate.Errorf(sqlstate.TooManyConnections, `too many connections for role "%s"`, r.Name)
	}
	return nil
}

func init() {
	sessionUser := sessionFunction("session_user", types.Name, func(s *Session, _ []types.Value) (types.Value, error) {
		return types.NewString(s.who.Cluster.Identity(s.sessionRole, 0).Name), nil
	})
	sessionUser.Volatility = builtin.Stable
	builtin.Register(sessionUser)
}
