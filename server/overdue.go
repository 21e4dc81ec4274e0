package server

import (
	"ankerdb/engine"
	"ankerdb/metrics"
	"ankerdb/types"
)

// executeTimed runs a statement so that the engine can end it even while it waits for the client.
func (c *connection) executeTimed(st *engine.Statement, params []types.Value) (engine.Tag, error) {
	if limit := c.session.Settings().StatementTimeout; limit > 0 {
		c.due.Store(int64(metrics.Now()) + int64(limit))
		defer c.due.Store(0)
	}
	return c.session.Execute(st, params)
}

// Overdue implements engine.Stalling.
func (c *connection) Overdue() bool {
	due := c.due.Load()
	return due != 0 && int64(metrics.Now()) >= due
}
