package column

// MorselRows is the most rows in a morsel, the unit of parallel work. It divides SegmentRows.
const MorselRows = SegmentRows / 4

// Morsel is a run of a table's rows as one transaction sees them.
type Morsel struct {
	Rows int
	// Columns holds the requested columns in the requested order, each cut to Rows cells.
	Columns []Segment
	// Visible has one byte a row, which is 0 if the reader does not see the row. It is nil if all are seen.
	Visible []byte
	// Rejects is set by the reader, and may be nil. It reports that no row is wanted if the words of one of Columns all
	// lie from low to high. A source for which reading is dear may then give no rows.
	Rejects func(index int, low, high int64) bool

	// buffers back the cells of sources that copy.
	buffers [][]byte
}

// Source is the one way by which scans reach a table's data.
type Source interface {
	Morsels() int
	// Read fills into with a morsel, reusing its memory. The cells are valid until into is read into again
	// or the statement ends. Goroutines may read at once, each into its own Morsel.
	Read(morsel int, into *Morsel)
}
