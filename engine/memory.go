package engine

import (
	"ankerdb/cache"
	"ankerdb/catalog"
	"ankerdb/column"
	"ankerdb/sql/ast"
	"ankerdb/vmem"
	"ankerdb/wal"
)

// briefPolls is how often a statement may poll while memory is short before it counts as one that may be the cause.
const briefPolls = 4

// govern starts to keep garbage and evictable data within the memory limit. dir is nil if all is in memory.
func (e *Engine) govern(dir *wal.Dir) {
	if e.config.MemoryLimit == 0 {
		return
	}
	vmem.SetLimit(e.config.MemoryLimit)
	if dir == nil {
		e.governor = vmem.Govern(e.backend, nil)
		return
	}
	e.cache = cache.New(func() (cache.File, error) { return dir.CreateTemporary() }, vmem.Room, &e.metrics.Cache)
	e.versions.UseCache(e.cache)
	e.governor = vmem.Govern(e.backend, e.cache.Evict)
}

// enforceLimit starts to refuse work. Recovery comes before it, so that data of any size can be opened and dropped.
func (e *Engine) enforceLimit() {
	if e.governor == nil {
		return
	}
	e.governor.Enforce(func() { e.inBackground(e.shed) })
	if !vmem.Fits(vmem.NewRows, 0) {
		e.config.Log.Warn().Int64("resident_bytes", vmem.Resident(e.backend)).Str("memory_limit", vmem.FormatSize(vmem.Limit())).
			Msg("the data fills the memory limit; no rows can be added until some are removed or --memory-limit is raised")
	}
}

func (e *Engine) stopGoverning() {
	if e.governor != nil {
		e.governor.Stop()
		e.governor = nil
		vmem.SetLimit(0)
	}
}

// inBackground runs work that has no statement to fail.
func (e *Engine) inBackground(work func()) {
	err := func() (err error) {
		defer cache.CatchUnreadable(&err)
		work()
		return nil
	}()
	if err != nil {
		e.config.Log.Error().Err(err).Msg("background work could not read evicted data")
	}
}

// shed frees what is only kept in case it is wanted again.
func (e *Engine) shed() {
	e.snapshots.DropIdleViews()
	e.versions.Reclaim()
	e.versions.Vacate()
}

// removesData reports whether a statement gets the room above the limit.
func removesData(tree ast.Statement) bool {
	switch tree.(type) {
	case *ast.Delete, *ast.Truncate, *ast.Drop, *ast.DropDatabase, *ast.DropSubscription, *ast.Vacuum:
		return true
	}
	return false
}

// admit refuses, while memory is short, a statement that would leave something behind.
func admit(tree ast.Statement) error {
	if !vmem.Exceeded() || removesData(tree) {
		return nil
	}
	switch tree := tree.(type) {
	case *ast.Select, *ast.Set:
		return vmem.AdmitFor(vmem.Removal, 0) // they leave little, but it adds up
	case *ast.Fetch, *ast.Show, *ast.Begin, *ast.Commit, *ast.Rollback, *ast.CloseCursor, *ast.Deallocate, *ast.Discard:
		return nil
	case *ast.Savepoint:
		if tree.Release || tree.Rollback {
			return nil
		}
	}
	return vmem.AdmitFor(vmem.Work, 0)
}

// hasRoomToCompact reports whether a second copy of a table's live rows fits, with its keys and room to grow.
func hasRoomToCompact(table *catalog.Relation) bool {
	const keyBytes = 32
	old, rowBytes := table.Stored().Table, keyBytes*len(table.Keys)
	old.Inspect(func(store *column.Store) {
		for _, c := range store.Columns {
			usage := c.Usage()
			rowBytes += usage.MaxWidth + usage.HeapBytes/max(usage.Rows, 1)
		}
	})
	bytes := int(old.LiveRows()) * rowBytes * 3 / 2
	if vmem.Fits(vmem.Removal, bytes) {
		return true
	}
	vmem.Relieve()
	return vmem.Fits(vmem.Removal, bytes)
}

// overLimit stops a statement that keeps running while the process is past the memory limit.
func (i *interrupter) overLimit() error {
	if i.pollsOverLimit.Add(1) <= briefPolls {
		return nil
	}
	if i.removing {
		return vmem.AdmitFor(vmem.Removal, 0)
	}
	return vmem.AdmitFor(vmem.Work, 0)
}
