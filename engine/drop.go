package engine

import (
	"slices"

	"ankerdb/catalog"
	"ankerdb/mvcc"
	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
)

func kindOf(view bool) string {
	if view {
		return "view"
	}
	return "table"
}

func (s *Session) lockNames(names []string) error {
	for _, name := range names {
		if err := s.lockName(name, mvcc.Exclusive); err != nil {
			return err
		}
	}
	return nil
}

func (s *Session) drop(statement *ast.Drop) error {
	if err := s.lockNames(statement.Names); err != nil {
		return err
	}
	var doomed []*catalog.Relation
	var missing []string
	kind := kindOf(statement.View)
	for _, name := range statement.Names {
		switch relation := s.catalog().Relation(name); {
		case relation == nil && statement.IfExists:
			missing = append(missing, name)
		case relation == nil:
			return noSuchRelation(kind, name)
		case kindOf(relation.View != nil) != kind:
			return wrongKind(name, kind)
		case !slices.Contains(doomed, relation):
			doomed = append(doomed, relation)
		}
	}
	named := len(doomed)
	doomed, err := s.withDependents(doomed, statement.Cascade)
	if err != nil {
		return err
	}
	for _, name := range missing {
		s.skipping(noSuchRelation(kind, name))
	}
	for i, relation := range doomed {
		if i >= named {
			s.notify("NOTICE", sqlstate.Errorf(sqlstate.SuccessfulCompletion, "drop cascades to view %s", relation.Name))
		}
		if relation.View == nil {
			s.txn.DropTable(relation.Stored().Table)
		}
		s.redefine(relation.Name, nil)
	}
	return nil
}

// withDependents adds, and locks, the views that use any of the relations.
func (s *Session) withDependents(doomed []*catalog.Relation, cascade bool) ([]*catalog.Relation, error) {
	for i := 0; i < len(doomed); i++ {
		// The newest catalog counts: a view may have been created since the transaction's timestamp.
		for _, view := range s.database.history.Latest().WithAll(s.ddl.changes).Relations() {
			if view.View == nil || !slices.Contains(view.View.Uses, doomed[i].ID) || slices.Contains(doomed, view) {
				continue
			}
			if !cascade {
				kind, name := kindOf(doomed[i].View != nil), doomed[i].Name
				return nil, sqlstate.Errorf(sqlstate.DependentObjectsStillExist, "cannot drop %s %s because other objects depend on it", kind, name).
					WithDetail("view %s depends on %s %s", view.Name, kind, name).
					WithHint("Use DROP ... CASCADE to drop the dependent objects too.")
			}
			if err := s.lockName(view.Name, mvcc.Exclusive); err != nil {
				return nil, err
			}
			doomed = append(doomed, view)
		}
	}
	return doomed, nil
}

func (s *Session) truncate(statement *ast.Truncate) error {
	if err := s.lockNames(statement.Names); err != nil {
		return err
	}
	for _, name := range statement.Names {
		table, err := s.table(name)
		if err != nil {
			return err
		}
		if err := s.replaceStorage(table, func(*catalog.Relation) error { return nil }); err != nil {
			return err
		}
	}
	return nil
}

// replaceStorage gives a table new, empty storage, which fill may load before the keys are built.
// Transactions from before the change go on reading the old.
func (s *Session) replaceStorage(old *catalog.Relation, fill func(table *catalog.Relation) error) error {
	table := old.Clone()
	stored := &catalog.Stored{Table: s.txn.CreateTable(table.Types())}
	table.Data = stored
	if err := fill(table); err != nil {
		return err
	}
	for _, key := range table.Keys {
		index, err := s.txn.AddKey(stored.Table, stored.Indexes, key.Columns)
		if err != nil {
			return err
		}
		stored.Indexes = append(stored.Indexes, index)
	}
	s.txn.DropTable(old.Stored().Table)
	s.redefine(table.Name, table)
	return nil
}
