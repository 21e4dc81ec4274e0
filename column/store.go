package column

import (
	"sync/atomic"

	"ankerdb/cache"
	"ankerdb/cores"
	"ankerdb/types"
	"ankerdb/vmem"
)

// parallelRows is the batch size from which columns are appended side by side.
const parallelRows = 4096

// Store is a table's columns, all of one length.
type Store struct {
	// Columns ends with the visibility column, which is 1 for a row that exists and 0 for an empty slot.
	Columns []*Column
}

// NewStore returns an empty store with columns of the given types. The cache may be nil.
func NewStore(columnTypes []types.Type, backend vmem.Backend, frames *cache.Cache) *Store {
	s := &Store{}
	for _, t := range columnTypes {
		s.Columns = append(s.Columns, New(t, backend))
	}
	s.Columns = append(s.Columns, New(types.Of(types.Bool), backend))
	for _, c := range s.Columns {
		c.cache = frames
	}
	return s
}

// Visibility returns the ordinal of the visibility column, which is also the number of the others.
func (s *Store) Visibility() int { return len(s.Columns) - 1 }

// Rows returns the number of slots, empty ones included.
func (s *Store) Rows() int { return s.Columns[s.Visibility()].rows }

// Exists reports whether a slot holds a row.
func (s *Store) Exists(row int) bool { return s.Columns[s.Visibility()].Image(row).Word != 0 }

// Reserve makes room for more rows, so that appending them cannot fail.
func (s *Store) Reserve(more int) error {
	for _, c := range s.Columns {
		if err := c.Reserve(more); err != nil {
			return err
		}
	}
	return nil
}

// Append adds a row, after Reserve.
func (s *Store) Append(row []types.Value) {
	for i, v := range row {
		s.Columns[i].Append(v)
	}
	s.Columns[s.Visibility()].Append(types.NewBool(true))
}

// AppendBatches adds rows from one batch for each column, after Reserve.
func (s *Store) AppendBatches(batches []Batch, rows int) {
	s.eachColumn(rows, func(ordinal int, c *Column) {
		if ordinal < len(batches) {
			c.AppendBatch(&batches[ordinal])
			return
		}
		for done := 0; done < rows; done += len(allVisible) {
			c.AppendBatch(&Batch{Words: allVisible[:min(len(allVisible), rows-done)]})
		}
	})
}

var allVisible = func() (words [2048]int64) {
	for i := range words {
		words[i] = 1
	}
	return words
}()

// AppendFrom adds some rows of a store with the same types, after Reserve.
func (s *Store) AppendFrom(source *Store, rows []uint32) {
	s.eachColumn(len(rows), func(ordinal int, c *Column) {
		from := source.Columns[ordinal]
		for _, row := range rows {
			c.Append(from.Value(int(row)))
		}
	})
}

func (s *Store) eachColumn(rows int, work func(ordinal int, c *Column)) {
	if rows < parallelRows {
		for ordinal, c := range s.Columns {
			work(ordinal, c)
		}
		return
	}
	var next atomic.Int64
	var group cores.Group
	for range min(cores.Count(), len(s.Columns)) {
		group.Go(func() {
			for ordinal := int(next.Add(1) - 1); ordinal < len(s.Columns); ordinal = int(next.Add(1) - 1) {
				work(ordinal, s.Columns[ordinal])
			}
		})
	}
	group.Wait()
}

// Clear removes all rows and releases all mappings.
func (s *Store) Clear() {
	for _, c := range s.Columns {
		c.Clear()
	}
}
