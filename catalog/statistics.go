package catalog

import (
	"math/rand/v2"
	"slices"
	"strings"
	"sync"

	"ankerdb/column"
	"ankerdb/mvcc"
	"ankerdb/types"
)

const (
	// countedRows is the sample behind Distinct. It takes this many to see repeats among millions of values.
	countedRows = 16 * SampleRows
	// staleShare is the part of a table that must change before it is sampled again.
	staleShare = 0.2
)

// statisticsCache samples a table's columns as the planner asks for them.
type statisticsCache struct {
	mu sync.Mutex
	// rows are the sampled slots, in random order.
	rows           []uint32
	columns        map[int]*Statistics
	changes, count int64 // of the table when the rows were chosen
}

// Analyze makes the next plan sample the table again.
func (s *Stored) Analyze() {
	s.statistics.mu.Lock()
	defer s.statistics.mu.Unlock()
	s.statistics.columns = nil
}

// Statistics implements Data.
func (s *Stored) Statistics(ordinal int) *Statistics {
	c := &s.statistics
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.columns == nil || float64(s.Table.Changes()-c.changes) > staleShare*float64(c.count) {
		c.changes, c.count, c.columns = s.Table.Changes(), s.Table.LiveRows(), map[int]*Statistics{}
		c.rows = chooseRows(s.Table)
	}
	if c.columns[ordinal] == nil {
		c.columns[ordinal] = c.sample(s.Table, ordinal)
		if slices.ContainsFunc(s.Indexes, func(x *mvcc.Index) bool { return slices.Equal(x.Columns, []int{ordinal}) }) {
			c.columns[ordinal].Distinct = float64(c.count)
		}
	}
	return c.columns[ordinal]
}

// chooseRows draws without replacement. The seed is fixed, so equal tables get equal plans.
func chooseRows(t *mvcc.Table) []uint32 {
	var slots int
	t.Inspect(func(store *column.Store) { slots = store.Rows() })
	random := rand.New(rand.NewPCG(1, uint64(slots)))
	rows := make([]uint32, min(slots, countedRows))
	swapped := make(map[int]int, len(rows)) // a shuffle of all slots, stored sparsely
	at := func(i int) int {
		if slot, ok := swapped[i]; ok {
			return slot
		}
		return i
	}
	for i := range rows {
		j := i + random.IntN(slots-i)
		rows[i], swapped[j] = uint32(at(j)), at(i)
	}
	var existing []uint32
	inspectRows(t, rows, func(store *column.Store, row int) {
		if store.Exists(row) {
			existing = append(existing, uint32(row))
		}
	})
	return existing
}

// inspectRows visits rows a few at a time, so that commits do not wait long.
func inspectRows(t *mvcc.Table, rows []uint32, visit func(store *column.Store, row int)) {
	for chunk := range slices.Chunk(rows, 256) {
		t.Inspect(func(store *column.Store) {
			for _, row := range chunk {
				if int(row) < store.Rows() {
					visit(store, int(row))
				}
			}
		})
	}
}

func (c *statisticsCache) sample(t *mvcc.Table, ordinal int) *Statistics {
	s := &Statistics{Min: 1, Max: 0}
	t.Inspect(func(store *column.Store) {
		if source := store.Columns[ordinal]; source.Type.IsOrderedWord() {
			s.Min, s.Max = source.Bounds()
		}
	})
	hashes := make([]uint64, 0, len(c.rows))
	inspectRows(t, c.rows, func(store *column.Store, row int) {
		source := store.Columns[ordinal]
		v := source.Value(row)
		if !v.Null {
			hashes = append(hashes, types.Hash(source.Type.ID, v, 0))
		}
		if len(s.Sample) < SampleRows {
			v.Bytes = strings.Clone(v.Bytes) // or it would keep a whole outdated heap alive
			s.Sample = append(s.Sample, v)
		}
	})
	s.Distinct = estimateDistinct(hashes, float64(len(c.rows))/float64(max(c.count, 1)))
	if s.Min <= s.Max {
		s.Distinct = min(s.Distinct, float64(s.Max)-float64(s.Min)+1)
	}
	return s
}

// estimateDistinct scales a sample's distinct count by Haas and Stokes's first-order jackknife.
func estimateDistinct(hashes []uint64, sampledShare float64) float64 {
	if len(hashes) == 0 {
		return 0
	}
	slices.Sort(hashes)
	var distinct, once float64
	for i, hash := range hashes {
		if i == 0 || hashes[i-1] != hash {
			if distinct++; i+1 == len(hashes) || hashes[i+1] != hash {
				once++
			}
		}
	}
	return distinct / (1 - (1-min(sampledShare, 1))*once/float64(len(hashes)))
}
