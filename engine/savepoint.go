package engine

import (
	"maps"

	"ankerdb/access"
	"ankerdb/catalog"
	"ankerdb/engine/setting"
	"ankerdb/mvcc"
	"ankerdb/oltp"
	"ankerdb/sql/ast"
	"ankerdb/sqlstate"
)

// savepoint is all of a transaction's state that ROLLBACK TO brings back.
type savepoint struct {
	name     string
	writes   mvcc.Savepoint
	changes  catalog.Changes
	cluster  *access.Cluster
	deferral oltp.Deferral
	settings setting.Mark
	modes    modes
	// cursors is the number of the last cursor that was declared before it.
	cursors uint64
}

func (s *Session) savepoint(statement *ast.Savepoint) (command string, err error) {
	command, spelled := "SAVEPOINT", "SAVEPOINT"
	if statement.Release {
		command, spelled = "RELEASE", "RELEASE SAVEPOINT"
	} else if statement.Rollback {
		command, spelled = "ROLLBACK", "ROLLBACK TO SAVEPOINT"
	}
	if s.block == implicitBlock {
		return command, sqlstate.Errorf(sqlstate.NoActiveSQLTransaction, "%s can only be used in transaction blocks", spelled)
	}
	if !statement.Release && !statement.Rollback {
		s.savepoints = append(s.savepoints,
			savepoint{statement.Name, s.txn.Savepoint(), maps.Clone(s.changes), s.ownCluster, s.executor.Deferral, s.settings.Mark(), s.modes, s.declaredCursors})
		return command, nil
	}
	i := len(s.savepoints) - 1
	for i >= 0 && s.savepoints[i].name != statement.Name {
		i--
	}
	switch {
	case i < 0:
		return command, sqlstate.Errorf(sqlstate.InvalidSavepoint, `savepoint "%s" does not exist`, statement.Name)
	case statement.Rollback:
		s.returnTo(i)
		s.block = explicitBlock
	case i == 0:
		s.savepoints = nil
		s.txn.ReleaseSavepoints()
	default:
		s.savepoints = s.savepoints[:i]
	}
	return command, nil
}

// returnTo goes back to a savepoint, which stays.
func (s *Session) returnTo(i int) {
	p := &s.savepoints[i]
	s.txn.RollbackTo(p.writes)
	s.restoreChanges(maps.Clone(p.changes))
	s.settings.RollbackTo(p.settings)
	s.applyModes(p.modes)
	maps.DeleteFunc(s.openCursors, func(_ string, c *cursor) bool { return c.number > p.cursors })
	s.executor.Deferral, s.ownCluster, s.savepoints = p.deferral, p.cluster, s.savepoints[:i+1]
}

func (s *Session) setConstraints(statement *ast.SetConstraints) error {
	var ids []uint32
	for _, name := range statement.Names {
		found, err := s.deferrableNamed(name)
		if err != nil {
			return err
		}
		ids = append(ids, found...)
	}
	if s.executor.HasDeferred() {
		s.txn.StartStatement()
		defer s.endStatement()
	}
	if err := s.executor.SetConstraints(ids, statement.Deferred); err != nil {
		return s.withoutForeignValues(err)
	}
	return nil
}

func (s *Session) deferrableNamed(name ast.Name) (ids []uint32, err error) {
	c := s.catalog()
	for _, table := range c.Tables() {
		if !hasConstraint(table, name.Name) || table.Schema != name.Schema && (name.Schema != "" || !c.IsVisible(table.Schema, table.Name)) {
			continue
		}
		f, x := foreignKeyNamed(table, name.Name), table.IndexNamed(name.Name)
		if (f < 0 || !table.ForeignKeys[f].Deferrable) && (x < 0 || !table.Indexes[x].Deferrable) {
			return nil, sqlstate.Errorf(sqlstate.WrongObjectType, `constraint "%s" is not deferrable`, name.Name)
		}
		ids = append(ids, constraintID(table, name.Name))
	}
	if ids == nil {
		return nil, sqlstate.Errorf(sqlstate.UndefinedObject, `constraint "%s" does not exist`, name.Name)
	}
	return ids, nil
}
