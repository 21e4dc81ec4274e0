package engine

import (
	"ankerdb/mvcc"
	"ankerdb/sql/builtin"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// advisoryLocks are the ones that a session holds beyond its transactions.
type advisoryLocks struct {
	holder *mvcc.Txn
	counts map[advisoryLock]int
}

type advisoryLock struct {
	hash uint64
	mode mvcc.LockMode
}

// advisoryLockOf keeps one-part and two-part keys apart, as PostgreSQL does, and both apart from names.
func (s *Session) advisoryLockOf(key []types.Value, mode mvcc.LockMode) advisoryLock {
	hash := types.Hash(types.Text, types.NewString(s.database.name), uint64(len(key)))
	for _, part := range key {
		hash = types.Hash(types.Int8, part, hash)
	}
	return advisoryLock{hash, mode}
}

func (s *Session) lockAdvisory(l advisoryLock, forSession, wait bool) (granted bool, err error) {
	s.functionMu.Lock()
	defer s.functionMu.Unlock()
	holder := s.txn
	if forSession {
		if s.advisory.holder == nil {
			s.advisory = advisoryLocks{s.txn.Companion(), map[advisoryLock]int{}}
		}
		holder, s.leftTrace = s.advisory.holder, true
	}
	if wait {
		err = holder.LockName(l.hash, l.mode)
		granted = err == nil
	} else {
		granted = holder.TryLockName(l.hash, l.mode)
	}
	if granted && forSession {
		s.advisory.counts[l]++
	}
	return granted, err
}

func (s *Session) unlockAdvisory(l advisoryLock) bool {
	s.functionMu.Lock()
	defer s.functionMu.Unlock()
	switch s.leftTrace = true; s.advisory.counts[l] {
	case 0:
		return false
	case 1:
		delete(s.advisory.counts, l)
		s.advisory.holder.UnlockName(l.hash, l.mode)
	default:
		s.advisory.counts[l]--
	}
	return true
}

func (s *Session) unlockAllAdvisory() {
	s.functionMu.Lock()
	defer s.functionMu.Unlock()
	if s.advisory.holder != nil {
		s.advisory.holder.Abort()
		clear(s.advisory.counts)
		s.leftTrace = true
	}
}

// sessionFunction defines a strict, volatile function that works on the session that calls it.
func sessionFunction(name string, result types.ID, eval func(s *Session, args []types.Value) (types.Value, error), args ...types.ID) *builtin.Function {
	f := &builtin.Function{Name: name, Result: types.Of(result), Volatility: builtin.Volatile}
	for _, id := range args {
		f.Args = append(f.Args, types.Of(id))
	}
	f.Eval = func(env *builtin.Env, args []types.Value) (types.Value, error) {
		s, ok := env.Session.(*Session)
		if !ok {
			return types.Null, sqlstate.Unsupported("calling %s here", name)
		}
		return eval(s, args)
	}
	return f
}

func init() {
	for _, key := range [][]types.ID{{types.Int8}, {types.Int4, types.Int4}} {
		for suffix, mode := range map[string]mvcc.LockMode{"": mvcc.Exclusive, "_shared": mvcc.Shared} {
			for name, forSession := range map[string]bool{"advisory_lock": true, "advisory_xact_lock": false} {
				builtin.Register(
					sessionFunction("pg_"+name+suffix, types.Void, func(s *Session, args []types.Value) (types.Value, error) {
						_, err := s.lockAdvisory(s.advisoryLockOf(args, mode), forSession, true)
						return types.Value{}, err
					}, key...),
					sessionFunction("pg_try_"+name+suffix, types.Bool, func(s *Session, args []types.Value) (types.Value, error) {
						granted, err := s.lockAdvisory(s.advisoryLockOf(args, mode), forSession, false)
						return types.NewBool(granted), err
					}, key...))
			}
			builtin.Register(sessionFunction("pg_advisory_unlock"+suffix, types.Bool, func(s *Session, args []types.Value) (types.Value, error) {
				return types.NewBool(s.unlockAdvisory(s.advisoryLockOf(args, mode))), nil
			}, key...))
		}
	}
	builtin.Register(sessionFunction("pg_advisory_unlock_all", types.Void, func(s *Session, _ []types.Value) (types.Value, error) {
		s.unlockAllAdvisory()
		return types.Value{}, nil
	}))
}
