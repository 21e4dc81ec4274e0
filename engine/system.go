package engine

import (
	"ankerdb/catalog"
	"ankerdb/engine/system"
	"ankerdb/snapshot"
	"ankerdb/types"
)

func init() { system.Register() }

// virtualRows computes a system relation, or the one row of a sequence.
func (s *Session) virtualRows(r *catalog.Relation) ([][]types.Value, error) {
	if r.Sequence != nil {
		last, called := s.sequenceState(r)
		return [][]types.Value{{types.NewWord(last), types.NewWord(0), types.NewBool(called)}}, nil
	}
	return system.Rows(s.Introspect(), r)
}

// Introspect implements system.Session.
func (s *Session) Introspect() *system.Context {
	s.functionMu.Lock()
	defer s.functionMu.Unlock()
	return &system.Context{Catalog: s.catalog(), Session: s, Server: introspection{s}}
}

// ResolveName implements builtin.Names.
func (s *Session) ResolveName(kind types.ID, text string) (oid uint32, display string, err error) {
	return s.Introspect().ResolveName(kind, text)
}

// NameOf implements builtin.Names.
func (s *Session) NameOf(kind types.ID, oid uint32) string { return s.Introspect().NameOf(kind, oid) }

// introspection implements system.Server.
type introspection struct{ session *Session }

func (i introspection) Databases() (list []system.Database) {
	e := i.session.engine
	for _, info := range e.databaseList() {
		if db := e.database(info.Name); db != nil {
			list = append(list, system.Database{ID: info.ID, Name: info.Name, Catalog: db.history.Latest()})
		}
	}
	return list
}

func (i introspection) Activities() (list []system.Activity) {
	for _, a := range i.session.engine.activities() {
		list = append(list, system.Activity(a))
	}
	return list
}

func (i introspection) Prepared() (list []system.Prepared) {
	for _, p := range i.session.preparedStatements() {
		list = append(list, system.Prepared(p))
	}
	return list
}

func (i introspection) Cursors() (list []system.Cursor) {
	for _, c := range i.session.cursors() {
		list = append(list, system.Cursor(c))
	}
	return list
}

func (i introspection) Settings() [][3]string {
	i.session.functionMu.Lock()
	defer i.session.functionMu.Unlock()
	return i.session.settings.All()
}

func (i introspection) SequenceState(r *catalog.Relation) (int64, bool) {
	return i.session.sequenceState(r)
}

func (i introspection) Snapshots() *snapshot.Manager { return i.session.engine.snapshots }
