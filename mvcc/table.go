package mvcc

import (
	"slices"
	"sort"
	"sync"
	"sync/atomic"

	"ankerdb/cache"
	"ankerdb/column"
	"ankerdb/index"
	"ankerdb/types"
	"ankerdb/wal"
)

// maxRows keeps row numbers within 32 bits.
const maxRows = 1<<32 - 2

// Table is a table's newest committed state and the versions that lead back from it.
type Table struct {
	// unlatchedReaders is shared by those who read the store without the latch while commits are kept away.
	unlatchedReaders sync.RWMutex
	// vacated tells that the free slots hold no strings. The latch guards it.
	vacated bool

	manager *Manager
	id      uint64
	types   []types.Type
	// liveRows counts the rows that exist at the newest commit.
	liveRows atomic.Int64
	// changes counts the rows ever written.
	changes atomic.Int64
	// retired is the timestamp of the commit that dropped or replaced the table, or 0.
	retired atomic.Uint64
	// orderFailed tells that the last ordered index could not be built in the background.
	orderFailed atomic.Bool
	// stages recycles the stores in which transactions keep their inserts.
	stages sync.Pool

	// latch guards all below. Readers hold it for one lookup or one segment, never for a scan.
	latch   sync.RWMutex
	store   *column.Store
	indexes []*Index
	// dropped holds the indexes that only older readers use.
	dropped []droppedIndex
	log     versionLog
	ordered []*orderedIndex
	blocks  []block
	// headBytes is the memory behind blocks, and reportedBytes the table's share of the metric.
	headBytes, reportedBytes int
	// growth stands in for a version of each appended row, oldest first.
	growth []growth
	// free lists slots that no reader can see.
	free []uint32
	// changed gives each column's newest commit.
	changed                            []Timestamp
	lastCommit, lastInsert, lastDelete Timestamp
	// lastKeyDrop ends what lookups know: past it, their key may not be unique or indexed.
	lastKeyDrop Timestamp
	// saved is the table on disk as of savedAt, and touched gives each column's segments' newest commits.
	saved   *wal.TableImage
	savedAt Timestamp
	touched [][]Timestamp
	// idlePasses counts reclaiming passes that found no version.
	idlePasses int
}

// growth says that a commit appended rows to a table that had this many before.
type growth struct {
	at         Timestamp
	rowsBefore int
}

// UseCache lets the tables that are made from now on be evicted.
func (m *Manager) UseCache(c *cache.Cache) { m.cache, m.treePool = c, index.NewPool(c) }

func (m *Manager) newStore(columnTypes []types.Type) *column.Store {
	return column.NewStore(columnTypes, m.options.Backend, m.cache)
}

func (m *Manager) newTable(id uint64, columnTypes []types.Type) *Table {
	t := &Table{
		manager: m, id: id, types: columnTypes, touched: make([][]Timestamp, len(columnTypes)+1),
		store: m.newStore(columnTypes), changed: make([]Timestamp, len(columnTypes)+1),
	}
	m.tablesMu.Lock()
	defer m.tablesMu.Unlock()
	m.tables[t] = struct{}{}
	return t
}

// Visibility returns the ordinal of the column that tells which rows exist.
func (t *Table) Visibility() int { return len(t.types) }

// LiveRows returns the number of rows at the newest commit.
func (t *Table) LiveRows() int64 { return t.liveRows.Load() }

// Changes returns the number of rows ever inserted, updated or deleted.
func (t *Table) Changes() int64 { return t.changes.Load() }

// IsRetired reports whether a commit has dropped or replaced the table.
func (t *Table) IsRetired() bool { return t.retired.Load() != 0 }

// IsGone reports whether no reader, now or in future, can see the table.
func (t *Table) IsGone() bool {
	return t.IsRetired() && Timestamp(t.retired.Load()) <= t.manager.Horizon()
}

// Inspect calls read with the newest state, which no commit changes meanwhile. Commits wait, so read must be brief.
func (t *Table) Inspect(read func(store *column.Store)) {
	t.latch.RLock()
	defer t.latch.RUnlock()
	read(t.store)
}

// latched runs a read of the columns, which may panic if they are evicted.
func (t *Table) latched(read func()) {
	t.latch.RLock()
	defer t.latch.RUnlock()
	read()
}

// RowsAt returns the number of slots at a pinned timestamp.
func (t *Table) RowsAt(at Timestamp) int {
	t.latch.RLock()
	defer t.latch.RUnlock()
	return t.rowsAt(at)
}

func (t *Table) rowsAt(at Timestamp) int {
	if len(t.growth) == 0 || t.growth[len(t.growth)-1].at <= at {
		return t.store.Rows()
	}
	return t.growth[sort.Search(len(t.growth), func(i int) bool { return t.growth[i].at > at })].rowsBefore
}

// moment is a pinned timestamp in terms of one table. It is valid while the latch is held.
type moment struct {
	boundary versionID
	rows     int
}

func (t *Table) moment(at Timestamp) moment { return moment{t.log.boundary(at), t.rowsAt(at)} }

func (t *Table) newest() moment { return moment{t.log.last + 1, t.store.Rows()} }

func (t *Table) head(row int) versionID {
	if b := row / blockRows; b < len(t.blocks) && t.blocks[b].heads != nil {
		return t.blocks[b].heads[row%blockRows]
	}
	return 0
}

// headSince is head, but spares the cache miss when the row's block has nothing from the boundary on.
func (t *Table) headSince(row int, boundary versionID) versionID {
	if b := row / blockRows; b >= len(t.blocks) || t.blocks[b].newest < boundary {
		return 0
	}
	return t.head(row)
}

// undo returns a cell's image before the boundary, if a version from there on replaced it.
func (t *Table) undo(row, ordinal int, boundary versionID) (image column.Image, found bool) {
	for id := t.headSince(row, boundary); id >= boundary; {
		a, v := t.log.get(id)
		if int(v.column) == ordinal {
			image, found = a.image(v), true
		}
		id = v.older
	}
	return image, found
}

func (t *Table) valueAt(row, ordinal int, m moment) types.Value {
	c := t.store.Columns[ordinal]
	if image, found := t.undo(row, ordinal, m.boundary); found {
		return c.Resolve(image)
	}
	return c.Value(row)
}

func (t *Table) existsAt(row int, m moment) bool {
	return row < m.rows && t.valueAt(row, t.Visibility(), m).Word != 0
}

// changedSince reports whether a commit after the moment created or deleted the row, or wrote one of the columns.
func (t *Table) changedSince(row int, ordinals []int, m moment) bool {
	if row >= m.rows {
		return true
	}
	for id := t.headSince(row, m.boundary); id >= m.boundary; {
		_, v := t.log.get(id)
		if int(v.column) == t.Visibility() || slices.Contains(ordinals, int(v.column)) {
			return true
		}
		id = v.older
	}
	return false
}

// eachVersioned visits the rows from first, which starts a block, up to end that have a version from the boundary on.
func (t *Table) eachVersioned(first, end int, boundary versionID, visit func(row int)) {
	for start := first; start < end && start/blockRows < len(t.blocks); start += blockRows {
		b := &t.blocks[start/blockRows]
		if b.newest < boundary {
			continue
		}
		for offset := int(b.first); offset <= int(b.last) && start+offset < end; offset++ {
			if b.heads[offset] >= boundary {
				visit(start + offset)
			}
		}
	}
}
