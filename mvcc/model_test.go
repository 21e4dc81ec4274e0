package mvcc

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus/testutil"

	"ankerdb/column"
	"ankerdb/metrics"
	"ankerdb/types"
	"ankerdb/vmem"
)

type patient struct{}

func (patient) Interrupted() error               { return nil }
func (patient) WaitLimits() (_, _ time.Duration) { return 0, 0 }

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// keyed is a table of a bigint key and a text value.
type keyed struct {
	manager *Manager
	table   *Table
	key     *Index
}

func newKeyed(t *testing.T, homogeneous bool) keyed {
	k := keyed{manager: NewManager(Options{Backend: vmem.Anonymous{}, Metrics: metrics.New(), Homogeneous: homogeneous})}
	t.Cleanup(k.manager.Close)
	txn := k.begin()
	k.table = txn.CreateTable([]types.Type{types.Of(types.Int8), types.Of(types.Text)})
	var err error
	k.key, err = txn.AddKey(k.table, nil, []int{0}, 0)
	check(t, err)
	check(t, txn.Commit())
	return k
}

func (k keyed) begin() *Txn {
	txn := k.manager.NewTxn(patient{})
	txn.StartStatement()
	return txn
}

func (k keyed) get(txn *Txn, key int64) (RowID, types.Value, bool) {
	var value [1]types.Value
	id, found := txn.Lookup(k.table, k.key, []types.Value{types.NewWord(key)}, []int{1}, value[:])
	return id, value[0], found
}

func (k keyed) insert(txn *Txn, key int64, value types.Value) error {
	return txn.Insert(k.table, []*Index{k.key}, []types.Value{types.NewWord(key), value})
}

func (k keyed) requireState(t *testing.T, txn *Txn, keys int64, want map[int64]types.Value) {
	t.Helper()
	got, source := map[int64]types.Value{}, txn.Scan(k.table, []int{0, 1})
	var m column.Morsel
	rows := 0
	for i := range source.Morsels() {
		source.Read(i, &m)
		for row := range m.Rows {
			if key, _ := m.Columns[0].Word(row); m.Visible == nil || m.Visible[row] != 0 {
				got[key], rows = m.Columns[1].Value(types.Of(types.Text), row), rows+1
			}
		}
	}
	if rows != len(want) || !maps.Equal(got, want) {
		t.Fatalf("a scan at %d finds %d rows that differ from the model's %d", txn.at, rows, len(want))
	}
	for key := range keys {
		if _, value, found := k.get(txn, key); found != hasKey(want, key) || value != want[key] {
			t.Fatalf("a lookup of %d at %d finds %v, %v; want %v", key, txn.at, value, found, want[key])
		}
	}
}

func hasKey(state map[int64]types.Value, key int64) bool {
	_, ok := state[key]
	return ok
}

// mutate does one random write to both the table and the model.
func (k keyed) mutate(t *testing.T, random *rand.Rand, txn *Txn, keys int64, state map[int64]types.Value) {
	key, value := random.Int64N(keys), types.NewString(strings.Repeat("v", random.IntN(2)*100)+fmt.Sprint(random.IntN(50)))
	if random.IntN(10) == 0 {
		value = types.Null
	}
	id, _, found := k.get(txn, key)
	switch {
	case !found:
		check(t, k.insert(txn, key, value))
		state[key] = value
	case random.IntN(3) == 0:
		txn.Delete(k.table, id, false)
		delete(state, key)
	default:
		txn.Update(k.table, id, []int{1}, []types.Value{value})
		state[key] = value
	}
}

func TestEveryReaderSeesItsOwnTimestamp(t *testing.T) {
	for seed, keys := range []int64{5, 300, 3000, 300} {
		k, random := newKeyed(t, seed == 3), rand.New(rand.NewPCG(uint64(seed), 0))
		state, readers := map[int64]types.Value{}, map[*Txn]map[int64]types.Value{}
		for range 150 {
			txn, next := k.begin(), maps.Clone(state)
			for range random.IntN(int(keys)/4 + 5) {
				k.mutate(t, random, txn, keys, next)
			}
			if k.requireState(t, txn, keys, next); random.IntN(5) == 0 {
				txn.Abort()
			} else {
				check(t, txn.Commit())
				state = next
			}
			if random.IntN(4) == 0 {
				readers[k.begin()] = state
			}
			k.manager.Reclaim()
			for reader, want := range readers {
				if k.requireState(t, reader, keys, want); k.manager.Now()-reader.at > 8 {
					reader.Abort()
					delete(readers, reader)
				}
			}
		}
	}
}

func TestMemoryIsFlatUnderChurn(t *testing.T) {
	for _, homogeneous := range []bool{false, true} {
		k, random, state := newKeyed(t, homogeneous), rand.New(rand.NewPCG(5, 6)), map[int64]types.Value{}
		for range 2000 {
			txn := k.begin()
			for range 20 {
				k.mutate(t, random, txn, 100, state)
			}
			check(t, txn.Commit())
			k.manager.Reclaim()
		}
		if slots := k.table.store.Rows(); slots > 120 {
			t.Errorf("at most 100 rows take %d slots", slots)
		}
		if bytes := testutil.ToFloat64(k.manager.options.Metrics.VersionBytes); bytes != 8*blockRows {
			t.Errorf("%g bytes of versions are left, want one block of heads", bytes)
		}
	}
}

// Bulk inserts take no key locks, so the later commit has to find the duplicate.
func TestBulkLoadsCannotBothCommitAKey(t *testing.T) {
	k := newKeyed(t, false)
	first, second := k.begin(), k.begin()
	for i, txn := range []*Txn{first, second} {
		for key := range int64(2 * lockedKeys) {
			check(t, k.insert(txn, int64(i+1)<<32+key, types.Null))
		}
		check(t, k.insert(txn, 1, types.Null))
	}
	check(t, first.Commit())
	if _, ok := errors.AsType[*DuplicateKey](second.Commit()); !ok {
		t.Error("the second commit did not report a duplicate key")
	}
	if rows := k.table.LiveRows(); rows != 2*lockedKeys+1 {
		t.Errorf("the table has %d rows, want only the first load's", rows)
	}
}
