package engine

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"ankerdb/mvcc"
	"ankerdb/sqlstate"
)

// The filler makes the columns large enough to be mapped, so that scans run on rewired views.
const historySetup = `CREATE TABLE h (id int PRIMARY KEY, v int NOT NULL, note text);
	INSERT INTO h SELECT i, i % 10, NULL FROM generate_series(0, 24, 2) i;
	INSERT INTO h SELECT i, -1, 'filler' FROM generate_series(1000, 5500) i`

func randomStatement(r *rand.Rand) string {
	id, other, v := r.IntN(24), r.IntN(24), r.IntN(10)
	choices := []string{
		fmt.Sprintf("SELECT v, note FROM h WHERE id = %d", id),
		fmt.Sprintf("SELECT count(*), sum(id) FROM h WHERE v = %d", v),
		fmt.Sprintf("SELECT id, v, note FROM h WHERE id BETWEEN %d AND %d ORDER BY id", id, id+3),
		fmt.Sprintf("SELECT count(*) FROM h a JOIN h b ON a.v = b.id WHERE a.id = %d", id),
		fmt.Sprintf("UPDATE h SET v = (v + %d) %% 10 WHERE id = %d RETURNING v", v, id),
		fmt.Sprintf("UPDATE h SET note = repeat('n', %d) WHERE id = %d", 20*v, id),
		fmt.Sprintf("UPDATE h SET v = %d WHERE v = %d", v, other%10),
		fmt.Sprintf("UPDATE h SET v = coalesce((SELECT v FROM h WHERE id = %d), 0) WHERE id = %d", other, id),
		fmt.Sprintf("UPDATE h SET id = %d WHERE id = %d", other, id),
		fmt.Sprintf("INSERT INTO h VALUES (%d, %d, 'new')", id, v),
		fmt.Sprintf("DELETE FROM h WHERE id = %d", id),
	}
	return choices[r.IntN(len(choices))]
}

type recorded struct {
	statements, outcomes []string
	at                   mvcc.Timestamp
	wrote                bool
}

func (c *testClient) randomTransaction(r *rand.Rand) (txn recorded, committed bool) {
	c.run("BEGIN")
	for range 1 + r.IntN(4) {
		sql := randomStatement(r)
		outcome, err := c.try(sql)
		if err != nil {
			if !sqlstate.Retryable(err) && !sqlstate.Is(err, sqlstate.UniqueViolation) {
				c.t.Errorf("%s: %v", sql, err)
			}
			c.run("ROLLBACK")
			return txn, false
		}
		txn.statements, txn.outcomes = append(txn.statements, sql), append(txn.outcomes, outcome)
	}
	txn.wrote = c.session.txn.HasWritten()
	_, err := c.try("COMMIT")
	txn.at = c.session.txn.Timestamp()
	return txn, err == nil
}

// TestConcurrentHistoryEqualsSerialReplay runs random transactions at once, then one at a time in the order
// that their timestamps claim. Every result and the final state must be the same.
func TestConcurrentHistoryEqualsSerialReplay(t *testing.T) {
	const clients = 6
	transactions := 400
	if testing.Short() {
		transactions = 100
	}
	eachConfiguration(t, func(t *testing.T, e *Engine) {
		admin := connect(t, e)
		admin.run(historySetup)
		histories := make([][]recorded, clients)
		var group sync.WaitGroup
		for i := range histories {
			c := connect(t, e)
			if i == 0 {
				c.run("SET anker.snapshot_interval = 5")
			}
			group.Go(func() {
				r := rand.New(rand.NewPCG(uint64(i), 9))
				for n := range transactions {
					if txn, committed := c.randomTransaction(r); committed {
						histories[i] = append(histories[i], txn)
					}
					if n%50 == 0 {
						e.versions.Reclaim()
					}
				}
			})
		}
		group.Wait()
		history := slices.Concat(histories...)
		if len(history) < clients*transactions/4 {
			t.Fatalf("only %d transactions committed", len(history))
		}
		place := func(txn recorded) mvcc.Timestamp {
			if txn.wrote {
				return 2 * txn.at
			}
			return 2*txn.at + 1 // a reader follows the commit at its timestamp
		}
		slices.SortFunc(history, func(a, b recorded) int { return cmp.Compare(place(a), place(b)) })
		serial := connect(t, open(t, Config{Homogeneous: true}))
		serial.run(historySetup)
		for _, txn := range history {
			for i, sql := range txn.statements {
				if got := serial.outcome(sql); got != txn.outcomes[i] {
					t.Fatalf("at %d, %s gave %q, but %q in the replay", txn.at, sql, txn.outcomes[i], got)
				}
			}
		}
		const everything = "SELECT * FROM h ORDER BY id"
		admin.expect(everything, serial.run(everything))
	})
}
