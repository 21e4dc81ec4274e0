package engine

import (
	"ankerdb/catalog"
	"ankerdb/types"
)

// insertIDs is the state of LAST_INSERT_ID. Session.functionMu guards it while a statement runs.
type insertIDs struct {
	// last is what the function returns, and settled what it returned at the last Sync.
	last, settled int64
	// used is set once the running statement has touched the rest.
	used bool
	// generated is the first value that the statement drew, and next the one for last to take. Each is 0 until there is one.
	generated, next int64
}

// endAttempt makes a statement's value the last one, if it has succeeded.
func (ids *insertIDs) endAttempt(succeeded bool) {
	if succeeded && ids.next != 0 {
		ids.last = ids.next
	}
	ids.used, ids.generated, ids.next = false, 0, 0
}

func (s *Session) changeInsertIDs(change func(ids *insertIDs)) {
	s.functionMu.Lock()
	defer s.functionMu.Unlock()
	s.insertIDs.used = true
	change(&s.insertIDs)
}

// Generate implements function.Counters.
func (s *Session) Generate(sequence types.Value) (types.Value, error) {
	id, err := s.nextValue([]types.Value{sequence})
	s.changeInsertIDs(func(ids *insertIDs) {
		if ids.generated == 0 {
			ids.generated = id.Word
		}
	})
	return id, err
}

// Pass implements function.Counters.
func (s *Session) Pass(sequence types.Value, given int64) error {
	r := s.executing.ByID(sequence.OID())
	commit, err := r.Sequence.Pass(given, s.engine.recorder(s.database))
	s.noteDrawn(r, catalog.Position{}, commit, false)
	return err
}

// Inserted implements function.Counters.
func (s *Session) Inserted(id int64) {
	s.changeInsertIDs(func(ids *insertIDs) {
		if ids.next == 0 && ids.generated != 0 && id >= ids.generated {
			ids.next = id
		}
	})
}

// LastInsertID implements function.Counters.
func (s *Session) LastInsertID() int64 {
	s.functionMu.Lock()
	defer s.functionMu.Unlock()
	return s.insertIDs.last
}

// SetLastInsertID implements function.Counters.
func (s *Session) SetLastInsertID(id int64) {
	s.changeInsertIDs(func(ids *insertIDs) { ids.last = id })
}
