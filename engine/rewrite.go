package engine

import (
	"slices"

	"ankerdb/access"
	"ankerdb/catalog"
	"ankerdb/column"
	"ankerdb/mvcc"
	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
	"ankerdb/types"
)

// pollRows is the number of rows between two polls, since converting one may be slow.
const pollRows = 64

// eachVisibleRow visits the rows that the transaction sees. It passes over morsels that want rejects.
func (s *Session) eachVisibleRow(table *mvcc.Table, ordinals []int, want func(*column.Morsel) bool, visit func(m *column.Morsel, row int) error) error {
	source := s.txn.Scan(table, ordinals)
	var m column.Morsel
	for i := range source.Morsels() {
		if err := s.Interrupted(); err != nil {
			return err
		}
		if source.Read(i, &m); !want(&m) {
			continue
		}
		for row := range m.Rows {
			if row%pollRows == pollRows-1 {
				if err := s.Interrupted(); err != nil {
					return err
				}
			}
			if m.Visible != nil && m.Visible[row] == 0 {
				continue
			}
			if err := visit(&m, row); err != nil {
				return err
			}
		}
	}
	return nil
}

// eachRow visits the rows that the transaction sees. Only the values of the given columns are set, or of all if that is nil.
func (s *Session) eachRow(table *catalog.Relation, ordinals []int, visit func(row []types.Value) error) error {
	values := make([]types.Value, len(table.Columns))
	if ordinals == nil {
		for ordinal := range values {
			ordinals = append(ordinals, ordinal)
		}
	}
	return s.eachVisibleRow(table.Stored().Table, ordinals, func(*column.Morsel) bool { return true }, func(m *column.Morsel, row int) error {
		for i, ordinal := range ordinals {
			values[ordinal] = m.Columns[i].Value(table.Columns[ordinal].Type, row)
		}
		return visit(values)
	})
}

// rewrite gives a changed copy of a table new storage, with a row for each old one unless convert is nil.
// Generated columns are computed afresh. Transactions from before the change go on reading the old storage.
func (s *Session) rewrite(old, table *catalog.Relation, convert func(old, row []types.Value) error) error {
	if err := checkColumns(table); err != nil {
		return err
	}
	stored := &catalog.Stored{Table: s.txn.CreateTable(table.Types())}
	if table.Data = stored; convert != nil {
		if err := s.refill(old, table, convert); err != nil {
			return err
		}
	}
	for _, key := range table.Keys {
		if err := s.buildKey(table, key); err != nil {
			return err
		}
	}
	s.txn.DropTable(old.Stored().Table)
	s.store(table)
	return nil
}

func (s *Session) refill(old, table *catalog.Relation, convert func(old, row []types.Value) error) error {
	bare := &catalog.Relation{ID: table.ID, Name: table.Name, Columns: table.Columns, Data: table.Data}
	loader, err := s.executor.NewLoader(bare, s.catalog())
	if err != nil {
		return err
	}
	row := make([]types.Value, len(table.Columns))
	return loader.Finish(s.eachRow(old, nil, func(values []types.Value) error {
		if err := convert(values, row); err != nil {
			return err
		}
		for ordinal := range row {
			if table.Columns[ordinal].Hidden {
				row[ordinal] = types.Null
			}
		}
		return loader.Row(row)
	}))
}

func copyRow(old, row []types.Value) error {
	copy(row, old)
	return nil
}

func (s *Session) truncate(statement *ast.Truncate) error {
	var ids []uint32
	for _, name := range statement.Names {
		table, err := s.relationNamed(name, ast.TableKind)
		if err != nil {
			return err
		}
		if !slices.Contains(ids, table.ID) {
			ids = append(ids, table.ID)
		}
	}
	for i := 0; i < len(ids); i++ {
		table := s.catalog().ByID(ids[i])
		if err := s.requireOn(access.Truncate, table); err != nil {
			return err
		}
		if statement.RestartIdentity && !s.who.Owns(table.Control) {
			return denied("must be owner of table %s", table.Name)
		}
		if _, err := s.alterable(table); err != nil {
			return err
		}
		for _, child := range s.catalog().Referencing(ids[i]) {
			if slices.Contains(ids, child.ID) {
				continue
			}
			if !statement.Cascade {
				return sqlstate.Errorf(sqlstate.FeatureNotSupported, "cannot truncate a table referenced in a foreign key constraint").
					WithDetail(`Table "%s" references "%s".`, child.Name, s.catalog().ByID(ids[i]).Name).
					WithHint(`Truncate table "%s" at the same time, or use TRUNCATE ... CASCADE.`, child.Name)
			}
			s.notify("NOTICE", sqlstate.Errorf(sqlstate.SuccessfulCompletion, `truncate cascades to table "%s"`, child.Name))
			ids = append(ids, child.ID)
		}
		if err := s.empty(ids[i], statement.RestartIdentity); err != nil {
			return err
		}
	}
	return nil
}

func (s *Session) empty(id uint32, restartIdentity bool) error {
	err := s.alter(id, func(table *catalog.Relation) error { return s.rewrite(s.catalog().ByID(id), table, nil) })
	if err != nil || !restartIdentity {
		return err
	}
	for _, r := range s.catalog().Relations() {
		if r.Sequence != nil && r.Sequence.Owner == id && err == nil {
			err = s.alter(r.ID, func(r *catalog.Relation) error { return s.configure(r, ast.SequenceOptions{Restart: true}) })
		}
	}
	return err
}
