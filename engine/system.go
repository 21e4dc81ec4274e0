package engine

import (
	"ankerdb/catalog"
	"ankerdb/column"
	"ankerdb/engine/setting"
	"ankerdb/engine/system"
	"ankerdb/snapshot"
	"ankerdb/sql/plan"
	"ankerdb/types"
)

func init() { system.Register() }

// virtualSource computes a system relation, or the one row of a sequence.
func (s *Session) virtualSource(scan *plan.Scan) (_ column.Source, err error) {
	var rows [][]types.Value
	if sequence := scan.Table.Sequence; sequence != nil {
		p := sequence.Counter.Position()
		rows = append(rows, []types.Value{types.NewWord(p.Last), types.NewWord(0), types.NewBool(p.Called)})
	} else {
		rows, err = system.Rows(s.Introspect(), scan.Table)
	}
	source := s.executor.NewSource(scan)
	source.Rows = len(rows)
	for _, row := range rows {
		for _, ordinal := range scan.Ordinals {
			source.Values = append(source.Values, row[ordinal])
		}
	}
	return source, err
}

// Introspect implements system.Session.
func (s *Session) Introspect() *system.Context {
	return &system.Context{Catalog: s.executing, Session: s, Server: introspection{s}, Who: s.who}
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
	for _, db := range i.session.engine.databaseList() {
		list = append(list, system.Database{ID: db.id, Name: db.name, Catalog: db.history.Latest()})
	}
	return list
}

func (i introspection) Activities() []system.Activity {
	return i.session.engine.activities(i.session.who)
}

func (i introspection) Prepared() (list []system.Prepared) {
	for name, st := range i.session.client.Statements() {
		if st.text != nil {
			list = append(list, system.Prepared{Name: name, Text: *st.text, Created: st.created, Params: st.Params, FromSQL: st.fromSQL})
		}
	}
	return list
}

func (i introspection) Cursors() (list []system.Cursor) {
	for name, c := range i.session.openCursors {
		list = append(list, system.Cursor{Name: name, Text: *c.text, Holdable: c.Hold, Scrollable: !c.NoScroll, Created: c.created})
	}
	return list
}

func (i introspection) Settings() []setting.Description {
	i.session.functionMu.Lock()
	defer i.session.functionMu.Unlock()
	return i.session.settings.Describe()
}

func (i introspection) SequenceState(r *catalog.Relation) (int64, bool) {
	p := r.Sequence.Counter.Position()
	return p.Last, p.Called
}

func (i introspection) Subscriptions() []system.Subscription {
	return i.session.engine.subscriptions(i.session.database, i.session.executing)
}

func (i introspection) Snapshots() *snapshot.Manager { return i.session.engine.snapshots }
