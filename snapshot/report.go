package snapshot

import (
	"ankerdb/column"
	"ankerdb/mvcc"
)

// ViewReport describes one view of a column.
type ViewReport struct {
	Ordinal   int
	Timestamp mvcc.Timestamp
	Readers   int
	Rewired   bool
	// Shared segments use the column's own pages. Copied ones cost memory.
	Shared, Copied int
}

// Report describes the views of a table's columns.
func (m *Manager) Report(t *mvcc.Table) []ViewReport {
	m.mu.Lock()
	tv := m.tables[t]
	m.mu.Unlock()
	if tv == nil {
		return nil
	}
	tv.mu.Lock()
	defer tv.mu.Unlock()
	reports := make([]ViewReport, len(tv.views))
	t.Inspect(func(*column.Store) {
		for i, v := range tv.views {
			shared, copied := v.mirror.Sharing()
			reports[i] = ViewReport{Ordinal: v.ordinal, Timestamp: v.at, Readers: v.readers, Rewired: v.mirror.IsRewired(), Shared: shared, Copied: copied}
		}
	})
	return reports
}
