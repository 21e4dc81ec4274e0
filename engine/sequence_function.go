package engine

import (
	"cmp"
	"sync/atomic"

	"ankerdb/access"
	"ankerdb/catalog"
	"ankerdb/mvcc"
	"ankerdb/sql/ast"
	"ankerdb/sql/builtin"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// sequenceMemory is what a session has drawn from sequences. Session.functionMu guards it.
type sequenceMemory struct {
	// current is by the sequence's ID, and last is that of the one that nextval used last.
	current map[uint32]int64
	last    uint32
	// logged is the newest commit that covers a value, until the transaction has been told.
	logged atomic.Uint64
}

func (e *Engine) recorder(db *database) catalog.Recorder {
	return func(c *catalog.Counter, p catalog.Position) (uint64, error) {
		at, err := e.versions.DefineNow(c.Definition(db.name, p))
		return uint64(at), err
	}
}

// settleSequences logs where each sequence stands, so that a clean restart skips no values.
func (e *Engine) settleSequences() {
	for _, db := range e.databaseList() {
		for _, r := range db.history.Latest().Relations() {
			if r.Sequence != nil && r.Sequence.Counter.Settle(e.recorder(db)) != nil {
				return // the values that were reserved are skipped, as after a crash
			}
		}
	}
}

// seeSequences makes the session's next answer wait until the values that it has drawn are durable.
func (s *Session) seeSequences() {
	if s.sequences.logged.Load() != 0 {
		s.txn.See(mvcc.Timestamp(s.sequences.logged.Swap(0)))
	}
}

// sequenceOf finds a sequence on which the role has one of some privileges.
func (s *Session) sequenceOf(class types.Value, wanted access.Privilege) (*catalog.Relation, error) {
	switch r := s.executing.ByID(class.OID()); {
	case r == nil:
		return nil, sqlstate.Errorf(sqlstate.UndefinedTable, "could not open relation with OID %d", class.OID())
	case r.Sequence == nil:
		return nil, wrongKind(r.Name, ast.SequenceKind)
	default:
		err := s.require(s.who, wanted, r)
		// Whoever may write an identity column may draw its values.
		if owner := s.executing.ByID(r.Sequence.Owner); err != nil && wanted == access.Usage|access.Update && owner != nil &&
			owner.Columns[r.Sequence.OwnerColumn].Identity != "" && s.require(s.who, access.Insert|access.Update, owner) == nil {
			err = nil
		}
		return r, err
	}
}

func (s *Session) noteDrawn(r *catalog.Relation, p catalog.Position, commit uint64, byNextval bool) {
	s.functionMu.Lock()
	defer s.functionMu.Unlock()
	m := &s.sequences
	if m.logged.Store(max(m.logged.Load(), commit)); !p.Called {
		return
	}
	if m.current == nil {
		m.current = map[uint32]int64{}
	}
	if m.current[r.ID] = p.Last; byNextval {
		m.last = r.ID
	}
}

func (s *Session) nextValue(args []types.Value) (types.Value, error) {
	r, err := s.sequenceOf(args[0], access.Usage|access.Update)
	if err = cmp.Or(err, s.requireWritable("nextval()")); err != nil {
		return types.Null, err
	}
	value, commit, ok, err := r.Sequence.Next(s.engine.recorder(s.database))
	switch q := r.Sequence; {
	case err != nil:
		return types.Null, err
	case !ok && q.Increment > 0:
		return types.Null, sqlstate.Errorf(sqlstate.SequenceLimitExceeded, `nextval: reached maximum value of sequence "%s" (%d)`, r.Name, q.Max)
	case !ok:
		return types.Null, sqlstate.Errorf(sqlstate.SequenceLimitExceeded, `nextval: reached minimum value of sequence "%s" (%d)`, r.Name, q.Min)
	}
	s.noteDrawn(r, catalog.Position{Last: value, Called: true}, commit, true)
	return types.NewWord(value), nil
}

func (s *Session) setValue(args []types.Value) (types.Value, error) {
	r, err := s.sequenceOf(args[0], access.Update)
	if err = cmp.Or(err, s.requireWritable("setval()")); err != nil {
		return types.Null, err
	}
	q, p := r.Sequence, catalog.Position{Last: args[1].Word, Called: len(args) < 3 || args[2].IsTrue()}
	if p.Last < q.Min || p.Last > q.Max {
		return types.Null, sqlstate.Errorf(sqlstate.NumericValueOutOfRange, `setval: value %d is out of bounds for sequence "%s" (%d..%d)`, p.Last, r.Name, q.Min, q.Max)
	}
	commit, err := q.Counter.Set(p, s.engine.recorder(s.database))
	s.noteDrawn(r, p, commit, false)
	return args[1], err
}

// currentValue is currval, or lastval without arguments.
func (s *Session) currentValue(args []types.Value) (types.Value, error) {
	s.functionMu.Lock()
	defer s.functionMu.Unlock()
	id, what := s.sequences.last, "lastval"
	if r := s.executing.ByID(id); len(args) == 0 && r != nil {
		if err := s.require(s.who, access.Usage|access.Select, r); err != nil {
			return types.Null, err
		}
	} else if len(args) > 0 {
		r, err := s.sequenceOf(args[0], access.Usage|access.Select)
		if err != nil {
			return types.Null, err
		}
		id, what = r.ID, `currval of sequence "`+r.Name+`"`
	}
	value, drawn := s.sequences.current[id]
	if !drawn || s.executing.ByID(id) == nil {
		return types.Null, sqlstate.Errorf(sqlstate.ObjectNotInPrerequisiteState, "%s is not yet defined in this session", what)
	}
	return types.NewWord(value), nil
}

func init() {
	builtin.Register(
		sessionFunction("nextval", types.Int8, (*Session).nextValue, types.RegClass),
		sessionFunction("setval", types.Int8, (*Session).setValue, types.RegClass, types.Int8),
		sessionFunction("setval", types.Int8, (*Session).setValue, types.RegClass, types.Int8, types.Bool),
		sessionFunction("currval", types.Int8, (*Session).currentValue, types.RegClass),
		sessionFunction("lastval", types.Int8, (*Session).currentValue))
}
