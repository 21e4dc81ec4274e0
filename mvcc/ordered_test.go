package mvcc

import (
	"cmp"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"ankerdb/types"
)

// requireWalk compares a range of the text column with the model.
func (k keyed) requireWalk(t *testing.T, random *rand.Rand, txn *Txn, state map[int64]types.Value) (served bool) {
	t.Helper()
	bound := func() types.Value {
		return []types.Value{types.Null, types.NewString("2"), types.NewString("4"), types.NewString(strings.Repeat("v", 100) + "3")}[random.IntN(4)]
	}
	walk := Walk{Order: &Order{Columns: []OrderColumn{{Ordinal: 1, Descending: random.IntN(2) == 0}}}, Low: bound(), High: bound(), Backward: random.IntN(2) == 0, Ordinals: []int{0, 1}}
	want := maps.Clone(state)
	maps.DeleteFunc(want, func(_ int64, v types.Value) bool {
		return !walk.Low.Null && (v.Null || v.Bytes < walk.Low.Bytes) || !walk.High.Null && (v.Null || v.Bytes > walk.High.Bytes)
	})
	got, visits := map[int64]types.Value{}, 0
	var order []string
	walk.Visit = func(_ RowID, values []types.Value, inOrder bool) bool {
		if got[values[0].Word], visits = values[1], visits+1; inOrder && !values[1].Null {
			order = append(order, values[1].Bytes)
		}
		return true
	}
	served, err := txn.Walk(k.table, &walk)
	if check(t, err); walk.Backward != walk.Order.Columns[0].Descending {
		slices.Reverse(order)
	}
	if served && (visits != len(want) || !maps.Equal(got, want) || !slices.IsSortedFunc(order, cmp.Compare)) {
		t.Fatalf("a walk at %d visits %d rows, want %d in order", txn.at, visits, len(want))
	}
	return served
}

func TestWalksAndSavepointsFollowAModel(t *testing.T) {
	const keys = 200
	k, random := newKeyed(t, false), rand.New(rand.NewPCG(8, 8))
	state, readers, served := map[int64]types.Value{}, map[*Txn]map[int64]types.Value{}, 0
	for range 200 {
		txn, next := k.begin(), maps.Clone(state)
		var marks []Savepoint
		var states []map[int64]types.Value
		for range random.IntN(80) {
			switch choice := random.IntN(20); {
			case choice == 0:
				marks, states = append(marks, txn.Savepoint()), append(states, maps.Clone(next))
			case choice == 1 && len(marks) > 0:
				keep := 1 + random.IntN(len(marks))
				marks, states = marks[:keep], states[:keep]
				txn.RollbackTo(marks[keep-1])
				next = maps.Clone(states[keep-1])
			default:
				k.mutate(t, random, txn, keys, next)
			}
		}
		k.requireState(t, txn, keys, next)
		k.requireWalk(t, random, txn, next)
		check(t, txn.Commit())
		state = next
		readers[k.begin()] = state
		k.manager.Reclaim()
		for reader, want := range readers {
			if k.requireWalk(t, random, reader, want) {
				served++
			}
			if k.manager.Now()-reader.at > 3 {
				reader.Abort()
				delete(readers, reader)
			}
		}
	}
	if served < 800 {
		t.Errorf("the index served only %d walks", served)
	}
}

// newLarge returns a table whose ordered indexes are built in the background, and its rows.
func newLarge(t *testing.T) (keyed, map[int64]types.Value) {
	k, state := newKeyed(t, false), map[int64]types.Value{}
	txn := k.begin()
	for key := range int64(backgroundRows) {
		state[key] = types.NewString(strconv.Itoa(int(key % 977)))
		check(t, k.insert(txn, key, state[key]))
	}
	check(t, txn.Commit())
	return k, state
}

func TestLargeIndexIsBuiltBesideCommits(t *testing.T) {
	k, state := newLarge(t)
	walk := func() bool {
		reader := k.begin()
		defer reader.Abort()
		return k.requireWalk(t, rand.New(rand.NewPCG(1, 1)), reader, state)
	}
	if walk() {
		t.Error("the first reader waited for the index")
	}
	random := rand.New(rand.NewPCG(2, 2))
	for range 200 {
		txn := k.begin()
		k.mutate(t, random, txn, backgroundRows, state)
		check(t, txn.Commit())
		k.manager.Reclaim()
	}
	if k.manager.builders.Wait(); !walk() {
		t.Error("the index does not serve once it is built")
	}
	if horizon, now := k.manager.Horizon(), k.manager.Now(); horizon != now {
		t.Errorf("the horizon is %d at %d", horizon, now)
	}
}

func TestWhoCannotScanGetsALargeIndexAtOnce(t *testing.T) {
	k, _ := newLarge(t)
	order, txn := &Order{Columns: []OrderColumn{{Ordinal: 1}}}, k.begin()
	for _, canScan := range []bool{true, false} {
		x, err := txn.orderedIndex(k.table, order, canScan)
		if check(t, err); canScan != (x == nil) || x != nil && !x.ready.Load() {
			t.Errorf("a reader that can scan (%v) got %v", canScan, x)
		}
	}
}

func TestAStatementBuildsWhatTheBackgroundCouldNot(t *testing.T) {
	k, _ := newLarge(t)
	order, txn := &Order{Columns: []OrderColumn{{Ordinal: 1}}}, k.begin()
	k.manager.closing.Store(true)
	for _, wantsIndex := range []bool{false, true} {
		x, err := txn.orderedIndex(k.table, order, true)
		if check(t, err); wantsIndex != (x != nil) {
			t.Errorf("got %v, want an index: %v", x, wantsIndex)
		}
		k.manager.builders.Wait()
	}
}
