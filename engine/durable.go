package engine

import (
	"errors"
	"fmt"
	"time"

	"ankerdb/cache"
	"ankerdb/catalog"
	"ankerdb/checkpoint"
	"ankerdb/column"
	"ankerdb/sqlstate"
	"ankerdb/wal"
)

// databaseKind is the kind of a database's definition on disk. Package catalog has the others.
const databaseKind = "database"

const (
	defaultCheckpointBytes = 128 << 20
	// checkpointRetry is the pause after a failed checkpoint.
	checkpointRetry = 10 * time.Second
)

// storage is the engine's data directory.
type storage struct {
	dir         *wal.Dir
	log         *wal.Log
	checkpoints *checkpoint.Checkpointer
	// notBefore belongs to the goroutine that takes checkpoints by log size.
	notBefore time.Time
}

func (e *Engine) source() checkpoint.Source {
	if e.config.Homogeneous {
		return checkpoint.Source{Versions: e.versions}
	}
	return checkpoint.Source{Versions: e.versions, Snapshots: e.snapshots}
}

// openStorage recovers the data directory, or starts a new one.
func (e *Engine) openStorage(files wal.FS) (err error) {
	start := time.Now()
	dir, err := wal.OpenDir(files, e.metrics)
	if err != nil {
		return err
	}
	defer func() {
		if err != nil {
			_ = dir.Close() // the error at hand says more
		}
	}()
	manifest, err := dir.Manifest()
	if err == nil && manifest == nil {
		manifest = &wal.Manifest{}
		err = dir.Initialize(manifest)
	}
	if err != nil {
		return err
	}
	e.govern(dir)
	tail, err := e.recover(dir, manifest)
	if err != nil {
		return err
	}
	log, err := dir.OpenLog(tail)
	if err != nil {
		return err
	}
	if err := dir.Prune(manifest, nil); err != nil {
		e.config.Log.Warn().Err(err).Msg("could not delete outdated files")
	}
	e.versions.UseLog(log)
	e.storage = &storage{dir: dir, log: log, checkpoints: checkpoint.New(e.source(), log, manifest, e.metrics)}
	e.metrics.RecoveryTime.Set(time.Since(start).Seconds())
	e.config.Log.Info().Str("data_dir", files.Path("")).Uint64("replayed_commits", tail.Timestamp-manifest.Timestamp).
		Bool("cut_torn_tail", tail.Torn).Dur("milliseconds", time.Since(start)).Msg("opened the data directory")
	return nil
}

// recover loads the tables and rebuilds the catalogs. It changes no file.
func (e *Engine) recover(dir *wal.Dir, manifest *wal.Manifest) (tail wal.Tail, err error) {
	defer cache.CatchUnreadable(&err)
	if tail, err = e.versions.Recover(dir, manifest); err != nil {
		return tail, err
	}
	cut, err := e.versions.Cut(nil)
	if err != nil {
		return tail, err
	}
	defer cut.Release()
	contents := map[string][]wal.Definition{}
	for _, d := range cut.Definitions {
		if d.Kind == accessKind {
			if err := e.restoreCluster(d.Body); err != nil {
				return tail, fmt.Errorf("%s: cannot restore the roles: %w", dir.ManifestPath(), err)
			}
			continue
		}
		if d.Kind != databaseKind {
			contents[d.Database] = append(contents[d.Database], d)
			continue
		}
		var stored storedDatabase
		if err := wal.DecodeJSON(d.Body, &stored); err != nil {
			return tail, fmt.Errorf("%s: cannot restore database %q: %w", dir.ManifestPath(), d.Name, err)
		}
		e.databases[d.Name] = newDatabase(stored.ID, d.Name, 0)
		e.objectIDs.Store(max(e.objectIDs.Load(), stored.ID))
	}
	for name, definitions := range contents {
		db := e.databases[name]
		if db == nil {
			return tail, fmt.Errorf("%s: the %s %q needs a newer ankerd", dir.ManifestPath(), definitions[0].Kind, definitions[0].Name)
		}
		restored, err := catalog.Restore(definitions, e.versions)
		if err != nil {
			return tail, fmt.Errorf("%s: database %q: %w", dir.ManifestPath(), name, err)
		}
		db.history.Publish(0, restored.Catalog)
		db.orphans = restored.Orphans
		e.objectIDs.Store(max(e.objectIDs.Load(), restored.LastID))
	}
	return tail, nil
}

