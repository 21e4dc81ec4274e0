package catalog

import (
	"sync/atomic"

	"ankerdb/mvcc"
)

// History is a database's catalog at each timestamp that someone may read at, newest first.
// Only a committing transaction publishes, so there is one writer; readers take no lock.
type History struct {
	newest atomic.Pointer[epoch]
}

type epoch struct {
	since   mvcc.Timestamp
	catalog *Catalog
	older   atomic.Pointer[epoch]
}

// NewHistory returns the history of an empty database.
func NewHistory() *History {
	h := &History{}
	h.newest.Store(&epoch{catalog: Empty()})
	return h
}

// Latest returns the newest catalog.
func (h *History) Latest() *Catalog { return h.newest.Load().catalog }

// LastChange returns the commit that made the newest catalog.
func (h *History) LastChange() mvcc.Timestamp { return h.newest.Load().since }

// At returns the catalog at a timestamp. If that is not pinned, the result may be a newer one.
func (h *History) At(at mvcc.Timestamp) *Catalog { return h.epochAt(at).catalog }

func (h *History) epochAt(at mvcc.Timestamp) *epoch {
	e := h.newest.Load()
	for older := e.older.Load(); e.since > at && older != nil; older = e.older.Load() {
		e = older
	}
	return e
}

// Publish adds the catalog of a commit.
func (h *History) Publish(at mvcc.Timestamp, c *Catalog) {
	e := &epoch{since: at, catalog: c}
	e.older.Store(h.newest.Load())
	h.newest.Store(e)
}

// Forget drops the catalogs from before the horizon.
func (h *History) Forget(horizon mvcc.Timestamp) { h.epochAt(horizon).older.Store(nil) }
