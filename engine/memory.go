package engine

import (
	"runtime/debug"

	"ankerdb/catalog"
	"ankerdb/column"
	"ankerdb/sql/ast"
	"ankerdb/vmem"
)

// briefPolls is how often a statement may poll while memory is short before it counts as one that may be the cause.
const briefPolls = 4

// limitRecovery keeps garbage within the memory limit until govern takes over.
func limitRecovery(config Config) {
	if config.MemoryLimit > 0 {
		vmem.SetLimit(config.MemoryLimit)
		debug.SetMemoryLimit(min(debug.SetMemoryLimit(-1), config.MemoryLimit))
	}
}

// govern starts to enforce the memory limit. Recovery comes before it, so that data of any size can be opened and dropped.
func (e *Engine) govern() {
	if e.config.MemoryLimit == 0 {
		return
	}
	e.governor = vmem.Govern(e.backend, e.shed)
	if !vmem.Fits(vmem.NewRows, 0) {
		e.config.Log.Warn().Int64("resident_bytes", vmem.Resident(e.backend)).Str("memory_limit", vmem.FormatSize(vmem.Limit())).
			Msg("the data fills the memory limit; no rows can be added until some are removed or --memory-limit is raised")
	}
}

func (e *Engine) stopGoverning() {
	if e.governor != nil {
		e.governor.Stop()
		vmem.SetLimit(0)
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
