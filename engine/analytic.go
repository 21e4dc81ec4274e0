package engine

import (
	"slices"

	"ankerdb/catalog"
	"ankerdb/column"
	"ankerdb/mvcc"
	"ankerdb/olap"
	"ankerdb/oltp"
	"ankerdb/snapshot"
	"ankerdb/sql/plan"
	"ankerdb/types"
)

// isAnalytic classifies a statement. Scans in a transaction that has not written are OLAP; all else is OLTP.
func (s *Session) isAnalytic(compiled *oltp.Statement) bool {
	return len(compiled.Locked) == 0 && len(compiled.Query.Before) == 0 && compiled.ScansTables() && !s.txn.HasWritten()
}

func (s *Session) usesSnapshot(compiled *oltp.Statement) bool {
	return s.isAnalytic(compiled) && !s.engine.config.Homogeneous
}

// startStatement gives the statement its timestamp: the present, unless the session
// lets an analytic statement that is free to choose share a recent snapshot.
func (s *Session) startStatement(st *Statement) {
	mayChoose := !s.txn.HasStarted() || s.txn.Isolation == mvcc.ReadCommitted && s.changes == nil
	s.txn.StartStatement()
	if s.settings.SnapshotInterval == 0 || !mayChoose || st.compiled == nil || !s.usesSnapshot(st.compiled) {
		return
	}
	// A session never goes back in time, nor to before the definitions that it planned with.
	if s.snapshot = s.engine.snapshots.Recent(s.settings.SnapshotInterval, max(s.lastSeen, s.database.history.LastChange())); s.snapshot != nil {
		s.txn.Backdate(s.snapshot.Timestamp())
	}
}

func (s *Session) currentSnapshot() *snapshot.Snapshot {
	if s.snapshot == nil || s.snapshot.Timestamp() != s.txn.Timestamp() {
		s.releaseSnapshot()
		s.snapshot = s.engine.snapshots.At(s.txn.Timestamp(), s.settings.SnapshotInterval)
	}
	return s.snapshot
}

func (s *Session) releaseSnapshot() {
	if s.snapshot != nil {
		s.snapshot.Release()
		s.snapshot = nil
	}
}

// RunVectorized implements oltp.Host.
func (s *Session) RunVectorized(compiled *oltp.Statement, params []types.Value, emit oltp.Emit) error {
	// Over a few rows the work is briefer than handing the connection's loop to another thread.
	if compiled.ScansTables() || compiled.Nested {
		s.task.Detach()
	}
	var views []*snapshot.Scan
	defer func() {
		for _, scan := range views {
			scan.Close()
		}
	}()
	useSnapshot, workers := s.usesSnapshot(compiled) && !s.executor.IsInParts(), s.settings.Workers
	if compiled.Sequential {
		workers = 1
	}
	open := func(scan *plan.Scan, params []types.Value) (column.Source, error) {
		if _, isVirtual := scan.Table.Data.(*catalog.Virtual); isVirtual {
			return s.virtualSource(scan)
		}
		if rows, err := s.executor.Fetch(scan, params); rows != nil || err != nil {
			return rows, err
		}
		s.executor.LockScan(scan, params)
		table := scan.Table.Stored().Table
		if useSnapshot && !slices.Contains(scan.Ordinals, plan.RowID) {
			if source := s.currentSnapshot().Open(table, scan.Ordinals); source != nil {
				views = append(views, source)
				return source, nil
			}
		}
		return s.txn.Scan(table, scan.Ordinals), nil
	}
	return olap.Run(compiled.Query, &olap.Execution{
		Env: &s.env, Params: params, Open: open, Interrupted: s.Interrupted, Workers: workers, Actuals: s.executor.Actuals,
		Partitioning: s.settings.Partitioning, Detach: s.task.Detach, Lock: s.executor.LockRow, Spill: s.spillOptions(),
	}, emit)
}