func (e *Engine) checkpointIfDue() {
	s := e.storage
	if s.log.Size() < e.config.CheckpointBytes || time.Now().Before(s.notBefore) || s.dir.Failure() != nil {
		return
	}
	if err := s.checkpoints.Run(e.stopping); err != nil && e.stopping() == nil {
		s.notBefore = time.Now().Add(checkpointRetry)
		e.config.Log.Error().Err(err).Msg("checkpoint failed; the log still has every commit")
	}
}

func (e *Engine) stopping() error {
	select {
	case <-e.stop:
		return errors.New("the server is stopping")
	default:
		return nil
	}
}

// closeStorage takes a last checkpoint, so that the next start has no log to replay.
func (e *Engine) closeStorage() error {
	s := e.storage
	e.settleSequences()
	if err := s.checkpoints.Run(func() error { return nil }); err != nil && s.dir.Failure() == nil {
		e.config.Log.Warn().Err(err).Msg("no checkpoint at shutdown; the next start will replay the log")
	}
	return errors.Join(s.log.Close(), s.dir.Close())
}

// storageFailure returns why nothing can be committed, or nil.
func (e *Engine) storageFailure() error {
	if e.storage == nil {
		return nil
	}
	return e.storage.dir.Failure()
}

func (s *Session) checkpoint() error {
	if err := s.requireSuperuser("do CHECKPOINT"); err != nil {
		return err
	}
	if s.leftTrace = true; s.engine.storage == nil {
		s.notify("NOTICE", sqlstate.Errorf(sqlstate.SuccessfulCompletion, "the server keeps its data in memory only, so there is nothing to write"))
		return nil
	}
	return s.engine.storage.checkpoints.Run(s.Interrupted)
}

func (s *Session) backup() error {
	if err := s.requireSuperuser("take a backup"); err != nil {
		return err
	}
	s.leftTrace = true
	out, err := s.client.CopyOut(1, false)
	if err != nil {
		return err
	}
	if err := s.engine.source().Backup(out, s.Interrupted); err != nil {
		return err
	}
	return out.Close()
}

// Report is what Check found in a sound directory.
type Report struct {
	Databases, Tables      int
	Rows                   int64
	Checkpoint, LastCommit uint64
	// TornTail tells that the log ends in an unfinished write, which the next start cuts off.
	TornTail bool
}

// Check verifies a data directory that no server is using, by recovering it in memory. It changes nothing.
func Check(files wal.FS) (report Report, err error) {
	e, err := newEngine(Config{})
	if err != nil {
		return report, err
	}
	defer func() { err = errors.Join(err, e.release()) }()
	dir, err := wal.OpenDir(files, e.metrics)
	if err != nil {
		return report, err
	}
	defer dir.Close()
	manifest, err := dir.Manifest()
	if err != nil {
		return report, err
	} else if manifest == nil {
		return report, fmt.Errorf("%s is not a data directory: it has no manifest", files.Path(""))
	}
	tail, err := e.recover(dir, manifest)
	if err != nil {
		return report, err
	}
	report = Report{Databases: len(e.databases), Checkpoint: manifest.Timestamp, LastCommit: tail.Timestamp, TornTail: tail.Torn}
	for _, db := range e.databases {
		for _, relation := range db.history.Latest().Tables() {
			report.Tables, report.Rows = report.Tables+1, report.Rows+relation.Stored().Table.LiveRows()
			if err := verify(relation); err != nil {
				return report, fmt.Errorf("table %q of database %q: %w", relation.Name, db.name, err)
			}
		}
	}
	return report, nil
}

func verify(r *catalog.Relation) (err error) {
	r.Stored().Table.Inspect(func(store *column.Store) {
		for _, c := range store.Columns {
			err = errors.Join(err, c.Verify())
		}
		for i, c := range r.Columns {
			// A dropped column may outlive its enum.
			if err == nil && (!c.Hidden || c.Type.Enum == nil) {
				err = store.Columns[i].VerifyValues(c.Type)
			}
		}
	})
	return err
}
