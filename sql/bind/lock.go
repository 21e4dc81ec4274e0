package bind

import (
	"slices"

	"ankerdb/access"
	"ankerdb/sql/ast"
	"ankerdb/sql/plan"
	"ankerdb/sqlstate"
)

// lockTargets resolves FOR UPDATE and its relatives. Of several clauses for a table, the strongest counts.
func (b *binder) lockTargets(s *ast.Select, o *outputs) {
	if s.Locks == nil {
		return
	}
	b.checkLockable(s)
	b.volatileCalls++
	var sources []*source
	for _, clause := range s.Locks {
		for _, table := range b.lockedBy(clause) {
			i := slices.Index(sources, table)
			if i < 0 {
				i, sources = len(sources), append(sources, table)
				b.need(table.relation, access.Update)
				o.locks = append(o.locks, plan.LockTarget{Table: table.relation, RowID: b.rowID(table), Share: true})
				o.targets = append(o.targets, target{name: "rowid", expr: b.query.Ref(o.locks[i].RowID)})
			}
			lock := &o.locks[i]
			lock.Share, lock.NoWait = lock.Share && clause.Share, lock.NoWait || clause.NoWait
			lock.SkipLocked = (lock.SkipLocked || clause.SkipLocked) && !lock.NoWait
		}
	}
}

func (b *binder) checkLockable(s *ast.Select) {
	var obstacle string
	switch l := b.level; {
	case s.Set != nil:
		obstacle = "UNION/INTERSECT/EXCEPT"
	case s.Distinct || s.DistinctOn != nil:
		obstacle = "DISTINCT clause"
	case s.GroupBy != nil:
		obstacle = "GROUP BY clause"
	case s.Having != nil:
		obstacle = "HAVING clause"
	case l.aggregates != nil:
		obstacle = "aggregate functions"
	case l.windows != nil:
		obstacle = "window functions"
	case l.sets != nil:
		obstacle = "set-returning functions in the target list"
	default:
		return
	}
	panic(b.errorf(0, sqlstate.FeatureNotSupported, "FOR UPDATE is not allowed with %s", obstacle))
}

func (b *binder) lockedBy(clause ast.LockClause) (tables []*source) {
	sources := b.level.all
	if clause.Tables != nil {
		sources = nil
	}
	for _, t := range clause.Tables {
		i := slices.IndexFunc(b.level.all, func(s *source) bool { return s.name == t.Name })
		if i < 0 {
			panic(b.errorf(t.Pos, sqlstate.UndefinedTable, `relation "%s" in FOR UPDATE clause not found in FROM clause`, t.Name))
		}
		sources = append(sources, b.level.all[i])
	}
	for _, s := range sources {
		switch isTable := s.scan != nil && s.relation.IsTable(); {
		case s.isQuery || !isTable && clause.Tables != nil:
			panic(b.unsupported(0, "FOR UPDATE of anything but a table"))
		case isTable && s.nullSides != nil:
			panic(b.errorf(0, sqlstate.FeatureNotSupported, "FOR UPDATE cannot be applied to the nullable side of an outer join"))
		case isTable:
			tables = append(tables, s)
		}
	}
	return tables
}
