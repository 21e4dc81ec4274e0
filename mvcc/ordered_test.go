package mvcc

import (
	"cmp"
	"maps"
	"math/rand/v2"
	"slices"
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
