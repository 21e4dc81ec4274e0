package column

// Usage describes how a column is stored.
type Usage struct {
	Rows, Segments int
	// MinWidth and MaxWidth are the extremes of the segments' cell widths, or 0 if there is no segment.
	MinWidth, MaxWidth                    int
	DictionarySize                        int
	DictionaryBytes, HeapBytes, CellBytes int
}

// Bytes returns the memory that the values take when none is evicted.
func (u Usage) Bytes() int { return u.DictionaryBytes + u.HeapBytes + u.CellBytes }

// Usage measures the column.
func (c *Column) Usage() Usage {
	u := Usage{Rows: c.rows, Segments: len(c.segments)}
	for i := range c.segments {
		s := &c.segments[i]
		if i == 0 || s.Width < u.MinWidth {
			u.MinWidth = s.Width
		}
		u.MaxWidth = max(u.MaxWidth, s.Width)
		u.HeapBytes += c.heapBytes(i)
		u.CellBytes += len(s.Cells)
	}
	if c.dictionary != nil {
		u.DictionarySize = len(c.dictionary.strings)
		for _, s := range c.dictionary.strings {
			u.DictionaryBytes += len(s)
		}
	}
	return u
}

// Sharing counts the segments that use the column's pages, and those that have their own.
// It must not run beside Sync, Restore or the column's writes.
func (m *Mirror) Sharing() (shared, copied int) {
	for i := range m.states {
		if m.states[i].shared {
			shared++
		}
	}
	return shared, len(m.states) - shared
}
